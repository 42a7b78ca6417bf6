"""The EEG page's script: its views, its corrections, and what it does to the rest of the patient."""

import dataclasses
import json

import pytest
from streamlit.testing.v1 import AppTest

from fogcore import demonstration_patient
from fogcore.core.files import Upload
from fogcore.eeg.analysis import analyse
from fogcore.eeg.channels import CLINICAL_19
from fogcore.eeg.read import ReadOptions, read_eeg
from fogcore.eeg.simulate import simulate_eeg
from pages.shared import frame
from tests.support import eeg_files as write
from tests.support.scripts import labelled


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


@pytest.fixture
def page(monkeypatch):
    """The whole page, without the frame that needs the dashboard's navigation."""
    monkeypatch.setattr(frame, "page", lambda *titles: None)
    return AppTest.from_file(str(frame.script("eeg")), default_timeout=120)


def _give(page, path):
    page.session_state["p0-files-eeg"] = (Upload(path.name, path.read_bytes()),)
    return _shown(page)


def _shown(page, view="Band power"):
    """Every metric by its label, and the page's words and figures as one text."""
    page.session_state["p0-eeg-view"], page.session_state["p0-eeg-understood"] = view, view == "Band power"
    assert not page.run().exception
    words = (each.value for kind in ("markdown", "caption", "error", "info") for each in page.get(kind))
    figures = (
        json.dumps(json.loads(each.proto.spec), ensure_ascii=False) for each in page.get("plotly_chart")
    )
    return {metric.label: metric.value for metric in page.metric}, " ".join([*words, *figures]).replace(
        "\\", ""
    )


@pytest.mark.slow
def test_a_real_recording_shows_fogcores_own_numbers(page, data, tmp_path):
    path = data / "eeg/eegmmidb/S003R02.edf"
    expected, (metrics, _) = analyse(read_eeg(path)), _give(page, path)
    assert (metrics["Usable time"], metrics["Channels mapped"]) == ("60 s", "64")
    assert metrics["Channels interpolated"] == str(len(expected.quality.interpolated))
    assert metrics["Midfrontal beta"] == f"{expected.midfrontal_beta_uv2:.1f} µV²"
    views = {
        "Traces": ["F4–C4*"],
        "Spectrum": ["Parietal and occipital"],
        "Alpha peak": [f"{expected.alpha_peak.hz:.1f} Hz at O1", "no clinical norm"],
        "Channel importance": ["Demonstration", "not this patient", "not tested against chance"],
    }
    for view, texts in views.items():
        _, shown = _shown(page, view)
        assert all(text in shown for text in texts), view

    (tmp_path / "letter.edf").write_text("Dear colleague")
    _, shown = _give(page, tmp_path / "letter.edf")
    assert "not EDF" in shown and "from S003R02.edf" in shown
    labelled(page.button, "Remove").click()
    assert _shown(page)[0]["Channels mapped"] == "64"


@pytest.mark.slow
def test_the_reading_of_a_file_can_be_corrected(page, tmp_path):
    rest = simulate_eeg(freezer=False, seed=1, channels=CLINICAL_19, duration_s=16)
    plugs = dataclasses.replace(rest, data_uv=rest.data_uv[:16], channels=[f"A{n}" for n in range(1, 17)])
    path = write.bdf(tmp_path, plugs)
    assert "numbered" in _give(page, path)[1]
    labelled(page.selectbox, "Cap").set_value("biosemi16")
    labelled(page.button, "Apply").click()
    expected = analyse(read_eeg(path, ReadOptions(cap="biosemi16")))
    assert _shown(page)[0]["Midfrontal beta"] == f"{expected.midfrontal_beta_uv2:.1f} µV²"
    labelled(page.number_input, "Length (s)").set_value(12)
    labelled(page.button, "Apply").click()
    assert _shown(page)[0]["Usable time"] == "12 s"
    labelled(page.text_input, "Or list the electrodes in order").set_value("C3, -, C4, Cz")
    labelled(page.button, "Apply").click()
    listed = analyse(read_eeg(path, ReadOptions(cap="biosemi16", duration_s=12, channels="C3,-,C4,Cz")))
    assert _shown(page)[0]["Midfrontal beta"] == f"{listed.midfrontal_beta_uv2:.1f} µV²"
    labelled(page.button, "Remove").click().run()
    assert page.subheader[0].value == "Add a resting EEG"
