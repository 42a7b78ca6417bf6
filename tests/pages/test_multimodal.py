import dataclasses
import re

import numpy as np
import pandas as pd

from fogcore.multimodal.simulate import simulate_multimodal
from tests.support.multimodal_files import write_released

ON_THE_PROBABILITY = """(chart, seconds) => {
    const {xaxis, yaxis2} = chart._fullLayout, {x, y} = chart.getBoundingClientRect();
    return [x + xaxis._offset + xaxis.l2p(seconds), y + yaxis2._offset + yaxis2._length / 2];
}"""


def test_the_demonstration_patient_fills_the_page_and_toggles_change_the_freezes(tab):
    tab.open("multimodal").click("Or see it on a demonstration patient")
    together = int(tab.metric("Freezes found"))
    assert together >= 3
    tab.sees("Demonstration", "Skin conductance")
    tab.main.get_by_test_id("stCheckbox").get_by_text("EMG").click()
    tab.settle().main.get_by_test_id("stCheckbox").get_by_text("Acceleration").click()
    tab.settle().until(lambda: 0 < int(tab.metric("Freezes found")) < together)
    tab.click("Scores by combination", "tab").sees("not accuracy")
    tab.click("Around freeze onset", "tab").sees("Around onset")

    tab.click("Signals", "tab")
    chart = tab.main.locator(".js-plotly-plot")
    tab.click_chart(*chart.evaluate(ON_THE_PROBABILITY, 33))
    tab.main.get_by_text("Moment to explain").wait_for()
    tab.settle().sees("The probability of freezing is")
    tab.until(lambda: re.search(r"\b3[23]\.\d s", tab.text))


def test_a_detector_learnt_from_labels_is_kept_and_applied_to_an_unlabelled_walk(tab, tmp_path):
    walk = simulate_multimodal(duration_s=140, seed=0)
    write_released(dataclasses.replace(walk, eeg_uv=0 * walk.eeg_uv), tmp_path / "labelled.txt")
    tab.open("multimodal").upload("multimodal", tmp_path / "labelled.txt")
    tab.reads({"Freezes found": "3"})
    tab.sees("stretches of time held out")
    tab.press("Save this detector for other recordings").click("Keep on this computer")

    new = simulate_multimodal(duration_s=45, seed=5)
    time_s = np.arange(len(new.valid)) / 500
    muscles = dict(zip(("EMG a", "LTA", "RGS"), new.emg, strict=True))
    pd.DataFrame({"time_s": time_s, **muscles}).to_csv(tmp_path / "emg.csv", index=False)
    axes = dict(zip(("acc_x", "acc_y", "acc_z"), new.acc_g, strict=True))
    pd.DataFrame({"time_s": time_s, **axes})[::5].to_csv(tmp_path / "shank.csv", index=False)
    tab.open("multimodal").press("Separate files")
    tab.upload("multimodal-emg", tmp_path / "emg.csv").upload("multimodal-sensor", tmp_path / "shank.csv")
    tab.sees("cannot be aligned")
    tab.fill("Offset of the EMG (s)", 0).choose("EMG a", "Right tibialis anterior")
    tab.click("Read again with these").sees("Choose a detector to find the freezes")
    tab.choose("Model", "Multimodal SVM")
    tab.reads({"Freezes found": "1"})
    tab.sees(without=["could be used"])
