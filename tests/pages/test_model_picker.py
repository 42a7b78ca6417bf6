"""What one patient's choice of model leaves for the next."""

import gc
import weakref
from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from fogcore.core.files import Upload
from fogcore.eeg.demonstration import resting_eeg
from fogcore.eeg.models.bundled import fitting_demonstration
from fogcore.learning.model_files import keep_model, model_bytes
from fogcore.severity.model import bundled


def _page():
    import streamlit as st

    from fogcore.severity.model import SeverityModel, bundled
    from pages.shared import model_picker, state

    if st.session_state.pop("next-patient", False):
        state.change_patient()
    st.session_state["chosen"] = model_picker.pick(
        SeverityModel,
        "test",
        lambda opened, kept: [bundled(), *opened],
        for_patient=st.session_state["for-patient"],
    ).card.identity


@pytest.mark.slow
@pytest.mark.parametrize("for_patient", [True, False])
def test_an_opened_file_is_chosen_for_this_patient_alone(for_patient):
    usual, opened = bundled(), bundled("mgwrf")
    page, file = AppTest.from_function(_page, default_timeout=120), Upload("a.fogmodel", model_bytes(opened))
    page.session_state["for-patient"] = for_patient
    page.session_state["p0-" * for_patient + "files-test-model"] = (file,)
    file = weakref.ref(file)
    assert page.run().session_state["chosen"] == opened.card.identity

    page.session_state["next-patient"] = True
    assert page.run().session_state["chosen"] == usual.card.identity
    assert len(page.selectbox[0].options) == (1 if for_patient else 2)
    gc.collect()
    assert (file() is None) == for_patient


def _classification():
    import streamlit as st

    from pages.parts.classification_choices import classify_as_chosen
    from pages.shared import state

    state.patient().eeg = st.session_state["eeg"]
    st.session_state["result"] = classify_as_chosen(st.container())


@pytest.mark.slow
def test_a_newly_trained_model_scores_no_patient_until_it_is_chosen(data_dir):
    analysis = resting_eeg(True, duration_s=12, ica=False)
    model = fitting_demonstration(analysis.channels)
    keep_model(replace(model, card=replace(model.card, name="Ours", simulated=False, identity="abc123")))
    page = AppTest.from_function(_classification, default_timeout=120)
    page.session_state["eeg"] = analysis
    page.session_state["p0-classification-modality"] = "eeg"
    assert not page.run().exception and page.session_state["result"] is None
    next(box for box in page.selectbox if box.label == "Model").set_value("abc123").run()
    assert page.session_state["result"].card.name == "Ours"
