"""From the uploaded files to the patient's EEG result."""

import streamlit as st

from fogcore.core.files import staged
from fogcore.eeg.analysis import EegAnalysis, analyse
from fogcore.eeg.read import describe_eeg, read_eeg
from fogcore.eeg.read.companions import MissingFileError
from fogcore.eeg.recording import Understood
from fogcore.errors import FogError, NeedsInput
from fogcore.record import stale
from pages.parts import eeg_corrections
from pages.parts.eeg_upload import ANALYSED, INCOMPLETE
from pages.shared import state, widgets
from pages.shared.uploads import Uploads, offer_elsewhere


def read(files: Uploads) -> FogError | None:
    """Put the analysis of ``files`` in the patient's slot, or show and return why there is none."""
    options, ica = eeg_corrections.current(files)
    patient, digests = state.patient(), [(file.name, file.sha256) for file in files]

    def compute() -> EegAnalysis:
        with widgets.progress("Reading the recording") as progress:
            with staged(files) as paths:
                recording = read_eeg(paths, options, neighbours=False)
            return analyse(recording, ica, progress)

    def describe() -> Understood:
        with staged(files) as paths:
            return describe_eeg(paths, options, neighbours=False)

    # The progress bar and any message share a place, so that what follows keeps its own.
    with st.container():
        try:
            analysis = state.remember("eeg-analysis", (digests, options, ica), compute)
        except FogError as error:
            st.session_state[state.key(INCOMPLETE)] = isinstance(error, MissingFileError)
            st.session_state[state.key(ANALYSED)] = False
            _show(error)
            offer_elsewhere("eeg", files, "eeg")
            if isinstance(error, NeedsInput) and error.setting == "member":
                eeg_corrections.choose_member(files, error.choices)
            elif isinstance(error, NeedsInput) and error.setting == "sheet":
                eeg_corrections.choose_sheet(files, error.choices)
            elif isinstance(error, NeedsInput) or eeg_corrections.made(files):
                with widgets.guarded(), st.container(border=True):
                    understood = state.remember(
                        "eeg-header", (digests, options.member, options.sheet), describe
                    )
                    eeg_corrections.form(files, understood)
            return error
    st.session_state[state.key(INCOMPLETE)], st.session_state[state.key(ANALYSED)] = False, True
    stale.replace_eeg(patient, analysis)
    return None


def _show(error: FogError) -> None:
    if isinstance(error, MissingFileError):
        st.info(widgets.plain(f"{error.cause} {error.remedy}"), icon=":material/upload_file:")
    else:
        widgets.show_error(error)
