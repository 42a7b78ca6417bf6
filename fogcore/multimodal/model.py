"""A trained multimodal detector and its cards."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from fogcore.core.cards import ModelCard, Score
from fogcore.core.result import Finding, Result
from fogcore.core.storage import storable
from fogcore.learning.scores import ScoreSheet
from fogcore.multimodal.cohort import signal_list
from fogcore.multimodal.features.names import parts
from fogcore.multimodal.modalities import MODALITY_NAMES, combination_name, members
from fogcore.multimodal.seen import Known
from fogcore.multimodal.svm import Machines
from fogcore.multimodal.validation import MultimodalValidation

if TYPE_CHECKING:
    import pandas as pd


@storable("multimodal.model")
@dataclass(frozen=True, eq=False)
class MultimodalModel(Result):
    """An SVM for every combination of the signals it was trained on, and how each did.

    The support vectors are the features of some training windows, so a model trained on real patients is
    itself patient data.

    Attributes:
        card: That of all the signals together.
        keys: The features that it reads, in column order.
        machines: The SVMs, with their scaling and calibration.
        label_threshold: The share of a window that had to be frozen for it to count as a freeze.
        validation: Its scores under both protocols.
        learnt_from: The digests of the training files, by which it knows them again.
        seen: By modality, digests of the training signals, by which it knows any stretch of them.
    """

    card: ModelCard
    keys: tuple[str, ...]
    machines: Machines
    label_threshold: float
    validation: MultimodalValidation
    learnt_from: tuple[str, ...] = ()
    seen: Known = field(default_factory=dict)

    def __post_init__(self) -> None:
        # In a file of the first release, only the card says so.
        if self.card.simulated and not self.validation.simulated:
            object.__setattr__(self, "validation", dataclasses.replace(self.validation, simulated=True))

    @property
    def demonstration(self) -> bool:
        """Whether it learnt from simulated recordings, so that it says nothing about a real patient."""
        return self.card.demonstration

    def card_for(self, key: str) -> ModelCard:
        """The card of the SVM that reads one combination, by its ``key``, such as "emg+acc"."""
        return dataclasses.replace(
            self.card,
            name=f"{self.card.name} on {combination_name(key)}",
            inputs=card_inputs(self.keys, key),
            scores=card_scores(self.validation, key),
        )

    def score_sheet(self) -> ScoreSheet:
        """That of its validation."""
        return self.validation.score_sheet()

    def finding(self) -> Finding:
        """How well it did, with its card."""
        return dataclasses.replace(self.validation.finding(), card=self.card)

    def table(self) -> "pd.DataFrame":
        """The figures of ``score_sheet``, one a row."""
        return self.validation.table()

    def text(self) -> str:
        """Both protocols side by side, for every combination."""
        return self.validation.text()

    def _json(self) -> dict[str, Any]:
        return self.validation.to_json()


def card_inputs(keys: Sequence[str], key: str) -> tuple[str, ...]:
    """The signals behind the features ``keys`` that one combination reads, in words."""
    own = {modality: [k for k in keys if parts(k)[0] == modality] for modality in members(key)}
    return tuple(
        "acceleration" if modality == "acc" else f"{MODALITY_NAMES[modality]} ({signal_list(features)})"
        for modality, features in own.items()
    )


def card_scores(validation: MultimodalValidation, key: str) -> tuple[Score, ...]:
    """The strict AUROC and F1 of one combination."""
    sheet = validation.score_sheet()
    return sheet.score("auroc", key), sheet.score("f1", key)
