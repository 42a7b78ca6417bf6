"""A recording replayed through an early-warning model."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fogcore.record.kinds import ResultKind, Timeline, Topic, spans

if TYPE_CHECKING:
    from fogcore.imu.personal.result import Replay


def _topics(replay: Replay) -> tuple[Topic, ...]:
    from fogcore.imu.personal.explanation import explain_replay
    from fogcore.imu.personal.labels import PRE_FOG

    pre_fog = replay.probabilities[:, PRE_FOG]
    timeline = Timeline(replay.time_s, pre_fog, "pre-FOG", spans(replay.freezes), replay.telling_moment_s())
    return (Topic("warning", "Early warning", lambda at_s: explain_replay(replay, at_s), timeline),)


WARNING = ResultKind(
    title="Early warning",
    question="Can freezes be warned of?",
    page="early_warning",
    bring="This patient's sensor recordings, with several freezes labelled or reviewed.",
    start="Learn the warning signs",
    look="Open the replay",
    topics=_topics,
)
