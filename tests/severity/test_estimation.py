from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fogcore.core.storage import pack, unpack
from fogcore.errors import FogError
from fogcore.explain.local import explain
from fogcore.learning.model_files import load_model
from fogcore.severity.demonstration import demonstration
from fogcore.severity.estimation import estimate, with_model
from fogcore.severity.explanation import OUTPUTS, explainable
from fogcore.severity.model import BUNDLED, SeverityModel, bundled
from fogcore.severity.profiles import FREEZERS, PATIENT, procrustes_distance, profiles_of
from fogcore.severity.read import from_measures, read_gait
from fogcore.severity.simulate import simulate_cohort
from tests.support.data import FORMATS
from tests.support.protocol import assert_brief, assert_result

SLOW = {"speed_m_s": 0.55, "stride_length_m": 0.65}
BRISK = {"speed_m_s": 1.2, "stride_length_m": 1.3}


def answers(review):
    return [(p.id, p.p_fog, p.nfogq, p.interval) for p in review.patients]


def test_the_command_gives_one_entry_per_patient_and_knows_its_training_patients(cli, visit_means):
    (result,) = cli("severity", "estimate", visit_means, "--json").json
    assert [patient["id"] for patient in result["patients"]] == list(pd.read_csv(visit_means).ID.unique())
    for patient in result["patients"]:
        assert 0 <= patient["interval"][0] <= patient["nfogq"] <= patient["interval"][1] <= 28
        assert patient["nfogq"] == pytest.approx(patient["p_fog"] * patient["nfogq_if_freezer"])
    assert (result["model"], result["demonstration"]) == (bundled().card.summary, False)
    assert "20 of these patients cannot be told from" in result["notes"][-1]


def test_labels_order_and_other_patients_never_influence_an_estimate(visit_means, shida, write):
    table, expected = pd.read_csv(visit_means), answers(estimate(shida))
    for changed in (table.drop(columns=["nfogq", "fog_group"]), table.assign(nfogq=99, fog_group="x")):
        assert answers(estimate(read_gait(write(changed)))) == expected
    alone = estimate(read_gait(write(table.iloc[[1, 0]])))
    assert alone.current.nfogq == pytest.approx(expected[0][2])


@pytest.mark.parametrize("state", ["on", "off", "unstated"])
@pytest.mark.parametrize("height_m", [None, 1.7])
def test_each_kind_of_input_is_answered_by_hurdles_validated_for_it(state, height_m):
    slow, brisk = (estimate(from_measures({state: walk}, height_m=height_m)) for walk in (SLOW, BRISK))
    assert (slow.route.medication, slow.route.scaled) == (state, height_m is not None)
    assert slow.current.nfogq > 12 > 7 > brisk.current.nfogq
    assert brisk.current.interval[1] > 10
    assert not slow.current.in_training
    low, high = slow.route.freezer_interval(slow.current.if_freezer)
    assert 1 < low < 15 < high
    assert f"({low:.0f} to {high:.0f})" in slow.finding().facts["NFOG-Q if a freezer"]


def test_an_off_visit_is_preferred():
    both = estimate(from_measures({"on": BRISK, "off": SLOW}))
    assert answers(both) == answers(estimate(from_measures({"off": SLOW})))


def test_a_model_for_off_visits_warns_about_an_on_visit():
    model = replace(bundled(), routes=bundled().routes[:2])
    assert "OFF medication only" in estimate(from_measures({"on": SLOW}), model).current.warnings[0]


@pytest.mark.parametrize(
    ("measures", "doubt"),
    [
        ({"speed_m_s": 2.2, "stride_length_m": 2.1}, "far from"),
        (SLOW | {"cadence_steps_min": 50}, "Check the units"),
    ],
)
def test_doubtful_input_is_flagged(measures, doubt):
    assert doubt in estimate(from_measures({"off": measures})).finding().warnings[0]


def test_missing_measures_are_named(cli, write):
    run = cli("severity", "estimate", write("id,speed\nA,1.0"), "--json")
    assert (run.code, run.out) == (2, "")
    assert "gait.csv: The model needs measures that are missing: stride length." in run.err
    with pytest.raises(FogError, match="missing"):
        with_model(estimate(from_measures({"off": SLOW})), bundled("mgwrf"))


def test_the_command_takes_corrections(cli, write):
    path = write("Nr;Tempo;Doppelschritt\nA;55;65")
    flags = [
        "--column",
        "Nr=Patient id",
        "--column",
        "Tempo=speed (cm/s)",
        "--column",
        "Doppelschritt=stride length",
    ]
    (result,) = cli(
        "severity", "estimate", path, *flags, "--medication", "OFF", "--height-cm", 170, "--json"
    ).json
    expected = estimate(from_measures({"off": SLOW}, height_m=1.7)).current
    assert result["patients"][0]["nfogq"] == pytest.approx(expected.nfogq)


def test_a_stored_review_holds_one_patient_and_draws_again(shida):
    review = estimate(shida).viewing("sub05").with_reported(3)
    reopened = unpack(pack(review.for_storage(), {}))
    assert [patient.id for patient in reopened.patients] == ["SUB05"]
    assert reopened.finding() == review.finding()
    assert (reopened.reported_nfogq, reopened.finding().facts["Patient in the table"]) == (3, "SUB05")
    assert with_model(reopened, bundled("mgwrf")).current.id == "SUB05"


@pytest.mark.parametrize("name", BUNDLED)
def test_a_bundled_model_holds_no_patients_measure(shida, name):
    model = bundled(name)
    speeds = [visit.measures["speed_m_s"] for visit in shida.visits]
    held = [group.means["speed_m_s"] for group in model.reference.groups]
    for route in model.routes:
        assert not route.first.holds_rows and not route.second.holds_rows
        held += [*route.mean, *route.summary.quantiles.ravel()]
    assert not np.isclose(np.array(held)[:, None], speeds, rtol=1e-7, atol=0).any()


@pytest.mark.parametrize("name", BUNDLED)
@pytest.mark.parametrize("output", OUTPUTS)
def test_the_explanation_adds_up_to_the_number_shown(name, output):
    review = with_model(demonstration(True), bundled(name))
    subject = explainable(review, output)
    result = explain(subject).to_json()
    assert result["output"] == pytest.approx(getattr(review.current, output), abs=1e-6)
    assert result["base_value"] + sum(result["shap"].values()) == pytest.approx(result["output"], abs=1e-4)
    assert subject.groupings == ("Gait domain",)


def test_the_explain_command(cli, visit_means, shida):
    (result,) = cli(
        "severity", "explain", visit_means, "--patient", "SUB05", "--output", "p_fog", "--json"
    ).json
    assert result["output"] == pytest.approx(estimate(shida).viewing("SUB05").current.p_fog)
    assert set(result["shap"]) == set(result["lime"]) == {"Walking speed", "Stride length"}
    assert min(result["shap"].values()) > 0
    assert result["id"] == "SUB05" and "cannot be told from" in result["warnings"][0]


def test_the_demonstration_patients_differ_and_are_stamped():
    freezer, other = demonstration(True), demonstration(False)
    assert freezer.current.p_fog > 0.6 > 0.35 > other.current.p_fog
    assert freezer.finding().stamped and not freezer.finding().warnings and not other.finding().warnings


def test_procrustes_distance_on_shapes_worked_by_hand():
    square, kite = np.ones(4), np.array([2.0, 1, 2, 1])
    assert procrustes_distance(square, 3 * square) == pytest.approx(0, abs=1e-12)
    assert procrustes_distance(square, kite) == pytest.approx(1 - 6**2 / (4 * 10))


def test_profiles_hold_the_patient_and_the_groups_means(visit_means, shida):
    profiles, table = profiles_of(estimate(shida)), pd.read_csv(visit_means)
    speed = profiles.keys.index("speed_m_s")
    assert len(profiles.keys) == 10
    assert profiles.values[PATIENT, "on"][speed] == table.Speed[1]
    expected = table.query("nfogq > 0 and medication == 'OFF'").Speed.mean()
    assert profiles.values[FREEZERS, "off"][speed] == pytest.approx(expected)


def test_a_model_file_of_the_first_release_gives_its_recorded_answer():
    model = load_model(FORMATS / "severity-v1.fogmodel", SeverityModel)
    review = estimate(from_measures({"off": SLOW}, height_m=1.7), model)
    assert (review.current.p_fog, review.current.nfogq) == pytest.approx((0.91667, 16.59170), abs=1e-4)
    assert review.finding().stamped


def test_a_review_is_a_result_about_all_of_its_patients(write):
    table = read_gait(write("id,speed,stride length\nA,0.55,0.65\nB,1.2,1.3\nC,1,"))
    review = estimate(table)
    printed = assert_result(review, demonstration=False)
    assert [patient["id"] for patient in printed["patients"]] == list(review.table()["Patient"]) == ["A", "B"]
    assert "C was not estimated" in printed["warnings"][0]
    assert "all 2 estimates. Not estimated: 1" in repr(review) and "\n  B: about" in review.text()
    for held in (table, review.current, review.model, review.route, review.model.reference):
        assert_brief(held)


def test_simulated_patients_stamp_a_real_models_answer_and_its_explanation():
    review = estimate(simulate_cohort(2))
    assert_result(review, demonstration=True)
    assert assert_result(explain(explainable(review)), demonstration=True)["id"] == "SIM01"


def test_a_models_sheet_holds_the_scores_of_each_routes_card():
    model = bundled()
    assert model.score_sheet()["rmse"] == model.card.scores[0]
    for route in model.routes:
        assert model.score_sheet().score("auroc", route.label) == route.card.scores[1]
