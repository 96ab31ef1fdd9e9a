"""The K largest DFT terms of the caller's own signal."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..adapters import registry
from ..adapters.domain import lengths_of, require_length
from ..contract import (
    Algorithm,
    ArraySignal,
    CheckedTones,
    ComplexArray,
    FloatArray,
    InputError,
    IntArray,
    OracleSignal,
    Problem,
    Samples,
    Unsupported,
    lazy_module,
)
from ..metrics.answers import MalformedAnswer, largest_checked
from ..signals.limits import MAX_ARRAY_N, MAX_ORACLE_N
from ..signals.replay import CallableOracle, Recorder
from .arguments import as_samples, is_plain, whole_number
from .cache import PLANS, Pool

noise = lazy_module("sfftbench.signals.noise")  # it loads NumPy's generators, which `auto` does without

DEFAULT_ALGORITHM = "auto"
DEFAULT_ORACLE_ALGORITHM = "phaseshift-multiscale"
SIGMA_STEPS_PER_OCTAVE = 4  # estimates are rounded up to these steps, so that like signals share a plan
KINDS_KEPT = 4  # pairs of a sigma and a type of samples, for which one `Plan` stays ready
COMPLEX128 = np.dtype(np.complex128)
_new, _set = object.__new__, object.__setattr__

Signal = ArrayLike | Samples | Callable[[FloatArray], Any]


@dataclass(frozen=True, eq=False)
class Result:
    """At most K terms of `numpy.fft.fft(x) / N`, by ascending frequency."""

    frequencies: IntArray
    coefficients: ComplexArray
    samples: int | None  # distinct indices or times read, with `count_samples=True`
    n: int
    algorithm: str
    sigma: float | None  # as given or estimated; None if neither, for an algorithm that needs none
    info: Mapping[str, Any]

    @property
    def route(self) -> str | None:
        """The way that `auto` took."""
        return self.info.get("route")

    @property
    def unexplained(self) -> float | None:
        """The share of the signal's energy that these tones leave, as `auto` estimates it."""
        return self.info.get("unexplained")


class Plan:
    """An algorithm set up for one N and K. Call it on any number of signals, from any number of threads.

    `crop` is how the caller would shorten a signal, for the message about a length that does not suit.
    """

    def __init__(
        self,
        n: int,
        k: int,
        algorithm: str,
        sigma: float | None,
        params: Mapping[str, Any],
        crop: str = "x[:{}]",
    ) -> None:
        self.algorithm = registry.canonical_name(algorithm)
        self._class = registry.load(algorithm)
        if self._class.task == "tones":
            raise Unsupported(f"{self.algorithm} finds tones off the grid; call `find_tones` for those")
        self._given, self._in_place = dict(params), self._class.in_place
        self._params = registry.params_for_call(self.algorithm, self._class, params)
        self.n, self.k, self.sigma = whole_number(n, "n"), whole_number(k, "k"), sigma
        limit = MAX_ORACLE_N if self._class.access == "oracle" else MAX_ARRAY_N
        if self.n > limit:
            raise Unsupported(
                f"N = {n} is over the limit of 2^{limit.bit_length() - 1} for {self._class.access}s"
            )
        if not 1 <= self.k <= self.n:
            raise Unsupported(f"K must lie between 1 and N = {n}, not {k}")
        if sigma is not None and not 0 <= sigma < math.inf:
            raise InputError(
                f"sigma must be a finite number of at least 0, or None to estimate it, not {sigma}"
            )
        self._crop = crop
        self._pools: dict[tuple[float, np.dtype[Any]], Pool[Algorithm]] = {}
        self._last: tuple[Any, ...] = (None, None, None)  # the kind of the last call, and its pool
        self._checked: tuple[Any, Any] = (None, None)  # the last array's type and shape, and `_check`'s type

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds the arguments alone, and plans again at its first call."""
        return Plan, (self.n, self.k, self.algorithm, self.sigma, self._given, self._crop)

    def prepare(self) -> "Plan":
        """Plans now for complex128, not at the first call. An unknown sigma is 0 until a signal tells."""
        pool = self._pool(self.sigma, COMPLEX128)
        algorithm = pool.take()
        algorithm.plan_ahead()
        pool.give_back(algorithm)
        return self

    def _pool(self, sigma: float | None, dtype: np.dtype[Any]) -> Pool[Algorithm]:
        kind = (float(sigma or 0.0), dtype)
        pool = self._pools.get(kind)
        if pool is None:
            problem = Problem(self.n, self.k, kind[0], dtype.name)
            pool = Pool(partial(_make, self.algorithm, self._class, problem, self._params, self._crop))
            for oldest in list(self._pools)[: 1 - KINDS_KEPT]:
                self._pools.pop(oldest, None)
            self._pools[kind] = pool
        return pool

    def __call__(self, x: Signal, seed: int = 0, count_samples: bool = False) -> Result:
        seed = (seed if type(seed) is int else whole_number(seed, "seed")) % 2**63
        # Signal after signal is an array of one type and shape, and only the first needs checking.
        form, dtype = self._checked
        if type(x) is np.ndarray and (x.dtype, x.shape) == form:
            samples = Samples(x)
        elif callable(x):
            return self._execute(
                self._as_oracle(x, count_samples), COMPLEX128, seed, count_samples, self.sigma
            )
        else:
            samples, dtype = self._check(x)
        signal, in_place = ArraySignal(samples, count_samples), self._in_place
        try:
            result = self._execute(signal, dtype, seed, count_samples, self.sigma)
        except Exception as error:
            signal.require_finite(everywhere=isinstance(error, MalformedAnswer))
            raise
        # One that reads `data` reports no sample, but NaN leaves it with no answer or a malformed one.
        if not in_place or signal.tally[0] >= 0:
            signal.require_finite(not in_place and not len(result.frequencies))
        return result

    def _check(self, x: ArrayLike | Samples) -> tuple[Samples, np.dtype[Any]]:
        """The samples, and the type that the algorithm is planned for."""
        if self._class.access != "array":
            raise Unsupported(
                f"{self.algorithm} has oracle access: it needs a function S(t), not recorded samples"
            )
        samples = as_samples(x)
        if samples.n != self.n:
            raise InputError(f"this plan is for {self.n} samples, but the signal has {samples.n}")
        dtype = samples.dtype if self._in_place else COMPLEX128
        if samples.array is x:
            self._checked = (samples.array.dtype, samples.array.shape), dtype
        return samples, dtype

    def _execute(
        self,
        signal: ArraySignal | OracleSignal,
        dtype: np.dtype[Any],
        seed: int,
        count: bool,
        sigma: float | None,
    ) -> Result:
        if sigma is None and self._class.uses_sigma:
            # An estimate takes many times as long as a transform of an exact signal.
            first = self._execute(signal, dtype, seed, count, 0.0) if self._class.exact else None
            if first and "loud_buckets" not in first.info:
                return first
            sigma = _round_up(noise.estimate_sigma(signal, self.k, seed))
        last_sigma, last_dtype, pool = self._last
        if sigma != last_sigma or dtype is not last_dtype:
            pool = self._pool(sigma, dtype)
            self._last = sigma, dtype, pool
        algorithm = pool.take()
        try:
            tones: Any = algorithm.execute(signal, seed)
            if type(tones) is not CheckedTones:
                tones = largest_checked(tones, self.n, self.k, signed=self._class.access == "oracle")
        finally:
            pool.give_back(algorithm)
        # A frozen class's own constructor would take a twentieth of a small transform's time.
        fields = {
            "frequencies": tones.frequencies,
            "coefficients": tones.coefficients,
            "samples": _count(signal) if count else None,
            "n": self.n,
            "algorithm": self.algorithm,
            "sigma": sigma,
            "info": {**tones.info} if tones.info else {},
        }
        _set(result := _new(Result), "__dict__", fields)
        return result

    def _as_oracle(self, x: Callable[[FloatArray], Any], count: bool) -> OracleSignal:
        if self._class.access != "oracle":
            raise Unsupported(f"{self.algorithm} reads an array of samples, not a function S(t)")
        oracle = x if isinstance(x, OracleSignal) else CallableOracle(x)
        return Recorder(oracle) if count else oracle


def _make(name: str, algorithm: type[Algorithm], problem: Problem, params: Any, crop: str) -> Algorithm:
    try:
        require_length(lengths_of(algorithm, problem), problem.n, crop)
        return algorithm(problem, params)
    except Unsupported as error:
        raise Unsupported(f"{name}: {error}") from None


def plan(
    n: int, k: int, algorithm: str = DEFAULT_ALGORITHM, sigma: float | None = None, **params: Any
) -> Plan:
    """Plans once for many signals. Raises `Unsupported` outside the algorithm's domain."""
    return Plan(n, k, algorithm, sigma, params).prepare()


def transform(
    x: Signal,
    k: int,
    algorithm: str | None = None,
    sigma: float | None = None,
    seed: int = 0,
    count_samples: bool = False,
    n: int | None = None,
    **params: Any,
) -> Result:
    """The K largest tones of an array, or of a function S(t) of period 1 whose bandwidth is `n`.

    `sigma` is the noise per sample; None estimates it from a few samples. Other keywords are the algorithm's
    parameters. Samples are read in place, and the plan is kept for the next call.
    """
    if callable(x):
        if n is None:
            raise InputError("a function S(t) needs n, its bandwidth")
        algorithm = algorithm or DEFAULT_ORACLE_ALGORITHM
    else:
        x = x if is_plain(x) else as_samples(x)
        n, algorithm = len(x) if n is None else n, algorithm or DEFAULT_ALGORITHM
    key: tuple[Any, ...] = (n, k, algorithm, sigma)
    if params:
        key += (*params.items(), *map(type, params.values()))
    return PLANS.call(key, lambda: Plan(n, k, algorithm, sigma, params), x, seed, count_samples)


def _round_up(sigma: float) -> float:
    return sigma and 2 ** (math.ceil(SIGMA_STEPS_PER_OCTAVE * math.log2(sigma)) / SIGMA_STEPS_PER_OCTAVE)


def _count(signal: ArraySignal | OracleSignal) -> int | None:
    if isinstance(signal, ArraySignal):
        return None if signal.seen is None else int(np.count_nonzero(signal.seen)) or None
    return signal.distinct_times() if isinstance(signal, Recorder) else None
