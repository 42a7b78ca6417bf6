"""Scores and detections as tables, text and JSON, behind the results' own methods."""

import math
from typing import Any

import pandas as pd

from fogcore.core.wording import figure
from fogcore.multimodal.modalities import ALL, MODALITIES, combination_name
from fogcore.multimodal.result import MultimodalReview
from fogcore.multimodal.validation import METRIC_NAMES, METRICS, ByCombination, MultimodalValidation


def validation_as_text(validation: MultimodalValidation) -> str:
    """Both protocols side by side, then the same for each patient's own model."""
    lines = [
        "Demonstration: the recordings are simulated, so these scores are not accuracy."
        * validation.simulated,
        f"Patients: {validation.n_patients}. Windows: {validation.n_windows}, of which "
        f"{validation.prevalence:.0%} are freezing, in {validation.n_episodes} episodes.",
        validation.score_sheet().side_by_side().to_string(index=False),
        f"Strict: {validation.held_out} held out. Baseline: calling everything a freeze.",
        f"Published: overlapping windows shuffled, {validation.repeats} times; too optimistic."
        * bool(validation.published),
        *(
            f"\nPatient {patient} alone. {own if isinstance(own, str) else own.text()}"
            for patient, own in validation.per_patient.items()
        ),
    ]
    return "\n".join(filter(None, lines))


def validation_as_json(validation: MultimodalValidation) -> dict[str, Any]:
    """``validation`` is the strict protocol. A modality that was not recorded has null scores."""
    per_patient = {
        patient: {"refused": own} if isinstance(own, str) else _protocols(own)
        for patient, own in validation.per_patient.items()
    }
    return {
        "files": validation.origin.files,
        **_protocols(validation),
        "baseline": validation.baseline,
        "held_out": validation.held_out,
        "no_interval": validation.no_interval or None,
        "n_patients": validation.n_patients,
        "n_windows": validation.n_windows,
        "n_episodes": validation.n_episodes,
        "combinations": {"strict": validation.strict, "published": validation.published},
        "by_patient": {patient: _keyed(scores) for patient, scores in validation.by_patient.items()},
        **({"per_patient": per_patient} if per_patient else {}),
    }


def _protocols(validation: MultimodalValidation) -> dict[str, ByCombination]:
    return {"validation": _keyed(validation.strict), "published": _keyed(validation.published)}


def _keyed(scores: ByCombination) -> ByCombination:
    """Each modality alone, and ``all`` that were recorded."""
    if not scores:
        return {}
    unmeasured = dict.fromkeys(METRICS, math.nan)
    return {modality: scores.get(modality, unmeasured) for modality in MODALITIES} | {
        ALL: scores[max(scores, key=len)]
    }


def review_as_json(review: MultimodalReview) -> dict[str, Any]:
    """What the chosen combination found. With no model that is null, which is not the same as nothing."""
    if review.detection is None:
        found = dict.fromkeys(("signals", "percent_time_frozen", "episodes", "timeline"))
        return found | {"analysed_s": review.analysed_s, "seen_in_training": False}
    return {
        "signals": review.chosen,
        "seen_in_training": review.seen_in_training,
        "analysed_s": review.analysed_s,
        "percent_time_frozen": review.percent_time_frozen,
        "episodes": [{"start_s": episode.start_s, "end_s": episode.end_s} for episode in review.episodes],
        "timeline": {
            "time_s": review.windows.time_s.round(3),
            "p_fog": review.scored.p_fog[review.chosen].round(5),
        },
    }


def episode_table(review: MultimodalReview) -> pd.DataFrame:
    """A row per freeze that the chosen combination found; with no model, per freeze of the labels."""
    episodes, signals, model = review.marked, "labels", ""
    if review.detection:
        episodes, signals, model = review.episodes, review.chosen, review.card.summary
    times = [(episode.start_s, episode.end_s) for episode in episodes]
    return pd.DataFrame(times, columns=["start_s", "end_s"]).assign(
        signals=signals, model=model, demonstration=review.demonstration
    )


def agreement_table(agreement: ByCombination) -> pd.DataFrame:
    """A row of text per combination, of its scores against one recording's labels."""
    return pd.DataFrame(
        {"Signals": combination_name(key)}
        | {name: figure(row[metric], missing="–") for metric, name in METRIC_NAMES.items()}
        for key, row in agreement.items()
    )
