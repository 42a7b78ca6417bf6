import pytest

from fogcore.record.intake.pairing import Matcher, sensor_groups
from fogcore.record.names import hints_of, usual_task, visit_named

TUG, STAND, NONE = "timed up and go", "quiet standing", "unknown"


@pytest.mark.parametrize(
    ("name", "task", "dual", "state"),
    [
        ("P14_TUG_OFF.csv", TUG, False, "OFF"),
        ("tug_on_2.csv.gz", TUG, False, "ON"),
        ("TUGoff.txt", TUG, False, "OFF"),
        ("TimedUpAndGo-DT-medOn.csv", TUG, True, "ON"),
        ("stand up and go.csv", TUG, False, NONE),
        ("turn_on_spot.csv", "turns", False, NONE),
        ("TURN_ON_THE_SPOT.CSV", "turns", False, NONE),
        ("turn_on_spot_off.csv", "turns", False, "OFF"),
        ("turn_on.csv", "turns", False, "ON"),
        ("360 turns dual task ON.csv", "turns", True, "ON"),
        ("standing_turn_single_task.csv", "turns", False, NONE),
        ("turn_no_dt.csv", "turns", False, NONE),
        ("walk_on_treadmill.csv", "walk", False, NONE),
        ("walk_on_carpet.csv", "walk", False, NONE),
        ("walk_ON_carpet2.csv", "walk", False, "ON"),
        ("sensor_on_ankle.csv", "", False, NONE),
        ("walk_doorway_med_off.csv", "doorway", False, "OFF"),
        ("tug_doorway.csv", "", False, NONE),
        ("session_coffee_office_London.csv", "", False, NONE),
        ("return_outdoor_standard.csv", "", False, NONE),
        ("toe_off.csv", "", False, NONE),
        ("sit_to_stand.csv", "", False, NONE),
        ("trial_360.csv", "", False, NONE),
        ("SUB01_standing.txt", STAND, False, NONE),
        ("walk_on_off.csv", "walk", False, NONE),
        ("walk_DBS_off.csv", "walk", False, NONE),
        ("walk_off_dbs_on.csv", "walk", False, NONE),
        ("walk_medOFF_stimON.csv", "walk", False, "OFF"),
        ("walk_on_med_off_stim.csv", "walk", False, "ON"),
        ("visit/OFF/tug.csv", TUG, False, "OFF"),
        ("P14 ON.zip/turns/1.csv", "turns", False, "ON"),
        ("OFF/tug_on.csv", TUG, False, NONE),
        ("ON_OFF/OFF/tug.csv", TUG, False, "OFF"),
        ("Standing balance on meds in Bonn/a.csv", "", False, NONE),
        ("Drehung_ohne_Medikation.csv", "turns", False, "OFF"),
        ("Tür_Med_an.csv", "doorway", False, "ON"),
        ("Gehen an der Wand.csv", "walk", False, NONE),
        ("lopen_dubbeltaak_zonder_medicatie.csv", "walk", True, "OFF"),
        ("draaien met stok.csv", "turns", False, NONE),
    ],
)
def test_a_name_gives_its_task_and_state_or_nothing(name, task, dual, state):
    said = hints_of(name)
    assert (said.task, said.dual_task, said.medication) == (task, dual, state)


def test_minutes_and_codes_are_read_only_where_they_are_plain():
    minutes = [hints_of(name).minutes_since_dose for name in ("tug_45min_post.csv", "on_6min_walk.csv")]
    assert minutes == [45, None]
    names = ("sub-014/tug.csv", "S03R02.txt", "pt1_visit_24.csv", "step2_s1.csv")
    assert [hints_of(name).code for name in names] == ["SUB014", "S03", "PT1", ""]
    assert [usual_task(task) for task in ("TUG", " Figure  of 8", "walk backwards")] == [
        TUG,
        "Figure of 8",
        "walk backwards",
    ]


@pytest.mark.parametrize(
    "groups",
    [
        [["a/tug_LShank.csv", "a/tug_ankle_r.csv", "a/tug_lumbar.csv"], ["a/tug2_lumbar.csv"]],
        [["OFF/ankle/tug.csv", "OFF/back/tug.csv"], ["ON/ankle/tug.csv"]],
        [["turn_left.csv"], ["turn_right.csv"]],
        [["tug_left.csv", "tug_right.csv", "tug_back.csv"]],
        [["turn_left_ankle_l.csv"], ["turn_right_ankle_l.csv"]],
        [["P1_ankle.csv"], ["P2_lumbar.csv"]],
        [["day1/ankle.csv"], ["day2/lumbar.csv"]],
    ],
)
def test_sensors_are_one_trial_only_if_their_names_differ_in_place_alone(groups):
    assert sensor_groups(name for group in groups for name in group) == groups


@pytest.mark.parametrize(
    ("name", "trial"),
    [
        ("videos/TUG_off_cam2.mp4", "P1/OFF/tug_ankle.csv"),
        ("P1_timed_up_and_go_ON_EKeng.eaf", "P1/ON/tug_ankle.csv"),
        ("walk_01.mov", "P1/walk_1.csv"),
        ("tug.mp4", None),
        ("tug_off_dt.mp4", None),
        ("P2_tug_off.mp4", None),
        ("walk_2.mp4", None),
        ("turn_fast.mp4", None),
    ],
)
def test_a_video_or_annotation_finds_its_one_trial_or_none(name, trial):
    matcher = Matcher()
    for each in ("P1/OFF/tug_ankle.csv", "P1/ON/tug_ankle.csv", "P1/walk_1.csv", "P1/turn_slow.csv"):
        matcher.add(each, each)
    assert matcher.find(name) == trial


def test_a_studys_visits_are_told_by_folder_code_number_and_date():
    names = ("P1/v2/OFF/P1_tug.csv", "P1/v2/ON/ankle/tug.csv", "P2_visit_3_walk.csv", "P3/2026-03-01_tug.csv")
    assert list(map(visit_named, names)) == ["P1/v2", "P1/v2", "P2/visit_3", "P3/2026-03-01"]


@pytest.mark.parametrize(
    ("name", "site"),
    [
        ("tug_upperLeg", "elsewhere"),
        ("tug_lowerLeg", "shank"),
        ("tug_cheville", "shank"),
        ("upper_back", "elsewhere"),
    ],
)
def test_a_visit_knows_the_places_that_the_reader_knows(name, site):
    assert hints_of(f"{name}.csv").site == site
