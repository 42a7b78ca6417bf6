"""The choices that define a model, and the settings that are searched for it."""

import itertools
import random
from dataclasses import dataclass
from typing import Any

from fogcore.core.storage import storable
from fogcore.eeg.montages import ALL, MONTAGES, top_count
from fogcore.errors import FogError
from fogcore.learning.estimators import LABELS

MODELS = {"bisam": "BiSAM", "lstm": "LSTM"} | {
    name: LABELS[name] for name in ("logistic", "random_forest", "xgboost", "catboost")
}
MODALITIES = {"eeg": "EEG", "descriptors": "Descriptors", "both": "EEG and descriptors"}
TASKS = {
    "patients": "Among patients",
    "pooled": "Against everyone else, controls included",
    "three": "Three classes, with controls",
}
FEATURES = {"band_power": "Band power (Mitin)", "beta_epochs": "Midfrontal beta epochs (Roy)"}
SCHEMES = {"stratified": "Stratified folds", "kfold": "10 random folds", "loso": "Leave one person out"}
SEARCHES = {"quick": "Quick", "full": "The paper's whole grid"}

GRIDS: dict[str, dict[str, tuple[Any, ...]]] = {
    # Mitin names these four settings without values.
    "bisam": {
        "learning_rate": (0.02, 0.005),
        "batch_size": (64, 16),
        "n_heads": (1, 2),
        "dropout": (0.1, 0.3),
    },
    "lstm": {"units": (50, 100), "dropout": (0.2, 0.3), "batch_size": (16, 32), "epochs": (50, 100)},
    # Roy's L1, elastic-net and L2 penalties. The paper's solver, liblinear, has no elastic net.
    "logistic": {"C": (0.1, 1, 10, 100), "l1_ratio": (1.0, 0.5, 0.0), "solver": ("saga",)},
    "random_forest": {
        "n_estimators": (100, 200, 300),
        "max_features": ("sqrt", "log2"),
        "max_depth": (None, 4, 6, 8, 10),
        "criterion": ("gini", "entropy"),
    },
    "xgboost": {
        "n_estimators": (100, 200, 300),
        "max_depth": (3, 4, 5, 6),
        "learning_rate": (0.01, 0.1, 0.2),
        "subsample": (0.6, 0.8, 1.0),
        "colsample_bytree": (0.6, 0.8, 1.0),
    },
    "catboost": {
        "iterations": (100, 200, 300),
        "depth": (3, 4, 5, 6),
        "learning_rate": (0.01, 0.1, 0.2),
        "l2_leaf_reg": (1, 3, 5, 7, 9),
    },
}
# Hundreds of band powers need a far stronger penalty than Roy's single feature.
_BAND_POWER_LOGISTIC = {"C": (0.001, 0.01, 0.1, 1)}
_QUICK_POINTS = 3


@storable("eeg.design")
@dataclass(frozen=True)
class Design:
    """What to train. Each text field takes a key of the table of the same name in this module.

    Attributes:
        montage: "all", "topN", a key of ``montages.MONTAGES``, or channel names joined by commas. For beta
            epochs, "cz" or "cz_cluster"; "all" then means the cluster if the cap has one.
        features: None means beta epochs for the LSTM and band power for the rest.
        own_reference: Reference the montage to its own average, as if no other electrode were worn. None
            does so for the montages that are caps in themselves.
    """

    model: str = "bisam"
    modality: str = "eeg"
    montage: str = ALL
    features: str | None = None
    search: str = "quick"
    own_reference: bool | None = None

    def __post_init__(self) -> None:
        require_choice("model", self.model, MODELS)
        require_choice("modality", self.modality, MODALITIES)
        require_choice("kind of features", self.features or "band_power", FEATURES)
        require_choice("search", self.search, SEARCHES)
        if (self.model, self.uses_beta_epochs) in (("lstm", False), ("bisam", True)):
            raise FogError(
                f"{MODELS[self.model]} cannot be trained on that input.",
                "The LSTM reads midfrontal beta epochs; BiSAM reads band power, descriptors or both.",
            )
        if self.uses_beta_epochs and self.montage not in (ALL, "cz", "cz_cluster"):
            raise FogError("Beta epochs are measured at the midline only.", "Choose cz or cz_cluster.")

    @property
    def uses_beta_epochs(self) -> bool:
        """Whether the EEG input is Roy's series rather than Mitin's band power."""
        chosen = self.features or ("beta_epochs" if self.model == "lstm" else "band_power")
        return self.modality != "descriptors" and chosen == "beta_epochs"

    @property
    def n_top(self) -> int | None:
        """How many channels are to be chosen by importance, if any."""
        return None if self.modality == "descriptors" else top_count(self.montage)

    @property
    def references_itself(self) -> bool:
        """``own_reference`` with its default worked out."""
        if self.own_reference is None:
            return self.montage in MONTAGES and MONTAGES[self.montage].worn_alone
        return self.own_reference

    def candidates(self, seed: int = 0) -> list[dict[str, Any]]:
        """The settings to choose among.

        A quick search keeps a network's defaults, tries a logistic regression's whole grid, and samples
        three of the smaller forests or boosted models. A logistic regression on three descriptors has
        nothing worth searching.
        """
        grid = GRIDS[self.model]
        if self.model == "logistic" and self.modality == "descriptors":
            return [{}]
        if self.model == "logistic" and not self.uses_beta_epochs:
            grid = _BAND_POWER_LOGISTIC
        points = [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())]
        if self.search == "full" or self.model == "logistic":
            return points
        if self.model in ("bisam", "lstm"):
            return [{}]
        small = [point for point in points if point.get("n_estimators", point.get("iterations")) == 100]
        return random.Random(seed).sample(small, _QUICK_POINTS)


def require_choice(what: str, value: str, choices: dict[str, str]) -> None:
    """Refuse a value that is not one of ``choices``."""
    if value not in choices:
        raise FogError(f"There is no {what} named “{value}”.", f"Choose one of: {', '.join(choices)}.")
