"""Who the current patient is and whether their review is saved, on every page."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.shared import state
from pages.shared.widgets import plain


def draw() -> DeltaGenerator:
    """Draw the patient's box, and return the place of its status, which the page may yet change."""
    status = st.sidebar.empty()
    show_status(status)
    return status


def show_status(place: DeltaGenerator) -> None:
    """The patient's code, and a mark if there is unsaved work."""
    patient = state.patient()
    name = patient.code or ("Unnamed patient" if patient.results() else "No patient yet")
    text = f":material/person: **{plain(name)}**"
    if state.unsaved() and not state.demo_mode():
        text += " :orange-badge[Not saved]"
    elif state.visit_id() is not None:
        text += " :green-badge[Saved]"
    place.markdown(text)
