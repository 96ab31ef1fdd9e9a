"""The answer of an algorithm whose `task` is "tones": tones at real frequencies, between the DFT's."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from .access import ArraySignal
from .arrays import ComplexArray, FloatArray
from .samples import Samples

Task = Literal["dft", "tones"]


@dataclass(slots=True)
class OffGridTones:
    """`x[t] = offset + Σ c · exp(2πi·f·t/N)`, in any order. Frequencies are in bins, and count modulo N.

    A real signal may be answered with `half`: each tone then has f in (0, N/2] and also stands for its mirror
    image, so that it is the cosine `2|c| · cos(2π·f·t/N + arg c)`. `Problem.k` counts a cosine as two tones,
    as it does on the grid, and the offset as none.

    `errors` are the frequencies' standard errors. `widths` are 0 for steady tones. Both are in bins.

    A tone that falls as `exp(−d·t/N)` has d among the `decays`, and c is then that of the steady tone with
    the same phase and the same power over the record. `size_errors` are the standard errors of |c|.
    """

    frequencies: FloatArray
    coefficients: ComplexArray
    errors: FloatArray | None = None
    widths: FloatArray | None = None
    info: Mapping[str, Any] | None = None
    half: bool = False
    offset: float = 0.0
    decays: FloatArray | None = None
    size_errors: FloatArray | None = None

    def mirrored(self) -> "OffGridTones":
        """The same answer with every mirror image written out."""
        if not self.half:
            return self
        others = self.errors, self.widths, self.decays, self.size_errors
        errors, widths, decays, size_errors = (None if each is None else np.tile(each, 2) for each in others)
        frequencies = np.concatenate([self.frequencies, -self.frequencies])
        coefficients = np.concatenate([self.coefficients, self.coefficients.conj()])
        return OffGridTones(
            frequencies, coefficients, errors, widths, self.info, False, self.offset, decays, size_errors
        )


class UnevenSignal(ArraySignal):
    """Samples that are NaN where they are missing, and were taken `jitter` steps after their places on the
    grid.
    """

    __slots__ = ("jitter",)

    def __init__(self, samples: Samples, jitter: FloatArray | None = None) -> None:
        super().__init__(samples)
        self.jitter = jitter
