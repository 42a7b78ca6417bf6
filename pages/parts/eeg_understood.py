"""What was understood of an EEG file, with the means to correct it while the file is uploaded."""

import streamlit as st

from fogcore.eeg.analysis import EegAnalysis
from pages.shared import state, widgets
from pages.shared.uploads import Uploads


def panel(analysis: EegAnalysis, files: Uploads) -> None:
    """One line that says how the file was read, and unfolds into the notes and the controls."""
    understood = analysis.understood
    if understood is None:
        widgets.notes(analysis.notes, "How the recording was cleaned")
        return
    parts = [understood.format, f"{understood.rate_hz:g} Hz", understood.units]
    if understood.reference:
        parts.append(f"reference {understood.reference}")
    start_s, end_s = understood.stretch_s
    if end_s - start_s < understood.file_s:
        parts.append(f"{start_s:.0f} to {end_s:.0f} s of {understood.file_s:.0f} s")
    origin = f" ({widgets.file_names(analysis.sources)})" if analysis.sources else ""
    label = f"What was understood: {widgets.plain(', '.join(parts))}{origin}"
    details = st.expander(
        label, icon=":material/fact_check:", key=state.key("eeg-understood"), on_change="rerun"
    )
    if not details.open:
        return
    from pages.parts import eeg_corrections

    with details:
        st.markdown("\n".join(f"- {widgets.plain(note)}" for note in analysis.notes))
        if files:
            eeg_corrections.form(files, understood)
        else:
            st.dataframe(
                eeg_corrections.channel_table(understood), height=250, hide_index=True, placeholder="–"
            )
