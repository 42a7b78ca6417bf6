"""The tour: one simulated patient, one message a step, turned by a clicker."""

from __future__ import annotations

import html
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

import streamlit as st

from pages import components
from pages.shared import state, widgets

if TYPE_CHECKING:
    from fogcore.record.story import Scene

_AT, _WANTED, _ANSWERED, _BAR = "tour-at", "tour-wanted", "tour-answered", "tour"


class TourStep(NamedTuple):
    """A ``message`` over a ``page`` that shows the patient of a ``scene``, and what else it ``does``."""

    page: str
    scene: Scene
    message: str
    does: Literal["", "folder", "play", "freeze"] = ""


STEPS = (
    TourStep(
        "overview", "arrived", "A visit arrives as a folder. The clinician drops it on the page.", "folder"
    ),
    TourStep("overview", "arrived", "Each file becomes a trial, and a detector marks what may be freezes."),
    TourStep("gait", "arrived", "A person checks each one against the video.", "play"),
    TourStep("gait", "reviewed", "What they accept is the figure. The detector only points.", "freeze"),
    TourStep(
        "overview", "reviewed", "OFF against ON, and against last time: always beside what chance can do."
    ),
    TourStep("letter", "reviewed", "It all becomes one page for the notes."),
    TourStep("classification", "eeg", "Had nobody seen a freeze, a model could guess: from the resting EEG…"),
    TourStep("classification", "facts", "…from the clinical facts alone…"),
    TourStep("classification", "both", "…or from both. Each guess stands beside its base rate."),
    TourStep("montage_lab", "reviewed", "How many electrodes does it take? Researchers compare montages."),
    TourStep("multimodal", "all signals", "Brain, muscle and movement, recorded together, show the freezes."),
    TourStep("multimodal", "one signal", "Switch signals off, and see what the EEG finds alone."),
    TourStep("explanations", "reviewed", "Every answer gives its reasons, in plain words."),
)


def step() -> TourStep | None:
    """The step in view; None outside the tour."""
    at = st.session_state.get(_AT)
    return None if at is None else STEPS[at]


def start(at: int = 0) -> None:
    """Ask for a step. Until the tour ends, this tab shows nothing that is kept on the computer."""
    st.session_state.update({_WANTED: at, state.PRESENTING_KEY: True})


def resume() -> None:
    """In a new session, go on from the step in the address."""
    named = st.query_params.get("step")
    known = [str(number + 1) for number in range(len(STEPS))]
    if _AT not in st.session_state and named in known:
        start(known.index(named))


def draw(page: str, script: Callable[[str], Path]) -> None:
    """Go to the step that was asked for, and show its message.

    Under ``fogcore serve --demo`` the overview's address starts the tour, and any other opens its patient.
    """
    session = st.session_state
    if _AT not in session:
        if state.demo_mode():
            session.setdefault(_WANTED, 0 if page == "overview" else None)
        else:
            session[_AT] = None
    if _WANTED in session:
        _enter(session[_WANTED])
        # It stays wanted until its page is reached, since a further key may cut this run short.
        if (now := step()) and now.page != page:
            st.switch_page(script(now.page))
        del session[_WANTED]
    if (now := step()) is None:
        if "step" in st.query_params:
            del st.query_params["step"]
        return
    widgets.style("tour")
    # The address holds the step, so that a reload goes on from it.
    if st.query_params.get("step") != str(session[_AT] + 1):
        st.query_params["step"] = str(session[_AT] + 1)
    data = {
        "at": session[_AT],
        "steps": len(STEPS),
        "message": now.message,
        "stamp": page != "montage_lab",
        "answered": session.get(_ANSWERED, 0),
    }
    components.mount("tour/bar.js", _BAR, data, isolated=False, on_go_change=_receive)


def draw_folder() -> None:
    """The simulated patient's files, as they would be dropped."""
    from fogcore.record.story import folder

    files = "".join(f"<li>{html.escape(name)}</li>" for name in folder(state.patient()))
    st.html(f'<div class="fog-folder"><strong>A simulated visit’s folder</strong><ul>{files}</ul></div>')


def _receive() -> None:
    asked = components.sent(_BAR, "go")
    if (
        asked
        and asked["n"] > st.session_state.get(_ANSWERED, 0)
        and asked["to"] in (None, *range(len(STEPS)))
    ):
        st.session_state.update({_ANSWERED: asked["n"], _WANTED: asked["to"]})
        st.session_state[state.PRESENTING_KEY] = asked["to"] is not None


def _enter(at: int | None) -> None:
    if at is None:
        widgets.open_demonstration()
    else:
        with st.spinner("Preparing the demonstration patient"):
            from fogcore.record.story import patient_in

            state.change_patient(patient_in(STEPS[at].scene))
        if STEPS[at].does in ("play", "freeze"):
            from pages.parts import gait_view

            first = state.patient().trials[0]
            gait_view.show(first.name, first.freezes[0].episode, play=STEPS[at].does == "play")
    st.session_state[_AT] = at
