"""Recordings composed of all that real ones hold, with the truth about each. Frequencies are in bins."""

import warnings
from dataclasses import dataclass, field

import numpy as np
from made_up_recordings import found_in, noise, tones

from sfftbench import UnexplainedSignalWarning

LENGTHS = (100, 151, 256, 700, 2000, 4099)
BASELINES = ("trend", "decay", "step", "walk")
LINES = ("steady", "comb", "decaying", "wandering", "ends")
COLOURS = ("white", "pink", "brown", "low-pass")
GAPS = ("none", "scattered", "blocks", "periodic")
AWAY = 8  # bins from 0 and from a row, and as many beyond three widths of a wide one


@dataclass
class Composed:
    """`bands` are where something was planted, as centre and half width. `steady` are the steady tones, and
    `unsteady` the other lines, each with its amplitude last.
    """

    x: np.ndarray
    bands: list = field(default_factory=list)
    steady: list = field(default_factory=list)
    unsteady: list = field(default_factory=list)

    def apart(self, a, b):
        n = len(self.x)
        return np.abs((np.subtract(a, b) + n / 2) % n - n / 2)

    def place(self, rng, half_width):
        """A frequency with that much room about it, or None."""
        n, real = len(self.x), self.x.dtype.kind != "c"
        for f in rng.uniform(0 if real else -n / 2, n / 2, 20):
            is_clear = all(self.apart(f, centre) > half_width + other + 2 for centre, other in self.bands)
            if is_clear and AWAY + half_width < abs(f) < n / 2 - half_width - 1:
                return f
        return None

    def find(self, x=None):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UnexplainedSignalWarning)
            return found_in(self.x if x is None else x)

    def invented(self, found):
        allowed = np.maximum(4 * found.hz_error * (found.width_hz == 0), 0.5)
        near = [self.apart(found.hz, centre) < half_width + allowed for centre, half_width in self.bands]
        return found.hz[~np.any([np.zeros(len(found), bool), *near], axis=0)]

    def lost(self, found):
        """The steady tones of twice the floor or more that have no steady row of their own."""
        return [
            (f, size)
            for f, size in self.steady
            if size > 2 * found.floor
            and not np.any((self.apart(found.hz, f) < 0.3) & (np.abs(found.amplitude / size - 1) < 0.3))
        ]

    def split(self, found):
        """The decaying and wandering lines that have not one row with about their amplitude."""
        own = [(self.apart(found.hz, f) < half_width + 0.5, size) for f, half_width, size in self.unsteady]
        return [
            (line[0], int(rows.sum()))
            for line, (rows, size) in zip(self.unsteady, own, strict=True)
            if rows.sum() != 1 or abs(found.amplitude[rows][0] / size - 1) > 0.3
        ]

    def finds_twice_the_floor(self, found, rng):
        """Whether a tone of that size is found at a random place away from the rows. None if there is no
        room.
        """
        n, real = len(self.x), self.x.dtype.kind != "c"
        for f in rng.uniform(0 if real else -n / 2, n / 2, 50):
            if abs(f) > AWAY and (self.apart(found.hz, f) > AWAY + 3 * found.width_hz).all():
                again = self.find(self.x + tones(n, [f], 2 * found.floor, rng.uniform(0, 7), real))
                return bool((self.apart(again.hz, f) < 0.5).any())
        return None


def compose(seed, n, real, baselines, lines, colour, gaps):
    rng, t = np.random.default_rng(seed), np.arange(n) / n
    x = noise(n, seed, colour, real)
    spectrum = np.abs(np.fft.fft(x * np.hanning(n)))[AWAY : -AWAY + 1] / n
    unit = 4 * np.quantile(spectrum, 0.99)  # the amplitude of the loudest noise away from 0
    made = Composed(x + real * rng.normal(0, 100))

    def size():
        return unit * 10 ** rng.uniform(1, 3)

    def add(f, envelope, half_width):
        values = envelope * np.exp(1j * (2 * np.pi * f * t + rng.uniform(0, 7)))
        made.x += values.real if real else values
        made.bands.append((f, half_width))
        if half_width:
            made.unsteady.append((f, half_width, np.sqrt(np.mean(np.abs(envelope) ** 2))))

    for kind in baselines:
        shape = {
            "trend": np.polyval(rng.normal(size=rng.integers(2, 5)), 2 * t - 1),
            "decay": np.exp(-(10 ** rng.uniform(0, 1.5)) * t),
            "step": t > rng.uniform(0.1, 0.9),
            "walk": rng.normal(size=n).cumsum() / n**0.5,
        }[kind]
        made.x += shape * size() * (1 if real else np.exp(1j * rng.uniform(0, 7)))
    if baselines and not real:
        made.bands.append((0.0, 1.0))  # a complex baseline's mean is a tone at 0
    if "ends" in lines:
        amplitude = size()
        made.x += amplitude * (-1.0) ** np.arange(n) + (0 if real else size())
        made.bands += [(n / 2, 0.0), *[(0.0, 0.0)] * (not real)]
        made.steady.append((n / 2, amplitude))
    if "wandering" in lines:
        spread = rng.uniform(1, min(n / 100, 12) + 1)
        bend = np.fft.irfft([0, *rng.normal(size=(rng.integers(3, 12), 2)) @ (1, 1j)], 2 * n)[:n]
        bend = spread * (bend - bend.mean()) / bend.std()
        if (f := made.place(rng, half_width := np.abs(bend).max() + 12)) is not None:
            add(f, size() * np.exp(2j * np.pi * bend.cumsum() / n), half_width)
    if "comb" in lines:
        count, spacing = rng.integers(4, min(n // 20, 40) + 1), rng.choice([2, 3, rng.uniform(2, 6)])
        if (centre := made.place(rng, count * spacing / 2)) is not None:
            orders, amplitude = np.arange(count), size()
            planted = centre + spacing * (orders - (count - 1) / 2)
            phases = [np.pi * orders**2 / count, 0 * orders, rng.uniform(0, 7, count)][rng.integers(3)]
            made.x += tones(n, planted, amplitude, phases, real)
            made.bands += [(f, 0.0) for f in planted]
            made.steady += [(f, amplitude) for f in planted]
    for _ in range(rng.integers(1, 3) * ("decaying" in lines)):
        decay = 10 ** rng.uniform(0, np.log10(n / 20))
        if (f := made.place(rng, decay / np.pi)) is not None:
            add(f, size() * decay**0.5 * np.exp(-decay * t), decay / np.pi)
    for _ in range(rng.integers(1, 5) * ("steady" in lines)):
        if (f := made.place(rng, 0.0)) is not None:
            add(f, amplitude := size(), 0.0)
            made.steady.append((f, amplitude))
    made.x[_gaps(rng, n, gaps)] = np.nan
    return made


def _gaps(rng, n, kind):
    share, places = rng.uniform(0.01, 0.45), np.arange(n)
    if kind == "scattered":
        return rng.permutation(n)[: int(share * n)]
    if kind == "periodic":  # as a telescope's days
        return places % (period := rng.integers(5, n // 8)) < int(share * period)
    starts = rng.integers(0, n, count := rng.integers(1, 5))
    return (np.subtract.outer(places, starts) % n < share * n / count).any(axis=1) & (kind == "blocks")


def drawn(seed):
    """The arguments of `compose` for a seed, with each ingredient in about half of the recordings."""
    rng = np.random.default_rng([seed, 1])
    baselines = [kind for kind in BASELINES if rng.random() < 0.25]
    lines = [kind for kind in LINES if rng.random() < 0.5]
    gaps = GAPS[rng.integers(1, 4)] if rng.random() < 0.4 else "none"
    return (
        seed,
        int(rng.choice(LENGTHS)),
        bool(rng.random() < 0.6),
        baselines,
        lines,
        str(rng.choice(COLOURS)),
        gaps,
    )
