"""Who the current patient is, saving their review, and moving on to the next, on every page."""

import datetime
from collections.abc import Callable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fogcore.errors import FogError
from fogcore.record.names import MEDICATION_STATES, hints_of
from fogcore.record.patient import Patient
from pages.shared import state, widgets


def draw() -> DeltaGenerator:
    """Draw the patient's box, and return the place of its status, which the page may yet change."""
    status = st.sidebar.empty()
    show_status(status)
    if not state.demo_mode():
        patient = state.patient()
        with st.sidebar.container(horizontal=True, gap="xsmall", key="patient-buttons"):
            save = st.button("Save", width="stretch", key="save-review")
            follow_up = (
                patient.code
                and not patient.demonstration
                and st.button("New visit", width="stretch", key="new-visit")
            )
            new = st.button("New patient", width="stretch", key="new-patient")
        if save:
            _save_dialog()
        if follow_up:
            leave_patient(lambda: state.change_patient(patient.next_visit()))
        if new:
            leave_patient(state.change_patient)
    return status


def show_status(place: DeltaGenerator) -> None:
    """The patient's code and visit, and a mark if there is unsaved work."""
    patient = state.patient()
    name = patient.code or ("Unnamed patient" if patient.measured else "No patient yet")
    text = f":material/person: **{widgets.plain(name)}**"
    if state.unsaved() and not state.demo_mode():
        text += " :orange-badge[Not saved]"
    elif state.visit_id() is not None:
        text += " :green-badge[Saved]"
    if patient.code and not patient.demonstration:
        text += f"  \n{patient.visit_date}" + f", {patient.states}" * (patient.states != "unknown")
    place.markdown(text)


def leave_patient(then: Callable[[], None]) -> None:
    """Run ``then``, which replaces the current patient; ask first if that would lose work."""
    if state.unsaved():
        confirm("Its files, results and corrections will be lost.", "Discard it", then)
    else:
        then()
        st.rerun()


@st.dialog("This work is not saved")
def confirm(text: str, button: str, then: Callable[[], None]) -> None:
    """Say what would be lost, and run ``then`` if the user presses ``button``."""
    st.markdown(text)
    with st.container(horizontal=True):
        if st.button("Go back", type="primary"):
            st.rerun()
        if st.button(button):
            with widgets.guarded():
                then()
                st.rerun()


def code_in_names(patient: Patient) -> str:
    """The patient code in the names of the trials' files, if they agree on one."""
    codes = {hints_of(name).code for trial in patient.trials for name in trial.files} - {""}
    return codes.pop() if len(codes) == 1 else ""


def _medication(patient: Patient, place: DeltaGenerator) -> str | None:
    """The state of a lone trial, or of all but the trials. Several trials have theirs in the table."""
    several = len(patient.trials) > 1
    if several and set(patient.results()) <= {"gait"}:
        place.caption(f"{len(patient.trials)} trials, medication {patient.states}, as in the visit's table.")
        return None
    now = patient.trials[0].medication if len(patient.trials) == 1 else patient.medication
    label = "Medication, apart from the trials" if several else "Medication"
    return place.radio(label, MEDICATION_STATES, MEDICATION_STATES.index(now), horizontal=True)


@st.dialog("Save this visit")
def _save_dialog() -> None:
    from fogcore.casebook import Casebook

    patient = state.patient()
    with st.form("visit", border=False):
        code = st.text_input(
            "Patient code",
            patient.code or code_in_names(patient),
            max_chars=80,
            placeholder="A study or record code, not a name",
        )
        left, right = st.columns([2, 3])
        date = left.date_input(
            "Visit date", patient.visit_date, datetime.date(1990, 1, 1), format="YYYY-MM-DD"
        )
        medication = _medication(patient, right)
        notes = st.text_area("Notes", patient.notes, max_chars=10_000)
        redated = True
        if state.visit_id() is not None:
            st.info(
                "This updates the saved visit. Another code, date or medication saves a **copy of these "
                "results**. For a follow-up, press **New visit** and add its own files."
            )
            redated = st.checkbox("If I change the date: all these results were measured on it")
        with st.container(horizontal=True):
            save = st.form_submit_button("Save to the casebook", type="primary")
            name_only = st.form_submit_button("Use for the letter only")
    if not (save or name_only):
        return
    with widgets.guarded():
        if date != patient.visit_date and not redated:
            raise FogError(
                f"These results were saved as measured on {patient.visit_date}.",
                "For a follow-up, press New visit. To correct the date, tick the box.",
            )
        patient.code = Casebook().spelling(code) if save else code.strip()
        patient.visit_date, patient.notes = date, notes
        if medication and len(patient.trials) == 1:
            patient.change_trial(patient.trials[0].name, medication=medication)
        patient.medication = medication or patient.medication
        if save:
            with st.spinner("Saving"):
                state.mark_saved(Casebook().save(patient, replaces=state.visit_id()))
        st.rerun()
