"""The one answer to "Does this patient freeze?". What was seen or reported leads, and predictions follow."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

from fogcore.core.brief import Brief
from fogcore.core.cards import ModelCard
from fogcore.core.wording import counted, duration_text, in_a_row, listed
from fogcore.record.figures import SEEN
from fogcore.record.seen import Seen, seen

if TYPE_CHECKING:
    from fogcore.record.patient import Patient
    from fogcore.record.trial import Trial

Freezing = Literal["freezes", "unconfirmed", "reports none", "none seen", "none detected", "not known"]

_HEADLINES: dict[Freezing, str] = {
    "freezes": "This patient freezes",
    "unconfirmed": "Freezing is possible, but not confirmed",
    "reports none": "No freezing was seen or reported",
    "none seen": "No freeze was seen at this visit",
    "none detected": "No freeze was detected, but the review is not done",
    "not known": "Whether this patient freezes is not known",
}


@dataclass(frozen=True)
class Prediction:
    """A model's probability that the patient is a freezer.

    Attributes:
        slot: The field of ``Patient`` that holds its result.
        basis: What the model read, completing "from ...".
        p_fog, shown: The probability, and it in words with any interval.
        base_rate: The share of freezers from which the model started.
        card: The model's card.
        warnings: Reasons to doubt it.
        demonstration: Whether the patient or the model is simulated.
    """

    slot: str
    basis: str
    p_fog: float
    shown: str
    base_rate: float
    card: ModelCard
    warnings: tuple[str, ...]
    demonstration: bool

    @property
    def likely(self) -> bool:
        """Whether it makes freezing more likely than not."""
        return self.p_fog >= 0.5

    def text(self) -> str:
        """The probability beside its base rate."""
        return f"From {self.basis}: {self.shown} likely to be a freezer, where {self.base_rate:.0%} are."


@dataclass(frozen=True)
class FreezingAnswer(Brief):
    """Whether a patient freezes.

    Attributes:
        verdict: ``freezes`` if a person saw it or the patient reports it; ``unconfirmed`` if only a detector
            says so; ``reports none``; ``none seen`` by a person, or ``none detected``, in the trials; or
            ``not known``.
        evidence: What it rests on, as a clause.
        disagreement: Where the evidence and the models differ, in words and with no figure; else empty.
        predictions: The models' probabilities, only where nothing was seen, reported or detected.
        demonstration: Whether any of the evidence is simulated.
    """

    verdict: Freezing
    evidence: str
    disagreement: str = ""
    predictions: tuple[Prediction, ...] = ()
    demonstration: bool = False

    @property
    def headline(self) -> str:
        """The ``verdict`` in a few words."""
        return _HEADLINES[self.verdict]

    def text(self) -> str:
        """The answer and its evidence in one sentence."""
        return f"{self.headline}: {self.evidence}."

    def to_json(self) -> dict[str, Any]:
        """The answer by name."""
        return {
            "verdict": self.verdict,
            "text": self.text(),
            "disagreement": self.disagreement or None,
            "predictions": [
                {"from": each.slot, "p_fog": each.p_fog, "base_rate": each.base_rate}
                for each in self.predictions
            ],
            "demonstration": self.demonstration,
        }

    def lines(self) -> list[str]:
        """The answer, any disagreement and each prediction, stamped where simulated."""
        said = ["Demonstration. " * self.demonstration + self.text(), self.disagreement]
        return [*said, *("Demonstration. " * each.demonstration + each.text() for each in self.predictions)]

    def _brief(self) -> list[str]:
        return self.lines()


def answer_of(patient: Patient) -> FreezingAnswer:
    """The answer that all of a visit gives."""
    known, predicted = seen(patient), predictions(patient)
    rated = [trial for trial in patient.trials if not trial.figures.left_out]
    found, n_calls = _in_trials(rated), _unchecked_calls(patient, rated)
    if known.freezer:
        # A freeze that a rater saw needs no help from the trials in which there was none.
        also = "" if known.freezes else _calls_text(n_calls) if n_calls else found
        link = "; " if n_calls else "; but "
        answer = FreezingAnswer("freezes", link.join(filter(None, (known.clause(), also))))
    elif unconfirmed := "; ".join(filter(None, (_calls_text(n_calls), _set_aside(rated)))):
        answer = FreezingAnswer("unconfirmed", "; ".join(filter(None, (unconfirmed, known.clause()))))
    elif known.report:
        answer = FreezingAnswer("reports none", ", and ".join(filter(None, (known.clause(), found))))
    elif found:
        evidence = f"{found}; that does not rule it out, as many freezers do not freeze when tested"
        watched = all(trial.basis in SEEN for trial in rated)
        answer = FreezingAnswer("none seen" if watched else "none detected", evidence, predictions=predicted)
    else:
        evidence = "no walking was rated, and the patient's own account was not entered"
        answer = FreezingAnswer("not known", evidence, predictions=predicted)
    return replace(
        answer,
        disagreement=_disagreement(answer.verdict, predicted),
        demonstration=_simulated(patient, known),
    )


def predictions(patient: Patient) -> tuple[Prediction, ...]:
    """Every probability of being a freezer that the visit holds, whether or not it is outranked."""
    held: list[tuple[str, Any, str, float, str, float]] = []
    if facts := patient.freezer:
        shown = f"{facts.percent} (could be {facts.shown_interval})"
        held.append(("freezer", facts, "clinical facts", facts.p_fog, shown, facts.base_rate))
    if (eeg := patient.classification) and eeg.model.target.freezing:
        inputs = eeg.model.inputs
        basis = in_a_row(["the EEG"] * bool(inputs.channels) + list(inputs.descriptors))
        held.append(("classification", eeg, basis, eeg.p_fog, eeg.percent, eeg.model.prevalence))
    if (gait := patient.severity) and not gait.freezer_scores:
        row = gait.current
        basis = "gait-lab measures" + f" ({row.id} of the table)" * (gait.n_in_table > 1)
        held.append(
            ("severity", gait, basis, row.p_fog, row.shown_probability, gait.model.reference.base_rate)
        )
    return tuple(
        Prediction(slot, basis, p, shown, float(base), of.card, of.finding().warnings, of.demonstration)
        for slot, of, basis, p, shown, base in held
    )


def _simulated(patient: Patient, known: Seen) -> bool:
    walked = any(trial.demonstration for trial in patient.trials)
    return patient.demonstration or walked or bool(known.report and known.report.simulated)


def _unchecked_calls(patient: Patient, rated: list[Trial]) -> int:
    n = sum(len(trial.review.waiting(trial.review.standing).calls) for trial in rated if not trial.by_file)
    signals = patient.multimodal
    if signals and signals.detection and not signals.demonstration and not signals.windows.labelled.any():
        n += len(signals.episodes)
    return n


def _calls_text(n: int) -> str:
    return f"the detector called {counted(n, 'freeze')}, which nobody has checked" * bool(n)


def _set_aside(rated: list[Trial]) -> str:
    names = [
        trial.name
        for trial in rated
        if trial.basis not in SEEN and trial.labels and trial.labels.episodes and not trial.demonstration
    ]
    return f"the labels of {listed(names, 3)} mark freezes, but are not in use" * bool(names)


def _in_trials(rated: list[Trial]) -> str:
    """That these trials held no freeze, and whether any could have been missed."""
    length = duration_text(sum(trial.figures.task_s for trial in rated))
    doubt = ", though the detector may have missed some" * any(trial.basis not in SEEN for trial in rated)
    return f"{counted(len(rated), 'trial')} ({length}) showed none{doubt}" * bool(rated)


def _disagreement(verdict: Freezing, predicted: tuple[Prediction, ...]) -> str:
    """A model of simulated people has no say."""
    real = [each for each in predicted if not each.card.demonstration]
    likely, unlikely = (in_a_row([p.basis for p in real if p.likely == side]) for side in (True, False))
    match verdict:
        case "freezes" if unlikely:
            return f"From {unlikely} alone, freezing seemed unlikely. The evidence outranks that guess."
        case "unconfirmed" if unlikely:
            return f"From {unlikely} alone, freezing seemed unlikely. A review of the recording settles it."
        case "reports none" if likely:
            return f"From {likely} alone, freezing seemed likely. The patient's own account outranks that."
        case "none seen" | "none detected" | "not known" if likely and unlikely:
            return f"The models disagree: freezing seems likely from {likely}, but not from {unlikely}."
    return ""
