import pandas as pd
import pytest

from fogcore.severity.estimation import estimate
from fogcore.severity.freezers import freezer_scores
from fogcore.severity.model import bundled
from fogcore.severity.read import from_measures, read_gait


@pytest.fixture
def visit_means(data):
    return data / "gait" / "shida" / "visit_means.csv"


def shows(tab, review):
    patient = review.current
    tab.reads({"Likely range": patient.shown_interval})
    tab.sees(f"about {patient.nfogq:.0f}", f"{patient.shown_probability} likely", review.card.standing_reason)


def test_the_questionnaire_needs_no_gait_data_and_is_followed_over_visits(tab):
    tab.open("severity").press("Known to freeze").reads({"Likely range": freezer_scores().shown_interval})
    tab.sees("not a measurement of this patient").click("Enter the item scores")
    for item, score in {1: 1, 2: 3, 3: 0, 5: 4, 6: 2, 7: 1, 8: 2, 9: 1}.items():
        group = tab.page.get_by_test_id("stButtonGroup").filter(has_text=f"Item {item}")
        group.get_by_text(str(score), exact=True).click()
        tab.settle()
    tab.click("Record a total of 13").reads({"NFOG-Q, reported": "13 of 28"}).sees(without=["Likely range"])
    tab.go("Classification").fill("Age (years)", 70).sees("This patient freezes", "NFOG-Q 13")
    tab.click("Save").fill("Patient code", "Asked").click("Save to the casebook")
    tab.go("Change over time").sees("Reported", "must differ by 10 points")


def test_a_table_is_estimated_patient_by_patient_and_a_wrong_file_changes_nothing(tab, visit_means, tmp_path):
    table = read_gait(visit_means)
    tab.open("severity").upload("severity", visit_means).choose("Patient in view", "SUB05")
    tab.reads({"NFOG-Q, reported": "24 of 28"}).sees("cannot be told from", without=["Likely range"])
    shows(tab.fill("Reported NFOG-Q total", ""), estimate(table).viewing("SUB05"))
    for name, expected in (
        ("ON and OFF", "Procrustes distance"),
        ("How it is worked out", "number of trees"),
    ):
        tab.click(name, "tab").sees(expected)
    tab.press("Use another model").choose("Model", "MGWRF-MGWRF hurdle model")
    forest = estimate(table, bundled("mgwrf")).viewing("SUB05")
    shows(tab, forest)

    (wrong := tmp_path / "letter.csv").write_text("Dear colleague,thank you\nfor,referring")
    tab.upload("severity", wrong).sees("No column gives a gait measure")
    tab.sees("The result below is from visit_means.csv")
    shows(tab, forest)


def test_a_unit_is_corrected_on_screen_and_measures_can_be_typed(tab, tmp_path):
    (path := tmp_path / "walk.csv").write_text("id,Speed (m/s),Stride length (m)\nA,0.55,65")
    tab.open("severity").upload("severity", path)
    tab.sees("65 cannot be in m")
    tab.press("Say what the columns hold")
    editor = tab.main.get_by_test_id("stDataFrame").locator(".dvn-scroller")
    editor.click(position={"x": 60, "y": 52})
    cell = tab.main.locator("td[aria-selected=true]")
    for column in range(1, 5):
        cell.wait_for(state="attached")
        tab.page.keyboard.press("ArrowRight")
        tab.equals(lambda: cell.get_attribute("aria-colindex"), str(column + 1))
    tab.page.keyboard.press("Enter")
    tab.page.get_by_role("option", name="cm", exact=True).click()
    tab.settle().click("Apply")
    shows(tab, estimate(read_gait(path, columns={"Stride length (m)": "Stride length (cm)"})))

    tab.click("Type the measures")
    for label, value in (("Walking speed (m/s)", "1.2"), ("Stride length (m)", "1.3")):
        tab.page.get_by_label(label).first.fill(value)
    tab.page.get_by_role("button", name="Estimate", exact=True).click()
    shows(tab.settle(), estimate(from_measures({"off": {"speed_m_s": 1.2, "stride_length_m": 1.3}})))


def test_a_model_trained_in_the_page_is_offered_on_the_severity_page(tab, visit_means, tmp_path):
    cohort = pd.read_csv(visit_means).query("medication == 'OFF'").drop(columns="height_cm")
    cohort.to_csv(path := tmp_path / "cohort.csv", index=False)
    tab.open("severity_training").upload("severity-cohort", path)
    tab.reads({"Patients": "20", "Freezers": "10"})
    tab.press("Settings").fill("Rounds of five-fold validation", 1).fill("Cohort, for the card", "of Leeds")
    tab.click("Train and validate")
    tab.sees("Strict (95% interval)")
    tab.click("Held-out patients", "tab").counts(tab.main.get_by_test_id("stPlotlyChart"), 2)
    tab.click("Save for the Severity page").go("Severity").upload("severity", path)
    tab.press("Use another model").choose("Model", "of Leeds").sees("20 patients of Leeds")
