"""Broad peaks, in a spectrum that has been averaged over cells of about their width."""

import numpy as np

from sfftbench.contract import FloatArray, IntArray

from ..base.core import lib, pointer


def broad_peaks(power: FloatArray, mirrored: bool, factor: float) -> tuple[IntArray, FloatArray]:
    """The local maxima that are `factor` times the noise on both their sides, and the higher of those levels.

    If `mirrored`, the spectrum reflects at its ends, and otherwise it repeats.
    """
    room = len(power) // 2 + 1
    places, levels = np.empty(room, np.int64), np.empty(room)
    count = lib.sfft_broad_peaks(
        pointer(power), len(power), mirrored, factor, pointer(places), pointer(levels), room
    )
    return places[:count], levels[:count]
