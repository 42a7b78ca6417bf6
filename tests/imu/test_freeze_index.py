import numpy as np
import pytest
from freezing.freezeindex import compute_multitaper_fi

from fogcore.imu.freeze_index import freeze_index
from fogcore.imu.read import read_recording
from fogcore.signal.resampling import resample


@pytest.mark.parametrize("rate_hz", [40, 99.97, 1000])
def test_two_tones_give_their_power_ratio(rate_hz):
    time_s = np.arange(round(30 * rate_hz)) / rate_hz
    signal = 1 + 0.1 * np.sin(2 * np.pi * 1.7 * time_s) + 0.3 * np.sin(2 * np.pi * 5.5 * time_s)
    index = freeze_index(signal, rate_hz)
    assert len(index) == 60
    assert index[8:-8] == pytest.approx(np.log(100 * 9), abs=0.02)


def test_a_constant_signal_gives_a_number():
    assert np.isfinite(freeze_index(np.ones(500), 100)).all()


@pytest.mark.slow
def test_it_agrees_with_the_freeze_index_package(data):
    recording = read_recording(data / "imu/turning/IMU/SUB27_1.txt.gz")
    vertical, rate_hz = recording.acc_g[: 60 * 128, 2].astype(float), 128
    step_s = (5 * rate_hz + 1) // 32 / rate_hz
    theirs = compute_multitaper_fi(vertical, rate_hz)[1]
    their_time_s = step_s * np.arange(1, len(theirs) + 1)
    ours = freeze_index(vertical, rate_hz, step_s)
    ours = np.interp(their_time_s, step_s * (np.arange(len(ours)) + 0.5), ours)
    inner = (their_time_s > 4) & (their_time_s < 56)
    assert np.ptp(theirs[inner]) > 2
    assert np.abs(ours - theirs)[inner].mean() < 0.04
    assert np.corrcoef(ours[inner], theirs[inner])[0, 1] > 0.998


def test_resampling_keeps_time_at_an_odd_rate_and_removes_what_would_alias():
    time_s = np.arange(100_000) / 99.97
    signal = np.sin(2 * np.pi * 5 * time_s) + np.sin(2 * np.pi * 35 * time_s)
    slow = resample(signal, 99.97, 40, 39_000, start_s=2)
    assert slow == pytest.approx(np.sin(2 * np.pi * 5 * (2 + np.arange(39_000) / 40)), abs=0.002)
