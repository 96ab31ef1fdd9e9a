import io
import json
import pickle
import struct
import tarfile
import tracemalloc
import wave
import zipfile

import numpy as np
import pytest
import scipy.io
import scipy.io.wavfile
import soundfile

from sfftbench.contract.errors import InputError
from sfftbench.signals.readers import ReadOptions, read_signal
from support import synthesize

N, RATE = 512, 8000
FREQUENCIES = [3, 100, 411]
# Multiples of 1/128, which every signed format stores exactly.
X = np.round(128 * synthesize(N, FREQUENCIES, [0.3, 0.2j, -0.25])) / 128
PARTS = X.view(float).reshape(N, 2)


def read(path, **options):
    return read_signal(path, ReadOptions(**options))


def write_sigmf(path, data, datatype, captures=(), annotations=(), **fields):
    recording = {f"core:{key}": value for key, value in dict(fields, datatype=datatype).items()}
    metadata = {
        "global": recording | {"core:sample_rate": RATE},
        "captures": captures,
        "annotations": annotations,
    }
    path.with_suffix(".sigmf-meta").write_text(json.dumps(metadata))
    path.with_suffix(".sigmf-data").write_bytes(bytes(data))


def write_sigmf_archive(path):
    write_sigmf(path, PARTS.astype("<f4"), "cf32_le")
    with tarfile.open(path, "w") as archive:
        for suffix in (".sigmf-meta", ".sigmf-data"):
            archive.add(path.with_suffix(suffix), f"capture/capture{suffix}")


def write_mat73(path):
    h5py = pytest.importorskip("h5py")
    with h5py.File(path, "w", userblock_size=512) as file:
        file["x"] = X.view([("real", float), ("imag", float)]).reshape(1, N)
        file["Fs"] = [[float(RATE)]]
        for name in file:
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def write_wav24(path):
    with wave.open(str(path), "wb") as sound:
        sound.setparams((2, 3, RATE, N, "NONE", ""))
        sound.writeframes((PARTS * 2**23).astype("<i4").view("u1").reshape(-1, 4)[:, :3].tobytes())


def write_lines(spelling):
    return lambda path: path.write_text("".join(spelling.format(z.real, z.imag) + "\n" for z in X))


def audio(subtype, **more):
    return lambda path: soundfile.write(path, PARTS, RATE, subtype, **more)


# A file's name, how to write it, whether it needs `iq`, and the rate that it carries.
FILES = {
    "x.npy": (lambda p: np.save(p, X), False, None),
    "big-endian.npy": (lambda p: np.save(p, X.astype(">c8")[None]), False, None),
    "columns.npy": (lambda p: np.save(p, PARTS), True, None),
    "rows.npy": (lambda p: np.save(p, PARTS.T.copy()), True, None),
    "fortran.npy": (lambda p: np.save(p, np.asfortranarray(PARTS)), True, None),
    "x.npz": (lambda p: np.savez(p, x=X, fs=RATE, note="a tone"), False, RATE),
    "packed.npz": (lambda p: np.savez_compressed(p, PARTS.T), True, None),
    "x.mat": (lambda p: scipy.io.savemat(p, {"x": X, "Fs": RATE, "note": "a tone"}), False, RATE),
    "packed.mat": (lambda p: scipy.io.savemat(p, {"x": PARTS}, do_compression=True), True, None),
    "v4.mat": (lambda p: scipy.io.savemat(p, {"x": X}, format="4"), False, None),
    "v73.mat": (write_mat73, False, RATE),
    "8.wav": (lambda p: scipy.io.wavfile.write(p, RATE, (PARTS * 128 + 128).astype("u1")), True, RATE),
    "16.WAV": (lambda p: scipy.io.wavfile.write(p, RATE, (PARTS * 2**15).astype("i2")), True, RATE),
    "24.wav": (write_wav24, True, RATE),
    "32.wav": (lambda p: scipy.io.wavfile.write(p, RATE, (PARTS * 2**31).astype("i4")), True, RATE),
    "float.wav": (lambda p: scipy.io.wavfile.write(p, RATE, PARTS.astype("f4")), True, RATE),
    "rifx.wav": (audio("DOUBLE", endian="BIG"), True, RATE),
    "rf64.wav": (audio("PCM_16", format="RF64"), True, RATE),
    "16.flac": (audio("PCM_16"), True, RATE),
    "24.flac": (audio("PCM_24"), True, RATE),
    "x.sigmf-meta": (lambda p: write_sigmf(p, PARTS.astype("<f4"), "cf32_le"), False, RATE),
    "x.sigmf-data": (lambda p: write_sigmf(p, (PARTS * 2**15).astype(">i2"), "ci16_be"), False, RATE),
    "real.sigmf-meta": (lambda p: write_sigmf(p, PARTS, "rf64_le", num_channels=2), True, RATE),
    "x.sigmf": (write_sigmf_archive, False, RATE),
    "x.cf32": (PARTS.astype("<f4").tofile, False, None),
    "x.cf64": (PARTS.astype("<f8").tofile, False, None),
    "x.cs16": ((PARTS * 2**15).astype("<i2").tofile, False, None),
    "x.cs8": ((PARTS * 128).astype("i1").tofile, False, None),
    "x.cu8": (np.round(PARTS * 127.5 + 127.5).astype("u1").tofile, False, None),
    "numpy.txt": (lambda p: np.savetxt(p, X), False, None),
    "columns.txt": (lambda p: np.savetxt(p, PARTS), False, None),
    "columns.csv": (write_lines("{},{}"), False, None),
    "j.txt": (write_lines("{}{:+}j"), False, None),
    "i.dat": (write_lines("{}{:+}i"), False, None),
    "pairs.txt": (write_lines("({},{})"), False, None),
}
BINARY = [name for name in FILES if not name.endswith((".txt", ".csv", ".dat"))]


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_samples_and_tones(tmp_path, name):
    write, iq, rate = FILES[name]
    write(path := tmp_path / name)
    recording = read(path, iq=iq)
    samples = recording.whole()
    assert (samples.dtype, samples.flags.c_contiguous, recording.sample_rate) == (complex, True, rate)
    np.testing.assert_allclose(samples, X, 0, 1 / 128 if name == "x.cu8" else 0)
    assert sorted(np.argsort(-abs(np.fft.fft(samples)))[:3]) == FREQUENCIES

    part = read(path, iq=iq, offset=37, length=200, sample_rate=1e6)
    np.testing.assert_array_equal(part.whole(), samples[37:237])
    assert part.sample_rate == 1e6
    with pytest.raises(InputError, match=r"only 500 after offset 12.*--length"):
        read(path, iq=iq, offset=12, length=501)
    with pytest.raises(InputError, match=r"past the end of its 512 samples.*--offset"):
        read(path, iq=iq, offset=N)


@pytest.mark.parametrize("name", BINARY)
def test_a_truncated_file_is_refused_even_if_the_part_asked_for_is_there(tmp_path, name):
    write, iq, _ = FILES[name]
    write(path := tmp_path / name)
    cut = path.with_suffix(".sigmf-data") if name.endswith("-meta") else path
    data = cut.read_bytes()
    is_wav = name.lower().endswith(".wav")  # which is read as far as it goes
    for size in (21,) if is_wav else (len(data) // 4 * 2 + 1, 21):
        cut.write_bytes(data[:size])
        with pytest.raises(InputError, match=rf"{path.stem}.*truncated"):
            read(path, iq=iq, length=1)


def test_sigmf_cut_between_samples_is_told_from_its_annotations(tmp_path, caplog):
    annotation = {"core:sample_start": 500, "core:sample_count": 20}
    write_sigmf(path := tmp_path / "x.sigmf-meta", X, "cf64_le", annotations=[annotation])
    np.testing.assert_array_equal(read(path).whole(), X)
    assert "describes 520 samples, but it holds 512" in caplog.text


def write_captures(path, key, values):
    captures = [{"core:sample_start": 100 * i, f"core:{key}": value} for i, value in enumerate(values)]
    captures = [{key: value for key, value in capture.items() if value is not None} for capture in captures]
    write_sigmf(path, (PARTS * 2**15).astype("<i2"), "ci16_le", captures, annotations=None)


@pytest.mark.parametrize(
    ("key", "values", "lost"),
    [
        ("global_index", (7, 107), 0),
        ("global_index", (7, 157), 50),
        ("global_index", (None, 130), 30),
        ("global_index", (None, 100), 0),
        ("global_index", ("first", None), 0),
        ("datetime", ("2031-04-05T10:00:00Z", "2031-04-05T10:00:00.5Z"), 0),
        ("datetime", ("noon", "later"), 0),
    ],
)
def test_sigmf_samples_lost_between_captures_are_gaps(tmp_path, caplog, key, values, lost):
    write_captures(path := tmp_path / "x.sigmf-meta", key, values)
    samples = read_signal(path, ReadOptions(offset=10), gaps=True).samples.read()
    np.testing.assert_array_equal(samples, np.r_[X[10:100], np.full(lost, np.nan), X[100:]])
    np.testing.assert_array_equal(read(path, offset=100).whole(), X[100:])
    np.testing.assert_array_equal(read(path, consecutive=True).whole(), X)
    assert not caplog.text
    if lost:
        with pytest.raises(InputError, match=r"missing before sample 100.*sfftbench tones"):
            read(path)


@pytest.mark.parametrize(
    ("key", "values"),
    [("global_index", (0, 2**60)), ("datetime", ("2031-04-05T10:00:00Z", "2031-04-05T10:10:00Z"))],
)
def test_sigmf_captures_far_apart_are_refused(tmp_path, key, values):
    write_captures(path := tmp_path / "x.sigmf-meta", key, values)
    with pytest.raises(InputError, match=r"missing before sample 100.*over half"):
        read_signal(path, ReadOptions(), gaps=True)


def test_sigmf_headers_between_captures_are_skipped(tmp_path):
    captures = [{"core:sample_start": start, "core:header_bytes": 3} for start in (0, 100)]
    data = b"abc" + bytes(X[:100]) + b"abc" + bytes(X[100:]) + b"z"
    write_sigmf(path := tmp_path / "x.sigmf-meta", data, "cf64_le", captures, trailing_bytes=1)
    np.testing.assert_array_equal(read(path, offset=50).whole(), X[50:])


@pytest.mark.parametrize(
    ("metadata", "message"),
    [
        ('{"global": {"core:datatype": "cf32"}}', "'cf32' is not a SigMF type"),
        ('{"global": {}}', "core:datatype: Field required"),
        ('{"global":\n{', "line 2"),
    ],
)
def test_bad_sigmf_metadata_is_named(tmp_path, metadata, message):
    write_sigmf(path := tmp_path / "x.sigmf-meta", X, "cf64_le")
    path.write_text(metadata)
    with pytest.raises(InputError, match=message):
        read(path)


@pytest.mark.parametrize("size", [0xFFFFFFFF, 0x7FFFF000])
def test_a_wav_written_to_a_pipe_has_no_size_and_is_read_to_its_end(tmp_path, size):
    FILES["16.WAV"][0](path := tmp_path / "x.wav")
    data = path.read_bytes()
    path.write_bytes(data[:40] + struct.pack("<I", size) + data[44:])
    np.testing.assert_array_equal(read(path, iq=True).whole(), X)


def test_channels_are_chosen_and_never_guessed(tmp_path):
    soundfile.write(path := tmp_path / "x.wav", np.c_[np.zeros(N), PARTS], RATE)
    np.testing.assert_array_equal(read(path, channel=2).whole(), X.imag)
    np.testing.assert_array_equal(read(path, channel=1, iq=True).whole(), X)
    for options, message in [
        ({}, r"3 channels.*--channel \(signal.channel in a config\).*--iq"),
        ({"iq": True}, "3 channels"),
        ({"channel": 3}, "no channel 3"),
        ({"channel": 2, "iq": True}, "two channels"),
        ({"variable": "x"}, "--variable.*this one is wav"),
    ]:
        with pytest.raises(InputError, match=message):
            read(path, **options)


@pytest.mark.parametrize("name", ["x.npz", "x.mat"])
def test_variables_are_chosen_and_never_guessed(tmp_path, name):
    path, variables = tmp_path / name, {"t": np.arange(N), "x": X}
    np.savez(path, **variables) if name == "x.npz" else scipy.io.savemat(path, variables)
    np.testing.assert_array_equal(read(path, variable="x").whole(), X)
    with pytest.raises(InputError, match=r"\(t, x\).*--variable"):
        read(path)
    with pytest.raises(InputError, match=r"no variable 'y'.*t, x"):
        read(path, variable="y")


@pytest.mark.parametrize("save", [np.save, np.savez, lambda stream, array: pickle.dump(array, stream)])
@pytest.mark.parametrize("name", ["x.npy", "x.npz"])
def test_nothing_is_unpickled(tmp_path, save, name):
    class LeavesATrace:
        def __reduce__(self):
            return (tmp_path / "trace").touch, ()

    save(stream := io.BytesIO(), np.array([LeavesATrace(), 1], object))
    (tmp_path / name).write_bytes(stream.getvalue())
    with pytest.raises(InputError, match=r"never unpickled|numpy\.save"):
        read(tmp_path / name)
    assert not (tmp_path / "trace").exists()


def test_a_sample_that_is_not_finite_is_placed(tmp_path):
    np.save(path := tmp_path / "x.npy", np.r_[np.zeros(300_000, "f2"), np.float16("nan"), np.float16("inf")])
    with pytest.raises(InputError, match=r"sample 300000 .* is NaN"):
        read(path, offset=5).checked()
    with pytest.raises(InputError, match=r"sample 300001 .* is infinite"):
        read(path, offset=300_001).checked()


def test_a_huge_file_is_refused_by_name_and_can_be_read_in_part(tmp_path, monkeypatch):
    with (path := tmp_path / "x.bin").open("wb") as stream:
        stream.seek(2**29)  # a hole, which takes no room on disk
        stream.write(bytes([64, 192]))
    tracemalloc.start()
    assert read(path, format="cs8", offset=2**28).whole().tolist() == [0.5 - 0.5j]
    with pytest.raises(InputError, match=r"limit of 2\^28.*--length"):
        read(path, format="cs8").whole()
    monkeypatch.setattr("sfftbench.signals.limits.free_memory", lambda: 2**30)
    with pytest.raises(InputError, match=r"2,048 MiB.*1,024 MiB of memory.*--length"):
        read(path, format="cs8", length=2**27).whole()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**24


def test_files_that_are_no_signal(tmp_path):
    (tmp_path / "empty.wav").touch()
    PARTS.tofile(tmp_path / "x.bin")
    np.save(tmp_path / "cube.npy", np.ones((2, 2, 2)))
    np.save(tmp_path / "none.npy", np.ones(0))
    scipy.io.savemat(tmp_path / "cell.mat", {"s": np.array([X[:2], "a"], object)})
    for name, message in [
        ("missing.npy", "no such file"),
        (".", "folder"),
        ("empty.wav", "empty"),
        ("x.bin", r"binary.*--format"),
        ("cube.npy", "shape"),
        ("none.npy", "no samples"),
        ("cell.mat", "class cell"),
    ]:
        with pytest.raises(InputError, match=message):
            read(tmp_path / name)


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize("transpose", [False, True])
def test_a_long_complex_matrix_in_a_mat_file(tmp_path, compress, transpose):
    x = np.random.default_rng(0).integers(-9, 9, (140_000, 4)).astype("f4").view("c8")
    scipy.io.savemat(path := tmp_path / "x.mat", {"x": x.T if transpose else x}, do_compression=compress)
    np.testing.assert_array_equal(read(path, channel=1, offset=7).whole(), x[7:, 1])


def test_damage_to_any_byte_of_a_mat_header_is_an_input_error_or_harmless(tmp_path):
    scipy.io.savemat(path := tmp_path / "x.mat", {"x": X[:4]})
    data, refused = path.read_bytes(), 0
    for position in range(124, 184):
        path.write_bytes(data[:position] + b"\xe7" + data[position + 1 :])
        try:
            assert len(read(path).whole()) == 4
        except InputError:
            refused += 1
    assert refused


def test_sigmf_is_not_read_across_a_retune(tmp_path):
    tunings = [(0, 100e6), (100, 100e6), (300, 100.2e6), (5000, 1e6)]  # the last lies past the end
    captures = [{"core:sample_start": start, "core:frequency": hz} for start, hz in tunings]
    write_sigmf(path := tmp_path / "x.sigmf-meta", X, "cf64_le", captures)
    with pytest.raises(InputError, match=r"retuned at sample 300.*--length .* to 300.*--offset .* to 300"):
        read(path)
    assert (read(path, length=300).center_hz, read(path, offset=300).center_hz) == (100e6, 100.2e6)


@pytest.mark.parametrize("packing", ["", ".gz", ".xz", ".zip"])
def test_sigmf_archives_with_a_named_dataset_and_the_twins_of_macos(tmp_path, packing):
    write_sigmf(meta := tmp_path / "x.sigmf-meta", X, "cf64_le", dataset="a.dat")
    members = {"a/._a.sigmf-meta": meta, "a/a.sigmf-meta": meta, "a/a.dat": meta.with_suffix(".sigmf-data")}
    path, is_zip = tmp_path / f"a.sigmf{packing}", packing == ".zip"
    with zipfile.ZipFile(path, "w") if is_zip else tarfile.open(path, f"w:{packing[1:]}") as archive:
        for name, file in members.items():
            (archive.write if is_zip else archive.add)(file, name)
    samples = read(path, offset=3).samples
    np.testing.assert_array_equal(samples.read(), X[3:])
    assert (samples.mapping is None) == bool(packing)


@pytest.mark.parametrize("compress", [False, True])
def test_fields_of_structs_with_the_rate_beside_them(tmp_path, compress):
    rig = {"note": "", "accel": X.real, "rate": 25, "sr": RATE, "probe": {"x": X, "fs": 2 * RATE}}
    scipy.io.savemat(path := tmp_path / "x.mat", {"rig": rig}, do_compression=compress)
    with pytest.raises(InputError, match=r"\(rig.accel, rig.probe.x\).*--variable"):
        read(path)
    for variable, samples, rate in [("rig.accel", X.real, RATE), ("rig.probe.x", X, 2 * RATE)]:
        recording = read(path, variable=variable)
        np.testing.assert_array_equal(recording.whole(), samples)
        assert recording.sample_rate == rate


def test_fields_of_structs_in_version_73(tmp_path):
    write_mat73(path := tmp_path / "x.mat")
    with pytest.importorskip("h5py").File(path, "r+") as file:
        file.create_group("rig").attrs["MATLAB_class"] = np.bytes_("struct")
        file.move("x", "rig/x")
    recording = read(path)
    np.testing.assert_array_equal(recording.whole(), X)
    assert "variable rig.x" in recording.description and recording.sample_rate == RATE
