"""A patient's results that can be explained, and the main reasons for each."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass, replace
from typing import Any

from fogcore.errors import FogError
from fogcore.explain.attribution import of_result
from fogcore.explain.comparison import Comparison
from fogcore.explain.sentences import sentences
from fogcore.explain.subject import PROBABILITY
from fogcore.record.kinds import Topic
from fogcore.record.patient import KINDS, Patient
from fogcore.record.seen import seen

_MOST_REASONS = 8


@dataclass(frozen=True)
class Reasons:
    """A result's sentences, and its largest SHAP contributions in words."""

    title: str
    sentences: tuple[str, ...]
    top: tuple[tuple[str, float], ...]
    scale: str
    background_note: str


def topics(slot: str, result: Any) -> tuple[Topic, ...]:
    """The answers in one of a patient's slots, the main one first; none for a plain measurement."""
    explained = KINDS[slot].topics
    return explained(result) if explained else ()


def main_reasons(patient: Patient, only: Container[str] = KINDS) -> dict[str, Reasons]:
    """By slot, the reasons for the main answer, at the telling moment of a recording. SHAP only.

    Of several trials, the one with most freezing is explained. An estimate that the questionnaire
    outranks is not, nor a slot that is not among ``only``.
    """
    results, titles = patient.results(), {}
    if seen(patient).report and patient.known_freezer is not False:
        results.pop("severity", None)
    if len(patient.trials) > 1 and (most := patient.summary().most_frozen):
        results["gait"] = most.review.gait
        titles["gait"] = f"{KINDS['gait'].title} of {results['gait'].recording.name}"
    return {
        slot: _reasons(replace(topic, title=titles.get(slot, topic.title)))
        for slot, result in results.items()
        if slot in only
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
    top = tuple(
        (attributions.statements[j].whole, float(attributions.values[0, j]))
        for j in attributions.noticeable[:_MOST_REASONS]
    )
    subject = comparison.subject
    return Reasons(title, sentences(comparison, attributions), top, subject.scale, subject.background_note)
