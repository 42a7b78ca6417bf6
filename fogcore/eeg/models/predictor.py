"""Any of the classifiers behind one interface: real-unit rows in, class evidence out."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fogcore.core.storage import storable
from fogcore.eeg.models.bisam_arrays import bisam_logits
from fogcore.eeg.models.inputs import Inputs
from fogcore.errors import FogError
from fogcore.learning.estimators import make_classifier
from fogcore.learning.portable import Portable, to_portable
from fogcore.learning.portable.base import probabilities, require, require_array
from fogcore.learning.weights import NetworkState

_LEAST_PROBABILITY = 1e-9
_LARGEST_LSTM = 1024


@storable("eeg.predictor")
@dataclass(frozen=True, eq=False)
class Predictor:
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
        if self.model == "lstm" and isinstance(self.estimator, NetworkState):
            require(self.estimator.params["units"] <= _LARGEST_LSTM, "the network is too large")

    def logits(self, rows: np.ndarray) -> np.ndarray:
        """Log evidence (rows, classes) as if the classes were equally common.

        Scores that keep the training fold's class shares are biased against its held-out people, which drags
        a pooled AUROC below chance; these are not.
        """
        x = self.inputs.encode(rows)
        if isinstance(self.estimator, NetworkState):
            return (
                bisam_logits(self.estimator, x).astype(float)
                if self.model == "bisam"
                else self._lstm.outputs(x)
            )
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
    def _lstm(self) -> Any:
        from fogcore.eeg.models.lstm import LstmClassifier

        assert isinstance(self.estimator, NetworkState)
        try:
            return LstmClassifier.from_state(self.estimator)
        except (AttributeError, RuntimeError, TypeError, ValueError) as error:
            # Checking this on loading would import PyTorch just to list the user's models.
            raise FogError(
                "The model file is damaged.", "Copy it again, or train the model again."
            ) from error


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


def make_network(model: str, inputs: Inputs, seed: int, **settings: Any) -> Any:
    """An unfitted BiSAM or LSTM for these inputs."""
    from fogcore.eeg.models.bisam import BisamClassifier
    from fogcore.eeg.models.lstm import LstmClassifier

    shared: dict[str, Any] = {"n_descriptors": len(inputs.descriptors), "random_state": seed} | settings
    if model == "lstm":
        return LstmClassifier(**shared)
    return BisamClassifier(n_bands=len(inputs.bands) or 1, **shared)


def fit_predictor(
    model: str, inputs: Inputs, rows: np.ndarray, y: np.ndarray, settings: dict[str, Any], seed: int = 0
) -> Predictor:
    """Fit one classifier to people whose classes ``y`` count from 0. It sees nothing but these rows."""
    x = inputs.encode(rows)
    descriptors = np.ma.masked_invalid(x[:, inputs.n_power :])
    fill = descriptors.mean(axis=0).filled(0.0) if inputs.descriptors else np.zeros(0)
    flagged = np.isnan(x[:, inputs.n_power :]).sum(axis=0) > 0
    if model in ("bisam", "lstm"):
        state = make_network(model, inputs, seed, **settings).fit(x, y).state()
        return Predictor(model, inputs, state, np.bincount(y) / len(y), fill, flagged)

    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    table, person = tabulate(x, inputs, fill, flagged)
    # CatBoost's default of 254 cut points per feature is slow, and more than a cohort has people.
    estimator = make_classifier(
        model, seed, **({"border_count": 32} if model == "catboost" else {}), **settings
    )
    if model == "logistic":
        estimator = make_pipeline(StandardScaler(), estimator)
    prior = np.bincount(y[person]) / len(person)
    return Predictor(model, inputs, to_portable(estimator.fit(table, y[person]), table), prior, fill, flagged)
