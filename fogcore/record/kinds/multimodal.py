"""Freezes in EEG, EMG and acceleration that were recorded together."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fogcore.record.kinds import ResultKind, Timeline, Topic, spans

if TYPE_CHECKING:
    from fogcore.multimodal.result import MultimodalReview


def _topics(review: MultimodalReview) -> tuple[Topic, ...]:
    from fogcore.multimodal.explanation import explainable, window_at

    if review.detection is None:
        return ()
    time_s, p_fog = review.windows.time_s, review.detection.p_fog[review.chosen]
    timeline = Timeline(time_s, p_fog, "freezing", spans(review.episodes), float(time_s[window_at(review)]))
    return (Topic("multimodal", "Multimodal", lambda at_s: explainable(review, at_s), timeline),)


MULTIMODAL = ResultKind(
    title="Multimodal recording",
    question="Which sensors see it?",
    page="multimodal",
    bring="EEG, EMG and acceleration recorded together while walking.",
    start="Upload the signals",
    look="Open the signals",
    topics=_topics,
)
