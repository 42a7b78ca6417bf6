"""A trained classifier as it is saved and bundled."""

from dataclasses import dataclass

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.cards import ModelCard
from fogcore.core.storage import storable
from fogcore.core.wording import in_a_row
from fogcore.eeg.cohort.cohort import Target
from fogcore.eeg.cohort.likeness import EegDigests
from fogcore.eeg.design import Design
from fogcore.eeg.models.inputs import Inputs
from fogcore.eeg.models.predictor import Predictor
from fogcore.explain.summary import FeatureSummary
from fogcore.learning.portable.base import probabilities, require


@storable("eeg.model")
@dataclass(frozen=True, eq=False)
class EegModel(Brief):
    """A predictor, its card, and a summary of its training people that holds none of their rows.

    Attributes:
        card: What it was trained on, and how it scored on people held out.
        design: What was asked for.
        target: What its label means.
        classes: The names of its outputs; the last is the positive one.
        predictor: The fitted classifier.
        trust: From 0 to 1, how much of the predictor's confidence held-out people bore out. At 0 everybody
            would get the training cohort's own share of each class.
        summary: The spread of its inputs in training, which explanations and warnings compare with.
        channel_importance: Permutation importance on held-out people.
        ica: Whether ocular components were removed from the training recordings.
        digests: By which it knows its training recordings again, if it keeps any.
    """

    card: ModelCard
    design: Design
    target: Target
    classes: tuple[str, ...]
    predictor: Predictor
    trust: float
    summary: FeatureSummary
    channel_importance: dict[str, float]
    ica: bool = True
    digests: EegDigests | None = None

    def __post_init__(self) -> None:
        width = self.inputs.n_power + len(self.inputs.descriptors)
        require(len(self.summary.median) == width, "the summary and the inputs differ")
        require(len(self.classes) == len(self.predictor.prior) and 0 <= self.trust <= 1, "classes differ")
        if not self.predictor.needs_torch:
            require(np.isfinite(self.predict_proba(self.summary.median[None])).all(), "it gives no number")

    @property
    def inputs(self) -> Inputs:
        """The columns that it reads."""
        return self.predictor.inputs

    @property
    def modality(self) -> str:
        """What it really reads, a key of ``design.MODALITIES``: the cohort may have had no descriptors."""
        if not self.inputs.channels:
            return "descriptors"
        return "both" if self.inputs.descriptors else "eeg"

    @property
    def channels_beyond_chance(self) -> list[str] | None:
        """The channels whose importance shuffled labels do not explain; None if that was not tested."""
        return self.card.details.get("channels_beyond_chance")

    @property
    def prevalence(self) -> float:
        """The share of positive people among those it was trained on."""
        return float(self.predictor.prior[-1])

    def predict_proba(self, rows: np.ndarray) -> np.ndarray:
        """The probability of each of ``classes`` for ``rows`` of powers, then descriptors in years."""
        return probabilities(self.trust * self.predictor.logits(rows) + np.log(self.predictor.prior))

    def _brief(self) -> list[str]:
        return [self.card.summary, f"It reads {in_a_row(self.inputs.needs)}."]
