"""Train a model on a cohort, validate it under both protocols, and write its card."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fogcore.core.cards import ModelCard, Score
from fogcore.core.progress import Progress, no_progress, stage
from fogcore.core.result import Finding, Result
from fogcore.core.wording import in_a_row
from fogcore.eeg.cautions import other_sites, study_notes, study_warnings, trained_on
from fogcore.eeg.chance import verdict
from fogcore.eeg.cohort.cohort import DESCRIPTORS, Cohort
from fogcore.eeg.cohort.likeness import EegDigests
from fogcore.eeg.comparison import SIMULATED_SCORES
from fogcore.eeg.design import Design
from fogcore.eeg.metrics import AVERAGES
from fogcore.eeg.model import EegModel
from fogcore.eeg.models.inputs import Inputs
from fogcore.eeg.models.kinds import MODELS
from fogcore.eeg.models.modalities import ModalityComparison, can_compare, compare_modalities
from fogcore.eeg.models.published import published
from fogcore.eeg.montages import MONTAGES, montage_label
from fogcore.eeg.study import SMALL_CLASS, Study, usable_for
from fogcore.eeg.validation import EegValidation, score_rows
from fogcore.explain.summary import FeatureSummary
from fogcore.learning.portable.base import probabilities
from fogcore.learning.scores import BASELINE, STRICT, ScoreRow, ScoreSheet

if TYPE_CHECKING:
    import pandas as pd

BASELINE_NAME = "logistic regression on log band power"

_LEAST_TRUST = 0.1
_NAMED_CHANNELS = 8


@dataclass(frozen=True, eq=False)
class Training(Result):
    """A model and the evidence for it.

    Attributes:
        model: Fitted to everyone.
        study: The people and folds.
        strict: Predictions with people held out and every choice made inside the fold. Quote these.
        baseline: Logistic regression on the same folds; None when there was no EEG to fit one to.
        published: Predictions under the paper's own protocol, if it was run.
        notes: What was converted, dropped or assumed.
        modalities: EEG against descriptors, once ``with_modalities`` has compared them.
    """

    model: EegModel
    study: Study
    strict: EegValidation
    baseline: EegValidation | None
    published: EegValidation | None
    notes: tuple[str, ...]
    modalities: ModalityComparison | None = None

    @property
    def demonstration(self) -> bool:
        """Whether the cohort is simulated."""
        return self.model.card.demonstration

    @property
    def rival(self) -> EegValidation | None:
        """The baseline, unless the model is the baseline."""
        return None if self.baseline is self.strict else self.baseline

    @cached_property
    def lead(self) -> Score | None:
        """The model's AUROC minus the baseline's, with a paired interval."""
        return None if self.baseline is None else self.strict.minus(self.baseline)

    @property
    def channels_beyond_chance(self) -> list[str]:
        """The model's channels whose importance shuffled labels do not explain, the most important first."""
        return self.model.channels_beyond_chance or []

    @property
    def published_note(self) -> str:
        """How the figures under the paper's protocol were made; empty if it was not run."""
        if self.published is None:
            return ""
        return (
            f"{self.published.method}. Its precision, recall and F1 are {AVERAGES[self.published.average]}."
        )

    @property
    def can_compare_modalities(self) -> bool:
        """Whether there are EEG and descriptors, and the model can be trained on either alone."""
        return can_compare(self.study, self.model.design)

    def with_modalities(self, progress: Progress = no_progress) -> "Training":
        """The same with EEG, descriptors and both compared on its folds. ``progress`` hears of each fold."""
        return replace(self, modalities=compare_modalities(self.study, self.model.design, progress))

    def score_sheet(self) -> ScoreSheet:
        """The strict scores, those of the paper's protocol, and the baseline's."""
        sheets = [result.score_sheet() for result in (self.strict, self.published) if result is not None]
        if self.rival is not None:
            sheets.append(ScoreSheet(score_rows(self.rival.scores, BASELINE)))
        return ScoreSheet.joined(sheets)

    def table(self) -> "pd.DataFrame":
        """The protocols and the baseline side by side, as text."""
        return self.score_sheet().side_by_side()

    def channel_table(self) -> "pd.DataFrame":
        """Each channel's importance, corrected p value and stability across folds, by importance."""
        import pandas as pd

        strict = self.strict
        columns = {
            "importance": strict.importance,
            "corrected_p": strict.channel_p,
            "stability": strict.stability,
        }
        return pd.DataFrame(columns).sort_values("importance", ascending=False).reset_index(names="channel")

    def centre_table(self) -> "pd.DataFrame":
        """Each held-out centre's AUROC and accuracy beside the baseline's, as text; empty without centres."""
        rows = [
            ScoreRow(metric, part.scores[metric], protocol, f"{name} ({len(part.y)} people)")
            for protocol, result in ((STRICT, self.strict), (BASELINE, self.rival))
            for name, part in (result.by_centre if result else {}).items()
            for metric in ("auroc", "accuracy")
        ]
        return ScoreSheet(tuple(rows)).side_by_side().rename(columns={"Of": "Centre held out"})

    def finding(self) -> Finding:
        """How well the model told the classes apart in people whom it never saw."""
        card, cohort = self.model.card, self.study.cohort
        facts = {"People": ", ".join(f"{size} {name}" for name, size in cohort.counts.items())}
        if self._leading_channels:
            facts["Most important channels"] = self._leading_channels
            facts["Channels beyond chance"] = ", ".join(self.channels_beyond_chance) or "none"
        return Finding(
            question=f"How well does the model tell {in_a_row(self.model.classes)} apart?",
            answer=f"{self.strict.auroc}, with {self.strict.method}",
            uncertainty=SIMULATED_SCORES
            if self.demonstration
            else f"{card.caution} {other_sites(self.study)}".strip(),
            facts=facts,
            card=card,
            notes=(*self.notes, *(f"{who} was left out. {why}" for who, why in cohort.skipped.items())),
            warnings=study_warnings(self.study),
            demonstration=self.demonstration,
        )

    def text(self) -> str:
        """The table of scores, each centre's, the leading channels, and any comparison of modalities."""
        lines = [self.table().to_string(index=False)]
        if self.published_note:
            lines.append(f"Published: {self.published_note}")
        if self.strict.centre:
            lines.append(f"\n{self.centre_table().to_string(index=False)}\n")
        if self._leading_channels:
            lines += [
                f"Most important channels: {self._leading_channels}",
                verdict(self.channels_beyond_chance),
            ]
        if self.modalities is not None:
            lines.append(f"\n{self.modalities.text()}")
        return "\n".join(lines)

    @property
    def _leading_channels(self) -> str:
        importance = self.model.channel_importance
        return ", ".join(sorted(importance, key=lambda name: -importance[name])[:_NAMED_CHANNELS])

    def _json(self) -> dict[str, Any]:
        baseline, lead = None, self.lead
        if self.baseline is not None and lead is not None:
            difference = {"auroc_difference": lead.value, "auroc_difference_ci": [lead.low, lead.high]}
            baseline = {"name": BASELINE_NAME} | self.baseline.to_json() | difference
        own: dict[str, Any] = {
            "validation": self.strict.to_json(),
            "published": self.published and self.published.to_json(),
            "baseline": baseline,
            "channel_importance": self.model.channel_importance,
            "channels_beyond_chance": self.channels_beyond_chance,
            "channel_p": self.strict.channel_p,
            "channel_stability": self.strict.stability,
            "channels": self.model.inputs.channels,
            "descriptors": self.model.inputs.descriptors,
            "n_people": len(self.study.y),
            "people": self.study.cohort.counts,
            "skipped": self.study.cohort.skipped,
        }
        if self.modalities is not None:
            tables = self.modalities.tables()
            own["modalities"] = {name: table.to_dict("records") for name, table in tables.items()}
        return own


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
    """Validate a design with people held out, then fit it to everyone.

    Args:
        cohort: From ``load_cohort`` or ``simulate_cohort``.
        design: What to train; by default BiSAM on the band power of all channels.
        task: "patients", "pooled" or "three": what becomes of healthy controls, as in ``Study``.
        scheme: "stratified", "kfold" or "loso": how people are held out, as in ``Study``, unless the cohort
            has centres.
        seed: Fixes the folds and the models.
        with_published: Whether to run the paper's own protocol too.
        progress: Called with the share done, from 0 to 1, and the step's name.
    """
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
        digests=EegDigests.of(study.cohort),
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
        other_sites(study),
    ]
    if min(np.bincount(study.y)) < SMALL_CLASS:
        limits.append(f"Its smallest class had {min(np.bincount(study.y))} people, so every figure is rough.")
    if study.task != "patients" and study.n_controls:
        limits.append(
            "Healthy controls were included, so its scores partly measure Parkinson's disease itself."
            + " A missing disease duration gives a control away." * ("duration" in inputs.descriptors)
        )
    limits += study_warnings(study)
    if not (cohort.target.freezing or cohort.target.diagnosis):
        limits.append(f"It predicts “{cohort.target.rule}”, which may not be freezing.")
    return ModelCard(
        name=model_name(design, inputs),
        kind="eeg",
        trained_on=trained_on(study, who),
        simulated=cohort.simulated,
        inputs=inputs.needs,
        scores=scores,
        baseline="guessing" if rival is None else BASELINE_NAME,
        validation=strict.method,
        limits=tuple(limits),
        details={
            "label": cohort.target.rule,
            "caveat": cohort.target.caveat,
            "task": study.task,
            "people": cohort.counts,
            "seed": study.seed,
            "channels_beyond_chance": [
                name for name in strict.channels_beyond_chance if name in inputs.channels
            ],
        },
    )


def _notes(study: Study, design: Design, inputs: Inputs) -> tuple[str, ...]:
    cohort, notes = study.cohort, [*study.cohort.notes, *study_notes(study)]
    if design.modality == "both" and not inputs.descriptors:
        notes.append("The cohort has no descriptors, so the model reads the EEG alone.")
    for name in inputs.descriptors:
        if missing := int(np.isnan(cohort.descriptors[name]).sum()):
            notes.append(f"{DESCRIPTORS[name]} is missing for {missing} people, and the model is told so.")
    wanted = MONTAGES[design.montage].channels if design.montage in MONTAGES and inputs.channels else ()
    if absent := [name for name in wanted if name not in inputs.channels]:
        notes.append(f"The cohort lacks {', '.join(absent)} of {montage_label(design.montage)}.")
    return tuple(notes)
