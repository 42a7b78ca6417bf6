"""A detection as JSON and as plain text."""

from typing import Any

from fogcore.imu.detection import Detection
from fogcore.imu.recording import Recording
from fogcore.imu.result import duration_text, percent_text

_LISTED_EPISODES = 20


def detection_json(recording: Recording, detection: Detection) -> dict[str, Any]:
    """What ``fogcore imu detect --json`` prints, the file's name aside."""
    return {
        "analysed_s": detection.analysed_s,
        "percent_time_frozen": detection.percent_time_frozen,
        "percent_time_frozen_interval": detection.percent_interval,
        "episodes": [{"start_s": episode.start_s, "end_s": episode.end_s} for episode in detection.episodes],
        "timeline": {"time_s": detection.time_s, "p_fog": detection.p_fog.astype(float).round(8)},
        "threshold": detection.threshold,
        "site": recording.site,
        "rate_hz": recording.rate_hz,
        "units": recording.reading.units,
        "model": detection.card.summary,
        "demonstration": recording.simulated or detection.card.demonstration,
        "notes": detection.notes,
        "warnings": detection.warnings,
    }


def describe_detection(detection: Detection) -> str:
    """The percentage, its uncertainty and the first episodes."""
    episodes = detection.episodes
    lines = [
        f"{percent_text(detection.percent_time_frozen)} of {duration_text(detection.analysed_s)} frozen, in "
        f"{len(episodes)} episode{'' if len(episodes) == 1 else 's'}.",
        detection.uncertainty,
        *(f"{each.start_s:9.1f} to {each.end_s:.1f} s" for each in episodes[:_LISTED_EPISODES]),
    ]
    if len(episodes) > _LISTED_EPISODES:
        lines.append(f"and {len(episodes) - _LISTED_EPISODES} more, which --json lists.")
    return "\n  ".join(lines)
