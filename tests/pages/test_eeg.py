"""The EEG page, through its real widgets."""

import dataclasses
import io

import pandas as pd
import pytest

from fogcore.eeg.analysis import analyse
from fogcore.eeg.channels import CLINICAL_19
from fogcore.eeg.read import ReadOptions, read_eeg
from fogcore.eeg.simulate import simulate_eeg
from tests.support import eeg_files as write

HOVER_TEXTS = "plot => plot.data.flatMap(trace => trace.hovertext || [])"


@pytest.fixture(scope="module")
def rest():
    return simulate_eeg(freezer=False, seed=1, channels=CLINICAL_19, duration_s=40)


def test_a_real_recording_shows_fogcores_own_numbers(tab, data, tmp_path):
    path = data / "eeg/eegmmidb/S003R02.edf"
    expected = analyse(read_eeg(path))
    tab.open("eeg").upload("eeg", path)
    tab.reads({"Usable time": "60 s", "Channels mapped": "64"})
    tab.reads({"Channels interpolated": str(len(expected.quality.interpolated))})
    tab.reads({"Midfrontal beta": f"{expected.midfrontal_beta_uv2:.1f} µV²"})
    at_o1 = f"<b>O1</b>: {expected.band_map('alpha')['O1']:.0f} µV²"
    tab.until(lambda: at_o1 in tab.main.locator(".js-plotly-plot").evaluate(HOVER_TEXTS))
    saved = pd.read_csv(io.BytesIO(tab.download("Download as CSV")))
    assert saved["alpha_uv2"].to_numpy() == pytest.approx(expected.band_power_uv2["alpha"], rel=0.01)

    tab.click("Traces", "tab").sees("F4–C4*", "Raw", "Cleaned")
    tab.click("Alpha peak", "tab").sees(f"{expected.alpha_peak.hz:.1f} Hz at O1", "no clinical norm")
    tab.click("Spectrum", "tab").sees("Parietal and occipital")
    tab.click("Channel importance", "tab").sees("Demonstration", "not this patient", "not tested against")

    (tmp_path / "letter.edf").write_text("Dear colleague")
    tab.upload("eeg", tmp_path / "letter.edf")
    tab.sees("not EDF", "from S003R02.edf")
    tab.click("Remove").reads({"Channels mapped": "64"})


def test_files_may_arrive_one_by_one_and_their_reading_be_corrected(tab, rest, tmp_path):
    header = write.brainvision(tmp_path, rest)
    tab.open("eeg").upload("eeg", header)
    tab.sees("rest.eeg is missing")
    tab.upload("eeg", header.with_suffix(".eeg"), header.with_suffix(".vmrk"))
    tab.reads({"Usable time": "40 s"})
    tab.page.get_by_text("What was understood: BrainVision, 250 Hz, µV").click()
    tab.settle().fill("Length (s)", 24).click("Apply")
    tab.reads({"Usable time": "24 s"})

    plugs = dataclasses.replace(rest, data_uv=rest.data_uv[:16], channels=[f"A{n}" for n in range(1, 17)])
    path = write.bdf(tmp_path, plugs)
    tab.upload("eeg", path).sees("numbered")
    tab.main.evaluate("main => main.scrollTo(0, 0)")
    tab.settle().choose("Cap", "biosemi16").click("Apply")
    expected = analyse(read_eeg(path, ReadOptions(cap="biosemi16")))
    tab.reads({"Midfrontal beta": f"{expected.midfrontal_beta_uv2:.1f} µV²"})
    tab.click("Remove").sees("Add a resting EEG")
