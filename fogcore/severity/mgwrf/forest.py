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
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import xlogy
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor
from sklearn.utils import check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_array, check_consistent_length, check_is_fitted, validate_data

from fogcore.severity.mgwrf.grow import MAX, RANDOM, WEIGHTED, grow_tree
from fogcore.severity.mgwrf.sklearn_trees import as_scikit_learn_tree

VARIANTS = {
    "mrf": {"entropy": "histogram", "combine": "max"},
    "mgrf": {"entropy": "deviation", "combine": "max"},
    "mwrf": {"entropy": "histogram", "combine": "weighted"},
    "mgwrf": {"entropy": "deviation", "combine": "weighted"},
}
"""The settings that give each of the paper's forests. MRF and MGRF may also combine by mean or at random."""

_COMBINE = {"weighted": WEIGHTED, "mean": WEIGHTED, "max": MAX, "random": RANDOM}


def _is_count(value: Any) -> bool:
    return isinstance(value, Integral) and int(value) >= 1


_ALLOWED: dict[str, tuple[str, Callable[[Any], Any]]] = {
    "n_estimators": ("a whole number from 1", _is_count),
    "weight": ("a number from 0 to 1", lambda value: isinstance(value, Real) and 0 <= float(value) <= 1),
    "entropy": ("'deviation' or 'histogram'", lambda value: value in ("deviation", "histogram")),
    "combine": (f"one of {tuple(_COMBINE)}", lambda value: value in tuple(_COMBINE)),
    "resolution": (
        "a positive number",
        lambda value: isinstance(value, Real) and 0 < float(value) < math.inf,
    ),
    "max_features": (
        "'sqrt', None or a whole number from 1",
        lambda value: value in ("sqrt", None) or _is_count(value),
    ),
    "min_samples_leaf": ("a whole number from 1", _is_count),
    "max_depth": ("None or a whole number from 1", lambda value: value is None or _is_count(value)),
    "bootstrap": ("True or False", lambda value: isinstance(value, bool | np.bool_)),
}


class _MixedTaskForest:
    """What the classifier and the regressor share: equal settings and data give them the same splits."""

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

    def _check_settings(self) -> None:
        for name, (wanted, allowed) in _ALLOWED.items():
            if not allowed(value := getattr(self, name)):
                raise ValueError(f"The '{name}' of {type(self).__name__} must be {wanted}, not {value!r}.")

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
            self.estimators_.append(as_scikit_learn_tree(links, values, outputs, width, votes))

    def _by_tree(self, x: ArrayLike) -> np.ndarray:
        check_is_fitted(self)
        rows = validate_data(self, x, dtype=np.float32, order="C", reset=False)
        return np.stack([tree.tree_.predict(rows) for tree in self.estimators_])

    def staged_outputs(self, x: ArrayLike) -> np.ndarray:
        """``(trees, n, outputs)``: the shares of votes, or the score, for ``x`` from 1, 2, ... trees."""
        by_tree = self._by_tree(x)
        return np.asarray(by_tree.cumsum(axis=0) / np.arange(1, len(by_tree) + 1)[:, None, None])

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()  # type: ignore[misc]
        tags.input_tags.allow_nan = tags.input_tags.sparse = tags.target_tags.multi_output = False
        if tags.classifier_tags is not None:
            tags.classifier_tags.multi_label = False
        return tags


class MGWRFClassifier(_MixedTaskForest, RandomForestClassifier):
    """The forest's vote on the class. Its splits also serve ``scores``, where these are given.

    Args:
        n_estimators: The number of trees.
        weight: The class's share of a split's gain, from 0 to 1; the score has the rest.
        entropy: The score's entropy: of its ``"deviation"`` from the node's mean, or of its ``"histogram"``.
        combine: How the two gains make one: ``"weighted"`` by ``weight``, their ``"mean"``, their ``"max"``,
            or one of them at ``"random"`` in each node.
        resolution: The smallest difference between scores that counts, in their own unit.
        max_features: How many features a split tries: a number, ``"sqrt"`` of all, or None for all.
        min_samples_leaf: The fewest distinct rows in a leaf.
        max_depth: The most splits on the way to a leaf; None for no limit.
        bootstrap: Grow each tree on rows drawn with replacement, rather than on all rows.
        random_state: A seed or a ``RandomState``; with None, every fit differs.
    """

    criterion = "entropy"
    estimator = DecisionTreeClassifier()

    def fit(self, X: ArrayLike, y: ArrayLike, scores: ArrayLike | None = None) -> Self:
        """Grow the trees on rows ``X``, their classes ``y`` and, as the second task, ``scores``."""
        self._check_settings()
        x, labels = validate_data(self, X, y, dtype=np.float32)
        check_classification_targets(labels)
        self.classes_, classes = np.unique(labels, return_inverse=True)
        self.n_classes_ = len(self.classes_)
        second = np.zeros(len(x)) if scores is None else check_array(scores, ensure_2d=False, dtype=float)
        self._grow(x, classes, second, votes=True)
        return self

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        """The share of trees that vote for each of ``classes_``, for each row of ``X``."""
        return np.asarray(self._by_tree(X).mean(axis=0))


class MGWRFRegressor(_MixedTaskForest, RandomForestRegressor):
    """The forest's mean score. Its splits also serve ``classes``: by default, a score above 0.

    Args:
        n_estimators: The number of trees.
        weight: The class's share of a split's gain, from 0 to 1; the score has the rest.
        entropy: The score's entropy: of its ``"deviation"`` from the node's mean, or of its ``"histogram"``.
        combine: How the two gains make one: ``"weighted"`` by ``weight``, their ``"mean"``, their ``"max"``,
            or one of them at ``"random"`` in each node.
        resolution: The smallest difference between scores that counts, in their own unit.
        max_features: How many features a split tries: a number, ``"sqrt"`` of all, or None for all.
        min_samples_leaf: The fewest distinct rows in a leaf.
        max_depth: The most splits on the way to a leaf; None for no limit.
        bootstrap: Grow each tree on rows drawn with replacement, rather than on all rows.
        random_state: A seed or a ``RandomState``; with None, every fit differs.
    """

    criterion = "squared_error"
    estimator = DecisionTreeRegressor()

    def fit(self, X: ArrayLike, y: ArrayLike, classes: ArrayLike | None = None) -> Self:
        """Grow the trees on rows ``X``, their scores ``y`` and, as the second task, ``classes``."""
        self._check_settings()
        x, scores = validate_data(self, X, y, dtype=np.float32, y_numeric=True)
        scores = scores.astype(float)
        codes = np.unique(scores > 0 if classes is None else np.asarray(classes), return_inverse=True)[1]
        self._grow(x, codes, scores, votes=False)
        return self

    def predict(self, X: ArrayLike) -> np.ndarray:
        """The mean of the trees' scores for each row of ``X``."""
        return np.asarray(self._by_tree(X).mean(axis=0)[:, 0])
