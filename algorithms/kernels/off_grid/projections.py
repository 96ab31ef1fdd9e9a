"""Least squares on a whole signal for tones at real frequencies, after one FFT of it."""

import math

import numpy as np

from sfftbench.contract import ComplexArray, FloatArray, OffGridTones, lazy_module

from ..base.core import ffi, lib, pointer

fft = lazy_module("scipy.fft")

# The deviation of the interpolating Gaussian, in bins. Its aliases are exp(−4π² · SPREAD²) = 4e-13.
SPREAD = 0.85
# Added to the diagonal of the normal equations, so that two tones at one frequency share their gain.
RIDGE = 1e-12


class Projections:
    """A signal and up to `capacity` tones of it, whose gains are their values in the middle of the record."""

    def __init__(self, n: int, capacity: int) -> None:
        self.n = n
        times = (np.arange(n) - (n - 1) / 2) / n
        self._sharpening = np.exp(2 * (np.pi * SPREAD * times) ** 2) / (2 * n * SPREAD * math.sqrt(2 * np.pi))
        self._frequencies, self._gains = np.zeros(capacity), np.zeros(capacity, np.complex128)
        self._c = ffi.new("sfft_projections *", {"n": n, "spread": SPREAD})
        self._c.frequency, self._c.gain = pointer(self._frequencies), pointer(self._gains)

    def __len__(self) -> int:
        return self._c.count

    def load(self, samples: ComplexArray) -> "Projections":
        self._samples = samples
        self._spectrum = fft.fft(samples * self._sharpening, 2 * self.n)
        self._c.spectrum, self._c.count = pointer(self._spectrum), 0
        return self

    def add(self, frequency: float) -> None:
        self._frequencies[len(self)], self._gains[len(self)] = frequency, 0
        self._c.count += 1

    def at(self, frequencies: FloatArray, residual: bool = True) -> ComplexArray:
        """The gains that lone tones at these frequencies would take from the residual, or from the signal."""
        out = np.empty(len(frequencies), np.complex128)
        lib.sfft_project(self._c, len(self) if residual else 0, pointer(frequencies), len(out), pointer(out))
        return out

    def refine(self, first: int, steps: int) -> None:
        """Newton steps for each tone from the `first` on, in turn."""
        lib.sfft_newton_cycle(self._c, first, steps)

    def fit_gains(self) -> None:
        """All the gains together, by least squares."""
        count = len(self)
        overlaps = np.empty((count, count))
        lib.sfft_tone_overlaps(self._c, pointer(overlaps))
        overlaps.flat[:: count + 1] += RIDGE
        parts = self.at(self._frequencies[:count], residual=False).view(np.float64).reshape(count, 2)
        self._gains[:count] = np.linalg.solve(overlaps, parts) @ [1, 1j]

    def residual(self) -> ComplexArray:
        """With t = width · row + column, the sum of the tones is one matrix product."""
        if not len(self):
            return self._samples
        tones, width = self.answer(), math.isqrt(self.n) + 1
        turns = np.multiply.outer(np.arange(width), tones.frequencies / self.n)
        rows, columns = np.exp(2j * np.pi * (turns * width % 1)), np.exp(2j * np.pi * (turns % 1))
        return self._samples - ((rows * tones.coefficients) @ columns.T).ravel()[: self.n]

    def answer(self) -> OffGridTones:
        frequencies, gains = self._frequencies[: len(self)], self._gains[: len(self)]
        to_start = np.exp(-1j * np.pi * (frequencies % 2 - frequencies / self.n))
        return OffGridTones(frequencies % self.n, gains * to_start)
