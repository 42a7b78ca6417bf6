"""One patient's answer, in Python and on the command line."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fogcore.core import storage
from fogcore.eeg.analysis import analyse
from fogcore.eeg.channels import CLINICAL_19
from fogcore.eeg.cohort.load import load_cohort
from fogcore.eeg.demonstration import classification, resting_eeg
from fogcore.eeg.design import Design
from fogcore.eeg.explanation import explainable
from fogcore.eeg.lab import MontageLab
from fogcore.eeg.model import EegModel
from fogcore.eeg.models.bundled import DEMONSTRATIONS, MONTAGE_LAB, tel_aviv_model
from fogcore.eeg.read import ReadOptions, read_eeg
from fogcore.eeg.result import Descriptors, classify
from fogcore.eeg.training import train
from fogcore.errors import FogError, NeedsInput
from fogcore.learning.model_files import bundled_model, kept_models, load_model, save_model
from tests.support.data import FORMATS
from tests.support.protocol import assert_brief, assert_result


@pytest.fixture(scope="module")
def cohort(folder):
    return load_cohort(folder, "fog", n_jobs=1)


@pytest.fixture(scope="module")
def model(cohort):
    return train(cohort, Design("logistic", "both"), with_published=False).model


@pytest.fixture(scope="module")
def patient(folder):
    return analyse(read_eeg(folder / "P1.edf"))


@pytest.mark.slow
def test_train_classify_and_explain_on_the_command_line(cli, folder, tmp_path, write_person, data_dir):
    out = tmp_path / "bisam.fogmodel"
    run = cli("eeg", "train", folder, "--label", "fog", "--out", out, "--jobs", 1, "--json")
    (trained,) = run.json
    validation, importance = trained["validation"], trained["channel_importance"]
    assert validation["auroc_ci"][0] < 0.85 <= validation["auroc"] <= validation["auroc_ci"][1]
    assert max(importance, key=importance.get) == "Cz" and "Read 12 of 12" in run.err
    assert trained["channels_beyond_chance"] == ["Cz"]
    assert [model.card.summary for model in kept_models(EegModel)] == [trained["model"]]

    files = [write_person(tmp_path / f"new{positive}.edf", 50, positive) for positive in (0, 1)]
    without, planted = cli("eeg", "classify", *files, "--model-file", out, "--json").json
    assert without["p_fog"] < 0.5 < planted["p_fog"] and planted["demonstration"] is False
    (seen,) = cli("eeg", "classify", folder / "P1.edf", "--model-file", out, "--json").json
    assert seen["seen_in_training"] and "no test" in seen["warnings"][0] and not planted["seen_in_training"]
    (why,) = cli("eeg", "explain", files[1], "--model-file", out, "--json").json
    assert why["output"] == pytest.approx(planted["p_fog"], abs=1e-5)
    assert why["base_value"] + sum(why["shap"].values()) == pytest.approx(why["output"], abs=1e-4)
    assert max(why["shap"], key=why["shap"].get) == "Beta power at Cz"
    assert (next(iter(why["shap_by_channel"])), next(iter(why["shap_by_band"]))) == ("Cz", "Beta")

    small = write_person(tmp_path / "small.edf", 1, channels=("F3", "F4", "C3", "C4", "P3", "P4", "O1", "O2"))
    refused = cli("eeg", "classify", small, "--model-file", out)
    assert refused.code == 2 and "small.edf" in refused.err and "--montage parasagittal8" in refused.err


def test_a_file_without_a_model_gets_a_stamped_demonstration(cli, folder):
    (result,) = cli("eeg", "classify", folder / "P1.edf", "--json").json
    assert 0 < result["p_fog"] < 1 and result["demonstration"] is True
    assert result["model"].startswith("Demonstration") and "Clinical 19" in result["model"]
    assert result["notes"][0].startswith("Demonstration")
    (both,) = cli(
        "eeg", "classify", folder / "P1.edf", "--age=70", "--education=12", "--duration=9", "--json"
    ).json
    assert "disease duration" in both["model"] and both["p_fog"] != result["p_fog"]


@pytest.mark.slow
def test_a_demonstrations_explanation_starts_with_its_stamp_and_keeps_the_warnings(cli, folder):
    printed = cli("eeg", "explain", folder / "P1.edf").out
    assert "P1.edf: Demonstration: The probability" in printed and printed.count("s are usable") == 1


def test_descriptors_alone_go_to_the_real_model_without_opting_in(cli):
    (short,), (long,) = (
        cli("eeg", "classify", "--age=68", f"--duration={y}", "--json").json for y in (1, 12)
    )
    assert short["p_fog"] < 21 / 113 < long["p_fog"] and long["demonstration"] is False
    assert "113 patients" in long["model"]


def test_a_demonstration_model_needs_consent_for_a_real_patient(patient):
    with pytest.raises(NeedsInput, match="simulated people"):
        classify(patient)
    assert classify(patient, allow_demonstration=True).finding().stamped


@pytest.mark.slow
def test_an_analysis_and_its_classification_follow_the_protocol(patient, model):
    printed = assert_result(patient, demonstration=False)
    table = patient.table().set_index("channel")
    assert table["beta_uv2"].to_dict() == printed["band_power_uv2"]["beta"]
    assert table["delta_uv2"].to_dict() == printed["delta_power_uv2"] and len(printed["band_power_uv2"]) == 4
    assert table["delta_percent"].to_dict() == printed["relative_power_percent"]["delta"]
    result = classify(patient, Descriptors(65, None, 4), model)
    printed = assert_result(result, demonstration=False)
    assert result.table().set_index("class")["probability"].to_dict() == printed["probabilities"]
    assert (
        printed["p_fog"] == printed["probabilities"]["FOG+"] and result.finding().facts["Age"] == "65 years"
    )
    assert printed["warnings"] and set(printed["warnings"]) < set(printed["notes"])
    assert explainable(result).about.warnings == result.warnings


@pytest.mark.slow
def test_what_holds_arrays_prints_briefly(cohort, model, rest):
    for value in (cohort, model, model.predictor, rest):
        assert_brief(value)
    assert "12 people" in repr(cohort) and "Simulated. 19 channels, 12.0 s at 200 Hz" in repr(rest)


def test_the_bundled_lab_follows_the_protocol():
    assert "all" in assert_result(bundled_model(MONTAGE_LAB, MontageLab), demonstration=True)["montages"]


@pytest.mark.slow
def test_a_training_person_gets_the_row_they_were_trained_with(cohort, model, folder):
    larger_cap = classify(analyse(read_eeg(folder / "P0.edf")), Descriptors(60, None, 2), model)
    np.testing.assert_allclose(larger_cap.row, model.inputs.rows(cohort)[0], rtol=1e-4)


@pytest.mark.slow
def test_a_training_recording_is_known_again_trimmed_rescaled_or_from_a_tables_row(
    cohort, model, folder, tmp_path, write_person, no_search
):
    rows = [
        {"id": person, "fog": int(group == 2), "channel": name}
        | dict(zip(cohort.bands, bands.round(2), strict=True))
        for person, group, power in zip(cohort.ids, cohort.groups, cohort.power, strict=True)
        for name, bands in zip(cohort.channels, power, strict=True)
    ]
    pd.DataFrame(rows).to_csv(tmp_path / "powers.csv", index=False)
    of_table = train(
        load_cohort(tmp_path / "powers.csv", "fog"), Design("logistic"), with_published=False
    ).model
    trimmed = read_eeg(folder / "P3.edf", ReadOptions(start_s=5.3, duration_s=28))
    known = analyse(replace(trimmed, data_uv=1.5 * trimmed.data_uv, sources=()))
    strangers = [analyse(read_eeg(write_person(tmp_path / "new.edf", 80 + n, n % 2))) for n in range(2)]
    for each in (storage.unpack(storage.pack(model, {})), of_table):
        seen, *unseen = (
            classify(analysis, Descriptors(65, None, 4), each) for analysis in (known, *strangers)
        )
        assert seen.seen_in_training and "no test" in explainable(seen).about.warnings[0]
        assert not any(result.seen_in_training or "no test" in str(result.warnings) for result in unseen)


@pytest.mark.slow
def test_a_short_series_is_scored_and_explained_without_padding(cohort, tmp_path, write_person):
    lstm = train(cohort, Design("lstm"), with_published=False).model
    short = analyse(read_eeg(write_person(tmp_path / "short.edf", 70, True, duration_s=33)))
    result = classify(short, model=lstm)
    subject = explainable(result)
    assert len(subject.row) == len(short.roy_beta_uv2["cluster"]) < lstm.inputs.n_epochs
    assert subject.predict(subject.row[None])[0, subject.shown] == result.p_fog > 0.5


@pytest.mark.slow
def test_a_missing_descriptor_is_asked_for_and_an_impossible_one_refused(patient, model):
    with pytest.raises(NeedsInput, match="--duration"):
        classify(patient, Descriptors(age_y=70), model)
    for years in ((70, None, 84), (float("nan"), None, 3), (40, None, 45)):
        with pytest.raises(FogError, match="in years"):
            Descriptors(*years)


@pytest.mark.slow
def test_input_far_from_the_training_people_is_flagged(patient, model):
    def warnings(analysis, age):
        return " ".join(classify(analysis, Descriptors(age, None, 4), model).warnings)

    assert "unlike" not in warnings(patient, 65) and "Age" not in warnings(patient, 65)
    assert "Age of 30 years is far" in warnings(patient, 30)
    assert "unlike" in warnings(replace(patient, band_covariance_uv2=100 * patient.band_covariance_uv2), 65)


@pytest.mark.slow
def test_a_model_of_other_measures_refuses_a_recording(make_cohort, patient, no_search):
    relative = train(make_cohort(12, unit="relative"), Design("logistic"), with_published=False).model
    with pytest.raises(FogError, match="does not measure"):
        classify(patient, model=relative)


def test_a_damaged_network_is_refused_on_loading(tmp_path):
    model = load_model(FORMATS / "eeg-bisam-v1.fogmodel", EegModel)
    del model.predictor.estimator.members[0]["eeg.dense.bias"]
    save_model(model, tmp_path / "damaged.fogmodel")
    with pytest.raises(FogError, match="damaged"):
        load_model(tmp_path / "damaged.fogmodel", EegModel)


def test_every_bundled_model_is_marked_for_what_it_is():
    assert all(bundled_model(name, EegModel).card.demonstration for name in DEMONSTRATIONS)
    assert bundled_model("eeg-demo-eeg-clinical19", EegModel).inputs.reference == CLINICAL_19
    assert bundled_model(MONTAGE_LAB, MontageLab).card.demonstration and not tel_aviv_model().card.simulated


@pytest.mark.slow
def test_the_demonstration_freezer_scores_higher_and_survives_the_casebook():
    freezer, other = (classification(resting_eeg(freezes), freezes) for freezes in (True, False))
    assert_result(freezer, demonstration=True)
    assert freezer.p_fog > 0.5 > other.p_fog and not freezer.warnings + other.warnings
    reopened = storage.unpack(storage.pack(freezer, {}))
    subject = explainable(reopened)
    assert reopened.finding() == freezer.finding()
    assert subject.predict(subject.row[None])[0, subject.shown] == freezer.p_fog


@pytest.mark.parametrize(
    ("kind", "recorded"),
    [("bisam", 0.04100), ("lstm", 0.09200), ("logistic", 0.54117), ("bisam-paper", 0.89768)],
)
def test_files_of_the_first_format_give_their_recorded_answers(kind, recorded):
    model = load_model(FORMATS / f"eeg-{kind}-v1.fogmodel", EegModel)
    row = np.append(np.linspace(2, 9, model.inputs.n_power), 70)
    assert model.predict_proba(row[None])[0, 1] == pytest.approx(recorded, abs=1e-4)
