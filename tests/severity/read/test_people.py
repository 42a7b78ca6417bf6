import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fogcore.errors import NeedsInput
from fogcore.severity.read import read_gait


@pytest.fixture
def read(tmp_path):
    """Each name becomes a file of one walk, at 0.5 m/s, then 1.3, then 0.6."""

    def read(names, above=("", ""), beside=("", "", ""), **options):
        paths = [tmp_path / name for name in names.split()]
        for index, path in enumerate(paths):
            path.parent.mkdir(exist_ok=True, parents=True)
            cells = f"{(0.5, 1.3, 0.6)[index]},{beside[1 + index % 2]}"
            path.write_text(f"{above[index % 2]}\nSpeed (m/s),{beside[0]}\n{cells}\n")
        visits = read_gait(paths, **options).visits
        return {(v.patient, v.medication.replace("unstated", "")): v.measures["speed_m_s"] for v in visits}

    return read


@pytest.mark.parametrize(
    ("names", "first", "second"),
    [
        ("gait_P01.csv gait_P02.csv", "P01", "P02"),
        ("walk_sub-01_trial1.csv walk_sub-02_trial1.csv", "sub-01", "sub-02"),
        ("lab_walk_PD3.txt lab_walk_HC3.txt", "PD3", "HC3"),
        ("GaitP01.csv GaitP02.csv", "GaitP01", "GaitP02"),
        ("2024-01-05_walk_S01.csv 2024-01-05_walk_S02.csv", "S01", "S02"),
        ("smith_walk.csv jones_walk.csv", "smith", "jones"),
        ("P01/walk.csv P02/walk.csv", "P01", "P02"),
        ("P01/lab/walk1.csv P02/lab/walk2.csv", "P01", "P02"),
    ],
)
def test_names_that_tell_people_apart(read, names, first, second):
    assert read(names) == {(first, ""): 0.5, (second, ""): 1.3}


@pytest.mark.parametrize(
    "names",
    [
        "walk1.csv walk2.csv",
        "Dynamic01.csv Dynamic02.csv",
        "gait_trial_1.csv gait_trial_2b.csv",
        "P01_walk_slippers.csv P01_walk_boots.csv",
        "gait_P01_1.csv gait_P01_2.csv",
        "smith_walk_1.csv smith_walk_2.csv",
        "session1/walk.csv session2/walk.csv",
    ],
)
def test_one_patients_trials_are_pooled(read, names):
    assert list(read(names).values()) == [0.9]


@pytest.mark.parametrize(
    "names", ["gait_off.csv gait_on.csv", "OFF/walk.csv ON/walk.csv", "walk_P01_OFF.csv walk_P01_ON.csv"]
)
def test_one_patients_states_stay_together(read, names):
    (patient, first), (same, second) = read(names)
    assert (patient, first, second) == (same, "off", "on")


@pytest.mark.parametrize(
    ("names", "options"),
    [
        ("gait_smith.csv gait_jones.csv", {}),
        ("gait_01.csv gait_02.csv", {}),
        ("walk_101.csv walk_102.csv", {}),
        ("walk_AB12.csv walk_CD34.csv", {}),
        ("smith/walk.csv jones/walk.csv", {}),
        ("north/P01.csv south/P01.csv", {}),
        ("walk1.csv walk2.csv", {"beside": ("Height", 160, 185)}),
        ("P01_walk1.csv P01_walk2.csv", {"above": ("Patient: Quimby", "Patient: Roe")}),
        ("gait_P01.csv gait_P02.csv", {"beside": ("ID", 1, 1)}),
    ],
)
def test_what_is_left_open_is_asked(read, names, options):
    with pytest.raises(NeedsInput) as asked:
        read(names, **options)
    assert (asked.value.setting, asked.value.choices) == ("people", ("same", "different"))
    assert list(read(names, people="same", **options).values()) == [0.9]
    assert list((apart := read(names, people="different", **options)).values()) == [0.5, 1.3]
    assert "quimby" not in f"{asked.value} {apart}".lower()


def test_different_people_keep_their_own_trials_together(read):
    found = read("walk_smith_1.csv walk_jones_1.csv walk_smith_2.csv", people="different")
    assert found == {("smith", ""): 0.55, ("jones", ""): 1.3}


def test_rows_of_several_people_under_an_unknown_header(write):
    table = read_gait(write("File,speed\nP01_walk1.c3d,0.5\nP01_walk2.c3d,0.7\nP02_walk1.c3d,1.3"))
    assert [(v.patient, v.measures["speed_m_s"]) for v in table.visits] == [("P01", 0.6), ("P02", 1.3)]
    for text in (
        "Wer,speed\nAnna,0.5\nBert,1.3",
        "speed,age\n0.5,81\n1.3,55",
        "Pat. Nr.,speed\n1,0.5\n2,1.3",
    ):
        with pytest.raises(NeedsInput, match="who is who"):
            read_gait(write(text))
        assert len(read_gait(write(text), people="different").by_patient()) == 2
        assert len(read_gait(write(text), people="same").by_patient()) == 1


WORDS = st.lists(
    st.sampled_from(["gait", "walk", "trial2", "off", "lab", "2024-01-05", "Walk_1"]), max_size=3
)


@settings(max_examples=25)
@given(WORDS, WORDS, st.sampled_from(["P", "sub-", "PD", "patient_", "S"]), st.sampled_from("_-/"))
def test_files_with_different_codes_are_never_averaged(read, before, after, prefix, joint):
    names = (joint.join([*before, f"{prefix}{number}", *after]) + ".csv" for number in ("07", "08"))
    assert list(read(" ".join(names)).values()) == [0.5, 1.3]
