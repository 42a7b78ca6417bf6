"""What every twin shares: the prediction methods, and the checks on stored arrays."""

from typing import Any

import numpy as np


class NoTwin(Exception):
    """Why an estimator cannot be converted, as a clause."""


class Portable:
    """A fitted model with scikit-learn's prediction methods.

    A subclass gives ``n_features_in_``, ``classes_`` and ``scores``, and ``predict_proba`` if it has one.
    """

    @property
    def n_features_in_(self) -> int:
        """The number of input columns."""
        raise NotImplementedError

    @property
    def classes_(self) -> np.ndarray | None:
        """The labels, in the order of ``predict_proba``'s columns; None for a regressor."""
        raise NotImplementedError

    @property
    def holds_rows(self) -> bool:
        """Whether the model contains training rows, as support vectors and neighbours are."""
        return False

    def scores(self, rows: Any) -> np.ndarray:
        """The ``(n, k)`` outputs before they become probabilities."""
        raise NotImplementedError

    def predict_proba(self, rows: Any) -> np.ndarray:
        """The ``(n, n_classes)`` probabilities."""
        raise AttributeError(f"This {type(self).__name__} gives no probabilities.")

    def decision_function(self, rows: Any) -> np.ndarray:
        """The scores, as one column when there are two classes."""
        scores = self.scores(rows)
        return scores[:, -1] if scores.shape[1] <= 2 else scores

    def predict(self, rows: Any) -> np.ndarray:
        """The most likely label, or a regressor's estimate."""
        scores = self.scores(rows)
        if self.classes_ is None:
            return scores[:, 0]
        return self.classes_[(scores[:, 0] > 0).astype(int) if self._one_margin(scores) else scores.argmax(1)]

    def tied(self, rows: Any) -> np.ndarray:
        """For which rows the answer hangs on a tie inside the model, so that rounding can make it jump."""
        return np.zeros(len(rows), dtype=bool)

    def _one_margin(self, scores: np.ndarray) -> bool:
        return scores.shape[1] == 1 and self.classes_ is not None and len(self.classes_) == 2

    def _rows(self, rows: Any, *, missing_allowed: bool = False) -> np.ndarray:
        array = np.asarray(rows, dtype=float)
        if array.ndim != 2 or array.shape[1] != self.n_features_in_:
            raise ValueError(f"Expected rows of {self.n_features_in_} features, got shape {array.shape}.")
        if not missing_allowed and not np.isfinite(array).all():
            raise ValueError("This model takes no missing or infinite values.")
        return array


def probabilities(scores: np.ndarray) -> np.ndarray:
    """Class probabilities from one column of log-odds, or from one logit per class."""
    if scores.shape[1] == 1:
        scores = np.hstack([np.zeros_like(scores), scores])
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True)


def require(condition: Any, fault: str) -> None:
    """Refuse a model whose arrays do not fit together."""
    if not condition:
        raise ValueError(f"The model is damaged: {fault}.")


def require_array(array: Any, name: str, shape: tuple[int | None, ...], kinds: str = "f") -> None:
    """Refuse anything but a finite array of this shape (None is any size but 0) and NumPy kind."""
    require(isinstance(array, np.ndarray) and array.dtype.kind in kinds, f"{name} has the wrong type")
    fits = array.ndim == len(shape) and all(
        size > 0 if wanted is None else size == wanted
        for size, wanted in zip(array.shape, shape, strict=True)
    )
    require(fits, f"{name} has the wrong shape")
    require(array.dtype.kind != "f" or np.isfinite(array).all(), f"{name} is not finite")


def require_numbers(*numbers: Any) -> None:
    """Refuse settings that are not finite numbers."""
    require(all(isinstance(x, int | float) and np.isfinite(x) for x in numbers), "a setting is not a number")


def require_classes(classes: Any, n_scores: int) -> None:
    """Refuse labels that do not match the number of score columns."""
    if classes is None:
        require(n_scores == 1, "a regressor has one output")
        return
    require_array(classes, "the list of classes", (None,), "biufU")
    require(len(classes) == n_scores or (len(classes), n_scores) == (2, 1), "classes and outputs differ")
