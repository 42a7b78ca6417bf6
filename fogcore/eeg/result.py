"""Is this patient a freezer? One model's answer from their resting EEG, their descriptors, or both."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fogcore.core.cards import ModelCard
from fogcore.core.result import Finding, Result
from fogcore.core.sources import Source
from fogcore.core.storage import storable
from fogcore.core.wording import in_a_row
from fogcore.eeg.analysis import EegAnalysis
from fogcore.eeg.cohort.cohort import DESCRIPTORS, PLAUSIBLE_Y
from fogcore.eeg.model import EegModel
from fogcore.eeg.models.bundled import fitting_demonstration, tel_aviv_model
from fogcore.eeg.models.patient_row import doubts, eeg_columns, was_trained_on
from fogcore.errors import FogError, NeedsInput
from fogcore.explain.subject import PROBABILITY
from fogcore.explain.wording import output_value

if TYPE_CHECKING:
    import pandas as pd

DEMONSTRATION_NOTE = (
    "Demonstration: the model learnt from simulated people, so this is no finding about a patient."
)
SEEN_WARNING = (
    "This is no test of the model: it was trained on this recording, or on one so like it that it is most "
    "likely the same person's. It may be repeating the label that it was given."
)


@storable("eeg.descriptors")
@dataclass(frozen=True)
class Descriptors:
    """What is known of a patient beside the EEG; None where unknown.

    Attributes:
        age_y: Age, from 15 to 110 years.
        education_y: Years of education, up to 35.
        duration_y: Years since diagnosis, up to 60.
    """

    age_y: float | None = None
    education_y: float | None = None
    duration_y: float | None = None

    def __post_init__(self) -> None:
        for name, years in self.known.items():
            low, high = PLAUSIBLE_Y[name]
            if not low <= years <= high:
                raise FogError(
                    f"{DESCRIPTORS[name]} is {years:g}, outside {low:g} to {high:g} years.",
                    "Give it in years, not months.",
                )
            if name != "age" and self.age_y is not None and years >= self.age_y:
                raise FogError(f"{DESCRIPTORS[name]} is not less than the age.", "Give both in years.")

    @property
    def known(self) -> dict[str, float]:
        """The values that were given, by key of ``DESCRIPTORS``."""
        values = zip(DESCRIPTORS, (self.age_y, self.education_y, self.duration_y), strict=True)
        return {name: years for name, years in values if years is not None}


@storable("eeg.classification")
@dataclass(frozen=True, eq=False)
class Classification(Result):
    """One answer, with all that is needed to explain it later.

    Attributes:
        model: The model that answered.
        row: What it read: the EEG's powers, then the descriptors in years.
        probabilities: Of each class, by its name.
        descriptors: Those that were given, whether or not the model reads them.
        sources: The name and digest of the EEG, if the model read one.
        notes: What was converted, dropped or assumed.
        warnings: Reasons to doubt the answer.
        simulated: Whether the patient is simulated.
        seen_in_training: Whether the model learnt from this recording or its person, so that it is no test.
    """

    model: EegModel
    row: np.ndarray
    probabilities: dict[str, float]
    descriptors: Descriptors
    sources: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    simulated: bool = False
    seen_in_training: bool = False

    @property
    def demonstration(self) -> bool:
        """Whether the patient is simulated, or the model learnt from simulated people."""
        return self.simulated or self.card.demonstration

    @property
    def p_fog(self) -> float:
        """The probability of the model's positive class."""
        return self.probabilities[self.model.classes[-1]]

    @property
    def card(self) -> ModelCard:
        """The model's card."""
        return self.model.card

    @property
    def channel_importance(self) -> dict[str, float]:
        """How much the model leans on each channel, for everybody and not just this patient."""
        return self.model.channel_importance

    @property
    def percent(self) -> str:
        """``p_fog`` as text that never claims certainty."""
        return output_value(self.p_fog, PROBABILITY)

    def finding(self) -> Finding:
        """The answer in plain words."""
        model = self.model
        positive = model.classes[-1]
        outcome = "a freezer" if model.target.freezing else positive
        if self.card.demonstration:
            uncertainty = "From a model of simulated people: it shows how the page works, and is no finding."
        elif self.seen_in_training:
            uncertainty = "The model learnt from this person, so its measured accuracy does not apply here."
        else:
            score = self.card.scores[0]
            who = "freezers" if model.target.freezing else positive
            alone = "" if model.inputs.channels else f"From {in_a_row(self.card.inputs)} alone. "
            uncertainty = (
                f"{alone}{model.prevalence:.0%} of the people the model learnt from were {who}. Shown two "
                f"people of whom one is {outcome}, it picks that one {score.value:.0%} of the time "
                f"({score.low:.0%} to {score.high:.0%}); chance is 50%."
            )
        years = zip(model.inputs.descriptors, self.row[model.inputs.n_power :], strict=True)
        used = {DESCRIPTORS[name]: f"{value:g} years" for name, value in years}
        eeg = {"EEG channels read": str(len(model.inputs.channels))} if model.inputs.channels else {}
        others = {name: f"{p:.0%}" for name, p in self.probabilities.items() if name != positive}
        return Finding(
            question="Is this patient a freezer?"
            if model.target.freezing
            else f"Is it so that {model.target.rule}?",
            answer=f"{self.percent.capitalize()} probability of being {outcome}",
            uncertainty=uncertainty,
            facts=others | eeg | used,
            card=self.card,
            notes=self.notes,
            warnings=self.warnings,
            demonstration=self.demonstration,
        )

    def table(self) -> "pd.DataFrame":
        """The probability of each class, with the model's summary."""
        import pandas as pd

        rows = pd.DataFrame(self.probabilities.items(), columns=["class", "probability"])
        return rows.assign(model=self.card.summary)

    def text(self) -> str:
        """The answer, after its stamp if it has one."""
        return "Demonstration: " * self.demonstration + self.finding().answer

    def _json(self) -> dict[str, Any]:
        notes = list(dict.fromkeys((*self.notes, *self.warnings)))
        return {
            "p_fog": self.p_fog,
            "probabilities": self.probabilities,
            "seen_in_training": self.seen_in_training,
            "notes": notes,
        }


def classify(
    analysis: EegAnalysis | None,
    descriptors: Descriptors | None = None,
    model: EegModel | None = None,
    *,
    allow_demonstration: bool = False,
) -> Classification:
    """Score one patient. Nothing that the model needs is ever filled in.

    Args:
        analysis: From ``analyse``, or None to classify by descriptors alone.
        descriptors: Age, education and disease duration, as far as they are known.
        model: From ``train`` or a model file. Without one, descriptors alone go to the Tel Aviv model, and
            an EEG to the demonstration model that fits its cap.
        allow_demonstration: Let a model of simulated people score a real patient. The answer is stamped.
    """
    descriptors = descriptors or Descriptors()
    model = model or default_model(analysis, descriptors)
    inputs, known = model.inputs, descriptors.known
    simulated = analysis is not None and analysis.simulated
    if model.card.demonstration and not (simulated or allow_demonstration):
        raise NeedsInput(
            "This model learnt from simulated people, so its answer says nothing about a patient.",
            "Allow demonstration models to see it anyway, or train a model on a real cohort.",
            "allow_demonstration",
        )
    if unknown := [name for name in inputs.descriptors if name not in known]:
        raise NeedsInput(
            f"This model also needs: {', '.join(DESCRIPTORS[name].lower() for name in unknown)}.",
            f"Give {', '.join(f'--{name}' for name in unknown)} in years, or choose a model that reads less.",
            unknown[0],
        )
    power, notes, warnings = eeg_columns(model, analysis)
    row = np.concatenate([power, [known[name] for name in inputs.descriptors]])
    if unused := [DESCRIPTORS[name].lower() for name in known if name not in inputs.descriptors]:
        notes.append(f"This model does not read: {', '.join(unused)}.")
    if model.card.demonstration:
        notes.insert(0, DEMONSTRATION_NOTE)
    if not model.target.freezing:
        warnings.append(f"This is the probability of {model.target.outcome}, which may not mean freezing.")
    if seen := was_trained_on(model, analysis):
        warnings.insert(0, SEEN_WARNING)
    return Classification(
        model=model,
        row=row,
        probabilities=dict(zip(model.classes, model.predict_proba(row[None])[0].tolist(), strict=True)),
        descriptors=descriptors,
        sources=analysis.sources if analysis is not None and inputs.channels else (),
        notes=tuple(notes),
        warnings=(*warnings, *doubts(model, row)),
        simulated=simulated,
        seen_in_training=seen,
    )


def default_model(analysis: EegAnalysis | None, descriptors: Descriptors) -> EegModel:
    """The bundled model that reads the most of what was given."""
    if analysis is None:
        return tel_aviv_model()
    return fitting_demonstration(
        analysis.channels, "both" if len(descriptors.known) == len(DESCRIPTORS) else "eeg"
    )
