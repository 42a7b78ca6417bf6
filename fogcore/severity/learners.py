"""Every estimator that can be a hurdle, each in one row of ``LEARNERS``."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from fogcore.learning.estimators import make_classifier, make_regressor

MULTITASK = "_multitask"

Grid = Mapping[str, Sequence[Any]]


@dataclass(frozen=True)
class LearnerKind:
    """All that is known of one kind of hurdle.

    Attributes:
        label: Its name on a card.
        make: ``make(first, seed, **settings)`` is the unfitted estimator for the first hurdle or the second.
        grid: The values that a search tries for each setting.
        demanding: Whether it needs more patients in the inner folds, to calibrate or to normalise a batch.
        architecture: For a network, the ``module:name`` of what builds it from the number of measures.
    """

    label: str
    make: Callable[..., Any]
    grid: Grid = field(default_factory=dict)
    demanding: bool = False
    architecture: str = ""


def _named(name: str, first: bool, seed: int, **settings: Any) -> Any:
    return (make_classifier if first else make_regressor)(name, seed, **settings)


def _linear(first: bool, seed: int, **settings: Any) -> Any:
    if first:
        return make_classifier("logistic", seed, solver="newton-cholesky", **settings)
    return make_regressor("ridge", seed, alpha=10 / settings.get("C", 1.0))


def _forest(variant: str, first: bool, seed: int, **settings: Any) -> Any:
    from fogcore.severity.mgwrf import VARIANTS, MGWRFClassifier, MGWRFRegressor

    forest = MGWRFClassifier if first else MGWRFRegressor
    return forest(**{**VARIANTS[variant], **settings}, random_state=seed)


def _network(name: str, label: str, architecture: str) -> dict[str, LearnerKind]:
    """Two rows: a network for each hurdle, and one that learns both tasks."""

    def make(multitask: bool, first: bool, seed: int, **settings: Any) -> Any:
        from fogcore.severity.networks.estimators import BY_TASK

        task = "both" if multitask else "class" if first else "score"
        return BY_TASK[task](architecture=name, random_state=seed, **settings)

    kind = partial(LearnerKind, demanding=True, architecture=f"fogcore.severity.networks.{architecture}")
    return {
        name: kind(label, partial(make, False)),
        name + MULTITASK: kind(f"Multi-task {label}", partial(make, True)),
    }


# The ranges of section V-A. The paper gives no step for C, gamma or the weight.
_TREES: Grid = {"n_estimators": list(range(8, 22))}
_WEIGHTED: Grid = {**_TREES, "weight": [tenths / 10 for tenths in range(11)]}
_UNWEIGHTED: Grid = {**_TREES, "combine": ["mean", "max", "random"]}

LEARNERS = {
    "mgwrf": LearnerKind("MGWRF", partial(_forest, "mgwrf"), _WEIGHTED),
    "mwrf": LearnerKind("MWRF", partial(_forest, "mwrf"), _WEIGHTED),
    "mgrf": LearnerKind("MGRF", partial(_forest, "mgrf"), _UNWEIGHTED),
    "mrf": LearnerKind("MRF", partial(_forest, "mrf"), _UNWEIGHTED),
    "rf": LearnerKind("RF", partial(_named, "random_forest"), _TREES),
    "svm": LearnerKind(
        "SVM",
        partial(_named, "svm"),
        {"C": [0.1, 0.25, 0.5, 0.75, 1.0], "gamma": [0.01, 0.03, 0.1, 0.3, 1.0]},
        demanding=True,
    ),
    "mlp": LearnerKind(
        "MLP",
        partial(_named, "mlp", solver="lbfgs", max_iter=100, alpha=1.0),
        {"hidden_layer_sizes": [16, 32, 64], "activation": ["relu", "identity", "logistic", "tanh"]},
    ),
    "linear": LearnerKind("Linear", _linear, {"C": [0.1, 0.3, 1.0, 3.0, 10.0]}),
    **_network("cnn_lstm", "CNN-LSTM", "cnn_lstm:CnnLstm"),
    **_network("resnet", "ResNet", "resnet:resnet"),
    **_network("tcn", "TCN", "tcn:tcn"),
    **_network("ft_transformer", "FT-Transformer", "ft_transformer:FtTransformer"),
}


def is_network(name: str) -> bool:
    """Whether ``name`` is one of the PyTorch networks."""
    return name in LEARNERS and bool(LEARNERS[name].architecture)


@dataclass(frozen=True)
class Learner:
    """A key of ``LEARNERS`` with its settings."""

    name: str
    settings: Mapping[str, Any] = field(default_factory=dict)

    def make(self, first: bool, seed: int) -> Any:
        """The unfitted estimator for the first hurdle or the second."""
        return LEARNERS[self.name].make(first, seed, **self.settings)
