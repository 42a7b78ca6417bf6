"""An estimator converts rightly or is refused: by name where the reason is known, or else by its answers."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.calibration import CalibratedClassifierCV
from sklearn.decomposition import PCA
from sklearn.dummy import DummyClassifier
from sklearn.ensemble import BaggingClassifier, RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.multiclass import OneVsRestClassifier
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.tree import DecisionTreeClassifier

from fogcore.errors import FogError
from fogcore.learning.estimators import KINDS
from fogcore.learning.portable import convert_trees, to_portable
from fogcore.learning.portable.base import NoTwin
from fogcore.learning.portable.check import check_twin
from tests.support.estimators import GAPPY, ROWS, TARGETS, small

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")

LABELS = TARGETS | {
    "counts": np.round(np.exp(TARGETS["number"] / 2)),
    "two numbers": ROWS[:, :2],
    "two labels": (ROWS[:, :2] > 0).astype(int),
}
DIFFERS = "would answer differently"
REFUSED = {
    "zero for missing": (lambda: small("xgboost", missing=0), "two", "takes 0 for a missing"),
    "a code for missing": (lambda: small("xgboost", missing=-999), "two", "takes -999 for a missing"),
    "XGBoost's Poisson": (lambda: small("xgboost", "number", objective="count:poisson"), "counts", "poisson"),
    "CatBoost's Poisson": (lambda: small("catboost", "number", loss_function="Poisson"), "counts", "Poisson"),
    "CatBoost one against all": (
        lambda: small("catboost", loss_function="MultiClassOneVsAll"),
        "three",
        "its loss is MultiClassOneVsAll",
    ),
    "trees one against rest": (lambda: OneVsRestClassifier(DecisionTreeClassifier()), "three", "has no twin"),
    "linear one against rest": (lambda: OneVsRestClassifier(LogisticRegression()), "three", "has no twin"),
    "bagging": (lambda: BaggingClassifier(max_features=3), "two", "BaggingClassifier has no twin"),
    "naive Bayes": (GaussianNB, "two", "GaussianNB has no twin"),
    "a projection": (lambda: make_pipeline(PCA(3), small("logistic")), "two", "the step PCA"),
    "isotonic": (
        lambda: CalibratedClassifierCV(small("logistic"), method="isotonic"),
        "two",
        "not a sigmoid",
    ),
    "calibrated twice": (lambda: CalibratedClassifierCV(small("logistic")), "two", "not margins"),
    "exponential loss": (lambda: small("gradient_boosting", loss="exponential"), "two", "exponential"),
    "broken ties": (lambda: small("svm", probability=False, break_ties=True), "three", "pairs of classes"),
    "cosine": (lambda: small("knn", metric="cosine"), "two", "neither Euclidean"),
    # No converter looks for those below.
    "a perceptron's Poisson": (lambda: small("mlp", "number", loss="poisson"), "counts", DIFFERS),
    "several labels": (lambda: small("mlp"), "two labels", DIFFERS),
    "several outputs": (lambda: small("random_forest", "number"), "two numbers", "number of outputs"),
    "several linear outputs": (lambda: small("ridge", "number"), "two numbers", "one output"),
    "a dummy that draws": (lambda: DummyClassifier(strategy="stratified", random_state=0), "two", DIFFERS),
}


@pytest.mark.parametrize("case", REFUSED)
def test_what_has_no_twin_is_refused_without_any_training_rows(case):
    make, labels, reason = REFUSED[case]
    fitted = make().fit(ROWS, LABELS[labels])
    with pytest.raises(FogError, match=reason):
        to_portable(fitted)


@pytest.mark.parametrize("name", ["xgboost", "catboost"])
def test_categories_are_refused(name):
    table = pd.DataFrame(ROWS[:, :2], columns=["a", "b"]).assign(c=pd.Categorical(ROWS[:, 4].astype(int)))
    settings = (
        {"enable_categorical": True, "tree_method": "hist"} if name == "xgboost" else {"cat_features": [2]}
    )
    with pytest.raises(FogError, match="categorical"):
        to_portable(small(name, **settings).fit(table, TARGETS["two"]))


def test_an_estimator_that_is_not_fitted_is_refused():
    with pytest.raises(FogError, match="not fitted"):
        to_portable(small("random_forest"))


@pytest.mark.parametrize(
    "case", ["XGBoost's Poisson", "CatBoost's Poisson", "CatBoost one against all"], ids=str
)
def test_the_comparison_alone_finds_a_wrong_loss(case, monkeypatch):
    monkeypatch.setattr(convert_trees, "_require_loss", lambda loss, known: None)
    make, labels, _ = REFUSED[case]
    with pytest.raises(FogError, match=DIFFERS):
        to_portable(make().fit(ROWS, LABELS[labels]))


def test_the_comparison_alone_finds_zero_taken_for_missing():
    fitted = small("xgboost").fit(GAPPY, TARGETS["two"])
    twin = to_portable(fitted)
    with pytest.raises(NoTwin, match=DIFFERS):
        check_twin(twin, fitted.set_params(missing=0))


@pytest.mark.parametrize("name", ["random_forest", "xgboost", "catboost"])
def test_the_probes_find_a_threshold_that_is_one_step_off_and_nan_sent_the_wrong_way(name):
    fitted = small(name).fit(GAPPY, TARGETS["two"])
    twin = to_portable(fitted)
    for slip in (
        {"threshold": np.nextafter(twin.threshold, np.float32(0))},
        {"missing_left": ~twin.missing_left},
    ):
        with pytest.raises(NoTwin, match=DIFFERS):
            check_twin(replace(twin, **slip), fitted)


@pytest.mark.parametrize("name", [name for name, kind in KINDS.items() if kind.classifier])
def test_the_probes_tell_two_fits_apart_on_any_scale(name):
    rows = 1e-6 * ROWS + 5e-4
    one, other = (
        make_pipeline(StandardScaler(), small(name)).fit(rows[part], TARGETS["three"][part])
        for part in (slice(150), slice(150, 300))
    )
    with pytest.raises(NoTwin, match=DIFFERS):
        check_twin(to_portable(one), other)


def test_a_subclass_with_its_own_threshold_is_refused():
    class Cautious(RandomForestClassifier):
        def predict(self, X):
            return (self.predict_proba(X)[:, 1] > 0.8).astype(int)

    with pytest.raises(FogError, match=f"its predict {DIFFERS}"):
        to_portable(Cautious(12, random_state=0).fit(ROWS, TARGETS["two"]))


def test_training_rows_find_what_no_probe_can():
    class Remembering(LogisticRegression):
        def decision_function(self, X):
            return super().decision_function(X) + np.isin(X[:, 0], ROWS[:, 0])

    fitted = Remembering().fit(ROWS, TARGETS["two"])
    assert to_portable(fitted).n_features_in_ == 6
    with pytest.raises(FogError, match=DIFFERS):
        to_portable(fitted, ROWS)


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("knn", {"n_neighbors": 4}),
        ("knn", {"n_neighbors": 3, "weights": "distance"}),
        ("svm", {"C": 1000}),
        ("random_forest", {"n_estimators": 10}),
        ("adaboost", {}),
    ],
)
def test_ties_among_repeated_rows_with_different_labels_are_no_mismatch(name, settings):
    rows = 0.3 * np.sign(ROWS[:, :3])
    twin = to_portable(
        make_pipeline(StandardScaler(), small(name, **settings)).fit(rows, TARGETS["three"]), rows
    )
    assert twin.predict_proba(rows).sum(axis=1) == pytest.approx(1)


@pytest.mark.parametrize("name", ["knn", "svm"])
def test_ordinary_rows_are_not_excused_as_ties(name):
    twin = to_portable(small(name).fit(ROWS[:200], TARGETS["three"][:200]))
    assert twin.tied(ROWS).mean() < 0.02
