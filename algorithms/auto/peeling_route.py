"""The route for noise, for lengths without suitable divisors, and for tones that a comb cannot part.

Each round hashes the spectrum, by a comb or by the shortest window that the noise allows, and locates the
lone tones from their phases at eight shifts. All rounds stay alive for peeling and least squares. `sizing`
says what the next round must be. Where that would only rule out fainter tones, a cheaper detection comes
first. When it asks for nothing more, the answer is checked on fresh samples.
"""

import math

from sfftbench.contract import Tones

from ..kernels.peel.detection import Detection
from ..kernels.peel.rounds import COMB, LEAST_BUCKETS, RUNS, Round, Rounds
from . import costs, sizing
from .execution import EXPLAINED, TONES_MISSING, Execution

# Rounds up to this size are planned ahead. Larger ones hold much memory, and are planned on first use.
PLANNED_BUCKETS = 4096
# In all the rounds: as many values as the longest signal has. Their 4 GiB take no memory until they are
# used, but a system refuses to promise much more than it has.
MOST_BUCKETS = 2**25
# Rounds that agree on the noise differ by less than this factor.
AGREEMENT = 2
# False tones come and go, but this many times K, and a few, means that the signal is not K-sparse.
OVERFULL, FEW = 1.25, 4
# A round that looks for fainter tones costs this many times itself: another must confirm them, and may be
# twice as large, since the first tones to be found are the loudest.
SEQUEL = 3
# The rounding errors of a periodic signal leave many of a comb's buckets empty. Noise below this share
# of the weakest tone's power, and that a comb hears this many times less, is such rounding.
SLIGHT, PERIODIC = 1e-3, 100
# Every window leaks this share of a tone's power, or more. A fainter tone is the last trace of a false one.
LEAKED = sizing.TIGHTEST.leakage**2


def least_cost(n: int, k: int, exact: bool = False) -> float:
    """What K tones cost with little noise: the first round, and about as much for all the others."""
    return 2 * costs.peeling_round(sizing.first_round(n, k, exact), k, 0)


class PeelingRoute:
    def __init__(self, n: int, k: int, budget: float, accuracy: float) -> None:
        self._k, self._accuracy, self._sizing = k, accuracy, sizing.Sizing(n, k, accuracy)
        self._openings = {e: (sizing.first_round(n, k, e), least_cost(n, k, e)) for e in (False, True)}
        self._rounds = Rounds(n, min(costs.most_buckets(budget), n, MOST_BUCKETS))

    def plan_ahead(self) -> None:
        buckets = LEAST_BUCKETS
        while buckets <= PLANNED_BUCKETS and self._rounds.has_room(buckets):
            for shape in sizing.SHAPES:
                self._rounds.prepare(Round(RUNS, buckets, shape))
            buckets *= 2

    def search(self, execution: Execution, exact: bool) -> Tones | None:
        """None if it gives up."""
        found, rounds, k = execution.found.clear(), self._rounds, self._k
        step, cost = self._openings[exact]
        if cost > execution.budget:
            return None
        rounds.clear(*execution.format_error)
        self._sizing.restart()
        slight = 0.0  # the noise so far, if it is all that is left and far below every tone
        while self._read(execution, step):
            survey = rounds.peel(found, k, self._accuracy)
            if found.c.count > k and not survey.peaks:
                # The last trace of a false tone can outlive one fit.
                survey = rounds.peel(found, k, self._accuracy)
            count, noise, power = found.c.count, survey.noise, survey.tones.power
            # The samples were not finite, or their powers overflowed or underflowed.
            out_of_range = not math.isfinite(noise + power) or (count and not power)
            if out_of_range or count > OVERFULL * k + FEW:
                return None
            if step.hash == COMB and count >= k and slight > PERIODIC * noise:
                # The samples were rounded more coarsely than their format tells.
                execution.format_error = (slight, execution.format_error[1])
                return self.search(execution, exact)
            rounding = execution.rounding(power)
            noisy = noise > rounding
            slight = noise if noisy and not survey.peaks and noise < SLIGHT * survey.tones.weakest else 0.0
            if noisy and not exact and survey.leak_free_noise > AGREEMENT * noise:
                # What passed for noise was leakage, so the coefficients are rougher than they need be.
                return self.search(execution, exact=True)
            following = self._sizing.next_round(step, count, survey, noisy, execution.budget / SEQUEL)
            if isinstance(following, Detection):
                execution.budget -= costs.detection(following, count)
                if not rounds.detect(execution.signal, execution.rng, found, following):
                    return None
                count, power = len(found), survey.tones.power
                following = self._sizing.after_detection(survey, count, rounds.detected)
            if following is None:
                if count > k:
                    return None  # Only a dense FFT is sure to rank the tones around the K-th.
                if not noisy and not self._sizing.rounding_is_harmless(survey):
                    return None
                if not noisy and survey.tones.weakest < (leak := LEAKED * survey.tones.strongest):
                    found.prune(math.sqrt(leak))
                    count = len(found)
                verdict = execution.check(power, rounding, noise)
                if verdict is EXPLAINED and not noisy and count < k and execution.steps_hide_more(power):
                    execution.format_error = (0.0, 0.0)
                    return self.search(execution, exact=False)
                if verdict is EXPLAINED and (noisy or self.rules_out_more(execution, power)):
                    return execution.answer("peeling", sizing.floor(survey, rounding))
                if verdict is not TONES_MISSING:
                    return None
                following = self._sizing.retry(survey)
            growing = following.buckets > step.buckets and 2 * count < k
            if growing and SEQUEL * costs.peeling_round(following, count, rounds.count) > execution.budget:
                return None
            step = following
        return None

    def rules_out_more(self, execution: Execution, power: float) -> bool:
        """Whether an exact answer that passed the check lacks none of the tones that K has room for."""
        step = sizing.spare_round(self._k - len(execution.found))
        if step is None:
            return True
        self._rounds.clear(*execution.format_error)
        return self._read(execution, step) and self._rounds.left() <= execution.rounding(power)

    def _read(self, execution: Execution, step: Round) -> bool:
        """Adds a round, unless that costs too much."""
        found, rounds = execution.found, self._rounds
        cost = costs.peeling_round(step, found.c.count, rounds.count)
        return execution.afford(cost) and rounds.add(execution.signal, execution.rng, found, step)
