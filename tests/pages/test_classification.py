"""The Classification page, training on a cohort, and the montage lab, through their real widgets."""

import io
import re

import numpy as np
import pandas as pd

from fogcore import clinical
from fogcore.eeg.analysis import analyse
from fogcore.eeg.cohort.cohort import CohortOptions
from fogcore.eeg.cohort.load import load_cohort
from fogcore.eeg.design import Design
from fogcore.eeg.read import read_eeg
from fogcore.eeg.result import Descriptors, classify
from fogcore.eeg.training import train

PROBABILITY = "Probability of being a freezer"
DELETE = "Delete this model for good. Saved visits keep their results, but may need it to explain them."
CONSENT = "Score this patient with a demonstration model"


def based_on(tab, modality):
    tab.main.get_by_test_id("stButtonGroup").get_by_text(modality, exact=True).first.click()
    return tab.settle()


def test_the_real_model_answers_at_once_and_a_demonstration_only_with_consent(tab, data):
    tab.open("classification").fill("Age (years)", 70).fill("Disease duration (years)", 132)
    tab.sees("not months", without=[PROBABILITY])
    tab.fill("Disease duration (years)", 11).fill("MDS-UPDRS III", 40)
    tab.fill("Share of the clinic's patients who freeze (%)", 25)
    estimate = clinical.classify(clinical.ClinicalFacts(11, 40, None, 70), 0.25)
    tab.reads({PROBABILITY: estimate.percent})
    tab.sees(
        estimate.shown_interval,
        "base rate 25%",
        "The range is wide",
        "Validated model",
        without=["Demonstration", "AUROC"],
    )
    tab.fill("MDS-UPDRS III", "").sees(without=[estimate.shown_interval]).fill("MDS-UPDRS III", 40)
    tab.click("About this model").sees("Kaggle left out", within=tab.page.get_by_test_id("stPopoverBody"))
    tab.page.keyboard.press("Escape")

    path, descriptors = data / "eeg/eegmmidb/S003R02.edf", Descriptors(70, None, 11)
    tab.go("EEG").upload("eeg", path)
    based_on(tab.go("Classification"), "EEG")
    tab.sees(CONSENT, without=[PROBABILITY])
    tab.press(CONSENT)
    expected = classify(analyse(read_eeg(path)), descriptors, allow_demonstration=True)
    tab.reads({PROBABILITY: expected.percent})
    tab.counts(tab.main.locator(".fog-stamp"), 1)
    based_on(tab, "Both").sees("Enter education", without=[PROBABILITY])
    based_on(tab, "Clinical facts").reads({PROBABILITY: estimate.percent})
    tab.go("Overview").sees(f"{estimate.shown_interval}) likely to be a freezer, where 25%").go(
        "Classification"
    )
    tab.press("Use another model or montage").choose("Model", "Tel Aviv")
    tab.reads({PROBABILITY: classify(None, descriptors).percent}).sees("Weak model")


def test_a_cohort_becomes_a_model_and_a_montage_comparison(tab, tmp_path):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.lognormal(1, 0.3, (12, 2)), columns=["Cz_beta", "O1_beta"])
    table = table.assign(id=range(12), fog=[0, 1] * 6, centre=["*Oslo*"] * 6 + ["Bern"] * 6)
    table["Cz_beta"] *= 1 + 4 * table["fog"]
    table.to_csv(path := tmp_path / "powers.csv", index=False)
    expected = train(load_cohort(path, CohortOptions("fog", centre_column="centre")), Design("logistic"))

    tab.page.set_viewport_size({"width": 1366, "height": 1300})
    tab.open("eeg_training").upload("eeg-cohort", path)
    tab.click("Read the cohort").choose("Model", "Logistic regression").click("Train and validate")
    tab.sees(expected.model.card.summary, "*Oslo* (6 people)")
    tab.fill("Name", "Our *own* model").click("Save for the Classification page").sees("Saved.")
    tab.click("Rename or delete").press(DELETE).click(re.compile("Delete$")).sees(without=["Saved."])

    tab.go("Montage lab").choose("Model", "Logistic regression").click("Compare montages")
    tab.click("Choose your own", role="tab")
    electrode = tab.main.locator(".textpoint").filter(has_text=re.compile("^Cz$")).bounding_box()
    tab.click_chart(electrode["x"] + electrode["width"] / 2, electrode["y"] + 5)
    tab.settle().click("Score this set").until(lambda: tab.metric("Strict AUROC").startswith("1.00"))
    scores = pd.read_csv(io.BytesIO(tab.click("Save or export").download("Scores as CSV")))
    assert scores.set_index("montage").loc[["All channels", "Cz"], "auroc"].tolist() == [
        expected.strict.auroc.value,
        1,
    ]
