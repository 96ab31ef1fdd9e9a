import json
import pickle
import shutil
import subprocess
import tracemalloc

import numpy as np
import pytest
from click.testing import CliRunner

import sfftbench
from sfftbench.api.cache import PLANS
from sfftbench.cli import main
from sfftbench.contract import Samples
from support import assert_recovers, random_tones, synthesize

N = 2**15


@pytest.mark.parametrize("algorithm", [None, "mpsft", "sfft4", "NumPy"])
def test_transform_estimates_the_noise_itself(algorithm):
    tones = random_tones(N, 4)
    result = sfftbench.transform(synthesize(N, *tones, sigma=0.05), 4, algorithm, count_samples=True)
    assert_recovers(result, *tones, tolerance=0.1)
    assert result.frequencies.dtype == np.int64 and result.frequencies.tolist() == tones[0].tolist()
    assert 0 < result.samples <= N


def test_real_strided_input():
    x = np.repeat(np.cos(2 * np.pi * 5 * np.arange(N) / N), 2)[::2].astype(np.float32)
    assert_recovers(sfftbench.transform(x, 2), [5, N - 5], [0.5, 0.5])


@pytest.mark.parametrize("kind", ["c16", "c8", "f8", "f4", "i4", "channel", "pairs", "mapped"])
def test_samples_are_read_in_place(kind, tmp_path):
    n = 2**20
    x = 20_000 * synthesize(n, [12_345], [1], sigma=0.01)
    pairs = np.stack([x.real, x.imag], 1).round().astype(np.int16)
    if kind == "mapped":
        np.save(tmp_path / "x.npy", pairs)
        given = np.load(tmp_path / "x.npy", mmap_mode="r")[:, 0]
    elif kind in ("channel", "pairs"):
        given = pairs[:, 0] if kind == "channel" else Samples(pairs)
    else:
        given = (x if kind[0] == "c" else x.real).astype(kind)
    tones = ([12_345], [20_000]) if kind in ("c16", "c8", "pairs") else ([12_345, n - 12_345], [10_000] * 2)
    sfftbench.transform(given, len(tones[0]))
    tracemalloc.start()
    result = sfftbench.transform(given, len(tones[0]))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_recovers(result, *tones, 0.01)
    assert peak < n / 10


@pytest.mark.parametrize("algorithm", ["auto", "sfft1", "sfft3", "sfft4", "prony", "numpy", "fftw-estimate"])
@pytest.mark.parametrize(("bad", "word"), [(np.nan, "NaN"), (-np.inf, "infinite")])
@pytest.mark.parametrize("sigma", [None, 0])
def test_a_sample_that_is_not_finite_is_named(algorithm, bad, word, sigma):
    x = synthesize(N, *random_tones(N, 4))
    x[1::2] = bad
    with (
        pytest.raises(sfftbench.InputError, match=rf"sample \d*[13579] is {word}"),
        np.errstate(all="ignore"),
    ):
        sfftbench.transform(x, 4, algorithm, sigma)


def test_gaps_in_a_short_record_are_named():
    x = np.cos(np.arange(288.0))
    assert len(sfftbench.transform(np.ma.masked_invalid(x), 2).frequencies) == 2
    x[100] = np.nan
    with pytest.raises(sfftbench.InputError, match="sample 100 is NaN"):
        sfftbench.transform(x, 2)
    with pytest.raises(sfftbench.InputError, match="sample 100 is masked"):
        sfftbench.transform(np.ma.masked_invalid(x), 2)


@pytest.mark.parametrize(("algorithm", "params"), [("auto", {}), ("mpsft", {"min_bins": 101})])
def test_plans_and_results_pickle(algorithm, params):
    x, plan = synthesize(N, *random_tones(N, 4), 0.1), sfftbench.plan(N, 4, algorithm, 0.1, **params)
    result = pickle.loads(pickle.dumps(plan(x, 3, count_samples=True)))
    again = pickle.loads(pickle.dumps(plan))(x, 3, count_samples=True)
    np.testing.assert_array_equal(result.coefficients, again.coefficients)
    assert result.samples == again.samples


def test_a_kept_plan_changes_no_earlier_result():
    first = sfftbench.transform(synthesize(N, [5], [1]), 1)
    second = sfftbench.transform(synthesize(N, [9], [2]), 1)
    assert_recovers(first, [5], [1])
    assert_recovers(second, [9], [2])


def test_kept_plans_are_bounded_in_bytes(monkeypatch):
    monkeypatch.setenv("SFFTBENCH_PLAN_BYTES", "4e6")
    x = synthesize(N, [], [], sigma=1)
    tracemalloc.start()
    for k in range(1, 40):
        sfftbench.transform(x, k)  # each plan holds a dense FFT's megabyte
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert 1e6 < PLANS.size <= 4e6
    assert held < 5e6


def test_oracle_is_any_function_of_time():
    frequencies, coefficients, asked = np.array([-70_000, 3, 2**20]), np.array([1, 2j, -1]), set()

    def signal(times):
        asked.update(times % 1)
        return np.exp(2j * np.pi * np.outer(times, frequencies)) @ coefficients

    result = sfftbench.transform(signal, 3, n=2**22, algorithm="phaseshift", sigma=0, count_samples=True)
    assert_recovers(result, frequencies % 2**22, coefficients)
    assert result.samples == len(asked)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: sfftbench.transform(np.ones(8), 9), sfftbench.Unsupported, "between 1 and N"),
        (lambda: sfftbench.transform(np.ones((4, 4)), 1), ValueError, "flat array"),
        (lambda: sfftbench.transform(np.full(8, np.nan), 1, "numpy"), ValueError, "NaN"),
        (lambda: sfftbench.transform(np.ones(8), 1, "phaseshift"), sfftbench.Unsupported, "oracle"),
        (lambda: sfftbench.transform(np.cos, 1), ValueError, "needs n"),
        (lambda: sfftbench.transform(np.ones(10_007), 1, "dsfft"), sfftbench.Unsupported, r"x\[:9984\]"),
        (lambda: sfftbench.plan(2**29, 1), sfftbench.Unsupported, r"2\^28"),
        (lambda: sfftbench.plan(N, 1, sigma=-1), ValueError, "sigma"),
        (lambda: sfftbench.plan(N, 1, "mpsft", min_bin=3), ValueError, "Did you mean 'min_bins'"),
        (lambda: sfftbench.plan(8, 1, "numpy")(np.ones(9)), ValueError, "for 8 samples"),
    ],
)
def test_bad_calls_name_their_cause(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.skipif(not shutil.which("sox"), reason="needs sox")
def test_tones_of_a_wav_file_from_sox_agree_with_numpy(tmp_path):
    wav = tmp_path / "chord.wav"
    synth = ["synth", "2", "sine", "440", "sine", "1250.5", "remix", "1v0.5,2v0.25"]
    subprocess.run(
        ["sox", "-R", "-r", "44100", "-c", "2", "-n", "-b", "16", "-c", "1", wav, *synth], check=True
    )
    raw = subprocess.run(["sox", wav, "-t", "s16", "-"], check=True, capture_output=True).stdout
    spectrum = np.fft.fft(np.frombuffer(raw, np.int16) / 2**15) / 88_200
    for algorithm in ("auto", "mpsft"):
        command = ["transform", str(wav), "-k", "4", "--algorithm", algorithm, "--json"]
        found = json.loads(CliRunner().invoke(main, command).stdout)
        assert found["hz"] == [440, 1250.5, -1250.5, -440]
        coefficients = np.array(found["real"]) + 1j * np.array(found["imag"])
        np.testing.assert_allclose(coefficients, spectrum[found["frequencies"]], 0, 1e-3)

    config = {"signal": {"file": wav, "k": 4}, "algorithms": ["numpy", "mpsft", "dsfft"], "trials": 1}
    rows = sfftbench.run(config, tmp_path / "run", progress=False).set_index("label")
    assert rows.loc[["numpy", "mpsft"], "success"].all() and set(rows["n"]) == {88_200}
    assert rows.loc["dsfft", "reason"].str.contains("signal.length: 88192").all()


@pytest.mark.parametrize(
    ("samples", "cause"),
    [
        (Samples(np.ones((4096, 1))), "shape"),
        (Samples(np.ones((4096, 3))), "shape"),
        (Samples(np.ones((4096, 2), complex)), "shape"),
        (Samples(np.full(4096, "1")), "numbers"),
        (Samples(np.ones(4096, np.int16), scale=np.nan), "scale"),
        (Samples(np.ma.masked_equal(np.arange(8192).reshape(-1, 2), 15)), "sample 7 is masked"),
    ],
)
def test_samples_that_describe_no_signal_are_refused(samples, cause):
    with pytest.raises(sfftbench.InputError, match=cause):
        sfftbench.transform(samples, 1)


def test_sigma_may_be_an_array_of_no_dimensions():
    assert sfftbench.transform(np.ones(4096), 1, "sfft4", sigma=np.array(0.01)).frequencies.tolist() == [0]


def test_an_algorithm_for_exact_signals_estimates_sigma_only_if_it_must():
    n, k = 2**16, 8
    tones = random_tones(n, k)
    exact, rough = (synthesize(n, *tones, sigma) for sigma in (0, 1e-6))
    told, untold = (sfftbench.transform(exact, k, "sfft3", sigma, count_samples=True) for sigma in (0, None))
    assert (untold.sigma, untold.samples) == (0, told.samples)
    result = sfftbench.transform(rough, k, "sfft3")
    assert result.sigma == pytest.approx(1e-6, rel=0.3) and set(result.frequencies) == set(tones[0])


def test_a_plan_checks_each_array_that_differs_from_the_last():
    plan, x = sfftbench.plan(4096, 1), np.ones(4096)
    for signal in (x, x, x.astype(np.int16), x.astype(">f8"), np.ones((4096, 2))[:, 0]):
        assert plan(signal).coefficients == pytest.approx([1])
    for bad in (x[:-1], x[:, None], x.astype(object), np.ma.masked_equal(x, 1)):
        with pytest.raises(sfftbench.InputError):
            plan(bad)
