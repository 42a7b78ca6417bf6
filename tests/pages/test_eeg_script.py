"""What the EEG page does to the rest of the patient."""

from streamlit.testing.v1 import AppTest

from fogcore import demonstration_patient
from fogcore.core.files import Upload
from fogcore.eeg.channels import CLINICAL_19
from fogcore.eeg.simulate import simulate_eeg
from tests.support import eeg_files as write


def _page():
    import streamlit as st

    from pages.parts import eeg_reading

    eeg_reading.read(st.session_state["files"])


def test_only_a_new_readable_eeg_clears_the_classification(tmp_path):
    rest = simulate_eeg(freezer=False, seed=1, channels=CLINICAL_19, duration_s=12, rate_hz=200)
    page = AppTest.from_function(_page, default_timeout=120)

    def give(data):
        page.session_state["files"] = (Upload("rest.edf", data),)
        assert not page.run().exception
        return page.session_state["desk"].patient

    first = write.edf(tmp_path, rest).read_bytes()
    give(first).classification = answer = demonstration_patient().classification
    assert give(first).classification is answer
    assert give(b"not a recording").classification is answer
    patient = give(write.bdf(tmp_path, rest).read_bytes())
    assert patient.classification is None and patient.eeg.understood.format == "BDF"
