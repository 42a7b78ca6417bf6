import numpy as np
import pandas as pd
import pytest

from fogcore.learning.model_files import save_model


def write(recording, path, labels=True):
    table = pd.DataFrame(recording.acc_g, columns=["shank_acc_x", "shank_acc_y", "shank_acc_z"])
    table.insert(0, "time_s", np.arange(len(table)) / recording.rate_hz)
    (table.assign(fog=recording.labels) if labels else table).to_csv(path, index=False)
    return path


@pytest.mark.slow
def test_a_model_is_trained_saved_and_applied(cli, training, unseen, tmp_path):
    first, second, out = (
        write(training, tmp_path / "a.csv"),
        write(unseen, tmp_path / "b.csv"),
        tmp_path / "m",
    )
    (trained,) = cli(
        "imu", "personalize", first, "--out", out, "--patient", "P1", "--step", 50, "--json"
    ).json
    for protocol in ("strict", "published"):
        assert trained["validation"][protocol]["accuracy"] > 0.8
        assert set(trained["validation"][protocol]["f1"]) == {"walking", "pre_fog", "fog"}
    assert trained["validation"]["strict"]["warnings"]["share_warned"]["chance"] < 0.5
    assert "patient P1" in trained["model"]

    seen, new = cli("imu", "warn", first, second, "--model-file", out, "--json").json
    assert (seen["held_out"], new["trained_on"]) == (True, False)
    assert seen["experience"] == trained["validation"]["strict"]["warnings"]
    assert "warned in time" in cli("imu", "warn", second, "--model-file", out).out
    refused = cli("imu", "warn", second, "--model-file", out, "--false-per-hour", 10)
    assert refused.code == 2 and "cannot be set" in refused.err
    (bundled,) = cli("imu", "warn", second, "--false-per-hour", 10, "--json").json
    assert (bundled.keys(), bundled["experience"].keys()) == (new.keys(), new["experience"].keys())
    assert bundled["allowed_per_hour"] == 10 and bundled["timeline"]["time_s"] == new["timeline"]["time_s"]

    (detected,) = cli("imu", "detect", second, "--model-file", out, "--json").json
    assert detected["timeline"]["p_fog"] == pytest.approx(new["timeline"]["p_fog"], abs=1e-3)
    assert len(detected["episodes"]) == new["experience"]["freezes"]
    row = int(np.argmax(detected["timeline"]["p_fog"]))
    at_s = detected["timeline"]["time_s"][row]
    (explained,) = cli("imu", "explain", second, "--at", at_s, "--model-file", out, "--json").json
    assert explained["output"] == pytest.approx(detected["timeline"]["p_fog"][row], abs=1e-3)


@pytest.mark.slow
def test_the_text_report_puts_the_protocols_side_by_side(cli, training, tmp_path):
    file = write(training, tmp_path / "a.csv")
    run = cli(
        "imu", "personalize", file, "--out", tmp_path / "m", "--model", "knn", "--step", 50, "--control"
    )
    assert run.code == 0
    assert run.out.count("strict (95% interval)   published") == 2
    assert "Freezes at random" in run.out


@pytest.mark.parametrize(
    ("flags", "labels", "message"),
    [
        ((), False, "a.csv: It has no freezing labels"),
        (("--step", 30), True, "10, 20 or 50"),
        (("--model", "x"), True, "random_forest"),
    ],
)
def test_refusals_exit_2_and_write_nothing(cli, training, tmp_path, flags, labels, message):
    run = cli(
        "imu",
        "personalize",
        write(training, tmp_path / "a.csv", labels),
        "--out",
        tmp_path / "m",
        "--json",
        *flags,
    )
    assert (run.code, run.out) == (2, "")
    assert message in run.err
    assert not (tmp_path / "m").exists()


def test_a_recording_is_never_overwritten_by_its_model(cli, training, tmp_path):
    file = write(training, tmp_path / "a.csv")
    assert cli("imu", "personalize", file, "--out", file).code == 2
    assert file.read_text().startswith("time_s")


@pytest.mark.slow
def test_a_guessed_site_is_no_ground_for_refusal_but_a_stated_one_is(cli, model, simulate, tmp_path):
    save_model(model, tmp_path / "m")
    file = write(simulate(2, site="back", duration_s=30), tmp_path / "a.csv")
    file.write_text(file.read_text().replace("shank_", ""))
    (guessed,) = cli("imu", "warn", file, "--model-file", tmp_path / "m", "--json").json
    assert "worn on the lower back" in guessed["warnings"][0]
    assert cli("imu", "warn", file, "--model-file", tmp_path / "m", "--site", "back").code == 2
