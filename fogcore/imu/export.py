"""A detection, or its review, in words, as a table and as JSON."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from fogcore.core.result import Finding
from fogcore.core.wording import counted, duration_text, listed, percent_text
from fogcore.imu.recording import SITE_NAMES
from fogcore.signal.episodes import Episode

if TYPE_CHECKING:
    import pandas as pd

    from fogcore.imu.detection import Detection
    from fogcore.imu.result import GaitReview

_LISTED_EPISODES = 20


def finding_of(result: Detection | GaitReview, detection: Detection) -> Finding:
    """The figures of ``result``, which is ``detection`` or its review."""
    facts = {"Episodes": str(len(result.episodes))}
    if durations_s := [episode.duration_s for episode in result.episodes]:
        facts["Median episode"] = duration_text(statistics.median(durations_s))
        facts["Longest episode"] = duration_text(max(durations_s))
    if detection.margins:
        facts["Possible episodes"] = str(len(result.possible))
    facts["Time analysed"] = duration_text(detection.analysed_s)
    if detection.part:
        facts["Hours"] = str(detection.part)
    if len(detection.sensors) > 1:
        facts["Sensor"] = ", ".join(detection.sensors)
    elif detection.site:
        facts["Sensor"] = SITE_NAMES.get(detection.site, detection.site)
    return Finding(
        "When, and how much, do they freeze?",
        f"{percent_text(result.percent_time_frozen)} of the time frozen",
        result.uncertainty,
        facts,
        detection.card,
        detection.notes,
        detection.warnings,
        result.demonstration,
    )


def text_of(result: Detection | GaitReview, detection: Detection) -> str:
    """The percentage, the uncertainty and the first episodes of ``detection`` or of its review."""
    episodes = result.episodes
    lines = [
        f"{percent_text(result.percent_time_frozen)} of {duration_text(detection.analysed_s)} frozen, in "
        f"{counted(len(episodes), 'episode')}.",
        result.uncertainty,
        *(f"{each.start_s:9.1f} to {each.end_s:.1f} s" for each in episodes[:_LISTED_EPISODES]),
    ]
    if len(episodes) > _LISTED_EPISODES:
        lines.append(f"and {len(episodes) - _LISTED_EPISODES} more, which --json lists.")
    if possible := [f"{each.start_s:.1f} to {each.end_s:.1f} s" for each in result.possible]:
        lines.append(f"Possible, and not counted: {listed(possible, _LISTED_EPISODES)}.")
    return "\n  ".join(lines)


def episode_table(detection: Detection, numbered: Mapping[int, Episode]) -> pd.DataFrame:
    """The episodes by their numbers, each with the highest probability inside it."""
    import pandas as pd

    rows = []
    for number, span in numbered.items():
        inside = detection.p_fog[slice(*np.searchsorted(detection.time_s, [span.start_s, span.end_s]))]
        peak = float(inside.max()) if len(inside) else math.nan
        rows.append((number, span.start_s, span.end_s, span.duration_s, peak))
    return pd.DataFrame(rows, columns=["episode", "start_s", "end_s", "duration_s", "peak_p_fog"]).round(3)


def detection_json(detection: Detection) -> dict[str, Any]:
    """The keys of ``fogcore imu detect --json`` that are a detection's own."""
    return {
        "analysed_s": detection.analysed_s,
        "percent_time_frozen": detection.percent_time_frozen,
        "percent_time_frozen_interval": detection.percent_interval,
        "episodes": spans_json(detection.episodes),
        "possible": spans_json(detection.possible),
        "sensors": detection.sensors,
        "gyroscopes": detection.gyroscopes,
        "timeline": {"time_s": detection.time_s, "p_fog": detection.p_fog.astype(float).round(8)},
        "threshold": detection.threshold,
        "site": detection.site,
        "rate_hz": detection.rate_hz,
        "units": detection.units,
        "seen_in_training": detection.seen_in_training,
        "part": asdict(detection.part) if detection.part else None,
        "start_clock_s": detection.start_clock_s,
    }


def review_json(review: GaitReview) -> dict[str, Any]:
    """A detection's keys with the reviewed figures in them, and the model's own beside them."""
    detection = review.detection
    return detection_json(detection) | {
        "percent_time_frozen": review.percent_time_frozen,
        "percent_time_frozen_interval": review.percent_interval,
        "episodes": spans_json(review.episodes),
        "possible": spans_json(review.possible),
        "model_percent_time_frozen": detection.percent_time_frozen,
        "entries": [asdict(entry) for entry in review.entries],
    }


def spans_json(episodes: Iterable[Episode]) -> list[dict[str, float]]:
    return [asdict(episode) for episode in episodes]
