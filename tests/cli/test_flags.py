"""A flag that a refusal recommends works in every command that can give that refusal."""

import json

import pytest
from typer.main import get_command

from fogcore.cli.main import build, main

EEG_FLAGS = {"--cap", "--map", "--reference", "--start", "--length", "--member"}
SENSOR_FLAGS = {"--site", "--rate", "--units", "--sensor", "--columns", "--time-column", "--sheet"}


def test_commands_that_read_the_same_files_take_the_same_corrections():
    expected = {
        f"eeg {name}": EEG_FLAGS | {"--rate", "--units"} for name in ("features", "classify", "explain")
    }
    expected |= {f"imu {name}": SENSOR_FLAGS for name in ("detect", "explain", "personalize", "warn")}
    root = get_command(build())
    for words, flags in (expected | {"report": EEG_FLAGS | SENSOR_FLAGS}).items():
        command = root
        for word in words.split():
            command = command.commands[word]
        assert flags <= {flag for parameter in command.params for flag in parameter.opts}, words


def test_classify_follows_the_remedy_that_it_gives(tmp_path, capsys):
    from fogcore.eeg.channels import CLINICAL_19
    from fogcore.eeg.simulate import simulate_eeg

    eeg = simulate_eeg(freezer=False, seed=1, channels=CLINICAL_19, duration_s=8, rate_hz=200)
    table = tmp_path / "rest.csv"
    table.write_text("\n".join(",".join(map(str, row)) for row in [eeg.channels, *eeg.data_uv.T]))
    with pytest.raises(SystemExit, match="2"):
        main(["eeg", "classify", str(table), "--json"])
    assert "--rate" in capsys.readouterr().err
    with pytest.raises(SystemExit, match="0"):
        main(["eeg", "classify", str(table), "--rate", "200", "--json"])
    assert 0 < json.loads(capsys.readouterr().out)["p_fog"] < 1


@pytest.mark.parametrize(
    "command", ["severity train", "imu personalize", "multimodal train", "eeg train --label fog"]
)
def test_a_model_is_never_written_over_the_input(command, tmp_path, capsys):
    table = tmp_path / "table.csv"
    table.write_text("a,b\n1,2\n")
    with pytest.raises(SystemExit, match="2"):
        main([*command.split(), str(table), "--out", str(table)])
    assert "one of the files to be read" in capsys.readouterr().err
