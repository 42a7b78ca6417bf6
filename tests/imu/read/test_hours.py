"""Choosing the hours to analyse, and devices' files wherever sensor files are given."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fogcore.batch import Settings, run_study
from fogcore.core.progress import no_progress
from fogcore.core.storage import unpack
from fogcore.errors import FogError, NeedsInput
from fogcore.imu.part import FilePart
from fogcore.imu.read import read_recording
from fogcore.imu.read.devices import axivity
from fogcore.imu.read.hours import chosen_hours
from fogcore.imu.simulate import simulate_recording
from fogcore.record.intake.given import from_paths
from fogcore.record.intake.intake import Intake
from fogcore.record.intake.questions import questions, settle
from fogcore.record.patient import Patient
from fogcore.signal.episodes import Episode
from tests.support import device_files as files
from tests.support.data import FORMATS
from tests.support.device_files import KINDS, START
from tests.support.visits import elan_file

HOUR = 3600


@pytest.fixture(scope="module")
def worn():
    return simulate_recording(freezer=True, duration_s=72)


def written(path, kind, worn):
    make, write, _ = KINDS[kind]
    return write(path, make(worn.acc_g, worn.gyr_dps), "left ankle")


@pytest.mark.parametrize(
    ("start", "hours", "span_h", "text"),
    [
        (None, 2, (0, 2), "10:00 to 12:00 on day 1"),
        (1.5, None, (1.5, 72), "11:30 on day 1 to 10:00 on day 4"),
        ("1,5 h", 1, (1.5, 2.5), "11:30 to 12:30 on day 1"),
        ("14:30", 0.5, (4.5, 5), "14:30 to 15:00 on day 1"),
        ("8:00", 1, (22, 23), "08:00 to 09:00 on day 2"),
        ("09:45", 3, (0, 2.75), "10:00 to 12:45 on day 1"),
        (" Day 3, 07:00:36", 9, (45.01, 54.01), "07:00:36 to 16:00:36 on day 3"),
        ("day 4", 24, (62, 72), "00:00 to 10:00 on day 4"),
    ],
)
def test_what_a_choice_means_in_three_days_from_ten_in_the_morning(start, hours, span_h, text):
    part = chosen_hours(start, hours).part_of(72 * HOUR, 10 * HOUR)
    assert (part.start_s / HOUR, part.end_s / HOUR) == pytest.approx(span_h)
    assert str(part) == text


@pytest.mark.parametrize(
    ("start", "hours", "clock_s", "cause"),
    [
        ("day 5 09:00", 1, 0, "runs from 00:00 on day 1 to 00:00 on day 4"),
        (80, None, None, "runs from 0.0 s to 72 h 0 min"),
        ("09:00", 1, None, "no clock"),
        *((start, 1, 0, "not understood") for start in ("25:00", "day 0", "noon", -1, float("nan"))),
        *((None, hours, 0, "must be positive") for hours in (0, -1, float("nan"))),
    ],
)
def test_a_choice_that_means_nothing_is_refused(start, hours, clock_s, cause):
    with pytest.raises(FogError, match=cause):
        chosen_hours(start, hours).part_of(72 * HOUR, clock_s)


@pytest.mark.parametrize("kind", [*KINDS, "table"])
def test_the_chosen_hours_are_those_of_the_whole_file(tmp_path, worn, kind):
    if kind == "table":
        index = pd.date_range(START, periods=len(worn.valid), freq="10ms")
        given = pd.DataFrame(worn.acc_g, index, list("xyz")).assign(fog=worn.labels)
    else:
        given = written(tmp_path / "file", kind, worn)
    whole, part = read_recording(given), read_recording(given, start="00:00:15", hours=0.005)
    for name in ("acc_g", "valid", "gyr_dps", "labels"):
        array = getattr(whole, name)
        np.testing.assert_array_equal(getattr(part, name), None if array is None else array[2500:4300])
    assert part.start_clock_s == pytest.approx(15, abs=0.005)
    assert part.reading.start_s == pytest.approx(whole.reading.start_s + 25)
    assert "only 00:00:15 to 00:00:33 on day 2 was analysed" in part.notes[0]
    assert whole.reading.part is read_recording(given, hours=1).reading.part is None


def test_stored_hours_open():
    assert str(unpack((FORMATS / "part-v1.bin").read_bytes())) == "09:00 to 12:00 on day 2"


def test_further_sensors_are_cut_with_the_first(worn):
    signals = {"left_ankle": worn.acc_g, "lumbar": worn.acc_g[::-1]}
    table = pd.DataFrame(
        {f"{name}_acc_{a}": acc[:, i] for name, acc in signals.items() for i, a in enumerate("xyz")}
    )
    (back,) = read_recording(table, rate_hz=100, start=0.01).others
    np.testing.assert_array_equal(back.acc_g, worn.acc_g[::-1][3600:])


def test_only_the_chosen_blocks_are_decoded_and_count_against_the_limit(tmp_path, worn, monkeypatch):
    path, decoded, decode = written(tmp_path / "file", "ax3", worn), [], axivity._packed
    monkeypatch.setattr(axivity, "_packed", lambda raw, which: decoded.extend(which) or decode(raw, which))
    with pytest.raises(NeedsInput, match=r"at most 20\.0 s of it") as asked:
        read_recording(path, max_samples=2000)
    assert (asked.value.setting, decoded) == ("hours", [])
    read_recording(path, max_samples=2000, start=0.01, hours=0.003)
    assert decoded == list(range(30, 39))


def test_hours_in_a_gap_are_refused_as_that(tmp_path, worn):
    seconds = files.gt3x_records(worn.acc_g)
    table = np.where(np.arange(7200)[:, None] // 3000 == 1, np.nan, worn.acc_g)
    for given in (files.gt3x(tmp_path / "file", seconds[:30] + seconds[60:]), table):
        with pytest.raises(NeedsInput, match="Nothing was recorded from"):
            read_recording(given, rate_hz=100, start=0.01, hours=0.005)


def test_the_command_says_which_hours_it_analysed(tmp_path, worn, cli):
    path = written(tmp_path / "walk.cwa", "ax6", worn)
    (found,) = cli("imu", "detect", path, "--from", "day 2", "--hours", "0.01", "--json").json
    assert list(found["part"].values()) == pytest.approx([10, 46, 72, 86_390], abs=0.01)
    assert (found["analysed_s"], found["gyroscopes"]) == (36, ["shank"])
    assert "only 00:00 to 00:00:36 on day 2" in found["notes"][0]


def test_a_study_takes_each_makers_file(tmp_path, worn):
    (folder := tmp_path / "study").mkdir()
    for name, kind in {"a.cwa": "ax3", "b.bin": "geneactiv", "c.gt3x": "gt3x"}.items():
        written(folder / name, kind, worn)
    (folder / "d.gt3x").write_bytes((folder / "c.gt3x").read_bytes()[:5000])
    *read, cut = run_study(folder, tmp_path / "out.csv", Settings(hours=0.005), n_jobs=1).rows
    assert [(row["kind"], row["analysed_s"]) for row in read] == [("sensor", 18)] * 3
    assert "ActiGraph file is cut off" in cut["error"]


def test_a_visit_asks_for_hours_until_they_fit_and_keeps_marks_on_their_time(tmp_path, worn):
    for name, kind in {"a.cwa": "ax3", "b.bin": "geneactiv", "c.gt3x": "gt3x"}.items():
        written(tmp_path / name, kind, worn)
    intake = Intake(Patient("P1"), max_samples=3000)
    assert [row.kind for row in intake.add(from_paths([tmp_path]))] == ["sensor"] * 3
    for answer in ({"hours": 0.015}, {"start": "day 3"}, {"start": 0.01, "hours": 0.005}):
        (question,) = questions(intake)
        assert (question.about, len(question.names), intake.patient.trials) == ("hours", 3, ())
        settle(intake, question, answer)
    first, *rest = intake.patient.trials
    assert len(rest) == 2
    assert first.review.gait.finding().facts["Hours"] == str(FilePart(36, 54, 72, 86_390))

    intake.patient.trials = (replace(first, review=replace(first.review, task_time=(Episode(2, 9),))), *rest)
    intake.read_again(list(intake.rows), {"start": 0.005, "hours": 0.005}, no_progress)
    assert [trial.review.gait.detection.part.start_s for trial in intake.patient.trials] == [36, 18, 18]
    assert first.figures.sha256 == intake.patient.trials[0].figures.sha256
    assert rest[0].figures.sha256 != intake.patient.trials[1].figures.sha256
    assert "marks count from" in intake.rows[first.files[0]].problem.cause


@pytest.mark.parametrize("order", [("tug.cwa", "tug.txt"), ("tug.txt", "tug.cwa")])
def test_annotations_beside_chosen_hours_draw_a_doubt(tmp_path, worn, order):
    written(tmp_path / "tug.cwa", "ax3", worn)
    elan_file(tmp_path / "tug.txt", freezes=[(3, 6, "FOG_Doorway", "Trembling")])
    intake = Intake(Patient("P1"), {"start": 0.01})
    rows = [intake.add(from_paths([tmp_path / name]))[0] for name in order]
    assert len(intake.patient.trials) == 1
    assert "Check the sync" in rows[1].note
