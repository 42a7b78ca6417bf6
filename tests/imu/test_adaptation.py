"""A site whose raters differ from the detector, made of simulated walks. It tests code, not accuracy."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fogcore import Patient, imu, load_model, save_model
from fogcore.casebook import Casebook
from fogcore.casebook.reviews import finished_reviews
from fogcore.errors import FogError
from fogcore.imu.detector.decision import Fusion
from fogcore.imu.detector.examples import prepare
from fogcore.imu.detector.model import bundled_detector
from fogcore.imu.detector.tuning import Tuner
from tests.support.protocol import assert_result

pytestmark = pytest.mark.slow


def walks(count, duration_s):
    made = (
        imu.simulate_recording(freezer=True, duration_s=duration_s, rate_hz=40, seed=k) for k in range(count)
    )
    return [imu.Labelled(walk, f"P{k}") for k, walk in enumerate(made)]


@pytest.fixture(scope="module")
def site():
    return walks(3, 310)


@pytest.fixture(scope="module")
def timid():
    """The bundled detector, made to call far too little."""
    model = bundled_detector()
    lines = {name: (slope, intercept - 7) for name, (slope, intercept) in model.fusion.of_kind.items()}
    return replace(model, fusion=Fusion(lines))


@pytest.fixture(scope="module")
def folder(site, tmp_path_factory):
    root = tmp_path_factory.mktemp("site")
    for trial in site:
        (root / trial.patient).mkdir()
        table = pd.DataFrame(trial.recording.acc_g, columns=[f"shank_acc_{axis}" for axis in "xyz"])
        table.assign(time_s=table.index / 40, fog=trial.recording.labels).to_csv(
            root / trial.patient / "walk.csv", index=False
        )
    (root / "P0" / "letter.txt").write_text("Dear colleague")
    return root


def test_recalibration_mends_a_detector_that_calls_too_little(site, timid):
    result = imu.adapt(site, timid)
    assert_result(result, demonstration=True)
    assert result.helps and result.method == "recalibrated"
    assert result.before["f1"] < 0.5 and result.after["f1"] > 0.85
    new = imu.simulate_recording(freezer=True, seed=9)
    assert imu.detect(new, result.model).percent_time_frozen == pytest.approx(100 * new.labels.mean(), abs=4)
    assert {trial.recording.source.sha256 for trial in site} < set(result.model.learnt_from)
    assert result.model.card.identity != timid.card.identity and result.model.card.demonstration
    assert result.gain.low > 0 and not result.seen_in_training
    renamed = [replace(trial, recording=replace(trial.recording, source=None)) for trial in site]
    again = imu.adapt(renamed, result.model)
    assert again.seen_in_training and "already learnt from 3 of these 3" in again.warnings[0]
    back = imu.simulate_recording(freezer=True, site="back", duration_s=40)
    assert "adapted to other sensors" in imu.detect(back, result.model).warnings[0]


@pytest.mark.parametrize("seed", range(3))
def test_random_labels_never_help_even_where_f1_rises(site, timid, seed):
    rng = np.random.default_rng(seed)
    marks = [(rng.random(62) < 0.4).repeat(200).astype(np.int8) for _ in site]
    trials = [replace(t, recording=replace(t.recording, labels=m)) for t, m in zip(site, marks, strict=True)]
    result = imu.adapt(trials, timid)
    assert result.after["f1"] > result.before["f1"] + 0.1
    assert not result.helps and result.model is timid and "moved at random" in result.finding().uncertainty


def test_a_held_out_patients_labels_have_no_say_in_their_own_calls(site, timid):
    first = site[0].recording
    changed = [replace(site[0], recording=replace(first, labels=1 - first.labels)), *site[1:]]
    called, other = (imu.adapt(trials, timid).table()["percent_called_after"] for trials in (site, changed))
    assert called[0] == other[0] and called[1] != other[1]


def test_fine_tuning_learns_what_no_threshold_can():
    """These raters mark the shrinking steps before each freeze, and not the trembling."""
    trials = []
    for trial in walks(6, 160):
        frozen = trial.recording.labels == 1
        labels = (np.roll(frozen, -160) & ~frozen).astype(np.int8)
        trials.append(replace(trial, recording=replace(trial.recording, labels=labels)))
    examples = prepare(trials[:5], copies=False)
    tuned, new = Tuner(bundled_detector(), examples).fit(examples, 0), trials[5].recording
    marked = new.labels[10::20] == 1
    called = [imu.detect(new, model).state == 3 for model in (bundled_detector(), tuned.model)]
    before, after = (2 * (each & marked).sum() / (each.sum() + marked.sum()) for each in called)
    assert tuned.fine_tuned and after > before + 0.3


@pytest.mark.parametrize(
    ("count", "duration_s", "has"), [(2, 500, "2 patients"), (3, 60, "3 min 0 s labelled")]
)
def test_too_little_is_refused_with_how_much_is_needed(count, duration_s, has):
    with pytest.raises(FogError, match=f"{has}.*at least 3 patients and 15 labelled minutes"):
        imu.adapt(walks(count, duration_s))


def test_the_commands_model_goes_to_detect(cli, folder, timid, tmp_path):
    save_model(timid, tmp_path / "timid")
    out, flags = tmp_path / "site.fogmodel", ("--model-file", tmp_path / "timid", "--json")
    (printed,) = cli("imu", "adapt", folder, "--out", out, *flags).json
    assert printed["helps"] is True and set(printed["before"]) == set(printed["after"]) == {
        "auroc",
        "f1",
        "icc",
    }
    assert "P0/letter.txt" in printed["warnings"][0]
    (found,) = cli("imu", "detect", folder / "P1" / "walk.csv", "--model-file", out, "--json").json
    assert found["model"].startswith("Site detector") and found["percent_time_frozen"] > 10
    (again,) = cli("imu", "adapt", folder, "--out", tmp_path / "again", "--model-file", out, "--json").json
    assert (
        again["helps"] is False
        and load_model(tmp_path / "again").card.identity == load_model(out).card.identity
    )


def test_a_zip_reads_as_its_folder_and_a_flat_folder_is_refused(folder, tmp_path):
    packed = shutil.make_archive(tmp_path / "site", "zip", folder.parent, folder.name)
    assert [trial.patient for trial in imu.read_labelled(packed)] == ["P0", "P1", "P2"]
    with pytest.raises(FogError, match="subfolder"):
        imu.read_labelled(folder / "P1")


def test_only_finished_reviews_of_real_patients_leave_the_casebook(folder, site, tmp_path):
    book, recording = Casebook(tmp_path), imu.read_recording(folder / "P1" / "walk.csv")
    review = imu.review_of(recording, imu.detect(recording))
    simulated = imu.review_of(site[0].recording, imu.detect(site[0].recording)).adopt_labels()
    for code, saved in (("p 1", review.adopt_labels()), ("P2", review.accept(1)), ("P3", simulated)):
        book.save(Patient(code, gait=saved))
    found = finished_reviews(book)
    assert [trial.patient for trial in found] == ["P1"] and "P2" in found.skipped[0]
    assert np.array_equal(found[0].recording.labels, recording.labels)


def test_the_command_learns_from_the_casebook(cli, folder, timid, tmp_path):
    for patient in ("P0", "P1", "P2"):
        recording = imu.read_recording(folder / patient / "walk.csv")
        Casebook().save(Patient(patient, gait=imu.review_of(recording, imu.detect(recording)).adopt_labels()))
    save_model(timid, tmp_path / "timid")
    flags = ("--model-file", tmp_path / "timid", "--out", tmp_path / "site", "--json")
    (printed,) = cli("imu", "adapt", "--casebook", *flags).json
    assert printed["helps"] and [row["patient"] for row in printed["patients"]] == ["P0", "P1", "P2"]
