"""What the review screen's user has done and is looking at, and the delivery of their edits."""

import secrets
import threading
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from fogcore.imu.rating.sitting import Edit, Rater, Reviews, Sitting
from fogcore.record.patient import Patient
from fogcore.signal.episodes import Episode
from pages import components
from pages.shared import state

TABS_KEY = "gait-tabs"
WHY_TAB = "Why"
MODEL_KEY = "gait-site-model"


@dataclass
class View:
    """One patient's review in one browser tab.

    Attributes:
        token: Tells the browser's edits for this patient from those for another.
        moment: The trial and the time that the user asked about. ``asked`` counts such requests.
        focus: A stretch for the screen to go to, with a mark by which it does so once.
        signals_sent: Which signals the browser has. ``detail`` is a stretch of them that it asked for.
    """

    sitting: Sitting
    token: str = field(default_factory=lambda: secrets.token_hex(8))
    moment: tuple[str, float] | None = None
    asked: int = 0
    focus: dict[str, Any] | None = None
    signals_sent: str = ""
    detail: Episode | None = None
    lock: threading.Lock = field(default_factory=threading.Lock)


def current() -> View:
    """The current patient's view. The rater stays the same from one patient to the next."""
    key = state.key("review-view")
    if key not in st.session_state:
        rater = st.session_state.setdefault("rater", Rater())
        if rater.name is None and state.unsaved():
            # Work restored after a reload, which forgets who was rating.
            rater.resume(reviews(state.patient()).values())
        st.session_state[key] = View(Sitting(rater))
    view: View = st.session_state[key]
    return view


def reviews(patient: Patient) -> Reviews:
    """Each trial's review, by its name."""
    return {trial.name: trial.review for trial in patient.trials}


def edit(trial: str, do: str, **details: Any) -> None:
    """Make an edit for one of the page's own buttons. The screen can undo it, and shows any refusal."""
    changed = current().sitting.apply({"do": do, "trial": trial, **details}, reviews(state.patient()))
    for name, review in changed.items():
        state.put_review(name, review)


def show(trial: str, span: Episode, play: bool = False) -> None:
    """Take the screen to a stretch of the trial, and ``play`` it if asked."""
    where = {"trial": trial, "start": span.start_s, "end": span.end_s}
    current().focus = {"id": secrets.token_hex(4), "play": play, **where}


def explain(trial: str, at_s: float) -> None:
    """Open the explanation of a moment."""
    current().moment = (trial, at_s)
    st.session_state[state.key(TABS_KEY)] = WHY_TAB


def _look(view: View, sent: Edit, held: Reviews) -> bool:
    """Act on what changes only the view, and say whether ``sent`` was such. Doing it twice is harmless."""
    trial, names = sent["trial"], list(held)
    match sent["do"]:
        case "signals":
            view.detail = Episode(*sent["span"]) if sent["span"] else None
            view.signals_sent = view.signals_sent if view.detail else ""
        case "why":
            explain(trial, float(sent["at_s"]))
            view.asked += 1
        case "turn" if trial in names:
            state.view_trial(names[(names.index(trial) + sent["steps"]) % len(names)])
        case "onward":
            state.view_trial(view.sitting.next_trial(trial, held))
        case other:
            return other == "turn"
    return True


def _receive() -> None:
    batch, view, patient = components.sent("courier", "edits"), current(), state.patient()
    if not batch or batch["token"] != view.token:
        return
    # Streamlit may abandon this run at any use of the session, and start another beside it. An edit is
    # therefore made and counted under a lock, with no such use in between.
    with view.lock:
        touched: set[str] = set()
        for sent in batch["edits"]:
            if sent["n"] != view.sitting.received + 1:
                continue
            if not _look(view, sent, reviews(patient)):
                for name, review in view.sitting.apply(sent, reviews(patient)).items():
                    patient.change_trial(name, review=review)
                    touched.add(name)
            view.sitting.received += 1
        for name in touched:
            state.put_review(name, reviews(patient)[name])


def courier() -> None:
    """The unseen component that brings the screen's edits, on whichever page the user has gone on to."""
    view = current()
    with st.container(key="courier-place"):
        data = {"token": view.token, "received": view.sitting.received}
        components.mount("review/courier.js", "courier", data, on_edits_change=_receive)
