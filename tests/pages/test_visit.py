"""A visit of many trials, from a dropped folder to the casebook, and the unsaved work between."""

import io

import pandas as pd

from fogcore.casebook import Casebook
from fogcore.eeg.channels import CLINICAL_19
from fogcore.eeg.simulate import simulate_eeg
from tests.support import eeg_files
from tests.support.browser import Tab, serving
from tests.support.visits import PDF, RATE_HZ, VIDEO, elan_file, sensor_file

CODE = "<i>Zoë</i> **1** :red[x] 患者"
GAIT_TABLE = "patient,medication,speed (m/s),stride length (m),NFOG-Q\nP14,off,0.6,0.7,19\n"
CHANGE_ALL = """boxes => boxes.forEach((box, at) => {
    box.value = 10 * at + 5;
    box.dispatchEvent(new Event("change", {bubbles: true}));
})"""
WATCH_UPLOADS = """() => {
    const append = FormData.prototype.append;
    window.sent = [];
    FormData.prototype.append = function (...parts) { sent.push(parts[1]); append.apply(this, parts); };
}"""


def row(tab, text):
    return tab.page.locator("table tr").filter(has_text=text).first


def test_a_dropped_folder_becomes_a_visit_that_is_corrected_recovered_and_saved(tab, server, tmp_path):
    folder, book = tmp_path / "P14", Casebook(server.data_dir)
    off_s = sensor_file(folder / "OFF" / "turn_on_spot.csv", 1, 90, labels=True).labels.sum() / RATE_HZ
    sensor_file(folder / "OFF" / "standing.csv", 2, labels=True)
    sensor_file(folder / "ON" / "course.csv", 3)
    elan_file(
        folder / "ON" / "course_AB.txt", [(2, 22, "turns"), (25, 35, "TUG")], [(4, 6, "Start", "Akinesia")]
    )
    for seed in (4, 5):
        sensor_file(folder / f"coffee {seed}.csv", seed, worn="")
    eeg_files.brainvision(folder, simulate_eeg(freezer=False, seed=0, channels=CLINICAL_19, duration_s=30))
    for name, content in {
        "lab.csv": GAIT_TABLE.encode(),
        "consent.pdf": PDF,
        "OFF/turns on spot.bin": VIDEO,
    }.items():
        (folder / name).write_bytes(content)

    tab.open().page.evaluate(WATCH_UPLOADS)
    tab.drop("visit", folder).sees(f"{100 * off_s / 90:.1f}% of the time frozen OFF, 10.0% ON, in like tasks")
    sent = tab.page.evaluate("Promise.all(sent.map(part => part.text?.() ?? part)).then(all => all.join())")
    assert "turns on spot.bin" in sent and "%PDF" in sent and "a face" not in sent
    tab.sees("Midfrontal beta", "of 28, reported", "not done in both: timed up and go")
    tab.sees("File's labels", "1 video", within=row(tab, "turn_on_spot"))
    tab.sees("not pooled", within=row(tab, "standing.csv")).sees(
        "This is a PDF", within=row(tab, "consent.pdf")
    )

    tab.sees("Where was the sensor worn in 2 files").click("Shank or ankle")
    tab.sees("ON or OFF medication in 2 trials", without=["Where was the sensor"]).click("It varies")
    tab.page.get_by_label("Medication of coffee 4.csv").select_option("ON")
    tab.page.get_by_label("Task of coffee 4.csv", exact=True).nth(0).select_option(label="Another task…")
    tab.page.keyboard.type("<b>Stairs</b>\n")
    tab.settle().fill("Task end of coffee 4.csv", 30).sees(
        "<b>stairs</b>", "60.0 s", within=row(tab, "ON, 3")
    )
    tab.fill("Task start of coffee 4.csv", 99).sees("must end at least")
    tab.click("Cut, join or remove coffee 5")
    for label, seconds in {"Start 1": 0, "End 1": 10, "Start 2": 20, "End 2": 35}.items():
        tab.fill(f"{label} (s)", seconds)
    tab.page.get_by_role("button", name="Cut", exact=True).click()
    tab.settle().sees("15 s", within=row(tab, "coffee 5.csv, part 2"))
    tab.page.get_by_label("Minutes since the dose of").evaluate_all(CHANGE_ALL)
    trials = pd.read_csv(io.BytesIO(tab.settle().download("Trials as CSV")))
    assert trials["minutes_since_dose"].tolist() == [5, 15, 25, 35, 45, 55, 65]

    tab.click("Review course.csv, part 2").sees("timed up and go, medication ON")
    tab.open().sees("This tab has unsaved work", "7 trials", without=["time frozen OFF"]).click("Restore it")
    tab.sees("time frozen OFF").save(CODE).sees(CODE, without=["Not saved"], within=tab.sidebar)
    (visit,) = book.visits("Zoë")
    assert [trial.name for trial in visit.trials] == trials["trial"].tolist()
    tab.open().sees("Drop the visit's folder", without=["unsaved work"])

    tab.go("Casebook").fill("Search", "zoë").click("Open visit").sees("of 28, reported")
    tab.click("New visit").sees("Drop the visit's folder", without=["of 28"]).sees(CODE, within=tab.sidebar)


def test_a_file_on_the_wrong_page_is_offered_to_the_right_one_and_a_video_goes_nowhere(tab, tmp_path):
    sensor_file(tmp_path / "tug_off.csv", 1)
    (tmp_path / "lab.csv").write_text(GAIT_TABLE)
    (tmp_path / "face.mp4").write_bytes(VIDEO)
    tab.open("eeg").page.locator(".st-key-upload-eeg input").set_input_files(tmp_path / "face.mp4")
    tab.sees("videos stay on this computer")
    assert not [url for url in tab.requests if "upload_file" in url]
    tab.upload("eeg", tmp_path / "lab.csv").click("Open it on the Severity page").sees("NFOG-Q")
    tab.upload("severity", tmp_path / "tug_off.csv").click("Open it on the Gait timeline page")
    tab.sees("timed up and go, medication OFF").go("Overview").sees("of the time frozen", "of 28, reported")

    tab.page.route("**/upload_file/**", lambda route: route.abort())
    tab.page.get_by_label("Choose files").set_input_files(tmp_path / "face.mp4")
    tab.page.get_by_text("did not reach the server").wait_for()
    tab.page.unroute("**/upload_file/**")
    tab.drop("visit", tmp_path / "face.mp4").sees("Not rated", within=row(tab, "face.mp4"))


def test_unsaved_work_outlasts_a_restart_for_its_own_tab_only(browser, tmp_path):
    sensor_file(tmp_path / "tug_off.csv", 1)
    unsaved = tmp_path / "data" / "unsaved"
    with serving(tmp_path) as server:
        tab = Tab(browser, server).open().drop("visit", tmp_path / "tug_off.csv")
        tab.until(lambda: list(unsaved.glob("*/*/index")))
        with tab.page.expect_popup() as opened:
            tab.page.evaluate("open(location.href)")
        token = "sessionStorage.getItem('fogcore-tab')"
        opened.value.wait_for_function(f"own => ![own, null].includes({token})", arg=tab.page.evaluate(token))
        opened.value.wait_for_timeout(1000)
        shown = opened.value.get_by_test_id("stMain").inner_text()
        assert "Overview" in shown and "unsaved work" not in shown
        opened.value.close()
    with serving(tmp_path, port=int(server.url.rpartition(":")[2])):
        tab.main.get_by_text("This tab has unsaved work").wait_for()
        tab.settle().click("Restore it").sees("of the time frozen")
        tab.open().click("Erase it").click("Erase for good").equals(lambda: list(unsaved.iterdir()), [])
    tab.close()
