from dataclasses import replace

import numpy as np
import pytest
from sklearn.feature_selection import f_classif
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor
from sklearn.utils.estimator_checks import check_estimator

from fogcore.core.storage import pack, unpack
from fogcore.errors import FogError
from fogcore.severity import search, validation
from fogcore.severity.cohort import cohort_of
from fogcore.severity.design import HurdleDesign, Plan, plan_for
from fogcore.severity.hurdle import DoubleHurdle
from fogcore.severity.hurdle_rules import hurdle_outputs
from fogcore.severity.learners import LEARNERS, MULTITASK, Learner, is_network
from fogcore.severity.model import StoredNetwork
from fogcore.severity.mrmr import mrmr
from fogcore.severity.simulate import simulate_cohort
from fogcore.severity.training import stored_hurdle

LINEAR = Learner("linear")


@pytest.fixture(scope="module")
def cohort():
    return cohort_of(simulate_cohort(20).visits, scaled=True)


def test_mrmr_starts_with_the_best_f_statistic_and_passes_over_its_copy():
    rng = np.random.default_rng(0)
    a, b, noise = rng.normal(size=(3, 300))
    x, y = np.column_stack([noise, a, a + 0.05 * noise, b, np.ones(300)]), a + 0.7 * b > 0
    order = mrmr(x, y, 9)
    assert order[0] == f_classif(x[:, :4], y)[0].argmax()
    assert (order[1], order[-1], len(order)) == (3, 4, 5)


@pytest.mark.parametrize(
    ("rule", "expected"), [("gate", [0, 15]), ("weighted", [5, 15]), ("single", [0, 15])]
)
def test_the_rules_on_a_case_worked_by_hand(rule, expected):
    # The three neighbours of 0 hold one freezer. The two nearest freezers of either point score 10 and 20.
    x, y = np.array([[0], [1], [5], [6], [20.0]]), np.array([0, 0, 10, 20, 28.0])
    model = DoubleHurdle(KNeighborsClassifier(3), KNeighborsRegressor(2), rule=rule).fit(x, y)
    outputs = model.outputs([[0], [5.5]])
    assert outputs[:, 0] == pytest.approx([1 / 3, 2 / 3])
    assert outputs[:, 2] == pytest.approx([expected[0], 10 if rule == "weighted" else expected[1]])


def test_scores_stay_on_the_scale():
    model = DoubleHurdle().fit([[0], [1], [2], [3]], [0, 5, 15, 25])
    assert model.outputs([[-50], [50]])[:, 1:].tolist() == [[1, 0], [28, 28]]


def test_scikit_learns_estimator_checks():
    results = check_estimator(DoubleHurdle(rule="weighted"), on_skip=None, on_fail=None)
    assert {r["check_name"]: r["exception"] for r in results if r["status"] == "failed"} == {}


@pytest.mark.slow
@pytest.mark.parametrize("name", LEARNERS)
def test_every_estimator_serves_as_a_hurdle_and_survives_storage(name):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(64, 4)) * [1, 0.2, 0.2, 0.2] + rng.normal(size=(64, 1))
    y = np.clip(12 * x.mean(axis=1), 0, 28)
    learner = Learner(
        name, {"epochs": 12, "learning_rate": 0.01, "batch_size": 16} if is_network(name) else {}
    )
    rule = "single" if name.endswith("multitask") else "gate"
    model = DoubleHurdle(learner.make(True, 0), learner.make(False, 0), rule=rule).fit(x[:48], y[:48])
    outputs = model.outputs(x[48:])
    assert np.mean((outputs[:, 0] > 0.5) == (y[48:] > 0)) >= 0.75
    assert np.mean((outputs[:, 2] - y[48:]) ** 2) < y[48:].var()
    stored = unpack(pack([stored_hurdle(model.first_), stored_hurdle(model.second_)], {}))
    hurdles = [hurdle.estimator if isinstance(hurdle, StoredNetwork) else hurdle for hurdle in stored]
    assert hurdle_outputs(*hurdles, model.standardised(x[48:]), rule) == pytest.approx(outputs, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in LEARNERS if name + MULTITASK in LEARNERS])
@pytest.mark.parametrize("width", [1, 25])
def test_networks_take_any_number_of_measures(name, width):
    x = np.random.default_rng(0).normal(size=(6, width))
    network = Learner(name, {"epochs": 1}).make(True, 0).fit(x, [0, 1] * 3)
    assert network.predict_proba(x).sum(axis=1) == pytest.approx(np.ones(6))


def test_the_frameworks_differ_as_in_the_paper():
    single, shared = plan_for("mgwrf", "single"), plan_for("mgwrf", "shared", grid_size=0)
    assert {design.rule for design in single.designs} == {"single"}
    assert len(shared.designs) == 13 * 14 * 11
    assert all(design.first == design.second for design in shared.designs)
    assert not shared.seconds
    assert {second.name for second in plan_for("mgwrf", "independent", "svm").seconds} == {"svm"}
    with pytest.raises(FogError, match="independent"):
        plan_for("mgwrf", "shared", "svm")


def test_an_independent_search_replaces_a_poor_second_hurdle(cohort):
    flat, supple = Learner("linear", {"C": 1e-9}), Learner("linear", {"C": 1.0})
    plan = Plan((HurdleDesign(LINEAR, flat, n_features=4),), seconds=(flat, supple))
    assert validation.published(plan, cohort, 1).designs[0] == HurdleDesign(LINEAR, supple, n_features=4)


def test_a_held_out_patient_has_no_part_in_their_own_estimate_or_interval(cohort):
    plan = plan_for("linear", grid_size=2)
    for train, test in validation.outer_folds(cohort):
        assert not set(cohort.patients[train]) & set(cohort.patients[test])
    own = cohort.patients == "SIM02"
    changed = replace(cohort, nfogq=np.where(own, 1, cohort.nfogq))
    before, after = (validation.strict(plan, c, 1, inner_folds=2) for c in (cohort, changed))
    theirs = before.patients == "SIM02"
    assert np.array_equal(before.nfogq[theirs], after.nfogq[theirs])
    assert np.array_equal(before.margin[theirs], after.margin[theirs])
    assert not np.array_equal(before.nfogq[~theirs], after.nfogq[~theirs])


def test_the_margin_is_the_conformal_rank_or_the_whole_scale():
    assert search.half_width(-np.arange(1.0, 20)) == 18
    assert search.half_width(np.ones(8)) == 28


def test_measures_that_many_visits_lack_are_dropped_and_none_is_imputed():
    visits = list(simulate_cohort(20, states=("off",)).visits)
    for index, key in [(0, "speed_m_s"), *((i, "step_width_m") for i in range(10))]:
        visits[index] = replace(
            visits[index], measures={k: v for k, v in visits[index].measures.items() if k != key}
        )
    cohort = cohort_of(visits, scaled=False)
    assert (len(cohort.x), "speed_m_s" in cohort.keys, "step_width_m" in cohort.keys) == (19, True, False)
