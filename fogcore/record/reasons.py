"""A patient's results that can be explained, and the main reasons for each."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fogcore.errors import FogError
from fogcore.explain.attribution import of_result
from fogcore.explain.comparison import Comparison
from fogcore.explain.sentences import sentences
from fogcore.explain.subject import PROBABILITY, Explainable
from fogcore.explain.wording import quantity
from fogcore.record.patient import Patient

if TYPE_CHECKING:
    from fogcore.eeg.result import Classification
    from fogcore.imu.personal.result import Replay
    from fogcore.imu.result import GaitReview
    from fogcore.multimodal.result import MultimodalReview
    from fogcore.severity.result import SeverityReview
    from fogcore.signal.episodes import Episode

_MOST_REASONS = 8


@dataclass(frozen=True, eq=False)
class Timeline:
    """The moments of a result that runs along a recording.

    Attributes:
        name: Completes "the probability of ...".
        episodes: The freezes to shade, as (start, end) in seconds.
        telling_s: The moment that is explained unless another is chosen.
    """

    time_s: np.ndarray
    probability: np.ndarray
    name: str
    episodes: tuple[tuple[float, float], ...]
    telling_s: float

    def nearest(self, at_s: float) -> float:
        """The analysed moment that is closest to ``at_s``."""
        return float(self.time_s[np.abs(self.time_s - at_s).argmin()])

    def peak_s(self, start_s: float, end_s: float) -> float:
        """The moment of the highest probability in a stretch."""
        first, last = np.searchsorted(self.time_s, [start_s, end_s])
        if first == last:
            return self.nearest(start_s)
        return float(self.time_s[first + self.probability[first:last].argmax()])


@dataclass(frozen=True, eq=False)
class Topic:
    """One answer that a patient was given.

    Attributes:
        subject: Builds what is explained, at a moment of the timeline if there is one, else at None.
        about: Says whose answer it is, when the file held several patients.
    """

    key: str
    title: str
    subject: Callable[[Any], Explainable]
    timeline: Timeline | None = None
    about: str = ""


@dataclass(frozen=True)
class Reasons:
    """A result's sentences, and its largest SHAP contributions by label and value."""

    title: str
    sentences: tuple[str, ...]
    top: tuple[tuple[str, float], ...]
    scale: str
    background_note: str


def topics(slot: str, result: Any) -> tuple[Topic, ...]:
    """The answers in one of a patient's slots, the main one first; none for a plain measurement."""
    return _TOPICS[slot](result) if slot in _TOPICS else ()


def main_reasons(patient: Patient) -> dict[str, Reasons]:
    """By slot, the reasons for the main answer, at the telling moment of a recording. SHAP only."""
    return {
        slot: _reasons(topic)
        for slot, result in patient.results().items()
        for topic in topics(slot, result)[:1]
    }


def _reasons(topic: Topic) -> Reasons:
    at_s = topic.timeline.telling_s if topic.timeline else None
    title = topic.title if at_s is None else f"{topic.title}, at {at_s:.1f} s"
    try:
        comparison = Comparison.of(topic.subject(at_s))
        attributions = of_result(comparison)
    except FogError as error:
        return Reasons(title, (error.cause,), (), PROBABILITY, "")
    features, row, values = attributions.features, attributions.rows[0], attributions.values[0]
    top = tuple(
        (f"{features[j].label}: {quantity(features[j], row[j])}", float(values[j]))
        for j in attributions.ranking[:_MOST_REASONS]
    )
    subject = comparison.subject
    return Reasons(title, sentences(comparison, attributions), top, subject.scale, subject.background_note)


def _spans(episodes: Iterable[Episode]) -> tuple[tuple[float, float], ...]:
    return tuple((episode.start_s, episode.end_s) for episode in episodes)


def _gait(review: GaitReview) -> tuple[Topic, ...]:
    from fogcore.imu.detector.explanation import explainable_of

    found = review.detection
    timeline = Timeline(
        found.time_s, found.p_fog, "freezing", _spans(review.episodes), review.telling_moment_s()
    )
    return (Topic("gait", "Gait timeline", lambda at_s: explainable_of(review, at_s), timeline),)


def _warning(replay: Replay) -> tuple[Topic, ...]:
    from fogcore.imu.personal.explanation import explain_replay
    from fogcore.imu.personal.labels import PRE_FOG

    pre_fog = replay.probabilities[:, PRE_FOG]
    timeline = Timeline(replay.time_s, pre_fog, "pre-FOG", _spans(replay.freezes), replay.telling_moment_s())
    return (Topic("warning", "Early warning", lambda at_s: explain_replay(replay, at_s), timeline),)


def _multimodal(review: MultimodalReview) -> tuple[Topic, ...]:
    from fogcore.multimodal.explanation import explainable, window_at

    if review.detection is None:
        return ()
    time_s, p_fog = review.windows.time_s, review.detection.p_fog[review.chosen]
    timeline = Timeline(time_s, p_fog, "freezing", _spans(review.episodes), float(time_s[window_at(review)]))
    return (Topic("multimodal", "Multimodal", lambda at_s: explainable(review, at_s), timeline),)


def _classification(classification: Classification) -> tuple[Topic, ...]:
    from fogcore.eeg.explanation import explainable

    return (Topic("classification", "Classification", lambda _: explainable(classification)),)


def _severity(review: SeverityReview) -> tuple[Topic, ...]:
    from fogcore.severity.explanation import explainable

    about = f"Patient {review.current.id} of the table." if review.n_in_table > 1 else ""

    def topic(output: str, title: str) -> Topic:
        return Topic(f"severity-{output}", title, lambda _: explainable(review, output), about=about)

    return (
        topic("nfogq", "Severity"),
        topic("p_fog", "Severity: freezer or not"),
        topic("if_freezer", "Severity: score if a freezer"),
    )


_TOPICS: dict[str, Callable[[Any], tuple[Topic, ...]]] = {
    "gait": _gait,
    "severity": _severity,
    "classification": _classification,
    "warning": _warning,
    "multimodal": _multimodal,
}
