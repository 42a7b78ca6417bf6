"""Scores and detections as tables, text and JSON."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from fogcore.core.cards import Score
from fogcore.multimodal.modalities import ALL, MODALITIES, combination_name
from fogcore.multimodal.result import MultimodalReview
from fogcore.multimodal.validation import METRICS, ByCombination, MultimodalValidation
from fogcore.multimodal.windows import Windows

METRIC_NAMES = {metric: metric.capitalize() for metric in METRICS} | {"f1": "F1", "auroc": "AUROC"}


def score_table(scores: ByCombination) -> pd.DataFrame:
    """A row per combination, as text, with intervals where there are any."""

    def cell(row: Mapping[str, float], metric: str) -> str:
        low, high = row.get(f"{metric}_low", math.nan), row.get(f"{metric}_high", math.nan)
        return Score(metric, row[metric], low, high).text(missing="–")

    rows = [
        {"Signals": combination_name(key)} | {METRIC_NAMES[metric]: cell(row, metric) for metric in METRICS}
        for key, row in scores.items()
    ]
    return pd.DataFrame(rows)


def episode_table(review: MultimodalReview) -> pd.DataFrame:
    """A row per freeze that the chosen combination found, with the model's summary."""
    times = [(episode.start_s, episode.end_s) for episode in review.episodes]
    return pd.DataFrame(times, columns=["start_s", "end_s"]).assign(
        signals=review.chosen, model=review.card.summary, demonstration=review.demonstration
    )


def as_text(validation: MultimodalValidation) -> str:
    """Both protocols, one above the other."""
    lines = [
        f"Patients: {validation.n_patients}. Windows: {validation.n_windows}, of which "
        f"{validation.prevalence:.0%} are freezing, in {validation.n_episodes} episodes.",
        f"\nstrict ({validation.held_out} held out, with 95% intervals)",
        score_table(validation.strict).to_string(index=False),
        f"Calling everything a freeze gives F1 {validation.baseline['f1']:.2f} and AUROC 0.50.",
    ]
    if validation.published:
        lines += [
            f"\npublished (overlapping windows shuffled, {validation.repeats} times; too optimistic)",
            score_table(validation.published).to_string(index=False),
        ]
    return "\n".join(lines)


def as_json(validation: MultimodalValidation, recordings: Sequence[Windows]) -> dict[str, Any]:
    """``validation`` is the strict protocol. A modality that was not recorded has null scores."""
    several = len(recordings) > 1

    def said(kind: str) -> list[str]:
        texts = [(windows.name, text) for windows in recordings for text in getattr(windows, kind)]
        shared = [
            text for text in getattr(recordings[0], kind) if all(text in getattr(w, kind) for w in recordings)
        ]
        return shared + [f"{name}: {text}" for name, text in texts if text not in shared]

    patients: dict[str, list[str]] = {}
    for windows in recordings:
        patients.setdefault(windows.patient, []).append(windows.name)
    grouping = "; ".join(f"{patient} ({', '.join(names)})" for patient, names in patients.items())
    return {
        "files": [windows.name for windows in recordings],
        "validation": _keyed(validation.strict),
        "published": _keyed(validation.published),
        "baseline": validation.baseline,
        "held_out": validation.held_out,
        "n_patients": validation.n_patients,
        "n_windows": validation.n_windows,
        "n_episodes": validation.n_episodes,
        "combinations": {"strict": validation.strict, "published": validation.published},
        "by_patient": {patient: _keyed(scores) for patient, scores in validation.by_patient.items()},
        "notes": [*validation.notes, *[f"Patients: {grouping}."] * several, *said("notes")],
        "warnings": said("warnings"),
    }


def each_as_json(each: Mapping[str, MultimodalValidation | str]) -> dict[str, Any]:
    """Each patient's own model under both protocols, or why there is none."""
    return {
        patient: {"refused": own}
        if isinstance(own, str)
        else {"validation": _keyed(own.strict), "published": _keyed(own.published)}
        for patient, own in each.items()
    }


def each_as_text(each: Mapping[str, MultimodalValidation | str]) -> str:
    """As :func:`each_as_json`, for reading."""
    return "\n\n".join(
        f"Patient {patient} alone. {own if isinstance(own, str) else as_text(own)}"
        for patient, own in each.items()
    )


def review_as_json(review: MultimodalReview) -> dict[str, Any]:
    """What the chosen combination found."""
    return {
        "signals": review.chosen,
        "analysed_s": review.analysed_s,
        "percent_time_frozen": review.percent_time_frozen,
        "episodes": [{"start_s": episode.start_s, "end_s": episode.end_s} for episode in review.episodes],
        "timeline": {
            "time_s": review.windows.time_s.round(3),
            "p_fog": review.scored.p_fog[review.chosen].round(5),
        },
        "model": review.card.summary,
        "demonstration": review.demonstration,
        "notes": review.windows.notes,
        "warnings": review.warnings,
    }


def _keyed(scores: ByCombination) -> ByCombination:
    """Each modality alone, and ``all`` that were recorded."""
    if not scores:
        return {}
    unmeasured = dict.fromkeys(METRICS, math.nan)
    return {modality: scores.get(modality, unmeasured) for modality in MODALITIES} | {
        ALL: scores[max(scores, key=len)]
    }
