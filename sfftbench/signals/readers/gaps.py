"""Samples that a file leaves out. They become NaN for a caller that can analyse gaps; others are refused."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sfftbench.contract.errors import InputError

from .options import option
from .room import require_room

ONE_STRETCH = f"read one stretch with {option('offset')} and {option('length')}"
ONLY_TONES = f"only `sfftbench tones` analyses a record with gaps; use that, or {ONE_STRETCH}"
NONE_MISSING = f"If the samples are in truth even and none is missing, give {option('consecutive')}"


def require_half(place: str, present: int, total: float) -> None:
    """Refuses a grid that is mostly gaps, before any memory is spent on it."""
    if 2 * present < total:
        raise InputError(
            f"{place}, and {total - present:,.0f} of {total:,.0f} samples are missing in all, which is over "
            f"half; {ONE_STRETCH}, or use a Lomb-Scargle periodogram. {NONE_MISSING}"
        )


def spread(path: Path, values: NDArray[Any], slots: NDArray[np.int64], fill: float = np.nan) -> NDArray[Any]:
    """The values at their rising `slots`, with `fill` between them."""
    if (total := int(slots[-1]) + 1) == len(values):
        return values
    require_room(path, total, values.itemsize, ONE_STRETCH)
    grid = np.full(total, fill, values.dtype)
    grid[slots] = values
    return grid
