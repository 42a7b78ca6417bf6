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
    assert tab.metric("Time frozen") == percent_text(review.percent_time_frozen)
    assert tab.metric("Episodes") == str(len(review.episodes))


def test_a_clinician_reviews_a_real_recording(tab, data, tmp_path):
    path = data / "imu/daphnet/dataset/S03R02.txt"
    recording = read_recording(path)
    review = review_of(recording, detect(recording))
    tab.open("gait").upload("gait", path)
    assert_shows(tab, review)
    assert "Daphnet data set · 64 Hz · mg · shank or ankle" in tab.text
    assert review.card.summary in tab.text

    at_s = review.telling_moment_s()
    entry = review.entry_near(at_s)
    tab.page.mouse.click(*pixel(tab, at_s, "xy"))
    start, end = shown_range(tab.settle())
    assert start < entry.episode.start_s < entry.episode.end_s < end < start + 120
    assert "Frequency" in tab.text

    assert_shows(tab.click("Reject"), review.reject(entry.number))
    assert_shows(tab.click("Undo"), review)
    tab.click("Trim").fill("End (s)", entry.episode.start_s + 1).click("Trim episode")
    review = review.trim(entry.number, entry.episode.start_s, entry.episode.start_s + 1)
    tab.click("Show all").page.mouse.move(*pixel(tab, 450, "xy2"))
    tab.page.mouse.down()
    tab.page.mouse.move(*pixel(tab, 470, "xy2"), steps=3)
    tab.page.mouse.up()
    zoom = shown_range(tab.settle())
    assert zoom == pytest.approx([450, 470], abs=2)
    review = review.add(*np.round(zoom, 2))
    assert_shows(tab.click("Add").click("Add episode"), review)
    exported = pd.read_csv(io.BytesIO(tab.download("Download as CSV")))
    np.testing.assert_allclose(exported["end_s"], review.table()["end_s"])

    (tmp_path / "review.eaf").write_bytes(tab.download("Download for ELAN"))
    tab.click("Labels and agreement", "tab")
    assert f"{review.agreement().f1:.2f}" in tab.text
    tab.upload("gait-labels", tmp_path / "review.eaf")
    assert "100%\t100%\t1.00\t1.00" in tab.text
    assert "100%\t100%\t1.00\t1.00" not in tab.fill("Offset (s)", 3).text

    tab.page.mouse.click(*pixel(tab, 460, "xy3"))
    assert "The model's reasons at 460.0 s" in tab.settle().text
    assert "This result" in tab.text
    assert_shows(tab.go("Overview").go("Gait timeline"), review)


def test_doubts_about_a_file_are_settled_on_the_page(tab, tmp_path):
    path = tmp_path / "walk.csv"
    acc_g = simulate_recording(freezer=True, duration_s=80).acc_g
    pd.DataFrame(acc_g, columns=list("xyz")).to_csv(path, index=False)
    assert "does not tell its sampling rate" in tab.open("gait").upload("gait", path).text
    assert (
        "does not say where the sensor was worn"
        in tab.fill("Sampling rate (Hz)", 100).click("Read again").text
    )
    tab.choose("Sensor site", "Shank or ankle").click("Read again")
    assert "does not say where" not in tab.text
    recording = read_recording(path, rate_hz=100, site="shank")
    review = review_of(recording, detect(recording))
    assert_shows(tab, review)

    (tmp_path / "empty.csv").write_text("\n")
    assert "empty.csv: The file is empty." in tab.upload("gait", tmp_path / "empty.csv").text
    assert "still those from before, of walk.csv" in tab.text
    assert_shows(tab, review)
    before = tab.metric("Time frozen")
    assert tab.click("Remove").metric("Time frozen") == before and "still those from before" not in tab.text
