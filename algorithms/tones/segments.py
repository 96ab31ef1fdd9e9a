"""The segments route, for a signal whose spectrum does not fit in memory.

The first pass averages the power spectra of segments, as Welch's method does, and finds the bands in which
something stands out. The second cuts those bands out by overlap-save filtering. Each is then a short signal
that spans the record, and is analysed as any other.
"""

import math
import sys
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sfftbench.contract import FloatArray, Samples, cached_property, lazy_module

from ..kernels.lines.broad_peaks import broad_peaks
from .dense import DenseRoute, NotFinite
from .model import CHANCE
from .rounding import Rounding
from .rows import ROW, Findings
from .search import Search
from .wide import FEWEST_CELLS, NARROW

fft, special, tqdm = map(lazy_module, ("scipy.fft", "scipy.special", "tqdm"))

# A segment of 2^18 samples stays in the cache. Longer ones keep the bands of a longer record short.
FEWEST_SEGMENTS, MOST_SEGMENTS, USUAL_SEGMENT, LONGEST_SEGMENT = 32, 2**12, 2**18, 2**22
SIDE_TERMS = 3  # the median of the cells on one side of a peak is as steady as the mean of so many bins
LEAST_PEAK = 2.0  # times the noise beside it: real noise has ripples, however long it is averaged
# A band's edges are a step blurred by a Gaussian of 4 bins, whose response dies out within a quarter of a
# segment. So the filter adds no more than LEAKAGE of the signal's RMS.
EDGE, BLUR, LEAKAGE = 48, 4.0, 1e-7
MARGIN = 16  # bins of noise on each side of a peak
SHORTEST_IN_SEGMENTS = FEWEST_SEGMENTS * 2**10  # samples: a band is then at most a quarter of a segment
BAND_SAMPLES, PASS_BYTES, PASSES = 2**21, 2**28, 4  # the most in a band, and in the bands of one pass
FILLED = 0.4  # of a block, that must exist for its gaps to be filled
QUIET_S = 2.0  # work shows its progress after this long


class SegmentsRoute:
    def __init__(self, search: Search, plan: Callable[[Search, bool], Any]) -> None:
        self._search, self._plan = search, plan
        size = min(
            search.n // FEWEST_SEGMENTS, max(USUAL_SEGMENT, search.n // MOST_SEGMENTS), LONGEST_SEGMENT
        )
        self._size = size = 1 << size.bit_length() - 1
        self._count = search.n // (size // 2) - 1  # of segments, which overlap by half
        self._skipped = search.n % (size // 2) // 2  # samples at each end
        self._transform = fft.rfft if search.real else fft.fft

    def find(self, samples: Samples, jitter: FloatArray | None = None, has_gaps: bool = False) -> Findings:
        search, size = self._search, self._size
        blocks = _Blocks(samples, jitter, has_gaps, size // 2, self._skipped)
        if not has_gaps and not np.isfinite([samples[:size].read(), samples[-size:].read()]).all():
            raise NotFinite  # the segments that are averaged leave out a little at both ends
        power, mean, variance = self._average(blocks)
        spur = Rounding.of(samples[:size], variance, abs(mean) ** 2).spur(np.median(power))
        precision = max(
            LEAKAGE, 4 * float(np.finfo(search.dtype).eps)
        )  # segments are transformed in that type
        least = max(math.sqrt(spur), precision * math.sqrt(variance + abs(mean) ** 2), search.least)
        factor = max(
            1 / special.fdtri(SIDE_TERMS * self._count, self._count, CHANCE / len(power)), LEAST_PEAK
        )
        bands, floor = self._bands(power, factor, least)

        found = Findings(np.zeros(0, ROW), floor, 0.0)
        item_bytes = self._count * np.promote_types(search.dtype, np.complex64).itemsize // 2
        for _ in range(PASSES):
            bytes_so_far = np.cumsum([(end - first + 2 * EDGE) * item_bytes for _, first, end in bands])
            count = max(int(np.searchsorted(bytes_so_far, PASS_BYTES)), 1)
            if not (chosen := [band for band in bands[:count] if self._may_count(band[0], found)]):
                break
            for (_, first, end), (origin, signal) in zip(chosen, self._cut(blocks, chosen), strict=True):
                self._add(found, signal, origin, first, end, least)
            bands = bands[len(chosen) :]
        if bands:
            found.floor = max(found.floor, math.sqrt(bands[0][0]))
        found.power = variance + abs(mean - found.offset) ** 2
        return found

    def _may_count(self, power: float, found: Findings) -> bool:
        """Whether a band of that power may hold one of the rows that are asked for."""
        rows = found.rows[self._search.wanted(found.rows["frequency"])]
        return int(np.count_nonzero(np.abs(rows["coefficient"]) ** 2 > power)) <= (
            self._search.rows or len(rows)
        )

    def _segments(self, blocks: "_Blocks", step: int, task: str) -> Iterator[tuple[int, NDArray[Any]]]:
        """Every `step`-th segment that is no gap, with its number."""
        options = {"file": sys.stderr, "delay": QUIET_S, "unit": " segments", "mininterval": 1.0}
        for i in tqdm.tqdm(range(0, self._count, step), task, disable=not self._search.progress, **options):
            if (first := blocks[i]) is not None and (second := blocks[i + 1]) is not None:
                yield i, np.concatenate([first, second])

    def _average(self, blocks: "_Blocks") -> tuple[FloatArray, complex, float]:
        """The mean power under the Hann window, scaled as a residual's, and the mean and the variance."""
        size, sums, means, variances = self._size, 0.0, [], []
        window = ((1 - np.cos(2 * np.pi / size * np.arange(size))) / 1.5**0.5).astype(
            np.finfo(self._search.dtype).dtype
        )
        with np.errstate(all="ignore"):
            for _, segment in self._segments(blocks, 2, "averaging"):
                means.append(segment.mean())
                segment -= means[-1]
                variances.append(float(np.vdot(segment, segment).real) / size)
                if not math.isfinite(variances[-1]):
                    raise NotFinite
                sums = (
                    sums + np.abs(self._transform(segment * window, norm="forward")).astype(np.float64) ** 2
                )
        return (
            np.asarray(sums) / len(means),
            complex(np.mean(means)),
            float(np.mean(variances) + np.var(means)),
        )

    def _bands(
        self, power: FloatArray, factor: float, least: float
    ) -> tuple[list[tuple[float, int, int]], float]:
        """The power and the bins of each band to analyse, strongest first, and the floor outside them."""
        search, size, left = self._search, self._size, power.copy()
        marked, cell = np.zeros(len(power), bool), 1
        while cell <= NARROW * size and len(left) >= FEWEST_CELLS * cell:
            cells = (
                left.reshape(-1, cell).mean(axis=1)
                if not len(left) % cell
                else left[:-1].reshape(-1, cell).mean(1)
            )
            for place, level in zip(*broad_peaks(cells, search.real, factor), strict=True):
                if 1.5 * cells[place] * cell > least**2:
                    bins = np.arange((place - 3) * cell - MARGIN, (place + 4) * cell + MARGIN)
                    bins = bins[(bins >= 0) & (bins < len(power))] if search.real else bins % size
                    marked[bins], left[bins] = True, np.minimum(left[bins], level)  # so that it is seen once
            cell *= 2
        if not search.real:
            marked, power = np.fft.fftshift(marked), np.fft.fftshift(power)
        bins = np.arange(len(power)) - (0 if search.real else size // 2)
        marked |= np.abs(bins) < MARGIN  # a segment cannot tell a slow tone from the baseline
        wanted = search.wanted(bins.astype(np.float64) * (search.n / size))
        wanted |= np.roll(wanted, 1) | np.roll(wanted, -1) if wanted.any() else True
        longest = max(min(size // 4, 2 * BAND_SAMPLES // self._count) - 2 * EDGE, 2 * MARGIN)
        bands = []
        for first, end in np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2):
            for piece in np.array_split(np.arange(first, end), -(-(end - first) // longest)):
                low, high = int(bins[piece[0]]), int(bins[piece[-1]]) + 1
                if low <= 0 < high or wanted[piece].any():
                    bands.append((math.inf if low <= 0 < high else float(power[piece].sum()), low, high))
        # Between two bins a tone shows with 0.72 / 1.5 of its power.
        floor = math.sqrt(max(2 * factor * power[wanted & ~marked].max(initial=0.0), least**2))
        return sorted(bands, reverse=True), floor

    def _cut(self, blocks: "_Blocks", bands: list[tuple[float, int, int]]) -> list[tuple[int, NDArray[Any]]]:
        """Each band's signal from a quarter of a segment on, and the bin that has become its 0."""
        search, size, cuts = self._search, self._size, []
        for _, first, end in bands:
            count = 4 * fft.next_fast_len(-(-(end - first + 2 * EDGE + 1) // 4))
            origin = (first - EDGE) // 2 * 2  # an even one turns by whole cycles from one segment to the next
            if search.real:
                bins = np.arange(count + 1) + (origin := min(max(origin, 0), size // 2 - count))
            else:
                bins, origin = np.arange(count) + origin, origin if not first <= 0 < end else 0
                bins = np.roll(bins, bins[0] - origin)
            edges = np.subtract.outer(bins, [first - EDGE / 2, end + EDGE / 2]) / BLUR
            if search.real:  # its spectrum goes on in the mirror image, and needs no edge there
                edges[:, [first < EDGE, end + EDGE > size // 2]] *= 0
                edges += [EDGE * (first < EDGE), -EDGE * (end + EDGE > size // 2)]
            gains = special.ndtr(edges) @ [1, -1]
            cuts.append(
                (
                    origin,
                    bins,
                    gains,
                    np.full((self._count, count // (2 - search.real)), np.nan, search.dtype),
                )
            )
        for i, segment in self._segments(blocks, 1, "following the lines"):
            terms = self._transform(segment, norm="forward", overwrite_x=True)
            for _, bins, gains, signal in cuts:
                kept = signal.shape[1]
                values = (fft.irfft if search.real else fft.ifft)(terms[bins % size] * gains, norm="forward")
                signal[i] = values[kept // 2 : kept // 2 + kept]
        return [(origin, signal.ravel()) for origin, _, _, signal in cuts]

    def _add(
        self, found: Findings, signal: NDArray[Any], origin: int, first: int, end: int, least: float
    ) -> None:
        search, per_bin = self._search, self._count / 2  # bins of the band's signal in one of a segment
        band = (first - origin - 0.5) * per_bin, (end - origin - 0.5) * per_bin
        own = Search(len(signal), None, search.dtype, band, origin=origin * per_bin, least=least)
        has_gaps = bool(np.isnan(signal).any())
        part = self._plan(own, has_gaps).find(Samples(signal), None, has_gaps)
        part.rows = part.rows[own.wanted(part.rows["frequency"])]
        if not search.real and origin:
            part.rows["frequency"] %= own.n
        start = (self._skipped + self._size / 4) / search.n
        part.moved(per_bin * self._size / search.n, start, origin * search.n / self._size)
        part.rows["coefficient"] *= np.exp(-2j * np.pi * origin * self._skipped / self._size)
        for name in ("coefficient", "size_error"):
            part.rows[name] *= part.unit
        found.rows, found.floor = (
            np.concatenate([found.rows, part.rows]),
            max(found.floor, part.floor * part.unit),
        )
        found.offset += part.offset * part.unit * (not origin)


class _Blocks:
    """A record as blocks of equal size, each with its gaps filled, or None if it is mostly a gap."""

    def __init__(
        self, samples: Samples, jitter: FloatArray | None, has_gaps: bool, size: int, first: int
    ) -> None:
        self._first = first
        self._samples, self._jitter, self._has_gaps, self._size = samples, jitter, has_gaps, size
        self._kept: dict[int, NDArray[Any]] = {}  # since filling is slow

    @cached_property
    def _route(self) -> DenseRoute:
        return DenseRoute(Search(self._size, None, self._samples.dtype))

    def __getitem__(self, index: int) -> NDArray[Any] | None:
        if index in self._kept:
            return self._kept[index]
        part = slice(first := self._first + index * self._size, first + self._size)
        samples, jitter = self._samples[part], None if self._jitter is None else self._jitter[part]
        values = samples.read(samples.dtype)
        if self._has_gaps and (missing := np.isnan(values).mean()) + (jitter is not None):
            if missing > 1 - FILLED:
                return None
            values = self._route.find_and_fill(samples, jitter, True)[1].read(samples.dtype)
            if len(self._kept) * values.nbytes > PASS_BYTES / 2:
                self._kept.popitem()
            self._kept[index] = values
        return values
