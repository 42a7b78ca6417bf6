from dataclasses import replace

import numpy as np
import pytest

from fogcore import imu
from fogcore.errors import FogError
from fogcore.imu.detector.examples import prepare


def copy_of(*parts, rate_hz):
    """As from another file: ``(recording, start_s, end_s)`` parts end to end, turned and in m/s²."""
    acc_g = [each.acc_g[round(start_s * rate_hz) : round(end_s * rate_hz)] for each, start_s, end_s in parts]
    turned = (9.81 * np.concatenate(acc_g)[:, [2, 0, 1]]).round(2)
    return imu.read_recording(turned, rate_hz=rate_hz, site="shank")


@pytest.mark.slow
def test_the_bundled_detector_knows_parts_of_its_training_files_and_no_others(data):
    first, second = (
        imu.read_recording(data / f"imu/daphnet/dataset/{run}.txt") for run in ("S03R02", "S07R02")
    )
    new = imu.simulate_recording(freezer=True, duration_s=40, rate_hz=64)
    mixed = copy_of((second, 400.2, 440), (new, 0, 40), (first, 300.3, 340), rate_hz=64)
    found = imu.detect(replace(mixed, warnings=("The clock stopped.",)))
    review = imu.review_of(mixed, found)
    assert found.seen_in_training and review.seen_in_training and review.to_json()["seen_in_training"] is True
    assert float(found.warnings[0].split("about ")[1].split(" s")[0]) == pytest.approx(80, abs=8)
    assert "no test" in review.finding().warnings[0]
    assert imu.detect(new).to_json()["seen_in_training"] is False


def test_a_part_of_one_patients_recording_under_another_is_refused():
    walk = imu.simulate_recording(freezer=True, duration_s=60, rate_hz=50)
    part = replace(copy_of((walk, 11.1, 45), rate_hz=50), labels=walk.labels[555:2250])
    assert len(prepare([imu.Labelled(walk, "A"), imu.Labelled(part, "A")], copies=False)) == 2
    with pytest.raises(FogError, match="given for both A and B"):
        prepare([imu.Labelled(walk, "A"), imu.Labelled(part, "B")], copies=False)
