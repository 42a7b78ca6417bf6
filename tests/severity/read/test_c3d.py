import dataclasses
import struct

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from fogcore.errors import FogError
from fogcore.severity.estimation import estimate
from fogcore.severity.read import read_gait
from tests.support.gait_measures import having

RATE_HZ, CYCLE_S = 100, 1.2


def write_walk(
    path, *, stride_m=1.1, events=True, markers=("Ada:LHEE", "Ada:RHEE"), first_frame=0, unit="mm"
):
    """A diagonal walk in Vicon's conventions: stance 65%, the left step 10 cm the longer, 12 cm wide."""
    import ezc3d

    time_s = (first_frame + np.arange(700)) / RATE_HZ
    start_s = time_s[0] + 0.2
    points = np.ones((4, 2, len(time_s)))
    file = ezc3d.c3d()
    for foot, (side, lag_s, ahead_m, aside_m) in enumerate(
        [("Left", 0, 0, 0.06), ("Right", CYCLE_S / 2, stride_m / 2 - 0.05, -0.06)]
    ):
        along = ahead_m + stride_m * np.round((time_s - start_s - lag_s) / CYCLE_S)
        position = [0.6 * along - 0.8 * aside_m, 0.8 * along + 0.6 * aside_m, np.full_like(along, 0.04)]
        points[:3, foot] = np.array(position) * {"mm": 1000, "m": 1}[unit]
        for cycle in range(5 * events):
            for label, delay_s in (("Foot Strike", 0), ("Foot Off", 0.65 * CYCLE_S)):
                file.add_event(list(divmod(start_s + lag_s + cycle * CYCLE_S + delay_s, 60)), side, label)
    file["header"]["points"]["first_frame"] = first_frame
    for name, value in (("RATE", [RATE_HZ]), ("LABELS", list(markers)), ("UNITS", [unit])):
        file["parameters"]["POINT"][name]["value"] = value
    file["data"]["points"] = points
    file.write(str(path))
    return path


@pytest.mark.parametrize(
    "options", [{}, {"first_frame": 5800, "unit": "m", "markers": ("L.Ankle", "R.Ankle")}]
)
def test_a_walk_with_known_steps(tmp_path, options):
    table = read_gait(write_walk(tmp_path / "P3_on_walk2.c3d", **options))
    (visit,) = table.visits
    expected = {
        "stride_length_m": 1.1,
        "speed_m_s": 1.1 / CYCLE_S,
        "step_width_m": 0.12,
        "stance_pct": 65,
        "double_support_pct": 30,
        "step_length_asymmetry_pct": 100 * 0.1 / 0.55,
    }
    assert {key: visit.measures[key] for key in expected} == pytest.approx(expected, rel=1e-3)
    assert (visit.patient, visit.medication) == ("P3", "on")
    assert "Ada" not in str(dataclasses.asdict(table))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"events": False}, "no heel strikes"),
        ({"markers": ("A", "B")}, "heel markers"),
        ({"stride_m": 0.01}, "treadmill"),
    ],
)
def test_a_walk_that_cannot_be_measured_is_refused_by_cause(tmp_path, options, cause):
    with pytest.raises(FogError, match=cause):
        read_gait(write_walk(tmp_path / "walk.c3d", **options))


@pytest.fixture(scope="module")
def walks(data):
    return read_gait(sorted((data / "gait" / "shida" / "c3d").iterdir()))


def ratios(walks, shida, patient):
    walk, means = (
        next(v.measures for v in table.visits if (v.patient, v.medication) == (patient, "off"))
        for table in (walks, shida)
    )
    return {key: walk[key] / value for key, value in means.items()}


def test_a_steady_real_walk_is_close_to_the_visits_means(walks, shida):
    found = ratios(walks, shida, "SUB05")
    for key in ("stride_time_s", "stance_pct", "double_support_time_s", "cadence_steps_min", "swing_time_s"):
        assert found[key] == pytest.approx(1, abs=0.05)
    for key in ("speed_m_s", "stride_length_m"):
        assert found[key] == pytest.approx(1, abs=0.16)
    assert estimate(walks).viewing("SUB05").current.warnings == ()


def test_a_real_walk_whose_strides_shrink_to_a_halt_keeps_its_timing_and_is_flagged(walks, shida):
    found = ratios(walks, shida, "SUB01")
    for key in ("stance_pct", "double_support_time_s", "step_width_m"):
        assert found[key] == pytest.approx(1, abs=0.06)
    assert found["stride_time_s"] == pytest.approx(1, abs=0.16)
    assert "start, stop, turn or freeze" in estimate(walks).viewing("SUB01").current.warnings[0]


def test_the_speed_of_a_real_walk_is_that_of_the_pelvis(data, walks):
    import ezc3d

    for path, visit in zip(sorted((data / "gait" / "shida" / "c3d").iterdir()), walks.visits, strict=True):
        file = ezc3d.c3d(str(path))
        pelvis_mm = file["data"]["points"][0, file["parameters"]["POINT"]["LABELS"]["value"].index("R.ASIS")]
        speed_m_s = np.ptp(pelvis_mm) / 1000 / (len(pelvis_mm) / 150)
        assert visit.measures["speed_m_s"] == pytest.approx(speed_m_s, rel=0.06)


def test_events_in_the_header_and_accents_in_the_path(tmp_path):
    content = bytearray(write_walk(tmp_path / "plain.c3d", events=False).read_bytes())
    shares = {"LHS": 0, "RTO": 0.15, "RHS": 0.5, "LTO": 0.65}
    events = [(0.2 + CYCLE_S * (cycle + share), name) for cycle in range(4) for name, share in shares.items()]
    struct.pack_into("<2H", content, 298, 12345, len(events))
    for slot, (time_s, name) in enumerate([*events, (0.5, "LHS")]):  # the last is past the count
        struct.pack_into("<f", content, 304 + 4 * slot, time_s)
        struct.pack_into("4s", content, 396 + 4 * slot, name.encode() + b" ")
    (path := tmp_path / "Données" / "Zoë_walk.c3d").parent.mkdir()
    path.write_bytes(content)
    table = read_gait(path)
    assert having(table.visits[0].measures, {"stride_length_m": 1.1, "stance_pct": 65})
    assert (table.visits[0].patient, table.notes[0]) == ("Zoë", "Zoë_walk.c3d: 6 gait cycles were measured.")


def test_walks_that_name_different_subjects_inside_are_different_people(tmp_path):
    second = write_walk(tmp_path / "walk2.c3d", stride_m=0.6, markers=("Bo:LHEE", "Bo:RHEE"))
    table = read_gait([write_walk(tmp_path / "walk1.c3d"), second])
    strides = {visit.patient: round(visit.measures["stride_length_m"], 3) for visit in table.visits}
    assert strides == {"walk1": 1.1, "walk2": 0.6}
    assert "ada" not in str(dataclasses.asdict(table)).lower()


def test_a_truncated_file_is_not_read_as_a_shorter_walk(tmp_path):
    path = write_walk(tmp_path / "walk.c3d")
    path.write_bytes(path.read_bytes()[:-4000])
    with pytest.raises(FogError, match="cut short"):
        read_gait(path)


@pytest.mark.slow
@settings(max_examples=7)
@example({30: 255, 200: 7})
@given(st.dictionaries(st.integers(2, 2500), st.integers(0, 255), min_size=1, max_size=6))
def test_a_damaged_file_gives_measures_or_our_own_error(tmp_path_factory, damage):
    path = write_walk(tmp_path_factory.mktemp("walks") / "walk.c3d")
    whole = path.read_bytes()
    content = bytearray(whole)
    for place, byte in damage.items():
        content[place] = byte
    path.write_bytes(content)
    # The header's words 13 to 147 are reserved, and no reader looks at them.
    harmless = all(24 <= place < 294 or content[place] == whole[place] for place in damage)
    try:
        (visit,) = read_gait(path).visits
    except FogError:
        assert not harmless
        return
    assert np.isfinite(list(visit.measures.values())).all()
    assert not harmless or visit.measures["stride_length_m"] == pytest.approx(1.1, rel=1e-3)
