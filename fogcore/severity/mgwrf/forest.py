"""MGWRF as scikit-learn estimators (Xu et al. 2024, section IV-B, doi:10.1109/TBME.2024.3402677).

A split maximises ``weight * class gain + (1 - weight) * score gain``, each entropy divided by its value at
the root. A leaf holds its majority class and its mean score; trees vote, and scores are averaged.

What the paper leaves open, and the choice made here:

- Differential entropy does not change when a constant is subtracted, so that of the deviations from a
  node's mean differs from that of the scores only through the density estimate. ``entropy="deviation"``
  fits a zero-mean normal density to the deviations, so it grows with the errors that the node would
  make. ``entropy="histogram"``, for MRF and MWRF, counts scores in bins that are fixed for the forest.
- Differential entropy can be zero or negative, and is minus infinity in a pure node, so it cannot be
  divided by. Each is taken relative to a pure node, whose scores are known to one ``resolution``:
  ``log(1 + 12 variance / resolution²) / 2``, or the Shannon entropy of the bins.
- A task with no entropy at the root, such as the class among freezers only, contributes no gain.
- A node in which both tasks are pure is a leaf, since splitting it would change no prediction.

The classes derive from scikit-learn's forests and hold its trees, so shap's TreeExplainer reads them.
"""

import math
from numbers import Integral, Real
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import xlogy
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor
from sklearn.tree._tree import NODE_DTYPE, TREE_UNDEFINED, Tree
from sklearn.utils import check_random_state
from sklearn.utils._param_validation import Interval, StrOptions
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_array, check_consistent_length, check_is_fitted, validate_data

from fogcore.severity.mgwrf.grow import LEAF, MAX, RANDOM, WEIGHTED, grow_tree

VARIANTS = {
    "mrf": {"entropy": "histogram", "combine": "max"},
    "mgrf": {"entropy": "deviation", "combine": "max"},
    "mwrf": {"entropy": "histogram", "combine": "weighted"},
    "mgwrf": {"entropy": "deviation", "combine": "weighted"},
}
"""The settings that give each of the paper's forests. MRF and MGRF may also combine by mean or at random."""

_COMBINE = {"weighted": WEIGHTED, "mean": WEIGHTED, "max": MAX, "random": RANDOM}


class _MixedTaskForest:
    """What the classifier and the regressor share: equal settings and data give them the same splits."""

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        "n_estimators": [Interval(Integral, 1, None, closed="left")],
        "weight": [Interval(Real, 0, 1, closed="both")],
        "entropy": [StrOptions({"deviation", "histogram"})],
        "combine": [StrOptions(set(_COMBINE))],
        "resolution": [Interval(Real, 0, None, closed="neither")],
        "max_features": [StrOptions({"sqrt"}), Interval(Integral, 1, None, closed="left"), None],
        "min_samples_leaf": [Interval(Integral, 1, None, closed="left")],
        "max_depth": [Interval(Integral, 1, None, closed="left"), None],
        "bootstrap": ["boolean"],
        "random_state": ["random_state"],
    }
    # Read by the methods inherited from scikit-learn's forests.
    n_jobs, verbose, n_outputs_ = None, 0, 1

    def __init__(
        self,
        n_estimators: int = 19,
        *,
        weight: float = 0.5,
        entropy: str = "deviation",
        combine: str = "weighted",
        resolution: float = 1.0,
        max_features: int | str | None = "sqrt",
        min_samples_leaf: int = 1,
        max_depth: int | None = None,
        bootstrap: bool = True,
        random_state: Any = None,
    ) -> None:
        self.n_estimators = n_estimators
        self.weight = weight
        self.entropy = entropy
        self.combine = combine
        self.resolution = resolution
        self.max_features = max_features
        self.min_samples_leaf = min_samples_leaf
        self.max_depth = max_depth
        self.bootstrap = bootstrap
        self.random_state = random_state

    def _grow(self, x: np.ndarray, classes: np.ndarray, scores: np.ndarray, votes: bool) -> None:
        check_consistent_length(x, classes, scores)
        n, width = x.shape
        columns, centre = np.ascontiguousarray(x.T), scores.mean()
        n_bins = math.ceil(math.log2(n)) + 1 if self.entropy == "histogram" else 0  # Sturges's rule
        bins = np.minimum((scores - scores.min()) / (np.ptp(scores) or 1) * n_bins, n_bins - 1)
        tasks = (classes.astype(np.int64), (scores - centre) / self.resolution, bins.astype(np.int64))
        n_log_n = xlogy(np.arange(n + 1), np.arange(n + 1))
        settings = (
            _COMBINE[self.combine],
            float(self.weight) if self.combine == "weighted" else 0.5,
            math.isqrt(width) if self.max_features == "sqrt" else int(self.max_features or width),
            int(self.min_samples_leaf),
            int(self.max_depth or n),
        )
        rng = check_random_state(self.random_state)
        self.estimators_ = []
        for _ in range(self.n_estimators):
            counts = np.bincount(rng.randint(n, size=n) if self.bootstrap else np.arange(n), minlength=n)
            seed = int(rng.randint(2**31 - 1))
            links, values, weights = grow_tree(
                columns, *tasks, int(classes.max()) + 1, n_bins, counts, n_log_n, *settings, seed
            )
            if votes:
                winners = weights == weights.max(axis=1, keepdims=True)
                outputs = winners / winners.sum(axis=1, keepdims=True)
            else:
                outputs = values[:, 3:] * self.resolution + centre
            self.estimators_.append(_as_scikit_learn_tree(links, values, outputs, width, votes))

    def _by_tree(self, x: ArrayLike) -> np.ndarray:
        check_is_fitted(self)
        rows = validate_data(self, x, dtype=np.float32, order="C", reset=False)
        return np.stack([tree.tree_.predict(rows) for tree in self.estimators_])

    def staged_outputs(self, x: ArrayLike) -> np.ndarray:
        """``(trees, n, outputs)``: the shares of votes, or the score, from the first 1, 2, ... trees."""
        by_tree = self._by_tree(x)
        return np.asarray(by_tree.cumsum(axis=0) / np.arange(1, len(by_tree) + 1)[:, None, None])

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()  # type: ignore[misc]
        tags.input_tags.allow_nan = tags.input_tags.sparse = tags.target_tags.multi_output = False
        if tags.classifier_tags is not None:
            tags.classifier_tags.multi_label = False
        return tags


class MGWRFClassifier(_MixedTaskForest, RandomForestClassifier):
    """The forest's vote on the class. Its splits also serve ``scores``, where these are given."""

    criterion = "entropy"
    estimator = DecisionTreeClassifier()

    def fit(self, X: ArrayLike, y: ArrayLike, scores: ArrayLike | None = None) -> Self:
        """Grow the trees on classes ``y`` and, as the second task, ``scores``."""
        self._validate_params()
        x, labels = validate_data(self, X, y, dtype=np.float32)
        check_classification_targets(labels)
        self.classes_, classes = np.unique(labels, return_inverse=True)
        self.n_classes_ = len(self.classes_)
        second = np.zeros(len(x)) if scores is None else check_array(scores, ensure_2d=False, dtype=float)
        self._grow(x, classes, second, votes=True)
        return self

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        """The share of trees that vote for each class."""
        return np.asarray(self._by_tree(X).mean(axis=0))


class MGWRFRegressor(_MixedTaskForest, RandomForestRegressor):
    """The forest's mean score. Its splits also serve ``classes``: by default, a score above 0."""

    criterion = "squared_error"
    estimator = DecisionTreeRegressor()

    def fit(self, X: ArrayLike, y: ArrayLike, classes: ArrayLike | None = None) -> Self:
        """Grow the trees on scores ``y`` and, as the second task, ``classes``."""
        self._validate_params()
        x, scores = validate_data(self, X, y, dtype=np.float32, y_numeric=True)
        scores = scores.astype(float)
        codes = np.unique(scores > 0 if classes is None else np.asarray(classes), return_inverse=True)[1]
        self._grow(x, codes, scores, votes=False)
        return self

    def predict(self, X: ArrayLike) -> np.ndarray:
        """The mean of the trees' scores."""
        return np.asarray(self._by_tree(X).mean(axis=0)[:, 0])


def _as_scikit_learn_tree(
    links: np.ndarray, values: np.ndarray, outputs: np.ndarray, width: int, votes: bool
) -> Any:
    nodes = np.zeros(len(links), dtype=NODE_DTYPE)
    leaves = links[:, 0] == LEAF
    nodes["left_child"], nodes["right_child"], nodes["n_node_samples"] = links[:, 0], links[:, 1], links[:, 3]
    nodes["feature"] = np.where(leaves, TREE_UNDEFINED, links[:, 2])
    nodes["threshold"] = np.where(leaves, TREE_UNDEFINED, values[:, 0])
    nodes["impurity"], nodes["weighted_n_node_samples"] = values[:, 1], values[:, 2]
    tree = DecisionTreeClassifier() if votes else DecisionTreeRegressor()
    tree.n_features_in_, tree.n_outputs_ = width, 1
    if votes:
        tree.n_classes_, tree.classes_ = outputs.shape[1], np.arange(outputs.shape[1])
    tree.tree_ = Tree(width, np.array([outputs.shape[1]], dtype=np.intp), 1)
    tree.tree_.__setstate__(
        {
            "max_depth": int(links[-1, 4]),
            "node_count": len(nodes),
            "nodes": nodes,
            "values": np.ascontiguousarray(outputs[:, None, :]),
        }
    )
    return tree
