"""Saving, reopening and deleting reviews, and keeping patients apart."""

import time

import psutil
import pytest

from fogcore.casebook import Casebook
from fogcore.record.demonstration import demonstration_patient
from fogcore.record.patient import Patient
from fogcore.report import write_report
from tests.support.browser import Tab, serving

CODE = "<i>Zoë</i> **1** :red[x] ![a](b.png) 患者"


@pytest.fixture
def walk(data):
    return data / "imu/daphnet/dataset/S03R02.txt"


def save(tab, code, medication):
    tab.sidebar.get_by_role("button", name="Save").click()
    tab.settle().fill("Patient code", code)
    tab.page.get_by_role("dialog").get_by_text(medication, exact=True).click()
    return tab.click("Save to the casebook")


def test_a_review_is_saved_compared_reopened_and_deleted(tab, server, walk):
    book = Casebook(server.data_dir)
    frozen = tab.open("gait").upload("gait", walk).metric("frozen")
    tab.sees("Not saved", within=tab.sidebar)
    assert book.visits("Zoë") == []
    save(tab, CODE, "OFF")
    tab.sees(CODE, without=["Not saved"], within=tab.sidebar)
    save(tab, CODE, "ON").go("Change over time")
    tab.equals(lambda: [visit.medication for visit in book.visits("Zoë")], ["ON", "OFF"])
    chart = tab.main.locator(".js-plotly-plot").first
    firsts = "plot => plot.data.map(line => `${line.name} ${line.y[0].toFixed(1)}%`)"
    tab.equals(lambda: chart.evaluate(firsts), [f"OFF {frozen}", f"ON {frozen}"])

    tab.open("casebook").fill("Search", "zoë off").click("Open visit")
    tab.sees(frozen)
    tab.sees(CODE, within=tab.sidebar)
    tab.go("Gait timeline").reads({"frozen": frozen})
    tab.sees(without=["Not saved"], within=tab.sidebar)
    tab.go("Casebook").fill("Search", "zoë").click("Delete patient").click("Delete for good")
    tab.equals(lambda: book.visits("Zoë"), [])
    tab.sees("Not saved", within=tab.sidebar)


def test_browsers_are_apart_and_a_new_patient_starts_empty(tab, browser, server, walk, data):
    tab.open("gait").upload("gait", walk).go("Severity").upload(
        "severity", data / "gait/shida/visit_means.csv"
    )
    other = Tab(browser, server).open()
    other.sees("Upload a sensor file", without=["of the time frozen"])
    other.go("Gait timeline").sees("Bring a recording", without=["S03R02"])
    other.close()

    tab.go("Overview").click("New patient").click("Go back")
    tab.sees("of the time frozen", "NFOG-Q about")
    tab.click("New patient").click("Discard it")
    tab.sees("Upload a sensor file", without=["of the time frozen", "NFOG-Q about"])
    tab.go("Gait timeline").sees("Bring a recording", without=["S03R02"])
    tab.go("Severity").sees("Bring the patient", without=["visit_means"])


def test_a_real_file_never_joins_the_demonstration_patient(tab, walk):
    tab.open().demonstration().go("Gait timeline").upload("gait", walk).go("Overview")
    tab.sees("of the time frozen")
    tab.sees(without=["NFOG-Q about", "Simulated patient"])


def test_the_html_report_draws_with_no_network(browser, tmp_path):
    demonstration = demonstration_patient()
    write_report(Patient(CODE, gait=demonstration.gait, eeg=demonstration.eeg), tmp_path / "report.html")
    page, requests = browser.new_page(offline=True), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "report.html").as_uri())
    page.wait_for_selector("#maps .hm image")
    page.wait_for_selector("#timeline .scatterlayer path", state="attached")
    assert CODE in page.locator("h1").inner_text()
    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    page.context.close()


def test_a_closed_tab_gives_its_memory_back_with_nobody_else_visiting(browser, tmp_path):
    (tmp_path / "large.bin").write_bytes(bytes(150 * 2**20))
    with serving(tmp_path, env={"STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "3"}) as server:
        tab = Tab(browser, server).open("gait").upload("gait", tmp_path / "large.bin")
        process = psutil.Process(server.process.pid)
        enough = process.memory_info().rss - 120 * 2**20
        tab.close()
        for _ in range(120):
            if process.memory_info().rss < enough:
                break
            time.sleep(0.5)
        assert process.memory_info().rss < enough
        assert "Traceback" not in server.log.read_text()
