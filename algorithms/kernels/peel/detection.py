"""The threshold and the sensitivity of `cext/peel/detect.h`."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from sfftbench.contract import FloatArray

from ..base.core import lib
from ..window.short import KaiserShape

ADJACENT: int = lib.SFFT_ROUND_SHIFTS
BANDS: int = lib.SFFT_BANDS
# A found tone that shares a cell with a faint one takes up one shift's worth of it, so fewer are not enough.
LEAST_SHIFTS = 8
MOST_SHIFTS: int = lib.SFFT_MAX_SHIFTED
# Of 0 to 0.4, this leaves a tone loudest against the noise, for windows of one to two taps per bucket.
SHARPENING = 0.3
# Noise alone passes the threshold in about this share of the detections.
FALSE_ALARMS = 0.015
# The fit of a found tone takes up one value of its band. It counts as this many, since misses come from the
# cells that several share.
TAKEN_UP = 3
# A normal variable falls this many deviations short one time in a thousand.
SURE = 3.09
# With the most shifts, no detection takes fewer values than this many times the sigma²/|c|² that it reaches.
LEAST_VALUES = 75
# The share of a tone's power that the nearest band has, at worst.
IN_BAND = float(np.sinc(ADJACENT / (2 * BANDS)) / np.sinc(1 / (2 * BANDS))) ** 2
# The two kinds of cell, as weights on four buckets in a row.
_CELLS = np.array(
    [[-SHARPENING, 1, -SHARPENING, 0], [-SHARPENING, 1 - SHARPENING, 1 - SHARPENING, -SHARPENING]]
)
_PLACES = np.arange(4)


def _variances(shape: KaiserShape) -> FloatArray:
    """Of each kind of cell under white noise of unit power, times the number of buckets."""
    return ((_CELLS @ np.take(shape.noise, np.abs(_PLACES[:, None] - _PLACES))) * _CELLS).sum(1)


def brightness(shape: KaiserShape, offsets: FloatArray) -> FloatArray:
    """Of a tone up to half a bucket off centre: its power over the noise, as a share of that under a comb."""
    responses = shape.response(offsets[:, None] + 1 - _PLACES) @ _CELLS.T
    return (responses**2 / _variances(shape)).max(1)


@cache
def _figures(shape: KaiserShape) -> tuple[float, float]:
    """A sharpened bucket's variance, and the lower quartile of `brightness`. The permutation puts a tone at a
    random offset, and one at that quartile is missed more often than the average.
    """
    ranked = np.sort(brightness(shape, np.linspace(0, 0.5, 33)))
    return float(_variances(shape)[0]), float(ranked[len(ranked) // 4])


@cache
def threshold(buckets: int, shifts: int) -> float:
    """On a cell's energy: the quantile of a gamma variable, by Wilson and Hilferty's cube of a normal one. Of
    a bucket's cells, two in each band, about half are independent.
    """
    rarity = math.log(BANDS * buckets / FALSE_ALARMS)
    deviations = math.sqrt(2 * rarity - math.log(4 * math.pi * rarity))
    return shifts * (1 - 1 / (9 * shifts) + deviations / (3 * math.sqrt(shifts))) ** 3


@cache
def needed(buckets: int, shifts: int) -> float:
    """What a tone must add to pass it all but one time in a thousand. The root of a cell's energy is nearly
    normal, with the variance 1/2 − shifts / (4 · mean energy).
    """
    root = math.sqrt(threshold(buckets, shifts))
    variance = 0.5 - shifts / (2 * root + SURE * math.sqrt(2)) ** 2
    return (root + SURE * math.sqrt(variance)) ** 2 + variance - shifts


class Detection(NamedTuple):
    """A power of two of buckets, read at several shifts."""

    buckets: int
    shape: KaiserShape
    shifts: int

    def noise(self, energy: float) -> float:
        """The power per sample that gives the sharpened buckets that energy."""
        return energy * self.buckets / _figures(self.shape)[0]

    def gain(self, tones: int) -> float:
        """What a tone with |c| = sigma adds to its cell's energy, if all the found tones share its band."""
        return ADJACENT * (self.shifts * self.buckets - TAKEN_UP * tones) * IN_BAND * _figures(self.shape)[1]

    def reach(self, tones: int) -> float:
        """The sigma²/|c|² up to which it is sure to show a tone."""
        return self.gain(tones) / needed(self.buckets, self.shifts)
