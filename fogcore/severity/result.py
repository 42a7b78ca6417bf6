"""The estimates for a table's patients, one of whom is in view."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from fogcore.core.brief import Brief
from fogcore.core.cards import ModelCard
from fogcore.core.result import Finding, Result
from fogcore.core.sources import Source
from fogcore.core.storage import storable
from fogcore.errors import FogError
from fogcore.explain.subject import PROBABILITY
from fogcore.explain.wording import output_value
from fogcore.severity.features import MEASURES, MINIMAL_DETECTABLE_CHANGE, NFOGQ_MAX
from fogcore.severity.freezers import WIDTH, FreezerScores, freezer_scores
from fogcore.severity.gait_table import STATE_PHRASES, Column, GaitVisit
from fogcore.severity.model import Route, SeverityModel
from fogcore.severity.questionnaire import Questionnaire

if TYPE_CHECKING:
    import pandas as pd


@storable("severity.patient")
@dataclass(frozen=True)
class PatientEstimate(Brief):
    """One patient's answer.

    Attributes:
        id: The patient's id in the table.
        p_fog: The first hurdle: the probability of being a freezer.
        if_freezer: The second hurdle: the score if they are one.
        nfogq: The estimate, 0 to 28.
        interval: Where the questionnaire's total is expected to lie.
        route: Which of the model's routes answered.
        visits: One per medication state, the one that was used first.
        reported_nfogq: The questionnaire's total, from the table or typed. It never influences the rest.
        in_training: Whether the measures cannot be told from those of a training visit.
        notes: What was assumed for this patient.
        warnings: Reasons to doubt this patient's estimate.
    """

    id: str
    p_fog: float
    if_freezer: float
    nfogq: float
    interval: tuple[float, float]
    route: int
    visits: tuple[GaitVisit, ...]
    reported_nfogq: float | None = None
    in_training: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def visit(self) -> GaitVisit:
        """The visit that the estimate rests on."""
        return self.visits[0]

    @property
    def shown_probability(self) -> str:
        """The probability as a percentage that never claims certainty."""
        return output_value(self.p_fog, PROBABILITY)

    @property
    def shown_interval(self) -> str:
        """The interval in whole points."""
        return f"{self.interval[0]:.0f} to {self.interval[1]:.0f}"

    def _brief(self) -> list[str]:
        return [
            f"{self.id}, NFOG-Q about {self.nfogq:.0f} ({self.shown_interval})",
            f"Warnings ({len(self.warnings)}): {' '.join(self.warnings)}" if self.warnings else "",
        ]


def _tells_more(route: Route) -> bool:
    return route.rule != "single" and 2 * route.freezer_margin < WIDTH


@storable("severity.review")
@dataclass(frozen=True, eq=False)
class SeverityReview(Result):
    """The estimates for a table. ``finding`` is about the patient in view; ``table`` lists them all.

    Attributes:
        patients: Everyone who could be estimated, in the table's order.
        model: The model that answered.
        index: Which of ``patients`` is in view.
        skipped: The id of each patient who could not be estimated, and why.
        layouts, columns, sources, notes, warnings, simulated: As in the ``GaitTable``.
        n_in_table: How many patients the table held, skipped ones included.
        freezer_scores: What most freezers score, if the patients are known to freeze; else None.
    """

    patients: tuple[PatientEstimate, ...]
    model: SeverityModel
    index: int = 0
    skipped: tuple[tuple[str, str], ...] = ()
    layouts: tuple[str, ...] = ()
    columns: tuple[Column, ...] = ()
    sources: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    simulated: bool = False
    n_in_table: int = 1
    freezer_scores: FreezerScores | None = None

    @property
    def current(self) -> PatientEstimate:
        """The patient in view."""
        return self.patients[self.index]

    @property
    def route(self) -> Route:
        """The hurdles that answered for the patient in view."""
        return self.model.routes[self.current.route]

    @property
    def card(self) -> ModelCard:
        """Their card, whose figures are for this kind of input."""
        return self._card_of(self.current)

    @property
    def personal(self) -> bool:
        """Whether the estimate in view rests on the patient's walking, not on what most freezers score."""
        return self.card is self.route.card

    def _card_of(self, patient: PatientEstimate) -> ModelCard:
        route = self.model.routes[patient.route]
        return route.card if self.freezer_scores is None or _tells_more(route) else self.freezer_scores.card

    @property
    def demonstration(self) -> bool:
        """Whether the patients, or those that the model learnt from, are simulated."""
        return self.simulated or self.model.card.demonstration or self.card.demonstration

    @property
    def seen_in_training(self) -> bool:
        """Whether any of the patients cannot be told from a training patient, so that this is no test."""
        return any(patient.in_training for patient in self.patients)

    @property
    def reported_nfogq(self) -> float | None:
        """The questionnaire's own total for the patient in view, if known."""
        return self.current.reported_nfogq

    @property
    def if_freezer_text(self) -> str:
        """The second hurdle's score and range; empty for a single model, which has no second hurdle."""
        if self.route.rule == "single":
            return ""
        low, high = self._if_freezer_interval(self.current)
        return f"about {self.current.if_freezer:.0f} ({low:.0f} to {high:.0f})"

    def _if_freezer_interval(self, patient: PatientEstimate) -> tuple[float, float]:
        if self.freezer_scores:
            return patient.interval
        return self.model.routes[patient.route].freezer_interval(patient.if_freezer)

    def for_freezers(self) -> "SeverityReview":
        """The same patients, known to freeze: the first hurdle is passed, and the second's range stands.

        That is the range of most freezers, unless the model's own second hurdle has a narrower one.
        """
        if self.freezer_scores:
            return self
        scores, patients = freezer_scores(), []
        for patient in self.patients:
            route = self.model.routes[patient.route]
            if _tells_more(route):
                score, interval = patient.if_freezer, route.freezer_interval(patient.if_freezer)
            else:
                score, interval, patient = scores.typical, scores.interval, replace(patient, notes=())
            patients.append(replace(patient, p_fog=1.0, if_freezer=score, nfogq=score, interval=interval))
        return replace(self, patients=tuple(patients), freezer_scores=scores)

    def viewing(self, patient: str) -> "SeverityReview":
        """The same review with another ``patient`` in view, given by id in any case."""
        ids = [estimate.id.casefold() for estimate in self.patients]
        if patient.casefold() not in ids:
            known = ", ".join(estimate.id for estimate in self.patients[:10])
            file = self.sources[0].name if self.sources else None
            raise FogError(f"There is no estimate for '{patient}'.", f"Choose an id such as {known}.", file)
        return replace(self, index=ids.index(patient.casefold()))

    def with_reported(self, total: float | None) -> "SeverityReview":
        """The same review with the questionnaire's ``total``, 0 to 28 or None, for the patient in view."""
        if total is not None and not 0 <= total <= NFOGQ_MAX:
            raise FogError(f"An NFOG-Q total of {total:g} is not possible.", "Enter a total from 0 to 28.")
        patients = list(self.patients)
        patients[self.index] = replace(self.current, reported_nfogq=total)
        return replace(self, patients=tuple(patients))

    def for_storage(self) -> "SeverityReview":
        """The patient in view alone, so that one patient's record holds nobody else's measures."""
        return replace(self, patients=(self.current,), index=0, skipped=())

    @property
    def _estimate_text(self) -> str:
        return f"about {self.current.nfogq:.0f} ({self.current.shown_interval})"

    def facts(self, guesses: bool = True) -> dict[str, str]:
        """The figures under the answer. Without ``guesses``, the model's lesser answers are left out."""
        patient, reported = self.current, self.reported_nfogq
        facts = {"Patient in the table": patient.id} if self.n_in_table > 1 else {}
        if guesses and not self.freezer_scores:
            facts["Probability of being a freezer"] = patient.shown_probability
            if self.if_freezer_text:
                facts["NFOG-Q if a freezer"] = self.if_freezer_text
        facts["Minimal detectable change"] = f"{MINIMAL_DETECTABLE_CHANGE} points"
        facts["Based on" if self.personal else "Also measured"] = (
            f"Walking, {STATE_PHRASES[patient.visit.medication]}"
        )
        for key in self.route.measures[:4]:
            facts[MEASURES[key].label] = MEASURES[key].show(patient.visit.measures[key])
        if reported is not None:
            facts["Reported NFOG-Q"] = f"{reported:g}"
            if guesses and self.personal:
                facts["Estimate that this outranks"] = self._estimate_text
        return facts

    def finding(self) -> Finding:
        """The reported total if there is one, and else the estimate, in plain words."""
        patient, reported = self.current, self.reported_nfogq
        answer, uncertainty = f"NFOG-Q {self._estimate_text}", self._uncertainty()
        if reported is not None:
            own = Questionnaire(reported).finding()
            answer, uncertainty = own.answer, own.uncertainty
        elif not self.personal:
            answer = f"NFOG-Q likely {patient.shown_interval}, as in most freezers"
        seen = patient.warnings[: patient.in_training]
        # A table of several patients opens on its first, who may not be the one under review.
        whose = f"{patient.id}: " if self.n_in_table > 1 else ""
        return Finding(
            question="How severe is it?",
            answer=whose + answer,
            uncertainty=uncertainty,
            facts=self.facts(),
            card=self.card if self.personal or reported is None else None,
            notes=(*self.notes, *patient.notes),
            warnings=(*seen, *self.warnings, *patient.warnings[len(seen) :]),
            demonstration=self.demonstration,
        )

    def table(self) -> "pd.DataFrame":
        """One row per estimated patient, rounded for reading, with their warnings and model."""
        from fogcore.severity.export import patients_table

        return patients_table(self)

    def text(self) -> str:
        """A line per patient, with their warnings."""
        from fogcore.severity.export import review_as_text

        return review_as_text(self)

    def _json(self) -> dict[str, Any]:
        from fogcore.severity.export import review_as_json

        return review_as_json(self)

    def _brief(self) -> list[str]:
        answer, *others = super()._brief()
        if len(self.patients) > 1:
            answer += f". table() has all {len(self.patients)} estimates"
        if self.skipped:
            answer += f". Not estimated: {len(self.skipped)}, in skipped"
        return [answer, *others]

    def _uncertainty(self) -> str:
        if self.freezer_scores and not self.personal:
            return self.freezer_scores.uncertainty
        low, high = self.current.interval
        share = (high - low) / NFOGQ_MAX
        width = "is the whole 0-28 scale" if share > 0.98 else f"spans {share:.0%} of the 0-28 scale"
        if self.card.demonstration:
            return f"The range {width}."
        if self.freezer_scores:
            return f"The range {width}. It is set to hold 9 in 10 of the model's held-out freezers."
        held = f"{self.route.coverage:.0%}"
        return f"The range {width}. In testing, {held} of new patients scored within their range."
