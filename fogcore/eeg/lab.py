"""Montages compared on the same people and folds."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fogcore.core.cards import ModelCard, Score
from fogcore.core.progress import Progress, no_progress, stage
from fogcore.core.result import Finding, Result
from fogcore.core.storage import storable
from fogcore.eeg.cautions import other_sites, study_notes, study_warnings, trained_on
from fogcore.eeg.chance import difference_p
from fogcore.eeg.cohort.cohort import POSITIVE, Cohort
from fogcore.eeg.comparison import Figures, MontageComparison
from fogcore.eeg.design import Design
from fogcore.eeg.models.kinds import MODELS
from fogcore.eeg.montages import ALL, MONTAGES, TOP, montage_label, montages_for, top_count
from fogcore.eeg.study import Study
from fogcore.eeg.training import BASELINE_NAME
from fogcore.eeg.validation import EegValidation
from fogcore.learning.scores import ScoreSheet

if TYPE_CHECKING:
    import pandas as pd

COMPARED = (ALL, "mitin16", "mitin8", "mitin4", "cz_cluster", "clinical19", *TOP)
_CURVE_COUNTS = (1, 2, 4, 8, 16, 32)


@storable("eeg.montage_lab")
@dataclass(frozen=True, eq=False)
class MontageLab(Result):
    """Strict validations of one design, by montage.

    Attributes:
        card: Of the design on all channels.
        cohort: The people that the task covers.
        task, scheme, seed: Those of the ``Study``.
        design: What was trained, apart from its montage.
        results: Held-out predictions by montage, under keys such as "all", "top4" and "Fz,Cz".
        baseline: Logistic regression on all channels, on the same folds.
        scores: Each montage's metrics and paired leads.
        others: Further models on all channels, by name.
    """

    card: ModelCard
    cohort: Cohort
    task: str
    scheme: str
    seed: int
    design: Design
    results: dict[str, EegValidation]
    baseline: EegValidation
    scores: dict[str, dict[str, Score]]
    others: dict[str, EegValidation] = field(default_factory=dict)

    @property
    def demonstration(self) -> bool:
        """Whether the cohort is simulated."""
        return self.card.demonstration

    @cached_property
    def comparison(self) -> MontageComparison:
        """Its figures without its people, to draw, save and share."""
        study, whole = Study(self.cohort, self.task, self.scheme, self.seed), self.results[ALL]
        models = {"Logistic baseline": self.baseline} | self.others
        baseline, *others = (
            _figures(name, result, _scores(result, whole, self.baseline)) for name, result in models.items()
        )
        montages = {}
        for montage, result in self.results.items():
            leads = {other: result.minus(self.results[other]) for other in self.results}
            leads[ALL] = self.scores[montage]["auroc_minus_all"]
            montages[montage] = replace(
                _figures(self.label(montage), result, self.scores[montage]), leads=leads
            )
        return MontageComparison(
            card=self.card,
            model=MODELS[self.design.model].label,
            people=self.cohort.counts,
            channels=self.cohort.channels,
            montages=montages,
            baseline=baseline,
            others=tuple(others),
            centres={name: len(part.y) for name, part in whole.by_centre.items()},
            positive=self.cohort.target.positive,
            differences=group_differences(self.cohort),
            difference_p=_group_difference_p(study),
            attention=whole.attention,
            branch_share=whole.branch_share,
            caveat=self.cohort.target.caveat,
            notes=study_notes(study),
            warnings=study_warnings(study),
        )

    def score_sheet(self) -> ScoreSheet:
        """Each montage's scores and paired leads, with its key as the part, and the baseline under "all"."""
        return self.comparison.score_sheet()

    def finding(self) -> Finding:
        """All channels against the best of the other montages."""
        return replace(self.comparison.finding(), notes=(*self.cohort.notes, *self.comparison.notes))

    def text(self) -> str:
        """The table of montages, that of the models, and how far to trust them."""
        return self.comparison.text()

    def _json(self) -> dict[str, Any]:
        return self.comparison._json()

    def label(self, montage: str) -> str:
        """The name of ``montage``, with how many of its channels the cohort has if not all."""
        used = len(self.results[montage].chosen)
        if montage in MONTAGES and used < len(MONTAGES[montage].channels):
            return f"{montage_label(montage)} ({used} of {len(MONTAGES[montage].channels)})"
        if montage != ALL and montage not in MONTAGES and not top_count(montage):
            names = montage.split(",")
            return " ".join(names) if len(names) <= 3 else f"{' '.join(names[:2])} and {len(names) - 2} more"
        return montage_label(montage)

    def montage_of(self, channels: Sequence[str]) -> str:
        """The key of ``results`` for a chosen set of ``channels``."""
        return ",".join(name for name in self.cohort.channels if name in channels)

    def n_channels(self, montage: str) -> int:
        """How many channels of ``montage`` each fold's model read."""
        return round(sum(self.results[montage].chosen.values()))

    def importance(self, montage: str) -> dict[str, float]:
        """Permutation importance of the channels of ``montage``; for a "topN", of those chosen most often."""
        figures = self.comparison.montages[montage]
        return dict(list(figures.mapped.items())[: figures.n_channels])

    @property
    def compared(self) -> list[str]:
        """The montages shown side by side: all but those that only fill in the curve."""
        return self.comparison.compared

    @property
    def curve(self) -> list[str]:
        """The cohort's own top channels and the whole cap, fewest channels first."""
        return self.comparison.curve

    def table(self) -> "pd.DataFrame":
        """Each montage's scores, and its paired AUROC lead over all channels and over the baseline."""
        return self.comparison.table()

    def readable_table(self) -> "pd.DataFrame":
        """The main columns of ``table`` as text, for the montages shown side by side."""
        return self.comparison.readable_table()

    def channel_table(self) -> "pd.DataFrame":
        """Per channel: importance, p value and stability by montage, choice, attention, group differences."""
        return self.comparison.channel_table()


def compare_montages(
    study: Study,
    design: Design | None = None,
    progress: Progress = no_progress,
    *,
    beside: Sequence[str] = (),
) -> MontageLab:
    """Validate one design on all channels, on the named montages that the cohort has, and on its top 1 to 32.

    Args:
        study: The people and folds.
        design: What to train, by default BiSAM. It reads band power, and its montage is passed over. Unless
            it sets ``own_reference``, all keep the whole cap's average, so that only the channels differ.
        progress: Called with the share done, from 0 to 1, and the step's name.
        beside: Further models, such as "bisam_paper", to validate on all channels.
    """
    design = design or Design()
    design = replace(design, montage=ALL, features="band_power", own_reference=bool(design.own_reference))
    usable = montages_for(study.cohort.channels, _CURVE_COUNTS)
    wanted = dict.fromkeys((*COMPARED, *(f"top{count}" for count in _CURVE_COUNTS)))
    montages = [name for name in wanted if name in usable]
    results = {}
    for number, montage in enumerate(montages):
        part = stage(progress, number / len(montages), (number + 1) / len(montages), montage_label(montage))
        results[montage] = study.validate(replace(design, montage=montage), part)
    baseline = study.baseline()
    assert baseline is not None, "the validations above need EEG too"
    scores = {name: _scores(result, results[ALL], baseline) for name, result in results.items()}
    rival = baseline is not results[ALL] and baseline.auroc.value > 0.5
    card = ModelCard(
        name=MODELS[design.model].label,
        kind="eeg",
        trained_on=trained_on(study),
        simulated=study.cohort.simulated,
        inputs=study.inputs(design, study.everyone).needs,
        scores=(replace(results[ALL].auroc, baseline=baseline.auroc.value if rival else 0.5),),
        baseline=BASELINE_NAME if rival else "guessing",
        validation=study.method,
        limits=(
            "The best of several montages scores higher here than it would on new people.",
            other_sites(study),
        ),
    )
    others = {}
    for model in beside:
        other = replace(design, model=model)
        others[MODELS[model].label] = study.validate(other, stage(progress, 1, 1, MODELS[model].label))
    return MontageLab(
        card, study.cohort, study.task, study.scheme, study.seed, design, results, baseline, scores, others
    )


def with_montage(lab: MontageLab, channels: Sequence[str], progress: Progress = no_progress) -> MontageLab:
    """The lab with one more set of channels, validated on the same folds."""
    montage = lab.montage_of(channels)
    study = Study(lab.cohort, lab.task, lab.scheme, lab.seed)
    result = study.validate(replace(lab.design, montage=montage), progress)
    scores = _scores(result, lab.results[ALL], lab.baseline)
    return replace(lab, results=lab.results | {montage: result}, scores=lab.scores | {montage: scores})


def _scores(result: EegValidation, whole: EegValidation, baseline: EegValidation) -> dict[str, Score]:
    return result.scores | {
        "auroc_minus_all": result.minus(whole),
        "auroc_minus_baseline": result.minus(baseline),
    }


def _figures(label: str, result: EegValidation, scores: dict[str, Score]) -> Figures:
    return Figures(
        label,
        round(sum(result.chosen.values())),
        scores,
        centres={name: part.auroc for name, part in result.by_centre.items()},
        importance=result.importance,
        channel_p=result.channel_p,
        stability=result.stability,
        chosen=result.chosen,
    )


def _group_difference_p(study: Study) -> dict[str, dict[str, float]]:
    assert study.cohort.power is not None
    positive = study.shuffled_labels == study.y.max()
    return _by_band(study.cohort, difference_p(np.log(np.maximum(study.cohort.power, 1e-12)), positive))


def group_differences(cohort: Cohort) -> dict[str, dict[str, float]]:
    """Hedges' g of log power, positive people minus the rest, by band and channel."""
    if cohort.power is None:
        return {}
    log_power = np.log(np.maximum(cohort.power, 1e-12))
    inside, outside = log_power[cohort.groups == POSITIVE], log_power[cohort.groups != POSITIVE]
    degrees = len(log_power) - 2
    pooled = np.sqrt((len(inside) * inside.var(axis=0) + len(outside) * outside.var(axis=0)) / degrees)
    g = (1 - 3 / (4 * degrees - 1)) * (inside.mean(axis=0) - outside.mean(axis=0)) / np.maximum(pooled, 1e-12)
    return _by_band(cohort, g)


def _by_band(cohort: Cohort, values: np.ndarray) -> dict[str, dict[str, float]]:
    return {
        band: dict(zip(cohort.channels, values[:, column].tolist(), strict=True))
        for column, band in enumerate(cohort.bands)
    }
