"""A visit of many trials, from a dropped folder to its follow-up, and the unsaved work between."""

import datetime
import io

import pandas as pd
import pypdf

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


def drag(tab, path):
    """Drop a file or a folder on the page's title, as the desktop does."""
    box, chrome = tab.main.locator("h1").bounding_box(), tab.page.context.new_cdp_session(tab.page)
    data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
    for kind in ("dragEnter", "dragOver", "drop"):
        chrome.send(
            "Input.dispatchDragEvent", {"type": kind, "x": box["x"] + 20, "y": box["y"] + 15, "data": data}
        )
    return tab.settle()


def save(tab, code=None):
    tab.sidebar.get_by_role("button", name="Save").click()
    tab.settle()
    if code:
        tab.fill("Patient code", code)
    return tab.click("Save to the casebook")


def test_a_dropped_folder_becomes_a_saved_visit_and_a_follow_up_is_compared_with_it(tab, server, tmp_path):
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
    save(tab.sees("time frozen OFF"), CODE).sees(CODE, without=["Not saved"], within=tab.sidebar)
    (visit,) = book.visits("Zoë")
    assert [trial.name for trial in visit.trials] == trials["trial"].tolist()
    tab.open().sees("Drop the visit's folder", without=["unsaved work"])

    earlier = book.open(visit.id)
    earlier.visit_date = datetime.date(2025, 3, 1)
    book.delete(visit.id)
    book.save(earlier)
    sensor_file(tmp_path / "later" / "turns_off.csv", 6, labels=True, freezer=False)
    tab.go("Casebook").fill("Search", "zoë").click("Open visit").sees("of 28, reported")
    drag(tab, tmp_path / "later").sees("The visit of 2025-03-01 is open").click("start a new visit")
    tab.sees("0.0% of the time frozen", without=["of 28, reported", "Midfrontal beta"])
    tab.sees(f"The change since 2025-03-01 ({100 * off_s / 90:.1f}% to 0.0% OFF)", "No freeze was seen")
    tab.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    # Each button is pressed straight from the comment's field.
    comment = tab.go("Letter").page.get_by_label("Your comment")
    comment.fill("<b>Better</b>")
    tab.click("Copy the summary")
    copied = tab.until(lambda: tab.page.evaluate("navigator.clipboard.readText()"))
    assert CODE in copied and "since 2025-03-01" in copied and "Comment: <b>Better</b>" in copied
    tab.main.get_by_test_id("stButtonGroup").get_by_text("Letter").click()
    tab.settle()
    comment.fill("<i>Well</i>")
    page = pypdf.PdfReader(io.BytesIO(tab.download("Letter as PDF"))).pages[0]
    assert "<i>Well</i>" in page.extract_text() and round(page.mediabox.height) == 792
    tab.go("Overview")
    save(tab, CODE.upper().replace(" ", "")).sees(CODE, within=tab.sidebar).go("Change over time")
    tab.sees(
        f"{100 * off_s / 90:.1f}% on 2025-03-01 and 0.0% on", "Like tasks only: turns.", "quiet standing"
    )
    tab.click("New visit").go("Overview").sees("Drop the visit's folder").sees(CODE, within=tab.sidebar)

    tab.go("Casebook").fill("Search", "zoë")
    grid = tab.main.get_by_test_id("stDataFrame").bounding_box()
    tab.page.mouse.click(grid["x"] + 200, grid["y"] + 88)
    tab.settle().click("Delete visit").click("Delete for good")
    tab.equals(lambda: [each.visit_date for each in book.visits("Zoë")], [datetime.date.today()])
    tab.click("Delete patient").click("Delete for good").equals(lambda: book.visits("Zoë"), [])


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
