"""The Classification page, through its real widgets."""

from fogcore import clinical
from fogcore.eeg.analysis import analyse
from fogcore.eeg.read import read_eeg
from fogcore.eeg.result import Descriptors, classify

PROBABILITY = "Probability of being a freezer"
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
