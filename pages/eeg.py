"""Resting EEG: quality first, then band power on the scalp, traces and spectrum."""

import streamlit as st

from pages.parts import eeg_upload
from pages.shared import frame, state, widgets

frame.page("EEG", "How good the resting recording is, and where on the scalp each rhythm is strongest.")

with widgets.file_bar():
    files = eeg_upload.files()
refusal = None
if files:
    from pages.parts import eeg_reading

    refusal = eeg_reading.read(files)

analysis = state.patient().eeg
if analysis is not None:
    from pages.parts import eeg_findings

    with widgets.answer(analysis.demonstration):
        if refusal is not None:
            earlier = widgets.file_names(analysis.sources) or "the earlier recording"
            st.info(f"Below is the last result that could be worked out, from {earlier}.")
        else:
            from pages.parts import eeg_understood

            eeg_understood.panel(analysis, files)
        eeg_findings.quality(analysis)
        eeg_findings.views(analysis)
elif not files:
    widgets.empty_state(
        "Add a resting EEG",
        "Two or three minutes of sitting still, in a referential montage with 10-20 names.\n\n"
        "- **One file:** EDF, BDF, FIF, Neuroscan CNT, EGI, or a table with a column per electrode.\n"
        "- **Several files together, or their zip:** BrainVision (.vhdr, .eeg, .vmrk), EEGLAB (.set, .fdt), "
        "Nihon Kohden (.EEG, .21E), Persyst (.lay, .dat), Nicolet (.head, .data).\n\n"
        "Names and birth dates in the file are not kept.",
    )
