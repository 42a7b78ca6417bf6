"""Models that are products of matrices: linear models and multilayer perceptrons."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fogcore.core.storage import storable
from fogcore.learning.portable.base import Portable, probabilities, require, require_array, require_classes

_ACTIVATIONS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "identity": lambda x: x,
    "relu": lambda x: np.maximum(x, 0),
    "tanh": np.tanh,
    "logistic": lambda x: (1 + np.tanh(x / 2)) / 2,
}


@storable("portable.linear")
@dataclass(frozen=True, eq=False)
class Linear(Portable):
    """``scores = rows @ coef.T + intercept``; they are logits unless ``margins`` is set."""

    coef: np.ndarray
    intercept: np.ndarray
    classes: np.ndarray | None = None
    margins: bool = False

    def __post_init__(self) -> None:
        require_array(self.coef, "the list of coefficients", (None, None))
        require_array(self.intercept, "the intercept", (len(self.coef),))
        require_classes(self.classes, len(self.coef))

    @property
    def n_features_in_(self) -> int:
        return self.coef.shape[1]

    @property
    def classes_(self) -> np.ndarray | None:
        return self.classes

    def scores(self, rows: Any) -> np.ndarray:
        return self._rows(rows) @ self.coef.T + self.intercept

    def predict_proba(self, rows: Any) -> np.ndarray:
        if self.classes is None or self.margins:
            return super().predict_proba(rows)
        return probabilities(self.scores(rows))


@storable("portable.network")
@dataclass(frozen=True, eq=False)
class Perceptron(Portable):
    """A multilayer perceptron, whose last layer gives logits or a regressor's estimate."""

    weights: tuple[np.ndarray, ...]
    biases: tuple[np.ndarray, ...]
    activation: str
    classes: np.ndarray | None = None

    def __post_init__(self) -> None:
        require(len(self.weights) == len(self.biases) > 0, "weights and biases differ in number")
        width = None
        for weight, bias in zip(self.weights, self.biases, strict=True):
            require_array(weight, "a layer", (width, None))
            width = weight.shape[1]
            require_array(bias, "a layer's bias", (width,))
        require(self.activation in tuple(_ACTIVATIONS), "unknown activation")
        require_classes(self.classes, len(self.biases[-1]))

    @property
    def n_features_in_(self) -> int:
        return len(self.weights[0])

    @property
    def classes_(self) -> np.ndarray | None:
        return self.classes

    def scores(self, rows: Any) -> np.ndarray:
        hidden = self._rows(rows)
        for weight, bias in zip(self.weights[:-1], self.biases[:-1], strict=True):
            hidden = _ACTIVATIONS[self.activation](hidden @ weight + bias)
        return hidden @ self.weights[-1] + self.biases[-1]

    def predict_proba(self, rows: Any) -> np.ndarray:
        return super().predict_proba(rows) if self.classes is None else probabilities(self.scores(rows))
