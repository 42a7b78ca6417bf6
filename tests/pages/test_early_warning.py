import re

from fogcore.imu.personal.demonstration import demonstration
from fogcore.imu.personal.model import PersonalModel
from fogcore.imu.personal.result import replay
from fogcore.imu.read import read_recording
from fogcore.imu.simulate import simulate_recording
from fogcore.learning.model_files import load_model


def test_a_model_is_trained_kept_and_never_slips_to_another_patient(tab, data, tmp_path):
    path = data / "imu/daphnet/dataset/S03R02.txt"
    tab.open("early_warning")
    tab.sees("at least 3 freezes")
    tab.upload("personal-recordings", path)
    tab.sees("6 labelled freezes")
    tab.click("Train personal model")
    tab.sees("never saw that stretch")

    tab.click("Keep this model")
    tab.fill("Patient code", "P1")
    tab.click("Keep on this computer")
    tab.page.keyboard.press("Escape")
    saved = tmp_path / "personal.fogmodel"
    saved.write_bytes(tab.download("Download this model"))
    model = load_model(saved, PersonalModel)
    felt = replay(read_recording(path), model).experience
    assert model.patient == "P1"
    tab.reads({"Freezes warned in time": f"{felt.n_warned} of {felt.n_freezes}"})
    tab.reads({"False warnings per hour": f"{felt.false_per_hour.value:.0f}"})

    tab.click("Accuracy", role="tab")
    for protocol in ("strict", "published"):
        tab.sees(f"{model.validation[protocol].f1['pre_fog'].value:.2f}")

    tab.open("early_warning").upload("personal-recordings", path)
    tab.fill("The patient's code, to find a kept model", "P2")
    tab.sees("No model is kept for patient P2")
    tab.open_model("personal", saved)
    tab.until(tab.main.get_by_role("button", name="Replay").is_disabled)
    tab.press("This is the same patient")
    tab.click("Replay")
    doubt_then_replay = re.compile("trained on patient P1, and this is patient P2.*Look at", re.DOTALL)
    tab.until(lambda: tab.text, doubt_then_replay.search)

    tab.open("early_warning").upload("personal-recordings", path)
    tab.fill("The patient's code, to find a kept model", "P1")
    tab.click("Replay")
    tab.reads({"Freezes warned in time": f"{felt.n_warned} of {felt.n_freezes}"})

    tab.open("early_warning").upload("personal-recordings", path).press(
        "Correct how the added files are read"
    )
    tab.choose("Label column", "None").click("Read again")
    tab.sees("None of these recordings has its freezes marked", without=["6 labelled freezes"])


def test_the_demonstration_fills_every_tab_and_a_click_picks_a_warning(tab):
    tab.open().demonstration().go("Early warning")
    played = demonstration(simulate_recording(freezer=True), freezer=True)
    tab.reads({"Median lead time": f"{played.experience.median_lead_s.value:.1f} s"})
    tab.click_point(tab.main.locator(".subplot.xy3 .point").nth(3))
    for name, text in (
        ("Accuracy", "Nothing can foretell these"),
        ("Features and models", "Most useful for this patient"),
        ("Why", "The probability of pre-FOG is"),
    ):
        tab.click(name, role="tab").sees(text)
    tab.equals(
        tab.main.get_by_role("combobox", name="Look at").input_value, played.events()[played.warning_s[3]]
    )
