"""Does the EEG add anything to the descriptors? Mitin's test, and one that counts people instead."""

import itertools
import math
import re
import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fogcore.core.brief import Brief
from fogcore.core.progress import Progress, no_progress, stage
from fogcore.core.wording import figure
from fogcore.eeg.design import MODALITIES, Design
from fogcore.eeg.metrics import METRICS, metric
from fogcore.eeg.models.kinds import DESCRIPTORS_ALONE, MODELS, build
from fogcore.eeg.models.published import mitin_split
from fogcore.eeg.study import Study
from fogcore.eeg.validation import score_rows
from fogcore.errors import FogError
from fogcore.learning.scores import ScoreRow, ScoreSheet

PAIRS = (("both", "eeg"), ("both", "descriptors"), ("eeg", "descriptors"))
TRAINING_EPOCHS = 90
ANOVA_CAUTION = "Training epochs are not independent observations, so these p values are far too small."

_OF_CALLS = tuple(name for name in METRICS if name != "auroc")


@dataclass(frozen=True, eq=False)
class ModalityComparison(Brief):
    """EEG, descriptors and both, compared on the same people and folds.

    Attributes:
        strict: Strict scores, with a part for each modality.
        differences: Strict differences with paired intervals over people, with parts such as
            "both - eeg".
        anova: Published: per metric, each modality's mean and Shapiro-Wilk p, the ANOVA, and Tukey's p for
            each pair. Its observations are training epochs of one run, which are not independent, so its
            p values are far too small.
    """

    strict: ScoreSheet
    differences: ScoreSheet
    anova: pd.DataFrame

    def tables(self) -> dict[str, pd.DataFrame]:
        """Each of the three as numbers, by its name."""

        def numbers(sheet: ScoreSheet, part: str) -> pd.DataFrame:
            return sheet.table()[["part", "metric", "value", "low", "high"]].rename(columns={"part": part})

        return {
            "strict": numbers(self.strict, "modality"),
            "differences": numbers(self.differences, "comparison"),
            "anova": self.anova,
        }

    def readable_tables(self) -> dict[str, tuple[str, pd.DataFrame]]:
        """The title of each of ``tables``, and the table as text."""
        turned = self.anova.set_index("metric").T.rename(index=_in_words, columns=METRICS)
        anova = turned.map(lambda number: figure(number, "{:.3g}", "not testable"))
        return {
            "strict": ("Strict scores", _column_per_part(self.strict)),
            "differences": (
                "Strict differences, with paired intervals over people",
                _column_per_part(self.differences),
            ),
            "anova": (
                f"Published: Shapiro-Wilk, ANOVA and Tukey on BiSAM's {TRAINING_EPOCHS} training epochs",
                anova.rename_axis(index="Statistic", columns=None).reset_index(),
            ),
        }

    def text(self) -> str:
        """The three tables under their titles."""
        tables = (
            f"{title}\n{table.to_string(index=False)}" for title, table in self.readable_tables().values()
        )
        return "\n\n".join(tables) + f"\n{ANOVA_CAUTION}"

    def _brief(self) -> list[str]:
        return [f"{label}: {self.strict.score('auroc', name)}" for name, label in MODALITIES.items()]


def can_compare(study: Study, design: Design) -> bool:
    """Whether there are EEG and descriptors, and the model can be trained on either alone."""
    cohort = study.cohort
    return (
        bool(cohort.descriptors)
        and cohort.power is not None
        and DESCRIPTORS_ALONE in MODELS[design.model].reads
    )


def compare_modalities(study: Study, design: Design, progress: Progress = no_progress) -> ModalityComparison:
    """Compare the three modalities of ``design``. Mitin's ANOVA is always of a BiSAM on all channels."""
    if not can_compare(study, design):
        raise FogError(
            "Comparing modalities needs EEG, descriptors, and a model that can read either.",
            "Name the descriptor columns, and choose any model but the LSTM.",
            study.cohort.name,
        )
    held_out = {
        modality: study.validate(
            replace(design, modality=modality), stage(progress, n / 4, (n + 1) / 4, label)
        )
        for n, (modality, label) in enumerate(MODALITIES.items())
    }
    strict = tuple(row for name, result in held_out.items() for row in score_rows(result.scores, part=name))
    differences = tuple(
        ScoreRow(name, held_out[first].minus(held_out[second], name), part=f"{first} - {second}")
        for (first, second), name in itertools.product(PAIRS, METRICS)
    )
    progress(0.75, "Mitin's comparison over training epochs")
    network = design.model if MODELS[design.model].network else "bisam"
    curves = {modality: _epoch_scores(study, Design(network, modality)) for modality in MODALITIES}
    anova = [
        {"metric": name} | anova_row({modality: curve[name] for modality, curve in curves.items()})
        for name in _OF_CALLS
    ]
    return ModalityComparison(
        ScoreSheet(strict, study.method), ScoreSheet(differences, study.method), pd.DataFrame(anova)
    )


def _column_per_part(sheet: ScoreSheet) -> pd.DataFrame:
    """The strict figures of ``side_by_side``, turned so that the parts stand beside one another."""
    long = sheet.side_by_side()
    wide = long.pivot(index="Score", columns="Of", values=long.columns[2])
    ordered = wide.loc[long["Score"].unique(), long["Of"].unique()].rename(columns=_in_words)
    return ordered.rename_axis(columns=None).reset_index()


def _in_words(name: str) -> str:
    """A column or comparison of these tables as a heading: "eeg_shapiro_p" is "EEG Shapiro-Wilk p"."""
    words = {"eeg": "EEG", "sd": "SD", "shapiro": "Shapiro-Wilk", "anova": "ANOVA", "f": "F", "-": "minus"}
    name = re.sub(r"^tukey_([a-z]+)_", r"Tukey:_\1_against_", name)
    text = " ".join(words.get(word, word) for word in re.split("[ _]", name))
    return text[0].upper() + text[1:]


def _epoch_scores(study: Study, design: Design) -> dict[str, np.ndarray]:
    """The metrics of calls on the test people after each of Mitin's 90 training epochs."""
    train, test = mitin_split(study)
    inputs = study.inputs(design, train)
    x = inputs.encode(inputs.rows(study.cohort))
    settings = {"n_members": 1, "patience": None, "epochs": TRAINING_EPOCHS}
    network = build(design.model, len(inputs.bands), len(inputs.descriptors), study.seed, settings)
    outputs: list[np.ndarray] = []

    def record(module: Any) -> None:
        outputs.append(module(network.standardised(x[test]).float()).softmax(dim=1).numpy())

    network.fit(x[train], study.y[train], on_epoch=record)
    return {
        name: np.array([metric(name, study.y[test], each, "weighted") for each in outputs])
        for name in _OF_CALLS
    }


def anova_row(samples: dict[str, np.ndarray]) -> dict[str, float]:
    """Shapiro-Wilk per modality, one-way ANOVA, and Tukey's HSD if that is significant; NaN if untestable."""
    from scipy import stats

    row: dict[str, float] = {}
    for name, values in samples.items():
        normality = stats.shapiro(values).pvalue if np.ptp(values) else math.nan
        row |= {
            f"{name}_mean": values.mean(),
            f"{name}_sd": values.std(ddof=1),
            f"{name}_shapiro_p": normality,
        }
    f_value = p_value = math.nan
    if any(np.ptp(values) for values in samples.values()):
        f_value, p_value = stats.f_oneway(*samples.values())
    row |= {"anova_f": f_value, "anova_p": p_value}
    names = list(samples)
    tukey = np.full((len(names), len(names)), math.nan)
    if p_value < 0.05:
        with warnings.catch_warnings(action="ignore"):  # its integral loses precision at p near zero
            tukey = stats.tukey_hsd(*samples.values()).pvalue
    return row | {f"tukey_{a}_{b}_p": tukey[names.index(a), names.index(b)] for a, b in PAIRS}
