import subprocess
import sys

import numpy as np
import pytest

from fogcore.imu.personal.model import PersonalModel
from fogcore.learning.model_files import bundled_path, load_model
from tests.support.data import FORMATS

SAVED = FORMATS / "detector-v1.fogmodel"
SHANK = ("--site", "shank", "--rate", 100, "--json")


@pytest.fixture
def file(tmp_path, freezer):
    path = tmp_path / "walk.csv"
    columns = np.hstack([freezer.acc_g * 9.80665, freezer.gyr_dps])
    np.savetxt(path, columns, "%.5f", ",", header="acc_x,acc_y,acc_z,gyr_x,gyr_y,gyr_z", comments="")
    return path


def test_detect_prints_one_object_a_file(cli, file, found):
    first, second = cli("imu", "detect", file, file, "--units", "m/s2", *SHANK).json
    assert first == second
    assert first["analysed_s"] == 120
    assert first["percent_time_frozen"] == found.percent_time_frozen
    assert first["episodes"] == [{"start_s": e.start_s, "end_s": e.end_s} for e in found.episodes]
    assert first["timeline"]["time_s"] == found.time_s.tolist()
    assert first["timeline"]["p_fog"] == pytest.approx(found.p_fog, abs=1e-3)
    assert (first["file"], first["model"], first["demonstration"]) == (str(file), found.card.summary, False)


def test_the_plain_output_gives_the_answer_its_range_and_the_model(cli, file, found):
    out = cli("imu", "detect", file, *SHANK[:-1]).out
    assert f"{found.percent_time_frozen:.1f}% of 2 min 0 s frozen" in out
    assert found.uncertainty in out and found.card.summary in out


def test_a_refused_file_does_not_stop_the_others(cli, file, tmp_path):
    run = cli("imu", "detect", tmp_path / "absent.csv", file, *SHANK)
    assert (run.code, len(run.json)) == (2, 1)
    assert "absent.csv" in run.err


@pytest.mark.slow
@pytest.mark.parametrize("model", [None, SAVED, bundled_path("personal-demonstration")])
def test_explain_explains_the_number_on_the_timeline(cli, file, found, model):
    flags = (*SHANK, "--model-file", model) if model else SHANK
    (detected,) = cli("imu", "detect", file, *flags).json
    time_s, p_fog = (np.array(values) for values in detected["timeline"].values())
    frame = np.abs(time_s - found.episodes[0].start_s - 2).argmin()
    (explained,) = cli("imu", "explain", file, "--at", time_s[frame], *flags).json
    assert explained["output"] == pytest.approx(p_fog[frame], abs=1e-5)
    assert explained["base_value"] + sum(explained["shap"].values()) == pytest.approx(explained["output"])
    assert explained["scale"] == "probability" and explained["lime"] and explained["lime_r2"] <= 1
    assert explained["demonstration"] is detected["demonstration"] is (model is not None)


def test_a_personal_model_is_named_as_the_one_that_spoke(cli, file):
    path = bundled_path("personal-demonstration")
    (detected,) = cli("imu", "detect", file, "--model-file", path, *SHANK).json
    assert load_model(path, PersonalModel).card.trained_on in detected["model"]


@pytest.mark.slow
def test_detection_loads_no_heavy_library(file):
    script = (
        "import sys; from fogcore.imu.detection import detect; from fogcore.imu.read import read_recording;"
        "detect(read_recording(sys.argv[1], rate_hz=100));"
        "print({'torch', 'sklearn', 'shap'} & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-c", script, file], capture_output=True, text=True, check=True)
    assert run.stdout.strip() == "set()"
