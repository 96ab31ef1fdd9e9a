import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sfftbench.contract import OffGridTones, Spectrum
from sfftbench.metrics.answers import MalformedAnswer
from sfftbench.metrics.off_grid import checked_off_grid
from sfftbench.metrics.planted import Planted, frequency_bound, match, score_tones

N = 100
TRUTH = Planted(N, np.array([10.25, 40.0, 99.9]), np.array([1, 2j, -1]), sigma=0.1)


def scored(frequencies, coefficients, truth=TRUTH, **keywords):
    return score_tones(checked_off_grid((frequencies, coefficients), N, 3), truth, **keywords)


def test_errors_of_a_case_worked_out_on_paper():
    errors = scored([0.0, 10.25, 40.0], [-1, 1.1, 2j], samples=25)  # 0 is 0.1 above 99.9
    assert errors["success"] and errors["recall"] == 1 and errors["false_tones"] == 0
    assert errors["frequency_rmse"] == pytest.approx(0.1 / np.sqrt(3))
    assert errors["amplitude_rmse"] == pytest.approx(0.1 / np.sqrt(3))
    assert errors["crb_ratio"] == pytest.approx(0.1 / np.sqrt(3) / np.sqrt(1.5 * 0.01 / (np.pi**2 * N)))
    assert errors["crb_ratio_read"] == pytest.approx(errors["crb_ratio"] / 2)


def test_wrong_answers_fail():
    assert not scored([10.25, 40, 99.9], [-1, 2j, -1])["success"]
    twice = scored([10.2, 10.4, 40], [1, 1, 2j])
    assert (twice["success"], twice["recall"], twice["false_tones"]) == (False, 2 / 3, 1)
    assert twice["frequency_rmse"] == pytest.approx(0.05 / np.sqrt(2))
    nothing = scored([], [])
    assert not nothing["success"] and nothing["recall"] == 0 and "frequency_rmse" not in nothing


def test_a_larger_k_told_shows_false_tones_and_a_smaller_loses_true_ones():
    answer = [10.25, 40, 70, 99.9], [1, 2j, 0.1, -1]
    assert [(e["success"], e["false_tones"]) for e in (scored(*answer, told=k) for k in (2, 3, 4))] == [
        (False, 0),
        (True, 0),
        (True, 1),
    ]


def test_the_grid_costs_precision_and_not_the_tone():
    truth = Planted(N, np.array([10.4]), np.array([1j]))
    x = 1j * np.exp(2j * np.pi * 10.4 * np.arange(N) / N)
    errors = score_tones(checked_off_grid(Spectrum(np.fft.fft(x)), N, 1), truth)
    assert errors["success"] and errors["frequency_rmse"] == pytest.approx(0.4)
    assert errors["l1"] == pytest.approx(1 - np.sinc(0.4), abs=1e-4) and "crb_ratio" not in errors


def test_a_cosine_is_one_tone_of_twice_the_amplitude():
    truth = Planted(N, np.array([10.5, 89.5]), np.array([1j, -1j]), real=True)
    answer = OffGridTones(np.array([10.5, 30]), np.array([1.1j, 0.1]), half=True)
    errors = score_tones(checked_off_grid(answer, N, 4), truth, told=4)
    assert errors["success"] and errors["false_tones"] == 1 and errors["amplitude_rmse"] == pytest.approx(0.2)


@given(*[st.lists(st.floats(0, 6, exclude_max=True), min_size=1, max_size=8)] * 2)
def test_matching_leaves_no_free_pair_within_half_a_bin(estimates, planted):
    estimates, planted = np.array(estimates), np.sort(planted)
    mine, true, offsets = match(estimates, Planted(6, planted, np.ones(len(planted))))
    distances = abs((estimates[:, None] - planted + 3) % 6 - 3)
    assert len(set(mine)) == len(set(true)) == len(offsets) and (abs(offsets) <= 0.5 + 1e-12).all()
    np.testing.assert_allclose(abs(offsets), distances[mine, true], atol=1e-12)
    assert (np.delete(np.delete(distances, mine, 0), true, 1) > 0.5 - 1e-12).all()


@pytest.mark.parametrize("real", [False, True])
def test_bound_is_the_inverse_of_the_fisher_information(real):
    n, sigma, size, f = 4096, 0.3, 0.7, 1000.3
    t = np.arange(n) / n
    tone = size * np.exp(2j * np.pi * f * t)
    slopes = np.stack([2j * np.pi * t * tone, tone, 1j * tone])
    slopes = 2 * slopes.real if real else slopes
    information = (slopes @ slopes.conj().T).real / (sigma**2 if real else sigma**2 / 2)
    bound = np.sqrt(np.linalg.inv(information)[0, 0])
    assert frequency_bound(sigma, np.array([size]), n) == pytest.approx(bound, rel=0.01)


@pytest.mark.parametrize("answer", [None, ([1.5], [1, 2]), ([np.nan], [1]), ([1j], [1])])
def test_malformed_answers_are_refused(answer):
    with pytest.raises(MalformedAnswer):
        checked_off_grid(answer, N, 3)


@pytest.mark.parametrize("decay", [1e-3, 1, 30])
def test_the_bound_of_a_decay_is_that_of_its_fisher_information(decay):
    t = np.arange(10_000) / 10_000
    tone = np.exp(-decay * t) / np.sqrt(np.mean(np.exp(-2 * decay * t)))
    slopes = np.stack([2j * np.pi * t * tone, -t * tone, tone, 1j * tone])
    bound = np.sqrt(np.linalg.inv(2 * (slopes @ slopes.conj().T).real)[0, 0])
    assert frequency_bound(1.0, np.ones(1), len(t), decay) == pytest.approx(bound, rel=0.01)
