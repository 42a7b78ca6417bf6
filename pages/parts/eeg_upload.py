"""The EEG page's drop zone, which gathers the files of one recording."""

import streamlit as st

from fogcore.record import stale
from pages.shared import state, uploads

INCOMPLETE, ANALYSED = "eeg-incomplete", "eeg-analysed"
"""Session values: whether a file of the recording is awaited, and whether the files gave the result."""


def files() -> uploads.Uploads:
    """The files held. Further ones either complete their recording or replace it."""
    return uploads.upload(
        "Resting EEG",
        "eeg",
        help="Drop all the files of one recording, together or one after another.",
        multiple=True,
        replaces=_replaces,
        on_remove=_forget,
    )


def _replaces(held: uploads.Uploads, new: uploads.Uploads) -> bool:
    from fogcore.eeg.read.formats import completes

    incomplete = st.session_state.get(state.key(INCOMPLETE), False)
    return not completes([file.name for file in held], [file.name for file in new], incomplete)


def _forget() -> None:
    """Removing a file that was refused leaves the result of an earlier one alone."""
    st.session_state.pop(state.key(INCOMPLETE), None)
    if st.session_state.pop(state.key(ANALYSED), False):
        stale.replace_eeg(state.patient(), None)
