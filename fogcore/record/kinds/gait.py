"""Freezes in a worn sensor's recording, as reviewed."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fogcore.record.kinds import Measure, ResultKind, Timeline, Topic, measure_of, spans

if TYPE_CHECKING:
    from fogcore.imu.result import GaitReview


def _topics(review: GaitReview) -> tuple[Topic, ...]:
    from fogcore.imu.detector.explanation import explainable_of

    found = review.detection
    timeline = Timeline(
        found.time_s, found.p_fog, "freezing", spans(review.episodes), review.telling_moment_s()
    )
    return (Topic("gait", "Gait timeline", lambda at_s: explainable_of(review, at_s), timeline),)


def _measures(review: GaitReview) -> dict[str, Measure]:
    detail = f"over {review.detection.analysed_s / 60:.1f} min{', reviewed' if review.edits else ''}"
    least, most = (None if review.edits else review.detection.percent_interval) or (None, None)
    figures = {
        "percent_time_frozen": Measure(float(review.percent_time_frozen), least, most, detail=detail),
        "episodes": Measure(float(len(review.episodes)), detail=detail),
    }
    return {name: measure_of(review.finding(), figure, review.sources) for name, figure in figures.items()}


GAIT = ResultKind(
    title="Gait timeline",
    question="When, and how much, do they freeze?",
    page="gait",
    bring="A recording from a sensor worn on the shank, ankle or lower back.",
    start="Upload a sensor file",
    look="Open the timeline",
    topics=_topics,
    followed={"percent_time_frozen": "Time frozen (%)", "episodes": "Episodes"},
    measures=_measures,
)
