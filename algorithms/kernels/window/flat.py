"""Flat windows: a sinc times a taper, so that the response Ŵ is a box smoothed by the taper's narrow lobe.

Both tapers have a spectrum in closed form. Ŵ is its integral over the box, tabulated as piecewise
polynomials, so neither the taps nor the response need a transform of length N.
"""

import math
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from sfftbench.contract import FloatArray

from ..base.core import ffi, lib, pointer
from ..fft.planning import pyfftw
from ..fft.rows import RowFft

Taper = Literal["gaussian", "chebyshev"]

# Gauss-Legendre nodes that integrate a taper's lobe to rounding error at any leakage.
_QUADRATURE_NODES = 32


class WindowShape(NamedTuple):
    """Lengths are in buckets. Ŵ is 1/2 at ±width/2 and falls from 1 to `leakage` across `transition`.

    A window has about `2·ln(2/leakage) / (π·transition)` taps per bucket with the Dolph-Chebyshev taper, and
    nearly twice as many with the Gaussian. With the defaults a tone reaches its two nearest buckets.
    """

    leakage: float
    taper: Taper = "chebyshev"
    width: float = 1.0
    transition: float = 1.0

    @property
    def support(self) -> float:
        """The distance from which Ŵ is below the leakage."""
        return (self.width + self.transition) / 2

    @property
    def taps_per_bucket(self) -> float:
        decay = math.acosh(1 / self.leakage) if self.taper == "chebyshev" else -2 * math.log(self.leakage)
        return 2 * decay / (math.pi * self.transition)


class _Gaussian:
    def __init__(self, half: int, leakage: float) -> None:
        self.half, self.deviation = half, half / math.sqrt(-2 * math.log(leakage))

    def taps(self) -> FloatArray:
        """For the times 0..half."""
        return np.exp(-0.5 * (np.arange(self.half + 1) / self.deviation) ** 2)

    def spectrum(self, cycles: FloatArray) -> FloatArray:
        return math.sqrt(2 * math.pi) * self.deviation * np.exp(-2 * (math.pi * self.deviation * cycles) ** 2)


class _DolphChebyshev:
    def __init__(self, half: int, leakage: float) -> None:
        self.half, self.stretch = half, math.acosh(1 / leakage) / (2 * half)

    def taps(self) -> FloatArray:
        """For the times 0..half."""
        size = pyfftw.next_fast_len(2 * self.half + 1)
        fft = RowFft(1, size)
        lower = self.spectrum(np.arange(size // 2 + 1) / size)
        fft.input[0, : len(lower)] = lower
        fft.input[0, len(lower) :] = lower[size - len(lower) : 0 : -1]
        fft.execute()
        return fft.output[0, : self.half + 1].real / size

    def spectrum(self, cycles: FloatArray) -> FloatArray:
        """T(cosh(stretch) · cos(π·cycles)), by half angles: that argument is too near 1 to be formed."""
        angle = math.pi * cycles
        excess = math.sinh(self.stretch / 2) ** 2 * np.cos(angle) - np.sin(angle / 2) ** 2
        root, lobe = np.sqrt(np.abs(excess)), excess > 0
        values = np.empty_like(root)
        values[lobe] = np.cosh(4 * self.half * np.arcsinh(root[lobe]))
        values[~lobe] = np.cos(4 * self.half * np.arcsin(root[~lobe]))
        return values


@cache
def _quadrature() -> tuple[FloatArray, FloatArray]:
    return np.polynomial.legendre.leggauss(_QUADRATURE_NODES)


def _response_table(taper: _Gaussian | _DolphChebyshev, shape: WindowShape, buckets: int) -> FloatArray:
    pieces, terms = lib.SFFT_RESPONSE_PIECES, lib.SFFT_RESPONSE_TERMS
    knots = np.polynomial.chebyshev.chebpts1(terms) / 2
    distance = np.add.outer(np.arange(pieces) + 0.5, knots) * (shape.support / pieces)
    low = np.maximum(distance - shape.width / 2, -shape.transition / 2) / buckets
    high = np.minimum(distance + shape.width / 2, shape.transition / 2) / buckets
    nodes, weights = _quadrature()
    radius = (high - low) / 2
    values = taper.spectrum((low + radius)[..., None] + radius[..., None] * nodes) @ weights * radius
    return np.ascontiguousarray(np.linalg.solve(np.vander(knots), values.T).T)


class FlatWindow:
    """The taps of a shape for a number of buckets. It does not depend on N, and may be longer than N.

    White noise of power sigma² per sample has power `sigma² · noise_gain` in each bucket.
    """

    def __init__(self, shape: WindowShape, buckets: int) -> None:
        if not 0 < 2 * shape.support <= min(buckets, lib.SFFT_MAX_REACH):
            raise ValueError(f"a window that spans {2 * shape.support} of {buckets} buckets is too wide")
        self.shape, self.buckets = shape, buckets
        half = math.ceil(shape.taps_per_bucket * buckets / 2)
        taper = (_DolphChebyshev if shape.taper == "chebyshev" else _Gaussian)(half, shape.leakage)
        envelope, box = taper.taps(), shape.width / buckets
        right = envelope / envelope[0] * box * np.sinc(box * np.arange(half + 1))
        self.taps = np.concatenate([right[:0:-1], right])
        self.noise_gain = float(np.square(self.taps).sum())
        self._table = _response_table(taper, shape, buckets) / envelope[0]
        fields = [buckets, half, pointer(self.taps), shape.support, pointer(self._table)]
        self.c = ffi.new("sfft_window *", fields)

    def response(self, distance: FloatArray) -> FloatArray:
        """Ŵ at distances from a bucket's centre, in buckets."""
        out = np.empty(distance.shape, np.float64)
        lib.sfft_window_response(self.c, pointer(distance), distance.size, pointer(out))
        return out
