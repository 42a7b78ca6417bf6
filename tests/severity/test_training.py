from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fogcore.errors import FogError
from fogcore.learning.model_files import model_bytes, model_from_bytes
from fogcore.severity.cohort import cohort_of
from fogcore.severity.estimation import estimate
from fogcore.severity.read import read_gait
from fogcore.severity.simulate import simulate_cohort
from fogcore.severity.training import train
from tests.support.planted_scores import planted, share_of_mean_guess
from tests.support.protocol import assert_brief, assert_result


@pytest.fixture(scope="module")
def off_visits(shida):
    return cohort_of([visit for visit in shida.visits if visit.medication == "off"], scaled=False)


@pytest.mark.slow
@pytest.mark.parametrize("key", ["step_width_m", "stride_time_cv_pct", "cadence_steps_min"])
def test_scores_planted_on_one_measure_are_learnt(off_visits, key):
    assert share_of_mean_guess(off_visits, planted(off_visits, key)) < 0.8


@pytest.mark.slow
def test_shuffled_scores_are_not(off_visits):
    rng = np.random.default_rng(0)
    assert (
        np.mean([share_of_mean_guess(off_visits, rng.permutation(off_visits.nfogq)) for _ in range(3)]) > 0.95
    )


def test_groups_and_clinical_scores_never_reach_the_features(visit_means, shida, write):
    table = pd.read_csv(visit_means)
    leaky = table.assign(
        UPDRS=table.nfogq, freezer=table.nfogq > 0, walking_score=table.nfogq, age=table.nfogq
    )
    assert np.array_equal(cohort_of(read_gait(write(leaky)).visits, True).x, cohort_of(shida.visits, True).x)


@pytest.mark.slow
def test_a_cohort_trains_from_the_command_line(cli, visit_means, write, tmp_path):
    path = write(pd.read_csv(visit_means).query("medication == 'OFF'").drop(columns="height_cm"))
    (result,) = cli("severity", "train", path, "--out", tmp_path / "m", "--repeats", 1, "--json").json
    figures = result["validation"]
    assert figures["rmse_ci"][0] < figures["rmse"] < figures["rmse_mean_guess"] == pytest.approx(9.8, abs=0.2)
    assert figures["auroc"] > 0.6 and figures["cc"] > 0.3
    (estimated,) = cli("severity", "estimate", path, "--model-file", tmp_path / "m", "--json").json
    assert (len(estimated["patients"]), estimated["model"]) == (20, result["model"])


@pytest.mark.slow
def test_intervals_cover_new_patients_about_as_often_as_the_card_says():
    cohort = simulate_cohort(40, states=("off",))
    trained = train(cohort, "mgwrf", framework="shared", grid_size=1, repeats=1).model
    model = model_from_bytes(model_bytes(trained), "model")
    patients = estimate(simulate_cohort(200, states=("off",), seed=1), model).patients
    covered = np.mean([p.interval[0] <= p.reported_nfogq <= p.interval[1] for p in patients])
    assert covered == pytest.approx(model.routes[0].coverage, abs=0.1)
    assert np.mean([p.interval[1] - p.interval[0] for p in patients]) < 24
    assert model.card.demonstration


def test_a_cohort_without_scores_or_with_too_few_is_refused():
    cohort = simulate_cohort(5)
    with pytest.raises(FogError, match="2 freezers and 3 non-freezers"):
        train(cohort)
    with pytest.raises(FogError, match="No visit has an NFOG-Q"):
        train(replace(cohort, visits=tuple(replace(visit, nfogq=None) for visit in cohort.visits)))


@pytest.mark.slow
def test_the_smallest_cohort_gets_the_whole_scale_as_its_interval():
    cohort = simulate_cohort(6, states=("on",))
    assert estimate(cohort, train(cohort, repeats=1).model).current.interval == (0, 28)


@pytest.mark.slow
def test_a_training_is_a_result_whose_sheet_holds_both_protocols():
    training = train(simulate_cohort(8, states=("off",)), "linear", grid_size=1, repeats=1)
    printed, sheet = assert_result(training, demonstration=True), training.score_sheet()
    assert_brief(training.strict)
    assert sheet.rows[0].score == training.model.card.scores[0] and not sheet["rmse"].higher_is_better
    assert sheet["f1"].value == training.strict.figures()["f1"] == printed["validation"]["f1"]
    published = training.table().query("protocol == 'published'").set_index("metric")
    assert tuple(published.loc["rmse", ["value", "sd"]]) == training.published.by_fold()["rmse"]
    assert "not accuracy" in training.finding().uncertainty
