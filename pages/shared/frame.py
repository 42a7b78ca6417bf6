"""The frame around every page: navigation, the current patient, and the last line of defence."""

import logging
from pathlib import Path

import streamlit as st

from fogcore.core.cards import NOT_A_DEVICE
from fogcore.errors import FogError
from pages.shared import memory, recovery, sidebar, state, tour, widgets
from pages.shared.widgets import ASSETS

ROOT = Path(__file__).parents[2]

# Each page is pages/<name>.py, served at /<name>. The addresses are promised to keep working.
SECTIONS = {
    "In the clinic": (
        ("overview", "Overview", "dashboard"),
        ("gait", "Gait timeline", "directions_walk"),
        ("letter", "Letter", "description"),
        ("visits", "Change over time", "trending_up"),
        ("casebook", "Casebook", "folder_shared"),
    ),
    "More on this patient": (
        ("severity", "Severity", "speed"),
        ("eeg", "EEG", "neurology"),
        ("classification", "Classification", "rule"),
        ("early_warning", "Early warning", "notifications_active"),
        ("multimodal", "Multimodal", "stacked_line_chart"),
        ("explanations", "Explanations", "lightbulb"),
    ),
    "Research": (
        ("eeg_training", "Train on EEG", "model_training"),
        ("montage_lab", "Montage lab", "hub"),
        ("adaptation", "Adapt the detector", "tune"),
        ("severity_training", "Train on gait tables", "table_chart"),
    ),
    "Presenting": (("tour", "Tour", "slideshow"),),
}
NOT_IN_DEMO_MODE = ("casebook", "adaptation", "eeg_training", "severity_training")
NOT_ABOUT_THE_PATIENT = ("Casebook", "Tour", *(title for _, title, _ in SECTIONS["Research"]))


def run() -> None:
    """Draw the frame and the page that was asked for."""
    st.session_state["framed"] = True
    memory.start_sweeping()
    tour.resume()
    current = _navigation()
    st.set_page_config(page_title=f"{current.title} · fogcore")
    st.logo(ASSETS / "logo.svg", size="large", icon_image=ASSETS / "icon.svg")
    widgets.style("theme")
    tour.draw(current.url_path or "overview", script)
    # Before the page, so that a slow one does not leave the review screen's last edits unanswered.
    if current.url_path == "gait" or "rater" in st.session_state:
        from pages.parts import gait_view

        gait_view.courier()
    status = sidebar.draw()
    st.sidebar.caption(NOT_A_DEVICE)
    recovery.draw()
    state.keep_unsaved()
    try:
        current.run()
    except FogError as error:
        widgets.show_error(error)
    except Exception:
        logging.getLogger("fogcore").exception("The page %r failed", current.title)
        st.container(key="fault").error(
            "This page could not be finished, through a fault in fogcore. The patient's other results are "
            "kept. Please report it, with the details that the server printed."
        )
    state.keep_unsaved()
    sidebar.show_status(status)


def page(title: str, lead: str) -> None:
    """Start a page with its title and a line on what it answers."""
    if "framed" not in st.session_state:
        # Until st.navigation has been called once, Streamlit runs a linked page without app.py.
        _navigation()
        st.rerun()
    with st.container(gap="xxsmall", key="page-title"):
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            st.title(title, anchor=False, width="content")
            if state.patient().demonstration and title not in NOT_ABOUT_THE_PATIENT:
                widgets.stamp("Simulated patient")
        st.caption(lead)


def script(name: str) -> Path:
    """The file of a page, as ``st.page_link`` and ``st.switch_page`` take it."""
    return ROOT / "pages" / f"{name}.py"


def _navigation() -> st.Page:
    # With no icon of ours set first, the browser fetches the page's menu icon from Google for its tab.
    st.set_page_config(page_icon=ASSETS / "icon.svg", layout="wide")
    hidden = NOT_IN_DEMO_MODE if state.demo_mode() else ()
    sections = {
        section: [
            st.Page(
                script(name),
                title=title,
                icon=f":material/{icon}:",
                default=name == "overview",
            )
            for name, title, icon in entries
            if name not in hidden
        ]
        for section, entries in SECTIONS.items()
    }
    return st.navigation({section: pages for section, pages in sections.items() if pages}, expanded=True)
