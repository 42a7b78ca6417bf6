"""Models that keep training rows: kernel machines and nearest neighbours."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from fogcore.core.storage import storable
from fogcore.learning.portable.base import Portable, require, require_array, require_classes, require_numbers

_BLOCK_CELLS = 250_000
# Kept rows are single precision. Margins, and distances as a share of their spread, are level within this.
_LEVEL = 1e-4


def _in_blocks(score: Callable[[np.ndarray], np.ndarray], rows: np.ndarray, n_kept: int) -> np.ndarray:
    """Score a few rows at a time, so that the table of distances stays small."""
    step = max(_BLOCK_CELLS // n_kept, 16)
    return np.concatenate([score(rows[i : i + step]) for i in range(0, max(len(rows), 1), step)])


def _lifted(kept: np.ndarray) -> np.ndarray:
    """Kept rows laid out so that one product with them gives squared distances."""
    kept = kept.astype(float)
    return np.vstack([-2 * kept.T, np.ones(len(kept)), (kept**2).sum(axis=1)])


def _squared_distances(rows: np.ndarray, lifted: np.ndarray) -> np.ndarray:
    return np.column_stack([rows, (rows**2).sum(axis=1), np.ones(len(rows))]) @ lifted


@storable("portable.kernel_machine")
@dataclass(frozen=True, eq=False)
class KernelMachine(Portable):
    """A support vector machine.

    Attributes:
        support: ``(m, d)`` support vectors.
        dual: ``(m, c)`` their weights: one column, or one for each pair of three or more classes.
        kernel: ``rbf``, ``linear``, ``poly`` or ``sigmoid``.
    """

    support: np.ndarray
    dual: np.ndarray
    intercept: np.ndarray
    kernel: str
    gamma: float
    degree: int = 3
    coef0: float = 0.0
    classes: np.ndarray | None = None

    def __post_init__(self) -> None:
        require_array(self.support, "the list of support vectors", (None, None))
        n_classes = 2 if self.classes is None else np.size(self.classes)
        require_classes(self.classes, n_classes if n_classes > 2 else 1)
        n_pairs = n_classes * (n_classes - 1) // 2
        require_array(self.dual, "the list of weights", (len(self.support), n_pairs))
        require_array(self.intercept, "the intercept", (n_pairs,))
        require_numbers(self.gamma, self.degree, self.coef0)
        require(n_pairs > 0 and self.gamma >= 0 and self.degree in range(20), "a setting is out of range")
        require(self.kernel in ("rbf", "linear", "poly", "sigmoid"), "unknown kernel")

    @property
    def n_features_in_(self) -> int:
        return self.support.shape[1]

    @property
    def classes_(self) -> np.ndarray | None:
        return self.classes

    @property
    def holds_rows(self) -> bool:
        return True

    def scores(self, rows: Any) -> np.ndarray:
        margins = self._margins(rows)
        if margins.shape[1] == 1:
            return margins
        # One against the rest, as scikit-learn derives it: votes, with the margins only breaking ties.
        confidence = margins @ (self._sides[0] - self._sides[1])
        return self._votes(margins) + confidence / (3 * (np.abs(confidence) + 1))

    def predict(self, rows: Any) -> np.ndarray:
        if self.classes is None or len(self.classes) == 2:
            return super().predict(rows)
        return self.classes[self._votes(self._margins(rows)).argmax(axis=1)]

    def tied(self, rows: Any) -> np.ndarray:
        margins = self._margins(rows)
        return (np.abs(margins) < _LEVEL).any(axis=1) & (margins.shape[1] > 1)

    def _votes(self, margins: np.ndarray) -> np.ndarray:
        return (margins >= 0) @ self._sides[0] + (margins < 0) @ self._sides[1]

    @cached_property
    def _sides(self) -> np.ndarray:
        """``(2, n_pairs, n_classes)``: the first and the second class of each pair."""
        n_classes = np.size(np.asarray(self.classes))
        return np.eye(n_classes)[np.array(list(combinations(range(n_classes), 2))).T]

    @cached_property
    def _exponents(self) -> np.ndarray:
        return -self.gamma * _lifted(self.support)

    def _margins(self, rows: Any) -> np.ndarray:
        weighted = _in_blocks(lambda x: self._kernel(x) @ self.dual, self._rows(rows), len(self.support))
        return weighted + self.intercept

    def _kernel(self, rows: np.ndarray) -> np.ndarray:
        if self.kernel == "rbf":
            exponent = _squared_distances(rows, self._exponents)
            return np.exp(exponent, out=exponent)
        products = rows @ self.support.T
        if self.kernel == "linear":
            return products
        inner = self.gamma * products + self.coef0
        return inner**self.degree if self.kernel == "poly" else np.tanh(inner)


@storable("portable.neighbours")
@dataclass(frozen=True, eq=False)
class Neighbours(Portable):
    """The mean of the ``k`` nearest rows' targets: ``(m, 1)`` values, or ``(m, n_classes)`` indicators."""

    rows: np.ndarray
    targets: np.ndarray
    k: int
    by_distance: bool = False
    metric: str = "euclidean"
    classes: np.ndarray | None = None

    def __post_init__(self) -> None:
        require_array(self.rows, "the list of neighbours", (None, None))
        n_outputs = 1 if self.classes is None else np.size(self.classes)
        require_array(self.targets, "the list of targets", (len(self.rows), n_outputs))
        require_classes(self.classes, n_outputs)
        require(isinstance(self.k, int) and 1 <= self.k <= len(self.rows), "there are too few neighbours")
        require(self.metric in ("euclidean", "manhattan"), "unknown distance")

    @property
    def n_features_in_(self) -> int:
        return self.rows.shape[1]

    @property
    def classes_(self) -> np.ndarray | None:
        return self.classes

    @property
    def holds_rows(self) -> bool:
        return True

    def scores(self, rows: Any) -> np.ndarray:
        return _in_blocks(self._mean_target, self._rows(rows), len(self.rows))

    def predict_proba(self, rows: Any) -> np.ndarray:
        return super().predict_proba(rows) if self.classes is None else self.scores(rows)

    def tied(self, rows: Any) -> np.ndarray:
        from scipy.spatial.distance import cdist

        distances = cdist(self._rows(rows), self.rows, self.metric.replace("manhattan", "cityblock"))
        distances = np.pad(np.sort(distances), ((0, 0), (0, 1)), constant_values=np.inf)
        level = _LEVEL * np.linalg.norm(self.rows.std(axis=0, dtype=float))
        # Two neighbours that all but coincide with the row share the weight as rounding falls.
        coincide = self.by_distance & (distances[:, 1] <= 10 * level)
        return coincide | (distances[:, self.k] - distances[:, self.k - 1] <= level)

    @cached_property
    def _lifted_rows(self) -> np.ndarray:
        return _lifted(self.rows)

    def _mean_target(self, rows: np.ndarray) -> np.ndarray:
        if self.metric == "euclidean":
            remoteness = _squared_distances(rows, self._lifted_rows)
        else:
            from scipy.spatial.distance import cdist

            remoteness = cdist(rows, self.rows, "cityblock")
        nearest = np.argpartition(remoteness, self.k - 1, axis=1)[:, : self.k]
        if not self.by_distance:
            return self.targets[nearest].mean(axis=1, dtype=float)
        order = 2 if self.metric == "euclidean" else 1
        distances = np.linalg.norm(self.rows[nearest] - rows[:, None], ord=order, axis=2)
        weights = 1 / np.maximum(distances, 1e-150)  # a coinciding row takes all the weight
        return np.einsum("nk,nkc->nc", weights / weights.sum(axis=1, keepdims=True), self.targets[nearest])
