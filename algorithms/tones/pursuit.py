"""Which components the model has, by stepwise regression.

Forward: peaks of the residual are proposed freely, and fitted. Backward: a component that does not stand out
of what is left around it is given back, the weakest first, until all that remain pass. So those that were
fitted to a band of noise or to a wandering line fall one after another, and a comb of true tones stays.
"""

import math
from collections import Counter

import numpy as np

from sfftbench.contract import FloatArray, IntArray

from ..kernels.lines.residual import CELL, COMPONENT, DECAY, FREQUENCY, UNSETTLED, Records
from .gaps import FINER
from .model import CHANCE, CHANGED, DIES_OUT, Model
from .rows import distance, power_of
from .search import Search

PROPOSED = 0.6  # of the threshold: the Hann window lowers a tone between two bins to 0.72 of its power
SAME = 0.7  # bins: a peak this close to a component is that component's own misfit
ROUNDS = 5  # a bound: each round takes out one more layer of tones that hid weaker ones
MOST_COMPONENTS = 2**14
# Under a component's peak, noise alone leaves this many times its level about once in 10^5.
MISFIT = 4.0
OVER_MISFIT = 10.0  # times that, which it must then explain: about twice all that it leaves there
WEAK_COMB = 50.0
SIGNIFICANT = 4.0  # standard errors by which the data must ask for a decay, or for a frequency off 0 or N/2
# A component has three unknowns and a bin two numbers, so more than a few that lie this close would fit
# anything.
CROWDED, FEW = 1.5, 3
REFERENCE_BINS = 16  # on each side, from which the nearest estimate of the noise comes
# Tones that lie close together hide the noise between them. So in a few of the loudest blocks, all peaks are
# tried together that are above the sidelobes of the highest.
BLOCK, TRIAL_BLOCKS, TRIAL_RANGE, TRIAL_ROUNDS = 2 * CELL, 6, 0.02, 3
ON_TRIAL = 8  # marks them, among their unknowns
# Fitting ρ of its peaks a bin lowered simulated noise by less than exp(NOISE_FALLS · ρ) in 99 blocks of 100.
NOISE_FALLS = 6.0
# Of a block's energy, within a quarter of the record; a comb two bins apart has at most two thirds there.
ONCE = 0.8
TWO_CYCLES = 0.42  # tones a bin: the harmonics of a wave that has little over two cycles in the record
LEAST_SPARE = 0.15  # of the terms, which tones two bins apart leave to tell the noise by


class Pursuit:
    """With `most`, components are left out that cannot be among so many strongest in the band, unless they
    are near one that is. `depth` is then the power from which none was left out, and `skipped` are their
    peaks.
    """

    def __init__(self, model: Model, search: Search, most: int | None) -> None:
        self._model, self._search, self._most = model, search, most
        self.depth, self.skipped = 0.0, model.components[:0]
        whole = model.parts[0]
        self._seen = (
            whole.present * min(whole.window_gain, 1) ** 0.5
        )  # the share of the terms that gaps leave
        self._tries: Counter[tuple[float, float]] = Counter()
        self._failed = np.full(
            -(-model.parts[0].residual.bins // BLOCK), np.inf
        )  # each block's power when it failed

    def run(self, parts: range) -> None:
        model = self._model
        for attempt in range(TRIAL_ROUNDS + 1):
            self._grow(parts)
            self._prune()
            self._refill()
            before = len(model.components)
            if attempt < TRIAL_ROUNDS and self._try_combs():
                self._prune()
            if len(model.components) <= before:
                break
        if (weak := self._margins(model.components, "threshold") < 1).any():
            model.remove(weak)
        self._refill()

    def _refill(self) -> None:
        if self._model.gaps:
            self._model.refit(fills=True)

    def _grow(self, parts: range) -> None:
        model = self._model
        for _ in range(ROUNDS * (3 if model.gaps else 1)):  # beside a gap's sidelobes, a round takes fewer
            peaks = model.part(0).residual.peaks(PROPOSED, self.depth * TRIAL_RANGE**3)
            added = self._add(
                [self._wanted(self._new(model.gaps.without_sidelobes(peaks) if model.gaps else peaks))]
            )
            if (
                not self._add([self._wanted(self._new(self._decaying_peaks(index))) for index in parts[1:]])
                and not added
            ):
                return
            # Those that leave a misfit may only lack a neighbour, so they are judged later.
            if (weak := power_of(model.components) < PROPOSED * model.components["one_sided"]).any():
                model.remove(weak)

    def _decaying_peaks(self, index: int) -> Records:
        """The longer parts show the noise under what has died out. Steady noise is as dense in all."""
        part = self._model.part(index)
        residual, around = part.residual, np.linspace(-4, 4, 2 * REFERENCE_BINS + 1)
        # The threshold over a level that is the mean of about REFERENCE_BINS independent terms.
        factor = REFERENCE_BINS * math.expm1(math.log(residual.bins / CHANCE) / REFERENCE_BINS)
        peaks = residual.peaks(PROPOSED)
        peaks["level"] = residual.detector.least_level * part.share
        for longer in map(self._model.part, range(index if len(peaks) else 0)):
            under = np.rint(np.add.outer(peaks["frequency"], around) * longer.share / part.share).astype(
                np.int64
            )
            peaks["level"] = np.maximum(
                peaks["level"], longer.residual.power_at(under).mean(axis=1) * longer.share
            )
        peaks["strength"] *= part.share
        peaks = peaks[peaks["strength"] > factor * peaks["level"]]
        peaks = peaks[np.argsort(-peaks["strength"])[: MOST_COMPONENTS // 64]]
        peaks["frequency"] /= part.share
        peaks["decay"], peaks["unknowns"] = DIES_OUT / part.share, DECAY
        return peaks

    def _add(self, groups: list[Records]) -> bool:
        """Returns whether any peak had a try left. It has two, since its neighbours may have changed."""
        peaks = np.concatenate([self._model.components[:0], *groups], dtype=COMPONENT)
        bins = np.rint(peaks["frequency"] / np.maximum(peaks["decay"] / DIES_OUT, 1))
        places = list(zip(bins.tolist(), peaks["decay"].tolist(), strict=True))
        self._tries.update(places)
        if len(peaks := peaks[np.array([self._tries[place] <= 2 for place in places], bool)]):
            self._model.add(peaks)
            if self._choose_unknowns():
                self._refill()
        return bool(len(peaks))

    def _new(self, peaks: Records) -> Records:
        """The peaks that are worth a fit, as components."""
        model = self._model
        known = model.components
        if len(peaks) and len(known):
            # Only one that lasts about as long can be the same.
            decay = peaks["decay"].max()
            alike = known["frequency"][np.abs(known["decay"] - decay) < 4 * max(decay, DIES_OUT)]
            peaks = peaks[distance(peaks["frequency"], alike, model.n) > SAME * max(decay / DIES_OUT, 1)]
        peaks = peaks[np.argsort(-peaks["strength"])][: MOST_COMPONENTS - len(known)]
        if model.real:  # at either end a peak is a tone and its mirror image together
            peaks["frequency"] = peaks["frequency"].clip(1, model.n / 2 - 0.4)
        peaks["unknowns"] |= FREQUENCY
        peaks["level"][peaks["level"] == 0] = np.inf
        return peaks

    def _wanted(self, peaks: Records) -> Records:
        if self._most is None or not len(peaks):
            return peaks
        known = self._model.components
        places = np.concatenate([known["frequency"], peaks["frequency"]])
        powers = np.concatenate([power_of(known), peaks["strength"]]) * self._search.wanted(places)
        if len(powers) < self._most:
            return peaks
        top = np.argsort(-powers)[: self._most]
        depth = powers[top[-1]] / 2  # a peak may look that much weaker than it is
        near = distance(peaks["frequency"], places[top], self._model.n) < 2 * REFERENCE_BINS
        kept = near | (peaks["strength"] >= depth) & self._search.wanted(peaks["frequency"])
        self.depth = max(self.depth, depth)
        if not peaks["decay"].any():
            self.skipped = peaks[~kept]
        return peaks[kept]

    def _choose_unknowns(self) -> bool:
        """A component that leaves more than noise may decay. What the data do not ask for is then fixed.
        Returns whether any decay was tried.
        """
        model = self._model
        c = model.components
        tried = (
            (c["misfit"] > MISFIT / 2 * c["level"]) & (c["unknowns"] & DECAY == 0) & (self._spare(c, c) > 0.4)
        )
        if tried.any():
            c["unknowns"][tried] |= DECAY
            c["state"][tried] = UNSETTLED
            model.refit()
        self._simplify()
        return bool(tried.any())

    def _simplify(self) -> None:
        model = self._model
        c = model.components
        doubt = SIGNIFICANT * np.sqrt(self._noise(c))
        # A decay of 2π makes a peak wider than a bin, which no steady tone is.
        steady = (c["unknowns"] & DECAY > 0) & (
            np.abs(c["decay"]) < np.minimum(doubt * c["decay_error"], 2 * np.pi)
        )
        ends = model.n / 2 * np.rint(2 * c["frequency"] / model.n) * model.real
        within = np.minimum(
            doubt * c["frequency_error"] + 0.02 * model.real, 0.5 + np.abs(c["decay"]) / np.pi
        )
        pinned = (c["unknowns"] & FREQUENCY > 0) & (np.abs(c["frequency"] - ends) < within)
        if (steady | pinned).any():
            c["decay"][steady], c["frequency"][pinned] = 0, ends[pinned]
            c["unknowns"] &= ~(DECAY * steady | FREQUENCY * pinned)
            c["state"][steady | pinned] = UNSETTLED
            model.refit()

    def _try_combs(self) -> bool:
        """Fits all the peaks of a few blocks at once, and keeps them where the residual falls by more than
        noise would. From there it goes on, and spreads. Returns whether any were kept.
        """
        model, count = self._model, len(self._model.components)
        power, quiet = _by_block(model.part(0).residual.mean), model.parts[0].residual.c.quiet
        blocks = np.flatnonzero(
            (power > self.depth) & (power >= np.roll(power, 1)) & (power >= np.roll(power, -1))
        )
        blocks = blocks[np.argsort(-power[blocks])[:TRIAL_BLOCKS]]
        is_loud = power[blocks] > MISFIT * BLOCK * quiet
        blocks = blocks[
            is_loud | (blocks == blocks[:1])
        ]  # a comb may fill the whole spectrum, and no block be loud
        blocks = blocks[
            (CHANGED * power[blocks] < self._failed[blocks]) & (power[blocks] > MISFIT * self.depth)
        ]
        tried = set(blocks.tolist())
        for spread in 2 ** np.arange(2 * ROUNDS):
            if not len(blocks := self._try(blocks, 2 * MISFIT * quiet * is_loud.any())):
                break
            dense = blocks[self._density(model.components, blocks) > 2 / CELL]  # sparser tones hide no noise
            beside = set(np.add.outer(dense, np.arange(-spread, spread + 1)).ravel() % len(power)) - tried
            tried |= beside
            again = _by_block(model.part(0).residual.mean)[blocks] > TRIAL_RANGE * self.depth
            blocks = np.array([*blocks[again], *sorted(beside)], np.int64)
        return len(model.components) > count

    def _try(self, blocks: IntArray, least: float) -> IntArray:
        """Returns the blocks whose peaks were kept."""
        model, known = self._model, self._model.components
        peaks = np.sort(self._new(self._peaks_in(blocks, least)), order="frequency")
        spare = self._spare(peaks, known)
        if not len(peaks := peaks[spare + self._spare(peaks, peaks) - 1 > LEAST_SPARE]):
            return blocks[:0]
        residual = model.part(0).residual
        cells = np.minimum(2 * blocks[:, None] + (0, 1), len(residual.mean) - 1)
        before = residual.mean[cells]
        peaks["unknowns"] |= ON_TRIAL
        model.add(peaks, passes=1)
        by_chance = np.exp(
            NOISE_FALLS * np.minimum(self._density(peaks, blocks) / self._seen / spare.mean(), 1)
        )[:, None]
        by_chance = by_chance * model.part(0).residual.mean[cells]
        falls = (before.sum(axis=1) > 2 * by_chance.sum(axis=1)) | (before > 8 * by_chance).any(axis=1)
        # A step in the middle of the record is a sawtooth of two cycles on a ramp.
        at_zero = distance((blocks + 0.5) * BLOCK, np.zeros(1), model.n) < BLOCK
        falls &= ~(at_zero & (self._density(model.components, blocks) > TWO_CYCLES) & (residual.c.degree > 0))
        self._failed[blocks[~falls]] = CELL * before[~falls].sum(axis=1)
        c = model.components if falls.any() else known
        elsewhere = distance(c["frequency"], (blocks[falls] + 0.5) * BLOCK, model.n) > BLOCK
        failed, model.components = (c["unknowns"] & ON_TRIAL > 0) & elsewhere, c
        c["unknowns"] &= ~ON_TRIAL
        model.remove(failed)
        self._refill()
        self._choose_unknowns()
        return blocks[falls]

    def _density(self, components: Records, blocks: IntArray) -> FloatArray:
        own = (components["frequency"] % self._model.n // BLOCK).astype(np.int64)
        return np.bincount(own, minlength=len(self._failed))[blocks] / BLOCK

    def _peaks_in(self, blocks: IntArray, least: float) -> Records:
        """In a finer periodogram, under a window that parts tones two bins apart. They reach a little past
        the blocks, so that no tone is left at a block's edge.
        """
        residual, size, firsts = self._model.part(0).residual, 2 * BLOCK, blocks * BLOCK - BLOCK // 2
        envelopes = np.fft.ifft(
            np.reshape([residual.read(at, at + size) for at in firsts.tolist()], (-1, size))
        )
        # Tones that are resolved repeat within the record. A click or a passing sweep comes once, and a comb
        # would fit it only by repeating it at the ends, where the window is blind.
        moments = np.abs(envelopes) ** 2
        sums = moments.cumsum(axis=1)
        repeats = (sums[:, size // 4 :] - sums[:, : -size // 4]).max(axis=1, initial=0.0) < ONCE * sums[:, -1]
        window, offsets = (
            1 + 3 * np.sin(np.pi * (np.arange(size) + 0.5) / size),
            np.arange(FINER * size) / FINER,
        )
        power = np.abs(np.fft.fft(envelopes * window / window.mean(), FINER * size)) ** 2
        kept = (power > np.roll(power, 1, 1)) & (power >= np.roll(power, -1, 1)) & repeats[:, None]
        kept &= (inside := np.abs(offsets - BLOCK) <= BLOCK / 2 + 6) & (
            power > max(least, residual.detector.least_threshold)
        )
        # That window leaks, so the Hann window must show something there too.
        for each in (power, residual.power_at(np.add.outer(firsts, np.rint(offsets).astype(np.int64)))):
            kept &= each > TRIAL_RANGE * each[:, inside].max(axis=1, initial=0.0, keepdims=True)
        rows, columns = np.nonzero(kept)
        peaks = np.zeros(len(rows), COMPONENT)
        peaks["frequency"], peaks["strength"] = firsts[rows] + offsets[columns], power[rows, columns]
        if residual.real:
            peaks = peaks[(peaks["frequency"] >= 0) & (peaks["frequency"] <= residual.n / 2)]
        else:
            peaks["frequency"] = (peaks["frequency"] + residual.n / 2) % residual.n - residual.n / 2
        peaks = peaks[np.argsort(peaks["frequency"])]
        return peaks[np.diff(peaks["frequency"], prepend=-np.inf) > SAME]  # two blocks may have seen the same

    def _prune(self) -> None:
        """What stands out on one side only stays for now. Given back, the weak end of a comb would count as
        noise against the next tone, and that against the next.
        """
        model = self._model
        while (failed := np.flatnonzero(self._margins(model.components, "one_sided") < 1)).size:
            # Of each run of neighbours the weaker half goes, since the others may pass without them.
            c = model.components[failed]
            runs = np.cumsum(np.diff(c["frequency"], prepend=-np.inf) > REFERENCE_BINS + np.abs(c["decay"]))
            order = np.lexsort((power_of(c), runs))
            ranks = np.arange(len(order)) - np.searchsorted(runs, runs[order])
            gone = np.zeros(len(model.components), bool)
            gone[failed[order[2 * ranks < np.bincount(runs)[runs[order]]]]] = True
            model.remove(gone)
            self._choose_unknowns()

    def _spare(self, around: Records, c: Records, reach: int = REFERENCE_BINS) -> FloatArray:
        """The share of the terms around each that the others of `c` have not used. A term is two numbers."""
        places = around["frequency"]
        used = np.concatenate([[0], np.cumsum(1.5 + 0.5 * (c["decay"] != 0))]) / self._seen
        low, high = (np.searchsorted(c["frequency"], places + side * reach) for side in (-1, 1))
        others = used[high] - used[low] - (np.diff(used) if around is c else 0)
        ends = (0, self._model.n / 2) if self._model.real else (-np.inf, np.inf)
        bins = np.minimum(places + reach, ends[1]) - np.maximum(places - reach, ends[0])
        return np.maximum(1 - others / np.minimum(bins, self._model.n), 1e-3)

    def _noise(self, c: Records) -> FloatArray:
        level = c["level"] / self._spare(c, c)
        return np.where(c["misfit"] > MISFIT * level, c["misfit"], level)

    def _margins(self, c: Records, threshold: str) -> FloatArray:
        """By how many times each passes."""
        # A weak comb is not much louder than the noise beside it. The edge of a band of noise may be.
        needed = np.where(
            c["threshold"] < WEAK_COMB * c[threshold], c[threshold], c["threshold"]
        ) / self._spare(c, c)
        misfit = c["misfit"] * OVER_MISFIT / self._spare(c, c, REFERENCE_BINS // 4).clip(0.1)
        strength = c["strength"] / (gaps.inflation(c) if (gaps := self._model.gaps) else 1)
        crowds = np.cumsum(np.diff(c["frequency"], prepend=-np.inf) >= CROWDED)
        strength *= np.bincount(crowds)[crowds] <= FEW
        return strength / np.where(c["misfit"] > MISFIT * c["level"], np.maximum(needed, misfit), needed)


def _by_block(cells: FloatArray) -> FloatArray:
    """The sum of the power in each, from the means of the cells."""
    return CELL * np.add.reduceat(cells, np.arange(0, len(cells), BLOCK // CELL))
