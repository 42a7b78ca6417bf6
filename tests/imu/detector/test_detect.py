import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from fogcore.core import storage
from fogcore.errors import FogError
from fogcore.imu.detection import FOG, REST, WALKING, detect
from fogcore.imu.detector import blocks
from fogcore.imu.detector.model import bundled_detector
from fogcore.imu.read import read_recording
from fogcore.imu.recording import SITES, Recording
from fogcore.imu.simulate import simulate_recording
from fogcore.learning.metrics import auroc
from fogcore.learning.model_files import bundled_path, load_model
from fogcore.signal.episodes import compare_episodes, episodes_of
from fogcore.signal.resampling import resample


def recording_of(acc_g, rate_hz=100, site="shank", gyr_dps=None):
    return Recording(acc_g.astype(np.float32), rate_hz, np.ones(len(acc_g), dtype=bool), site, gyr_dps)


@pytest.mark.parametrize("site", SITES)
def test_it_finds_a_simulated_freezers_episodes_and_none_of_a_non_freezer(site):
    freezer = simulate_recording(freezer=True, site=site)
    detection = detect(freezer)
    assert compare_episodes(episodes_of(freezer.labels == 1, 100), detection.episodes).f1 > 0.9
    assert detection.percent_time_frozen == pytest.approx(100 * freezer.labels.mean(), abs=6)
    assert detection.warnings == ()
    assert set(detect(simulate_recording(freezer=False, site=site)).state) == {REST, WALKING}


def test_the_figures_agree_with_one_another(found):
    assert found.analysed_s == 120
    assert found.time_s.tolist() == (0.25 + 0.5 * np.arange(240)).tolist()
    frozen_s = sum(episode.duration_s for episode in found.episodes)
    assert found.percent_time_frozen == pytest.approx(100 * frozen_s / 120)
    assert frozen_s == 0.5 * (found.state == FOG).sum() > 0
    assert found.percent_interval[0] < found.percent_time_frozen < found.percent_interval[1]
    assert storage.unpack(storage.pack(found, {})).episodes == found.episodes


def test_any_axis_order_and_sign_gives_the_very_same_result(freezer, found):
    for order, signs in zip(
        itertools.permutations(range(3)), itertools.product((-1, 1), repeat=3), strict=False
    ):
        mounted = replace(freezer, acc_g=freezer.acc_g[:, order] * np.float32(signs))
        mounted = replace(mounted, gyr_dps=freezer.gyr_dps[:, order[::-1]] * -np.float32(signs))
        assert np.array_equal(detect(mounted).p_fog, found.p_fog)


def test_any_rotation_gives_the_same_result(freezer, found):
    turned = freezer.acc_g @ Rotation.random(random_state=1).as_matrix()
    gyr_dps = freezer.gyr_dps @ Rotation.random(random_state=2).as_matrix()
    assert detect(recording_of(turned, gyr_dps=gyr_dps)).p_fog == pytest.approx(found.p_fog, abs=1e-3)


@pytest.mark.parametrize("rate_hz", [40, 51.2, 99.97, 1000])
def test_other_rates_give_nearly_the_same_result(freezer, found, rate_hz):
    acc_g, gyr_dps = (
        resample(x, 100, rate_hz, round(120 * rate_hz)) for x in (freezer.acc_g, freezer.gyr_dps)
    )
    other = recording_of(acc_g, rate_hz, gyr_dps=gyr_dps)
    assert detect(other).p_fog == pytest.approx(found.p_fog, abs=0.03)


def test_labels_are_never_read(freezer, found):
    assert np.array_equal(detect(replace(freezer, labels=None)).p_fog, found.p_fog)


def test_blocks_leave_no_seam(monkeypatch):
    recording = simulate_recording(freezer=True, duration_s=600)
    whole = detect(recording)
    monkeypatch.setattr(blocks, "BLOCK_FRAMES", 301)
    pieces = detect(recording)
    assert pieces.p_fog == pytest.approx(whole.p_fog, abs=1e-3)
    assert pieces.freeze_index == pytest.approx(whole.freeze_index, abs=1e-3)


def test_gaps_and_scraps_are_left_out(freezer):
    valid = freezer.valid.copy()
    valid[4000:5000] = valid[5200:6000] = valid[9000:9050] = False
    detection = detect(replace(freezer, valid=valid))
    assert detection.analysed_s == 99.5
    assert not ((detection.time_s > 40) & (detection.time_s < 60)).any()
    assert any(note.startswith("2 s beside gaps") for note in detection.notes)


@pytest.mark.parametrize("site", SITES)
@pytest.mark.parametrize("noise_g", [0, 0.002, 0.01, 0.02])
def test_a_still_sensor_is_at_rest(site, noise_g):
    acc_g = np.array([0.1, 0.99, 0]) + np.random.default_rng(0).normal(0, noise_g, (6000, 3))
    detection = detect(recording_of(acc_g, site=site))
    assert set(detection.state) == {REST}
    assert "hardly any movement" in detection.warnings[0]


@pytest.mark.parametrize("site", SITES)
@pytest.mark.parametrize("degrees", [0, 30, 90])
def test_standing_sitting_and_lying_between_walks_are_not_freezing(site, degrees):
    walk = simulate_recording(freezer=False, site=site, duration_s=50).acc_g[1000:]
    time_s = np.arange(4000) / 100
    angle = 0.12 + np.radians(degrees) * np.clip(np.minimum(time_s, 40 - time_s) / 2, 0, 1)
    rest = np.column_stack([np.cos(angle), np.sin(angle), 0 * angle])
    rest += np.random.default_rng(0).normal(0, 0.005, rest.shape)
    assert detect(recording_of(np.vstack([walk, rest, walk]), site=site)).episodes == ()


def test_unfamiliar_movement_is_flagged_and_gets_no_range():
    time_s = np.arange(6000) / 100
    machine = np.column_stack([1 + np.sin(2 * np.pi * 12 * time_s), 0 * time_s, 0 * time_s])
    detection = detect(recording_of(machine))
    assert detection.warnings and detection.percent_interval is None
    assert "could have been missed is not known" in detection.uncertainty


@pytest.mark.parametrize("n", [1, 49, 280])
def test_too_short_a_recording_is_refused(freezer, n):
    with pytest.raises(FogError, match="unbroken stretch"):
        detect(recording_of(freezer.acc_g[:n]))


def test_a_model_for_the_other_site_is_refused(freezer):
    with pytest.raises(FogError, match="lower back"):
        detect(freezer, load_model(bundled_path("detector-back")))


def test_no_call_says_how_much_could_have_been_missed():
    detection = detect(simulate_recording(freezer=False, duration_s=60))
    low, high = detection.percent_interval
    assert detection.episodes == () and low == 0 and high >= 1
    assert f"might find up to {np.ceil(high):.0f}%" in detection.uncertainty


def test_the_bundled_card_quotes_data_sets_left_out():
    card = bundled_detector().card
    assert "whole data sets left out" in card.summary
    assert card.beats_baseline and not card.demonstration
    ranking = next(score for score in card.scores if score.name == "AUROC")
    assert ranking.low > ranking.baseline + 0.1
    assert all(score.low < score.value < score.high for score in card.scores[:5])


@pytest.mark.parametrize(
    "name",
    ["turning/IMU/SUB27_1.txt.gz", "kaggle/train/tdcsfog/003f117e14.csv.gz", "daphnet/dataset/S03R02.txt"],
)
def test_real_freezes_rank_first_and_the_wrong_site_is_flagged(data, name):
    """These patients are among the training data, so this checks the pipeline and not its accuracy."""
    recording = read_recording(data / "imu" / name)
    detection = detect(recording)
    labels = recording.labels[(detection.time_s * recording.rate_hz).astype(int)]
    assert auroc(labels[labels >= 0], detection.p_fog[labels >= 0]) > 0.75
    assert detection.seen_in_training and detection.warnings[1:] == recording.warnings
    recording = replace(recording, others=())
    other = next(site for site in SITES if site != recording.site)
    assert "Check where it was worn" in detect(replace(recording, site=other)).warnings[-1]


@pytest.mark.slow
def test_real_quiet_standing_is_not_frozen(data):
    paths = sorted((data / "imu/turning/IMU").glob("*standing*"))
    assert np.mean([detect(read_recording(path)).percent_time_frozen for path in paths]) < 1
