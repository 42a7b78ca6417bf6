"""The cohort and model that the montage lab compares: the bundled simulated one, or the user's own."""

from collections.abc import Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fogcore.eeg.cohort.cohort import Cohort
from fogcore.eeg.design import MODALITIES, TASKS, Design
from fogcore.eeg.lab import MontageLab, compare_montages
from fogcore.eeg.models.bundled import MONTAGE_LAB
from fogcore.eeg.models.kinds import BAND_POWER, installed_models, model_labels
from fogcore.eeg.study import Study
from fogcore.learning.model_files import bundled_model
from pages.parts.eeg_design import COHORT, available_tasks, pick
from pages.shared import frame, state, widgets

_SIMULATED, _OWN = "montage-lab-simulated", "montage-lab-own"


def choose() -> str | None:
    """The session key of the lab to show, or None while the user's own cohort has not been compared."""
    cohort: Cohort | None = st.session_state.get(COHORT)
    if cohort is not None and cohort.power is not None:
        names = {_OWN: cohort.name, _SIMULATED: "Simulated cohort"}
        places = st.columns(4)
        if pick(places[0], "Cohort", names, page="lab") == _OWN:
            return _own(cohort, places[1:])
    elif not state.demo_mode():
        label = "This cohort is simulated. :primary[Bring your own to compare montages on it.]"
        st.page_link(frame.script("eeg_training"), label=label, icon=":material/model_training:")
    if _SIMULATED not in st.session_state:
        st.session_state[_SIMULATED] = bundled_model(MONTAGE_LAB, MontageLab)
    return _SIMULATED


def _own(cohort: Cohort, places: Sequence[DeltaGenerator]) -> str | None:
    model = pick(places[0], "Model", model_labels(), installed_models(BAND_POWER), "lab")
    modality = pick(places[1], "Reads", MODALITIES, ["eeg", "both"] if cohort.descriptors else ["eeg"], "lab")
    task = pick(places[2], "Question", TASKS, available_tasks(cohort), "lab")
    own_reference = st.toggle(
        "Reference each montage to its own average",
        key="montage-lab-reference",
        persist_state="session",
        disabled=cohort.covariance is None,
        help="As if only those electrodes were worn. Otherwise all keep the whole cap's average.",
    )
    design = Design(model, modality, own_reference=own_reference)
    asked = st.session_state.get(f"{_OWN}-asked")
    if asked is not None and asked[0] is cohort and asked[1:] == (design, task):
        return _OWN
    if st.button("Compare montages", type="primary"):
        with widgets.progress("Comparing montages") as progress:
            st.session_state[_OWN] = compare_montages(Study(cohort, task), design, progress)
        st.session_state[f"{_OWN}-asked"] = (cohort, design, task)
        st.rerun()
    st.caption("Each montage is trained and validated on the same folds. It takes a minute or two.")
    return None
