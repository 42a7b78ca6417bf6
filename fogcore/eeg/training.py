"""Train a model on a cohort, validate it under both protocols, and write its card."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from fogcore.core.cards import ModelCard
from fogcore.core.progress import Progress, no_progress, stage
from fogcore.eeg.cohort.cohort import DESCRIPTORS, Cohort
from fogcore.eeg.design import Design
from fogcore.eeg.model import EegModel
from fogcore.eeg.models.inputs import Inputs, in_a_row
from fogcore.eeg.models.kinds import MODELS
from fogcore.eeg.models.published import published
from fogcore.eeg.montages import MONTAGES, montage_label
from fogcore.eeg.study import SMALL_CLASS, Study, usable_for
from fogcore.eeg.validation import METRICS, EegValidation
from fogcore.explain.summary import FeatureSummary
from fogcore.learning.portable.base import probabilities

if TYPE_CHECKING:
    import pandas as pd

BASELINE_NAME = "logistic regression on log band power"

_LEAST_TRUST = 0.1


@dataclass(frozen=True, eq=False)
class Training:
    """A model and the evidence for it. ``baseline`` is None when there was no EEG to fit one to."""

    model: EegModel
    study: Study
    strict: EegValidation
    baseline: EegValidation | None
    published: EegValidation | None
    notes: tuple[str, ...]

    def table(self) -> "pd.DataFrame":
        """The protocols and the baseline side by side, as text."""
        import pandas as pd

        columns = {
            "Strict (95% interval)": self.strict,
            "Published": self.published,
            "Baseline, strict": None if self.baseline is self.strict else self.baseline,
        }
        cells = {
            title: [score.text() for score in validation.scores.values()]
            for title, validation in columns.items()
            if validation is not None
        }
        return pd.DataFrame({"Score": [name[0].upper() + name[1:] for name in METRICS.values()]} | cells)

    def to_json(self) -> dict[str, object]:
        """What ``fogcore eeg train --json`` prints."""
        baseline = None
        if self.baseline is not None:
            lead = self.strict.minus(self.baseline)
            difference = {"auroc_difference": lead.value, "auroc_difference_ci": [lead.low, lead.high]}
            baseline = {"name": BASELINE_NAME} | self.baseline.to_json() | difference
        return {
            "validation": self.strict.to_json(),
            "published": self.published and self.published.to_json(),
            "baseline": baseline,
            "channel_importance": self.model.channel_importance,
            "channels": self.model.inputs.channels,
            "descriptors": self.model.inputs.descriptors,
            "n_people": len(self.study.y),
            "people": self.study.cohort.counts,
            "skipped": self.study.cohort.skipped,
            "model": self.model.card.summary,
            "demonstration": self.model.card.demonstration,
            "notes": [
                *self.notes,
                *(f"{who} was left out. {why}" for who, why in self.study.cohort.skipped.items()),
            ],
        }


def train(
    cohort: Cohort,
    design: Design | None = None,
    *,
    task: str = "patients",
    scheme: str = "stratified",
    seed: int = 0,
    with_published: bool = True,
    progress: Progress = no_progress,
) -> Training:
    """Validate ``design`` (by default BiSAM) with people held out, then fit it to everyone."""
    design = design or Design()
    study = Study(usable_for(design, cohort), task, scheme, seed)
    return train_in(study, design, with_published, progress)


def train_in(
    study: Study, design: Design, with_published: bool = True, progress: Progress = no_progress
) -> Training:
    """As ``train``, in a study whose folds and results several designs share."""
    strict = study.validate(design, stage(progress, 0, 0.65, "Strict validation"))
    baseline = study.baseline(stage(progress, 0.65, 0.75, "Baseline"))
    if baseline is not None and np.array_equal(baseline.evidence, strict.evidence):
        baseline = strict  # the model is the baseline, however its design was spelt
    papers = (
        published(study, design, stage(progress, 0.75, 0.87, "Published protocol"))
        if with_published
        else None
    )
    progress(0.87, "Fitting the model to everyone")
    predictor = study.fit(design, study.everyone)
    inputs = predictor.inputs
    model = EegModel(
        card=_card(study, design, inputs, strict, None if baseline is strict else baseline),
        design=design,
        target=study.cohort.target,
        classes=study.classes,
        predictor=predictor,
        trust=earned_trust(strict),
        summary=FeatureSummary.of(inputs.rows(study.cohort)),
        channel_importance={name: strict.importance.get(name, 0.0) for name in inputs.channels},
        ica=study.cohort.ica,
    )
    return Training(model, study, strict, baseline, papers, _notes(study, design, inputs))


def earned_trust(validation: EegValidation) -> float:
    """The factor, at most 1, on held-out logits that fits the true classes best.

    It only ever makes a model less sure, and changes no ranking, so the strict scores still describe it.
    """
    logits, y = np.log(validation.evidence + 1e-12), validation.y
    weight = 1 / np.bincount(y)[y]
    factors = np.linspace(_LEAST_TRUST, 1, 19)
    fits = [weight @ np.log(probabilities(factor * logits)[np.arange(len(y)), y]) for factor in factors]
    return round(float(factors[np.argmax(fits)]), 2)


def model_name(design: Design, inputs: Inputs) -> str:
    """Such as "BiSAM on EEG (Clinical 19) and descriptors"."""
    if inputs.beta_site:
        parts = [f"beta epochs ({'Cz' if inputs.beta_site == 'Cz' else 'Cz cluster'})"]
    elif inputs.channels:
        named = design.montage in MONTAGES or design.n_top
        parts = [f"EEG ({montage_label(design.montage) if named else f'{len(inputs.channels)} channels'})"]
    else:
        parts = []
    parts += [DESCRIPTORS[name].lower() for name in inputs.descriptors]
    return f"{MODELS[design.model].label} on {in_a_row(parts)}"


def _card(
    study: Study, design: Design, inputs: Inputs, strict: EegValidation, baseline: EegValidation | None
) -> ModelCard:
    cohort = study.cohort
    # A baseline that falls below chance is not one to beat.
    rival = baseline if baseline is not None and baseline.auroc.value > 0.5 else None
    if rival is None:
        scores = (replace(strict.auroc, baseline=0.5), *list(strict.scores.values())[1:])
    else:
        scores = tuple(
            replace(score, baseline=rival.scores[name].value) for name, score in strict.scores.items()
        )
    who = "patients" if study.n_controls and study.task == "patients" else "people"
    prevalence = np.mean(study.y == study.y.max())
    limits = [
        f"Probabilities assume that, as in training, {prevalence:.0%} of people are positive.",
        "It has not been tested at another site or on other equipment.",
    ]
    if min(np.bincount(study.y)) < SMALL_CLASS:
        limits.append(f"Its smallest class had {min(np.bincount(study.y))} people, so every figure is rough.")
    if study.task != "patients" and study.n_controls:
        limits.append(
            "Healthy controls were included, so its scores partly measure Parkinson's disease itself."
            + " A missing disease duration gives a control away." * ("duration" in inputs.descriptors)
        )
    if not cohort.target.freezing:
        limits.append(f"It predicts “{cohort.target.rule}”, which may not be freezing.")
    return ModelCard(
        name=model_name(design, inputs),
        kind="eeg",
        trained_on=f"{len(study.y)} {who} of {cohort.name}",
        simulated=cohort.simulated,
        inputs=inputs.needs,
        scores=scores,
        baseline="guessing" if rival is None else BASELINE_NAME,
        validation=strict.method,
        limits=tuple(limits),
        details={
            "label": cohort.target.rule,
            "task": study.task,
            "people": cohort.counts,
            "seed": study.seed,
        },
    )


def _notes(study: Study, design: Design, inputs: Inputs) -> tuple[str, ...]:
    cohort, notes = study.cohort, list(study.cohort.notes)
    if study.task == "patients" and study.n_controls:
        notes.append(f"The {study.n_controls} healthy controls are left out: the question is among patients.")
    if study.n_copies:
        notes.append(f"{study.n_copies} recordings are copies of others; copies are held out together.")
    if design.modality == "both" and not inputs.descriptors:
        notes.append("The cohort has no descriptors, so the model reads the EEG alone.")
    for name in inputs.descriptors:
        if missing := int(np.isnan(cohort.descriptors[name]).sum()):
            notes.append(f"{DESCRIPTORS[name]} is missing for {missing} people, and the model is told so.")
    wanted = MONTAGES[design.montage].channels if design.montage in MONTAGES and inputs.channels else ()
    if absent := [name for name in wanted if name not in inputs.channels]:
        notes.append(f"The cohort lacks {', '.join(absent)} of {montage_label(design.montage)}.")
    return tuple(notes)
