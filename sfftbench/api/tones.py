"""The tones of the caller's own recording, in its own units."""

import math
import numbers
import os
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..adapters import registry
from ..contract import (
    Algorithm,
    ArraySignal,
    FloatArray,
    InputError,
    OffGridTones,
    Problem,
    Samples,
    UnevenSignal,
    Unsupported,
)
from .arguments import is_plain, mask_of, unmasked_samples, whole_number
from .cache import PLANS, Pool

if TYPE_CHECKING:
    from ..signals.readers import Recording

ALGORITHM = "auto-tones"
LONGEST = 2**40  # samples
SCANNED = 2**20  # up to so many samples, a look for gaps takes about as long as the sparse route


class UnexplainedSignalWarning(UserWarning):
    """The signal holds something that is neither noise nor described by the rows."""


@dataclass(frozen=True, eq=False)
class FoundTones:
    """Each tone once, strongest first.

    Real samples are `offset + Σ amplitude · cos(2π·hz·t/sample_rate + phase)`, and complex samples are
    `Σ amplitude · exp(i·(2π·(hz − center_hz)·t/sample_rate + phase))`. With no rate, that is 1.
    """

    hz: FloatArray
    amplitude: FloatArray
    phase: FloatArray
    hz_error: FloatArray  # the standard error
    width_hz: FloatArray  # 0 for a steady tone
    offset: float
    floor: float  # the amplitude below which a tone may have been missed
    unexplained: float  # the share of the energy, about the offset, that these tones leave
    route: str  # sparse, dense or segments
    samples: int  # how many were read
    n: int
    sample_rate: float | None
    center_hz: float
    reason: str | None  # why the route is not the sparse one, in words for people
    decay: FloatArray  # per second; 0 for a steady tone, and NaN for a line that is wide for another cause
    amplitude_error: FloatArray  # the standard error
    missing: int  # how many samples were gaps
    warnings: tuple[str, ...]  # what the rows do not describe, in words for people

    def __len__(self) -> int:
        return len(self.hz)


def find_tones(
    x: ArrayLike | Samples | str | os.PathLike[str],
    k: int | None = None,
    sample_rate: float | None = None,
    center_hz: float | None = None,
    band: tuple[float | None, float | None] | None = None,
    precision: float = 0.01,
    seed: int = 0,
    *,
    resolution: float | None = None,
    progress: bool | None = None,
) -> FoundTones:
    """The tones of an array, a memory map or a file: at most `k`, or all that stand out of the noise.

    `band` is the lowest and the highest hz wanted. `precision` is the RMS error allowed in frequency, in bins
    of `sample_rate / N`; 0 asks for the best that the samples allow. Components closer than `resolution`, in
    hz, are one row. `progress` shows long work on standard error, by default if that is a terminal.

    NaN and masked samples are gaps, and up to half may be.
    """
    if isinstance(x, (str, os.PathLike)):
        from ..signals.readers import ReadOptions, read_signal

        recording = read_signal(Path(x).expanduser(), ReadOptions(), gaps=True)
        signal = signal_of(recording)
        sample_rate = recording.sample_rate if sample_rate is None else sample_rate
        center_hz = recording.center_hz if center_hz is None else center_hz
    else:
        signal = _with_gaps(x)
    found = tones_of(signal, k, sample_rate, center_hz, band, precision, seed, resolution, progress)
    for warning in found.warnings:
        warnings.warn(warning, UnexplainedSignalWarning, stacklevel=2)
    return found


def signal_of(recording: "Recording") -> ArraySignal:
    samples = recording.samples
    if recording.jitter is not None or _has_nan(samples, LONGEST if samples.mapping is None else SCANNED):
        return UnevenSignal(samples, recording.jitter)
    return ArraySignal(samples)


def _with_gaps(x: Any) -> ArraySignal:
    samples = Samples(x) if is_plain(x) else unmasked_samples(x)
    if type(x) is not np.ndarray and (mask := mask_of(x)) is not None:
        values = samples.read(samples.dtype)
        values[mask] = np.nan
        return UnevenSignal(Samples(values))
    return UnevenSignal(samples) if _has_nan(samples, SCANNED) else ArraySignal(samples)


def _has_nan(samples: Samples, longest: int) -> bool:
    """In a longer signal, the route that reads a gap finds it."""
    if samples.n > longest or samples.array.dtype.kind not in "fc":
        return False
    with np.errstate(all="ignore"):
        return bool(np.isnan(samples.array.sum()) and np.isnan(samples.array).any())


def tones_of(
    signal: ArraySignal,
    k: int | None,
    sample_rate: float | None,
    center_hz: float | None,
    band: tuple[float | None, float | None] | None,
    precision: float,
    seed: int,
    resolution: float | None,
    progress: bool | None,
) -> FoundTones:
    """`find_tones`, which leaves it to the caller to pass on the warnings."""
    samples = signal.samples
    n, real = samples.n, samples.real
    rate = 1.0 if sample_rate is None else _number(sample_rate, "sample_rate")
    centre = 0.0 if center_hz is None else _number(center_hz, "center_hz")
    if rate <= 0:
        raise InputError(f"sample_rate must be above 0, not {sample_rate}")
    if centre and real:
        raise InputError(
            "center_hz is for I/Q samples: real ones do not tell on which side of it a tone lies"
        )
    if centre and sample_rate is None:
        raise InputError("center_hz needs a sample rate, without which frequencies are in cycles a sample")
    if (precision := _number(precision, "precision")) < 0:
        raise InputError(f"precision must be at least 0, not {precision}")
    if k is not None and (k := whole_number(k, "k")) < 1:
        raise InputError(f"k must be at least 1, or None for every tone, not {k}")
    if (resolution := 0.0 if resolution is None else _number(resolution, "resolution")) < 0:
        raise InputError(f"resolution must be at least 0, not {resolution}")
    terms = n if k is None else min(k * (1 + real), n)
    bins = None if band is None else _band_in_bins(band, n, real, rate, centre)
    shown = bool(sys.stderr and sys.stderr.isatty() if progress is None else progress)
    key = (ALGORITHM, n, terms, samples.dtype, precision, bins, resolution / rate * n, shown)
    answer = PLANS.call(key, lambda: _Finder(*key[1:]), signal, whole_number(seed, "seed") % 2**63)
    return _in_units(answer, n, None if sample_rate is None else rate, centre)


class _Finder:
    def __init__(
        self,
        n: int,
        terms: int,
        dtype: np.dtype[Any],
        precision: float,
        band: tuple[float, float] | None,
        resolution: float,
        progress: bool,
    ) -> None:
        if n > LONGEST:
            raise Unsupported(f"N = {n} is over the limit of 2^{LONGEST.bit_length() - 1}")
        kind = registry.load(ALGORITHM)
        params = registry.params_for_call(ALGORITHM, kind, {})
        vars(params).update(
            precision=precision, band=band, resolution=resolution, progress=progress
        )  # checked
        self._plans: Pool[Algorithm] = Pool(lambda: kind(Problem(n, terms, 0.0, dtype.name), params))

    def __call__(self, signal: ArraySignal, seed: int) -> OffGridTones:
        plan = self._plans.take()
        answer = plan.execute(signal, seed)
        self._plans.give_back(plan)
        assert isinstance(answer, OffGridTones)
        return answer


def _number(value: Any, name: str) -> float:
    if type(value) is not float and (isinstance(value, bool) or not isinstance(value, numbers.Real)):
        raise InputError(f"{name} must be a number, not {value!r}")
    if not math.isfinite(value):
        raise InputError(f"{name} must be finite, not {value}")
    return float(value)


def _band_in_bins(band: Any, n: int, real: bool, rate: float, centre: float) -> tuple[float, float]:
    lowest, highest = 0.0 if real else centre - rate / 2, centre + rate / 2
    try:
        given_low, given_high = band
    except (TypeError, ValueError):
        raise InputError(f"band must be a pair of the lowest and the highest hz, not {band!r}") from None
    low = -math.inf if given_low in (None, -math.inf) else _number(given_low, "the band's low end")
    high = math.inf if given_high in (None, math.inf) else _number(given_high, "the band's high end")
    if low >= high:
        raise InputError(f"the band must go from low to high, not from {low:.10g} to {high:.10g}")
    if low >= highest or high <= lowest:
        raise InputError(
            f"the band {low:.10g}..{high:.10g} lies outside the signal's, {lowest:.10g}..{highest:.10g}"
        )
    return (max(low, lowest) - centre) / rate * n, (min(high, highest) - centre) / rate * n


def _in_units(answer: OffGridTones, n: int, rate: float | None, centre: float) -> FoundTones:
    info = answer.info or {}
    step, mirrors = (rate or 1.0) / n, 2.0 if answer.half else 1.0
    bins, coefficients = answer.frequencies, answer.coefficients
    if not answer.half:
        bins -= n * np.floor(bins / n + 0.5)
    errors, widths, decays, size_errors = (
        np.asarray(each) for each in (answer.errors, answer.widths, answer.decays, answer.size_errors)
    )
    return FoundTones(
        bins * step + centre,
        np.abs(coefficients) * mirrors,
        np.arctan2(coefficients.imag, coefficients.real),
        errors * step,
        widths * step,
        float(answer.offset),
        float(info["floor"]) * mirrors,
        float(info["unexplained"]),
        info["route"],
        int(info["samples"]),
        n,
        rate,
        centre,
        info.get("reason"),
        decays * step,
        size_errors * mirrors,
        info.get("missing", 0),
        tuple(info.get("warnings", ())),
    )
