"""The sets of people without Parkinson's disease."""

import numpy as np
import pytest

from fogcore import FogError, datasets


def test_sisfalls_counts_become_g_and_degrees_and_its_falls_are_left_out(tmp_path, write, motion):
    acc_g, gyr_dps = motion(200)
    counts = np.hstack([256 * acc_g, 16.384 * gyr_dps, -1024 * acc_g]).round().astype(int)
    text = "".join(",".join(f"{count:4d}" for count in row) + ";\r\n" for row in counts)
    for name in ("SA01/D01_SA01_R01", "SA01/D01_SA01_R02", "SA01/F01_SA01_R01", "SA15/D17_SE15_R01"):
        write(f"SisFall_dataset/{name}.txt", text)
    trials = datasets.load_sisfall(tmp_path)
    assert [(trial.patient, trial.name, trial.activity) for trial in trials] == [
        ("SA01", "SA01_D01_R01", "walking slowly"),
        ("SA01", "SA01_D01_R02", "walking slowly"),
        ("SA15", "SA15_D17_R01", "into and out of a car"),
    ]
    waist = trials[0].sensors["waist"]
    assert (waist.site, waist.rate_hz, waist.name, waist.warnings) == ("back", 200, "D01_SA01_R01.txt", ())
    np.testing.assert_allclose(waist.acc_g, acc_g, atol=0.002)
    np.testing.assert_allclose(waist.gyr_dps, gyr_dps, atol=0.04)
    assert trials[0].healthy and list(waist.labels) == [0] * 800


def test_dsads_joins_each_legs_pieces_and_leaves_a_gap_for_a_missing_one(tmp_path, write, motion):
    def piece(number):
        units = [motion(25, lean * number, 5) for lean in (0, 0, 0, 0.05, -0.05)]
        return np.hstack([np.hstack([9.80665 * a, np.radians(g), np.ones_like(a)]) for a, g in units])

    for name in ("a09/p2/s01", "a09/p2/s02", "a09/p2/s04", "a02/p3/s01", "a12/p2/s01"):
        write(f"data/{name}.txt", piece(int(name[-1])), header=False)
    walk, run, stand = datasets.load_dsads(tmp_path)
    assert [trial.name for trial in (walk, run, stand)] == ["p2_A09", "p2_A12", "p3_A02"]
    assert (walk.activity, stand.activity, stand.standing) == ("walking in a car park", "standing", False)
    for name, lean in {"right leg": 0.05, "left leg": -0.05}.items():
        leg = walk.sensors[name]
        assert (leg.site, leg.rate_hz, leg.labels.any()) == ("shank", pytest.approx(25), False)
        np.testing.assert_array_equal(leg.valid, np.repeat([True, True, False, True], 125))
        expected = np.vstack([motion(25, lean * number, 5)[0] for number in (1, 2, 4)])
        np.testing.assert_allclose(leg.acc_g[leg.valid], expected, atol=1e-3)
        np.testing.assert_allclose(leg.gyr_dps[:125], motion(25, 0, 5)[1], atol=0.01)


def test_a_file_of_another_width_is_refused(tmp_path, write):
    write("a01/p1/s01.txt", np.ones((125, 9)), header=False)
    with pytest.raises(FogError, match="9 columns, where DSADS has 45"):
        datasets.load_dsads(tmp_path)


@pytest.mark.parametrize(
    ("load", "person", "sensor", "rate_hz", "n_trials"),
    [(datasets.load_sisfall, "SE02", "waist", 50, 12), (datasets.load_dsads, "p1", "right leg", 25, 19)],
)
def test_the_reshaped_copies_are_read_as_people_who_never_freeze(
    data, load, person, sensor, rate_hz, n_trials
):
    trials = load(data, patients=[person])
    assert len({trial.activity for trial in trials} - {"unknown"}) == len(trials) == n_trials
    for trial in trials:
        recording = trial.sensors[sensor]
        assert trial.healthy and recording.rate_hz == pytest.approx(rate_hz) and not recording.labels.any()
