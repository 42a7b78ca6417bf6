"""The one table of classifiers: what each reads, the settings that are searched, and how it is built."""

import dataclasses
import pkgutil
import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from fogcore.learning.estimators import LABELS, NEEDS_SCALING, installed, make_classifier

BAND_POWER, BETA_EPOCHS, DESCRIPTORS_ALONE = "band_power", "beta_epochs", "descriptors"

Settings = dict[str, Any]
Grid = Mapping[str, tuple[Any, ...]]

_QUICK_POINTS = 3
_EVALUATIONS = 12_000
# Mitin names these four settings without values.
_MITINS_GRID = {
    "learning_rate": (0.02, 0.005),
    "batch_size": (64, 16),
    "n_heads": (1, 2),
    "dropout": (0.1, 0.3),
}


def _every_point(points: list[Settings], seed: int) -> list[Settings]:
    return points


def _its_defaults(points: list[Settings], seed: int) -> list[Settings]:
    return [{}]


def _a_few_small_ensembles(points: list[Settings], seed: int) -> list[Settings]:
    small = [point for point in points if point.get("n_estimators", point.get("iterations")) == 100]
    return random.Random(seed).sample(small, _QUICK_POINTS)


@dataclass(frozen=True, kw_only=True)
class ModelKind:
    """All that is known of one classifier.

    Attributes:
        label: Its name for people.
        network: "module:Class" of a ``NetworkClassifier`` that takes ``n_descriptors``. Without one, the
            row's key names an estimator of ``learning.estimators``.
        without_torch: "module:function" that gives a stored network's logits by NumPy alone.
        reads: The inputs that it can be trained on, the usual one first.
        logarithm: Whether it reads the logarithm of band power.
        grid: The settings of a full search.
        grid_for: Another grid for some of ``reads``.
        quick: Picks the points of a quick search from all of the grid's, given a seed.
        fixed: Settings of every fit.
        ranking: Settings of the fits that rank channels; by default a quick search's first.
        published: Settings of every fit under Roy's protocol.
        largest: The most that a model file may ask for, by setting.
        evaluations: How many rows an explanation may predict, given the number of channels.
    """

    label: str
    network: str = ""
    without_torch: str = ""
    reads: tuple[str, ...] = (BAND_POWER, BETA_EPOCHS, DESCRIPTORS_ALONE)
    logarithm: bool = True
    grid: Grid
    grid_for: Mapping[str, Grid] = field(default_factory=dict)
    quick: Callable[[list[Settings], int], list[Settings]] = _every_point
    fixed: Settings = field(default_factory=dict)
    ranking: Settings = field(default_factory=dict)
    published: Settings = field(default_factory=dict)
    largest: Mapping[str, int] = field(default_factory=dict)
    evaluations: Callable[[int], int] = lambda n_channels: _EVALUATIONS


MODELS = {
    "bisam": ModelKind(
        label="BiSAM",
        network="fogcore.eeg.models.bisam:BisamClassifier",
        without_torch="fogcore.eeg.models.bisam_arrays:bisam_logits",
        reads=(BAND_POWER, DESCRIPTORS_ALONE),
        grid=_MITINS_GRID,
        quick=_its_defaults,
        ranking={"n_members": 1},
        # Its cost per row grows with its channels; this many channel-rows take about 0.15 s.
        evaluations=lambda n_channels: 180_000 // (n_channels + 20),
    ),
    "bisam_paper": ModelKind(
        label="BiSAM as published",
        network="fogcore.eeg.models.bisam_paper:PaperBisamClassifier",
        reads=(BAND_POWER, DESCRIPTORS_ALONE),
        logarithm=False,
        grid=_MITINS_GRID,
        quick=_its_defaults,
        largest={"width": 256},
        evaluations=lambda n_channels: 60_000 // (n_channels + 20),
    ),
    "lstm": ModelKind(
        label="LSTM",
        network="fogcore.eeg.models.lstm:LstmClassifier",
        reads=(BETA_EPOCHS,),
        grid={"units": (50, 100), "dropout": (0.2, 0.3), "batch_size": (16, 32), "epochs": (50, 100)},
        quick=_its_defaults,
        # Keras's Adam, for a fixed number of epochs and with no class weights.
        published={
            "validation_fraction": 0.0,
            "learning_rate": 0.001,
            "epochs": 50,
            "weight_decay": 0.0,
            "balanced": False,
        },
        largest={"units": 1024},
        evaluations=lambda n_channels: 3000,
    ),
    "logistic": ModelKind(
        label=LABELS["logistic"],
        # Roy's L1, elastic-net and L2 penalties. The paper's solver, liblinear, has no elastic net.
        grid={"C": (0.1, 1, 10, 100), "l1_ratio": (1.0, 0.5, 0.0), "solver": ("saga",)},
        # Hundreds of band powers need a far stronger penalty than Roy's single feature, and three
        # descriptors leave nothing worth searching.
        grid_for={BAND_POWER: {"C": (0.001, 0.01, 0.1, 1)}, DESCRIPTORS_ALONE: {}},
        ranking={"C": 0.1},
    ),
    "random_forest": ModelKind(
        label=LABELS["random_forest"],
        grid={
            "n_estimators": (100, 200, 300),
            "max_features": ("sqrt", "log2"),
            "max_depth": (None, 4, 6, 8, 10),
            "criterion": ("gini", "entropy"),
        },
        quick=_a_few_small_ensembles,
    ),
    "xgboost": ModelKind(
        label=LABELS["xgboost"],
        grid={
            "n_estimators": (100, 200, 300),
            "max_depth": (3, 4, 5, 6),
            "learning_rate": (0.01, 0.1, 0.2),
            "subsample": (0.6, 0.8, 1.0),
            "colsample_bytree": (0.6, 0.8, 1.0),
        },
        quick=_a_few_small_ensembles,
    ),
    "catboost": ModelKind(
        label=LABELS["catboost"],
        grid={
            "iterations": (100, 200, 300),
            "depth": (3, 4, 5, 6),
            "learning_rate": (0.01, 0.1, 0.2),
            "l2_leaf_reg": (1, 3, 5, 7, 9),
        },
        quick=_a_few_small_ensembles,
        # The default of 254 cut points per feature is slow, and more than a cohort has people.
        fixed={"border_count": 32},
        published={"border_count": 254},
    ),
}


def model_labels() -> dict[str, str]:
    """Each model's name for people, by its key."""
    return {name: kind.label for name, kind in MODELS.items()}


def installed_models(*inputs: str) -> list[str]:
    """The models whose library is there, and that can be trained on any of ``inputs``."""
    able = (name for name, kind in MODELS.items() if set(inputs) & set(kind.reads))
    return [name for name in able if MODELS[name].network or installed(name)]


def build(model: str, n_bands: int, n_descriptors: int, seed: int, settings: Settings) -> Any:
    """An unfitted classifier for rows of ``n_bands`` powers a channel, then the descriptors."""
    kind = MODELS[model]
    settings = kind.fixed | settings
    if kind.network:
        network = pkgutil.resolve_name(kind.network)
        shared = {"n_descriptors": n_descriptors, "random_state": seed}
        if any(setting.name == "n_bands" for setting in dataclasses.fields(network)):
            shared["n_bands"] = n_bands or 1
        return network(**shared | settings)

    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    estimator = make_classifier(model, seed, **settings)
    return make_pipeline(StandardScaler(), estimator) if model in NEEDS_SCALING else estimator
