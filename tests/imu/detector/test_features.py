import numpy as np
import pytest
from scipy.signal import periodogram

from fogcore.imu.detector.decision import Decision, movement_g
from fogcore.imu.detector.features import NOISE_FLOOR_G2, feature_names, frame_features
from fogcore.imu.detector.model import bundled_detector
from fogcore.imu.detector.network import CONTEXT_FRAMES
from fogcore.imu.detector.spectra import RATE_HZ, hann, spectra


def test_tones_land_in_their_band_and_direction():
    time_s = np.arange(20 * RATE_HZ) / RATE_HZ
    up, ahead = np.array([0.6, 0, 0.8]), np.array([0, 1.0, 0])
    acc_g = np.outer(1 + 0.2 * np.sin(2 * np.pi * 2 * time_s), up)
    acc_g += np.outer(0.1 * np.sin(2 * np.pi * 6 * time_s), ahead)
    features = frame_features(acc_g)
    middle = dict(zip(feature_names(), features[20], strict=True))
    assert 10 ** middle["vertical_walking_power"] == pytest.approx(0.2**2 / 2, rel=0.01)
    assert 10 ** middle["horizontal_trembling_power"] == pytest.approx(0.1**2 / 2, rel=0.01)
    assert 10 ** middle["vertical_trembling_power"] < 1.2 * NOISE_FLOOR_G2
    assert 10 ** middle["mean_frequency/vertical"] == pytest.approx(2, rel=0.02)
    assert middle["step_regularity"] > 0.9
    assert movement_g(features)[20] == pytest.approx(np.sqrt(0.025), rel=0.01)


def test_spectra_agree_with_scipy():
    acc_g = np.random.default_rng(0).normal(size=(400, 3)).astype(np.float32)
    ours = spectra(acc_g, np.tile(np.float32([1, 0, 0]), (20, 1)), window_s=4.0, resolution_hz=0.2)
    _, density = periodogram(acc_g[130:290, 0], RATE_HZ, hann(4.0), nfft=200)
    assert ours.vertical[10, 9:] == pytest.approx(0.2 * density[10:76], rel=0.02, abs=1e-5)


@pytest.mark.parametrize("value", [0.0, 1.0, 16.0])
def test_a_constant_signal_gives_finite_features(value):
    assert np.isfinite(frame_features(np.full((120, 3), value))).all()


def test_the_shortcut_for_one_frame_equals_the_whole_network():
    detector = bundled_detector("shank")
    noise = np.random.default_rng(0).normal(0, 0.2, size=(2 * CONTEXT_FRAMES + 1, len(feature_names())))
    features, network = detector.familiarity.mean + noise, detector.networks[0]
    central = network.central_log_odds(network.project(features)[:, None])
    assert central[0] == pytest.approx(network.log_odds(features)[CONTEXT_FRAMES], abs=1e-6)


def test_calls_are_bridged_and_dropped_but_never_joined_across_a_gap():
    p_fog = np.array([0.9, 0.1, 0.9, 0.1, 0.1, 0.9, 0.1, 0.1, 0.9, 0.9, 0.1, 0.9])
    time_s = np.append(np.arange(11) * 0.5, 60)
    frozen = Decision(bridge_s=0.5, shortest_s=1.0).frozen(p_fog, time_s)
    assert frozen.astype(int).tolist() == [1, 1, 1, 0, 0, 0, 0, 0, 1, 1, 0, 0]
