"""The EEG page in a browser: files arriving one by one, the drawn figures, and the download."""

import io

import pandas as pd
import pytest

from fogcore.eeg.analysis import analyse
from fogcore.eeg.channels import CLINICAL_19
from fogcore.eeg.read import read_eeg
from fogcore.eeg.simulate import simulate_eeg
from tests.support import eeg_files as write

HOVER_TEXTS = "plot => plot.data.flatMap(trace => trace.hovertext || [])"


def test_files_may_arrive_one_by_one_and_are_drawn_with_fogcores_own_numbers(tab, tmp_path):
    header = write.brainvision(
        tmp_path, simulate_eeg(freezer=False, seed=1, channels=CLINICAL_19, duration_s=16)
    )
    expected = analyse(read_eeg(header))
    tab.open("eeg").upload("eeg", header).sees("rest.eeg is missing")
    tab.upload("eeg", header.with_suffix(".eeg"), header.with_suffix(".vmrk")).reads({"Usable time": "16 s"})
    at_o1 = f"<b>O1</b>: {expected.band_map('alpha')['O1']:.3g} µV²"
    tab.until(lambda: at_o1 in tab.main.locator(".js-plotly-plot").evaluate(HOVER_TEXTS))
    saved = pd.read_csv(io.BytesIO(tab.download("Download as CSV")))
    assert saved["alpha_uv2"].to_numpy() == pytest.approx(expected.band_power_uv2["alpha"], rel=0.01)
    tab.click("Traces", "tab").sees("Fp1–F7", "Raw", "Cleaned")
