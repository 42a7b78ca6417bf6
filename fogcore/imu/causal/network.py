"""The causal model's networks, as plain arrays that need no PyTorch."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.storage import storable
from fogcore.imu.causal.features import COLUMNS
from fogcore.learning.portable.base import require, require_array

N_INPUTS = len(COLUMNS) + 2
"""The features, whether the sensor is on the back, and whether its gyroscope is read."""
FROZEN, ONSET = range(2)

_FARTHEST = 6.0


def inputs_of(features: np.ndarray, mean: np.ndarray, scale: np.ndarray, site: str) -> np.ndarray:
    """What the networks take for rows of features from a ``site``. A gyroscope that is absent is zeros."""
    width = features.shape[1]
    inputs = np.zeros((len(features), N_INPUTS))
    inputs[:, :width] = ((features - mean[:width]) / scale[:width]).clip(-_FARTHEST, _FARTHEST)
    inputs[:, -2:] = 1 if site == "back" else -1, width == len(COLUMNS)
    return inputs


@storable("imu.causal.network")
@dataclass(frozen=True, eq=False)
class CausalNetwork(Brief):
    """Perceptrons whose log-odds are averaged: of a freeze under way, and of an onset if there is none.

    Attributes:
        mean, scale: Standardise the features.
        weights: (members, inputs, outputs) for each layer.
        biases: (members, 1, outputs) for each layer.
    """

    mean: np.ndarray
    scale: np.ndarray
    weights: tuple[np.ndarray, ...]
    biases: tuple[np.ndarray, ...]

    def __post_init__(self) -> None:
        require_array(self.mean, "the list of means", (len(COLUMNS),))
        require_array(self.scale, "the list of scales", (len(COLUMNS),))
        require(len(self.weights) == len(self.biases) > 0, "weights and biases differ in number")
        members, width = len(self.weights[0]), N_INPUTS
        for weight, bias in zip(self.weights, self.biases, strict=True):
            require_array(weight, "a layer", (members, width, None))
            width = weight.shape[2]
            require_array(bias, "a layer's bias", (members, 1, width))
        require(width == 2 and bool((self.scale > 0).all()), "the network has the wrong shape")

    def inputs(self, features: np.ndarray, site: str) -> np.ndarray:
        """The standardised rows for ``features`` from a ``site``."""
        return inputs_of(features, self.mean, self.scale, site)

    def log_odds(self, inputs: np.ndarray) -> np.ndarray:
        """(n, 2) for rows of ``inputs``: of freezing, and of an onset in the next seconds."""
        (weight, bias), *later = self._layers
        values = inputs @ weight + bias
        for weight, bias in later:
            values = np.maximum(values, 0) @ weight + bias
        return values.mean(axis=0)

    @cached_property
    def _layers(self) -> list[tuple[np.ndarray, np.ndarray]]:
        return [(w.astype(float), b.astype(float)) for w, b in zip(self.weights, self.biases, strict=True)]

    def _brief(self) -> list[str]:
        return [f"{len(self.weights[0])} perceptrons of {len(self.weights)} layers"]
