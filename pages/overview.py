"""The current patient on one page: the answer, the visit in pictures, and its trials to correct."""

import streamlit as st

from pages.parts import (
    letter_state,
    overview_answer,
    overview_cards,
    overview_pictures,
    visit_intake,
    visit_table,
)
from pages.shared import drop, frame, state, tour, widgets


def _toolbar() -> None:
    patient = state.patient()
    with st.container(horizontal=True, vertical_alignment="center", key="toolbar", gap="xsmall"):
        if patient.measured:
            letter, cautions = letter_state.current()
            letter_state.download(letter, cautions, "Letter as PDF", ".pdf", primary=True)
            letter_state.copy(letter, cautions)
            st.page_link(frame.script("letter"), label="Add a comment", icon=":material/edit_note:")
            st.page_link(frame.script("explanations"), label="Why?", icon=":material/lightbulb:")
            st.space("stretch")
        if patient.demonstration or not state.unsaved():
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
    _toolbar()
    if not patient.measured:
        _zone(first=True)
    with st.container(key="arrivals", gap="xsmall"):
        visit_intake.take_waiting()
        visit_intake.forget_latest()
        visit_intake.ask()
    letter = letter_state.current()[0] if patient.measured else None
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
    overview_cards.draw(letter.findings if letter else {})


frame.page("Overview", "Whether, when and how badly this patient freezes, and how far to trust each answer.")
if (step := tour.step()) and step.does == "folder":
    tour.draw_folder()
else:
    _draw()
