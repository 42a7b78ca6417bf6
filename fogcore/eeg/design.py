"""The choices that define a model, and the settings that are searched for it."""

import itertools
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from fogcore.core.storage import storable
from fogcore.eeg.models.kinds import BAND_POWER, BETA_EPOCHS, DESCRIPTORS_ALONE, MODELS
from fogcore.eeg.montages import ALL, MONTAGES, top_count
from fogcore.errors import FogError

MODALITIES = {"eeg": "EEG", "descriptors": "Descriptors", "both": "EEG and descriptors"}
TASKS = {
    "patients": "Among patients",
    "pooled": "Against everyone else, controls included",
    "three": "Three classes, with controls",
}
FEATURES = {BAND_POWER: "Band power (Mitin)", BETA_EPOCHS: "Midfrontal beta epochs (Roy)"}
SCHEMES = {"stratified": "Stratified folds", "kfold": "10 random folds", "loso": "Leave one person out"}
SEARCHES = {"quick": "Quick", "full": "The paper's whole grid"}

_INPUT_WORDS = {
    BAND_POWER: "band power",
    BETA_EPOCHS: "midfrontal beta epochs",
    DESCRIPTORS_ALONE: "descriptors alone",
}


@storable("eeg.design")
@dataclass(frozen=True)
class Design:
    """What to train.

    Attributes:
        model: "bisam", "lstm", "logistic", "random_forest", "xgboost" or "catboost".
        modality: What it reads: "eeg", "descriptors" (age, education and disease duration) or "both".
        montage: "all"; "topN" for the N most important channels; "clinical19", "parasagittal8", "mitin16",
            "mitin8", "mitin4", "cz_cluster" or "cz"; or channel names joined by commas. For beta epochs,
            "cz" or "cz_cluster"; "all" then means the cluster if the cap has one.
        features: "band_power" or "beta_epochs". None means beta epochs for the LSTM and band power for the
            rest.
        search: "quick", or "full" for the paper's whole grid of settings, which can take hours.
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
        require_choice("kind of features", self.features or BAND_POWER, FEATURES)
        require_choice("search", self.search, SEARCHES)
        kind = MODELS[self.model]
        if self.reads not in kind.reads:
            raise FogError(
                f"{kind.label} cannot be trained on that input.",
                f"Give it {' or '.join(_INPUT_WORDS[name] for name in kind.reads)}, or choose another model.",
            )
        if self.uses_beta_epochs and self.montage not in (ALL, "cz", "cz_cluster"):
            raise FogError("Beta epochs are measured at the midline only.", "Choose cz or cz_cluster.")

    @property
    def reads(self) -> str:
        """``features`` with its default worked out, or "descriptors" if no EEG is read."""
        if self.modality == "descriptors":
            return DESCRIPTORS_ALONE
        return self.features or MODELS[self.model].reads[0]

    @property
    def uses_beta_epochs(self) -> bool:
        """Whether the EEG input is Roy's series rather than Mitin's band power."""
        return self.reads == BETA_EPOCHS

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
        three of the smaller forests or boosted models, which ``seed`` picks.
        """
        kind = MODELS[self.model]
        grid = kind.grid_for.get(self.reads, kind.grid)
        points = [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())]
        return points if self.search == "full" else kind.quick(points, seed)


def require_choice(what: str, value: str, choices: Collection[str]) -> None:
    """Refuse a value that is not one of ``choices``."""
    if value not in choices:
        raise FogError(f"There is no {what} named “{value}”.", f"Choose one of: {', '.join(choices)}.")
