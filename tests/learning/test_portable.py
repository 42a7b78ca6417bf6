"""Each twin against its library's own predictions, and against damaged arrays."""

import contextlib
from dataclasses import fields, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from imblearn.over_sampling import SMOTE
from imblearn.pipeline import make_pipeline
from sklearn.calibration import CalibratedClassifierCV
from sklearn.decomposition import PCA
from sklearn.dummy import DummyClassifier, DummyRegressor
from sklearn.feature_selection import SelectKBest
from sklearn.impute import SimpleImputer
from sklearn.model_selection import GridSearchCV
from sklearn.naive_bayes import GaussianNB
from sklearn.preprocessing import MinMaxScaler, RobustScaler, StandardScaler

from fogcore.core.storage import pack, unpack
from fogcore.errors import FogError
from fogcore.learning.estimators import CLASSIFIERS, REGRESSORS, installed, make_classifier, make_regressor
from fogcore.learning.portable import Chain, to_portable
from tests.support.data import FORMATS

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")

SMALL = {
    "random_forest": {"n_estimators": 12},
    "gradient_boosting": {"n_estimators": 12},
    "hist_gradient_boosting": {"max_iter": 12},
    "xgboost": {"n_estimators": 12, "gamma": 0.5, "tree_method": "exact"},
    "catboost": {"iterations": 12, "depth": 3},
    "adaboost": {"n_estimators": 12},
    "mlp": {"hidden_layer_sizes": (8, 4), "max_iter": 30},
}
RNG = np.random.default_rng(0)
ROWS = RNG.normal(size=(400, 6))
ROWS[:, 4] = ROWS[:, 4].round()  # values that sit exactly on thresholds
SIGNAL = ROWS[:, 0] + ROWS[:, 1] * ROWS[:, 2] + ROWS[:, 4] / 2 + RNG.normal(scale=0.3, size=400)
TARGETS = {"two": (SIGNAL > 0).astype(int), "three": np.digitize(SIGNAL, [-0.6, 0.6]), "number": SIGNAL}
GAPPY = np.where(RNG.random(ROWS.shape) < 0.15, np.nan, ROWS)


def small(name, target="two", **params):
    if not installed(name):
        pytest.skip(f"{name} is not installed")
    make = make_regressor if target == "number" else make_classifier
    return make(name, **SMALL.get(name, {}), **params)


def assert_twin(estimator, target, rows=ROWS):
    fitted = estimator.fit(rows[:200], TARGETS[target][:200])
    twin = unpack(pack(to_portable(fitted), {}))
    for method in ("predict", "predict_proba", "decision_function"):
        if hasattr(fitted, method):
            expected = np.squeeze(getattr(fitted, method)(rows))
            np.testing.assert_allclose(getattr(twin, method)(rows), expected, atol=2e-5, err_msg=method)
    assert len(twin.predict(rows[:0])) == 0
    return twin


@pytest.mark.parametrize("target", ["two", "three"])
@pytest.mark.parametrize("name", CLASSIFIERS)
def test_classifiers(name, target):
    assert assert_twin(small(name, target), target).holds_rows == (name in ("svm", "knn"))


@pytest.mark.parametrize("name", REGRESSORS)
def test_regressors(name):
    assert_twin(small(name, "number"), "number")


@pytest.mark.parametrize("name", ["random_forest", "hist_gradient_boosting", "xgboost", "catboost"])
def test_trees_send_missing_values_the_same_way(name):
    assert_twin(small(name), "two", GAPPY)


@pytest.mark.parametrize("target", ["two", "three"])
@pytest.mark.parametrize("kernel", ["rbf", "linear", "poly", "sigmoid"])
def test_kernels(kernel, target):
    assert_twin(make_classifier("svm", probability=False, kernel=kernel, coef0=0.5), target)


@pytest.mark.parametrize("p", [1, 2])
def test_neighbours_weighted_by_distance(p):
    assert_twin(make_classifier("knn", weights="distance", p=p), "three")


@pytest.mark.parametrize("target", ["two", "three"])
@pytest.mark.parametrize("method", ["sigmoid", "isotonic"])
@pytest.mark.parametrize("name", ["logistic", "mlp", "adaboost"])
def test_calibration(name, method, target):
    assert_twin(CalibratedClassifierCV(small(name), method=method, cv=2), target)


@pytest.mark.filterwarnings("ignore:Skipping features")
@pytest.mark.parametrize("scaler", [StandardScaler(), RobustScaler(), MinMaxScaler(clip=True)])
def test_pipelines(scaler):
    rows = np.column_stack([np.full(len(GAPPY), np.nan), GAPPY])
    steps = SimpleImputer(), scaler, SMOTE(random_state=0), SelectKBest(k=4), make_classifier("logistic")
    pipeline = make_pipeline(*steps)
    twin = assert_twin(pipeline, "three", rows)
    assert list(twin.columns) == list(1 + pipeline[3].get_support(indices=True))


def test_searches_projections_and_constants():
    search = GridSearchCV(make_classifier("logistic"), {"C": [0.1, 1]}, cv=2)
    assert assert_twin(make_pipeline(PCA(3, whiten=True), search), "two").columns is None
    assert_twin(DummyClassifier(), "three")
    assert_twin(DummyRegressor(), "number")


def test_text_labels():
    labels = np.array(["walking", "pre_fog", "fog"], dtype=object)[TARGETS["three"]]
    fitted = small("random_forest").fit(ROWS, labels)
    assert list(to_portable(fitted).predict(ROWS)) == list(fitted.predict(ROWS))


def test_a_row_scores_the_same_alone_and_in_a_large_batch():
    twin = to_portable(small("random_forest").fit(GAPPY, TARGETS["three"]))
    np.testing.assert_array_equal(twin.scores(np.tile(GAPPY, (40, 1)))[-400:], twin.scores(GAPPY))
    np.testing.assert_array_equal(twin.scores(GAPPY[:1]), twin.scores(GAPPY)[:1])


def test_refusals():
    with pytest.raises(TypeError, match="no portable twin"):
        to_portable(GaussianNB().fit(ROWS, TARGETS["two"]))
    with pytest.raises(FogError, match="random_forest"):
        make_classifier("forest")
    twin = to_portable(small("logistic").fit(ROWS, TARGETS["two"]))
    with pytest.raises(ValueError, match="6 features"):
        twin.predict(ROWS[:, :5])
    with pytest.raises(ValueError, match="missing"):
        twin.predict(GAPPY)


@pytest.fixture(scope="module")
def twins():
    names = "random_forest", "xgboost", "logistic", "mlp", "knn"
    models = [small(name) for name in names] + [make_classifier("svm", probability=False)]
    return [to_portable(model.fit(ROWS[:60], TARGETS["three"][:60])) for model in models]


@pytest.mark.parametrize(
    ("name", "value"), [("left", 0), ("right", 10**6), ("feature", 6), ("roots", 1), ("threshold", np.nan)]
)
def test_a_loop_or_stray_index_in_a_tree_is_refused(twins, name, value):
    array = getattr(twins[0], name).copy()
    array[0] = value
    with pytest.raises(ValueError, match="damaged"):
        replace(twins[0], **{name: array})


def test_steps_that_do_not_fit_are_refused(twins):
    chain = to_portable(make_pipeline(SelectKBest(k=2), small("logistic")).fit(ROWS, TARGETS["two"]))
    with pytest.raises(ValueError, match="do not fit"):
        Chain(chain.steps, twins[0])


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.data())
def test_any_damage_is_refused_or_harmless(twins, data):
    twin = data.draw(st.sampled_from(twins))
    name = data.draw(st.sampled_from([field.name for field in fields(twin)]))
    value = getattr(twin, name)
    if isinstance(value, np.ndarray):
        poked = value.copy()
        poked.flat[data.draw(st.integers(0, value.size - 1))] = data.draw(st.integers(-3, 3000))
        damage = [poked, value[:-1], value[None], value.astype(str), value * np.nan, value.tolist()]
    else:
        damage = [-1, 0, 10**9, float("nan"), "text", (), None]
    damaged = None
    with contextlib.suppress(ValueError, TypeError):
        damaged = replace(twin, **{name: damage[data.draw(st.integers(0, len(damage) - 1))]})
    if damaged is not None and damaged.n_features_in_ == ROWS.shape[1]:
        assert np.isfinite(damaged.scores(ROWS)).all()


def test_twins_saved_by_the_first_release_give_their_recorded_outputs():
    saved = unpack((FORMATS / "portable-v1.bin").read_bytes())
    assert len(saved["twins"]) == 10
    for twin, expected in saved["twins"]:
        respond = twin.predict if twin.classes_ is None else twin.predict_proba
        np.testing.assert_allclose(respond(saved["rows"]), expected, atol=2e-5)
