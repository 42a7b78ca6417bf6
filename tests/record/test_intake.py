"""From files to trials. Figures come from labels, so that no test rests on what the detector calls."""

import shutil
import zipfile

import pytest

from fogcore import FogError, Patient, read_visit
from fogcore.casebook import Casebook
from fogcore.core import limits
from fogcore.core.files import Upload
from fogcore.core.progress import no_progress
from fogcore.imu.rating.marks import Freeze, Rating
from fogcore.record import editing
from fogcore.record.intake.given import from_paths, from_upload
from fogcore.record.intake.intake import Intake
from fogcore.record.intake.questions import LEAVE, questions, settle
from fogcore.signal.episodes import Episode
from tests.support.protocol import assert_result
from tests.support.visits import PDF, RATE_HZ, VIDEO, elan_file, sensor_file

GAIT_TABLE = "patient,medication,speed (m/s),stride length (m)\nP7,off,0.6,0.7\nP14,off,1.2,1.3\n"
TASKS = [(2, 12, "TUG off"), (15, 35, "360spin_L ON"), (36, 39, "Figure of eight")]


def taken(*paths, patient=None):
    intake = Intake(patient or Patient())
    intake.add(from_paths(paths))
    return intake


def problems(intake):
    return {row.file.base: row.problem.cause for row in intake.rows.values() if row.problem}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A visit, and the labelled seconds frozen in its two trials of turns."""
    root = tmp_path_factory.mktemp("visits") / "P14"
    walks = [
        sensor_file(root / "OFF" / "turn_on_spot.csv", 1, 80, labels=True),
        sensor_file(root / "ON" / "turn_on_spot.csv", 2, labels=True),
    ]
    sensor_file(root / "OFF" / "standing.csv", 3, labels=True)
    for seed, place in enumerate(("left_ankle", "right_ankle", "lumbar"), 4):
        sensor_file(root / f"tug_{place}.csv", seed, worn="")
    for name, content in {
        "clip_tug.bin": VIDEO,
        "tug.mp4": VIDEO,
        "consent.csv": PDF,
        ".DS_Store": b"x",
    }.items():
        (root / name).write_bytes(content)
    (root / "lab.csv").write_text(GAIT_TABLE)
    return root, [walk.labels.sum() / RATE_HZ for walk in walks]


@pytest.mark.slow
@pytest.mark.parametrize("packed", [False, True])
def test_the_command_sorts_a_folder_or_its_zip_by_content(folder, cli, tmp_path, packed):
    root, (off_s, on_s) = folder
    given = shutil.make_archive(tmp_path / "P14", "zip", root) if packed else root
    (printed,) = cli("visit", given, "--json").json
    assert {file["file"].removeprefix(f"{given}/"): file["kind"] for file in printed["files"]} == {
        **dict.fromkeys(["OFF/turn_on_spot.csv", "ON/turn_on_spot.csv", "OFF/standing.csv"], "sensor"),
        **dict.fromkeys(["tug_left_ankle.csv", "tug_right_ankle.csv", "tug_lumbar.csv"], "sensor"),
        **{"clip_tug.bin": "video", "tug.mp4": "video", "consent.csv": "unknown", "lab.csv": "gait_lab"},
    }
    assert [(t["task"], t["medication"], t["basis"], len(t["files"])) for t in printed["trials"]] == [
        ("quiet standing", "OFF", "labels", 1),
        ("turns", "OFF", "labels", 1),
        ("turns", "ON", "labels", 1),
        ("timed up and go", "unknown", "model", 4),
        ("timed up and go", "unknown", "not rated", 1),
    ]
    tug = printed["trials"][3]
    pooled = {
        "OFF": 100 * off_s / 80,
        "ON": 100 * on_s / 40,
        "unknown": 100 * tug["frozen_s"] / tug["task_s"],
    }
    assert off_s > 0 and printed["percent_time_frozen"] == pytest.approx(pooled)
    assert "consent.csv was not used. This is a PDF" in printed["warnings"][0]
    assert printed["answers"]["severity"].startswith("P14: ")


@pytest.mark.slow
def test_the_command_saves_and_reports_and_refuses_what_it_cannot_use(folder, cli, data_dir, tmp_path):
    root, _ = folder
    flags = ("--date", "2026-03-01", "--save", "--out", tmp_path / "r.html")
    assert "--patient" in cli("visit", root, *flags).err
    run = cli("visit", *root.glob("O*/turn*"), "--patient", "P14", *flags)
    (saved,) = Casebook().visits()
    assert run.code == 0 and saved.title == "P14, 2026-03-01, medication OFF and ON"
    assert f"{saved.trials[0].percent:.1f}%" in (tmp_path / "r.html").read_text("utf-8")
    for path, cause in ((root / "consent.csv", "PDF"), (root / "absent", "no such file")):
        assert (run := cli("visit", path)).code == 2 and cause in run.err
    assert_result(read_visit(root / "OFF"), demonstration=False)


def test_an_annotation_file_cuts_its_recording_and_a_second_rater_doubles_nothing(tmp_path):
    sensor_file(tmp_path / "session.csv", 1)
    elan_file(
        tmp_path / "session_AB.txt", TASKS, [(4, 6, "FOG_Start", "Akinesia"), (20, 25, "", "Trembling")]
    )
    elan_file(tmp_path / "session_CD.txt", TASKS, [(4, 7, "", "Akinesia")])
    orders = (
        ["session.csv", "session_AB.txt", "session_CD.txt"],
        ["session_AB.txt", "session_CD.txt", "session.csv"],
    )
    for order in orders:
        intake = Intake(Patient())
        for name in order:
            intake.add(from_paths([tmp_path / name]))
        trials = intake.patient.trials
        assert [(t.task, t.medication, t.basis, t.figures.task_s, t.figures.frozen_s) for t in trials] == [
            ("timed up and go", "OFF", "labels", 10, 2),
            ("turns", "ON", "labels", 20, 5),
            ("figure of eight", "unknown", "labels", 3, 0),
        ]
        assert len({id(trial.review.gait.recording.acc_g) for trial in trials}) == 1
        assert len(trials[0].review.ratings) == 2 and trials[0].freezes[0].trigger == "FOG_Start"


def test_tasks_outside_the_recording_are_pointed_out(tmp_path):
    sensor_file(tmp_path / "walk.csv", 1)
    elan_file(tmp_path / "walk.txt", [(30, 70, "walk")], [(32, 34, "", "Trembling")])
    assert "30 s of its tasks lie outside" in " ".join(read_visit(tmp_path).finding().notes)


def test_each_doubt_is_asked_once_and_its_answer_holds_for_later_files(tmp_path):
    for seed, name in enumerate(("a/one.csv", "a/two.csv", "b/three.csv")):
        sensor_file(tmp_path / name, seed, worn="", time=False)
    intake, asked = taken(tmp_path / "a"), []
    for answer in (RATE_HZ, "shank", "OFF", LEAVE):
        question = questions(intake)[0]
        asked.append((question.about, len(question.names)))
        settle(intake, question, answer)
    assert asked == [("rate_hz", 2), ("site", 2), ("medication", 2), ("task", 2)] and not questions(intake)
    intake.add(from_paths([tmp_path / "b"]))
    recordings = [trial.review.gait.recording for trial in intake.patient.trials]
    assert [(each.rate_hz, each.site_guessed) for each in recordings] == [(RATE_HZ, False)] * 3
    assert [each.names for each in questions(intake)] == [("three.csv",)] * 2


def test_files_of_different_patients_are_questioned_and_nobody_elses_row_is_taken(tmp_path):
    for seed, name in enumerate(("P3_walk_off.csv", "sub-003_tug_off.csv", "P4_walk_off.csv")):
        sensor_file(tmp_path / name, seed)
    (tmp_path / "lab.csv").write_text(GAIT_TABLE)
    intake = taken(tmp_path)
    whose, row = questions(intake)
    assert "P3 (2 files), P4 (1 file)" in whose.text and intake.patient.severity is None
    settle(intake, whose, "P3")
    settle(intake, row, "P7")
    assert len(intake.patient.trials) == 2 and intake.patient.severity.current.id == "P7"
    assert not questions(intake)
    (tmp_path / "lab.csv").write_text(GAIT_TABLE.rpartition("P14")[0])
    assert "P4 (1 file), P7 (1 file)" in read_visit([tmp_path / "lab.csv", *tmp_path.glob("P4*")]).cautions[0]
    assert "this is P9" in read_visit(tmp_path / "P4_walk_off.csv", code="P9").cautions[0]


def test_what_gait_tables_and_annotations_leave_open_is_asked_or_given_by_flags(tmp_path, cli):
    for name, speed in (("gait_smith.csv", 0.6), ("gait_jones.csv", 1.0)):
        (tmp_path / name).write_text(f"speed (m/s),stride length (m)\n{speed},0.9\n")
    rows = (
        "start_frame,end_frame,Task,FOG",
        "0,500,turns,",
        "50,125,,FOG",
        "200,250,,unsure",
        "300,350,,other",
    )
    (tmp_path / "turns_off.csv").write_text("\n".join(rows))
    intake = taken(tmp_path)
    for setting, answer in (("people", "same"), ("frame_rate_hz", "25"), ("values", ["FOG", "unsure"])):
        settle(intake, next(each for each in questions(intake) if each.setting == setting), answer)
    assert not problems(intake)
    assert intake.patient.severity.current.visit.measures["speed_m_s"] == pytest.approx(0.8)
    assert intake.patient.trials[0].figures.frozen_s == 5
    flags = ("--people", "same", "--frame-rate", 25, "--value", "FOG", "--json")
    (printed,) = cli("visit", tmp_path, *flags).json
    assert all(file["used"] for file in printed["files"]) and printed["percent_time_frozen"]["OFF"] == 15


def test_no_file_displaces_a_trial_or_its_corrections_and_a_copy_counts_once(tmp_path):
    sensor_file(tmp_path / "a" / "walk.csv", 1)
    intake = taken(tmp_path / "a")
    patient, rating = intake.patient, Rating("AB", (Freeze(Episode(1, 2)),))
    patient.change_trial("walk.csv", review=patient.trials[0].review.with_rating(rating), medication="ON")
    shutil.copy(tmp_path / "a" / "walk.csv", tmp_path / "a" / "walk copy.csv")
    intake.add(from_paths([tmp_path / "a"]))
    assert problems(intake) == {"walk copy.csv": "It is a copy of a/walk.csv."}
    intake.read_again(["a/walk.csv"], {"site": "back"}, no_progress)
    assert patient.gait.recording.site == "back"
    reopened = taken(tmp_path / "a" / "walk.csv", patient=Patient(trials=patient.trials))
    sensor_file(tmp_path / "a" / "walk.csv", 2)
    reopened.add(from_paths([tmp_path / "a" / "walk.csv"]))
    kept = [(trial.medication, trial.review.ratings) for trial in reopened.patient.trials]
    assert kept == [("ON", (rating,)), ("unknown", ())]


def test_sensors_join_late_or_by_hand_and_are_never_lost(tmp_path):
    for seed, name in enumerate(("tug_ankle", "tug_lumbar", "device7", "tug_wrist")):
        sensor_file(tmp_path / f"{name}.csv", seed, worn="shank" if name == "device7" else "")
    intake = taken(tmp_path / "tug_ankle.csv")
    intake.add(from_paths([tmp_path]))
    patient = intake.patient
    assert [len(trial.sources) for trial in patient.trials] == [2, 1]
    assert "on the wrist" in problems(intake)["tug_wrist.csv"]
    editing.join(patient, "tug_ankle.csv", "device7.csv")
    again = taken(tmp_path / "tug_ankle.csv", patient=patient)
    assert [len(trial.sources) for trial in patient.trials] == [3]
    assert "further sensors" in problems(again)["tug_ankle.csv"]


def test_a_zip_is_never_written_out_and_a_bomb_stops_no_other_file(tmp_path, monkeypatch):
    sensor_file(walk := tmp_path / "walk.csv", 1)
    with zipfile.ZipFile(tmp_path / "bomb.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("zeros.csv", bytes(2 * limits.MB))
    with zipfile.ZipFile(tmp_path / "paths.zip", "w") as archive:
        archive.write(walk, "x")
        archive.writestr("../../up.pdf", PDF)
        archive.write(tmp_path / "bomb.zip", "inner.zip")
    (tmp_path / "cut.zip").write_bytes((tmp_path / "paths.zip").read_bytes()[:999])
    monkeypatch.setattr(limits, "ALWAYS_UNPACKED_BYTES", limits.MB)
    intake = Intake(Patient())
    intake.add([from_upload(Upload(path.name, path.read_bytes())) for path in tmp_path.glob("*.zip")])
    causes = problems(intake)
    assert "limit" in causes["bomb.zip"] and "limit" in causes["inner.zip"] and "damaged" in causes["cut.zip"]
    assert "paths.zip/up.pdf" in intake.rows and not list(tmp_path.parent.parent.glob("up.pdf"))
    assert len(intake.patient.trials) == 1
    monkeypatch.setattr(limits, "MAX_VISIT_UNPACKED_BYTES", 1000)
    assert "unpacks to more" in problems(taken(tmp_path / "paths.zip"))["paths.zip"]


def test_too_many_trials_or_files_are_refused_before_any_is_added(folder, monkeypatch):
    intake = Intake(Patient())
    for limit, cause in (
        ("MAX_TRIALS", "4 trials, and a visit holds at most 3"),
        ("MAX_VISIT_FILES", "3 files"),
    ):
        monkeypatch.setattr(limits, limit, 3)
        with pytest.raises(FogError, match=cause):
            intake.add(from_paths([folder[0]]))
    assert not intake.rows and not intake.patient.measured


@pytest.mark.slow
def test_an_eeg_of_several_files_is_one_and_a_second_does_not_replace_it(tmp_path):
    from fogcore.eeg.channels import CLINICAL_19
    from fogcore.eeg.simulate import simulate_eeg
    from tests.support import eeg_files

    first, second = (simulate_eeg(freezer=False, seed=n, channels=CLINICAL_19, duration_s=30) for n in (0, 1))
    for name, write, eeg in (("a", eeg_files.brainvision, first), ("b", eeg_files.edf, second)):
        (tmp_path / name).mkdir()
        write(tmp_path / name, eeg)
    intake = taken(tmp_path)
    assert [row.kind for row in intake.rows.values()] == ["eeg"] * 4
    assert list(problems(intake)) == ["rest.edf"] and len(intake.patient.eeg.channels) == 19
    intake.forget([name for name in intake.rows if "/a/" in name])
    assert [source.name for source in intake.patient.eeg.sources] == ["rest.edf"]


def test_a_fault_in_one_files_analysis_stops_no_other(folder, monkeypatch):
    monkeypatch.setattr("fogcore.severity.estimation.estimate", lambda *given: 1 / 0)
    intake = taken(folder[0] / "lab.csv", folder[0] / "ON")
    assert "ZeroDivisionError" in problems(intake)["lab.csv"] and len(intake.patient.trials) == 1
