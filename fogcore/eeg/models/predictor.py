"""Any of the classifiers behind one interface: real-unit rows in, class evidence out."""

import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.storage import storable
from fogcore.core.wording import in_a_row
from fogcore.eeg.models.inputs import Inputs
from fogcore.eeg.models.kinds import MODELS, build
from fogcore.errors import FogError
from fogcore.learning.portable import Portable, to_portable
from fogcore.learning.portable.base import probabilities, require, require_array
from fogcore.learning.weights import NetworkState

_LEAST_PROBABILITY = 1e-9


@storable("eeg.predictor")
@dataclass(frozen=True, eq=False)
class Predictor(Brief):
    """A fitted classifier as plain arrays.

    ``prior`` holds the class shares among the training people. For the tabular models, a missing descriptor
    becomes its entry of ``fill``, and those ``flagged`` also have a missing indicator; networks do the same
    inside.
    """

    model: str
    inputs: Inputs
    estimator: NetworkState | Portable
    prior: np.ndarray
    fill: np.ndarray
    flagged: np.ndarray

    def __post_init__(self) -> None:
        require_array(self.prior, "the class shares", (None,))
        require((self.prior > 0).all(), "a class is empty")
        require(self.model in MODELS, "its kind is unknown")
        if isinstance(self.estimator, NetworkState):
            require(bool(MODELS[self.model].network), "its kind is no network")
            for setting, most in MODELS[self.model].largest.items():
                require(self.estimator.params[setting] <= most, "the network is too large")

    @property
    def needs_torch(self) -> bool:
        """Whether predicting loads PyTorch."""
        return isinstance(self.estimator, NetworkState) and not MODELS[self.model].without_torch

    def logits(self, rows: np.ndarray) -> np.ndarray:
        """Log evidence (rows, classes) as if the classes were equally common.

        Scores that keep the training fold's class shares are biased against its held-out people, which drags
        a pooled AUROC below chance; these are not.
        """
        x = self.inputs.encode(rows)
        if isinstance(self.estimator, NetworkState):
            learnt_shares = 0 if self.estimator.params["balanced"] else np.log(self.prior)
            return self._network(x).astype(float) - learnt_shares
        table, person = tabulate(x, self.inputs, self.fill, self.flagged)
        shares = self.estimator.predict_proba(table)
        if self.inputs.n_epochs:
            counts = np.bincount(person)
            shares = np.column_stack([np.bincount(person, column) / counts for column in shares.T])
        return np.log(np.maximum(shares, _LEAST_PROBABILITY) / self.prior)

    def evidence(self, rows: np.ndarray) -> np.ndarray:
        """Class probabilities as if the classes were equally common."""
        return probabilities(self.logits(rows))

    @cached_property
    def _network(self) -> Callable[[np.ndarray], np.ndarray]:
        kind = MODELS[self.model]
        if kind.without_torch:
            return partial(pkgutil.resolve_name(kind.without_torch), self.estimator)
        network = pkgutil.resolve_name(kind.network)
        try:
            return network.from_state(self.estimator).outputs
        except (AttributeError, RuntimeError, TypeError, ValueError) as error:
            # Checking this on loading would import PyTorch just to list the user's models.
            raise FogError(
                "The model file is damaged.", "Copy it again, or train the model again."
            ) from error

    def _brief(self) -> list[str]:
        return [f"{MODELS[self.model].label} on {in_a_row(self.inputs.needs)}"]


def tabulate(
    x: np.ndarray, inputs: Inputs, fill: np.ndarray, flagged: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Encoded rows without NaN, and whose each is. As in Roy et al., every beta epoch is a row of its own."""
    power, descriptors = x[:, : inputs.n_power], x[:, inputs.n_power :]
    missing = np.isnan(descriptors)
    person = np.arange(len(x))
    if inputs.n_epochs:
        person, epoch = np.nonzero(np.isfinite(power))
        power = power[person, epoch, None]
    described = np.hstack([np.where(missing, fill, descriptors), missing[:, flagged]])
    return np.hstack([power, described[person]]), person


def fit_predictor(
    model: str, inputs: Inputs, rows: np.ndarray, y: np.ndarray, settings: dict[str, Any], seed: int = 0
) -> Predictor:
    """Fit one classifier to people whose classes ``y`` count from 0. It sees nothing but these rows."""
    x = inputs.encode(rows)
    descriptors = np.ma.masked_invalid(x[:, inputs.n_power :])
    fill = descriptors.mean(axis=0).filled(0.0) if inputs.descriptors else np.zeros(0)
    flagged = np.isnan(x[:, inputs.n_power :]).sum(axis=0) > 0
    estimator = build(model, len(inputs.bands), len(inputs.descriptors), seed, settings)
    if MODELS[model].network:
        return Predictor(model, inputs, estimator.fit(x, y).state(), np.bincount(y) / len(y), fill, flagged)
    table, person = tabulate(x, inputs, fill, flagged)
    prior = np.bincount(y[person]) / len(person)
    return Predictor(model, inputs, to_portable(estimator.fit(table, y[person]), table), prior, fill, flagged)
