"""Keeping patients apart, and what a report and a closed tab leave behind."""

import time

import psutil
import pytest

from fogcore.record.demonstration import demonstration_patient
from fogcore.record.patient import Patient
from fogcore.report import write_report
from tests.support.browser import Tab, serving

CODE = "<i>Zoë</i> **1** :red[x] ![a](b.png) 患者"


@pytest.fixture
def walk(data):
    return data / "imu/daphnet/dataset/S03R02.txt"


def test_browsers_are_apart_and_a_new_patient_starts_empty(tab, browser, server, walk, data):
    tab.open().demonstration().go("Gait timeline").upload("gait", walk).go("Overview")
    tab.sees("of the time frozen", without=["of 28, reported", "Simulated patient"]).go("Severity").upload(
        "severity", data / "gait/shida/visit_means.csv"
    )
    other = Tab(browser, server).open()
    other.sees("Upload a sensor file", without=["of the time frozen", "unsaved work"])
    other.go("Gait timeline").sees("Bring a recording", without=["S03R02"])
    other.close()

    tab.go("Overview").click("New patient").click("Go back")
    tab.sees("of the time frozen", "of 28, reported")
    tab.click("New patient").click("Discard it")
    tab.sees("Upload a sensor file", without=["of the time frozen", "of 28, reported"])
    tab.go("Gait timeline").sees("Bring a recording", without=["S03R02"])
    tab.go("Severity").sees("Enter the questionnaire", without=["visit_means"])
    tab.open().sees("Upload a sensor file", without=["unsaved work"])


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


def test_a_closed_tab_gives_its_memory_back_and_with_recovery_off_leaves_nothing(browser, tmp_path):
    (tmp_path / "large.bin").write_bytes(bytes(150 * 2**20))
    with serving(tmp_path, "--no-recovery", env={"STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "3"}) as server:
        tab = Tab(browser, server).open("gait").upload("gait", tmp_path / "large.bin")
        tab.click("Save").fill("Notes", "Unsaved").click("Use for the letter only")
        tab.sees("Not saved", within=tab.sidebar)
        process = psutil.Process(server.process.pid)
        enough = process.memory_info().rss - 120 * 2**20
        tab.close()
        for _ in range(120):
            if process.memory_info().rss < enough:
                break
            time.sleep(0.5)
        assert process.memory_info().rss < enough
        assert "Traceback" not in server.log.read_text() and not server.data_dir.exists()
