import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from sfftbench.contract import ArraySignal, Problem, Unsupported
from sfftbench_algorithms.flat.mpsft import Mpsft
from sfftbench_algorithms.flat.sfft1 import Sfft1
from sfftbench_algorithms.flat.sfft2 import Sfft2
from sfftbench_algorithms.flat.sfft3 import Sfft3
from sfftbench_algorithms.flat.sfft4 import Sfft4
from support import assert_recovers, execute, random_tones, samples_read, sigma_at, synthesize

ROBUST = [Sfft1, Sfft2, Sfft4, Mpsft]
N, K = 2**15, 20
TONES = random_tones(N, K)
EXACT = synthesize(N, *TONES)


@pytest.mark.parametrize("algorithm", [Sfft1, Sfft3, Sfft4, Mpsft])
@settings(max_examples=3)
@given(n=st.integers(200, 20_000), k=st.integers(1, 6))
def test_takes_any_length(algorithm, n, k):
    tones = random_tones(n, k)
    assert_recovers(execute(algorithm, synthesize(n, *tones), k), *tones, 1e-4)


@pytest.mark.parametrize("algorithm", [*ROBUST, Sfft3])
def test_recovers_as_many_tones_as_its_domain_allows(algorithm):
    k = 2048 // (32 if algorithm in (Sfft1, Sfft2) else 8)
    tones = random_tones(2048, k)
    assert_recovers(execute(algorithm, synthesize(2048, *tones), k), *tones, 1e-3)
    with pytest.raises(Unsupported, match="K ≤ N/"):
        algorithm(Problem(2048, k + 1), algorithm.Params())


@pytest.mark.parametrize("algorithm", ROBUST)
@pytest.mark.parametrize(("snr_db", "misjudged"), [(20, 0.7), (0, 0.7), (0, 1.3)])
def test_recovers_under_noise_of_roughly_known_size(algorithm, snr_db, misjudged):
    sigma = sigma_at(snr_db, K)
    assert_recovers(execute(algorithm, synthesize(N, *TONES, sigma), K, sigma * misjudged), *TONES, 0.5)


@pytest.mark.parametrize("algorithm", ROBUST)
def test_scaling_signal_and_noise_together_changes_nothing(algorithm):
    x, scale = synthesize(N, *TONES, sigma=2.0), 2.0**-30
    answer, scaled = execute(algorithm, x, K, 2.0), execute(algorithm, x * scale, K, 2.0 * scale)
    np.testing.assert_array_equal(scaled.frequencies, answer.frequencies)
    np.testing.assert_allclose(scaled.coefficients, answer.coefficients * scale)


@pytest.mark.parametrize("algorithm", ROBUST)
def test_finds_the_strongest_harmonics_of_a_16_bit_recording(algorithm):
    n, harmonics = 44_100, np.arange(1, 9)
    wave = np.sin(2 * np.pi * np.outer(np.arange(n), 440 * harmonics) / n) @ 0.4**harmonics
    x = np.round(wave * 2**15) / 2**15 + 0j
    spectrum = np.fft.fft(x) / n
    strongest = np.argsort(-np.abs(spectrum))[:10]
    assert_recovers(execute(algorithm, x, 10, sigma=1e-5), strongest, spectrum[strongest], 1e-3)


@pytest.mark.parametrize("algorithm", [Sfft1, Sfft3, Sfft4, Mpsft])
def test_finds_a_pulse_train_that_most_samples_miss(algorithm):
    x = (np.arange(N) % 16 == 3).astype(complex)
    frequencies = np.arange(0, N, N // 16)
    assert_recovers(execute(algorithm, x, 16), frequencies, np.fft.fft(x)[frequencies] / N, 1e-4)


@pytest.mark.parametrize("algorithm", [Sfft1, Sfft2, Mpsft])
def test_plain_kernel_gives_the_same_answer(algorithm):
    tuned, plain = execute(algorithm, EXACT, K), execute(algorithm, EXACT, K, kernel="plain")
    assert_recovers(plain, tuned.frequencies, tuned.coefficients, 1e-9)
    assert plain.coefficients.tolist() != tuned.coefficients.tolist(), (
        "the rounding shows that another kernel ran"
    )


@pytest.mark.parametrize(
    ("algorithm", "params"),
    [
        (Sfft1, {"taper": "gaussian", "rounds": 11, "misses": 5}),
        (Sfft2, {"taper": "gaussian", "buckets": 777}),
        (Sfft3, {"taper": "gaussian", "aliasing": False}),
        (Sfft4, {"taper": "gaussian", "branching": 2}),
        (Sfft4, {"branching": 100}),
        (Mpsft, {"votes": 3, "leakage": 1e-8}),
    ],
)
def test_other_settings_recover_too(algorithm, params):
    assert_recovers(execute(algorithm, EXACT, K, **params), *TONES)


def test_aliasing_pass_saves_samples():
    assert samples_read(Sfft3, EXACT, K) < samples_read(Sfft3, EXACT, K, aliasing=False) / 2


def test_more_bins_lower_the_error_of_mpsft():
    x = synthesize(N, *TONES, sigma=0.1)

    def error(min_bins):
        answer = execute(Mpsft, x, K, 0.1, min_bins=min_bins)
        return np.abs(answer.coefficients - np.fft.fft(x)[answer.frequencies] / N).mean()

    assert error(1000) < error(51) / 2


def test_sfft3_ends_on_consecutive_samples_only_with_all_k_tones():
    tones = (
        np.array([3, 3 + N // 2, 1000]),
        np.array([1, 0.5, -1]),
    )  # the first two share a bucket of any comb
    for k, permuted in [(3, False), (4, True)]:
        plan = Sfft3(Problem(N, k), Sfft3.Params())
        assert_recovers(plan.execute(ArraySignal(synthesize(N, *tones)), 1), *tones)
        assert (plan.permutation.c.scale != 1) == permuted


def test_sfft3_gives_up_under_noise():
    answer = execute(Sfft3, synthesize(N, *TONES, sigma=0.5), K)
    assert len(set(answer.frequencies) & set(TONES[0])) < K / 2


def test_sfft2_needs_a_divisor():
    assert not Sfft2.lengths_for(Problem(4099, 4)).accepts(4099)
    with pytest.raises(Unsupported, match="divisor"):
        Sfft2(Problem(4099, 4), Sfft2.Params())


def test_settings_that_cannot_work_are_refused():
    with pytest.raises(ValidationError, match="odd"):
        Mpsft.Params(votes=2)
    with pytest.raises(Unsupported, match="majority"):
        Sfft1(Problem(N, K), Sfft1.Params(rounds=4, misses=2))
    with pytest.raises(Unsupported, match="buckets = 16"):
        Sfft1(Problem(N, K), Sfft1.Params(buckets=16))
