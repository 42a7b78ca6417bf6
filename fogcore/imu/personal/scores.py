"""A personal model's figures in the one view of scores."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fogcore.core.cards import Score
from fogcore.imu.personal.alerts import Experience
from fogcore.imu.personal.design import ESTIMATORS
from fogcore.imu.personal.studies import BothProtocols
from fogcore.imu.personal.validation import STATE_WORDS
from fogcore.learning.scores import PUBLISHED, STRICT, ScoreRow, ScoreSheet

if TYPE_CHECKING:
    import pandas as pd

    from fogcore.imu.personal.model import PersonalModel

HELD_OUT = "stretches of time held out"

# Pre-FOG leads, so that a sheet's plain "f1" is not that of walking, which is always high.
_STATES = ("pre_fog", "fog", "walking")
_FORMS = {"share_warned": "{:.0%}", "median_lead_s": "{:.1f}", "false_warnings_per_hour": "{:.0f}"}


def model_sheet(model: PersonalModel) -> ScoreSheet:
    """The warnings, the windows, and the windows of each optional check."""
    checks = (_window_sheet(both, title) for title, both in checks_of(model).items())
    return ScoreSheet.joined([_warning_sheet(model.experience), _window_sheet(model.validation), *checks])


def checks_of(model: PersonalModel) -> dict[str, BothProtocols]:
    """The scores of the control, the curve and the comparison, where they were run, by title."""
    checks = {"Freezes at random": model.control} if model.control is not None else {}
    if (curve := model.curve) is not None:
        checks |= {f"{n} features": both for n, both in zip(curve.n_features, curve.scores, strict=True)}
    return checks | {ESTIMATORS[name].label: both for name, both in (model.comparison or {}).items()}


def warning_table(felt: Experience) -> pd.DataFrame:
    """For reading: the share warned, the lead time and the false warnings, each beside chance."""
    return _warning_sheet(felt).side_by_side(_FORMS)


def window_table(both: BothProtocols) -> pd.DataFrame:
    """For reading: accuracy and each F1 under strict, under published, and for the baseline."""
    rows = tuple(row for row in _window_sheet(both).rows if row.metric in ("accuracy", "f1"))
    return ScoreSheet(rows).side_by_side().drop(columns="Of")


def _warning_sheet(felt: Experience) -> ScoreSheet:
    scores = {
        "share_warned": felt.share_warned,
        "median_lead_s": felt.median_lead_s,
        "false_warnings_per_hour": felt.false_per_hour,
    }
    return ScoreSheet(tuple(ScoreRow(key, score, part="warnings") for key, score in scores.items()), HELD_OUT)


def _window_sheet(both: BothProtocols, check: str = "") -> ScoreSheet:
    rows = []
    for protocol in (STRICT, PUBLISHED):
        scores = both[protocol]
        figures = [("accuracy", scores.accuracy, check or "windows")]
        for state in _STATES:
            word = STATE_WORDS[state]
            part = f"{check}: {word}" if check else word
            figures += [
                ("f1", scores.f1[state], part),
                ("precision", Score(f"{word} precision", scores.precision(state)), part),
                ("recall", Score(f"{word} recall", scores.recall(state)), part),
            ]
        # An interval would lend the published figures a trust that their leaking test does not earn.
        rows += [
            ScoreRow(metric, score if protocol == STRICT else Score(score.name, score.value), protocol, part)
            for metric, score, part in figures
        ]
    return ScoreSheet(tuple(rows), HELD_OUT)
