from dataclasses import replace

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression

from fogcore.core.storage import pack, unpack
from fogcore.explain.local import explain
from fogcore.imu import StreamingPredictor, bundled_causal_model, detect, explainable, personalize, replay
from fogcore.imu.personal import adaptation, dataset, validation
from fogcore.imu.personal.dataset import training_set
from fogcore.imu.personal.labels import labelled_freezes, with_random_freezes
from fogcore.imu.personal.result import HELD_OUT, SEEN_BY_BUNDLED
from fogcore.signal.overlap import Digests
from tests.support.protocol import assert_result

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def start():
    return bundled_causal_model().classifier_for("shank")


def causal_set(recordings):
    data = training_set(recordings, 50, gyroscope=False, causal=True)
    return replace(data, stepped=data.every.labelled())


def test_the_default_learns_a_planted_sign_and_reports_the_bundled_model_beside_it(adapted):
    printed = assert_result(adapted, demonstration=True)
    assert printed["settings"]["estimator"] == "adapted" and not printed["seen_in_training"]
    assert printed["validation"]["strict"]["f1"]["pre_fog"] > printed["bundled"]["f1"]["pre_fog"] + 0.2
    assert printed["validation"]["strict"]["f1"]["fog"] > 0.8
    assert adapted.experience.beats_chance
    (default,) = (each for each in printed["trade_off"] if each["allowed_per_hour"] == 40)
    assert default["share_warned"] == printed["validation"]["strict"]["warnings"]["share_warned"]


def test_it_streams_replays_detects_and_explains_alike_after_being_stored(adapted, training, unseen):
    model = unpack(pack(adapted, {}))
    played, held_out = replay(unseen, model), replay(training, model)
    decisions = StreamingPredictor(model, 50).push(unseen.acc_g)
    assert played.probabilities.tolist() == [list(each.probabilities) for each in decisions]
    assert played.warning_s.tolist() == [each.time_s for each in decisions if each.warning] != []
    assert HELD_OUT in held_out.notes
    assert np.array_equal(held_out.experience.lead_s, model.experience.lead_s[:4], equal_nan=True)

    found = detect(unseen, model)
    assert [(e.start_s, e.end_s) for e in found.episodes] == [
        pytest.approx((e.start_s, e.end_s), abs=2) for e in labelled_freezes(unseen)
    ]
    unsure = np.abs(found.p_fog - 0.5).argmin()
    explained = explain(explainable(unseen, found.time_s[unsure], model)).to_json()
    assert explained["base_value"] + sum(explained["shap"].values()) == pytest.approx(
        found.p_fog[unsure], abs=1e-5
    )


def test_the_regression_is_scikit_learns_when_the_network_says_nothing(monkeypatch):
    monkeypatch.setattr(adaptation, "_LINE_PENALTIES", (1e-9, 10.0))
    rng = np.random.default_rng(0)
    design = rng.normal(1, 1, size=(500, 6))
    truth = design[:, 2] + rng.normal(size=500) > 1.5
    task = adaptation._Task(np.zeros(500), truth, np.ones(500, dtype=bool))
    intercept, weights = adaptation._regression(design, task, np.arange(500), 10.0)
    oracle = LogisticRegression(C=0.1, tol=1e-8).fit(design, truth)
    assert [intercept, *weights] == pytest.approx([*oracle.intercept_, *oracle.coef_[0]], abs=0.01)


def test_it_falls_back_where_adapting_cannot_help(start, unseen):
    """The freezes are put exactly where the bundled model calls them."""
    windows = causal_set([unseen]).stepped
    called = start.predict_proba(windows.features)[:, 2] >= 0.5
    kept = adaptation.adapt(start, replace(windows, states=2 * called), [])
    assert called.any() and kept.own is None
    assert np.array_equal(kept.predict_proba(windows.features), start.predict_proba(windows.features))


def test_a_fold_learns_nothing_from_its_own_stretch(start, training):
    data = causal_set([training])
    cut_s = validation.stretch_cuts(data)[0]
    first = data.stepped.end_s <= cut_s
    spoilt = replace(
        data.stepped,
        features=data.stepped.features + first[:, None],
        states=np.where(first, 2, data.stepped.states),
    )
    fitted = [
        adaptation.adapt(start, validation.splits_of(each, "strict", 0)[0][0], data.freezes)
        for each in (data, replace(data, stepped=spoilt))
    ]
    assert fitted[0].own is not None and pack(fitted[0], {}) == pack(fitted[1], {})


def test_freezes_placed_at_random_score_near_zero(start, training, unseen):
    draws = (with_random_freezes([training, unseen], np.random.default_rng(seed)) for seed in range(4))
    f1 = [validation.cross_validate_adapted(causal_set(each), start, lambda: None)[0].f1 for each in draws]
    assert np.mean([each["pre_fog"].value for each in f1]) < 0.1
    assert np.mean([each["fog"].value - each["fog"].baseline for each in f1]) < 0


def test_a_patient_whom_the_starting_model_saw_is_no_test(training, unseen, monkeypatch):
    monkeypatch.setattr(dataset, "_MAX_DENSE_WINDOWS", 100)
    monkeypatch.setattr(validation, "_ENOUGH_TESTED", 1)
    knowing = replace(bundled_causal_model(), digests=Digests.of([(training.acc_g[2000:4000], 50)]))
    model = personalize([replace(training, simulated=False)], start=knowing)
    assert model.to_json()["seen_in_training"] and "not a test" in model.finding().warnings[0]
    assert model.card.standing == "weak" and "chance" not in model.finding().uncertainty
    played = replay(training, model)
    assert played.no_test and played.warnings[0] == SEEN_BY_BUNDLED and not played.to_json()["held_out"]
    assert not replay(unseen, model).seen_in_training
