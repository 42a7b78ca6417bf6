"""What a report says after its letter, as plain text that the HTML and the PDF both print."""

import importlib.metadata
import platform
from collections.abc import Sequence
from typing import Any

from fogcore import __version__
from fogcore.core.cards import ModelCard
from fogcore.core.result import Finding
from fogcore.core.wording import percent_text
from fogcore.record.letter import Letter
from fogcore.record.patient import KINDS
from fogcore.record.reasons import Reasons, main_reasons
from fogcore.record.summary import basis_text
from fogcore.record.trial import Trial
from fogcore.report.first_page import first_page

LIBRARIES = ("numpy", "scipy", "pandas", "scikit-learn", "mne", "torch", "shap")
MOST_REASONS = 5


def content_of(letter: Letter, cautions: Sequence[str]) -> dict[str, Any]:
    """Every word and figure of the report, in JSON's types."""
    patient, page = letter.patient, first_page(letter, cautions)
    every = patient.findings()
    findings = letter.findings | {
        each.slot: every[each.slot] for each in letter.answer.predictions if each.slot not in letter.findings
    }
    stamped = {slot for slot, finding in every.items() if finding.stamped or patient.demonstration}
    cards = {finding.card.identity: finding.card for finding in findings.values() if finding.card}
    cards |= {gait.card.identity: gait.card for trial in patient.trials if (gait := trial.review.gait)}
    libraries = (f"{name} {importlib.metadata.version(name)}" for name in LIBRARIES)
    return page | {
        "findings": [_finding(slot, finding, slot in stamped) for slot, finding in findings.items()],
        "trials": [_trial(trial) for trial in patient.trials],
        "reasons": [
            _reasons(reasons, slot in stamped) for slot, reasons in main_reasons(patient, findings).items()
        ],
        "models": [_model(card) for card in cards.values()],
        "files": [{"name": source.name, "sha256": source.sha256} for source in patient.sources()],
        "versions": ", ".join((f"fogcore {__version__}", f"Python {platform.python_version()}", *libraries)),
    }


def _finding(slot: str, finding: Finding, stamped: bool) -> dict[str, Any]:
    return {
        "slot": slot,
        "topic": KINDS[slot].title,
        "answer": finding.answer,
        "uncertainty": finding.uncertainty,
        "facts": [list(fact) for fact in finding.facts.items()],
        "notes": [note for note in finding.notes if note not in finding.warnings],
        "stamped": stamped,
    }


def _trial(trial: Trial) -> dict[str, Any]:
    figures, rated = trial.figures, trial.figures.percent is not None
    since = (
        f", {trial.minutes_since_dose:g} min after the dose" if trial.minutes_since_dose is not None else ""
    )
    by = f": {', '.join(trial.review.reviewers)}" if trial.review.reviewers and not trial.by_file else ""
    return {
        "name": trial.name,
        "task": figures.task_title + " (not pooled)" * (rated and bool(figures.left_out)),
        "medication": figures.medication + since,
        "task_time": f"{figures.task_s:.1f} s" if rated else "",
        "percent": "" if figures.percent is None else percent_text(figures.percent),
        "episodes": str(figures.n_episodes) if rated else "",
        "basis": basis_text(figures) + by,
    }


def _reasons(reasons: Reasons, stamped: bool) -> dict[str, Any]:
    top = reasons.top[:MOST_REASONS]
    largest = max((abs(value) for _, value in top), default=0.0) or 1.0
    factor, unit = (100, "percentage points") if reasons.scale == "probability" else (1, reasons.scale)
    return {
        "title": reasons.title,
        "sentences": " ".join(reasons.sentences),
        "bars": [
            {"label": label, "share": value / largest, "value": f"{factor * value:+.1f}"}
            for label, value in top
        ],
        "legend": f"SHAP contributions in {unit}, compared with {reasons.background_note}.",
        "stamped": stamped,
    }


def _model(card: ModelCard) -> dict[str, Any]:
    return {
        "name": f"{card.name} (model {card.identity})",
        "summary": card.summary,
        "scores": list(card.score_lines),
        "limits": list(card.limits),
    }
