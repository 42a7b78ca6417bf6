import io

import numpy as np
import pandas as pd
import pytest

from fogcore.imu.detection import detect
from fogcore.imu.read import read_recording
from fogcore.imu.result import percent_text, review_of
from fogcore.imu.simulate import simulate_recording

CHART = ".st-key-gait-timeline .js-plotly-plot"


def shown_range(tab):
    return tab.page.locator(CHART).evaluate("chart => chart.layout.xaxis.range")


def pixel(tab, at_s, panel):
    """Where a moment is on the screen, near the top of a panel of the timeline."""
    area = tab.page.locator(f"{CHART} .nsewdrag[data-subplot={panel}]")
    area.scroll_into_view_if_needed()
    box, (start, end) = area.bounding_box(), shown_range(tab)
    return box["x"] + box["width"] * (at_s - start) / (end - start), box["y"] + 10


def assert_shows(tab, review):
    tab.reads({"Time frozen": percent_text(review.percent_time_frozen)})
    tab.reads({"Episodes": str(len(review.episodes))})


def test_a_clinician_reviews_a_real_recording(tab, data, tmp_path):
    path = data / "imu/daphnet/dataset/S03R02.txt"
    recording = read_recording(path)
    review = review_of(recording, detect(recording))
    tab.open("gait").upload("gait", path)
    assert_shows(tab, review)
    tab.sees("Daphnet data set · 64 Hz · mg · shank or ankle")
    tab.sees(review.card.summary)

    at_s = review.telling_moment_s()
    entry = review.entry_near(at_s)
    tab.page.mouse.click(*pixel(tab, at_s, "xy"))
    start, end = tab.settle().until(lambda: shown_range(tab), lambda shown: shown[1] < shown[0] + 120)
    assert start < entry.episode.start_s < entry.episode.end_s < end < start + 120
    tab.sees("Frequency")

    assert_shows(tab.click("Reject"), review.reject(entry.number))
    assert_shows(tab.click("Undo"), review)
    tab.click("Trim").fill("End (s)", entry.episode.start_s + 1).click("Trim episode")
    review = review.trim(entry.number, entry.episode.start_s, entry.episode.start_s + 1)
    tab.click("Show all").until(lambda: np.ptp(shown_range(tab)) > 400)
    tab.page.mouse.move(*pixel(tab, 450, "xy2"))
    tab.page.mouse.down()
    tab.page.mouse.move(*pixel(tab, 470, "xy2"), steps=3)
    tab.page.mouse.up()
    zoom = tab.settle().until(
        lambda: shown_range(tab), lambda shown: shown == pytest.approx([450, 470], abs=2)
    )
    review = review.add(*np.round(zoom, 2))
    assert_shows(tab.click("Add").click("Add episode"), review)
    exported = pd.read_csv(io.BytesIO(tab.download("Download as CSV")))
    np.testing.assert_allclose(exported["end_s"], review.table()["end_s"])

    (tmp_path / "review.eaf").write_bytes(tab.download("Download for ELAN"))
    tab.click("Labels and agreement", "tab")
    tab.sees(f"{review.agreement().f1:.2f}")
    tab.upload("gait-labels", tmp_path / "review.eaf")
    tab.sees("100%\t100%\t1.00\t1.00")
    tab.fill("Offset (s)", 3).sees("Sensitivity", without=["100%\t100%\t1.00\t1.00"])

    tab.page.mouse.click(*pixel(tab, 460, "xy3"))
    tab.settle().sees("The model's reasons at 460.0 s")
    tab.sees("This result")
    assert_shows(tab.go("Overview").go("Gait timeline"), review)


def test_doubts_about_a_file_are_settled_on_the_page(tab, tmp_path):
    path = tmp_path / "walk.csv"
    acc_g = simulate_recording(freezer=True, duration_s=80).acc_g
    pd.DataFrame(acc_g, columns=list("xyz")).to_csv(path, index=False)
    tab.open("gait").upload("gait", path).sees("does not tell its sampling rate")
    tab.fill("Sampling rate (Hz)", 100).click("Read again").sees("does not say where the sensor was worn")
    tab.choose("Sensor site", "Shank or ankle").click("Read again")
    tab.sees("shank or ankle", without=["does not say where"])
    recording = read_recording(path, rate_hz=100, site="shank")
    review = review_of(recording, detect(recording))
    assert_shows(tab, review)

    (tmp_path / "empty.csv").write_text("\n")
    tab.upload("gait", tmp_path / "empty.csv").sees("empty.csv: The file is empty.")
    tab.sees("still those from before, of walk.csv")
    assert_shows(tab, review)
    before = tab.metric("Time frozen")
    tab.click("Remove").reads({"Time frozen": before})
    tab.sees(without=["still those from before"])
