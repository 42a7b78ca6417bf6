"""A recording replayed through an early-warning model."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fogcore.record.kinds import ResultKind, Timeline, Topic, spans

if TYPE_CHECKING:
    from fogcore.imu.personal.result import Replay


def _topics(replay: Replay) -> tuple[Topic, ...]:
    from fogcore.imu.personal.explanation import explain_replay
    from fogcore.imu.personal.wording import RISK

    of = "pre-FOG" if replay.allowed_per_hour is None else RISK
    timeline = Timeline(replay.time_s, replay.risk, of, spans(replay.freezes), replay.telling_moment_s())
    return (Topic("warning", "Early warning", lambda at_s: explain_replay(replay, at_s), timeline),)


WARNING = ResultKind(
    title="Early warning",
    question="Can freezes be warned of?",
    page="early_warning",
    bring="A sensor recording. With several freezes labelled or reviewed, the model adapts to this patient.",
    start="Replay a recording",
    look="Open the replay",
    topics=_topics,
)
