import dataclasses
import math

import antropy
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from fogcore.errors import FogError
from fogcore.multimodal.clean import clean
from fogcore.multimodal.features.entropy import sample_entropy
from fogcore.multimodal.features.motion import motion_features
from fogcore.multimodal.features.muscle import muscle_features
from fogcore.multimodal.features.wavelets import RHYTHMS, rhythm_energy, wavelet_entropy
from fogcore.multimodal.recording import MultimodalRecording
from fogcore.multimodal.simulate import simulate_multimodal
from fogcore.multimodal.windows import windows_of
from tests.support.multimodal_features import looped_features

TIME_S = np.arange(10_000) / 500


def sine(hz, time_s=TIME_S):
    return np.sin(2 * np.pi * hz * time_s)


def amplitude(signal, hz):
    return 2 * abs(np.mean(signal[2000:8000] * np.exp(2j * np.pi * hz * TIME_S[2000:8000])))


def test_all_features_equal_a_loop_over_pywavelets_antropy_and_scipy():
    recording = clean(simulate_multimodal(duration_s=9, seed=2))
    windows = windows_of(recording)
    assert windows.values.shape == (21, 25 * 4 + 3 * 4 + 3 * 4)
    np.testing.assert_allclose(windows.values, looped_features(recording), rtol=2e-4)


@pytest.mark.parametrize("rate_hz", [128, 250, 500, 512, 1000])
@pytest.mark.parametrize(("hz", "rhythm"), list(zip((2, 6, 11, 22, 44), RHYTHMS, strict=True)))
def test_wavelet_levels_land_on_the_stated_bands_at_any_rate(rate_hz, hz, rhythm):
    energy = rhythm_energy(10 * sine(hz, np.arange(5 * rate_hz) / rate_hz), rate_hz, np.array([1.0]), 3.0)[0]
    assert energy[RHYTHMS.index(rhythm)] > 0.75 * energy.sum()
    # Cubic interpolation damps what has under four samples a cycle.
    assert energy.sum() == pytest.approx(50, rel=0.12 if hz < rate_hz / 4 else 0.25)


def test_wavelet_entropy_by_hand():
    energy = np.array([[1.0, 1, 1, 1, 1], [0, 7, 0, 0, 0], [2, 1, 1, 0, 0], [0, 0, 0, 0, 0]])
    np.testing.assert_allclose(wavelet_entropy(energy), [math.log(5), 0, 1.5 * math.log(2), 0])


def test_muscle_features_by_hand():
    signal = np.array([1, -2, -3, 4, 2, 2.0])
    assert muscle_features(signal, np.array([0, 1]), 5).tolist() == [[12 / 5, 2, 2, 13], [13 / 5, 1, 2, 10]]


def test_motion_features_of_two_sines():
    signal = 1 + 0.2 * sine(1) + 0.4 * sine(5)
    _, deviation, power, index = motion_features(signal, 500, np.array([0]), 1500)[0]
    assert (deviation, power, index) == pytest.approx((math.sqrt(0.1), 0.1, 4))


def test_sample_entropy_with_ties_and_of_a_constant():
    tied = np.random.default_rng(0).integers(0, 12, (3, 300)).astype(float)
    np.testing.assert_allclose(sample_entropy(tied), [antropy.sample_entropy(row) for row in tied])
    assert sample_entropy(np.ones((1, 100))).tolist() == [0]


def test_cleaning_keeps_and_removes_the_stated_bands():
    mixture = (3 + sum(sine(hz) for hz in (5, 30, 50, 80, 180))).astype(np.float32)[None]
    recording = MultimodalRecording(
        np.ones(len(TIME_S), bool),
        mixture,
        ("Cz",),
        emg=mixture,
        muscles=("left_ta",),
        acc_g=mixture.repeat(3, 0),
    )
    cleaned = clean(recording)
    kept = [
        [round(amplitude(signal, hz), 1) for hz in (5, 30, 50, 80, 180)]
        for signal in (cleaned.eeg_uv[0], cleaned.emg[0], cleaned.acc_g[0] / math.sqrt(3))
    ]
    assert kept == [[1, 1, 0, 1, 0], [0, 1, 0, 1, 1], [1, 0, 0, 0, 0]]


def test_mastoids_are_the_reference_and_not_channels():
    eeg = np.array([sine(10) + 3 * sine(20), 2 * sine(20), 4 * sine(20)], dtype=np.float32)
    cleaned = clean(MultimodalRecording(np.ones(len(TIME_S), bool), eeg, ("Cz", "TP9", "TP10")))
    assert cleaned.channels == ("Cz",)
    assert [amplitude(cleaned.eeg_uv[0], hz) for hz in (10, 20)] == pytest.approx([1, 0], abs=0.01)


def test_blinks_are_removed_where_there_is_an_eye_channel(short):
    time_s = np.arange(len(short.valid)) / 500
    blinks = sum(200 * np.exp(-(((time_s - at_s) / 0.1) ** 2)) for at_s in range(2, 44, 3)).astype(np.float32)
    reach = np.array(
        [{"Fp": 1.0, "F3": 0.4, "F4": 0.4, "Fz": 0.4}.get(name[:2], 0.1) for name in short.channels]
    )
    blinking = dataclasses.replace(short, eeg_uv=short.eeg_uv + np.outer(reach, blinks).astype(np.float32))
    truth = clean(short).eeg_uv[0]
    without, with_eye = (clean(dataclasses.replace(blinking, eog_uv=eog)) for eog in (None, blinks[None]))
    assert np.std(with_eye.eeg_uv[0] - truth) < 0.3 * np.std(without.eeg_uv[0] - truth)
    assert "no eye channel" in without.notes[-1]


def test_how_the_sensor_is_worn_and_the_amplifiers_gain_do_not_matter(short):
    turned = Rotation.from_euler("xyz", [170, 40, 75], degrees=True).as_matrix().astype(np.float32)
    other = dataclasses.replace(
        short, acc_g=turned @ short.acc_g, emg=short.emg / 1000, eeg_uv=3 * short.eeg_uv
    )
    first, second = windows_of(clean(short)), windows_of(clean(other))
    smooth = [key for key in first.keys if not key.endswith((".zc", ".ssc"))]
    np.testing.assert_allclose(first.encoded(smooth), second.encoded(smooth), atol=0.01)


def test_labels_follow_the_share_of_freezing_and_no_window_touches_a_gap():
    labels, valid = np.zeros(len(TIME_S), np.int8), np.ones(len(TIME_S), bool)
    labels[1500:3000], labels[9900:], valid[6000] = 1, -1, False
    windows = windows_of(MultimodalRecording(valid, emg=sine(40)[None], muscles=("left_ta",), labels=labels))
    assert windows.start_s[windows.freezing()].tolist() == [2.4, 2.7, 3.0, 3.3, 3.6]
    assert windows.start_s[windows.freezing(1.0)].tolist() == [3.0]
    assert windows.freezing(0.5).sum() == 11
    assert not ((windows.start_s > 9) & (windows.start_s <= 12)).any()
    assert windows.labelled.all()
    labels[9899] = -1
    unrated = windows_of(MultimodalRecording(valid, emg=sine(40)[None], muscles=("left_ta",), labels=labels))
    assert unrated.start_s[~unrated.labelled].tolist() == [16.8]
    with pytest.raises(FogError, match="threshold"):
        windows.freezing(0)
