"""Is this patient a freezer? One model's answer from their resting EEG, their descriptors, or both."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fogcore.core.cards import ModelCard
from fogcore.core.result import Finding
from fogcore.core.sources import Source
from fogcore.core.storage import storable
from fogcore.eeg.analysis import EegAnalysis
from fogcore.eeg.cohort.cohort import DESCRIPTORS, PLAUSIBLE_Y
from fogcore.eeg.model import EegModel
from fogcore.eeg.models.bundled import demonstration_models, tel_aviv_model
from fogcore.eeg.models.inputs import in_a_row
from fogcore.eeg.models.patient_row import doubts, eeg_columns, missing_channels
from fogcore.errors import FogError, NeedsInput
from fogcore.explain.subject import PROBABILITY
from fogcore.explain.wording import output_value

DEMONSTRATION_NOTE = (
    "Demonstration: the model learnt from simulated people, so this is no finding about a patient."
)


@storable("eeg.descriptors")
@dataclass(frozen=True)
class Descriptors:
    """Age, years of education and years since diagnosis; None where unknown."""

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
class Classification:
    """One answer, with the model and the ``row`` of inputs that gave it, to explain it later."""

    model: EegModel
    row: np.ndarray
    probabilities: dict[str, float]
    descriptors: Descriptors
    sources: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    simulated: bool = False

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
        model, score = self.model, self.card.scores[0]
        positive = model.classes[-1]
        outcome = "a freezer" if model.target.freezing else positive
        if self.card.demonstration:
            uncertainty = "From a model of simulated people: it shows how the page works, and is no finding."
        else:
            who = "freezers" if model.target.freezing else positive
            alone = "" if model.inputs.channels else f"From {in_a_row(self.card.inputs)} alone. "
            uncertainty = (
                f"{alone}{model.prevalence:.0%} of the people the model learnt from were {who}. Shown two "
                f"people of whom one is {outcome}, it picks that one {score.value:.0%} of the time "
                f"({score.low:.0%} to {score.high:.0%}); chance is 50%."
            )
        used = {
            DESCRIPTORS[name]: f"{self.descriptors.known[name]:g} years" for name in model.inputs.descriptors
        }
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
            demonstration=self.simulated or self.card.demonstration,
        )


def classify(
    analysis: EegAnalysis | None,
    descriptors: Descriptors | None = None,
    model: EegModel | None = None,
    *,
    allow_demonstration: bool = False,
) -> Classification:
    """Score one patient. Nothing that the model needs is ever filled in.

    Without ``model``, descriptors alone go to the Tel Aviv model, and an EEG to the demonstration model that
    fits its cap. A demonstration model scores a real patient only with ``allow_demonstration``.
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
    return Classification(
        model=model,
        row=row,
        probabilities=dict(zip(model.classes, model.predict_proba(row[None])[0].tolist(), strict=True)),
        descriptors=descriptors,
        sources=analysis.sources if analysis is not None and inputs.channels else (),
        notes=tuple(notes),
        warnings=(*warnings, *doubts(model, row)),
        simulated=simulated,
    )


def default_model(analysis: EegAnalysis | None, descriptors: Descriptors) -> EegModel:
    """The bundled model that reads the most of what is at hand."""
    if analysis is None:
        return tel_aviv_model()
    return fitting_demonstration(
        analysis.channels, "both" if len(descriptors.known) == len(DESCRIPTORS) else "eeg"
    )


def fitting_demonstration(channels: Sequence[str], modality: str = "eeg") -> EegModel:
    """The demonstration model of the first montage that ``channels`` cover."""
    for model in demonstration_models(modality):
        if not missing_channels(model, channels):
            return model
    raise FogError(
        "No bundled montage fits this cap: the smallest need Cz, or F3, F4, C3, C4, P3, P4, O1 and O2.",
        "Train a model on a cohort recorded with these channels.",
    )


def channel_importance(channels: Sequence[str]) -> tuple[dict[str, float], ModelCard]:
    """Importance by channel, in ``importance.IMPORTANCE_UNIT``, of the demonstration model for this cap."""
    model = fitting_demonstration(channels)
    return model.channel_importance, model.card


def demonstration(analysis: EegAnalysis, freezer: bool) -> Classification:
    """The demonstration patient's answer, from their EEG and descriptors."""
    return classify(analysis, Descriptors(71, 15, 12) if freezer else Descriptors(66, 15, 2))
