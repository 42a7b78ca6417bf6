"""A whole visit through the real widgets: every page shows the package's own numbers."""

import io

import pypdf

from fogcore import read_visit
from fogcore.eeg.analysis import analyse
from fogcore.eeg.read import read_eeg
from fogcore.eeg.result import classify
from fogcore.record.demonstration import demonstration_patient
from fogcore.record.letter import letter_of
from fogcore.record.patient import Patient
from fogcore.record.reasons import main_reasons
from fogcore.severity.estimation import estimate
from fogcore.severity.read import read_gait
from pages.shared.frame import SECTIONS

TITLES = [title for pages in SECTIONS.values() for _, title, _ in pages]


def check_overview(tab, patient):
    letter = letter_of(patient)
    answer = tab.page.locator(".st-key-one-answer")
    tab.sees(letter.answer.headline, letter.sentences()[1], within=answer)
    tab.sees(without=["AUROC", "F1", "likely to be a freezer", "probability of being"])
    for slot, finding in letter.findings.items():
        if slot != "gait":
            stamped = finding.stamped and slot != "eeg"
            stamp, none = (["Demonstration"], []) if stamped else ([], ["Demonstration"])
            card = tab.page.locator(f".st-key-card-{slot}, .st-key-picture-{slot}")
            tab.sees(finding.answer, finding.uncertainty, *stamp, without=none, within=card)


def check_pages(tab, patient, titles):
    reasons = main_reasons(Patient(gait=patient.gait))["gait"]
    shown = {
        "Gait timeline": [f"{patient.gait.percent_time_frozen:.1f}%", patient.gait.card.standing_reason],
        "Severity": [f"{patient.severity.reported_nfogq:g} of 28"],
        "EEG": [f"{patient.eeg.midfrontal_beta_uv2:.1f} µV²", f"{patient.eeg.quality.usable_s:.0f} s"],
        "Classification": [(patient.freezer or patient.classification).percent],
        "Montage lab": ["PD against control, not freezing"],
        "Explanations": [reasons.sentences[0]],
    }
    for title in titles:
        tab.go(title).sees(*shown.get(title, ()))
        if patient.demonstration and not title.startswith(("Casebook", "Train", "Adapt", "Montage", "Tour")):
            tab.sees("Demonstration").until(
                tab.main.locator("[data-testid=stPlotlyChart], canvas, img").count
            )


def test_three_real_files_fill_the_pages_and_bad_ones_lose_nothing(tab, data, tmp_path):
    eeg = data / "eeg/eegmmidb/S003R02.edf"
    walk = data / "imu/daphnet/dataset/S03R02.txt"
    table = data / "gait/shida/visit_means.csv"
    analysis = analyse(read_eeg(eeg))
    patient = Patient(
        trials=read_visit(walk).patient.trials,
        eeg=analysis,
        severity=estimate(read_gait(table)).viewing("SUB05"),
        classification=classify(analysis, allow_demonstration=True),
    )
    tab.open("eeg").upload("eeg", eeg).go("Gait timeline").upload("gait", walk)
    tab.go("Severity").upload("severity", table).choose("Patient in view", "SUB05")
    tab.go("Classification").sees("Enter whichever facts you know").click("EEG", "radio")
    tab.press("Score this patient with a demonstration model")
    check_pages(tab, patient, ["Classification", "Explanations"])

    (tmp_path / "cut.edf").write_bytes(eeg.read_bytes()[:3000])
    (tmp_path / "empty.csv").touch()
    for title, uploader, path in (
        ("EEG", "eeg", tmp_path / "cut.edf"),
        ("Gait timeline", "gait", tmp_path / "empty.csv"),
        ("Severity", "severity", tmp_path / "empty.csv"),
    ):
        check_pages(tab, patient, [title])
        message = tab.upload(uploader, path).main.get_by_test_id("stAlertContentError").first.inner_text()
        cause, remedy = message.split("\n\n")[-2:]
        assert path.name in cause and remedy.endswith(".")
    check_overview(tab.go("Overview"), patient)
    first_page = pypdf.PdfReader(io.BytesIO(tab.download("Letter as PDF"))).pages[0].extract_text()
    assert f"{patient.trials[0].figures.percent:.1f}%" in first_page and "DEMONSTRATION" not in first_page


def test_the_demonstration_non_freezer_fills_every_page(tab):
    patient = demonstration_patient(freezer=False)
    assert not patient.gait.episodes
    check_overview(tab.open().demonstration(freezer=False), patient)
    check_pages(tab, patient, TITLES[1:])
