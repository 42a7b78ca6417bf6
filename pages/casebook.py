"""Saved reviews: find, reopen, back up and delete."""

import datetime

import streamlit as st

from fogcore.casebook import Casebook, Visit, visits_table
from pages.shared import frame, sidebar, state, widgets


def _open(book: Casebook, visit: Visit) -> None:
    with st.spinner("Opening the visit"):
        state.change_patient(book.open(visit.id))
    state.mark_saved(visit.id)
    st.switch_page(frame.script("overview"))


@st.dialog("Delete for good?")
def _delete_dialog(book: Casebook, visits: list[Visit], what: str) -> None:
    st.markdown(
        f"This erases {widgets.plain(what)}. It cannot be undone. Backups made earlier still hold it."
    )
    with st.container(horizontal=True):
        if st.button("Keep it", type="primary"):
            st.rerun()
        if st.button("Delete for good"):
            with widgets.guarded():
                book.delete(*(visit.id for visit in visits))
                if state.visit_id() in [visit.id for visit in visits]:
                    state.mark_deleted()
                st.rerun()


def _actions(book: Casebook, found: list[Visit], everything: list[Visit]) -> None:
    by_id = {visit.id: visit for visit in found}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        visit = by_id[st.selectbox("Visit", by_id, format_func=lambda id: f"{by_id[id].title} (no. {id})")]
        reopen = st.button("Open visit", type="primary", icon=":material/folder_open:")
        one = st.button("Delete visit", icon=":material/delete:")
        whole = st.button("Delete patient", icon=":material/delete_forever:")
    if reopen:
        sidebar.leave_patient(lambda: _open(book, visit))
    if one:
        _delete_dialog(book, [visit], f"the visit {visit.title}")
    if whole:
        theirs = [other for other in everything if other.code == visit.code]
        _delete_dialog(book, theirs, f"every visit of {visit.code} ({len(theirs)})")


def _draw(book: Casebook) -> None:
    everything = book.visits()
    if not everything:
        widgets.empty_state(
            "No review is saved yet",
            "Press **Save** in the sidebar to keep the current review under a patient code, visit date and "
            "medication state. Nothing is stored until you do.",
            offer_demonstration=False,
        )
        return
    search = st.text_input(
        "Search", placeholder="Code, date, ON or OFF, or words from the notes", icon=":material/search:"
    )
    found = book.visits(search) if search else everything
    if found:
        _actions(book, found, everything)
        table = visits_table(found)
        st.dataframe(table, hide_index=True, placeholder="–")
    else:
        st.info("No saved visit matches. Try fewer words.")
    with st.container(horizontal=True):
        name = f"casebook-{datetime.date.today()}.sqlite"
        widgets.download("Back up the casebook", book.backup_bytes, name, icon=":material/backup:")
        if found:
            widgets.download_table(table, "visits.csv", "Download this list")
    st.caption(
        "The backup holds every saved patient and is not encrypted. Keep it where you keep patient records."
    )


frame.page("Casebook", "Reviews saved on this computer.")
if not state.demo_mode():
    _draw(Casebook())
