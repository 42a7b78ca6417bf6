from dataclasses import replace

import numpy as np
import pytest

from fogcore.errors import FogError
from fogcore.imu.detection import detect
from fogcore.imu.detector import validation
from fogcore.imu.detector.augment import varied
from fogcore.imu.detector.calibration import HeldOut, fit_decision
from fogcore.imu.detector.examples import Labelled, prepare, shares
from fogcore.imu.detector.model import Detector
from fogcore.imu.detector.scoring import Calls, tally
from fogcore.imu.detector.training import deal_patients, train_detectors
from fogcore.imu.simulate import simulate_recording
from fogcore.learning.metrics import auroc, f1
from fogcore.learning.model_files import load_model, model_bytes, model_from_bytes
from fogcore.signal.episodes import episodes_on_timeline, mask_of
from tests.support.data import FORMATS


@pytest.fixture(scope="module")
def cohort():
    return [
        Labelled(
            simulate_recording(freezer=True, duration_s=70, rate_hz=40, seed=seed), f"P{seed}", "simulated"
        )
        for seed in range(1, 7)
    ]


@pytest.fixture(scope="module")
def examples(cohort):
    return prepare(cohort)


@pytest.mark.slow
def test_a_trained_detector_finds_a_new_persons_freezes_and_is_stamped(examples, freezer):
    (trained,) = train_detectors(examples, members=2, steps=48).values()
    detection = detect(freezer, model_from_bytes(model_bytes(trained), "mine", Detector))
    assert f1(freezer.labels, mask_of(detection.episodes, np.arange(12_000) / 100)) > 0.8
    assert detection.card.summary.startswith("Demonstration")


def test_too_few_freezers_are_refused(examples):
    with pytest.raises(FogError, match=r"at least 3 patients.*those of 2"):
        train_detectors(examples[:2])


def test_an_unlabelled_recording_is_refused(freezer):
    with pytest.raises(FogError, match="no freezing labels"):
        prepare([Labelled(replace(freezer, labels=None), "P", "own")])


def test_a_patient_with_four_times_the_data_counts_twice(examples):
    assert shares([examples[0]] * 4 + [examples[1]])[-1] == pytest.approx(1 / 3)


def test_folds_hold_whole_patients_and_cover_everyone(examples):
    assert sorted(deal_patients(examples * 2, 3).values()) == [0, 0, 1, 1, 2, 2]
    folds = validation.patient_folds(examples)
    assert sorted(patient for fold in folds for patient in fold) == [f"P{seed}" for seed in range(1, 7)]


def test_a_held_out_patient_never_reaches_training(examples, monkeypatch):
    monkeypatch.setattr(validation, "train_detectors", lambda seen: {example.patient for example in seen})
    assert validation.train_without(examples, frozenset({"P1", "P4"})).detectors == {"P2", "P3", "P5", "P6"}


@pytest.mark.parametrize("seed", range(6))
def test_labels_follow_a_varied_signal(seed):
    labels = (np.arange(2400) // 400 % 2).astype(np.int8)
    acc_g = np.array([1.0, 0, 0]) + np.outer(labels * np.sin(np.arange(2400)), [1, 1, 1])
    acc_g, moved = varied(acc_g, labels, np.random.default_rng(seed))
    shaking = np.convolve(np.abs(np.diff(acc_g, axis=0, prepend=acc_g[:1])).sum(axis=1), np.ones(5), "same")
    assert auroc(moved, shaking) > 0.99


def test_calibration_recovers_a_known_distortion():
    rng = np.random.default_rng(0)
    true_odds = rng.normal(-1, 2, (10, 1000))
    frozen = rng.random(true_odds.shape) < 1 / (1 + np.exp(-true_odds))
    time_s = 0.25 + 0.5 * np.arange(1000)
    held = [
        HeldOut(0.1, time_s, 2 * z + 3, np.ones(1000), 1.0 * y)
        for z, y in zip(true_odds, frozen, strict=True)
    ]
    decision = fit_decision(held)
    assert (decision.slope, decision.intercept) == pytest.approx((0.5, -1.5), abs=0.1)
    assert 0.25 < decision.threshold < 0.45


def test_a_tally_equals_scores_taken_sample_by_sample(freezer):
    time_s = 0.25 + 0.5 * np.arange(240)
    score = freezer.labels[25::50] + np.random.default_rng(0).normal(0, 0.6, 240)
    calls = Calls(
        Labelled(freezer, "P", "simulated"), time_s, score, episodes_on_timeline(score > 0.5, time_s, 0.5)
    )
    counted = tally([calls])
    assert counted.auroc() == pytest.approx(auroc(freezer.labels, score.repeat(50)), abs=1e-3)
    assert counted.f1() == pytest.approx(f1(freezer.labels, score.repeat(50) > 0.5))


def test_a_detector_saved_by_the_first_release_gives_its_recorded_outputs():
    saved = load_model(FORMATS / "detector-v1.fogmodel", Detector)
    time_s = np.arange(4000) / 100
    frequency_hz = np.where((time_s > 15) & (time_s < 25), 5.0, 1.8)
    acc_g = np.array([1, 0.1, 0]) + 0.3 * np.sin(2 * np.pi * (frequency_hz * time_s)[:, None] + [0, 1, 2])
    recording = replace(simulate_recording(freezer=False, duration_s=40), acc_g=acc_g.astype(np.float32))
    assert detect(recording, saved).p_fog[[10, 30, 40, 50]] == pytest.approx(
        [0.0037, 0.854, 0.9997, 0.18], abs=1e-3
    )
