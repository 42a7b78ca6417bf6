"""The one battery that every model passes, reached as the Explanations page reaches it."""

import dataclasses
import json
import re

import numpy as np
import pytest
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.inspection import partial_dependence as sklearn_dependence

from fogcore.explain.attribution import of_result
from fogcore.explain.comparison import Comparison
from fogcore.explain.dependence import interaction, partial_dependence
from fogcore.explain.local import explain
from fogcore.explain.subject import Feature
from fogcore.learning.estimators import installed
from fogcore.learning.portable import TreeEnsemble
from fogcore.learning.portable.trees import LEAF
from tests.support.every_model import CASES

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")]

# The fields in which each kind of model keeps what it learnt.
LEARNT = {"coef", "dual", "targets", "weights", "members"}
EVALUATIONS = 1000


class AsRegressor(RegressorMixin, BaseEstimator):
    """The shown output of a subject, as scikit-learn wants a model."""

    def __init__(self, subject):
        self.subject = subject

    def fit(self, X, y=None):
        self.n_features_in_ = X.shape[1]
        return self

    def predict(self, X):
        return self.subject.predict(X)[:, self.subject.shown]


def randomised(value, rng, learnt=False):
    """A copy of a result in which everything that its model learnt is shuffled."""
    if isinstance(value, TreeEnsemble):
        left, is_leaf = value.left.copy(), value.feature == LEAF
        left[is_leaf] = rng.permutation(left[is_leaf])
        return dataclasses.replace(value, left=left)
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if field.init]
        return type(value)(**{name: randomised(getattr(value, name), rng, name in LEARNT) for name in names})
    if isinstance(value, dict):
        return {key: randomised(item, rng, learnt) for key, item in value.items()}
    if type(value) in (tuple, list):
        return type(value)(randomised(item, rng, learnt) for item in value)
    if learnt and isinstance(value, np.ndarray) and value.dtype.kind == "f" and value.ndim:
        shuffled = rng.permutation(value.ravel())
        # A handful of weights may be dealt in their own order.
        return (np.roll(shuffled, 1) if (shuffled == value.ravel()).all() else shuffled).reshape(value.shape)
    return value


def subject_of(case):
    return dataclasses.replace(case.subject(), evaluations=EVALUATIONS)


@pytest.fixture(scope="module", params=CASES)
def case(request):
    if "catboost" in request.param and not installed("catboost"):
        pytest.skip("CatBoost is not installed")
    return CASES[request.param](False)


@pytest.fixture(scope="module")
def subject(case):
    return subject_of(case)


@pytest.fixture(scope="module")
def explanation(subject):
    return explain(subject)


def test_base_value_plus_contributions_is_the_number_shown(case, explanation):
    assert explanation.output == pytest.approx(case.shown, abs=1e-4)
    assert explanation.base_value + sum(explanation.shap.values()) == pytest.approx(case.shown, abs=1e-4)


def test_the_same_request_gives_the_same_answer(case, explanation):
    again = explain(subject_of(case))
    assert json.dumps(again.to_json(), allow_nan=False) == json.dumps(explanation.to_json())


def test_the_planted_feature_ranks_first(case, subject, explanation):
    if not case.planted:  # a bundled model, shown a simulated freeze: trembling in place of steps
        by_kind = explanation.attributions.grouped("Kind of movement")
        rhythm, posture = ("Rhythm", "Posture") if case.slot == "gait" else ("Regularity", "Lean")
        assert by_kind["Stepping"] + by_kind["Trembling"] + by_kind[rhythm] > abs(by_kind[posture])
        return
    label = subject.features[subject.index(case.planted)].label
    assert next(iter(explanation.shap)) == next(iter(explanation.lime)) == label
    assert explanation.shap[label] > 0
    assert explanation.lime[label] > 0
    assert explanation.sentences[1].startswith(explanation.to_json()["features"][label]["in_words"])


def test_a_dummy_is_near_zero(case):
    subject = case.subject()
    noise = np.random.default_rng(0).normal(size=(len(subject.background), 1))
    trees = subject.trees and dataclasses.replace(
        subject.trees,
        encode=lambda rows: (subject.trees.encode or np.asarray)(rows[:, :-1]),
        columns=np.arange(len(subject.row)) if subject.trees.columns is None else subject.trees.columns,
    )
    found = explain(
        dataclasses.replace(
            subject,
            features=(*subject.features, Feature("dummy", "Dummy")),
            predict=lambda rows: subject.predict(rows[:, :-1]),
            row=np.append(subject.row, 3.0),
            background=np.hstack([subject.background, noise]),
            trees=trees,
            usual=None,
            evaluations=subject.evaluations if len(subject.row) > 200 else min(subject.evaluations, 2400),
        )
    )
    for values, share in ((found.shap, 0.001), (found.lime, 0.1)):
        assert abs(values["Dummy"]) < share * max(map(abs, values.values()))


def test_randomising_the_model_changes_the_explanation(case, explanation):
    other = dataclasses.replace(case, result=randomised(case.result, np.random.default_rng(1)))
    before, after = explanation.attributions.values[0], of_result(Comparison.of(subject_of(other))).values[0]
    assert np.abs(after - before).sum() > 0.4 * np.abs(before).sum()


def test_partial_dependence_is_scikit_learns(case, subject):
    subject = dataclasses.replace(subject, background=subject.background[:: len(subject.background) // 4])
    key = case.planted or subject.features[0].key
    ours = partial_dependence(subject, key)
    model, column = AsRegressor(subject).fit(ours.rows), subject.index(key)
    theirs = sklearn_dependence(
        model, ours.rows, [column], custom_values={column: ours.sweep.grid[::6]}, kind="both"
    )
    np.testing.assert_allclose(ours.average[::6, subject.shown], theirs.average[0], atol=1e-4)
    np.testing.assert_allclose(ours.individual[:, ::6, subject.shown], theirs.individual[0], atol=1e-4)

    other = column - 1 if column else 1
    pair = interaction(subject, key, subject.features[other].key)
    grids = {column: pair.first.grid[::8], other: pair.second.grid[::8]}
    theirs = sklearn_dependence(model, ours.rows, [column, other], custom_values=grids)
    np.testing.assert_allclose(pair.average[::8, ::8], theirs.average[0], atol=1e-4)


def test_names_are_readable_and_grouped(subject, explanation):
    for feature in subject.features:
        assert feature.label[0].isupper() and "_" not in feature.label
    assert len({feature.title for feature in subject.features}) == len(subject.features)
    assert subject.groupings and "²" not in " ".join(explanation.sentences)
    assert 2 <= len(explanation.sentences) <= 3
    assert not re.search(r"\b(nan|inf|None)\b|_", " ".join(explanation.sentences))
