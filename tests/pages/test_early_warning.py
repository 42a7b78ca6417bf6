import re

import pandas as pd

from fogcore.imu.personal.demonstration import demonstration
from fogcore.imu.personal.model import PersonalModel
from fogcore.imu.personal.result import replay
from fogcore.imu.read import read_recording
from fogcore.imu.simulate import simulate_recording
from fogcore.learning.model_files import load_model


def figures(played):
    felt = played.experience
    return {
        "Freezes warned in time": f"{felt.n_warned} of {felt.n_freezes}",
        "False warnings per hour": f"{felt.false_per_hour.value:.0f}",
    }


def test_the_bundled_model_answers_and_an_adapted_one_never_slips_to_another_patient(tab, tmp_path):
    walk, path = simulate_recording(freezer=True, duration_s=150, rate_hz=25, seed=2), tmp_path / "walk.csv"
    table = pd.DataFrame(walk.acc_g, columns=[f"shank_acc_{axis}" for axis in "xyz"])
    table.assign(time_s=table.index / walk.rate_hz, fog=walk.labels).to_csv(path, index=False)
    recording = read_recording(path)
    tab.open("early_warning").sees("at least 3 freezes").upload("personal-recordings", path)
    played = replay(recording)
    tab.reads(figures(played)).sees("3 labelled freezes")
    assert tab.text.index(played.outlook) < tab.text.index("Freezes warned in time")

    tab.click("Train personal model").sees("never saw that stretch")
    tab.click("80", role="radio").click("Keep this model").fill("Patient code", "P1")
    tab.click("Keep on this computer").page.keyboard.press("Escape")
    saved = tmp_path / "personal.fogmodel"
    saved.write_bytes(tab.download("Download this model"))
    model = load_model(saved, PersonalModel)
    played = replay(recording, model)
    assert model.patient == "P1" and figures(played) != figures(played.allowing(80))
    tab.reads(figures(played.allowing(80))).click("Accuracy", role="tab")
    tab.sees(*(f"{each.f1['pre_fog'].value:.2f}" for each in model.validation.values()))

    tab.open("early_warning").upload("personal-recordings", path)
    tab.fill("The patient's code, to find a kept model", "P2").sees("No model is kept for patient P2")
    tab.open_model("personal", saved)
    tab.until(tab.main.get_by_role("button", name="Replay").is_disabled)
    tab.press("This is the same patient").click("Replay")
    doubt_then_replay = re.compile("trained on patient P1, and this is patient P2.*Look at", re.DOTALL)
    tab.until(lambda: tab.text, doubt_then_replay.search)

    tab.open("early_warning").upload("personal-recordings", path)
    tab.fill("The patient's code, to find a kept model", "P1").click("Replay")
    tab.sees("never saw that stretch").reads(figures(played))
    tab.press("Correct how the added files are read").choose("Label column", "None").click("Read again")
    tab.sees("None of these recordings has its freezes marked", without=["3 labelled freezes"])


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
