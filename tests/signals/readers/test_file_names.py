import numpy as np
import pytest
import soundfile

from sfftbench.signals.readers import ReadOptions, read_signal


@pytest.mark.parametrize(
    ("name", "n", "rate", "center"),
    [
        ("g001_433.92M_250k.cu8", 32, 250e3, 433.92e6),
        ("g2_868.3MHz_1024ksps.cs16", 16, 1024e3, 868.3e6),
        ("gqrx_20310405_101112_433920000_250000_fc.raw", 8, 250e3, 433.92e6),
        ("sigdigger_20310405_101112Z_250000_433920000_float32_iq.raw", 8, 250e3, 433.92e6),
        ("HackRF-20310405_101112-433_92MHz-2MSps-1MHz.complex16s", 32, 2e6, 433.92e6),
        ("2031-04-05_10-11-12_6000000SPS_137100000Hz.cf32", 8, 6e6, 137.1e6),
        ("SDRSharp_20310405_101112Z_101100000Hz_IQ.wav", 4, 8000, 101.1e6),
        ("HDSDR_20310405_101112Z_7100kHz_RF.wav", 4, 8000, 7.1e6),
        ("SDRuno_20310405_101112Z_88110kHz.wav", 4, 8000, 88.11e6),
        ("baseband_100000000Hz_10-11-12_05-04-2031.wav", 4, 8000, 100e6),
        ("rec_250kHz_100MHz_20310405_101112.cf32", 8, None, 100e6),
        ("rec_sr_2MHz_cf_100MHz.cf32", 8, 2e6, 100e6),
        ("rec_fs2.4MHz_fc100MHz.cf32", 8, 2.4e6, 100e6),
        ("x_1M_samples_250ksps.cf32", 8, 250e3, None),
        ("cap_2_4Msps.cf32", 8, None, None),
        ("g001_433_92M_250k.cf32", 8, None, None),
        ("tone_1kHz_48k.cf32", 8, None, None),
        ("tone_1kHz.wav", 4, 8000, None),
        ("first_100k.complex", 8, None, None),
        ("run7.complex32u", 16, None, None),
    ],
)
def test_a_name_gives_the_format_the_rate_and_the_centre(tmp_path, name, n, rate, center):
    (path := tmp_path / name).write_bytes(bytes(64))
    if name.endswith(".wav"):
        soundfile.write(path, np.zeros((4, 2)), 8000)
    recording = read_signal(path, ReadOptions(iq=True))
    assert (recording.samples.n, recording.sample_rate, recording.center_hz) == (n, rate, center)
    given = read_signal(path, ReadOptions(iq=True, sample_rate="2.4M", center_hz="1.42 GHz"))
    assert (given.sample_rate, given.center_hz) == (2.4e6, 1.42e9)


@pytest.mark.parametrize(
    ("text", "hz"), [("250k", 250e3), ("48kHz", 48e3), ("1e6", 1e6), ("2 MS/s", 2e6), ("5mHz", 0.005)]
)
def test_rates_may_have_units(text, hz):
    assert ReadOptions(sample_rate=text).sample_rate == hz


@pytest.mark.parametrize("text", ["2.4m", "2.4mhz", "fast", "-1k", "0", "1e999k", "48k Hz Hz"])
def test_doubtful_rates_are_refused(text):
    with pytest.raises(ValueError, match=r"should be|write"):
        ReadOptions(sample_rate=text)
