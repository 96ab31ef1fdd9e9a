"""The regular grid that a column of times lies on: its step, and each row's slot on it."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..options import option

Times = NDArray[np.float64]

HOUR, DAY = 3600, 86400
# Fewer rising values than this may be a signal's by chance.
RAMP_ROWS = 8
MOST = 0.8  # of a column's cells or steps; the others may be damaged
# In steps. Up to this, two times are within half a step of their slots' distance, so a gap is unmistakable.
MOST_JITTER = 0.25
EXACT = 1e-6  # jitter that moves no phase by more than 3e-6 radians
# Rounded times show their step only if they take this many values.
ROUNDED_VALUES = 5
RARE = 0.05  # share of the rows: rarer odd steps are no rounding, and rarer stray times are late stamps
FINEST = 100  # in the fit of rounded times, none counts as more exact than a step over this
RECOUNTED_GAPS = 3
DIGITS = range(1, 16)
DECADES = np.r_[0, 10.0 ** np.arange(-307, 309)]
PROBED_ROWS = 2048  # which tell the digits that times are printed to


class Uneven(ValueError):
    """The step from the row before `row` goes back, or fits no grid."""

    def __init__(self, row: int) -> None:
        self.row = row


@dataclass(frozen=True)
class Grid:
    """Row i has the time `step · (slots[i] + jitter[i])`, from some origin. The step may be off by the share
    `doubt`. `remark` is a row and a warning about it, where the grid rests on an assumption.
    """

    step: float
    doubt: float
    slots: Times
    jitter: Times | None = None
    remark: tuple[int, str] | None = None

    def rate(self, seconds: float) -> float | None:
        """The roundest rate, or that of the roundest period, that the times allow in a unit of `seconds`."""
        period = self.step * seconds
        if not 0 < period < np.inf or not (rate := 1 / period) < np.inf:
            return None
        unit = seconds if seconds > DAY else 1  # four a year is round, but not in seconds
        pairs = ((float(f"{rate * unit:.{d}g}"), 1 / float(f"{period / unit:.{d}g}")) for d in DIGITS)
        roundings = (rounded / unit for pair in pairs for rounded in pair)
        return next((rounded for rounded in roundings if abs(rounded - rate) <= rate * self.doubt), rate)

    def with_step(self, step: float) -> "Grid":
        """The same times on a grid whose step is within the doubt of this one's."""
        if self.jitter is None:
            return self
        centred = self.slots - self.slots[-1] / 2
        return replace(self, step=step, jitter=(centred + self.jitter) * (self.step / step) - centred)


def is_ramp(values: Times) -> bool:
    """Whether values look like times: they never fall, and rise evenly but for gaps, jitter or rounding."""
    if len(values) < RAMP_ROWS or not np.abs(values).max() < np.finfo(float).max / 4:
        return False
    steps = np.diff(values)
    if steps.min() < 0 or np.count_nonzero(steps) < ROUNDED_VALUES - 1:
        return False
    usual = np.median(steps)
    is_as_before = (steps[1:] > 0) & np.isclose(steps[1:], steps[:-1], rtol=1e-9, atol=0)  # rates may change
    if max(np.mean(np.abs(steps - usual) < usual / 4), np.mean(is_as_before)) >= MOST:
        return True
    off_line = np.abs(values - np.linspace(values[0], values[-1], len(values)))
    if off_line.max() <= max(steps[steps > 0].min(), np.ptp(values) / 50):
        return True
    return any(grid.slots[-1] < 3 * len(values) for grid in _grids(values, steps))


def fit_grid(times: Times, resolution: float | None = None) -> Grid:
    """Raises `Uneven`. The times are at least two, and rounded to `resolution`, or else to their printed
    digits. A resolution of 0 says that they are exact.
    """
    steps = np.diff(times)
    if not (rises := steps >= 0).all():
        raise Uneven(int(rises.argmin()) + 1)
    grids = _grids(times, steps)
    gapless = next(grids, None) if steps.max() < 1.5 * steps.min() else None
    if gapless and gapless.jitter is None:
        return gapless
    units = _last_places(times) if resolution is None else np.full(len(times), resolution)
    if not gapless and (rounded := _rounded_grid(times, steps, units)):
        return rounded
    fitting = [gapless] if gapless else list(grids)
    if not fitting:
        return _grid_of_late_stamps(times, steps, units)
    grid = min(fitting, key=lambda grid: (grid.jitter is not None, grid.slots[-1]))
    # Half a unit is the rounding of a time, and the rest that of the line through them all.
    if grid.jitter is None or np.all(np.abs(grid.jitter) * grid.step <= 0.55 * units + units.mean() / 4):
        return replace(grid, step=float((times[-1] - times[0]) / grid.slots[-1]), jitter=None)
    room = (MOST_JITTER - np.abs(grid.jitter).max()) / grid.slots[-1]  # for a rounder step
    return replace(grid, doubt=min(grid.doubt, room))


def _grids(times: Times, steps: Times) -> Iterator[Grid]:
    """The grids that fit: one without gaps, then those whose step is a short one of the rows."""
    if not steps.min() > 0:
        return
    if grid := _fitted(times, np.arange(len(times), dtype=float)):
        yield grid
    shortest = {steps.min()} if steps.mean() <= 2 * steps.min() else set()  # else it is a stray time's
    for step in {np.quantile(steps, 0.1, method="lower")} | shortest:
        # A long gap is counted by a step that the shorter ones have refined, in stages of a factor of 4.
        for longest in (1, 1, 1, 2, 2, *4.0 ** np.arange(1, np.log2(min(steps.max() / step, 2**40)) / 2)):
            counts = np.maximum(1, np.round(steps / step))
            step = steps[counts <= longest].sum() / counts[counts <= longest].sum()
        counts = np.maximum(1, np.round(steps / step))
        # Jitter at both its ends may still leave a gap's count off by one: most likely that nearest to a tie.
        doubts = np.where(counts > 1, steps / step - counts, 0)
        gaps = np.flatnonzero(doubts)
        gaps = gaps[np.argsort(-np.abs(doubts[gaps]) - counts[gaps] / len(times))[:RECOUNTED_GAPS]]
        slots = np.r_[0, np.cumsum(counts)]
        recounts = (
            slots + sign * np.sign(doubts[i]) * (np.arange(len(slots)) > i) for i in gaps for sign in (1, -1)
        )
        fits = (_fitted(times, tried) for tried in itertools.chain([slots], recounts))
        yield from itertools.islice(filter(None, fits), 1)


def _fitted(times: Times, slots: Times) -> Grid | None:
    """The line through the times at these slots, if they all lie within the most jitter of it."""
    span = times[-1] - times[0]
    step = span / slots[-1]
    jitter = (times - times[0]) / step - slots
    error = 4 * np.spacing(max(abs(times[0]), abs(times[-1]))) / step
    if not (extent := np.ptp(jitter)) <= 4 * MOST_JITTER:
        return None
    doubt = float((np.ptp(np.diff(jitter)) + error) / slots[-1])
    if extent <= min(EXACT + error, MOST_JITTER):
        return Grid(float(step), doubt, slots)
    along = slots - slots.mean()
    tilt = along @ jitter / (along @ along)
    if extent > MOST_JITTER and np.ptp(jitter - tilt * along) > 2 * MOST_JITTER * (1 + tilt):
        # Where the line of least squares strays too far, that of the narrowest band may not.
        low, high = -1 / slots[-1], 1 / slots[-1]
        for _ in range(20):
            left = jitter - (tilt := (low + high) / 2) * along
            low, high = (tilt, high) if left.argmax() > left.argmin() else (low, tilt)
    jitter -= tilt * along
    jitter /= 1 + tilt
    jitter -= (jitter.max() + jitter.min()) / 2
    if jitter.max() > MOST_JITTER + EXACT:
        return None
    return Grid(float(step * (1 + tilt)), doubt, slots, jitter.clip(-MOST_JITTER, MOST_JITTER, jitter))


def _rounded_grid(times: Times, steps: Times, units: Times) -> Grid | None:
    """The line that gives these times when it is rounded to `units`, if that is why their steps differ."""
    span, coarser = times[-1] - times[0], np.maximum(units[1:], units[:-1])
    mean, usual = span / len(steps), np.quantile(steps, 0.5, method="lower")
    if np.count_nonzero(steps) < ROUNDED_VALUES - 1 or not mean / 4 < units.max() or not np.isfinite(span):
        return None
    odd = ~(np.abs(steps - usual) < usual / 2)
    is_coarse = steps.min() == 0 and np.all(coarser[odd] > 1.5 * mean)
    are_common = odd.sum() >= max(ROUNDED_VALUES, RARE * len(steps))
    if not (is_coarse or are_common) or np.any(steps > 1.25 * mean + coarser):  # a weekend is no rounding
        return None
    rows, shares = np.arange(len(times), dtype=float), (times - times[0]) / span
    step, start = np.polyfit(rows, shares, 1, w=mean / np.maximum(units, mean / FINEST))
    if np.any(np.abs(shares - start - step * rows) * span > 0.6 * units + mean / 4):
        return None
    remark = None
    if steps.max() > 1.9 * steps.min() > 0:
        mend = f"if they are gaps, give the rate of the short ones with {option('sample_rate')}"
        remark = int(steps.argmax()) + 1, f"long steps recur evenly, so they are taken as rounding; {mend}"
    # A line through stairs is off by up to twice the square of one's share, and ties all round one way.
    doubt = (np.median(units) / span) ** 2 * 2 + mean / span
    return Grid(float(step * span), float(doubt), rows, remark=remark)


def _grid_of_late_stamps(times: Times, steps: Times, units: Times) -> Grid:
    """The grid of a logger that stamped a few rows late, and made up for it. Else raises `Uneven`."""
    span, rows = times[-1] - times[0], np.arange(len(times), dtype=float)
    mean, usual = span / len(steps), np.quantile(steps, 0.5, method="lower")
    lateness = (times - times[0]) / mean - rows if mean else rows
    strays = np.abs(lateness - np.median(lateness))
    if np.mean(late := strays > MOST_JITTER) <= RARE and late.any():
        remark = (
            int(late.argmax()),
            "this time is off the grid, but the next are on it, so it is taken as even",
        )
        return Grid(float(mean), float(np.ptp(steps) / span), rows, remark=remark)
    # To blame is a step that rounding does not explain, if times are coarse; else no multiple of the usual.
    coarser = np.maximum(units[1:], units[:-1])
    jumps = (steps > 1.5 * (coarser + mean)) & (np.mean(steps == 0) > RARE or (coarser > usual / 4).any())
    misfits = np.abs(steps - usual * np.maximum(1, np.round(steps / (usual or 1)))) > usual / 4
    raise Uneven(next((int(odd.argmax()) + 1 for odd in (jumps, misfits) if odd.any()), int(strays.argmax())))


def _last_places(times: Times) -> Times:
    """The unit of each time's last digit, if all are printed to the same digits or to the same decimals."""
    sizes = np.abs(times)
    some = sizes[np.r_[: len(sizes) : 1 + len(sizes) // PROBED_ROWS, -min(len(sizes), PROBED_ROWS) : 0]]
    some = some[some > 0]

    def decade(values: Times) -> Times:
        return DECADES[np.searchsorted(DECADES, values, "right") - 1]

    def last_place(first: Times) -> float:
        counts = (some / first * 10.0 ** (digits - 1) for digits in DIGITS)
        whole = (np.all(np.abs(count - np.round(count)) <= 8 * np.spacing(count)) for count in counts)
        return next((10.0**-i for i, is_whole in enumerate(whole) if is_whole), 0.0)

    top = decade(sizes.max())
    relative, absolute = last_place(decade(some)), top * last_place(top)
    # A program may have held them in single precision, and printed them in full or as short as can be.
    singles, units = some.astype(np.float32), np.maximum(relative * decade(some), absolute)
    if np.all((np.abs(singles - some) <= units / 2) | (singles.astype(str).astype(float) == some)):
        absolute = np.maximum(absolute, 2 * np.spacing(sizes.astype(np.float32)))
    return np.maximum(relative * decade(sizes), absolute)
