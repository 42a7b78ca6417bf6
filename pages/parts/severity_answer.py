"""The Severity page's answer: the reported total, else a known freezer's range, else the estimate."""

from __future__ import annotations

from collections.abc import Sequence

import plotly.graph_objects as go
import streamlit as st

from fogcore.plots import severity as plots
from fogcore.record.seen import Seen
from fogcore.severity.freezers import freezer_scores
from fogcore.severity.gait_table import STATE_PHRASES
from fogcore.severity.questionnaire import Questionnaire
from fogcore.severity.result import SeverityReview
from pages.shared import widgets


def draw(known: Seen, review: SeverityReview | None) -> None:
    """Draw the best that is known. ``review`` is the estimate as it stands, if there are gait measures."""
    if known.report:
        _reported(known, known.report, review)
    elif review is None:
        scores = freezer_scores()
        _headline("Likely range", scores.shown_interval, plots.range_scale(scores.interval))
        _lines([f"{known.text()} The questionnaire would give their own total.", scores.uncertainty])
        widgets.model_summary(scores.card)
    else:
        _estimated(known, review)
        widgets.model_summary(review.card)
    if review is not None:
        skipped = f"Patients who could not be estimated: {len(review.skipped)}. See All patients."
        widgets.warnings([*review.finding().warnings, *[skipped] * bool(review.skipped)])


def _headline(label: str, value: str, figure: go.Figure) -> None:
    number, scale = st.columns([1, 3.5], vertical_alignment="center")
    number.metric(label, value)
    with scale:
        widgets.chart(figure, "severity-scale", config={"displayModeBar": False})


def _lines(lines: Sequence[str]) -> None:
    st.markdown("\n".join(f"- {widgets.plain(line.strip())}" for line in lines if line))


def _reported(known: Seen, report: Questionnaire, review: SeverityReview | None) -> None:
    _headline("NFOG-Q, reported", f"{report.total:g} of 28", plots.change_scale(report.total))
    finding = report.finding()
    items = [f"{label}: {scores}." for label, scores in finding.facts.items()]
    _lines([finding.uncertainty, *items, known.text() * bool(known.freezes or known.stated)])
    if review is not None:
        st.caption("No estimate from walking is given, since the patient's own answer outranks it.")


def _estimated(known: Seen, review: SeverityReview) -> None:
    patient, uncertainty = review.current, review.finding().uncertainty
    _headline("Likely range", patient.shown_interval, plots.score_scale(patient))
    if review.freezer_scores:
        _lines([f"{known.text()} The questionnaire would give their own total.", uncertainty])
        return
    base_rate = review.model.reference.base_rate
    _lines(
        [
            f"{uncertainty} Its middle estimate, about {patient.nfogq:.0f}, is only a rough guess.",
            f"Walking alone ({STATE_PHRASES[patient.visit.medication]}) makes them "
            f"{patient.shown_probability} likely to be a freezer, where {base_rate:.0%} "
            "are. It cannot rule freezing in or out, so ask the patient.",
            f"A non-freezer scores 0, and most freezers {freezer_scores().shown_interval}.",
        ]
    )
