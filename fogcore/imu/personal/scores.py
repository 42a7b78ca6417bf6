"""Early warning's figures in the one view of scores, and as tables for reading."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from fogcore.core.cards import Score
from fogcore.core.wording import counted, figure
from fogcore.imu.causal.model import CausalModel
from fogcore.imu.causal.validation import DATA_SET_LEFT_OUT, PATIENTS_HELD_OUT
from fogcore.imu.personal.alerts import Experience
from fogcore.imu.personal.design import ESTIMATORS
from fogcore.imu.personal.labels import SOON_S
from fogcore.imu.personal.studies import BothProtocols
from fogcore.imu.personal.trade_off import Option, option_rows
from fogcore.imu.personal.validation import STATE_WORDS
from fogcore.imu.personal.wording import beside_chance
from fogcore.learning.scores import BASELINE, PUBLISHED, STRICT, ScoreRow, ScoreSheet

if TYPE_CHECKING:
    import pandas as pd

    from fogcore.imu.personal.model import PersonalModel

HELD_OUT = "stretches of time held out"
PUBLISHED_IS_THE_FOREST = (
    "Strict is the adapted model, on the state at each decision's own moment. The paper has no such model, "
    "so published is its random forest."
)

# Pre-FOG leads, so that a sheet's plain "f1" is not that of walking, which is always high.
_STATES = ("pre_fog", "fog", "walking")
_FORMS = (
    dict.fromkeys(("share_warned", "share_cued", "share_called"), "{:.0%}")
    | dict.fromkeys(("median_lead_s", "median_delay_s"), "{:.1f}")
    | {"false_warnings_per_hour": "{:.0f}"}
)


def model_sheet(model: PersonalModel) -> ScoreSheet:
    """The warnings, the windows, and the windows of each optional check."""
    checks = (_window_sheet(both, title) for title, both in checks_of(model).items())
    sheets = [_warning_sheet(model.experience), _window_sheet(model.validation), *checks]
    if model.start is not None:
        unadapted = ScoreRow("f1", model.start.scores.f1["fog"], BASELINE, STATE_WORDS["fog"])
        sheets.append(ScoreSheet((unadapted, *option_rows(model.start.options))))
    return ScoreSheet.joined(sheets)


def checks_of(model: PersonalModel) -> dict[str, BothProtocols]:
    """The scores of the control, the curve and the comparison, where they were run, by title."""
    checks = {"Freezes at random": model.control} if model.control is not None else {}
    if (curve := model.curve) is not None:
        checks |= {f"{n} features": both for n, both in zip(curve.n_features, curve.scores, strict=True)}
    return checks | {ESTIMATORS[name].label: both for name, both in (model.comparison or {}).items()}


def quickness_of(felt: Experience) -> dict[str, Score]:
    """How soon after onset the freezes were cued and called, by metric, where that was measured."""
    scores = {key: getattr(felt, key) for key in ("share_cued", "share_called", "median_delay_s")}
    return {key: score for key, score in scores.items() if score is not None}


def options_of(
    model: PersonalModel | CausalModel, site: str, held_out: str = DATA_SET_LEFT_OUT
) -> dict[str, tuple[Option, ...]]:
    """What false warnings bought in a model's testing, by whom or what it was tested on."""
    if isinstance(model, CausalModel):
        return {each.task: each.options for each in model.scores_at(site, held_out)}
    return {"this patient": model.start.options} if model.start else {}


def option_table(options: Mapping[str, Sequence[Option]]) -> pd.DataFrame:
    """For reading: the false warnings allowed and met, and the shares of freezes caught beside chance."""
    import pandas as pd

    rows = [
        (
            name.capitalize(),
            f"{each.allowed_per_hour:g}",
            figure(each.false_per_hour.value, "{:.0f}"),
            *(beside_chance(share, "{:.0%}") for share in (each.share_warned, each.share_cued)),
        )
        for name, own in options.items()
        for each in own
    ]
    columns = ["Tested on", "Allowed an hour", "False an hour", "Warned before onset"]
    return pd.DataFrame(rows, columns=[*columns, f"Cued by {SOON_S:g} s after onset"])


def bundled_table(model: CausalModel, site: str) -> pd.DataFrame:
    """For reading: how well the bundled model finds and foretells freezes at a site, task by task."""
    import pandas as pd

    tests = {DATA_SET_LEFT_OUT: "At a new hospital", PATIENTS_HELD_OUT: "In new patients"}
    rows = [
        (
            f"{each.task.capitalize()} ({each.data_set}, {counted(each.n_patients, 'patient')})",
            words,
            each.scores["share_called"].text("{:.0%}"),
            figure(each.scores["median_delay_s"].value, "{:.1f} s"),
            each.scores["f1"].text(),
            each.scores["onset_auroc"].text(),
        )
        for held_out, words in tests.items()
        for each in model.scores_at(site, held_out)
    ]
    return pd.DataFrame(rows, columns=["Task", "Test", "Freezes recognised", "After", "F1", "Onset AUROC"])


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
    } | quickness_of(felt)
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
