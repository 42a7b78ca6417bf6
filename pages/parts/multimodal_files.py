"""The drop zones of the multimodal page. This module loads nothing heavy."""

import streamlit as st

from pages.shared import state, uploads, widgets

Given = dict[str, uploads.Uploads]
"""The uploaded files by device; ``all`` for tables that hold every signal."""

_TOGETHER, _APART = "One table", "Separate files"
_SEPARATE = {
    "eeg": ("EEG", "Any format that the EEG page reads. Give the files of one recording together."),
    "emg": ("EMG", "A table with a column per muscle, or an EDF."),
    "sensor": ("Shank sensor", "Any file that the Gait timeline page reads."),
    "skin": ("Skin conductance (optional)", "A table with a column named SC, EDA or GSR."),
    "labels": ("Freezing labels (optional)", "ELAN annotations, or a table of starts and ends."),
}


def _forget() -> None:
    state.patient().multimodal = None
    st.session_state[state.key("multimodal-turn")] = turn() + 1


def turn() -> int:
    """A number that changes whenever the result was cleared, so that it is worked out again."""
    return int(st.session_state.get(state.key("multimodal-turn"), 0))


def uploaders() -> Given:
    """Draw the drop zones, folded away once there is a result, and return what they hold."""
    if state.demo_mode():
        return {}
    # Separate files arrive one at a time, and the first already gives something to show.
    review = state.patient().multimodal
    done = review is not None and (
        review.detection is not None or st.session_state.get("multimodal-kind") != _APART
    )
    names = f": {widgets.file_names(review.sources)}" if review and not review.windows.simulated else ""
    with st.expander(f"Files{names}", expanded=not done, icon=":material/upload:"):
        kind = st.radio(
            "The recording is in",
            (_TOGETHER, _APART),
            horizontal=True,
            key="multimodal-kind",
            persist_state="session",
        )
        if kind == _TOGETHER:
            held = {
                "all": uploads.upload("Multimodal recording", "multimodal", multiple=True, on_remove=_forget)
            }
        else:
            places = [*st.columns(3), *st.columns(3)]
            held = {}
            for place, (device, (label, hint)) in zip(places, _SEPARATE.items(), strict=False):
                with place:
                    held[device] = uploads.upload(
                        label, f"multimodal-{device}", help=hint, multiple=device == "eeg", on_remove=_forget
                    )
    return {device: files for device, files in held.items() if files}
