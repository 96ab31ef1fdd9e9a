"""An algorithm is planned once from a problem, then executed on many signals. Only `execute` is timed."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np

from .arrays import ComplexArray, IntArray
from .deferred import DeferredParams
from .lengths import ANY, Lengths
from .off_grid import OffGridTones, Task


class Unsupported(ValueError):
    """The problem lies outside the algorithm's domain. The message says why."""


@dataclass(frozen=True, slots=True)
class Problem:
    """All that a plan may know: the length, at most how many tones, the noise per sample, and the
    `Samples.dtype` of the signals to come.
    """

    n: int
    k: int
    sigma: float = 0.0
    dtype: str = "complex128"


@dataclass(slots=True)
class Tones:
    """A sparse answer: distinct frequencies in [0, N), in any order, and their terms of `fft(x) / N`.

    There may be more or fewer than K. `info` holds anything else that the algorithm wants to report.
    """

    frequencies: IntArray
    coefficients: ComplexArray
    info: Mapping[str, Any] | None = None


class CheckedTones(Tones):
    """At most K tones, ascending, in new arrays, each finite and not zero. `transform` takes that on trust,
    which saves microseconds; a run does not.
    """

    __slots__ = ()


@dataclass(slots=True)
class Spectrum:
    """A dense answer, `fft(x)` unscaled. The platform picks its K largest terms outside the timer.

    With `half`, the signal is real and `values` is `rfft(x)`.
    """

    values: ComplexArray
    half: bool = False


def with_mirror_images(frequencies: IntArray, values: ComplexArray, n: int) -> tuple[IntArray, ComplexArray]:
    """Terms of a real signal's spectrum, followed by the mirror image of each that is not its own."""
    paired = 2 * frequencies % n != 0
    mirrored = np.concatenate([frequencies, n - frequencies[paired]])
    return mirrored, np.concatenate([values, values[paired].conj()])


class Algorithm(ABC):
    """The constructor is the plan. It raises `Unsupported` outside the domain, and makes windows, FFT plans
    and buffers; nothing that depends on a seed or a signal outlives an execution.
    """

    Params: ClassVar[Any] = DeferredParams()  # a subclass of `Parameters`
    task: ClassVar[Task] = "dft"  # with "tones" it answers with `OffGridTones`
    access: ClassVar[Literal["array", "oracle"]] = "array"
    lengths: ClassVar[Lengths] = ANY
    domain: ClassVar[str] = "any K"  # the limits on K and noise, in a few words, for `sfftbench list`
    bibtex: ClassVar[str] = ""  # the entries to cite it by, for `sfftbench list --bibtex`
    dense: ClassVar[bool] = False  # a baseline that computes the whole spectrum
    randomized: ClassVar[bool] = True  # the seed decides which samples are read
    uses_sigma: ClassVar[bool] = True  # if not, an unknown sigma is never estimated for it
    # It reports `loud_buckets` in `info` if it cannot explain the signal, so an unknown sigma is tried as 0.
    exact: ClassVar[bool] = False
    in_place: ClassVar[bool] = False  # it reads `signal.samples`; if not, a run converts outside the timer

    def __init__(self, problem: Problem, params: Any) -> None:
        self.problem = problem

    @classmethod
    def lengths_for(cls, problem: Problem) -> Lengths:
        """The lengths it takes. Override this where they depend on K or the noise."""
        return cls.lengths

    def plan_ahead(self) -> None:  # noqa: B027
        """Makes what the constructor left for first use, if executions are likely to need it. A run and
        `sfftbench.plan` call this; `sfftbench.transform`, which may execute only once, does not.
        """

    @abstractmethod
    def execute(self, signal: Any, seed: int) -> Tones | Spectrum | OffGridTones:
        """Transforms an `ArraySignal` or an `OracleSignal`, as `access` says. The seed is in [0, 2^63)."""
