"""How far to trust a model: its scores and its card."""

import math
import secrets
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from fogcore.core.brief import Brief
from fogcore.core.storage import storable
from fogcore.core.wording import figure

NOT_A_DEVICE = "Decision support for research. Not a medical device."
USEFUL_AUROC = 0.7

Standing = Literal["validated", "weak", "demonstration"]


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
        no_interval: Why there is no interval where one is expected, such as "too few patients".
    """

    name: str
    value: float
    low: float = math.nan
    high: float = math.nan
    baseline: float | None = None
    higher_is_better: bool = True
    no_interval: str = ""

    def within(self, interval: tuple[float, float], otherwise: str) -> "Score":
        """This score with its ``interval``, or with the reason ``otherwise`` if that is NaN."""
        missing = math.isfinite(self.value) and not math.isfinite(sum(interval))
        return replace(self, low=interval[0], high=interval[1], no_interval=otherwise * missing)

    def __str__(self) -> str:
        if not math.isfinite(self.value):
            return f"{self.name} not measurable"
        text = f"{self.name} {self.show(self.value)}"
        if math.isfinite(self.low) and math.isfinite(self.high):
            text += f" (95% interval {self.show(self.low)} to {self.show(self.high)})"
        return text + self._instead

    @property
    def _instead(self) -> str:
        return f" (no interval: {self.no_interval})" if self.no_interval else ""

    def show(self, number: float) -> str:
        """``number`` with as many decimals as this score deserves."""
        return f"{number:.1f}" if abs(self.value) >= 2 else f"{number:.2f}"

    def text(self, form: str = "{:z.2f}", missing: str = "not measurable") -> str:
        """The value and any interval for a table's cell, such as "0.71 (0.58 to 0.82)".

        Each number is put into ``form``, and ``missing`` stands for a value that is NaN.
        """
        if not math.isfinite(self.value + self.low + self.high):
            return figure(self.value, form, missing) + self._instead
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
        in_doubt = math.isfinite(headline.pessimistic) or headline.no_interval
        if in_doubt and not headline.exceeds_baseline(headline.pessimistic):
            return "It is not clearly better than that baseline."
        return ""

    @property
    def standing(self) -> Standing:
        """How far to trust the model, in a word.

        It is a "demonstration" if it learnt from simulated data. It is "validated" if the whole 95% interval
        of its headline score is better than the baseline, and that score, if an AUROC, is at least 0.7.
        Any other is "weak".
        """
        if self.simulated:
            return "demonstration"
        return "weak" if self._shortfall() else "validated"

    @property
    def standing_reason(self) -> str:
        """Why it has its ``standing``, in a sentence with no figure."""
        if self.simulated:
            return "It learnt from simulated data, so its answers are not findings about any patient."
        return self._shortfall() or f"Tested with {self.validation}, it clearly beat {self.baseline}."

    def _shortfall(self) -> str:
        headline = self.scores[0] if self.scores else Score("", math.nan)
        if not math.isfinite(headline.value):
            return "Its accuracy has not been measured."
        if headline.baseline is None:
            return "It has not been shown to beat a trivial rule."
        if not self.beats_baseline:
            return f"In testing it did no better than {self.baseline}."
        if not headline.exceeds_baseline(headline.pessimistic):
            return f"In testing it was not clearly better than {self.baseline}."
        if "AUROC" in headline.name and headline.value < USEFUL_AUROC:
            return f"In testing it beat {self.baseline}, but by too little to go by for one patient."
        return ""

    @property
    def summary(self) -> str:
        """The card in one line, for exports and research pages. It never quotes a simulated figure."""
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
