"""Offering a browser tab its unsaved work back."""

import contextlib
import datetime
import secrets
from functools import partial

import streamlit as st

from fogcore.casebook import drafts
from pages import components
from pages.shared import sidebar, state, widgets

_OFFERS = "unsaved-offers"


def draw() -> None:
    """Learn which tab this is, and offer whatever it left unsaved in an earlier session."""
    session = st.session_state.setdefault("tab-session", secrets.token_hex(4))
    asks = drafts.enabled() and not state.demo_mode() and state.TOKEN_KEY not in st.session_state
    with st.container(key="unseen"):
        sent = components.mount(
            "tab/tab.js",
            "tab",
            {"asks": session if asks else ""},
            on_tab_change=lambda: None,
            on_back_change=lambda: None,
            on_video_change=lambda: None,
        )
    token = str(sent.tab.get("token")) if isinstance(sent.tab, dict) else ""
    if asks and drafts.TOKEN.fullmatch(token):
        st.session_state[state.TOKEN_KEY] = token
        st.session_state[_OFFERS] = offers = {}
        for draft in drafts.drafts_of(token):
            with contextlib.suppress(OSError, ValueError):
                offers[draft] = draft.describe()
    # One container, always there, so that the page below keeps its place when an offer comes or goes.
    with st.container(key="offers"):
        if sent.video:
            st.info(
                "Nothing was sent: videos stay on this computer. Drop them on the **Overview**, which pairs "
                "them with their trials.",
                icon=":material/videocam:",
            )
        for draft, (contents, changed) in st.session_state.get(_OFFERS, {}).items():
            _offer(draft, contents, changed)
        if problem := state.draft_problem():
            widgets.warnings([f"Unsaved work would not outlast a reload. {problem.cause} Save the visit."])


def _offer(draft: drafts.Draft, contents: str, changed: datetime.datetime) -> None:
    name = draft.folder.name
    with st.container(border=True, horizontal=True, vertical_alignment="center", key=f"offer-{name}"):
        st.markdown(
            f":material/history: **This tab has unsaved work** from {changed:%H:%M}: "
            f"{widgets.plain(contents)}.",
            width="stretch",
        )
        restore = st.button("Restore it", type="primary", key=f"restore-{name}")
        discard = st.button("Erase it", key=f"erase-{name}")
    if restore:
        with widgets.guarded():
            sidebar.leave_patient(partial(_restore, draft))
    if discard:
        sidebar.confirm(
            "The unsaved work will be erased from the disk.", "Erase for good", partial(_erase, draft)
        )


def _restore(draft: drafts.Draft) -> None:
    state.restore(draft)
    del st.session_state[_OFFERS][draft]


def _erase(draft: drafts.Draft) -> None:
    draft.remove()
    del st.session_state[_OFFERS][draft]
