"""One patient's probability of being a freezer, beside the base rate that it started from."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fogcore.clinical.base_rate import DEFAULT_BASE_RATE, DEFAULT_SOURCE, checked
from fogcore.clinical.features import FACTS, ClinicalFacts, facts_named
from fogcore.clinical.model import FactsRoute, FreezerModel, bundled_freezer_model
from fogcore.core.cards import ModelCard
from fogcore.core.result import Finding, Result
from fogcore.core.sources import Source
from fogcore.core.storage import storable
from fogcore.errors import NeedsInput
from fogcore.explain.subject import PROBABILITY
from fogcore.explain.wording import output_value

if TYPE_CHECKING:
    import pandas as pd

_OFF = "Part III was scored OFF medication, and the model knows only ON scores, so it was left out."
_WIDE = (
    "The range is wide because the same facts mean more at one clinic than at another: the model ranks "
    "patients better than it gives their risk."
)


@storable("clinical.estimate")
@dataclass(frozen=True, eq=False)
class FreezerEstimate(Result):
    """The share of patients with these facts who freeze, in a clinic with this base rate.

    Attributes:
        p_fog: The probability of being a freezer.
        interval: Its 95% interval, from the doubt in the slopes and the differences between cohorts.
        base_rate: The share of the clinic's patients who freeze.
        facts: What was given.
        route: The model for those facts.
        notes: What was assumed.
        warnings: Reasons to doubt the answer.
        simulated: Whether the patient is simulated.
    """

    p_fog: float
    interval: tuple[float, float]
    base_rate: float
    facts: ClinicalFacts
    route: FactsRoute
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    simulated: bool = False

    @property
    def card(self) -> ModelCard:
        """The card of the model for these facts."""
        return self.route.card

    @property
    def demonstration(self) -> bool:
        """Whether the patient is simulated, or the model learnt from simulated people."""
        return self.simulated or self.card.demonstration

    @property
    def sources(self) -> tuple[Source, ...]:
        """None: the facts are typed."""
        return ()

    @property
    def percent(self) -> str:
        """``p_fog`` as text that never claims certainty."""
        return output_value(self.p_fog, PROBABILITY)

    @property
    def shown_interval(self) -> str:
        """``interval`` likewise."""
        return " to ".join(output_value(end, PROBABILITY) for end in self.interval)

    @property
    def why_wide(self) -> str:
        """A sentence if ``interval`` spans over half of the scale, else empty."""
        return _WIDE * (self.interval[1] - self.interval[0] > 0.5)

    def finding(self) -> Finding:
        """The answer beside its base rate, in plain words."""
        return Finding(
            question="Is this patient a freezer?",
            answer=f"{self.percent.capitalize()} likely to be a freezer, where {self.base_rate:.0%} are",
            uncertainty=f"From {facts_named(self.route.slopes.facts)} alone; it could be "
            f"{self.shown_interval}. {self.why_wide}".strip(),
            facts={"Base rate": f"{self.base_rate:.0%}"}
            | {FACTS[key].label: FACTS[key].show(value) for key, value in self.facts.usable.items()},
            card=self.card,
            notes=self.notes,
            warnings=self.warnings,
            demonstration=self.demonstration,
        )

    def table(self) -> "pd.DataFrame":
        """One row: the facts that were read, the answer, its base rate and the model's summary."""
        import pandas as pd

        answer = {"p_fog": self.p_fog, "low": self.interval[0], "high": self.interval[1]}
        return pd.DataFrame(
            [self.facts.usable | answer | {"base_rate": self.base_rate, "model": self.card.summary}]
        )

    def _json(self) -> dict[str, Any]:
        return {
            "p_fog": self.p_fog,
            "interval": self.interval,
            "base_rate": self.base_rate,
            "standing": self.card.standing,
        }


def classify(
    facts: ClinicalFacts, base_rate: float = DEFAULT_BASE_RATE, model: FreezerModel | None = None
) -> FreezerEstimate:
    """How likely a patient is to be a freezer, by the model for the facts that are known. None is filled in.

    Args:
        facts: At least one of them.
        base_rate: The share of the clinic's patients with Parkinson's disease who freeze, 0.01 to 0.99.
            The default of 0.4 is from the meta-analysis of Ge et al. (2020).
        model: By default the bundled one.
    """
    base_rate, usable = checked(base_rate), facts.usable
    left_out = [_OFF] * (len(usable) < len(facts.known))
    if not usable:
        raise NeedsInput(
            " ".join([*left_out, "There is no clinical fact to go on."]),
            "Give the disease duration, MDS-UPDRS III, levodopa dose or age (--duration, --updrs3, --ledd, "
            "--age).",
            "facts",
        )
    route = (model or bundled_freezer_model()).route(usable)
    row = np.array([usable[key] for key in route.slopes.facts], dtype=float)
    p_fog, low, high = route.answer(row, base_rate)
    beyond = [
        f"{FACTS[key].label} of {FACTS[key].show(value)} is beyond nearly every patient that the model "
        f"learnt from, and counts as {counted:g}. {FACTS[key].hint}"
        for key, value, counted in zip(route.slopes.facts, row, route.slopes.within(row), strict=True)
        if value != counted
    ]
    notes = ["Part III is taken as scored ON medication."] * ("updrs3" in usable)
    if base_rate == DEFAULT_BASE_RATE:
        notes.append(f"The base rate of {base_rate:.0%} is {DEFAULT_SOURCE}. Your clinic's may differ.")
    warnings = (*left_out, *facts.doubts(), *beyond)
    return FreezerEstimate(p_fog, (low, high), base_rate, facts, route, tuple(notes), warnings)
