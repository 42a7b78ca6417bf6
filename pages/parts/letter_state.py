"""The current patient's letter, and the ways to take it away."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import streamlit as st

from pages import components
from pages.parts import visit_intake
from pages.shared import state, widgets

if TYPE_CHECKING:
    from fogcore.record.letter import Letter
    from fogcore.record.visits import Visit

_PAPER = "paper"
_LETTER_SIZE = ("en-US", "en-CA", "fr-CA", "es-US", "es-MX")


def history() -> tuple[list[Visit], list[str]]:
    """The patient's visits, and a caution if they could not be looked up."""
    patient = state.patient()
    if not patient.demonstration:
        from fogcore.casebook import Casebook

        return Casebook().history(patient.code)

    def simulated() -> list[Visit]:
        with st.spinner("Analysing the simulated earlier visits"):
            from fogcore.record.demonstration import demonstration_visits

            return demonstration_visits(patient)

    return state.remember("demonstration-visits", (patient.results(), patient.trials), simulated), []


def current() -> tuple[Letter, list[str]]:
    """The letter, which is the same object until something in it changes, and its cautions."""
    from fogcore.record.letter import letter_of

    patient, (visits, unread) = state.patient(), history()
    letter = state.remember("letter", (replace(patient), visits), lambda: letter_of(patient, visits))
    return letter, [*visit_intake.cautions(), *unread]


def paper() -> str:
    """The size last chosen, or else the one that is usual where the browser is."""
    american = st.context.locale in _LETTER_SIZE and (st.context.timezone or "").startswith("America/")
    return str(st.session_state.get(_PAPER) or ("Letter" if american else "A4"))


def choose_paper() -> None:
    """The choice of size, which outlasts the patient."""
    sizes = ("A4", "Letter")
    st.session_state[_PAPER] = st.segmented_control(
        "Paper", sizes, default=paper(), required=True, key="paper-choice"
    )


def download(letter: Letter, cautions: list[str], label: str, suffix: str, primary: bool = False) -> None:
    """A button that saves the letter with all that it rests on."""
    # The patient is read at the press, by when a comment that was still being typed has arrived.
    patient, size = state.patient(), paper()

    def report() -> bytes:
        from fogcore.report import report_bytes

        return report_bytes(patient, suffix, cautions, visits=letter.earlier, paper=size)

    mime = "application/pdf" if suffix == ".pdf" else "text/html"
    name = f"fog-report-{letter.patient.visit_date}{suffix}"
    with widgets.stamping(letter.patient.demonstration):
        widgets.download(label, report, name, mime, type="primary" if primary else "secondary")


def copy(letter: Letter, cautions: list[str]) -> None:
    """A button that copies the summary as text."""
    with st.container(width=150):
        data = {"label": "Copy the summary", "text": letter.text(cautions)}
        components.mount("copy/button.js", "copy-summary", data, isolated=False)
