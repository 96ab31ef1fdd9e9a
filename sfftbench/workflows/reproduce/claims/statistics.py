"""The statistics that claims are about, apart from rankings."""

import numpy as np

from sfftbench.present.formatting import quantities
from sfftbench.store.axes import AXES

from . import phrases
from .bounds import Bounds, bounds
from .resampling import NoEvidenceError, Sample
from .spec import Crossover, Ratio, Share, Slope, Test, Threshold, Variation, order_of_growth

MIN_SLOPE_POINTS = 3
L1_MARGIN = 3  # an error within this factor of `max_l1`, or 10 dB of noise, decides nothing
_TWO_PLACES = "{:.2f}".format


def _place(axis: str, value: float) -> str:
    if not 0 < value < np.inf:
        return "∞" if value else "0"
    return f"2^{round(np.log2(value), 1):g}" if axis == "n" else quantities.number(float(f"{value:.3g}"))


@bounds.register
def _crossover(spec: Crossover, test: Test, sample: Sample) -> Bounds:
    ours, theirs, x = sample.of(spec.algorithm), sample.of(spec.against), sample.axis(spec.along)
    # The walk starts at the end where the algorithm is said to be better, and stops at its first loss.
    order = np.argsort(x if spec.better == "below" else -x)
    order = order[(ours.tried & theirs.tried & (x > 0))[order]]
    if not order.size:
        raise NoEvidenceError("the two ran at no point in common")
    gains = np.log(theirs.values[:, order] / ours.values[:, order])
    start, end = (0.0, np.inf) if spec.better == "below" else (np.inf, 0.0)
    ends = np.sort(_first_loss(np.array([start, *x[order], end]), gains), axis=1)
    (low, high), symbol = ends[0], phrases.symbol(spec.along)

    def as_text(value: float) -> str:
        return _place(spec.along, value)

    wins = f"{spec.algorithm} {phrases.beats(test.quantity)} {spec.against}"
    won = int(np.cumprod(gains[0] > 0).sum())
    if low == high:
        text = f"{symbol} ≈ {as_text(low)}"
        sentence = f"{wins} {spec.better} {text}{phrases.spread(ends[:, 0], ends[:, 1], as_text)}"
    else:
        text, last = f"{as_text(low)} < {symbol} < {as_text(high)}", as_text(x[order[max(won - 1, 0)]])
        sentence = f"{wins} {'up' if spec.better == 'below' else 'down'} to {symbol} = {last}"
        if not won:
            sentence = f"{spec.algorithm} does not beat {spec.against} even at {symbol} = {last}"
        sentence += ", where the sweep ends" * (won in (0, len(order)))
    for name, result in ((spec.algorithm, ours), (spec.against, theirs)):
        if failing := [point for point in order[: won + 1] if np.isinf(result.values[0, point])]:
            sentence += f"; {phrases.failure(name, result, sample, failing[0])}, which counts as a loss"
    return Bounds(ends[:, 0], ends[:, 1], text, f"{sentence}.", as_text)


def _first_loss(x: np.ndarray, gains: np.ndarray) -> np.ndarray:
    """For each replicate, the two values of x around its first loss, or twice the interpolated crossing.

    `x` has one more value at each end than a row of `gains`, for what lies beyond the sweep.
    """
    gains = np.pad(gains, ((0, 0), (1, 1)), constant_values=np.nan)
    last_win = np.argmax(~(gains[:, 1:] > 0), axis=1)[:, None]
    around = x[last_win + np.arange(2)]
    before, after = np.take_along_axis(gains, last_win + np.arange(2), axis=1).T
    crossing = around[:, 0] * (around[:, 1] / around[:, 0]) ** (before / (before - after))
    return np.where(np.isfinite(before - after)[:, None], crossing[:, None], around)


@bounds.register
def _slope(spec: Slope, test: Test, sample: Sample) -> Bounds:
    results = [sample.of(name) for name in test.algorithms]
    x, y = sample.axis(spec.along), np.log10(results[0].values)
    if spec.against:
        y -= np.log10(results[1].values)
    if spec.order:
        y -= np.log10(order_of_growth(spec.order, sample.values_of("n"), sample.values_of("k")))
    x = x / 10 if AXES[spec.along].linear else np.log10(x)
    used = np.isfinite(x) & np.isfinite(y)
    if (count := used[0].sum()) < MIN_SLOPE_POINTS:
        raise NoEvidenceError(f"a slope needs {MIN_SLOPE_POINTS} points with a result, and there are {count}")
    failed = (np.all([result.tried for result in results], axis=0) & np.isfinite(x) & ~used[0]).sum()
    if spec.order and failed:  # leaving out the slowest points would flatter an upper bound
        raise NoEvidenceError(f"{spec.algorithm} has no result at {failed} of its points")
    x, y = np.where(used, x, 0), np.where(used, y, 0)
    x = np.where(used, x - x.sum(axis=1, keepdims=True) / used.sum(axis=1, keepdims=True), 0)
    slopes = (x * y).sum(axis=1) / (x * x).sum(axis=1)
    subject = f"The {phrases.NOUNS[test.quantity]} of {spec.algorithm}"
    subject += f", divided by that of {spec.against}," * bool(spec.against)
    subject += f", divided by {spec.order}," * bool(spec.order)
    symbol = phrases.symbol(spec.along)
    if spec.along == "snr_db":
        growth = f"is multiplied by {quantities.number(10 ** -slopes[0])} with each 10 dB more noise"
        growth += phrases.spread(10**-slopes, 10**-slopes)
    else:
        growth = f"goes as {symbol}^{_TWO_PLACES(slopes[0])}{phrases.spread(slopes, slopes, _TWO_PLACES)}"
    sentence = f"{subject} {growth} over {count} values of {symbol}.{phrases.left_out(failed)}"
    return Bounds(
        slopes, slopes, f"slope {_TWO_PLACES(slopes[0])} over {count} points", sentence, _TWO_PLACES
    )


@bounds.register
def _ratio(spec: Ratio, test: Test, sample: Sample) -> Bounds:
    rivals, ours = {name: sample.of(name) for name in spec.against}, sample.of(spec.algorithm)
    ratios = np.fmin.reduce([rival.values for rival in rivals.values()]) / ours.values
    if not (count := (~np.isnan(ratios[0])).sum()):
        raise NoEvidenceError("they have a result at no point in common")
    middle = np.maximum((~np.isnan(ratios)).sum(axis=1) - 1, 0) // 2
    every = np.arange(len(ratios))
    points = np.argsort(ratios, axis=1)[every, middle if spec.over == "median" else 0]  # NaN sorts last
    values, point = ratios[every, points], points[0]
    rival = min(rivals, key=lambda name: np.nan_to_num(rivals[name].values[0, point], nan=np.inf))
    where = f" at the {spec.over} of {count} points" if count > 1 else ""
    if np.isinf(ours.values[0, point]):
        sentence = phrases.failure(spec.algorithm, ours, sample, point)
    elif np.isinf(rivals[rival].values[0, point]):
        sentence = phrases.failure(rival, rivals[rival], sample, point)
    else:
        sentence = phrases.comparison(test.quantity, spec.algorithm, rival, values)
        which = f"the {spec.over} of {count} points" + f" for {spec.algorithm}" * (spec.over == "worst")
        sentence += f"{phrases.at(sample, point)}, which is {which}" * int(count > 1)
    text = phrases.times(values[0]) if values[0] else f"{spec.algorithm} fails"
    return Bounds(values, values, text + where, f"{sentence}.", phrases.times)


@bounds.register
def _variation(spec: Variation, test: Test, sample: Sample) -> Bounds:
    result = sample.of(spec.algorithm)
    values = np.where(np.isfinite(result.values), result.values, np.nan)
    if (count := np.isfinite(values[0]).sum()) < 2:
        raise NoEvidenceError(f"{spec.algorithm} has a result at fewer than two points")
    ratios = np.fmax.reduce(values, axis=1) / np.fmin.reduce(values, axis=1)
    sentence = (
        f"The {phrases.NOUNS[test.quantity]} of {spec.algorithm} varies by a factor of "
        f"{quantities.number(ratios[0])}{phrases.spread(ratios, ratios)} over {count} points, and is largest"
        f"{phrases.at(sample, int(np.nanargmax(values[0])))}.{phrases.left_out(result.tried.sum() - count)}"
    )
    return Bounds(ratios, ratios, f"{phrases.times(ratios[0])} over {count} points", sentence, phrases.times)


@bounds.register
def _threshold(spec: Threshold, test: Test, sample: Sample) -> Bounds:
    result, snrs = sample.of(spec.algorithm), sample.axis("snr_db")
    surely, perhaps = result.reliable, result.reliable
    if test.max_l1:
        surely, perhaps = result.values < test.max_l1 / L1_MARGIN, result.values < test.max_l1 * L1_MARGIN
    failed, doubtful = (np.where(result.tried & ~ok, snrs, -np.inf).max(axis=1) for ok in (perhaps, surely))
    holding = np.where(result.tried & (snrs > doubtful[:, None]), snrs, np.inf).min(axis=1)

    def as_text(value: float) -> str:
        return f"{value:g} dB" if np.isfinite(value) else "∞" if value > 0 else "−∞"

    last = quantities.axis_value("snr_db", doubtful[0])
    if doubtful[0] == -np.inf:
        text, sentence = "never fails", f"works at every SNR tried, down to {as_text(holding[0])}"
    else:
        point = int(np.argmax(snrs == doubtful[0]))
        how = f"finds every tone in {phrases.share(result.success[point])}"
        if test.max_l1:
            how = f"has an L1 error of {quantities.number(result.values[0, point])}"
        text, sentence = f"fails at {last}", f"even at {last} {how}"
        if holding[0] < np.inf:
            sentence = f"works from {as_text(holding[0])} up, and at {last} {how}"
    text += f", succeeds from {as_text(holding[0])}" * bool(holding[0] < np.inf)
    return Bounds(failed, holding, text, f"{spec.algorithm} {sentence}.", as_text)


@bounds.register
def _share(spec: Share, test: Test, sample: Sample) -> Bounds:
    if missing := {spec.column, *spec.by} - set(sample.rows):
        raise NoEvidenceError(f"the data has no column {min(missing)}")
    rows = sample.rows_of(spec.algorithm) if spec.algorithm else sample.rows
    groups = [group for _, group in rows.groupby(spec.by)] if spec.by else [rows]
    least = np.min(
        [
            each[spec.column].astype(float).fillna(0).to_numpy()[sample.draw(each)].mean(axis=1)
            for each in groups
        ],
        axis=0,
    )
    cases = f"in the worst of {len(groups)} cases" if spec.by else f"over {len(rows)} executions"
    subject = f"The share “{spec.column}”" + f" of {spec.algorithm}" * bool(spec.algorithm)
    sentence = f"{subject} is {least[0]:.4g}{phrases.spread(least, least)} {cases}."
    return Bounds(least, least, f"{least[0]:.4g} {cases}", sentence)
