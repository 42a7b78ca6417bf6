from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fogcore.core.storage import pack, unpack
from fogcore.errors import FogError
from fogcore.explain.local import explain
from fogcore.imu import detect, explainable
from fogcore.imu.personal.demonstration import demonstration
from fogcore.imu.personal.explanation import explain_replay
from fogcore.imu.personal.labels import labelled_freezes
from fogcore.imu.personal.model import PersonalModel
from fogcore.imu.personal.result import HELD_OUT, TRAINED_ON, replay
from fogcore.imu.personal.stream import StreamingPredictor
from fogcore.imu.personal.windows import WindowStream
from fogcore.imu.recording import Recording
from fogcore.imu.simulate import simulate_recording
from fogcore.learning.model_files import load_model
from fogcore.plots import warning as plots
from tests.support.data import FORMATS
from tests.support.recordings import part

# The model that most of these share takes seconds to train.
pytestmark = pytest.mark.slow


def streamed(model, acc_g, size):
    predictor = StreamingPredictor(model, 50.0)
    return [
        each for start in range(0, len(acc_g), size) for each in predictor.push(acc_g[start : start + size])
    ]


@pytest.fixture(scope="module")
def played(model, unseen):
    return replay(unseen, model)


@pytest.mark.parametrize("size", [1, 7, 25, 999])
def test_decisions_do_not_depend_on_chunk_size(model, unseen, size):
    acc_g = unseen.acc_g[:2500].copy()
    acc_g[600:630] = np.nan
    whole = streamed(model, acc_g, len(acc_g))
    assert any(decision.warning for decision in whole)
    assert streamed(model, acc_g, size) == whole


@given(st.sampled_from([40, 51.2, 64, 99.97, 256, 1000]), st.lists(st.floats(0, 1), max_size=12))
def test_features_do_not_depend_on_where_chunks_are_cut(rate_hz, cuts):
    samples = np.random.default_rng(0).normal(size=(round(14 * rate_hz), 6))
    samples[round(6.2 * rate_hz) : round(6.3 * rate_hz)] = np.nan
    stream = WindowStream(rate_hz, gyroscope=True)
    pieces = np.split(samples, sorted(round(cut * len(samples)) for cut in cuts))
    chunked = np.concatenate([stream.push(piece).features for piece in pieces])
    assert np.array_equal(chunked, WindowStream(rate_hz, gyroscope=True).push(samples).features)


def test_no_decision_uses_a_later_sample(model, unseen):
    changed = unseen.acc_g.copy()
    changed[2000:] = np.random.default_rng(0).normal(size=changed[2000:].shape)
    before, after = (streamed(model, acc_g, 500) for acc_g in (unseen.acc_g, changed))
    until = [decision.time_s for decision in before].index(40.0) + 1
    assert before[:until] == after[:until]
    assert before[until] != after[until]


def test_a_replay_is_what_the_streaming_predictor_decides(model, unseen, played):
    decisions = streamed(model, unseen.acc_g, 25)
    assert not played.trained_on
    assert played.probabilities.tolist() == [list(decision.probabilities) for decision in decisions]
    assert played.warning_s.tolist() == [decision.time_s for decision in decisions if decision.warning]
    assert played.experience.n_warned >= played.experience.n_freezes - 1 > 0


def test_the_predictor_refuses_samples_that_it_cannot_use(model):
    with pytest.raises(FogError, match="shape"):
        StreamingPredictor(model, 50).push(np.zeros((3, 10)))
    with pytest.raises(FogError, match="gyroscope"):
        StreamingPredictor(replace(model, gyroscope=True), 50).push([0, 0, 1])
    with pytest.raises(FogError, match="sampling rate"):
        StreamingPredictor(model, 5)


def test_labels_never_affect_a_decision(model, unseen, played):
    bare = replay(replace(unseen, labels=None), model)
    assert np.array_equal(bare.probabilities, played.probabilities)
    assert {alert.outcome for alert in bare.alerts} == {"unknown"}
    assert bare.finding().answer == f"{len(played.warning_s)} warnings in 2.8 min"


def test_a_training_recording_is_replayed_held_out_or_says_that_it_is_no_test(model, training):
    held_out, itself = replay(training, model), replay(training, model, held_out=False)
    assert HELD_OUT in held_out.notes
    assert np.array_equal(held_out.experience.lead_s, model.experience.lead_s, equal_nan=True)
    assert not np.array_equal(held_out.probabilities, itself.probabilities)
    assert TRAINED_ON in itself.finding().warnings
    detected = detect(training, model)
    assert detected.seen_in_training and detected.warnings[0] == TRAINED_ON


def test_a_trimmed_and_renamed_training_recording_is_recognised(model, training):
    whole, trimmed = (
        replay(training, model),
        replay(replace(part(training, 20.06, 140), source=None), model),
    )
    assert trimmed.trained_on
    assert np.mean(trimmed.stretch == whole.stretch[40 : 40 + len(trimmed.stretch)]) > 0.98


def test_swapped_and_flipped_axes_give_the_same_result(model, unseen, played):
    turned = replay(replace(unseen, acc_g=unseen.acc_g[:, [2, 0, 1]] * np.float32([1, -1, -1])), model)
    assert np.array_equal(turned.probabilities, played.probabilities)
    assert any("swapped or flipped" in note for note in turned.notes)
    assert not any("swapped or flipped" in note for note in played.notes)


def test_another_sampling_rate_gives_nearly_the_same_calls(model, unseen, played):
    from scipy.signal import resample_poly

    acc_g = resample_poly(unseen.acc_g, 10, 1, padtype="line").astype(np.float32)
    fast = Recording(acc_g, 500.0, np.ones(len(acc_g), bool), "shank")
    assert np.mean(replay(fast, model).states == played.states) > 0.95


def test_unfamiliar_movement_is_flagged(model, unseen, simulate):
    violent = replace(unseen, acc_g=unseen.acc_g + 3 * (unseen.acc_g - unseen.acc_g.mean(axis=0)))
    assert any("unlike what the model" in warning for warning in replay(violent, model).warnings)
    assert not any("unlike what the model" in warning for warning in replay(simulate(1), model).warnings)


def test_a_still_sensor_is_never_warned_or_frozen(model):
    acc_g = (np.random.default_rng(0).normal(0, 0.004, (3000, 3)) + np.array([0, 0, 1])).astype(np.float32)
    lying = Recording(acc_g, 50.0, np.ones(3000, bool), "shank")
    assert not replay(lying, model).warned.any()
    assert detect(lying, model).percent_time_frozen == 0
    subject = explainable(lying, 20, model)
    assert subject.predict(subject.row[None])[0, subject.shown] == 0


def test_a_recording_that_does_not_fit_is_refused(model, unseen):
    with pytest.raises(FogError, match="trained on the shank"):
        replay(replace(unseen, site="back"), model)
    with pytest.raises(FogError, match="no gyroscope"):
        replay(unseen, replace(model, gyroscope=True))


def test_a_model_belongs_only_to_its_own_patient(model):
    real = replace(model, card=replace(model.card, simulated=False))
    assert real.ownership_doubt(" p1") == ""
    assert "patient P1" in real.ownership_doubt("P10")
    assert not replace(real, patient="").belongs_to("")


def test_as_a_detector_it_places_freezes_where_they_are(model, unseen):
    found, truth = detect(unseen, model).episodes, labelled_freezes(unseen)
    assert [(e.start_s, e.end_s) for e in found] == [
        pytest.approx((e.start_s, e.end_s), abs=1.5) for e in truth
    ]


def test_explanations_are_of_the_numbers_shown(model, training, unseen):
    held_out = replay(training, model)
    unsure = np.abs(held_out.probabilities[:, 1] - 0.5).argmin()
    subject = explain_replay(held_out, held_out.time_s[unsure])
    assert subject.predict(subject.row[None])[0, subject.shown] == held_out.probabilities[unsure, 1]

    detection = detect(unseen, model)
    unsure = np.abs(detection.p_fog - 0.5).argmin()
    explained = explain(explainable(unseen, detection.time_s[unsure], model)).to_json()
    assert explained["base_value"] + sum(explained["shap"].values()) == pytest.approx(
        detection.p_fog[unsure], abs=1e-5
    )
    with pytest.raises(FogError, match="no decision at 900 s"):
        explainable(unseen, 900, model)


@pytest.mark.parametrize("freezer", [True, False])
def test_the_demonstration_fills_every_figure_after_being_stored(freezer):
    played = unpack(pack(demonstration(simulate_recording(freezer=freezer), freezer), {}))
    assert played.finding().stamped and not played.trained_on
    assert "%" not in played.finding().uncertainty
    assert bool(played.pre_fog) == freezer
    marked = [x for trace in plots.replay_timeline(played).data if trace.mode == "markers" for x in trace.x]
    assert sorted(marked) == played.warning_s.tolist()
    assert len(plots.estimator_comparison(played.model.comparison).data[0].x) == 6
    assert plots.accuracy_by_features(played.model.curve).data[0].x == (10, 30, 50, 100, 120, 160)


def test_a_close_up_plays_at_the_recordings_own_speed_and_ends_where_it_began(played):
    figure = plots.replay_close_up(played, played.warning_s[0])
    frame_ms = figure.layout.updatemenus[0].buttons[0].args[1]["frame"]["duration"]
    assert set(np.diff([frame.layout.xaxis.range[1] for frame in figure.frames])) == {frame_ms / 1000}
    assert figure.frames[-1].layout.xaxis.range == figure.layout.xaxis.range


def test_a_version_1_file_gives_its_recorded_outputs():
    model = load_model(FORMATS / "personal-v1.fogmodel", PersonalModel)
    time_s = np.arange(400) / 50
    swing = np.sin(2 * np.pi * 1.05 * time_s) * np.linspace(0.6, 0.1, 400) + 0.1 * np.sin(
        2 * np.pi * 5.1 * time_s
    )
    decisions = StreamingPredictor(model, 50).push(np.column_stack([1 + swing, 0.1 + swing, swing / 2]))
    recorded = [0.0, 0.0167, 0.05, 0.0167, 0.0833, 0.0833, 0.1167]
    assert [decision.probabilities[1] for decision in decisions] == pytest.approx(recorded, abs=1e-3)
