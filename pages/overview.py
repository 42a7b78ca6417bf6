"""The current patient on one page: the answer, the visit in pictures, and its trials to correct."""

from __future__ import annotations

from typing import TYPE_CHECKING

import streamlit as st

from pages.parts import (
    letter_state,
    overview_answer,
    overview_cards,
    overview_pictures,
    visit_intake,
    visit_table,
)
from pages.shared import drop, frame, sidebar, state, tour, widgets

if TYPE_CHECKING:
    from fogcore.record.letter import Letter


def _toolbar(written: tuple[Letter, list[str]] | None) -> None:
    if written:
        letter_state.download(*written, "Letter as PDF", ".pdf", primary=True)
        letter_state.copy(*written)
        st.page_link(frame.script("letter"), label="Add a comment", icon=":material/edit_note:")
        st.page_link(frame.script("explanations"), label="Why?", icon=":material/lightbulb:")
        st.space("stretch")
    patient = state.patient()
    if not patient.code and (code := sidebar.code_in_names(patient)):
        st.button(
            f"This is patient {widgets.plain(code)}",
            icon=":material/badge:",
            help="As the files are named. The letter then has the code, and the change since last time.",
            on_click=setattr,
            args=(patient, "code", code),
        )
    if patient.demonstration or not (state.unsaved() or patient.code):
        st.markdown("Demonstration patient:", width="content")
        for label, freezer in (("Freezer", True), ("Non-freezer", False)):
            if st.button(label, icon=":material/science:"):
                widgets.open_demonstration(freezer)
                st.rerun()


def _zone(first: bool) -> None:
    drop.zone(
        "visit",
        "Drop the visit's folder here" if first else "Add files",
        "Sensors, videos, ELAN annotations, an EEG and gait-lab tables, as a folder, a zip or files in any "
        "mix. Videos stay on this computer, unless they are inside a zip."
        if first
        else "Drop them anywhere on this page. Videos stay on this computer.",
        large=first,
        anywhere=True,
    )


def _draw() -> None:
    patient = state.patient()
    toolbar = st.container(horizontal=True, vertical_alignment="center", key="toolbar", gap="xsmall")
    if not patient.measured:
        _zone(first=True)
    with st.container(key="arrivals", gap="xsmall"):
        visit_intake.take_waiting()
        visit_intake.forget_latest()
        visit_intake.ask()
    written = letter_state.current() if patient.measured else None
    letter = written[0] if written else None
    with toolbar:
        _toolbar(written)
    # One container, always there, so that the table keeps its place and whatever is being typed in it.
    with st.container(key="glance", gap="xsmall"):
        if letter:
            overview_answer.draw(letter)
            overview_pictures.draw(letter)
    visit_table.draw()
    if patient.measured:
        _zone(first=False)
    if patient.notes:
        st.markdown(f"**Your comment:** {widgets.plain(patient.notes)}")
    overview_cards.draw(letter)


frame.page("Overview", "Whether, when and how badly this patient freezes, and how far to trust each answer.")
if (step := tour.step()) and step.does == "folder":
    tour.draw_folder()
else:
    _draw()
