"""Times whole processes, ours in turns with the script that a user would otherwise write.

    python scripts/fresh_process.py [--turns N] [CASE ...]

Each ratio is the median, over the turns, of our wall time divided by theirs. The files lie in the system's
cache, and each side has run once before.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.csv
import soundfile

N, K, SNR_DB = 2**22, 50, 20
AUDIO_RATE, CSV_RATE, CSV_ROWS = 44_100, 1000, 3_000_000
# Of the recordings: each tone's cycles a sample and its amplitude, and the noise.
TONES, SIGMA = ((0.01, 0.4), (0.0731, 0.2), (0.21013, 0.1)), 0.01


def write_array(path: Path) -> None:
    rng = np.random.default_rng(1)
    spectrum = np.zeros(N, complex)
    spectrum[rng.choice(N, K, replace=False)] = np.exp(2j * np.pi * rng.random(K))
    noise = rng.normal(0, np.sqrt(K / 10 ** (SNR_DB / 10) / 2), 2 * N).view(complex)
    np.save(path, np.fft.ifft(spectrum, norm="forward") + noise)


def recording(n: int) -> np.ndarray:
    tones = sum(size * np.cos(2 * np.pi * cycles * np.arange(n)) for cycles, size in TONES)
    return tones + np.random.default_rng(1).normal(0, SIGMA, n)


def write_wav(path: Path) -> None:
    soundfile.write(path, recording(AUDIO_RATE), AUDIO_RATE, "PCM_16")


def write_csv(path: Path) -> None:
    table = pa.table({"time": np.arange(CSV_ROWS) / CSV_RATE, "value": recording(CSV_ROWS).round(6)})
    with path.open("wb") as file:
        file.write(b"time,value\n")
        pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=False))


class Case(NamedTuple):
    """The file's path is the last argument of either side."""

    file: str
    write: Callable[[Path], None]
    ours: list[str]
    theirs: str
    limit: float


MAPPED = "import sys, numpy as np; x = np.load(sys.argv[1], mmap_mode='r'); "
PEAK = "import scipy.fft; print(abs(scipy.fft.rfft(x)).argmax())"
TONES_COMMAND = ["-m", "sfftbench", "tones"]
CASES = {
    "transform": Case(
        "tones.npy",
        write_array,
        ["-c", MAPPED + f"import sfftbench; print(sfftbench.transform(x, {K}).frequencies)"],
        MAPPED + f"print(np.argpartition(abs(np.fft.fft(x)), -{K})[-{K}:])",
        0.9,
    ),
    "wav": Case(
        "second.wav",
        write_wav,
        TONES_COMMAND,
        "import sys, soundfile; x, rate = soundfile.read(sys.argv[1]); " + PEAK,
        1.7,
    ),
    "csv": Case(
        "rows.csv",
        write_csv,
        TONES_COMMAND,
        "import sys, pandas; x = pandas.read_csv(sys.argv[1])['value'].to_numpy(); " + PEAK,
        2.0,
    ),
}


def seconds(arguments: list[str], path: Path) -> float:
    start = time.perf_counter()
    done = subprocess.run([sys.executable, *arguments, path], capture_output=True, text=True, cwd=path.parent)
    if done.returncode:
        sys.exit(done.stderr)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)}; by default all")
    parser.add_argument("--turns", type=int, default=7)
    options = parser.parse_args()
    if options.turns < 1 or set(options.cases) - set(CASES):
        parser.error(f"give at least one turn, and cases out of {', '.join(CASES)}")
    print(f"{'fresh process':<14}{'ours':>9}{'theirs':>9}{'ratio':>7}  {'range':<14}at most")
    for name in options.cases or CASES:
        case = CASES[name]
        with tempfile.TemporaryDirectory() as folder:
            case.write(path := Path(folder, case.file))
            sides = (case.ours, ["-c", case.theirs])
            _, *turns = ([seconds(side, path) for side in sides] for _ in range(1 + options.turns))
        ours, theirs = map(statistics.median, zip(*turns, strict=True))
        ratios = [a / b for a, b in turns]
        ratio, spread = statistics.median(ratios), f"{min(ratios):.2f} to {max(ratios):.2f}"
        verdict = "met" if ratio <= case.limit else "missed"
        print(f"{name:<14}{ours:>7.3f} s{theirs:>7.3f} s{ratio:>7.2f}  {spread:<14}{case.limit} {verdict}")


if __name__ == "__main__":
    main()
