"""Each twin against its library's own predictions, and against damaged arrays."""

from dataclasses import fields, replace

import numpy as np
import pytest
from sklearn.calibration import CalibratedClassifierCV
from sklearn.dummy import DummyClassifier, DummyRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from fogcore.core.storage import pack, unpack
from fogcore.learning.estimators import KINDS, make_classifier
from fogcore.learning.portable import Calibrated, Chain, to_portable
from fogcore.learning.portable.calibrated import Sigmoid
from fogcore.learning.portable.chain import Scale
from tests.support.data import FORMATS
from tests.support.estimators import GAPPY, ROWS, TARGETS, small

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")


def assert_twin(estimator, target, rows=ROWS):
    fitted = estimator.fit(rows[:200], TARGETS[target][:200])
    twin = unpack(pack(to_portable(fitted, rows[:200]), {}))
    for method in ("predict", "predict_proba", "decision_function"):
        if hasattr(fitted, method):
            expected = np.squeeze(getattr(fitted, method)(rows))
            np.testing.assert_allclose(getattr(twin, method)(rows), expected, atol=2e-5, err_msg=method)
    assert len(twin.predict(rows[:0])) == 0
    return twin


@pytest.mark.parametrize("target", ["two", "three"])
@pytest.mark.parametrize("name", [name for name, kind in KINDS.items() if kind.classifier])
def test_classifiers(name, target):
    assert assert_twin(small(name, target), target).holds_rows == (name in ("svm", "knn"))


@pytest.mark.parametrize("name", [name for name, kind in KINDS.items() if kind.regressor])
def test_regressors(name):
    assert_twin(small(name, "number"), "number")


@pytest.mark.parametrize("name", ["random_forest", "xgboost", "catboost"])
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
def test_the_mean_of_several_calibrations(target):
    assert_twin(CalibratedClassifierCV(small("svm", probability=False), cv=2), target)


def test_a_stored_calibration_may_read_probabilities():
    member = to_portable(small("logistic").fit(ROWS, TARGETS["two"]))
    stored = Calibrated((member,), ((Sigmoid(4.0, -2.0),),), on_probabilities=True)
    expected = 1 / (1 + np.exp(2 - 4 * member.predict_proba(ROWS)[:, 1]))
    np.testing.assert_allclose(stored.predict_proba(ROWS)[:, 1], expected)


@pytest.mark.parametrize("settings", [{}, {"with_mean": False}, {"with_std": False}], ids=str)
@pytest.mark.parametrize("name", ["logistic", "random_forest"])
def test_a_model_behind_a_scaler(name, settings):
    assert_twin(make_pipeline(StandardScaler(**settings), small(name)), "three", 3 * ROWS + 1)


def test_constants():
    assert_twin(DummyClassifier(), "three")
    assert_twin(DummyRegressor(), "number")


def test_text_labels():
    labels = np.array(["walking", "pre_fog", "fog"], dtype=object)[TARGETS["three"]]
    fitted = small("random_forest").fit(ROWS, labels)
    assert list(to_portable(fitted).predict(ROWS)) == list(fitted.predict(ROWS))


@pytest.mark.slow
def test_a_row_scores_the_same_alone_and_in_a_large_batch():
    twin = to_portable(small("random_forest").fit(GAPPY, TARGETS["three"]))
    np.testing.assert_array_equal(twin.scores(np.tile(GAPPY, (40, 1)))[-400:], twin.scores(GAPPY))
    np.testing.assert_array_equal(twin.scores(GAPPY[:1]), twin.scores(GAPPY)[:1])


def test_a_twin_refuses_rows_that_it_cannot_answer():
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
    with pytest.raises(ValueError, match="do not fit"):
        Chain((Scale(np.zeros(2), np.ones(2)),), twins[0])


def damages(value, rng):
    if not isinstance(value, np.ndarray):
        return [-1, 0, 10**9, float("nan"), "text", (), None]
    poked = [value.copy() for _ in range(12)]
    for array, number in zip(poked, [-3, -2, -1, 0, 1, 2, 5, 6, *rng.integers(3000, size=4)], strict=True):
        array.flat[rng.integers(value.size)] = number
    return [*poked, value[:-1], value[None], value.astype(str), value * np.nan, value.tolist()]


def test_any_damage_is_refused_or_harmless(twins):
    rng = np.random.default_rng(0)
    for twin in twins:
        np.testing.assert_array_equal(replace(twin).scores(ROWS), twin.scores(ROWS))
        outcomes = set()
        for name in (field.name for field in fields(twin)):
            for damage in damages(getattr(twin, name), rng):
                try:
                    damaged = replace(twin, **{name: damage})
                except (ValueError, TypeError):
                    outcomes.add("refused")
                    continue
                if damaged.n_features_in_ == ROWS.shape[1]:
                    assert np.isfinite(damaged.scores(ROWS)).all()
                    outcomes.add("harmless")
        assert outcomes == {"refused", "harmless"}


def test_twins_saved_by_the_first_release_give_their_recorded_outputs():
    saved = unpack((FORMATS / "portable-v1.bin").read_bytes())
    assert len(saved["twins"]) == 10
    for twin, expected in saved["twins"]:
        respond = twin.predict if twin.classes_ is None else twin.predict_proba
        np.testing.assert_allclose(respond(saved["rows"]), expected, atol=2e-5)
