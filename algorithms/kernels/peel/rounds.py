"""Rounds that stay alive, so that a tone found in one frees those that it hid in the others."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..base.core import ffi, lib, pointer
from ..base.rng import Rng
from ..base.tones import ToneTable
from ..fft.packs import PackFft
from ..fft.planning import aligned
from ..sampling.view import SignalView
from ..window.short import KaiserShape, ShortWindow
from .detection import MOST_SHIFTS, SHARPENING, Detection, threshold

if TYPE_CHECKING:
    from ..._core import sfft_survey as Survey  # where the search stands
else:
    Survey = Any

SHIFTS: int = lib.SFFT_ROUND_SHIFTS
MAX_ROUNDS: int = lib.SFFT_MAX_ROUNDS
VISIBLE: int = lib.SFFT_VISIBLE
ROUNDING_MARGIN: int = lib.SFFT_ROUNDING_MARGIN
LEAST_BUCKETS = 32
# How a round hashes; see `sfft_hash`.
COMB: int = lib.SFFT_BY_COMB
RUNS: int = lib.SFFT_BY_RUNS
PERMUTED: int = lib.SFFT_BY_PERMUTATION


def least_snr(spacing: float) -> float:
    """The energy over the noise from which a lone tone can be located, at that ratio between shifts."""
    return lib.sfft_least_snr(spacing)


class Round(NamedTuple):
    """A power of two of buckets, which for a comb must divide N. Only a comb has no shape."""

    hash: int
    buckets: int
    shape: KaiserShape | None = None


class Rounds:
    """Has room for `capacity` buckets in all, which take no memory until they are used."""

    def __init__(self, n: int, capacity: int) -> None:
        self._n, self._capacity = n, capacity
        self._arrays = (
            aligned(2 * SHIFTS * capacity, np.float64),
            aligned(capacity + 1, np.float64),
            np.empty(capacity, np.uint8),
            np.empty(capacity, np.int32),
        )
        self.c = c = ffi.new("sfft_rounds *")
        c.values, c.energy, c.changed, c.crowd = map(pointer, self._arrays)
        self._survey, self._detected = ffi.new("sfft_survey *"), ffi.new("sfft_detection *")
        self._ffts: dict[int, PackFft] = {}
        self._windows: dict[tuple[KaiserShape | None, int], ShortWindow] = {}  # runs and permutations share
        self._prepared: dict[Round, ShortWindow] = {}
        self.detected = 0.0
        self.clear()

    def prepare(self, step: Round) -> ShortWindow:
        """Plans a round, once."""
        how, buckets, shape = step
        if buckets < LEAST_BUCKETS or (self._n % buckets or shape if how == COMB else not shape):
            raise ValueError(f"cannot read {step} at N = {self._n}")
        if buckets not in self._ffts:
            self._ffts[buckets] = PackFft(buckets)
        if (shape, buckets) not in self._windows:
            self._windows[shape, buckets] = ShortWindow(shape, self._ffts[buckets])
        self._prepared[step] = window = self._windows[shape, buckets]
        return window

    def clear(self, fixed_error: float = 0.0, error_share: float = 0.0) -> None:
        """For a new signal, whose format leaves errors of power `fixed_error + error_share · its own`."""
        c = self.c
        c.fixed_error, c.error_share = fixed_error, error_share
        self.count = self.buckets = c.count = c.buckets = 0

    def has_room(self, buckets: int) -> bool:
        """A round may read at most half of the signal, since its shifts must not run into each other."""
        fits = self.count < MAX_ROUNDS and self.buckets + buckets <= self._capacity
        return fits and 2 * SHIFTS * buckets <= self._n

    def add(self, signal: SignalView, rng: Rng, found: ToneTable, step: Round) -> bool:
        """Reads a round and subtracts the found tones from it, if there is room."""
        how, buckets, _ = step
        if not self.has_room(buckets):
            return False
        window = self._prepared.get(step) or self.prepare(step)
        self.count += 1
        self.buckets += buckets
        lib.sfft_rounds_add(self.c, how, window.c, signal.c, rng.c, found.c)
        return True

    def detect(self, signal: SignalView, rng: Rng, found: ToneTable, step: Detection) -> bool:
        """After `peel`, looks for a tone that the found ones leave, if there is room, and updates that
        survey. `detected` is then about its |c|². If that is 0, `faintest` says what has been ruled out.
        """
        if not self.has_room(step.buckets * step.shifts) or not 0 < step.shifts <= MOST_SHIFTS:
            return False
        window, survey, out = (
            self.prepare(Round(PERMUTED, step.buckets, step.shape)),
            self._survey,
            self._detected,
        )
        lib.sfft_detect(self.c, window.c, step.shifts, SHARPENING, signal.c, rng.c, found.c, survey, out)
        noise, tones = step.noise(out.energy), found.c.count
        if out.loudest <= threshold(step.buckets, step.shifts) and math.isfinite(noise):
            self.detected, self.c.ruled_out = 0.0, min(self.c.ruled_out, noise / step.reach(tones))
            survey.faintest[PERMUTED] = min(survey.faintest[PERMUTED], self.c.ruled_out)
        else:
            self.detected = noise * (out.loudest - step.shifts) / step.gain(tones)
        return True

    def left(self) -> float:
        """The power per sample that the found tones leave of the round just added."""
        return lib.sfft_rounds_left(self.c)

    def peel(self, found: ToneTable, k: int, accuracy: float) -> Survey:
        """Finds what it can of about k tones, and refits them. The next call overwrites the survey."""
        lib.sfft_peel(self.c, k, accuracy, found.c, self._survey)
        return self._survey
