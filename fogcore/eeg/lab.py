"""Montages compared on the same people and folds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fogcore.core.cards import ModelCard, Score
from fogcore.core.progress import Progress, no_progress, stage
from fogcore.core.result import Finding, Result
from fogcore.core.storage import storable
from fogcore.eeg.cohort.cohort import POSITIVE, Cohort
from fogcore.eeg.design import Design
from fogcore.eeg.models.kinds import MODELS
from fogcore.eeg.montages import ALL, MONTAGES, TOP, montage_label, montages_for, top_count
from fogcore.eeg.study import Study
from fogcore.eeg.training import BASELINE_NAME, SIMULATED_SCORES
from fogcore.eeg.validation import EegValidation, score_rows
from fogcore.learning.scores import BASELINE, ScoreRow, ScoreSheet

if TYPE_CHECKING:
    import pandas as pd

COMPARED = (ALL, "mitin16", "mitin8", "mitin4", "cz_cluster", "clinical19", *TOP)
_CURVE_COUNTS = (1, 2, 4, 8, 16, 32)
_LEADS = {"auroc_minus_all": "Lead over all channels", "auroc_minus_baseline": "Lead over the baseline"}
_READABLE = {"auroc": "AUROC", "accuracy": "Accuracy", "f1": "F1"} | _LEADS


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
        scores: Each montage's metrics and paired leads, kept because their bootstraps take seconds.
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

    @property
    def demonstration(self) -> bool:
        """Whether the cohort is simulated."""
        return self.card.demonstration

    def score_sheet(self) -> ScoreSheet:
        """Each montage's scores and paired leads, with its key as the part, and the baseline under "all"."""
        rows: list[ScoreRow] = []
        for montage, scores in self.scores.items():
            leads = {name: replace(scores[name], name=title) for name, title in _LEADS.items()}
            rows += score_rows(scores | leads, part=montage)
        return ScoreSheet((*rows, *score_rows(self.baseline.scores, BASELINE, ALL)), self.card.validation)

    def finding(self) -> Finding:
        """All channels against the best of the other montages."""
        auroc = {montage: self.scores[montage]["auroc"] for montage in self.compared}
        others = [montage for montage in auroc if montage != ALL]
        answer = f"{auroc[ALL]} on all channels"
        if best := max(others, key=lambda montage: auroc[montage].value, default=None):
            answer += f"; {auroc[best].text()} on {self.label(best)}, the best of the other montages"
        return Finding(
            question="What is lost with fewer electrodes?",
            answer=answer,
            uncertainty=SIMULATED_SCORES if self.demonstration else " ".join(self.card.limits),
            facts={self.label(montage): str(score) for montage, score in auroc.items()},
            card=self.card,
            notes=self.cohort.notes,
            demonstration=self.demonstration,
        )

    def text(self) -> str:
        """The table of montages, and how far to trust it."""
        return f"{self.readable_table().to_string(index=False)}\n{self.finding().uncertainty}"

    def _json(self) -> dict[str, Any]:
        montages = {
            name: {
                "label": self.label(name),
                "n_channels": self.n_channels(name),
                "importance": self.importance(name),
            }
            for name in self.results
        }
        return {
            "montages": montages,
            "scores": self.score_sheet().to_json(),
            "method": self.card.validation,
            "people": self.cohort.counts,
        }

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
    """Validate one design on all channels, on the named montages that the cohort has, and on its top 1 to 32.

    Args:
        study: The people and folds.
        design: What to train, by default BiSAM. It reads band power, and its montage is passed over. Unless
            it sets ``own_reference``, all keep the whole cap's average, so that only the channels differ.
        progress: Called with the share done, from 0 to 1, and the step's name.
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
