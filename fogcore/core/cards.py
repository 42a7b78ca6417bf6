"""How far to trust a model: its scores and its card."""

import math
import secrets
from dataclasses import dataclass, field
from typing import Any

from fogcore.core.brief import Brief
from fogcore.core.storage import storable
from fogcore.core.wording import figure

NOT_A_DEVICE = "Decision support for research. Not a medical device."


@storable("score")
@dataclass(frozen=True)
class Score:
    """A figure, its 95% interval, and what a trivial rule scores.

    Attributes:
        name: In words, such as "AUROC".
        value: NaN where the data cannot give it.
        low, high: The interval; NaN where there is none.
        baseline: The same figure for a trivial rule, or None.
        higher_is_better: False for an error, such as an RMSE.
    """

    name: str
    value: float
    low: float = math.nan
    high: float = math.nan
    baseline: float | None = None
    higher_is_better: bool = True

    def __str__(self) -> str:
        if not math.isfinite(self.value):
            return f"{self.name} not measurable"
        text = f"{self.name} {self.show(self.value)}"
        if math.isfinite(self.low) and math.isfinite(self.high):
            text += f" (95% interval {self.show(self.low)} to {self.show(self.high)})"
        return text

    def show(self, number: float) -> str:
        """``number`` with as many decimals as this score deserves."""
        return f"{number:.1f}" if abs(self.value) >= 2 else f"{number:.2f}"

    def text(self, form: str = "{:z.2f}", missing: str = "not measurable") -> str:
        """The value and any interval for a table's cell, such as "0.71 (0.58 to 0.82)".

        Each number is put into ``form``, and ``missing`` stands for a value that is NaN.
        """
        if not math.isfinite(self.value + self.low + self.high):
            return figure(self.value, form, missing)
        return f"{form} ({form} to {form})".format(self.value, self.low, self.high)

    def exceeds_baseline(self, number: float) -> bool:
        """Whether ``number`` is on the good side of the baseline."""
        if self.baseline is None:
            return False
        return number > self.baseline if self.higher_is_better else number < self.baseline

    @property
    def pessimistic(self) -> float:
        """The bad end of the interval."""
        return self.low if self.higher_is_better else self.high


@storable("card")
@dataclass(frozen=True)
class ModelCard(Brief):
    """What a model was trained on, what it needs, and how it scored on data that it never saw.

    Attributes:
        name: Opens the summary.
        kind: The family of models, such as "severity".
        trained_on: Completes "trained on ...", such as "47 patients of tdcsfog".
        simulated: Whether it learnt from simulated data.
        inputs: What it needs, in words.
        scores: Under the strict protocol. The first is the headline.
        baseline: The trivial rule, completing "for ...", such as "guessing the mean".
        validation: Completes "with ...", such as "patients held out".
        limits: Sentences on where it fails or is untested.
        details: Further facts of its training, by name.
        identity: Differs for every model that is trained.
    """

    name: str
    kind: str
    trained_on: str
    simulated: bool
    inputs: tuple[str, ...]
    scores: tuple[Score, ...]
    baseline: str
    validation: str
    limits: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)
    identity: str = field(default_factory=lambda: secrets.token_hex(6), compare=False)

    @property
    def demonstration(self) -> bool:
        """Whether the model learnt from simulated data, so that it says nothing about a real patient."""
        return self.simulated

    @property
    def beats_baseline(self) -> bool:
        """Whether the headline score is better than its baseline, however narrowly."""
        return bool(self.scores) and self.scores[0].exceeds_baseline(self.scores[0].value)

    @property
    def score_lines(self) -> tuple[str, ...]:
        """Each score with its interval and baseline; none for a demonstration model."""
        return tuple(
            str(score) + ("" if score.baseline is None else f", baseline {score.show(score.baseline)}")
            for score in self.scores
            if not self.simulated
        )

    @property
    def caution(self) -> str:
        """A sentence if the model is unvalidated or not clearly better than its baseline, else empty."""
        if not self.scores or not math.isfinite(self.scores[0].value):
            return "Its accuracy has not been measured."
        headline = self.scores[0]
        if headline.baseline is None:
            return ""
        if not self.beats_baseline:
            return "It does not beat that baseline."
        if math.isfinite(headline.pessimistic) and not headline.exceeds_baseline(headline.pessimistic):
            return "It is not clearly better than that baseline."
        return ""

    @property
    def summary(self) -> str:
        """The line that stands beside every result. It never quotes a simulated figure."""
        text = f"{self.name}, trained on {self.trained_on}."
        if self.simulated:
            return f"Demonstration: {text} Its answers are not findings about any patient."
        if self.scores and math.isfinite(self.scores[0].value):
            headline = self.scores[0]
            text += f" {str(headline)[0].upper()}{str(headline)[1:]} with {self.validation}"
            if headline.baseline is not None:
                text += f", against {headline.show(headline.baseline)} for {self.baseline}"
            text += "."
        return f"{text} {self.caution}".strip()

    def _brief(self) -> list[str]:
        return [self.summary]
