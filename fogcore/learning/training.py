"""The one PyTorch training loop, and scikit-learn estimators built on it.

Importing this module loads PyTorch. A model is a dataclass that adds its own settings and `build`:

    @dataclass(eq=False, repr=False, kw_only=True)
    class Perceptron(NetworkClassifier):
        width: int = 16

        def build(self, n_features, n_outputs):
            hidden = nn.Linear(n_features, self.width)
            return nn.Sequential(hidden, nn.ReLU(), nn.Linear(self.width, n_outputs))

A multi-task model derives from `NetworkEstimator`, writes `encode` and `loss`, and reads `outputs`.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import torch
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.utils import check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data
from torch import Tensor, nn

from fogcore.learning.weights import NetworkState

Loss = Callable[[Tensor, Tensor], Tensor]

# PyTorch has one random generator per process; two browser tabs training at once must not share draws.
_GENERATOR_LOCK = threading.RLock()
_PREDICT_ROWS = 512


def train_network(
    network: nn.Module,
    loss: Loss,
    training: tuple[Tensor, Tensor],
    validation: tuple[Tensor, Tensor] | None = None,
    *,
    epochs: int,
    batch_size: int,
    learning_rate: float,
    weight_decay: float = 0.0,
    patience: int | None = None,
    one_cycle: bool = False,
    max_gradient_norm: float | None = None,
    on_epoch: Callable[[nn.Module], None] | None = None,
) -> int:
    """Train with AdamW on shuffled batches and return the epoch whose weights are kept.

    With `validation`, the weights of the epoch with the lowest validation loss are restored, and training
    stops after `patience` epochs without a lower one. `on_epoch` sees the network after every epoch.
    With `one_cycle` the learning rate rises to `learning_rate`, then falls to nearly zero by the last batch.
    """
    x, target = training
    optimiser = torch.optim.AdamW(
        network.parameters(), lr=learning_rate, weight_decay=weight_decay, fused=True
    )
    best_loss, best_epoch, best_weights = np.inf, 0, None
    n_batches = -(-len(x) // batch_size)
    schedule = None
    if one_cycle:
        schedule = torch.optim.lr_scheduler.OneCycleLR(
            optimiser, learning_rate, epochs * n_batches, pct_start=0.15
        )
    for epoch in range(1, epochs + 1):
        network.train()
        # Batches of equal size: a last batch of one row would break batch normalisation.
        for rows in torch.randperm(len(x)).tensor_split(n_batches):
            optimiser.zero_grad()
            loss(network(x[rows]), target[rows]).backward()
            if max_gradient_norm is not None:
                nn.utils.clip_grad_norm_(network.parameters(), max_gradient_norm)
            optimiser.step()
            if schedule is not None:
                schedule.step()
        network.eval()
        with torch.no_grad():
            if on_epoch is not None:
                on_epoch(network)
            if validation is None:
                continue
            held_out_loss = float(loss(network(validation[0]), validation[1]))
        if held_out_loss < best_loss:
            best_loss, best_epoch = held_out_loss, epoch
            best_weights = {name: value.clone() for name, value in network.state_dict().items()}
        elif patience is not None and epoch - best_epoch >= patience:
            break
    if best_weights is None:
        return epochs
    network.load_state_dict(best_weights)
    return best_epoch


def validation_masks(
    strata: np.ndarray, groups: np.ndarray, fraction: float, count: int, random: np.random.RandomState
) -> list[np.ndarray]:
    """Choose the validation rows of `count` networks: whole groups, stratified, overlapping least.

    Every stratum keeps a group for training, so a mask is empty when there are too few groups.
    """
    _, first, group_of_row = np.unique(groups, return_index=True, return_inverse=True)
    held = np.zeros((count, len(first)), dtype=bool)
    for stratum in np.unique(strata[first]):
        order = random.permutation(np.flatnonzero(strata[first] == stratum))
        size = min(max(round(fraction * len(order)), fraction > 0), len(order) - 1)
        for member in range(count):
            held[member, np.roll(order, -member * size)[:size]] = True
    return list(held[:, group_of_row])


@dataclass(eq=False, repr=False, kw_only=True)
class NetworkEstimator(BaseEstimator):
    """Standardises its input, trains `n_members` networks with early stopping, and averages them.

    Attributes:
        epochs: The most passes over the training rows.
        batch_size: The most rows in one step.
        learning_rate, weight_decay: Those of AdamW.
        validation_fraction: The share of rows that each member holds out; 0 trains on all for ``epochs``.
        patience: Stop after this many epochs without a lower validation loss; None never stops early.
        n_members: How many networks are averaged.
        random_state: Fixes the validation rows, the first weights and the batches.
    """

    epochs: int = 100
    batch_size: int = 32
    learning_rate: float = 0.01
    weight_decay: float = 0.01
    validation_fraction: float = 0.2
    patience: int | None = 15
    n_members: int = 1
    random_state: int | None = 0

    def build(self, n_features: int, n_outputs: int) -> nn.Module:
        """Make an untrained network from ``n_features`` columns to ``n_outputs``."""
        raise NotImplementedError

    def encode(self, y: np.ndarray) -> tuple[np.ndarray, int, np.ndarray]:
        """Return ``y`` as the targets that `loss` takes, the number of outputs, and each row's stratum."""
        raise NotImplementedError

    def loss(self, output: Tensor, target: Tensor) -> Tensor:
        """The mean loss of a batch's ``output`` against its ``target``."""
        raise NotImplementedError

    def prime(self, network: nn.Module, x: np.ndarray, target: np.ndarray) -> None:
        """Set any data-dependent buffers of ``network`` from its own training rows ``x`` and ``target``."""

    def fit(
        self,
        X: Any,
        y: Any,
        groups: Any = None,
        on_epoch: Callable[[nn.Module], None] | None = None,
    ) -> Self:
        """Train.

        Args:
            X: (rows, features).
            y: Each row's label or value.
            groups: Rows that share a value (a patient) stay on one side of the validation split.
            on_epoch: Called with the network after every epoch.
        """
        multi_output = self.__sklearn_tags__().target_tags.multi_output
        X, y = validate_data(self, X, y, multi_output=multi_output, **self._input_checks())
        target, self.n_outputs_, strata = self.encode(y)
        observed = np.ma.masked_invalid(X)
        self.mean_ = observed.mean(axis=0).filled(0.0)
        spread = observed.std(axis=0).filled(1.0)
        self.scale_ = np.where(spread > 1e-9 * np.abs(self.mean_), spread, 1.0)
        x = ((X - self.mean_) / self.scale_).astype(np.float32)
        random = check_random_state(self.random_state)
        groups = np.arange(len(x)) if groups is None else np.asarray(groups)
        masks = validation_masks(strata, groups, self.validation_fraction, self.n_members, random)
        self.networks_: list[nn.Module] = []
        self.best_epochs_: list[int] = []
        for held in masks:
            with _GENERATOR_LOCK, torch.random.fork_rng(devices=[]):
                torch.manual_seed(random.randint(2**31 - 1))
                self._fit_member(x, target, held, on_epoch)
        return self

    def _fit_member(
        self,
        x: np.ndarray,
        target: np.ndarray,
        held: np.ndarray,
        on_epoch: Callable[[nn.Module], None] | None,
    ) -> None:
        network = self.build(x.shape[1], self.n_outputs_)
        self.prime(network, x[~held], target[~held])
        best_epoch = train_network(
            network,
            self.loss,
            (torch.tensor(x[~held]), torch.tensor(target[~held])),
            (torch.tensor(x[held]), torch.tensor(target[held])) if held.any() else None,
            epochs=self.epochs,
            batch_size=self.batch_size,
            learning_rate=self.learning_rate,
            weight_decay=self.weight_decay,
            patience=self.patience,
            on_epoch=on_epoch,
        )
        # Double precision makes a row's result independent of the rows predicted with it.
        self.networks_.append(network.double().eval())
        self.best_epochs_.append(best_epoch)

    def _input_checks(self) -> dict[str, Any]:
        allow_nan = self.__sklearn_tags__().input_tags.allow_nan
        return {"dtype": np.float64, "ensure_all_finite": "allow-nan" if allow_nan else True}

    def standardised(self, X: Any) -> Tensor:
        """The rows ``X`` as the networks take them."""
        check_is_fitted(self, "mean_")
        X = validate_data(self, X, reset=False, **self._input_checks())
        return torch.tensor((X - self.mean_) / self.scale_)

    def outputs(self, X: Any) -> np.ndarray:
        """The networks' raw outputs for ``X``, (rows, n_outputs), averaged over the members."""
        batches = self.standardised(X).split(_PREDICT_ROWS)
        with torch.no_grad():
            members = [torch.cat([network(batch) for batch in batches]) for network in self.networks_]
        return torch.stack(members).mean(dim=0).numpy()

    def state(self) -> NetworkState:
        """The fitted estimator as plain arrays, for a model file."""
        check_is_fitted(self, "networks_")
        fitted = {
            name: value.astype(str) if getattr(value, "dtype", None) == np.dtype(object) else value
            for name, value in vars(self).items()
            if name.endswith("_") and name != "networks_"
        }
        members = tuple(
            {
                name: (value.float() if value.is_floating_point() else value).numpy().copy()
                for name, value in network.state_dict().items()
            }
            for network in self.networks_
        )
        return NetworkState(self.get_params(), fitted, members)

    @classmethod
    def from_state(cls, state: NetworkState) -> Self:
        """Rebuild the estimator that ``state`` describes."""
        estimator = cls(**state.params)
        for name, value in state.fitted.items():
            if name.endswith("_") and not name.startswith("_"):
                setattr(estimator, name, value.astype(object) if name == "feature_names_in_" else value)
        estimator.networks_ = []
        for weights in state.members:
            with _GENERATOR_LOCK, torch.random.fork_rng(devices=[]):
                network = estimator.build(estimator.n_features_in_, estimator.n_outputs_)
            network.load_state_dict({name: torch.tensor(value) for name, value in weights.items()})
            estimator.networks_.append(network.double().eval())
        return estimator


@dataclass(eq=False, repr=False, kw_only=True)
class NetworkClassifier(ClassifierMixin, NetworkEstimator):
    """One output per class, trained by cross-entropy.

    Attributes:
        balanced: Give every class the same weight.
        label_smoothing: The share of each label that is spread over all classes.
    """

    balanced: bool = False
    label_smoothing: float = 0.0

    def encode(self, y: np.ndarray) -> tuple[np.ndarray, int, np.ndarray]:
        check_classification_targets(y)
        self.classes_, codes, counts = np.unique(y, return_inverse=True, return_counts=True)
        if len(counts) < 2:
            raise ValueError("A classifier needs at least two classes; the labels hold only one class.")
        self.class_weight_ = counts.mean() / counts if self.balanced else np.ones(len(counts))
        return codes.astype(np.int64), len(counts), codes

    def loss(self, output: Tensor, target: Tensor) -> Tensor:
        weight = torch.tensor(self.class_weight_, dtype=output.dtype)
        return nn.functional.cross_entropy(output, target, weight, label_smoothing=self.label_smoothing)

    def predict_proba(self, X: Any) -> np.ndarray:
        """The probability of each of `classes_`, for each row of ``X``."""
        return softmax(self.outputs(X), axis=1)

    def predict(self, X: Any) -> np.ndarray:
        """The most probable class of each row of ``X``."""
        codes = self.outputs(X).argmax(axis=1)
        return self.classes_[codes]


@dataclass(eq=False, repr=False, kw_only=True)
class NetworkRegressor(RegressorMixin, NetworkEstimator):
    """One output, trained by squared error on the standardised target."""

    def encode(self, y: np.ndarray) -> tuple[np.ndarray, int, np.ndarray]:
        y = np.asarray(y, dtype=float)
        self.target_mean_, self.target_scale_ = float(y.mean()), float(y.std()) or 1.0
        target = (y - self.target_mean_) / self.target_scale_
        return target.astype(np.float32), 1, np.zeros(len(y))

    def loss(self, output: Tensor, target: Tensor) -> Tensor:
        return nn.functional.mse_loss(output[:, 0], target)

    def predict(self, X: Any) -> np.ndarray:
        """The estimate, in the target's own unit."""
        return self.outputs(X)[:, 0] * self.target_scale_ + self.target_mean_
