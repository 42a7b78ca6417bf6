"""What the user is looking at on the timeline, and the actions that change it or the review."""

from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st

from fogcore.errors import FogError
from fogcore.imu import display
from fogcore.imu.result import Entry, GaitReview
from fogcore.signal.episodes import Episode
from pages.shared import state

TABS = ("Episodes", "Labels and agreement", "Why")
TABS_KEY = "gait-tabs"


@dataclass
class View:
    """``zoom`` is ``None`` for the whole recording. ``problem`` is why the last edit was refused."""

    zoom: Episode | None = None
    selected: int | None = None
    moment_s: float | None = None
    problem: FogError | None = None


def current_review() -> GaitReview:
    """The review in the patient's slot, for callbacks, which run before the page does."""
    review = state.patient().gait
    assert review is not None
    return review


def current() -> View:
    """The view of the current recording; a new recording starts zoomed out."""
    return state.remember("gait-view", current_review().detection, View)


def select(entry: Entry | None) -> None:
    """Zoom to an episode, or with ``None`` out to the whole recording."""
    view, duration_s = current(), current_review().recording.duration_s
    view.selected = entry.number if entry else None
    view.zoom = display.view_around(entry.episode, duration_s) if entry else None


def step(forward: bool) -> None:
    """Go to the next or previous episode, round the ends."""
    review = current_review()
    numbers = [entry.number for entry in review.entries]
    here = numbers.index(selected) if (selected := current().selected) in numbers else -int(forward)
    select(review.entries[(here + (1 if forward else -1)) % len(numbers)])


def explain(at_s: float) -> None:
    """Open the explanation of a moment."""
    current().moment_s = at_s
    st.session_state[state.key(TABS_KEY)] = "Why"


def edit(change: Callable[[GaitReview], GaitReview]) -> None:
    """Put the changed review in the patient's slot, or keep the reason why it cannot be changed."""
    try:
        state.patient().gait = change(current_review())
    except FogError as error:
        current().problem = error
