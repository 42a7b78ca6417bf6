import dataclasses
import re

import numpy as np
import pandas as pd

from fogcore.multimodal.simulate import simulate_multimodal
from tests.support.multimodal_files import write_released


def test_the_demonstration_patient_fills_the_page_and_toggles_change_the_freezes(tab):
    tab.open("multimodal").click("Or see it on a demonstration patient")
    together = int(tab.metric("Freezes found"))
    assert together >= 3 and "Demonstration" in tab.text and "Skin conductance" in tab.text
    tab.main.get_by_test_id("stCheckbox").get_by_text("EMG").click()
    tab.settle().main.get_by_test_id("stCheckbox").get_by_text("Acceleration").click()
    assert 0 < int(tab.settle().metric("Freezes found")) < together
    assert "not accuracy" in tab.click("Scores by combination", "tab").text
    assert "Around onset" in tab.click("Around freeze onset", "tab").text

    tab.click("Signals", "tab")
    point = tab.main.locator(".scatterlayer .point").nth(105)
    point.hover(force=True)
    tab.main.locator(".hovertext").wait_for()  # Plotly takes a click only on a point that it is showing
    tab.page.mouse.down()
    tab.page.mouse.up()
    tab.main.get_by_text("Moment to explain").wait_for()
    assert "The probability of freezing is" in tab.settle().text
    assert re.search(r"\b3[23]\.\d s", tab.text)


def test_a_detector_learnt_from_labels_is_kept_and_applied_to_an_unlabelled_walk(tab, tmp_path):
    walk = simulate_multimodal(duration_s=140, seed=0)
    write_released(dataclasses.replace(walk, eeg_uv=0 * walk.eeg_uv), tmp_path / "labelled.txt")
    tab.open("multimodal").upload("multimodal", tmp_path / "labelled.txt")
    assert tab.metric("Freezes found") == "3" and "stretches of time held out" in tab.text
    tab.press("Save this detector for other recordings").click("Keep on this computer")

    new = simulate_multimodal(duration_s=45, seed=5)
    time_s = np.arange(len(new.valid)) / 500
    muscles = dict(zip(("EMG a", "LTA", "RGS"), new.emg, strict=True))
    pd.DataFrame({"time_s": time_s, **muscles}).to_csv(tmp_path / "emg.csv", index=False)
    axes = dict(zip(("acc_x", "acc_y", "acc_z"), new.acc_g, strict=True))
    pd.DataFrame({"time_s": time_s, **axes})[::5].to_csv(tmp_path / "shank.csv", index=False)
    tab.open("multimodal").press("Separate files")
    tab.upload("multimodal-emg", tmp_path / "emg.csv").upload("multimodal-sensor", tmp_path / "shank.csv")
    assert "cannot be aligned" in tab.text
    tab.fill("Offset of the EMG (s)", 0).choose("EMG a", "Right tibialis anterior")
    assert "Choose a detector to find the freezes" in tab.click("Read again with these").text
    tab.choose("Detector", "Multimodal SVM")
    assert tab.metric("Freezes found") == "1" and "could be used" not in tab.text
