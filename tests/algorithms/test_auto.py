"""`auto` takes the route that it should, and its answer is NumPy's K largest terms on every one."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sfftbench.contract import ArraySignal, Problem
from sfftbench_algorithms.auto.transform import Auto
from support import assert_recovers, execute, random_tones, sigma_at, synthesize

N, PRIME = 2**18, 131_101


def largest_terms(x, k):
    spectrum = np.fft.fft(x.astype(complex)) / len(x)
    frequencies = np.argsort(-np.abs(spectrum))[:k]
    return frequencies, spectrum[frequencies]


def placed(model, n, k):
    frequencies, coefficients = random_tones(n, k)
    if model == "adjacent":
        frequencies = (np.arange(k) - k // 2) % n
    elif model == "congruent":
        frequencies = 5 + n // 256 * random_tones(256, k)[0]
    return frequencies, coefficients


@pytest.mark.parametrize(
    ("model", "n", "k", "route"),
    [
        ("uniform", N, 50, "comb"),
        ("uniform", N, 4000, "comb"),
        ("uniform", 3**4 * 5**2 * 7**2, 200, "comb"),
        ("adjacent", N, 100, "comb"),
        ("congruent", N, 100, "peeling"),
        ("uniform", PRIME, 100, "peeling"),
        ("adjacent", PRIME, 100, "peeling"),
        ("uniform", 2**14, 2**12, "dense"),
    ],
)
def test_exact_tones_over_60_db(model, n, k, route):
    frequencies, coefficients = placed(model, n, k)
    coefficients *= np.logspace(0, -3, k)
    signal, plan = ArraySignal(synthesize(n, frequencies, coefficients)), Auto(Problem(n, k), Auto.Params())
    for seed in range(5):
        answer = plan.execute(signal, seed)
        assert answer.info["route"] == route
        assert answer.info["unexplained"] < 1e-14
        assert_recovers(answer, frequencies, coefficients, 1e-8)


@pytest.mark.parametrize(
    ("model", "n", "snr_db"),
    [
        ("uniform", N, 0),
        ("uniform", N, 100),
        ("congruent", N, 20),
        ("adjacent", N, 20),
        ("uniform", PRIME, 10),
    ],
)
def test_noisy_tones_are_accurate_and_the_noise_is_reported(model, n, snr_db):
    k = 30
    x = synthesize(n, *placed(model, n, k), sigma_at(snr_db, k))
    spectrum, (frequencies, coefficients) = np.fft.fft(x) / n, largest_terms(x, k)
    tail = np.sum(np.abs(np.delete(spectrum, frequencies)) ** 2)
    plan = Auto(Problem(n, k), Auto.Params())
    for seed in range(10):
        answer = plan.execute(ArraySignal(x), seed)
        errors = np.abs(answer.coefficients - spectrum[answer.frequencies])
        assert answer.info["route"] == "peeling"
        assert_recovers(answer, frequencies, coefficients, 0.2)
        assert errors.mean() <= 0.05
        assert np.sqrt(1 + np.sum(errors**2) / tail) <= 1.1
        assert answer.info["unexplained"] == pytest.approx(1 / (1 + 10 ** (snr_db / 10)), rel=0.4)


@pytest.mark.parametrize(("n", "sigma", "share"), [(N, 0, 0.05), (2**22, 0.3, 0.15)])
def test_a_generous_k_returns_just_the_tones_from_few_samples(n, sigma, share):
    tones = random_tones(n, 20)
    signal = ArraySignal(synthesize(n, *tones, sigma), count=True)
    answer = Auto(Problem(n, 200), Auto.Params()).execute(signal, 1)
    assert len(answer.frequencies) == 20
    assert_recovers(answer, *tones, 0.05)
    assert signal.seen.mean() < share
    assert 0 < answer.info["floor"] <= max(sigma / 30, 1e-7)


@pytest.mark.parametrize("n", [2**20, 1_048_573])
def test_only_what_is_detected_costs_a_round_that_locates_it(n):
    frequencies, coefficients = random_tones(n, 21)
    coefficients[-1] = 0
    x, faint = synthesize(n, frequencies, coefficients, 0.7), synthesize(n, frequencies[-1:], [0.7 / 30])
    faint *= 1 + 3 * 30 / np.sqrt(n)  # so that with the noise in its bin it is still above the floor
    plan, counts = Auto(Problem(n, 25), Auto.Params(budget=3)), []
    for seed in range(9):
        answer = plan.execute(signal := ArraySignal(x, count=True), seed)
        assert len(answer.frequencies) == 20 and answer.info["floor"] <= 0.7 / 30
        counts.append(signal.seen.sum())
        assert set(plan.execute(ArraySignal(x + faint), seed).frequencies) == set(frequencies)
    assert np.median(counts) < 120_000


@pytest.mark.parametrize(("k", "snr_db"), [(2, 20), (12, 30), (40, 45)])
def test_faint_tones_are_sought_under_noise(k, snr_db):
    frequencies, coefficients = random_tones(N, k)
    coefficients *= np.logspace(0, -3, k)
    x = synthesize(N, frequencies, coefficients, sigma_at(snr_db, np.sum(np.abs(coefficients) ** 2)))
    assert_recovers(execute(Auto, x, k), *largest_terms(x, k), 0.4e-3)


@pytest.mark.parametrize("sigma", [0, 0.01])
def test_more_tones_than_k_gives_the_largest(sigma):
    frequencies, coefficients = random_tones(N, 12)
    coefficients *= np.linspace(1, 2, 12)
    x = synthesize(N, frequencies, coefficients, sigma)
    answer, powers = execute(Auto, x, 8), np.abs(coefficients) ** 2
    assert len(answer.frequencies) == 8
    assert_recovers(answer, *largest_terms(x, 8))
    assert answer.info["unexplained"] == pytest.approx(powers[:4].sum() / powers.sum(), rel=0.01)


@pytest.mark.parametrize(("n", "k"), [(N, 6), (220_500, 40), (PRIME, 6)])
def test_a_16_bit_recording_of_off_grid_tones_gives_numpys_largest_terms(n, k):
    seconds = np.arange(n) / 44_100
    x = sum(
        size * np.sin(2 * np.pi * hz * seconds)
        for hz, size in [(440.13, 9000), (997.3, 7000), (5002.71, 4000)]
    )
    x = np.round(x).astype(complex)
    assert_recovers(execute(Auto, x, k), *largest_terms(x, k), 1e-9)


def test_tones_that_stop_halfway_are_not_taken_for_steady_ones():
    x = synthesize(PRIME, *random_tones(PRIME, 3))
    x[PRIME // 2 :] = 0
    plan = Auto(Problem(PRIME, 3), Auto.Params())
    for seed in range(4):
        assert_recovers(plan.execute(ArraySignal(x), seed), *largest_terms(x, 3), 1e-9)


def test_a_pulse_train_between_the_teeth_is_found():
    x = np.zeros(N, complex)
    x[77::128] = 128
    plan = Auto(Problem(N, 128), Auto.Params())
    for seed in range(10):
        assert_recovers(plan.execute(ArraySignal(x), seed), *largest_terms(x, 128))


def test_pure_noise_ends_in_the_dense_route():
    x = synthesize(2**19, [], [], sigma=1)
    answer = execute(Auto, x, 20)
    assert answer.info["route"] == "dense"
    assert answer.info["unexplained"] > 0.99
    assert_recovers(answer, *largest_terms(x, 20), 1e-9)


def test_accuracy_and_budget_take_effect():
    tones = random_tones(N, 10)
    x = synthesize(N, *tones, sigma=0.3)
    answer = execute(Auto, x, 10, accuracy=0.003)
    assert answer.info["route"] == "peeling"
    assert np.abs(answer.coefficients - np.fft.fft(x)[answer.frequencies] / N).mean() <= 0.003
    assert execute(Auto, x, 10, budget=0).info["route"] == "dense"


@given(st.integers(1, 6000), st.floats(0, 1), st.sampled_from([0, 1e-3]), st.sampled_from([0.35, 100]))
def test_any_length_and_any_k(n, share, sigma, budget):
    k = max(1, round(n**share))
    x = synthesize(n, *random_tones(n, k, seed=n), sigma)
    assert_recovers(execute(Auto, x, k, budget=budget), *largest_terms(x, k), 1e-3)


@pytest.mark.parametrize("n", [2**14, 16_381])
@pytest.mark.parametrize("scale", [1e300, 1e153, 1e-153, 1e-160, 1e-300])
def test_samples_beyond_the_range_of_their_powers(n, scale):
    x = synthesize(n, *random_tones(n, 5), sigma=0.1)
    with np.errstate(all="ignore"):
        answer = execute(Auto, x * scale, 5, budget=10)
    answer.coefficients /= scale
    assert_recovers(answer, *largest_terms(x, 5), 0.05)


@pytest.mark.parametrize("dtype", ["c8", "f8", "f4", "i4", "i2"])
@pytest.mark.parametrize("n", [2**19, 441_000])
@pytest.mark.parametrize("k", [6, 50])
def test_pure_tones_do_not_go_dense_for_the_rounding_of_their_format(dtype, n, k):
    """Their period is short, so the rounding errors are tones too."""
    frequencies, sizes = np.array([4400, 8000, 12_400]), np.array([5000, 3000j, 1000])
    x = synthesize(n, frequencies, sizes)
    x = (x if dtype == "c8" else x.real).astype(dtype)
    plan, expected = Auto(Problem(n, k), Auto.Params()), largest_terms(x, 3 if dtype == "c8" else 6)
    for seed in range(5):
        signal = ArraySignal(x)
        answer = plan.execute(signal, seed)
        assert answer.info["route"] != "dense" and signal._data is None
        assert len(answer.frequencies) == len(expected[0])
        assert_recovers(answer, *expected, 1e-4 if dtype[0] == "i" else 1e-6)


def test_the_dense_route_takes_double_precision_for_terms_that_single_would_spoil():
    t = np.arange(4096)
    x = (1000 + 1e-3 * np.cos(2 * np.pi * 5 * t / 4096)).astype(np.float32)
    assert_recovers(execute(Auto, x, 3, budget=0), *largest_terms(x.astype(float), 3), 1e-14)


def test_no_trace_of_a_false_tone_stays_in_an_exact_answer_with_room():
    rng = np.random.default_rng(8)
    frequencies = (rng.integers(N, size=16)[:, None] + 64 * np.arange(3)).ravel() % N
    signal = ArraySignal(synthesize(N, np.sort(frequencies), np.exp(6.28j * rng.random(48))))
    plan = Auto(Problem(N, 50), Auto.Params(budget=20))
    answers = [plan.execute(signal, seed) for seed in range(100)]
    assert any(answer.info["route"] == "peeling" for answer in answers)
    assert all(set(answer.frequencies) == set(frequencies) for answer in answers)


def test_adjacent_tones_under_noise_are_fitted_to_the_accuracy():
    """Their errors cancel in the rounds on runs, so they make no peak while the fit is unfinished."""
    frequencies, coefficients = placed("adjacent", PRIME, 30)
    x = synthesize(PRIME, frequencies, coefficients, sigma_at(10, 30))
    spectrum, signal = np.fft.fft(x) / PRIME, ArraySignal(x)
    plan = Auto(Problem(PRIME, 30), Auto.Params(budget=5))
    answers = [plan.execute(signal, seed) for seed in range(200)]
    assert sum(answer.info["route"] == "peeling" for answer in answers) > 180
    for answer in answers:
        errors = np.abs(answer.coefficients - spectrum[answer.frequencies])
        assert errors.sum() <= 0.05 * np.abs(answer.coefficients).sum()


def test_the_longest_prime_length_reserves_no_more_than_a_small_machine_has():
    tracemalloc.start()
    try:
        Auto(Problem(2**28 - 57, 12), Auto.Params()).plan_ahead()
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 5 * 2**30


def test_the_comb_fills_no_spare_place_with_rounding():
    n, k = 2**16, 200
    for seed in range(10):
        frequencies = (1 + np.arange(k)) * 4 * (2 * seed + 1)
        coefficients = random_tones(n, k, seed)[1] * np.logspace(0, -2, k)
        signal = ArraySignal(synthesize(n, frequencies, coefficients).astype(np.complex64))
        plan = Auto(Problem(n, k + 3, 0.0, "complex64"), Auto.Params(budget=3))
        for answer in (plan.execute(signal, s) for s in range(10)):
            assert answer.info["route"] == "dense" or set(answer.frequencies) == set(frequencies)
