import dataclasses

import numpy as np
import pytest
from sklearn.svm import SVC

from fogcore.core import storage
from fogcore.core.progress import no_progress
from fogcore.core.sources import Source
from fogcore.errors import FogError
from fogcore.learning.model_files import load_model, model_bytes, model_from_bytes
from fogcore.multimodal.clean import clean
from fogcore.multimodal.cohort import gather
from fogcore.multimodal.demonstration import demonstration, demonstration_model
from fogcore.multimodal.detection import detect
from fogcore.multimodal.explanation import explainable
from fogcore.multimodal.features.names import keys_of
from fogcore.multimodal.modalities import MODALITIES
from fogcore.multimodal.model import MultimodalModel
from fogcore.multimodal.read import read_separate
from fogcore.multimodal.result import review_of
from fogcore.multimodal.simulate import simulate_multimodal
from fogcore.multimodal.svm import COSTS, fit_machines
from fogcore.multimodal.traces import Trace, onset_average
from fogcore.multimodal.training import train, train_with_folds
from fogcore.multimodal.validation import evaluate
from fogcore.multimodal.windows import Windows, windows_of
from fogcore.plots import multimodal as plots
from fogcore.signal.episodes import compare_episodes
from tests.support.data import FORMATS
from tests.support.protocol import assert_brief, assert_result


def toy(seed=0, n=400, patient="", effect=3.0, freezes=True):
    """Windows of one muscle and one axis, of which only the muscle knows about the freezes."""
    rng = np.random.default_rng(seed)
    frozen = (np.arange(n) % 80 >= 60) & freezes
    values = np.exp(0.3 * rng.standard_normal((n, 8)))
    values[frozen, 0] *= np.exp(0.3 * effect)
    keys = (*keys_of("emg", "left_ta"), *keys_of("acc", "vertical"))
    return Windows(
        0.3 * np.arange(n), keys, values.astype(np.float32), np.ones(8), frozen.astype(float), patient
    )


@pytest.fixture(scope="module")
def freezer():
    return demonstration(freezer=True)


@pytest.mark.slow
@pytest.mark.parametrize("effect", MODALITIES)
def test_an_effect_is_found_in_its_modality_alone_while_all_signals_drift(effect):
    recording = simulate_multimodal(effects=[effect], duration_s=300, drift=0.4, seed=7)
    result = evaluate([windows_of(clean(recording))], repeats=int(effect == "emg"))
    others = [modality for modality in MODALITIES if modality != effect]
    assert result.strict[effect]["auroc"] > 0.9 and result.strict["eeg+emg+acc"]["auroc"] > 0.85
    assert all(0.25 < result.strict[other]["auroc"] < 0.7 for other in others)
    if result.published:  # shuffled windows take the drift for an effect
        assert all(result.published[other]["auroc"] > 0.85 for other in others)


def test_a_machine_is_scikit_learns_svm():
    cohort = gather([toy()], 0.8)
    rows = np.arange(len(cohort.y))
    options = {"tuning_rows": rows, "tuning_folds": cohort.strict_folds(rows), "fitting_rows": rows}
    machines = fit_machines(
        cohort.x, cohort.y, np.repeat(["emg", "acc"], 4), ["emg"], balanced=False, **options
    )
    machine, scaled = machines.by_combination["emg"], machines.standardised(cohort.x)[:, :4]
    oracle = SVC(C=machine.cost, gamma=machine.width / 4).fit(scaled, cohort.y)
    np.testing.assert_allclose(machines.margin(cohort.x, "emg"), oracle.decision_function(scaled), atol=0.01)


def test_the_published_test_neither_clips_features_nor_rescales_c():
    windows = toy()
    windows.values[5, 0] = 1000
    cohort = gather([windows], 0.8)
    machines = cohort.fit(np.arange(len(cohort.y)), ["emg"], "published")
    expected = (cohort.x - cohort.x.mean(axis=0)) / cohort.x.std(axis=0)
    assert expected.max() > 6
    np.testing.assert_allclose(machines.standardised(cohort.x), expected)
    assert machines.by_combination["emg"].cost in COSTS


def test_strict_folds_hold_out_patients_or_stretches_with_a_gap():
    several = gather(
        [toy(0, patient="a"), toy(1, patient="a"), toy(2, patient="b"), toy(3, patient="c")], 0.8
    )
    folds = several.strict_folds(np.arange(len(several.y)))
    assert len(folds) == 3
    assert all(not set(several.patient[seen]) & set(several.patient[unseen]) for seen, unseen in folds)
    one = gather([toy()], 0.8)
    for seen, unseen in one.strict_folds(np.arange(len(one.y))):
        assert np.abs(one.start_s[seen, None] - one.start_s[unseen]).min() >= 6 - 1e-6


@pytest.mark.slow
def test_nothing_is_fitted_on_the_held_out_patient():
    others, patient = [toy(1, patient="b"), toy(2, patient="c")], toy(0, patient="a")
    altered = dataclasses.replace(patient, values=5 * patient.values, fog_share=patient.fog_share[::-1])
    answers = []
    for version in (patient, altered):
        model, folds = train_with_folds([version, *others], 0.8, 0, "SVM", no_progress)
        answers.append(detect(patient, model, folds[0]).p_fog["emg"])
    np.testing.assert_array_equal(*answers)


@pytest.mark.slow
def test_a_single_freezer_among_patients_is_tested_on_stretches_and_says_so():
    recordings = [toy(0, patient="a"), toy(1, patient="b", freezes=False)]
    result = evaluate(recordings, repeats=0, per_patient=True)
    assert result.held_out == "stretches of time" and "nothing about a new patient" in result.notes[0]
    each = result.per_patient
    assert each["a"].strict["emg"]["auroc"] > 0.9 and "no freeze" in each["b"]
    assert result.to_json()["per_patient"]["b"] == {"refused": each["b"]} and each["b"] in result.text()


@pytest.mark.slow
def test_a_model_of_noise_says_that_it_does_not_beat_its_baseline():
    model = train([toy(effect=6)], repeats=0)
    assert not model.card_for("emg").caution
    assert "baseline" in model.card_for("acc").caution


@pytest.mark.parametrize(
    ("recordings", "cause"),
    [
        ([toy(n=100)], "only 33 s are labelled"),
        ([dataclasses.replace(toy(), fog_share=1.0 * (np.arange(400) < 40))], "hold 1 freeze "),
        ([dataclasses.replace(toy(), fog_share=np.full(400, np.nan))], "no freezing labels"),
        ([dataclasses.replace(toy(), fog_share=1.0 * np.isin(np.arange(400), [3, 9, 20]))], "one stretch"),
        ([toy(patient="a"), toy(patient="b")], "same signals"),
    ],
)
def test_too_little_data_is_refused(recordings, cause):
    with pytest.raises(FogError, match=cause):
        evaluate(recordings)


@pytest.mark.slow
def test_acceleration_finds_real_freezes_in_unseen_stretches(data):
    recording = read_separate(sensor=data / "imu/daphnet/dataset/S03R02.txt")
    strict = evaluate([windows_of(clean(recording))], repeats=0).strict
    assert list(strict) == ["acc"] and strict["acc"]["auroc"] > 0.85


@pytest.mark.slow
def test_the_demonstration_patients(freezer):
    agreement = compare_episodes(freezer.marked, freezer.episodes)
    assert agreement.matched == len(freezer.marked) == len(freezer.episodes) >= 3
    for marked, found in zip(freezer.marked, freezer.episodes, strict=True):
        assert (found.start_s, found.end_s) == pytest.approx((marked.start_s, marked.end_s), abs=1.2)
    assert len(freezer.using(["eeg"]).episodes) < len(freezer.episodes)
    calm = demonstration(freezer=False)
    assert calm.episodes == () and calm.finding().answer.startswith("No freeze")
    for review in (freezer, calm):
        assert review.finding().stamped and review.card.summary.startswith("Demonstration")
        assert not review.warnings
        assert "Skin conductance" in [trace.name for trace in plots.stacked_signals(review).data]
        assert len(plots.onset_averages(review).layout.annotations) == len(review.traces)


def test_a_stored_review_answers_and_explains_alike(freezer):
    reopened = storage.unpack(storage.pack(freezer.using(["emg", "acc"]), {}))
    assert reopened.finding() == freezer.using(["emg", "acc"]).finding()
    subject = explainable(reopened, 33.0)
    shown = freezer.detection.p_fog["emg+acc"][np.abs(freezer.windows.time_s - 33).argmin()]
    assert subject.predict(subject.row[None])[0, subject.shown] == pytest.approx(shown)
    assert {feature.groups["Modality"] for feature in subject.features} == {"EMG", "Acceleration"}
    with pytest.raises(FogError, match="Nothing was analysed at 999 s"):
        explainable(reopened, 999)


@pytest.mark.slow
def test_a_learnt_recording_is_scored_and_explained_by_machines_that_did_not_see_it(freezer):
    windows = toy()
    model, (held_out,) = train_with_folds([windows], 0.8, 0, "SVM", no_progress)
    review = dataclasses.replace(freezer, windows=windows).with_model(model, held_out)
    assert review.agreement()["emg"] == {
        key: model.validation.strict["emg"][key] for key in review.agreement()["emg"]
    }
    subject = explainable(review, windows.time_s[70])
    assert subject.predict(subject.row[None])[0, 1] == pytest.approx(review.detection.p_fog["emg+acc"][70])


def test_labels_play_no_part_and_missing_signals_are_never_invented(short):
    model = demonstration_model()
    labelled = review_of(short).with_model(model)
    partial = dataclasses.replace(short, labels=None, emg=short.emg[:2], muscles=short.muscles[:2])
    review = review_of(partial).with_model(model)
    assert review.chosen == "eeg+acc" and "missing: right gastrocnemius" in review.warnings[0]
    np.testing.assert_array_equal(review.detection.p_fog["eeg+acc"], labelled.detection.p_fog["eeg+acc"])
    with pytest.raises(FogError, match="no answer from EMG"):
        review.using(["emg"])
    with pytest.raises(FogError, match="lacks"):
        review_of(dataclasses.replace(partial, eeg_uv=None, acc_g=None)).with_model(model)


@pytest.mark.slow
def test_signals_unlike_the_training_data_are_flagged():
    model, new = train([toy()], repeats=0), toy(5)
    strange = dataclasses.replace(new, values=new.values * np.repeat([1, 50], 4))
    assert not detect(new, model).warnings_for("emg+acc") and not detect(strange, model).warnings_for("emg")
    assert "Acceleration is unlike" in detect(strange, model).warnings_for("emg+acc")[0]


def test_onset_average_by_hand():
    values = np.zeros(2000, np.float32)
    values[500:600], values[1000:1100], values[1600] = 1, 3, np.nan
    average = onset_average(Trace("Theta", "µV", "eeg", values), [2, 10, 20, 30])
    assert average.n == 2  # the first lacks its run-up, and the last touches a gap
    at = {
        lag_s: (mean, error)
        for lag_s, mean, error in zip(average.lag_s, average.mean, average.error, strict=True)
    }
    assert (at[-0.02], at[0.0], at[2.0]) == ((0, 0), pytest.approx((2, 1)), (0, 0))


def test_a_model_file_of_the_first_release_gives_its_recorded_answers():
    model = load_model(FORMATS / "multimodal-v1.fogmodel", MultimodalModel)
    values = np.ones((3, 8), np.float32)
    values[:, 0] = 1, 1.8, 2.5
    p_fog = detect(dataclasses.replace(toy(n=3), values=values), model).p_fog["emg+acc"]
    assert p_fog == pytest.approx([0.00589, 0.6249, 0.97364], abs=1e-4)


@pytest.mark.slow
def test_two_freezes_are_scored_but_prove_nothing():
    walk = simulate_multimodal(effects=["emg"], drift=0.4, duration_s=80, seed=7)
    model = train([review_of(walk).windows], repeats=0)
    assert model.validation.n_episodes == 2 and model.validation.strict["emg"]["auroc"] > 0.9
    assert "not clearly better" in model.card_for("acc").caution
    assert any("only 2 freezes" in limit for limit in model.card.limits)
    assert "(no interval: too few freezes)" in model.finding().answer


@pytest.mark.slow
def test_a_validation_is_a_result_whose_sheet_holds_every_figure():
    validation = evaluate([toy()], repeats=1)
    printed, sheet = assert_result(validation, demonstration=False), validation.score_sheet()
    assert "per_patient" not in printed and printed["validation"]["eeg"]["auroc"] is None
    assert (sheet.rows[0].part, sheet["auroc"].value) == ("emg+acc", printed["validation"]["all"]["auroc"])
    strict = validation.strict["emg"]
    assert sheet.score("recall", "emg").value == strict["sensitivity"]
    assert dataclasses.astuple(sheet.score("f1", "emg"))[1:5] == (
        *(strict[key] for key in ("f1", "f1_low", "f1_high")),
        validation.baseline["f1"],
    )
    assert sheet.score("auroc", "acc", "published").value == validation.published["acc"]["auroc"]
    assert len(validation.table()) == 2 * 3 * 6


@pytest.mark.slow
def test_a_model_tells_what_its_readers_said_and_its_file_names_nobody():
    labelled = dataclasses.replace(
        toy(patient="Quimby"), sources=(Source("Quimby.txt", "1"),), warnings=("The clock stopped.",)
    )
    other = dataclasses.replace(toy(1), fog_share=np.full(400, np.nan), sources=(Source("Quimby2.txt", "2"),))
    model = train([labelled, other], repeats=0)
    printed = assert_result(model, demonstration=False)
    assert printed["files"] == ["Quimby.txt", "Quimby2.txt"] and printed["model"] == model.card.summary
    assert printed["warnings"] == ["Quimby.txt: The clock stopped."]
    assert "Quimby2.txt has no labels." in printed["notes"]
    reopened = model_from_bytes(model_bytes(model), "model")
    assert "Quimby" not in str(dataclasses.asdict(reopened))
    assert assert_result(reopened, demonstration=False)["validation"] == printed["validation"]


@pytest.mark.slow
def test_simulated_scores_are_stamped_also_in_a_file_of_the_first_release():
    simulated = evaluate(dataclasses.replace(toy(), simulated=True), repeats=0)
    for result in (simulated, demonstration_model(), demonstration_model().validation):
        assert_result(result, demonstration=True)
        assert "not accuracy" in result.text()


def test_a_review_is_a_result_and_unscored_never_reads_as_no_freezing(short):
    unscored = review_of(dataclasses.replace(short, simulated=False))
    printed = assert_result(unscored, demonstration=False)
    assert printed["episodes"] is printed["percent_time_frozen"] is None and "Not scored" in unscored.text()
    assert list(unscored.table()["signals"]) == ["labels"]
    scored = unscored.with_model(demonstration_model())
    (episode,) = assert_result(scored, demonstration=True)["episodes"]
    assert scored.table()[["start_s", "end_s"]].to_dict("records") == [episode]
    for held in (short, scored.windows, scored.detection, scored.traces[0], scored.detection.model.machines):
        assert_brief(held)
