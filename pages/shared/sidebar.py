"""Who the current patient is, saving their review, and moving on to the next, on every page."""

import datetime
from collections.abc import Callable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fogcore.record.patient import MEDICATION_STATES
from pages.shared import state, widgets


def draw() -> DeltaGenerator:
    """Draw the patient's box, and return the place of its status, which the page may yet change."""
    status = st.sidebar.empty()
    show_status(status)
    if not state.demo_mode():
        with st.sidebar.container(horizontal=True, gap="xsmall"):
            save = st.button("Save", width="stretch", key="save-review")
            new = st.button("New patient", width="stretch", key="new-patient")
        if save:
            _save_dialog()
        if new:
            leave_patient(state.change_patient)
    return status


def show_status(place: DeltaGenerator) -> None:
    """The patient's code and visit, and a mark if there is unsaved work."""
    patient = state.patient()
    name = patient.code or ("Unnamed patient" if patient.results() else "No patient yet")
    text = f":material/person: **{widgets.plain(name)}**"
    if state.unsaved() and not state.demo_mode():
        text += " :orange-badge[Not saved]"
    elif state.visit_id() is not None:
        text += " :green-badge[Saved]"
    if patient.code and not patient.demonstration:
        text += f"  \n{patient.visit_date}, medication {patient.medication}"
    place.markdown(text)


def leave_patient(then: Callable[[], None]) -> None:
    """Run ``then``, which replaces the current patient; ask first if that would lose work."""
    if state.unsaved():
        _discard_dialog(then)
    else:
        then()
        st.rerun()


@st.dialog("This review is not saved")
def _discard_dialog(then: Callable[[], None]) -> None:
    st.markdown("Its files, results and corrections will be lost.")
    with st.container(horizontal=True):
        if st.button("Go back", type="primary"):
            st.rerun()
        if st.button("Discard it"):
            with widgets.guarded():
                then()
                st.rerun()


@st.dialog("Save this review")
def _save_dialog() -> None:
    patient = state.patient()
    with st.form("visit", border=False):
        code = st.text_input(
            "Patient code", patient.code, max_chars=80, placeholder="A study or record code, not a name"
        )
        left, right = st.columns(2)
        date = left.date_input(
            "Visit date", patient.visit_date, datetime.date(1990, 1, 1), format="YYYY-MM-DD"
        )
        medication = right.radio(
            "Medication", MEDICATION_STATES, MEDICATION_STATES.index(patient.medication), horizontal=True
        )
        notes = st.text_area("Notes", patient.notes, max_chars=10_000)
        if state.visit_id() is not None:
            st.info(
                "The same code, date and medication update the saved visit. Others save a **copy of these "
                "results**. For a new visit, press **New patient** first and add its own files."
            )
        with st.container(horizontal=True):
            save = st.form_submit_button("Save to the casebook", type="primary")
            name_only = st.form_submit_button("Use for the report only")
    if not (save or name_only):
        return
    patient.code, patient.visit_date, patient.medication, patient.notes = (
        code.strip(),
        date,
        medication,
        notes,
    )
    with widgets.guarded():
        if save:
            from fogcore.casebook import Casebook

            with st.spinner("Saving"):
                state.mark_saved(Casebook().save(patient, replaces=state.visit_id()))
        st.rerun()
