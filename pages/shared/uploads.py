"""An uploader whose files survive a page switch, which Streamlit's own do not."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from fogcore.core.files import Upload
from pages.shared import memory, state
from pages.shared.widgets import plain

Uploads = tuple[Upload, ...]


def upload(
    label: str,
    name: str,
    *,
    help: str | None = None,
    multiple: bool = False,
    replaces: Callable[[Uploads, Uploads], bool] | None = None,
    on_remove: Callable[[], None] | None = None,
    for_patient: bool = True,
) -> Uploads:
    """Show a drop zone and return the files that it holds: the same objects on every run.

    Files are never filtered by extension, since readers go by content. With ``multiple``, new files join
    those held, unless ``replaces(held, new)`` says that they start afresh. ``on_remove`` runs when the
    user removes the files, and should clear their results. A patient's file never joins the demonstration
    patient: it starts a new one. ``for_patient=False`` is for a cohort or model that outlasts the patient.
    """
    if state.demo_mode():
        return ()
    turn = st.session_state.get(f"upload-turn-{name}", 0)
    widget = f"upload-{name}-{turn}"

    def store() -> str:
        return state.key(f"files-{name}") if for_patient else f"files-{name}"

    def take() -> None:
        chosen: Any = st.session_state.get(widget) or []
        arrived = [file for file in (chosen if multiple else [chosen]) if file]
        new = tuple(Upload(file.name, file.getvalue()) for file in arrived)
        memory.forget_uploads(file.file_id for file in arrived)
        if not new:
            return
        if for_patient and state.patient().demonstration:
            state.change_patient()
            st.toast("The demonstration patient was closed, so that it is not mixed with your file.")
        old = st.session_state.get(store(), ()) if multiple else ()
        if replaces is not None and replaces(old, new):
            old = ()
        st.session_state[store()] = tuple({file.name: file for file in old + new}.values())
        # A new key empties the widget, so that the list below it is the only one.
        st.session_state[f"upload-turn-{name}"] = turn + 1

    def remove() -> None:
        st.session_state.pop(store(), None)
        if on_remove is not None:
            on_remove()

    with st.container(key=f"upload-{name}", gap="xsmall"):
        st.file_uploader(label, accept_multiple_files=multiple, key=widget, help=help, on_change=take)
        files: Uploads = st.session_state.get(store(), ())
        if files:
            more = f" and {len(files) - 6} more" if len(files) > 6 else ""
            with st.container(horizontal=True, vertical_alignment="center"):
                names = ", ".join(plain(file.name) for file in files[:6])
                st.markdown(f":material/description: {names}{more}", width="content")
                st.button(
                    "Remove", key=f"remove-{name}", type="tertiary", icon=":material/close:", on_click=remove
                )
    return files
