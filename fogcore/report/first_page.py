"""What the letter, which is a report's first page, says: plain text that the HTML and the PDF both print."""

import datetime
from collections.abc import Sequence
from typing import Any

from fogcore import __version__
from fogcore.core.cards import NOT_A_DEVICE, ModelCard
from fogcore.core.wording import counted, duration_text, percent_text
from fogcore.errors import FogError
from fogcore.imu.rating.marks import ALL_TIME, Rating, episodes
from fogcore.imu.result import GaitReview
from fogcore.plots.gait import clock_text
from fogcore.plots.glance import states_svg, trend_svg
from fogcore.record.comparison import CHANCE_NOTE
from fogcore.record.figures import state_text
from fogcore.record.letter import SIMULATED, Letter
from fogcore.record.patient import KINDS
from fogcore.record.strips import Strip
from fogcore.record.trial import Trial
from fogcore.signal.episodes import Episode, without

MOST_CAUTIONS, MOST_EPISODES = 3, 60
_COMMENT_CHARACTERS, _COMMENT_LINES = 700, 8
_REVIEW_MEANS = "A review judges every episode that the detector flagged; the rest may be unwatched."


def first_page(letter: Letter, cautions: Sequence[str]) -> dict[str, Any]:
    """Every word and figure of it, in JSON's types."""
    patient, answer, states = letter.patient, letter.answer, letter.off_against_on
    if not patient.measured:
        raise FogError("There is no result to report.", "Give a sensor recording, an EEG or a gait table.")
    doubts = list(dict.fromkeys((*cautions, *letter.warnings())))
    # A doubt that the files are this patient's is never left for a later page.
    shown = doubts[: max(MOST_CAUTIONS, min(len(cautions), 2 * MOST_CAUTIONS))]
    comment = "\n".join(patient.notes[:_COMMENT_CHARACTERS].split("\n")[:_COMMENT_LINES])
    trials, gait = patient.trials, letter.findings.get("gait")
    most = letter.summary.most_frozen
    aided = any(t.basis == "reviewed" and t.review.gait and not t.review.standing.blind for t in trials)
    return {
        "patient": patient.code or "Unnamed patient",
        "visit": f"Visit {patient.visit_date}, medication {patient.states}",
        "written": f"Written {datetime.date.today()} by fogcore {__version__}",
        "disclaimer": NOT_A_DEVICE,
        "simulated": SIMULATED * patient.demonstration,
        "stamped": answer.demonstration,
        "sentences": letter.sentences(),
        "disagreement": answer.disagreement,
        "predictions": [
            {"text": f"{each.text()} {_standing(each.card)}".strip(), "stamped": each.demonstration}
            for each in answer.predictions
        ],
        "cautions": shown,
        "more_cautions": doubts[len(shown) :],
        "strips": [_row(each) for each in letter.strips],
        "timeline": f"Timeline of {most.name}" if trials[1:] and most else "Timeline",
        "timeline_note": _timeline_note(most),
        "episodes": list(filter(None, map(_episodes, trials))),
        "states": letter.states_text(),
        "since": letter.since_lines() if letter.earlier else [],
        "chance": CHANCE_NOTE * bool(states or letter.since),
        "others": [
            {
                "topic": KINDS[slot].title,
                "answer": finding.answer,
                "text": f"{finding.uncertainty} {_standing(finding.card)}".strip(),
                "stamped": finding.stamped and not patient.demonstration,
            }
            for slot, finding in letter.findings.items()
            if slot != "gait"
        ],
        "reviewed": " ".join(letter.review_lines()),
        "review_means": " ".join(
            filter(None, (_REVIEW_MEANS * aided, _standing(gait.card, "The detector is") if gait else ""))
        ),
        "comment": comment + "… (whole overleaf)" * (comment != patient.notes),
        "notes": patient.notes * (comment != patient.notes),
    }


def timeline_review(letter: Letter) -> tuple[GaitReview, Episode] | None:
    """The recording with most freezing, with the freezes that count as its episodes, and what to draw."""
    trial = letter.summary.most_frozen
    if trial is None or (gait := trial.review.gait) is None or not trial.counted:
        return None
    if not trial.as_recorded:
        standing = Rating("", trial.freezes, without([ALL_TIME], episodes(trial.freezes)))
        gait = trial.review.with_ratings([standing]).gait or gait
    if trial.review.task_time is None:
        return gait, Episode(0.0, gait.recording.duration_s)
    return gait, Episode(trial.counted[0].start_s, trial.counted[-1].end_s)


def _timeline_note(trial: Trial | None) -> str:
    if trial is None or trial.review.gait is None or trial.as_recorded:
        return ""
    note, found = "Only the freezes that count are shaded.", trial.review.gait.detection
    if trial.review.task_time is None and trial.counted != trial.review.to_rate:
        rated, whole = duration_text(trial.figures.task_s), duration_text(found.analysed_s)
        alone = percent_text(found.percent_time_frozen)
        note += f" The labels cover {rated}. Of all {whole}, the detector alone called {alone} frozen."
    return note


def _episodes(trial: Trial) -> dict[str, Any] | None:
    freezes = trial.freezes
    longest = sorted(freezes, key=lambda freeze: -freeze.episode.duration_s)[:MOST_EPISODES]
    cut = f" (the {len(longest)} longest of {len(freezes)})" * (len(longest) < len(freezes))
    lines = [
        f"{clock_text(freeze.episode.start_s)} for {freeze.episode.duration_s:.1f} s"
        + f", {freeze.manifestation}" * bool(freeze.manifestation)
        + f", trigger: {freeze.trigger}" * bool(freeze.trigger)
        for freeze in sorted(longest)
    ]
    wide = any(freeze.manifestation or freeze.trigger for freeze in longest)
    return {"title": f"Episodes in {trial.name}{cut}", "listed": lines, "wide": wide} if lines else None


def compared_svgs(letter: Letter) -> dict[str, str]:
    """The pictures of OFF against ON and of the trend, as far as there are any."""
    figures = {"states": states_svg(letter.off_against_on)} if letter.off_against_on else {}
    return figures | ({"trend": trend_svg(letter.trend)} if letter.trend else {})


def _standing(card: ModelCard | None, subject: str = "It comes from") -> str:
    if card is None or card.demonstration:
        return ""
    return f"{subject} a {card.standing} model. {card.standing_reason}"


def _row(strip: Strip) -> dict[str, Any]:
    pool, rated, lone = strip.pool, bool(strip.counted), strip.trials[0] if len(strip.trials) == 1 else None
    minutes = lone and lone.minutes_since_dose
    model_s = lone.model_frozen_s if lone and rated and pool.seen else None
    alone = "" if model_s is None else f"detector alone {percent_text(100 * model_s / pool.task_s)}"
    return {
        "task": strip.task,
        "name": strip.name,
        "state": state_text(pool.medication).removeprefix("State "),
        "dose": "" if minutes is None else f"{minutes:g} min after dose",
        "percent": percent_text(pool.percent) if rated else "",
        "amount": f"{counted(pool.n_episodes, 'freeze')} in {duration_text(pool.task_s)}" * rated,
        "basis": pool.basis_text.capitalize(),
        "range": (pool.range_text or alone) if rated else "",
        **{what: getattr(strip, what) for what in ("counted", "seen", "called")},
    }
