import dataclasses
from pathlib import Path

import pytest

from fogcore.cli.multimodal_flags import MultimodalFlags
from fogcore.multimodal.read import Settings
from fogcore.multimodal.simulate import simulate_multimodal
from tests.support.multimodal_files import write_released


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Two patients whose freezes show in the EMG, and who wear no shank sensor."""
    folder = tmp_path_factory.mktemp("study")
    for patient, seed in (("001", 0), ("002", 1)):
        recording = simulate_multimodal(effects=["emg"], duration_s=80, seed=seed)
        (folder / patient).mkdir()
        write_released(
            dataclasses.replace(recording, acc_g=0 * recording.acc_g), folder / patient / "task_1.txt"
        )
    return sorted(folder.rglob("task_1.txt"))


@pytest.mark.slow
def test_evaluate_prints_one_object_with_the_promised_keys(cli, study):
    run = cli("multimodal", "evaluate", *study, "--json", "--repeats", 1, "--per-patient")
    (result,) = run.json
    assert list(result["validation"]) == list(result["published"]) == ["eeg", "emg", "acc", "all"]
    assert result["validation"]["emg"]["auroc"] > 0.95 and result["validation"]["all"]["f1"] > 0.7
    assert result["validation"]["acc"]["auroc"] is None and any("Neither shank" in n for n in result["notes"])
    assert (result["held_out"], list(result["by_patient"])) == ("patients", ["001", "002"])
    assert result["no_interval"] == "too few patients"
    assert list(result["per_patient"]) == ["001", "002"] and result["file"] == str(study[0])


@pytest.mark.slow
def test_a_trained_model_is_applied_to_an_unlabelled_recording_and_explained(cli, study, tmp_path):
    model, walk = tmp_path / "model.fogmodel", tmp_path / "walk.txt"
    assert cli("multimodal", "train", *study, "--out", model, "--repeats", 0).code == 0
    new = simulate_multimodal(effects=["emg"], duration_s=45, seed=5)
    write_released(dataclasses.replace(new, labels=None), walk)
    (found,) = cli("multimodal", "apply", walk, "--model-file", model, "--use", "emg", "--json").json
    (episode,) = found["episodes"]
    assert [episode["start_s"], episode["end_s"]] == pytest.approx(
        new.labels.nonzero()[0][[0, -1]] / 500, abs=1.2
    )
    assert "patients held out" in found["model"] and not found["warnings"]
    (why,) = cli(
        "multimodal", "explain", walk, "--model-file", model, "--use", "emg", "--at", 30, "--json"
    ).json
    assert why["output"] == pytest.approx(
        found["timeline"]["p_fog"][found["timeline"]["time_s"].index(30)], abs=1e-4
    )
    assert why["at_s"] == 30
    assert why["base_value"] + sum(why["shap"].values()) == pytest.approx(why["output"])
    (seen,) = cli("multimodal", "apply", study[0], "--model-file", model, "--json").json
    assert "learnt from this very recording" in seen["warnings"][0]


def test_the_demonstration_model_needs_consent_and_stamps_its_answer(cli, rows, write):
    refused = cli("multimodal", "apply", write(rows), "--json")
    assert (refused.code, refused.out) == (2, "") and "--demonstration" in refused.err
    (result,) = cli("multimodal", "apply", write(rows), "--demonstration", "--json").json
    assert result["demonstration"] is True and result["model"].startswith("Demonstration")


def test_seconds_of_data_and_bad_flags_are_refused(cli, rows, write):
    for flags, cause in (
        ((), "walk.txt: There is too little data"),
        (("--column", "EMG1"), "not understood"),
    ):
        run = cli("multimodal", "evaluate", write(rows), "--json", *flags)
        assert (run.code, run.out) == (2, "") and cause in run.err


def test_a_model_is_never_written_over_a_devices_file(cli, rows, write):
    run = cli("multimodal", "train", "--emg", write(rows), "--out", write(rows))
    assert run.code == 2 and "one of the files to be read" in run.err


def test_the_flags_for_sheets_electrodes_and_labels_reach_the_reader():
    flags = MultimodalFlags(eeg=Path("a"), channels="Cz,Pz", sheet=["eeg=Head"], value=["akinesia"])
    (read,) = flags.readers().values()
    assert read.keywords["settings"] == Settings(
        channels="Cz,Pz", sheet={"eeg": "Head"}, annotations={"values": ["akinesia"]}
    )
    (read,) = MultimodalFlags(files=[Path("a")], sheet=["Walk 1"]).readers().values()
    assert read.args[1].sheet_of("all") == "Walk 1"
