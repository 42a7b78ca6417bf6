"""Montages compared on the same people and folds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from fogcore.core.cards import ModelCard, Score
from fogcore.core.progress import Progress, no_progress, stage
from fogcore.core.storage import storable
from fogcore.eeg.cohort.cohort import POSITIVE, Cohort
from fogcore.eeg.design import Design
from fogcore.eeg.models.kinds import MODELS
from fogcore.eeg.montages import ALL, MONTAGES, TOP, montage_label, montages_for, top_count
from fogcore.eeg.study import Study
from fogcore.eeg.training import BASELINE_NAME
from fogcore.eeg.validation import EegValidation

if TYPE_CHECKING:
    import pandas as pd

COMPARED = (ALL, "mitin16", "mitin8", "mitin4", "cz_cluster", "clinical19", *TOP)
_CURVE_COUNTS = (1, 2, 4, 8, 16, 32)
_READABLE = {
    "auroc": "AUROC",
    "accuracy": "Accuracy",
    "f1": "F1",
    "auroc_minus_all": "Lead over all channels",
    "auroc_minus_baseline": "Lead over the baseline",
}


@storable("eeg.montage_lab")
@dataclass(frozen=True, eq=False)
class MontageLab:
    """Strict validations of one design, by montage. ``cohort`` has only the people that the task covers.

    ``scores`` keeps each montage's metrics and paired leads, whose bootstraps take seconds.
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

    def label(self, montage: str) -> str:
        """A montage's name, with how many of its channels the cohort has if not all."""
        used = len(self.results[montage].chosen)
        if montage in MONTAGES and used < len(MONTAGES[montage].channels):
            return f"{montage_label(montage)} ({used} of {len(MONTAGES[montage].channels)})"
        if montage != ALL and montage not in MONTAGES and not top_count(montage):
            names = montage.split(",")
            return " ".join(names) if len(names) <= 3 else f"{' '.join(names[:2])} and {len(names) - 2} more"
        return montage_label(montage)

    def montage_of(self, channels: Sequence[str]) -> str:
        """The key of ``results`` for a chosen set of channels."""
        return ",".join(name for name in self.cohort.channels if name in channels)

    def n_channels(self, montage: str) -> int:
        """How many channels each fold's model read."""
        return round(sum(self.results[montage].chosen.values()))

    def importance(self, montage: str) -> dict[str, float]:
        """Permutation importance of a montage's channels; of the cohort's own, those chosen most often."""
        result = self.results[montage]
        ranked = sorted(result.chosen, key=lambda name: (-result.chosen[name], -result.importance[name]))
        return {name: result.importance[name] for name in ranked[: self.n_channels(montage)]}

    @property
    def compared(self) -> list[str]:
        """The montages shown side by side: all but those that only fill in the curve."""
        return [montage for montage in self.results if montage in TOP or not top_count(montage)]

    @property
    def curve(self) -> list[str]:
        """The cohort's own top channels and the whole cap, fewest channels first."""
        return sorted((name for name in self.results if name == ALL or top_count(name)), key=self.n_channels)

    def table(self) -> "pd.DataFrame":
        """Each montage's scores, and its paired AUROC lead over all channels and over the baseline."""
        import pandas as pd

        rows = []
        for montage, scores in self.scores.items():
            row: dict[str, object] = {"montage": self.label(montage), "n_channels": self.n_channels(montage)}
            for name, score in scores.items():
                row |= {name: score.value, f"{name}_low": score.low, f"{name}_high": score.high}
            rows.append(row | {"model": self.card.summary})
        return pd.DataFrame(rows)

    def readable_table(self) -> "pd.DataFrame":
        """The main columns of ``table`` as text, for the montages shown side by side."""
        import pandas as pd

        return pd.DataFrame(
            {"Montage": self.label(montage)}
            | {title: self.scores[montage][name].text() for name, title in _READABLE.items()}
            for montage in self.compared
        )

    def channel_table(self) -> "pd.DataFrame":
        """Per channel: importance by montage, how often it was chosen, attention, group differences."""
        import pandas as pd

        columns = {f"importance: {self.label(name)}": self.results[name].importance for name in self.compared}
        columns |= {
            f"chosen: {self.label(name)}": self.results[name].chosen for name in TOP if name in self.results
        }
        columns |= {"attention": self.results[ALL].attention}
        columns |= {f"hedges_g: {band}": values for band, values in group_differences(self.cohort).items()}
        frame = pd.DataFrame(columns, index=pd.Index(self.cohort.channels, name="channel"))
        return frame.reset_index().assign(model=self.card.summary)


def compare_montages(
    study: Study, design: Design | None = None, progress: Progress = no_progress
) -> MontageLab:
    """Validate ``design`` on each montage of ``COMPARED`` that the cohort has, and on its top 1 to 32.

    Unless ``design`` says otherwise, all keep the whole cap's average as reference, so that only the
    channels differ.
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
    card = ModelCard(
        name=MODELS[design.model].label,
        kind="eeg",
        trained_on=f"{len(study.y)} people of {study.cohort.name}",
        simulated=study.cohort.simulated,
        inputs=study.inputs(design, study.everyone).needs,
        scores=(replace(results[ALL].auroc, baseline=max(baseline.auroc.value, 0.5)),),
        baseline=BASELINE_NAME if baseline.auroc.value > 0.5 else "guessing",
        validation=study.method,
        limits=("The best of several montages scores higher here than it would on new people.",),
    )
    return MontageLab(
        card, study.cohort, study.task, study.scheme, study.seed, design, results, baseline, scores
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


def group_differences(cohort: Cohort) -> dict[str, dict[str, float]]:
    """Hedges' g of log power, positive people minus the rest, by band and channel."""
    if cohort.power is None:
        return {}
    log_power = np.log(np.maximum(cohort.power, 1e-12))
    inside, outside = log_power[cohort.groups == POSITIVE], log_power[cohort.groups != POSITIVE]
    degrees = len(log_power) - 2
    pooled = np.sqrt((len(inside) * inside.var(axis=0) + len(outside) * outside.var(axis=0)) / degrees)
    g = (1 - 3 / (4 * degrees - 1)) * (inside.mean(axis=0) - outside.mean(axis=0)) / np.maximum(pooled, 1e-12)
    return {
        band: dict(zip(cohort.channels, g[:, column].tolist(), strict=True))
        for column, band in enumerate(cohort.bands)
    }
