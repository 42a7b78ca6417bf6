"""The three users, each from their first click to what they came for, on a wheel outside the checkout."""

import datetime
import io
import re
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pypdf

from fogcore import eeg, imu
from fogcore.casebook import Casebook
from fogcore.imu.result import percent_text
from tests.support import tour
from tests.support.screen import Screen
from tests.support.video import write_video
from tests.support.visits import sensor_file

COUNT_CLICKS = "() => { window.clicks = 0; addEventListener('pointerup', () => clicks++, true); }"
DELETE = "Delete this model for good. Saved visits keep their results, but may need it to explain them."


def first_page(tab):
    return pypdf.PdfReader(io.BytesIO(tab.download("Letter as PDF"))).pages[0]


def words(page):
    return " ".join(page.extract_text().split())


def test_a_neurologist_goes_from_a_folder_to_a_reviewed_letter_and_a_follow_up(tab, server, tmp_path):
    folder, book = tmp_path / "P27", Casebook(server.data_dir)
    sensor_file(folder / "OFF" / "turns.csv", 1, 90, worn="")
    sensor_file(folder / "ON" / "turns.csv", 2, worn="", freezer=False)
    write_video(tab.open().page, folder / "OFF" / "turns.webm", 4)
    off, on = (
        imu.detect(imu.read_recording(folder / state / "turns.csv", site="shank")) for state in ("OFF", "ON")
    )
    assert off.episodes and not (on.episodes or on.possible)

    tab.page.evaluate(COUNT_CLICKS)
    tab.drag(folder).sees("Where was the sensor worn").click("Shank or ankle").click("This is patient P27")
    unreviewed = words(first_page(tab))
    assert 1 + tab.page.evaluate("clicks") <= 5
    assert "P27" in unreviewed and "checked by nobody" in unreviewed
    assert f"{percent_text(off.percent_time_frozen)} of the time frozen OFF" in unreviewed

    real, flagged = off.episodes[0], sorted((*off.episodes, *off.possible))
    screen = Screen(tab.click("Check the freezes")).keys("Home").shows_frame(0)
    screen.keys("m").page.keyboard.type("AB\n")
    screen.keys("n", *("a" if each == real else "r" for each in flagged), "Enter").delivered()
    screen.until(lambda: "ON" in screen.trial, True)
    screen.keys("Enter", "Enter").delivered()
    frozen = percent_text(100 * real.duration_s / 90)
    tab.go("Overview").sees("This patient freezes", f"They spent {frozen} of the time frozen OFF").save()
    assert "1 trial reviewed by AB, with video. 1 trial reviewed by AB." in words(first_page(tab))

    (visit,) = book.visits("P27")
    earlier = replace(book.open(visit.id), visit_date=datetime.date(2025, 3, 1))
    book.delete(visit.id)
    book.save(earlier)
    sensor_file(tmp_path / "later" / "turns_off.csv", 6, labels=True, freezer=False)
    tab.go("Casebook").fill("Search", "p27").click("Open visit").sees("This patient freezes")
    tab.drag(tmp_path / "later").sees("The visit of 2025-03-01 is open").click("start a new visit")
    tab.sees(f"The change since 2025-03-01 ({frozen} to 0.0% OFF)", "No freeze was seen")

    # Each button is pressed straight from the comment's field.
    tab.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    comment = tab.go("Letter").page.get_by_label("Your comment")
    comment.fill("<b>Better</b>")
    copied = tab.click("Copy the summary").until(lambda: tab.page.evaluate("navigator.clipboard.readText()"))
    assert "P27" in copied and "since 2025-03-01" in copied and "Comment: <b>Better</b>" in copied
    tab.click("Letter", "radio")
    comment.fill("<i>Well</i>")
    page = first_page(tab)
    assert "<i>Well</i>" in words(page) and round(page.mediabox.height) == 792
    tab.save("p 27").sees("P27", within=tab.sidebar).go("Change over time")
    tab.sees(f"{frozen} on 2025-03-01 and 0.0% on", "Like tasks only: turns.")

    tab.go("Casebook").fill("Search", "p27")
    grid = tab.main.get_by_test_id("stDataFrame").bounding_box()
    tab.page.mouse.click(grid["x"] + 200, grid["y"] + 88)
    tab.settle().click("Delete visit").click("Delete for good")
    tab.equals(lambda: [each.visit_date for each in book.visits("P27")], [datetime.date.today()])
    tab.click("Delete patient").click("Delete for good").equals(lambda: book.visits("P27"), [])


def test_a_researcher_goes_from_band_powers_to_a_saved_comparison_and_its_figure(tab, tmp_path):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.lognormal(1, 0.3, (12, 2)), columns=["Cz_beta", "O1_beta"])
    table = table.assign(id=range(12), fog=[0, 1] * 6, centre=["*Oslo*"] * 6 + ["Bern"] * 6)
    table["Cz_beta"] *= 1 + 4 * table["fog"]
    table.to_csv(path := tmp_path / "powers.csv", index=False)
    # As in a notebook.
    cohort = eeg.load_cohort(path, eeg.CohortOptions("fog", centre_column="centre"))
    expected = eeg.train(cohort, eeg.Design("logistic"))

    tab.open("eeg_training").upload("eeg-cohort", path)
    tab.click("Read the cohort").choose("Model", "Logistic regression").click("Train and validate")
    tab.sees(expected.model.card.summary, "*Oslo* (6 people)")
    tab.fill("Name", "Our *own* model").click("Save for the Classification page").sees("Saved.")
    tab.click("Rename or delete").press(DELETE).click(re.compile("Delete$")).sees(without=["Saved."])

    tab.go("Montage lab").choose("Model", "Logistic regression").click("Compare montages")
    electrode = tab.click("Choose your own", role="tab").main.locator(
        ".textpoint", has_text=re.compile("^Cz$")
    )
    tab.click_point(electrode).click("Score this set").until(
        lambda: tab.metric("Strict AUROC").startswith("1.00")
    )
    scores = pd.read_csv(io.BytesIO(tab.click("Save or export").download("Scores as CSV")))
    assert scores.set_index("montage").loc[["All channels", "Cz"], "auroc"].tolist() == [
        expected.strict.auroc.value,
        1,
    ]
    assert b"<svg" in tab.fill("Name", "Figure 2").download("Figure as SVG")
    tab.click("Save on this computer").open("montage_lab").choose("Comparison", "Figure 2").sees("2 centres")


def test_a_researcher_adapts_the_detector_and_then_uses_its_model(tab, tmp_path):
    """These raters count the shrinking steps before a freeze as part of it."""
    for seed in range(3):
        walk = imu.simulate_recording(freezer=True, duration_s=310, rate_hz=40, seed=seed)
        walk = replace(walk, labels=pd.Series(walk.labels[::-1]).rolling(200, 1).max().to_numpy("i1")[::-1])
        table = pd.DataFrame(walk.acc_g, columns=[f"shank_acc_{axis}" for axis in "xyz"])
        path = tmp_path / "site" / f"*P{seed}*" / "walk.csv"
        path.parent.mkdir(parents=True)
        table.assign(time_s=table.index / 40, fog=walk.labels).to_csv(path, index=False)
    # As in a notebook.
    expected = imu.adapt(imu.read_labelled(tmp_path / "site"))

    tab.open("adaptation").upload(
        "adaptation", shutil.make_archive(tmp_path / "site", "zip", tmp_path / "site")
    )
    tab.sees("3 trials of 3 patients").click("Adapt and test").sees("Adapting helps")
    tab.click("Keep the site model").sees("Kept on this computer")

    recording = imu.read_recording(path)
    before, after = (
        percent_text(imu.detect(recording, m).percent_time_frozen) for m in (None, expected.model)
    )
    assert before != after
    tab.go("Gait timeline").upload("gait", path).reads({"Time frozen": before})
    tab.press("Model").choose("Model", "Site detector").reads({"Time frozen": after})


def test_a_presenter_goes_through_the_tour_forwards_and_back(tab):
    """The ``tab`` fails if anything is asked of another address."""
    tour.walk(tab.open("tour").click("Start the tour"))
    tab.page.reload()
    tour.at(tab.settle(), 2).click("End the tour").sees("Casebook", "Save", within=tab.sidebar)
    assert "step" not in tab.page.url
