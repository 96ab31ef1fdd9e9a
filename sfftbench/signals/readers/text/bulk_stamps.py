"""Columns of dates and clocks through PyArrow's parser of ISO 8601. Numbers do not need its imports."""

from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from .clock import Clock
from .stamps import Stamp, parse_stamp
from .timing import DAY


def parse_stamps(columns: list[pa.Array], clock: Clock) -> NDArray[np.float64]:
    """All at once if they are in ISO 8601, or their times of day are; else one by one."""
    assert clock.template
    zone = None if clock.is_local else "UTC"
    if clock.template.split() == ["{}"]:
        with suppress(pa.ArrowInvalid):  # counted from the first one's midnight
            day = _ticks(columns[0][:1], zone)[0].astype("M8[ns]").astype("M8[D]")
            seconds, rest = np.divmod(_ticks(columns[0], zone), 10**9)
            since = seconds - DAY * day.astype(np.int64) + rest / 1e9
            return np.stack([np.full(len(since), Stamp.of(*day.item().timetuple()[:3]).date), since], axis=1)
    if clock.template.split() == ["{}"] * len(columns):
        with suppress(pa.ArrowInvalid):  # the dates are few
            dates, clocks = columns if len(columns) == 2 else _date_and_clock(columns[0])
            if pc.all(pc.match_substring(clocks, ":")).as_py():
                ticks, dates = (
                    _ticks(pc.binary_replace_slice(clocks, 0, 0, "1970-01-01 "), zone),
                    dates.dictionary_encode(),
                )
                days = np.array(
                    [_stamp(text) if text else (0, 0) for text in dates.dictionary.to_pylist()], float
                )
                return days[np.frombuffer(dates.indices.buffers()[1], np.int32, len(ticks))] + np.outer(
                    ticks / 1e9, (0, 1)
                )
    rows = zip(*(column.to_pylist() for column in columns), strict=True)
    return np.array([_stamp(clock.template.format(*map(str.strip, row))) for row in rows], float)


def _date_and_clock(texts: pa.Array) -> tuple[pa.Array, pa.Array]:
    """What stands before the last space, if there is one, and what follows."""
    parts = pc.split_pattern(
        pc.binary_replace_slice(texts, 0, 0, " "), " ", max_splits=1, reverse=True
    ).flatten()
    return parts[::2], parts[1::2]


def _stamp(text: str) -> tuple[float, float]:
    return (parse_stamp(text.strip()) or (np.nan, np.nan))[:2]


def _ticks(texts: pa.Array, zone: str | None) -> NDArray[np.int64]:
    """Nanoseconds since 1970."""
    return np.frombuffer(texts.cast(pa.timestamp("ns", zone)).buffers()[1], np.int64, len(texts))
