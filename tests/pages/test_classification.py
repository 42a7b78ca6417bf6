"""The Classification page, training on a cohort, and the montage lab, through their real widgets."""

import io
import re

import numpy as np
import pandas as pd

from fogcore.eeg.analysis import analyse
from fogcore.eeg.cohort.load import load_cohort
from fogcore.eeg.design import Design
from fogcore.eeg.read import read_eeg
from fogcore.eeg.result import Descriptors, classify
from fogcore.eeg.training import train
from fogcore.record.demonstration import demonstration_patient
from tests.support.browser import Tab, serving

PROBABILITY = "Probability of FOG+"
CONSENT = "Score this patient with a demonstration model"


def based_on(tab, modality):
    tab.main.get_by_test_id("stButtonGroup").get_by_text(modality, exact=True).first.click()
    return tab.settle()


def test_the_real_model_answers_at_once_and_a_demonstration_only_with_consent(tab, data):
    tab.open("classification").fill("Age (years)", 70).fill("Disease duration (years)", 11)
    descriptors = Descriptors(70, None, 11)
    tab.reads({PROBABILITY: classify(None, descriptors).percent})
    tab.sees("113 patients", without=["Demonstration"])

    path = data / "eeg/eegmmidb/S003R02.edf"
    tab.go("EEG").upload("eeg", path)
    tab.go("Overview").sees(classify(None, descriptors).finding().answer)
    based_on(tab.go("Classification"), "EEG")
    tab.sees(CONSENT, without=[PROBABILITY])
    tab.press(CONSENT)
    expected = classify(analyse(read_eeg(path)), descriptors, allow_demonstration=True)
    tab.reads({PROBABILITY: expected.percent})
    tab.sees("Clinical 19")
    tab.counts(tab.main.locator(".fog-stamp"), 1)
    based_on(tab, "Both").sees("Enter education", without=[PROBABILITY])
    based_on(tab, "Descriptors").reads({PROBABILITY: classify(None, descriptors).percent})


def test_the_demonstration_patient_fills_the_page(tab):
    tab.open().demonstration().go("Classification")
    tab.reads({PROBABILITY: demonstration_patient().classification.percent})
    based_on(tab, "EEG").sees("BiSAM on EEG (64 channels), trained")
    based_on(tab, "Both").reads({PROBABILITY: demonstration_patient().classification.percent})
    tab.go("Montage lab").sees("Demonstration", "Mitin's 8")


def test_a_cohort_becomes_a_model_and_a_montage_comparison(browser, tmp_path):
    rng = np.random.default_rng(0)
    names = [f"{site}_{band}" for site in ("Fz", "Cz", "O1", "O2") for band in ("alpha", "beta")]
    table = pd.DataFrame(rng.lognormal(1, 0.3, (12, 8)), columns=names).assign(id=range(12), fog=[0, 1] * 6)
    table["Cz_beta"] *= 1 + 4 * table["fog"]
    table.to_csv(path := tmp_path / "powers.csv", index=False)
    expected = train(load_cohort(path, "fog"), Design("logistic"))

    with serving(tmp_path / "server") as server:
        tab = (
            Tab(browser, server, size=(1366, 1500))
            .open("eeg_training")
            .upload("eeg-cohort", path)
            .click("Read the cohort")
        )
        tab.reads({"FOG+": "6", "Shared channels": "4"})
        tab.choose("Model", "Logistic regression").click("Train and validate")
        tab.sees(expected.model.card.summary)
        tab.click("Curves", role="tab").sees("Calibration")
        tab.fill("Name", "Our *own* model").click("Save for the Classification page")

        tab.go("Montage lab").choose("Model", "Logistic regression").click("Compare montages")
        tab.click("Choose your own", role="tab")
        electrode = tab.main.locator(".textpoint").filter(has_text=re.compile("^Cz$")).bounding_box()
        tab.click_chart(electrode["x"] + electrode["width"] / 2, electrode["y"] + 5)
        tab.settle().click("Score this set").until(lambda: tab.metric("Strict AUROC").startswith("1.00"))
        scores = pd.read_csv(io.BytesIO(tab.click("Scores", role="tab").download("Download all scores")))
        assert scores.set_index("montage").loc[["All channels", "Cz"], "auroc"].tolist() == [
            expected.strict.auroc.value,
            1,
        ]
        based_on(tab.go("Overview").demonstration().go("Classification"), "EEG").sees(
            "Our *own* model, trained on 12 people"
        )
        tab.close()
