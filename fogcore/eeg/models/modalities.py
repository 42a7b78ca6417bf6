"""Does the EEG add anything to the descriptors? Mitin's test, and one that counts people instead."""

import itertools
import math
import re
import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fogcore.core.cards import Score
from fogcore.core.progress import Progress, no_progress, stage
from fogcore.eeg.design import MODALITIES, Design
from fogcore.eeg.models.kinds import build
from fogcore.eeg.models.published import mitin_split
from fogcore.eeg.study import Study
from fogcore.eeg.validation import METRICS, metric
from fogcore.errors import FogError

PAIRS = (("both", "eeg"), ("both", "descriptors"), ("eeg", "descriptors"))
TRAINING_EPOCHS = 90


@dataclass(frozen=True, eq=False)
class ModalityComparison:
    """Tables that compare EEG, descriptors and both.

    Attributes:
        strict: Each modality's strict scores.
        differences: Strict differences between modalities, with paired bootstrap intervals over people.
        anova: Published: per metric, each modality's mean and Shapiro-Wilk p, the ANOVA, and Tukey's p for
            each pair. Its observations are training epochs of one run, which are not independent, so its
            p values are far too small.
    """

    strict: pd.DataFrame
    differences: pd.DataFrame
    anova: pd.DataFrame


def compare_modalities(study: Study, design: Design, progress: Progress = no_progress) -> ModalityComparison:
    """Compare the three modalities of ``design``. Mitin's ANOVA is always of BiSAM on all channels."""
    if not study.cohort.descriptors or study.cohort.power is None or design.model == "lstm":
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
    strict = [
        {"modality": modality, "metric": name, "value": score.value, "low": score.low, "high": score.high}
        for modality, validation in held_out.items()
        for name, score in validation.scores.items()
    ]
    differences = []
    for (first, second), name in itertools.product(PAIRS, METRICS):
        lead = held_out[first].minus(held_out[second], name)
        pair = {"comparison": f"{first} - {second}", "metric": name}
        differences.append(pair | {"value": lead.value, "low": lead.low, "high": lead.high})
    progress(0.75, "Mitin's comparison over training epochs")
    curves = {modality: _epoch_scores(study, modality) for modality in MODALITIES}
    anova = [
        {"metric": name} | anova_row({modality: curve[name] for modality, curve in curves.items()})
        for name in METRICS
        if name != "auroc"
    ]
    return ModalityComparison(pd.DataFrame(strict), pd.DataFrame(differences), pd.DataFrame(anova))


def side_by_side(table: pd.DataFrame, by: str) -> pd.DataFrame:
    """``strict`` or ``differences`` as text, with a row per metric and a column per value of ``by``."""
    cells = [Score("", row.value, row.low, row.high).text() for row in table.itertuples()]
    wide = table.assign(text=cells).pivot(index="metric", columns=by, values="text")
    ordered = wide.loc[list(METRICS), table[by].unique()].rename(index=METRICS, columns=in_words)
    return ordered.rename_axis("Score").reset_index()


def in_words(name: str) -> str:
    """A column or comparison of these tables as a heading: "eeg_shapiro_p" is "EEG Shapiro-Wilk p"."""
    words = {"eeg": "EEG", "sd": "SD", "shapiro": "Shapiro-Wilk", "anova": "ANOVA", "f": "F", "-": "minus"}
    name = re.sub(r"^tukey_([a-z]+)_", r"Tukey:_\1_against_", name)
    text = " ".join(words.get(word, word) for word in re.split("[ _]", name))
    return text[0].upper() + text[1:]


def _epoch_scores(study: Study, modality: str) -> dict[str, np.ndarray]:
    """Every metric on the test people after each of Mitin's 90 training epochs."""
    train, test = mitin_split(study)
    inputs = study.inputs(Design(modality=modality), train)
    x = inputs.encode(inputs.rows(study.cohort))
    settings = {"n_members": 1, "patience": None, "epochs": TRAINING_EPOCHS}
    network = build("bisam", len(inputs.bands), len(inputs.descriptors), study.seed, settings)
    outputs: list[np.ndarray] = []

    def record(module: Any) -> None:
        outputs.append(module(network.standardised(x[test]).float()).softmax(dim=1).numpy())

    network.fit(x[train], study.y[train], on_epoch=record)
    return {name: np.array([metric(name, study.y[test], output) for output in outputs]) for name in METRICS}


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
