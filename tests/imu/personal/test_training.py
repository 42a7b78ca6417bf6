from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import f1_score, precision_score

from fogcore.core.storage import pack, unpack
from fogcore.errors import FogError
from fogcore.imu.personal import studies, tuning, validation
from fogcore.imu.personal.classifier import balance, fit_classifier
from fogcore.imu.personal.dataset import training_set
from fogcore.imu.personal.design import ESTIMATORS, PersonalSettings
from fogcore.imu.personal.features import MOVEMENT_COLUMN
from fogcore.imu.personal.labels import STATES
from fogcore.imu.personal.training import personalize
from fogcore.imu.read import read_recording
from fogcore.signal.episodes import runs
from tests.support.protocol import assert_brief
from tests.support.recordings import joined, part

FOREST = PersonalSettings("random_forest")


def nothing():
    pass


def planted(n=120):
    """Rows in which only column 7 tells the states apart."""
    rng = np.random.default_rng(0)
    states = np.repeat([0, 1, 2], [n, n // 4, n // 3])
    features = rng.normal(size=(len(states), 80)).astype(np.float32)
    features[:, 7] += 8 * states
    features[:, MOVEMENT_COLUMN] = 1
    return features, states


@pytest.mark.slow
def test_a_planted_warning_sign_is_learnt_and_stamped(model):
    assert model.validation["strict"].f1["pre_fog"].value > 0.7
    assert model.experience.beats_chance
    assert model.card.summary.startswith("Demonstration")
    assert_brief(model.held_out)


@pytest.mark.parametrize("percent", [10, 50])
def test_strict_folds_keep_a_clear_window_between_training_and_any_replayed_window(training, unseen, percent):
    data = training_set([training, unseen], percent, gyroscope=False)
    splits = validation.splits_of(data, "strict", 0)
    stretch = np.searchsorted(validation.stretch_cuts(data), data.every.end_s)
    assert np.concatenate([test.end_s for _, test in splits]).tolist() == data.stepped.end_s.tolist()
    for index, (train, test) in enumerate(splits):
        assert np.abs(train.end_s[:, None] - data.every.end_s[stretch == index]).min() >= 10
        assert test.counts["pre_fog"]


@pytest.mark.slow
def test_a_fold_learns_nothing_from_its_own_stretch(training):
    """Selection, SMOTE and tuning included: spoiling the stretch leaves its classifier as it was."""
    settings = PersonalSettings("knn", step_percent=50, n_features=5, trials=2)
    data = training_set([training], 50, gyroscope=False)
    first = data.stepped.end_s <= validation.stretch_cuts(data)[0]
    spoilt = replace(
        data.stepped,
        features=np.where(first[:, None], 9, data.stepped.features),
        states=np.where(first, 2, data.stepped.states).astype(np.int8),
    )
    fitted = [
        validation.tune_and_fit(validation.splits_of(each, "strict", 0)[0][0], "strict", settings)[0]
        for each in (data, replace(data, stepped=spoilt))
    ]
    assert pack(fitted[0], {}) == pack(fitted[1], {})


def test_scores_agree_with_scikit_learn():
    rng = np.random.default_rng(0)
    truth = rng.choice(3, 600, p=[0.7, 0.1, 0.2])
    called = np.where(rng.random(600) < 0.6, truth, rng.choice(3, 600))
    scores = validation.score_windows(truth, called, np.arange(600) / 2)
    assert [score.value for score in scores.f1.values()] == pytest.approx(
        f1_score(truth, called, average=None)
    )
    assert [scores.precision(state) for state in STATES] == pytest.approx(
        precision_score(truth, called, average=None)
    )
    assert scores.f1["fog"].baseline == pytest.approx(f1_score(truth == 2, np.ones(600, bool)))
    assert scores.accuracy.low < np.mean(truth == called) < scores.accuracy.high


def test_smote_evens_the_states_with_rows_between_real_ones():
    features, states = planted()
    grown, grown_states = balance(features, states, FOREST)
    assert np.bincount(grown_states).tolist() == [120, 120, 120]
    real, made = features[states == 1], grown[grown_states == 1]
    assert len(np.unique(made, axis=0)) > 100
    assert (made >= real.min(axis=0) - 1e-4).all() and (made <= real.max(axis=0) + 1e-4).all()
    assert len(balance(features, states, PersonalSettings(smote=False))[0]) == len(features)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_each_estimator_finds_a_planted_feature_and_survives_saving(estimator):
    features, states = planted(60)
    fitted = fit_classifier(features[::2], states[::2], PersonalSettings(estimator, n_features=1))
    probabilities = unpack(pack(fitted, {})).predict_proba(features[1::2])
    assert fitted.columns.tolist() == [7]
    assert np.mean(probabilities.argmax(axis=1) == states[1::2]) > 0.95
    assert probabilities.sum(axis=1) == pytest.approx(1)


@pytest.mark.slow
@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_each_estimator_tunes_and_copes_with_missing_or_single_states(estimator):
    features, states = planted(12)
    features = features[:, : MOVEMENT_COLUMN + 1]
    lone = np.flatnonzero(states == 1)[:1]
    for rows in (np.flatnonzero(states != 1), np.r_[np.flatnonzero(states != 1), lone]):
        assert fit_classifier(features[rows], states[rows], PersonalSettings(estimator)).predict_proba(
            features
        ).shape == (19, 3)
    rows = np.arange(len(states))
    assert tuning.tune(features, states, [(rows, rows)], PersonalSettings(estimator, trials=1))


def test_tuning_beats_defaults_that_overfit():
    rng = np.random.default_rng(0)
    features = np.ones((900, 80), dtype=np.float32)
    features[:, 0] = rng.normal(size=900)
    states = ((features[:, 0] > 0) ^ (rng.random(900) < 0.25)).astype(int)
    folds = [(np.arange(450), np.arange(450, 900))]
    assert tuning.tune(features, states, folds, PersonalSettings("knn", trials=5))["n_neighbors"] > 5


@pytest.mark.slow
def test_the_feature_curve_scores_each_size_under_both_protocols(training):
    curve = studies.feature_curve(
        training_set([training], 50, gyroscope=False), PersonalSettings("knn"), nothing
    )
    assert curve.n_features == (10, 30, 50, 80)
    assert len(set(curve.ranking)) == 80
    assert all(both[name].accuracy.value > 0.75 for both in curve.scores for name in ("strict", "published"))


@pytest.mark.slow
def test_random_freezes_fool_the_published_protocol_but_not_the_strict_one(data):
    recording = read_recording(data / "imu/daphnet/dataset/S07R02.txt")
    scores = studies.random_freezes_control([recording], FOREST, nothing)
    assert scores["published"].f1["pre_fog"].value > 0.75
    assert scores["strict"].f1["pre_fog"].value < 0.15


@pytest.mark.slow
def test_the_published_protocol_reaches_the_papers_range_on_its_patient_3(data):
    recordings = [read_recording(data / "imu/daphnet/label0_removed/S08R01.txt")]
    scores, _ = validation.cross_validate(training_set(recordings, 10, True), "published", FOREST, nothing)
    assert scores.accuracy.value >= 0.97


@pytest.mark.parametrize("kept", [0, 2])
def test_too_few_freezes_says_how_many_are_needed(training, kept):
    labels = training.labels.copy()
    labels[runs(labels == 1)[kept, 0] :] = 0
    with pytest.raises(FogError, match=f"at least 3 are needed.* {kept} are labelled.* {3 - kept} more"):
        personalize([replace(training, labels=labels)])


def test_freezes_in_one_burst_cannot_be_validated(training):
    labels = np.zeros_like(training.labels)
    for start in (3000, 3100, 3200):
        labels[start : start + 60] = 1
    with pytest.raises(FogError, match="too close together"):
        personalize([replace(training, labels=labels)])


def test_unusable_recordings_are_refused_by_name(training, simulate):
    for recordings, message in (
        ([replace(training, labels=None)], "no freezing labels"),
        ([training, simulate(2, site="back")], "one sensor site"),
        ([simulate(2, duration_s=4)], "no unbroken 5 s"),
        ([replace(training, valid=np.arange(len(training.valid)) % 100 > 0)], "no unbroken 5 s"),
    ):
        with pytest.raises(FogError, match=message) as refusal:
            personalize(recordings)
        assert refusal.value.file == recordings[-1].name


def test_a_repeated_recording_is_left_out_even_if_turned(training):
    again = replace(training, acc_g=-training.acc_g[:, ::-1], source=None)
    data = training_set([training, again], 50, gyroscope=False)
    assert len(data.recordings) == 1
    assert any("repeats" in note for note in data.notes)


def test_only_the_signal_that_comes_again_is_left_out(training):
    overlapping = training_set([part(training, 0, 100), part(training, 60, 170)], 50, gyroscope=False)
    assert overlapping.recordings[1].spans_s == pytest.approx(np.array([[40, 110]]), abs=3)
    assert "of simulated freezer, shank was left out: it repeats" in " ".join(overlapping.notes)
    twice = training_set([joined(training, training)], 50, gyroscope=False)
    assert twice.recordings[0].spans_s == pytest.approx(np.array([[0, 170]]), abs=3)
    assert len(twice.onsets_s) == len(runs(training.labels == 1))


def test_the_default_is_adapted_unless_a_setting_of_the_papers_is_changed():
    assert PersonalSettings().estimator == PersonalSettings(gyroscope=False, seed=3).estimator == "adapted"
    for changed in ({"step_percent": 50}, {"smote": False}, {"n_features": 9}, {"trials": 2}):
        assert PersonalSettings(**changed).estimator == "random_forest"
        with pytest.raises(FogError, match="The adapted model has no"):
            PersonalSettings("adapted", **changed)


def test_the_gyroscope_is_used_only_if_every_recording_has_one(simulate, unseen):
    with_gyroscope = simulate(2, gyroscope=True, duration_s=30)
    assert training_set([with_gyroscope], 50, gyroscope=True).stepped.features.shape[1] == 160
    mixed = training_set([with_gyroscope, unseen], 50, gyroscope=True)
    assert mixed.stepped.features.shape[1] == 80
    assert "gyroscope was left out" in mixed.notes[0]
