"""Warnings and their chance baselines in a clinician's words."""

from collections.abc import Sequence

from fogcore.core.cards import Score
from fogcore.core.wording import counted, figure, in_a_row, listed
from fogcore.imu.causal.classifier import CausalClassifier
from fogcore.imu.causal.network import FROZEN, ONSET
from fogcore.imu.causal.validation import CausalScores
from fogcore.imu.personal.alerts import Alert, Experience
from fogcore.imu.personal.labels import SOON_S, labelled_freezes
from fogcore.imu.recording import SITE_NAMES, UNLABELLED, Recording

Digest = tuple[str, str, dict[str, str]]
"""An answer, its uncertainty, and further facts by label."""

QUESTION = "Can freezes be warned of?"
SIMULATED = "This only shows how {} works: simulated warning signs are far clearer than real ones."
RISK = "a freeze now or very soon"
NO_TEST = "The model learnt from this very signal, so that says nothing of how well it warns."
# Over hundreds of freezes, a gain on chance can be certain and still too small for a patient to notice.
_CLEAR_GAIN = 0.02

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


def _verdict(felt: Experience) -> str:
    if felt.beats_chance:
        return "better"
    return (
        "not clearly better" if felt.share_warned.exceeds_baseline(felt.share_warned.value) else "no better"
    )


def against_chance(felt: Experience) -> str:
    """Whether the warnings did better than the same number at random times."""
    share = felt.share_warned
    if not felt.n_freezes:
        return "With no labelled freeze, only false warnings can be counted."
    return (
        f"That is {share.value:.0%} (95% interval {share.low:.0%} to {share.high:.0%}). The same warnings at "
        f"random times would catch {share.baseline:.0%}, so this is {_verdict(felt)} than chance."
    )


def own_outlook(felt: Experience) -> str:
    """Whether a personal model's validation showed that it warns before onset."""
    better = _verdict(felt)
    return f"In this patient's training recordings, warning before a freeze begins was {better} than chance."


def shared_outlook(site: str, tested: Sequence[CausalScores], false_per_hour: float) -> str:
    """In which tasks the bundled model did not warn before onset, at a site and an allowance."""
    shares = {each.task: each.option(false_per_hour).share_warned for each in tested}
    at_chance = [
        task for task, share in shares.items() if not share.exceeds_baseline(share.low - _CLEAR_GAIN)
    ]
    opening = f"In testing with the sensor on the {SITE_NAMES[site]}, warning before a freeze begins was"
    if not shares:
        return f"{opening} not tested."
    if not at_chance:
        return f"{opening} better than chance in every task."
    if not (better := [task for task in shares if task not in at_chance]):
        return f"{opening} not clearly better than chance in any task."
    weak = " or ".join(at_chance)
    return f"{opening} not clearly better than chance in {weak}. It was better in {in_a_row(better)}."


def start_saw(names: Sequence[str]) -> str:
    """That an adapted model's scores are no test, since the bundled model learnt from these recordings."""
    return (
        f"The bundled model that this one starts from was trained on {listed(names, 3)}, so its scores for "
        "this patient are not a test: it will do worse on a new patient."
    )


def joins(unjudged_s: float) -> list[str]:
    """A note, if some decisions read two stretches of training at once."""
    note = f"Where stretches of training join, {unjudged_s:g} s are not judged: no copy was kept from both."
    return [note] * bool(unjudged_s)


def adaptation(classifier: CausalClassifier) -> str:
    """What adapting changed."""
    own = classifier.own
    parts = {FROZEN: "finding freezes", ONSET: "foretelling freezes"}
    helped = [part for column, part in parts.items() if own is not None and own[:, column].any()]
    kept = [part for part in parts.values() if part not in helped]
    if not helped:
        return "Adapting to this patient did not help, so the bundled model's probabilities are kept."
    rest = f" For {kept[0]} it did not, and the bundled model is used as it is." if kept else ""
    return f"Adapting to this patient helped in {in_a_row(helped)}.{rest}"


def beside_chance(score: Score, form: str) -> str:
    """A score and what chance gives, each put into ``form``."""
    return f"{figure(score.value, form)} (chance: {figure(score.baseline, form)})"


def judged(felt: Experience, no_test: bool = False) -> Digest:
    """Warnings scored against labelled freezes, which with ``no_test`` the model had learnt from."""
    facts = {}
    if felt.n_warned:
        facts["Median lead time"] = beside_chance(felt.median_lead_s, "{:.1f} s")
    if felt.n_freezes and felt.share_cued and felt.share_called and felt.median_delay_s:
        facts[f"Cued by {SOON_S:g} s after onset"] = beside_chance(felt.share_cued, "{:.0%}")
        delay = figure(felt.median_delay_s.value, ", a median of {:.1f} s after onset", "")
        facts["Recognised while under way"] = f"{felt.share_called.value:.0%}{delay}"
    facts["False warnings per hour"] = beside_chance(felt.false_per_hour, "{:.0f}")
    return headline(felt), NO_TEST if no_test else against_chance(felt), facts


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
