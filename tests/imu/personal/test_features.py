from dataclasses import replace

import numpy as np
import pytest
from scipy import signal, stats

from fogcore.imu.personal.dataset import training_set
from fogcore.imu.personal.features import feature_keys, window_features, with_magnitudes
from fogcore.imu.personal.labels import (
    FOG,
    PRE_FOG,
    WALKING,
    labelled_freezes,
    sample_states,
    window_states,
    with_random_freezes,
)
from fogcore.imu.personal.windows import WindowStream
from fogcore.imu.read import read_recording
from fogcore.imu.recording import Recording


def named(row, gyroscope=False):
    return dict(zip(feature_keys(gyroscope), row, strict=True))


def labelled(labels, rate_hz=10.0):
    n = len(labels)
    return Recording(np.ones((n, 3), np.float32), rate_hz, np.ones(n, bool), "shank", labels=np.int8(labels))


def two_tones(rate_hz, duration_s=5):
    """1 g, a 2 Hz step of amplitude 0.4, and a 6 Hz tremble of amplitude 0.2, all along x."""
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    x = 1 + 0.4 * np.sin(2 * np.pi * 2 * time_s + 0.3) + 0.2 * np.sin(2 * np.pi * 6 * time_s + 0.9)
    return np.column_stack([x, np.zeros_like(x), np.zeros_like(x)])


def test_measures_agree_with_numpy_and_scipy():
    samples = np.random.default_rng(0).gamma(2.0, size=(320, 6))
    row = named(window_features(with_magnitudes(samples)[None], 64.0)[0], gyroscope=True)
    for channel, x in {
        "acc_y": samples[:, 1],
        "gyr_magnitude": np.linalg.norm(samples[:, 3:], axis=1),
    }.items():
        hz, psd = signal.periodogram(x, 64.0)
        hz = hz.round(6)
        stepping, trembling, kept = (hz >= 0.5) & (hz < 3), (hz >= 3) & (hz < 8), hz <= 20
        expected = {
            "zero_crossing_rate": np.count_nonzero(np.diff(np.sign(x - x.mean()))) / 5,
            "median": np.median(x),
            "iqr": stats.iqr(x),
            "peak_to_peak": np.ptp(x),
            "minimum": x.min(),
            "maximum": x.max(),
            "mean": x.mean(),
            "sd": x.std(),
            "variance": x.var(),
            "icv": 1 / stats.variation(x),
            "skewness": stats.skew(x),
            "kurtosis": stats.kurtosis(x),
            "spectral_energy": psd[kept].sum() * 0.2,
            "dominant_frequency": hz[psd[kept].argmax()],
            "peak_psd": psd[kept].max(),
            "locomotor_peak_frequency": hz[stepping][psd[stepping].argmax()],
            "freeze_peak_frequency": hz[trembling][psd[trembling].argmax()],
            "locomotor_power": psd[stepping].sum() * 0.2,
            "freeze_power": psd[trembling].sum() * 0.2,
            "freeze_index": psd[trembling].sum() / psd[stepping].sum(),
        }
        ours = {
            key.removeprefix(f"{channel}_"): value for key, value in row.items() if key.startswith(channel)
        }
        assert ours == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("rate_hz", [40, 51.2, 64, 128, 500, 1000])
def test_two_tones_give_their_known_powers_at_any_rate(rate_hz):
    row = named(WindowStream(rate_hz, gyroscope=False).push(two_tones(rate_hz, 10)).features[-1])
    assert row["acc_x_locomotor_power"] == pytest.approx(0.4**2 / 2, rel=0.01)
    assert row["acc_x_freeze_index"] == pytest.approx(0.25, rel=0.01)
    assert (row["acc_x_dominant_frequency"], row["acc_x_freeze_peak_frequency"]) == pytest.approx((2, 6))
    assert np.isfinite(list(row.values())).all()


def test_the_filter_is_a_third_order_butterworth_at_20_hz():
    samples = np.random.default_rng(1).normal(size=(1280, 3))
    filtered = signal.lfilter(*signal.butter(3, 20, fs=128), samples, axis=0)
    expected = window_features(with_magnitudes(filtered[-640:])[None], 128.0)[0]
    assert WindowStream(128.0, gyroscope=False).push(samples).features[-1] == pytest.approx(
        expected, rel=1e-4
    )


def test_no_window_spans_a_gap():
    samples = two_tones(50, 20)
    samples[400:410] = np.nan
    windows = WindowStream(50.0, gyroscope=False).push(samples)
    assert windows.end_s.tolist() == [*np.arange(5, 8.1, 0.5), *np.arange(13.5, 20.1, 0.5)]
    assert np.isfinite(windows.features).all()


def test_pre_fog_is_the_5_s_before_onset_but_never_an_earlier_freeze():
    states = sample_states(np.int8([0] * 7 + [1, 1, 0, 0, 1, -1, 0, 1]), rate_hz=1.0)
    assert states.tolist() == [WALKING] * 2 + [PRE_FOG] * 5 + [
        FOG,
        FOG,
        PRE_FOG,
        PRE_FOG,
        FOG,
        -1,
        PRE_FOG,
        FOG,
    ]


def test_a_window_takes_its_majority_and_a_tie_goes_to_the_first():
    recording = labelled([0] * 100 + [1] * 50 + [0] * 60 + [-1] * 10)
    end_s = np.array([7.5, 8.0, 12.5, 13.0, 17.5, 18.0, 21.5])
    assert window_states(recording, end_s).tolist() == [WALKING, PRE_FOG, PRE_FOG, FOG, FOG, WALKING, -1]


@pytest.mark.parametrize(("percent", "step_s"), [(10, 0.5), (20, 1.0), (50, 2.5)])
def test_windows_step_by_a_share_of_their_length(training, percent, step_s):
    assert set(np.diff(training_set([training], percent, gyroscope=False).stepped.end_s)) == {step_s}


def test_random_freezes_keep_their_lengths_and_stay_in_labelled_time(training):
    free = replace(training, labels=np.where(np.arange(len(training.valid)) < 1000, -1, 0).astype(np.int8))
    moved = with_random_freezes([training, free], np.random.default_rng(1))
    lengths = [
        sorted(round(e.duration_s, 3) for r in each for e in labelled_freezes(r))
        for each in (moved, [training])
    ]
    assert lengths[0] == lengths[1]
    assert (moved[1].labels[:1000] == -1).all()
    assert labelled_freezes(moved[1])


def test_published_windows_reproduce_the_papers_table_2(data):
    """Its patient 6 is this session, and the table counts the 80% that are trained on."""
    recording = read_recording(data / "imu/turning/IMU/SUB20_3.txt.gz")
    for percent, table in {10: (986, 173, 19), 20: (493, 86, 10), 50: (198, 34, 4)}.items():
        counts = training_set([recording], percent, gyroscope=False).dense.counts
        assert [0.8 * count for count in counts.values()] == pytest.approx(table, abs=1.3)
