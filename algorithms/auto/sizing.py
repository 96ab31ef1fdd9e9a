"""What the next round must be: the cheapest that meets the `needs` which the rounds so far have left."""

import math

from ..kernels.check.check import SURE_SHARE
from ..kernels.peel.detection import LEAST_SHIFTS, LEAST_VALUES, MOST_SHIFTS, Detection
from ..kernels.peel.rounds import COMB, LEAST_BUCKETS, PERMUTED, RUNS, SHIFTS, VISIBLE, Round, Survey
from ..kernels.window.short import KaiserShape
from . import costs, fitted, needs
from .execution import EXACT

# A search for something of unknown size grows by this factor, so that its last round is most of its cost.
GROWTH = 4

# From nearly rectangular, which wastes no samples, to a leakage below rounding.
SHAPES = (KaiserShape(1, beta=2.2), KaiserShape(1), KaiserShape(2), KaiserShape(3), KaiserShape(4))
# The most sensitive; the one that parts tones, at a noise that may not yet be known; and the least leaky.
_, KEENEST, PARTING, _, TIGHTEST = SHAPES
# A detection is nearly all of its execution, and its taps are most of it, so it has a finer choice.
DETECTING = (KEENEST, KaiserShape(1.25), KaiserShape(1.5), *SHAPES[2:])
# The leakage that a round and a detection allow, over the noise. Sharpening raises a detection's five times.
LEAKAGE, DETECTION_LEAKAGE = 1 / 2, 1 / 20


def _power_of_two(buckets: float) -> int:
    """At least that many. The cap only keeps the arithmetic finite: no budget reaches it."""
    if not buckets > LEAST_BUCKETS:
        return LEAST_BUCKETS
    return 1 << (math.ceil(buckets) - 1).bit_length() if buckets < 2**40 else 2**40


# The size of each kind of round whose buckets cost a GROWTH-th of its calls. Smaller ones save next to
# nothing, and more often need a round after them.
_WORTHWHILE = {
    how: _power_of_two(fitted.ROUND_CALLS / GROWTH / costs.per_bucket(how, None if how == COMB else PARTING))
    for how in (COMB, RUNS, PERMUTED)
}
_LEAST_DETECTION = costs.detection(Detection(LEAST_BUCKETS, KEENEST, LEAST_SHIFTS), 0)


def first_round(n: int, k: int, exact: bool) -> Round:
    """If the signal is `exact`, its tones have already defeated a comb or the first window."""
    comb = _power_of_two(max(needs.to_part(k, None), _WORTHWHILE[COMB]))
    if not exact and not n % comb:
        return Round(COMB, comb)
    buckets = _power_of_two(max(needs.to_part(k, PARTING), _WORTHWHILE[RUNS]))
    return Round(RUNS, buckets, TIGHTEST if exact else PARTING)


def spare_round(missing: int) -> Round | None:
    """A sum of m tones is not zero on at least one sample in m, so the check finds a few that are missing.
    More need a window with a tap for each: m tones cannot cancel at m taps.
    """
    if missing * SURE_SHARE <= 1:
        return None
    return Round(PERMUTED, _power_of_two(missing / TIGHTEST.length), TIGHTEST)


def floor(survey: Survey, rounding: float) -> float:
    """The |c| from which on no term has been missed. If only `rounding` is left, the check vouches for it."""
    seen = _faintest_seen(survey)
    return math.sqrt(seen if survey.noise > rounding else min(seen, rounding))


class Sizing:
    """Follows one search at a time."""

    def __init__(self, n: int, k: int, accuracy: float) -> None:
        self._n, self._k, self._accuracy = n, k, accuracy
        self.restart()

    def restart(self) -> None:
        self._sizes: list[int] = []
        self._counts: list[int] = []  # of the tones known after each round
        self._largest = [0, 0, 0]  # by the kind of hashing
        self._known_at_detection = 0  # tones, at the last one

    def next_round(
        self, last: Round, count: int, survey: Survey, noisy: bool, spare: float
    ) -> Round | Detection | None:
        """None when the tones explain every round, are accurate enough, and no others are to be expected.
        `spare` is what a detection may cost.
        """
        self._sizes.append(last.buckets)
        self._counts.append(count)
        self._largest[last.hash] = max(self._largest[last.hash], last.buckets)
        peaks = survey.peaks
        # A peak that a round GROWTH times smaller would have shown is held back by others, not by noise.
        faint = survey.loudest < GROWTH * VISIBLE * survey.floor
        wanted = needs.to_part(max(self._k - count, peaks), PARTING) if peaks else 0.0
        if noisy:
            wanted = max(wanted, self._for_noise(survey, count, faint))
        if not wanted:
            return self._to_see(survey, count, spare) if noisy and count else None
        if peaks and self._counts[-3:-2] == [count]:
            wanted = max(wanted, 2 * last.buckets)  # two rounds have found nothing
        buckets = _power_of_two(wanted)
        how = self._cheapest_hash(buckets, noisy, faint)
        buckets = max(buckets, _WORTHWHILE[how])
        if how == COMB:
            return Round(how, buckets)
        shape = _shortest_shape(survey, buckets)
        # On runs, a second tap per bucket costs little and makes collisions a quarter rarer.
        return Round(how, buckets, PARTING if how == RUNS and peaks and shape is KEENEST else shape)

    def after_detection(self, survey: Survey, count: int, detected: float) -> Round | None:
        """Only what was detected, a tone of about that |c|², needs a round that could locate it."""
        if survey.peaks or count != self._counts[-1]:
            return self.retry(survey)  # the fit to its samples has upset the rounds
        if (sought := self._sought(survey, count)) is None:
            return None
        # Its size is known only roughly, and near the threshold hardly at all.
        return self._round_to_see(survey, max(sought, min(detected / 2, self._nearer(survey))))

    def retry(self, survey: Survey) -> Round:
        """After a failed check."""
        buckets = 2 * max(self._sizes)
        return Round(PERMUTED, buckets, _shortest_shape(survey, buckets))

    def rounding_is_harmless(self, survey: Survey) -> bool:
        """Whether the coefficients are within `accuracy` although the samples are coarse."""
        errors = self._counts[-1] * math.sqrt(needs.variance(survey.noise, sum(self._sizes)))
        return needs.MARGIN * errors <= max(self._accuracy, EXACT) * survey.tones.magnitude

    def _cheapest_hash(self, buckets: int, noisy: bool, faint: bool) -> int:
        """Combs and runs hash alike every time, so they help again only where noise hid the tones before."""
        combs = noisy and not self._n % max(buckets, _WORTHWHILE[COMB])
        for how in (COMB, RUNS) if combs else (RUNS,):
            before = self._largest[how]
            if not before or (faint and buckets >= GROWTH * before):
                return how
        return PERMUTED

    def _for_noise(self, survey: Survey, count: int, faint: bool) -> float:
        """The buckets that it takes to locate and to fit, or 0."""
        noise, tones, total = survey.noise, survey.tones, sum(self._sizes)
        # While tones are missing, another round is likely, so the fit gets the nearest power of two.
        nearest = math.sqrt(0.5)
        if not count:
            # Any tones are too faint to be located, and each of K would have at most a K-th of the power.
            to_fit = needs.variance(self._k, 1) / self._accuracy**2
            return max(GROWTH * max(self._sizes), nearest * to_fit) if faint else 0.0
        if survey.peaks:
            # Unknown tones inflate the survey's variances and leave false tones, but not once they are found.
            variance = needs.variance(noise, total)
            lacking = needs.shortfall(survey, self._accuracy, count, count * variance**0.5, count * variance)
            sought = max(tones.weakest, survey.floor) if faint and count < self._k else tones.power / count
            return max(nearest * (lacking - 1) * total, needs.to_locate(noise / sought, KEENEST, self._n))
        lacking = max(
            needs.shortfall_of_weakest(survey),
            needs.shortfall(survey, self._accuracy, count, tones.deviation, tones.variance),
        )
        # The variances are estimates, and a window's bucket is worth less than a comb's: so a little more.
        wanted = (lacking - 1 + 1 / GROWTH**2) * total if lacking > 1 else 0.0
        # A tone that one round has put in the wrong place shows in a second that could have located it.
        confirming = needs.to_locate(noise / tones.weakest, KEENEST)
        confirmed = len(self._sizes) > 1 and sorted(self._sizes)[-2] >= confirming
        return wanted if confirmed else max(wanted, confirming)

    def _sought(self, survey: Survey, count: int) -> float | None:
        """The |c|² down to which terms are yet to be ruled out. What is stronger than the weakest tone
        belongs in the answer, and anything while it has room.
        """
        sought, faintest = survey.tones.weakest, survey.faintest
        if count < self._k:
            sought = min(sought, survey.noise / needs.DEPTH**2)
        elif min(faintest[COMB], faintest[RUNS]) <= sought:
            sought *= needs.NEAR_TIE
        return None if _faintest_seen(survey) <= sought else sought

    def _to_see(self, survey: Survey, count: int, spare: float) -> Round | Detection | None:
        if (sought := self._sought(survey, count)) is None:
            return None
        # If most tones are missing, they may be found long before that depth.
        gamble = 2 * count < self._k and self._nearer(survey) > GROWTH * sought
        step = self._round_to_see(survey, self._nearer(survey) if gamble else sought)
        limit = min(costs.peeling_round(step, count, len(self._sizes)) * (GROWTH if gamble else 1), spare)
        # A second detection would only repeat the first, unless tones have been found since.
        if count > self._known_at_detection and limit > _LEAST_DETECTION:
            detection = _detection(survey, survey.noise / sought, count, self._n)
            if detection and costs.detection(detection, count) < limit:
                self._known_at_detection = count
                return detection
        return step

    def _nearer(self, survey: Survey) -> float:
        """The |c|² that a round of GROWTH times the size would show."""
        return needs.to_see(survey.noise, KEENEST) / (GROWTH * max(self._sizes))

    def _round_to_see(self, survey: Survey, sought: float) -> Round:
        noise, faintest = survey.noise, survey.faintest
        buckets = _power_of_two(needs.to_see(noise / sought, None))
        if faintest[RUNS] <= sought < faintest[COMB] and not self._n % buckets:
            step = Round(COMB, buckets)
        else:
            while needs.to_see(noise / sought, shape := _shortest_shape(survey, buckets)) > buckets:
                buckets *= 2
            step = Round(RUNS if faintest[COMB] <= sought < faintest[RUNS] else PERMUTED, buckets, shape)
        # A round that measured more noise than expected is not repeated at the same size.
        return step if step.buckets > self._largest[step.hash] else self.retry(survey)


def _detection(survey: Survey, faintness: float, count: int, n: int) -> Detection | None:
    """The smallest that is sure to show a tone of that sigma²/|c|², if the signal is long enough for it."""
    # With fewer, not even the most shifts would reach that depth.
    buckets = _power_of_two(max(faintness * LEAST_VALUES / (SHIFTS * MOST_SHIFTS), count / LEAST_SHIFTS))
    while (most := min(MOST_SHIFTS, n // (2 * SHIFTS * buckets))) >= LEAST_SHIFTS:
        shape = _shortest_shape(survey, SHIFTS * buckets, DETECTING, DETECTION_LEAKAGE)
        for shifts in range(LEAST_SHIFTS, most + 1):
            # Its floor rests on its own estimate of the noise, which may be this much too high.
            doubt = 3 * math.sqrt(2 / (SHIFTS * shifts * buckets))
            if (step := Detection(buckets, shape, shifts)).reach(count) >= faintness * (1 + doubt):
                return step
        buckets *= 2
    return None


def _shortest_shape(
    survey: Survey, buckets: int, shapes: tuple[KaiserShape, ...] = SHAPES, share: float = LEAKAGE
) -> KaiserShape:
    """Whose leakage is below that share of the noise. It comes from the loudest tone alone, and from all the
    tones that share the four buckets near one.
    """
    tones = survey.tones
    heard = buckets * max(tones.strongest, survey.loudest / 2) + 4 * tones.power
    allowed = share * survey.noise
    for shape in shapes:
        if shape.leakage**2 * heard < allowed:
            return shape
    return TIGHTEST


def _faintest_seen(survey: Survey) -> float:
    """The |c|² that the rounds are sure to have shown. Pulses can fall between a comb's teeth, and a burst
    between runs, so each of those counts only together with the other.
    """
    faintest = survey.faintest
    return min(faintest[PERMUTED], max(faintest[COMB], faintest[RUNS]))
