"""The networks as estimators, for one task or for both at once.

As in the paper, they train with Adam at a rate of 0.001. It gives no number of epochs, and twenty patients
leave none to stop early on, so they run for 100. Scores are standardised, so that the two losses of a
multi-task network are of one size. Both heads read the same 16 numbers; the paper lists 32 for the score's.
"""

from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any

import numpy as np
from scipy.special import softmax
from torch import Tensor, nn

from fogcore.learning.training import NetworkClassifier, NetworkEstimator, NetworkRegressor
from fogcore.severity.learners import LEARNERS
from fogcore.severity.networks.blocks import EMBEDDING


@dataclass(eq=False, repr=False, kw_only=True)
class _GaitNetwork(NetworkEstimator):
    architecture: str = "resnet"
    learning_rate: float = 0.001
    weight_decay: float = 0.0
    validation_fraction: float = 0.0

    def build(self, n_features: int, n_outputs: int) -> nn.Module:
        body = resolve_name(LEARNERS[self.architecture].architecture)
        return nn.Sequential(body(n_features), nn.Linear(EMBEDDING, n_outputs))


@dataclass(eq=False, repr=False, kw_only=True)
class GaitNetworkClassifier(_GaitNetwork, NetworkClassifier):
    """A single-task network for the class."""


@dataclass(eq=False, repr=False, kw_only=True)
class GaitNetworkRegressor(_GaitNetwork, NetworkRegressor):
    """A single-task network for the score."""


@dataclass(eq=False, repr=False, kw_only=True)
class MultiTaskNetwork(GaitNetworkRegressor):
    """One network for the score and for whether it is above 0, trained on the sum of both losses."""

    def encode(self, y: np.ndarray) -> tuple[np.ndarray, int, np.ndarray]:
        scores, _, _ = super().encode(y)
        positive = np.asarray(y, dtype=float) > 0
        return np.column_stack([scores, positive]).astype(np.float32), 3, positive

    def loss(self, output: Tensor, target: Tensor) -> Tensor:
        of_class = nn.functional.cross_entropy(output[:, 1:], target[:, 1].long())
        return of_class + nn.functional.mse_loss(output[:, 0], target[:, 0])

    def predict_positive(self, X: Any) -> np.ndarray:
        """The probability that the score is above 0."""
        return np.asarray(softmax(self.outputs(X)[:, 1:], axis=1)[:, 1])


BY_TASK = {"class": GaitNetworkClassifier, "score": GaitNetworkRegressor, "both": MultiTaskNetwork}
