"""Warnings and their chance baselines in a clinician's words."""

from fogcore.core.cards import Score
from fogcore.core.wording import counted, figure
from fogcore.imu.personal.alerts import Alert, Experience
from fogcore.imu.personal.labels import labelled_freezes
from fogcore.imu.recording import SITE_NAMES, UNLABELLED, Recording

Digest = tuple[str, str, dict[str, str]]
"""An answer, its uncertainty, and further facts by label."""

QUESTION = "Can freezes be warned of?"
SIMULATED = "This only shows how {} works: simulated warning signs are far clearer than real ones."

OUTCOME_NAMES = {"in_time": "In time", "late": "Late", "false": "False warning", "unknown": "Not judged"}


def warning_event(alert: Alert) -> str:
    """One warning and what came of it."""
    sequel = {
        "in_time": f": {alert.lead_s or 0:.1f} s before a freeze",
        "late": ": the freeze had already begun",
        "false": ": no freeze followed",
        "unknown": "",
    }
    return f"Warning at {alert.time_s:.1f} s{sequel[alert.outcome]}"


def headline(felt: Experience) -> str:
    """The answer in a few words."""
    if not felt.n_freezes:
        return f"No freezes to warn of; {counted(felt.n_false, 'false warning')}"
    return f"{felt.n_warned} of {counted(felt.n_freezes, 'freeze')} warned in time"


def against_chance(felt: Experience) -> str:
    """Whether the warnings did better than the same number at random times."""
    share = felt.share_warned
    if not felt.n_freezes:
        return "With no labelled freeze, only false warnings can be counted."
    verdict = (
        "better"
        if felt.beats_chance
        else "not clearly better"
        if share.exceeds_baseline(share.value)
        else "no better"
    )
    return (
        f"That is {share.value:.0%} (95% interval {share.low:.0%} to {share.high:.0%}). The same warnings at "
        f"random times would catch {share.baseline:.0%}, so this is {verdict} than chance."
    )


def beside_chance(score: Score, form: str) -> str:
    """A score and what chance gives, each put into ``form``."""
    return f"{figure(score.value, form)} (chance: {figure(score.baseline, form)})"


def judged(felt: Experience) -> Digest:
    """Warnings that were scored against labelled freezes."""
    facts = {}
    if felt.n_warned:
        facts["Median lead time"] = beside_chance(felt.median_lead_s, "{:.1f} s")
    facts["False warnings per hour"] = beside_chance(felt.false_per_hour, "{:.0f}")
    return headline(felt), against_chance(felt), facts


def unjudged(n_warnings: int, duration_s: float) -> Digest:
    """Warnings in a recording that has no labels."""
    return (
        f"{counted(n_warnings, 'warning')} in {duration_s / 60:.1f} min",
        "The recording has no labelled freezes to judge these warnings by.",
        {"Warnings per hour": f"{n_warnings / duration_s * 3600:.0f}"},
    )


def recording_line(recording: Recording) -> str:
    """What a recording offers a personal model, and how it was read."""
    labels = (
        "no labels"
        if recording.labels is None
        else counted(len(labelled_freezes(recording)), "labelled freeze")
    )
    sensors = SITE_NAMES[recording.site] + (", with gyroscope" if recording.gyr_dps is not None else "")
    usable = (
        recording.valid if recording.labels is None else recording.valid & (recording.labels != UNLABELLED)
    )
    minutes = usable.sum() / recording.rate_hz / 60
    read_as = filter(None, (recording.reading.format, f"{recording.rate_hz:.4g} Hz", recording.reading.units))
    return f"{labels} in {minutes:.1f} min; {sensors}; {', '.join(read_as)}"
