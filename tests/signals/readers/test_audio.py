import struct
from unittest.mock import Mock

import numpy as np
import pytest
import soundfile

from sfftbench.contract.errors import InputError
from sfftbench.signals.readers import ReadOptions, read_signal

N, RATE = 6000, 8000
X = np.round(64 * np.cos(np.arange(N)[:, None] * [0.3, 0.7] + 1)) / 128
PCM = (X * 2**15).astype("<i2").tobytes()
KINDS = [
    *(("WAV", subtype) for subtype in ("PCM_U8", "PCM_24", "DOUBLE", "ULAW", "IMA_ADPCM", "GSM610")),
    *((name, "PCM_24") for name in ("WAVEX", "W64", "RF64", "AIFF", "AU", "CAF", "NIST", "PAF", "FLAC")),
    *(("AIFF", "FLOAT"), ("AU", "PCM_S8"), ("CAF", "ALAC_16"), ("VOC", "PCM_16"), ("IRCAM", "PCM_32")),
    *(("OGG", "VORBIS"), ("OGG", "OPUS"), ("MP3", "MPEG_LAYER_III")),
]


def read(path, **options):
    return read_signal(path, ReadOptions(**options))


def chunk(name, body, size=None):
    return name + struct.pack("<I", len(body) if size is None else size) + body


def wav(size=None, before=b"", after=b""):
    layout = chunk(b"fmt ", struct.pack("<HHIIHH", 1, 2, RATE, 4 * RATE, 4, 16))
    body = b"WAVE" + layout + before + chunk(b"data", PCM, size)
    return chunk(b"RIFF", body, None if size is None else min(size + 36, 2**32 - 1)) + after


@pytest.mark.parametrize(("kind", "subtype"), KINDS)
def test_whatever_libsndfile_writes_is_read_as_it_reads_it(tmp_path, kind, subtype):
    path = tmp_path / ("x.mp3" if kind == "MP3" else "nameless")
    soundfile.write(path, X[:, :1] if subtype == "GSM610" else X, RATE, subtype, format=kind)
    expected = soundfile.read(path, always_2d=True, frames=soundfile.info(path).frames)[0]
    recording = read(path, channel=expected.shape[1] - 1, offset=1500)
    assert (recording.sample_rate, recording.samples.real) == (RATE, True)
    np.testing.assert_allclose(recording.whole(), expected[1500:, -1], 0, 1e-6 * (kind in ("OGG", "MP3")))


@pytest.mark.parametrize("kind", ["AIFF", "AU", "CAF", "FLAC"])
def test_cut_audio_is_refused(tmp_path, kind):
    noise = np.random.default_rng(0).uniform(-0.5, 0.5, 8 * N)
    soundfile.write(path := tmp_path / "x", noise, RATE, format=kind)
    path.write_bytes(path.read_bytes()[:-2000])
    with pytest.raises(InputError, match="truncated"):
        read(path, format="audio")


@pytest.mark.parametrize("kind", ["WAV", "W64", "RF64"])
def test_a_cut_wav_is_read_as_far_as_it_goes(tmp_path, caplog, kind):
    soundfile.write(path := tmp_path / "x", X, RATE, format=kind)
    path.write_bytes(path.read_bytes()[:-2001])
    np.testing.assert_array_equal(read(path, channel=1).whole(), X[:-501, 1])
    assert "truncated" in caplog.text


@pytest.mark.parametrize(
    "pack",
    [lambda words: words, lambda words: words & 0xFFFFFF, lambda words: words << 8],
    ids=["low, with the sign", "low, with zeros", "high"],
)
def test_24_bits_in_four_bytes(tmp_path, monkeypatch, pack):
    words = np.random.default_rng(0).integers(-(2**23), 2**23, (N, 2), "i4")
    words[: N // 2] = 0
    layout = chunk(b"fmt ", struct.pack("<HHIIHH", 1, 2, RATE, 8 * RATE, 8, 24))
    body = b"WAVE" + layout + chunk(b"data", pack(words).astype("<i4").tobytes())
    (path := tmp_path / "x.wav").write_bytes(chunk(b"RIFF", body))
    np.testing.assert_array_equal(read(path, iq=True).whole(), (words / 2**23).view(complex)[:, 0])
    monkeypatch.setattr("mmap.mmap", Mock(side_effect=OSError(19, "No such device")))
    np.testing.assert_array_equal(read(path, channel=1, offset=7).whole(), words[7:, 1] / 2**23)


def test_cut_ogg_is_warned_of(tmp_path, caplog):
    soundfile.write(path := tmp_path / "x.ogg", np.random.default_rng(0).uniform(-0.5, 0.5, 8 * N), RATE)
    assert (read(path).samples.n, caplog.text) == (8 * N, "")
    path.write_bytes(path.read_bytes()[:-2000])
    assert read(path).samples.n < 8 * N
    assert "truncated" in caplog.text


def test_flac_behind_an_id3_tag(tmp_path):
    soundfile.write(path := tmp_path / "x.flac", X, RATE)
    path.write_bytes(b"ID3\3\0\0\0\0\0\x0a" + bytes(10) + path.read_bytes())
    np.testing.assert_array_equal(read(path, channel=1).whole(), X[:, 1])


@pytest.mark.parametrize(
    ("data", "is_stale"),
    [
        (wav(size=0), True),
        (wav(size=160), True),
        (wav(size=0x7FFF0000, after=chunk(b"LIST", b"INFO")), False),
        (wav(after=chunk(b"LIST", b"INFOabc") + b"\0" + chunk(b"id3 ", bytes(20))), False),
        (wav(after=b"TAG" + bytes(range(125))), False),
        (wav(after=bytes(468)), False),
    ],
    ids=["never noted", "noted early", "streamed", "chunks", "a tag", "padding"],
)
def test_a_wav_is_read_to_the_end_of_its_samples(tmp_path, caplog, data, is_stale):
    (path := tmp_path / "x.wav").write_bytes(data)
    np.testing.assert_array_equal(read(path, channel=0).whole(), X[:, 0])
    assert ("more follow" in caplog.text) == is_stale


def test_a_size_that_wrapped_at_4_gib(tmp_path):
    with (path := tmp_path / "x.wav").open("wb") as stream:
        stream.write(wav()[:44])
        stream.seek(44 + 2**32)  # a hole, which takes no room on disk
        stream.write(PCM + chunk(b"cue ", bytes(4)))
    np.testing.assert_array_equal(read(path, channel=1, offset=2**30).whole(), X[:, 1])


@pytest.mark.parametrize(
    "body",
    [
        bytes(32) + struct.pack("<I", 7_100_000) + bytes(128),
        '<?xml version="1.0"?><Definition RadioCenterFreq="7100000"/>'.encode("utf-16-le"),
    ],
)
def test_the_centre_of_an_auxi_chunk_is_for_i_and_q_alone(tmp_path, body):
    (path := tmp_path / "x.wav").write_bytes(wav(before=chunk(b"auxi", body)))
    assert (read(path, iq=True).center_hz, read(path, channel=0).center_hz) == (7.1e6, None)


def test_damage_to_any_byte_of_a_wav_header_is_an_input_error_or_gives_samples(tmp_path):
    data, refused = wav(), 0
    for position in range(44):
        for byte in (b"\0", b"\xe7"):
            (path := tmp_path / f"{position}{byte.hex()}.wav").write_bytes(
                data[:position] + byte + data[position + 1 :]
            )
            try:
                assert read(path, channel=0).whole().size
            except InputError:
                refused += 1
    assert refused


@pytest.mark.parametrize(
    "after",
    [
        chunk(b"LIST", bytes(60), 40),
        chunk(b"LIST", b"INFO") + bytes(100),
        b"Made with Recorder 1.0\r\n",
        bytes(20000),
    ],
    ids=["wrong size", "padded chunk", "note", "padding"],
)
def test_what_follows_a_true_size_is_no_samples(tmp_path, caplog, after):
    (path := tmp_path / "x.wav").write_bytes(wav(after=after))
    np.testing.assert_array_equal(read(path, channel=0).whole(), X[:, 0])
    assert not caplog.text


def test_chunks_at_the_end_of_a_stale_wav_are_no_samples(tmp_path):
    (path := tmp_path / "x.wav").write_bytes(
        wav(0, after=chunk(b"cue ", bytes(28)) + chunk(b"id3 ", b"ID3x"))
    )
    np.testing.assert_array_equal(read(path, channel=0).whole(), X[:, 0])
