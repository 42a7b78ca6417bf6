import math

import numpy as np
import pytest
from scipy.stats import entropy, norm
from sklearn.tree import DecisionTreeClassifier, export_text
from sklearn.utils.estimator_checks import check_estimator

from fogcore.learning.portable import to_portable
from fogcore.severity.mgwrf import VARIANTS, MGWRFClassifier, MGWRFRegressor

ONE_TREE = {"n_estimators": 1, "bootstrap": False, "max_features": None, "random_state": 0}
LINE = np.arange(6.0)[:, None]
SCORES = np.array([0, 0, 2, 2, 26, 26.0])


def cohort(n=60, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(n, 4)).astype(np.float32).astype(float)
    return x, np.clip(np.round(10 * x[:, 0] + 4 * rng.normal(size=n)), 0, 28)


def root(forest):
    tree = forest.estimators_[0].tree_
    return tree.feature[0], tree.threshold[0]


@pytest.mark.parametrize(("weight", "threshold"), [(1, 1.5), (0.38, 1.5), (0.37, 3.5), (0, 3.5)])
def test_the_weight_moves_the_split_where_a_hand_calculation_says(weight, threshold):
    # The root's variance is 1256/9, so H = ln(1 + 12 * 1256/9) / 2 = 3.712. Its class entropy is 0.6365.
    # At 1.5: class gain 1; the right side has variance 144, so score gain 1 - 4/6 * 3.728/3.712 = 0.3305.
    # At 3.5: class gain 1 - 4/6 * ln 2/0.6365 = 0.2740; score gain 1 - 4/6 * (ln 13 / 2)/3.712 = 0.7697.
    # They tie where w * 0.7260 = (1 - w) * 0.4392, at w = 0.377.
    assert root(MGWRFRegressor(weight=weight, **ONE_TREE).fit(LINE, SCORES)) == (0, threshold)


def best_split(x, y, density, combine, weight):
    """Equations 1 to 8 written out, with SciPy's entropies."""
    edges = np.histogram_bin_edges(y, math.ceil(math.log2(len(y))) + 1)

    def entropies(scores):
        if density == "histogram":
            of_score = entropy(np.histogram(scores, edges)[0])
        else:
            of_score = norm(scale=np.sqrt(scores.var() + 1 / 12)).entropy() - norm(scale=12**-0.5).entropy()
        return np.array([entropy(np.bincount(scores > 0)), of_score])

    found = []
    for feature, column in enumerate(x.T):
        values = np.unique(column)
        for threshold in (values[1:] + values[:-1]) / 2:
            sides = y[column <= threshold], y[column > threshold]
            gains = 1 - sum(len(side) / len(y) * entropies(side) for side in sides) / entropies(y)
            total = {"max": gains.max(), "mean": gains.mean(), "weighted": gains @ [weight, 1 - weight]}
            found.append((total[combine], feature, threshold))
    return max(found)[1:]


@pytest.mark.slow
@pytest.mark.parametrize("settings", [*VARIANTS.values(), {"entropy": "histogram", "combine": "mean"}])
def test_each_variant_splits_as_the_papers_equations_do(settings):
    x, y = cohort(24, seed=3)
    forest = MGWRFRegressor(weight=0.2, **settings, **ONE_TREE).fit(x, y)
    assert root(forest) == pytest.approx(best_split(x, y, settings["entropy"], settings["combine"], 0.2))


def test_without_scores_it_splits_as_an_entropy_tree():
    x, y = cohort()
    peer = DecisionTreeClassifier(criterion="entropy", max_depth=1).fit(x, y > 0).tree_
    assert root(MGWRFClassifier(**ONE_TREE).fit(x, y > 0)) == pytest.approx(
        (peer.feature[0], peer.threshold[0])
    )


@pytest.mark.parametrize("combine", ["weighted", "max", "random"])
@pytest.mark.parametrize("scale", [1, 1e-3])
def test_a_root_with_no_class_entropy_and_a_negative_differential_entropy_still_splits_well(combine, scale):
    scores = scale * np.array([5, 5, 5, 5, 9, 9.0])
    forest = MGWRFRegressor(combine=combine, **ONE_TREE).fit(LINE, scores)
    assert root(forest) == (0, 3.5)
    assert forest.predict(LINE) == pytest.approx(scores)


def test_equal_scores_make_a_single_leaf():
    forest = MGWRFRegressor(**ONE_TREE).fit(LINE, np.zeros(6))
    assert forest.estimators_[0].tree_.node_count == 1


def test_leaves_vote_for_their_majority_and_hold_their_mean():
    x, scores = np.zeros((3, 1)), np.array([0, 10, 20.0])
    assert MGWRFClassifier(**ONE_TREE).fit(x, scores > 0, scores).predict_proba(x[:1]).tolist() == [[0, 1]]
    assert MGWRFRegressor(**ONE_TREE).fit(x, scores).predict(x[:1]) == pytest.approx([10])


def test_the_classifier_and_the_regressor_are_one_forest():
    x, y = cohort()
    votes, means = MGWRFClassifier(random_state=1).fit(x, y > 0, y), MGWRFRegressor(random_state=1).fit(x, y)
    for one, other in zip(votes.estimators_, means.estimators_, strict=True):
        assert np.array_equal(one.tree_.threshold, other.tree_.threshold)
    fewer = MGWRFRegressor(7, random_state=1).fit(x, y)
    assert means.staged_outputs(x)[6, :, 0] == pytest.approx(fewer.predict(x))
    assert means.feature_importances_.argmax() == 0


def test_limits_on_depth_and_leaf_size_hold():
    forest = MGWRFRegressor(min_samples_leaf=5, max_depth=3, random_state=0).fit(*cohort(200))
    assert max(tree.tree_.max_depth for tree in forest.estimators_) == 3
    assert min(tree.tree_.n_node_samples.min() for tree in forest.estimators_) == 5


@pytest.mark.parametrize(
    "setting",
    [
        {"n_estimators": 0},
        {"n_estimators": 2.5},
        {"weight": 1.1},
        {"weight": float("nan")},
        {"entropy": "gini"},
        {"combine": "sum"},
        {"resolution": 0},
        {"max_features": "log2"},
        {"min_samples_leaf": 0},
        {"max_depth": 0},
        {"bootstrap": "no"},
    ],
    ids=str,
)
def test_a_setting_out_of_range_is_named(setting):
    for forest in (MGWRFClassifier, MGWRFRegressor):
        with pytest.raises(ValueError, match=f"'{next(iter(setting))}' of {forest.__name__} must be"):
            forest(**setting).fit(LINE, SCORES)


def test_scikit_learns_own_tools_read_the_trees():
    forest = MGWRFRegressor(**ONE_TREE).fit(LINE, SCORES)
    assert forest.apply(LINE).ravel().tolist() == [1, 1, 3, 3, 4, 4]
    assert forest.decision_path(LINE)[0].toarray().sum(axis=1).tolist() == [2, 2, 3, 3, 3, 3]
    assert forest.estimators_[0].predict(LINE) == pytest.approx(SCORES)
    assert export_text(forest.estimators_[0]).startswith("|--- feature_0 <= 1.50")
    votes = MGWRFClassifier(**ONE_TREE).fit(LINE, SCORES)
    assert votes.estimators_[0].predict(LINE).tolist() == [0, 0, 1, 1, 2, 2]


@pytest.mark.slow
def test_shaps_tree_explainer_and_the_stored_form_read_the_trees():
    import shap

    x, y = cohort()
    regressor, classifier = MGWRFRegressor(random_state=0).fit(x, y), MGWRFClassifier(random_state=0)
    for forest, output in ((regressor, "predict"), (classifier.fit(x, y > 0, y), "predict_proba")):
        explained, expected = shap.TreeExplainer(forest)(x), getattr(forest, output)(x)
        assert explained.base_values + explained.values.sum(axis=1) == pytest.approx(expected, abs=1e-6)
        assert np.abs(explained.values).sum(axis=0).reshape(4, -1)[:, 0].argmax() == 0
        assert getattr(to_portable(forest), output)(x) == pytest.approx(expected, abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("forest", [MGWRFClassifier(5), MGWRFRegressor(5)], ids=["classifier", "regressor"])
def test_scikit_learns_estimator_checks(forest):
    results = check_estimator(forest, on_skip=None, on_fail=None)
    assert {r["check_name"]: r["exception"] for r in results if r["status"] == "failed"} == {}
