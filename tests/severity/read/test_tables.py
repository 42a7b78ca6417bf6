import gzip
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fogcore.errors import FogError, NeedsInput
from fogcore.severity.estimation import estimate
from fogcore.severity.features import MEASURES, dimensionless
from fogcore.severity.gait_table import Column
from fogcore.severity.read import from_measures, layouts, read_gait, survey, template_csv
from fogcore.severity.read.columns import describe
from fogcore.severity.read.vocabulary import GAIT, ROLES, read_header
from tests.support.gait_measures import WALK, having


def measures(path, **options):
    (visit,) = read_gait(path, **options).visits
    return visit.measures


@pytest.mark.parametrize(
    "text",
    [
        "id,Speed (m/s),Stride length (m)\nA,0.9,1.08",
        "id,speed,stride_length\nA,90,108",
        "id,GaitSpeed,StrideLength\nA,900,1080",
        "ID ; VELOCITY [km/h] ; Stride Length [cm]\nA;3,24;108,0",
        "id,speed,stride length\n,cm/s,mm\nA,90,1080",
        "id,cadence (steps/s),step length (cm)\nA,1.66667,54",
        "id,cadence,speed_m_s\nA,1.66667,0.9",
        "id,Strides_Per_Minute,Stride length (in)\nA,50,42.52",
        "id,Cycle time,speed\nA,1200,0.9",
        "Measure,Value,Unit\nSpeed,90,cm/s\nStride length,1.08,m",
    ],
)
def test_any_unit_and_any_two_measures_of_pace_give_the_same_walk(write, text):
    assert having(measures(write(text)), WALK)


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Stance time (s)", 0.78),
        ("Stance time", 780),
        ("Stance time", 65),
        ("Stance (% of cycle)", 65),
        ("Stance phase", 0.65),
        ("Stance", 65),
        ("Swing (s)", 0.42),
    ],
)
def test_phases_come_in_seconds_or_as_shares(write, header, value):
    found = measures(write({"id": ["A"], "Stride time": 1.2, header: value}))
    assert having(found, {"stance_pct": 65, "swing_time_s": 0.42, "double_support_pct": 30})


def test_a_phase_that_could_be_either_is_left_out_until_the_user_says(write):
    path = write("id,Stride time,Stance\nA,1.2,0.65")
    table = read_gait(path)
    assert "stance_pct" not in table.visits[0].measures
    assert "seconds or a share" in table.warnings[0]
    assert having(measures(path, columns={"stance": "Stance phase (fraction)"}), {"stance_pct": 65})


def test_a_unit_that_contradicts_the_values_is_never_believed(write):
    path = write("id,Speed (m/s),Stride length (m)\nA,0.9,108")
    with pytest.raises(FogError, match=r"missing: stride length.*108 cannot be in m"):
        estimate(read_gait(path))
    assert having(measures(path, columns={"Stride length (m)": "Stride length (cm)"}), WALK)


def test_impossible_values_are_left_out_and_their_patient_is_named(write):
    table = read_gait(write("id,speed,stride length\nA,0.9,1.08\nB,-999,1\nC,1,1.1\nD,1,1.2\nE,slow,1"))
    assert "left out: 2" in table.warnings[0]
    assert [who for who, _ in estimate(table).skipped] == ["B", "E"]


def test_cycles_give_asymmetry_and_variability_within_each_side(write):
    left, right = np.array([0.5, 0.52, 0.48, 0.5, 0.5]), np.full(5, 0.4)
    table = {"Subject": "A", "Foot": ["Left"] * 5 + ["R"] * 5, "Step length": [*left, *right]}
    expected = {
        "stride_length_m": 0.9,
        "step_length_asymmetry_pct": 100 * 0.1 / 0.45,
        "step_length_cv_pct": 100 * left.std(ddof=1) / 2 / 0.45,
    }
    assert having(measures(write(table)), expected)


def test_every_column_of_the_template_is_understood(write):
    row = "A,OFF,170,0.9,1.08,100,0.52,0.56,64,66,30,0.1,3,4,12"
    table = read_gait(write(template_csv().decode("utf-8-sig") + row))
    assert all(column.role and not column.problem and not column.assumed for column in table.columns)


@pytest.mark.parametrize(("header", "value"), [("Disease duration (months)", 18), ("disease_duration", 1.5)])
def test_disease_duration_may_be_in_months(write, header, value):
    assert read_gait(write({"id": ["A"], "speed": 1, header: value})).visits[0].disease_duration_y == 1.5


def test_ids_states_and_summary_rows(write):
    table = read_gait(write("id,session,speed\n007,Med ON,1\n007,off,0.8\n7,OFF,0.6\nMean,OFF,0.8"))
    assert [(v.patient, v.medication) for v in table.visits] == [("007", "on"), ("007", "off"), ("7", "off")]
    table = read_gait(write("id,speed\nA_on,1\na_OFF,0.8"))
    assert [(v.patient, v.medication) for v in table.visits] == [("A", "on"), ("A", "off")]


@pytest.mark.parametrize(
    "dates", [("3/4/2024 9:15", "3/4/2024 9:20", "3/9/2024 9:15"), (45355.4, 45355.5, 45360.4)]
)
def test_walks_of_one_day_are_one_visit_and_averaging_visits_is_flagged(write, dates):
    table = read_gait(write({"id": 17.0, "Date": dates, "speed": [1, 0.8, 0.5], "cadence": 100}))
    assert [(v.patient, v.measures["speed_m_s"]) for v in table.visits] == [("17", 0.9), ("17", 0.5)]
    assert "2 visits were averaged" in estimate(table).current.warnings[0]


def test_what_is_ambiguous_is_asked(write):
    with pytest.raises(NeedsInput, match="who is who"):
        read_gait(write("height,speed\n170,1\n180,1.1"))
    with pytest.raises(NeedsInput, match="No column gives a gait measure"):
        read_gait(path := write("Nr,Tempo\nA,90"))
    assert [column.role for column in survey(path, {"Tempo": "speed"})] == ["", "speed"]
    with pytest.raises(NeedsInput) as refusal:
        read_gait(path := write("id,task,speed\nA,one,1\nA,two,0.5"))
    assert refusal.value.choices == ("one", "two")
    assert measures(path, task="two")["speed_m_s"] == 0.5


@pytest.mark.parametrize(
    "header", ["UPDRS-III - walking", "fog_group", "Stance COP Dist. %", "Speed score", "H&Y"]
)
def test_other_columns_are_never_taken_for_gait_measures(header):
    assert read_header(header) is None


def test_every_choice_of_the_correction_controls_reads_back():
    for key, role in ROLES.items():
        for unit in role.units or [""]:
            for side, statistic in [("", "mean"), ("left", "sd")][: 1 + (key in GAIT)]:
                reading = read_header(describe(Column("x", key, side, statistic, unit)))
                assert (reading.role, reading.side, reading.statistic) == (key, side, statistic)
                assert reading.units == ((unit,) if unit else ())


def test_a_table_saved_by_another_locale_gives_the_same_visits(visit_means, shida, tmp_path):
    text = (
        pd.read_csv(visit_means)
        .iloc[:, ::-1]
        .rename(columns=str.upper)
        .to_csv(sep=";", decimal=",", index=False)
    )
    (path := tmp_path / "gait.txt").write_bytes(gzip.compress(f"Gait study\r\n\r\n{text}".encode("utf-16")))
    for found, expected in zip(read_gait(path).visits, shida.visits, strict=True):
        assert found.measures == pytest.approx(expected.measures)


def test_a_sensor_sized_table_is_refused_by_the_limit(write, monkeypatch):
    monkeypatch.setattr(layouts, "MAX_ROWS", 2)
    with pytest.raises(FogError, match="limit of 2 rows"):
        read_gait(write("speed\n1\n1\n1"))


def test_typed_measures_are_completed_and_checked():
    assert having(from_measures({"on": {"speed_m_s": 0.9, "stride_length_m": 1.08}}).visits[0].measures, WALK)
    with pytest.raises(FogError, match=r"from 0\.04 to 2\.6 m"):
        from_measures({"on": {"stride_length_m": 108}})


def test_a_taller_copy_of_a_walker_has_the_same_dimensionless_measures():
    keys = ["speed_m_s", "stride_length_m", "stride_time_s", "cadence_steps_min", "walk_ratio", "stance_pct"]
    small = np.array([[0.9, 1.08, 1.2, 100, 5.4, 65]])
    tall = small * [1.1, 1.21, 1.1, 1 / 1.1, 1.21 * 1.1, 1]
    assert dimensionless(tall, keys, 0.968) == pytest.approx(dimensionless(small, keys, 0.8))
    assert dimensionless(small, keys, 0.8)[0, :2] == pytest.approx([0.9 / math.sqrt(9.81 * 0.8), 1.35])


HEADERS = [
    "id",
    "medication",
    "visit",
    "side",
    "task",
    "Last name",
    "Measure",
    "Mean",
    "StDev",
    "height",
    "nfogq",
]
HEADERS += [
    "speed",
    "Stride length",
    "Stride length SD",
    "Step length L",
    "Step length asymmetry",
    "Stance",
    "cadence",
]
CELLS = st.sampled_from(
    ["", "-", "0", "A", "on", "L", "speed", "Stride length", "1", "0.9", "60", "170", "1e308"]
)


def test_any_table_gives_possible_numbers_or_our_own_error(write):
    estimated = []

    @given(st.lists(st.sampled_from(HEADERS), min_size=1, max_size=8), st.data())
    def check(headers, drawn):
        row = st.lists(CELLS | st.floats().map(str), min_size=len(headers), max_size=len(headers))
        lines = [[*headers, "velocity", "stride length (m)"]]
        lines += [[*cells, "0.8", "1.0"] for cells in drawn.draw(st.lists(row, max_size=7))]
        try:
            patients = estimate(read_gait(write("\n".join(map(",".join, lines))))).patients
        except FogError:
            patients = ()
        estimated.append(bool(patients))
        for patient in patients:
            assert 0 <= patient.interval[0] <= patient.nfogq <= patient.interval[1] <= 28
            assert all(MEASURES[k].low <= v <= MEASURES[k].high for k, v in patient.visit.measures.items())

    check()
    assert np.mean(estimated) > 0.25


@given(
    st.lists(st.tuples(st.floats(0.4, 1.5), st.floats(0.5, 1.6), CELLS, CELLS), min_size=1, max_size=5),
    st.permutations(["id", "Speed (m/s)", "Stride length (m)", "Ward", "Disease duration"]),
)
@pytest.mark.slow
def test_damage_to_other_columns_leaves_each_patients_measures_as_they_are(tmp_path_factory, rows, order):
    frame = pd.DataFrame(rows, columns=["Speed (m/s)", "Stride length (m)", "Ward", "Disease duration"])
    frame["id"] = [f"P{number}" for number in range(len(rows))]
    frame = frame.replace({"speed": "slow", "Stride length": "long"})  # or the rows would name measures
    frame[order].to_csv(path := tmp_path_factory.getbasetemp() / "sound.csv", index=False)
    found = [
        (v.patient, v.measures["speed_m_s"], v.measures["stride_length_m"]) for v in read_gait(path).visits
    ]
    assert found == [(f"P{number}", *row[:2]) for number, row in enumerate(rows)]


SLOW_WALK = {"ID": ["P1"], "Speed": 0.55, "Stride length": 0.66, "Stride time": 1.2, "Cadence": 100}


@pytest.mark.parametrize(
    ("odd", "unit"),
    [
        ({"Stride length": 0.66 / 0.0254}, "in"),
        ({"Speed": 0.55 * 3.6}, "km/h"),
        ({"Speed": 0.55 * 60}, "m/min"),
        ({"Cadence": 50}, "strides/min"),
    ],
)
def test_an_unusual_unit_is_settled_by_the_other_measures(write, odd, unit):
    table = read_gait(write(SLOW_WALK | odd))
    assert having(table.visits[0].measures, measures(write(SLOW_WALK)))
    assert f"Unit judged from the values, {unit}: {next(iter(odd))}." in table.notes


@pytest.mark.parametrize(
    "text",
    [
        "stride_duration,stance,swing\n1.25,0.8,0.45",
        "cadence,stance,swing\n96,0.8,0.45",
        "stance,swing\n0.8,0.45",
        "stride time,Stance phase,Swing phase\n1.25,0.8,0.45",
        "stride time,stance,double support\n1.25,0.8,0.35",
        "stride time,stance,swing\n1.25,0.64,0.36",
        "stride time,stance time,swing time\n1.25,0.64,0.36",
        "stride time,stance,swing (%)\n1.25,0.8,36",
    ],
)
def test_phases_are_seconds_or_fractions_by_what_they_add_up_to(write, text):
    assert having(measures(write(text)), {"stance_time_s": 0.8, "swing_time_s": 0.45, "stride_time_s": 1.25})


@pytest.mark.parametrize(
    ("wrong", "named"),
    [
        ({"Speed": 1.3}, "walking speed"),
        ({"Cadence": 170}, "cadence"),
        ({"Step length": 0.66}, "step length"),
        ({"Stance (%)": 88, "Swing (%)": 50}, "stance"),
        ({"Stance (s)": 0.42, "Swing (s)": 0.78}, "stance time and swing time"),
    ],
)
def test_measures_that_cannot_be_of_one_walk_are_asked_about(write, wrong, named):
    with pytest.raises(NeedsInput, match=f"{named}.* of P1 contradict") as asked:
        read_gait(path := write(SLOW_WALK | wrong))
    assert asked.value.setting == "columns"
    assert having(measures(path, columns=dict.fromkeys(wrong, "ignore")), {"speed_m_s": 0.55})


def test_one_contradictory_patient_among_many_is_left_out(write):
    table = read_gait(write(SLOW_WALK | {"ID": ["A", "B", "C"], "Speed": [0.55, 1.3, 0.75]}))
    assert [who for who, _ in estimate(table).skipped] == ["B"]
    assert "B contradict" in table.warnings[0]
    assert "disagree by 36%" in estimate(table).viewing("C").current.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "ID,height_cm,Speed (m/s)\nA,168 cm,0.72\nB,175 cm,0.9",
        "ID,height (cm),Speed\nA,1.68 m,72 cm/s\nB,175,0.9m/s",
        "ID;Height;Speed\nA;1,68 m;0,72 m/s\nB;1m75;3,24 km/h",
        "ID\tHeight\tSpeed\nA\t168 CM\t0.72 ± 0.05\nB\t175cm\t0.9 (0.1)",
        "ID,Height,Speed\nA,5 ft 6.142 in,0.72 m/sec\nB,68.898 in,0.9 m/s",
    ],
)
def test_units_may_be_typed_in_the_cells(write, text):
    table = read_gait(write(text))
    found = [number for v in table.visits for number in (v.height_m, v.measures["speed_m_s"])]
    assert (found, table.warnings) == (pytest.approx([1.68, 0.72, 1.75, 0.9], rel=1e-4), ())


def test_a_cell_in_a_unit_of_something_else_is_left_out(write):
    table = read_gait(write("ID,Speed,Stride length\nA,0.7 m/s,1\nB,1 kg,1"))
    assert "speed_m_s" not in table.visits[1].measures and "left out: 1" in table.warnings[0]


TRIALS = [["Walk", "Velocity", "Cadence"], ["Trial 1", 70, 96], ["Trial 2", 74, 95], ["Trial 3", 81, 97]]
SUMMARY = [["Average", 75, 96], ["St Dev", 5.57, 1]]


def workbook(path, **sheets):
    with pd.ExcelWriter(path) as writer:
        for name, rows in sheets.items():
            pd.DataFrame(rows).to_excel(writer, sheet_name=name, header=False, index=False)
    return path


def test_the_sheet_of_trials_is_read_without_its_summary_rows(tmp_path):
    sides = [["Barefoot", "Left", "", "Right", "Norm"], *[["Walking Speed (m/s)", 0.6, "±", 0.8, 1.3]] * 9]
    path = workbook(tmp_path / "gait.xlsx", Report=sides, Raw=TRIALS + SUMMARY)
    table = read_gait(path)
    assert table.visits[0].measures["speed_m_s"] == pytest.approx(0.75)
    assert "Rows that sum up others were left out: 'Average', 'St Dev'." in table.notes
    assert measures(path, sheet="report")["speed_m_s"] == pytest.approx(0.7)


def test_sheets_named_after_states_are_all_read_and_others_are_asked_for(tmp_path):
    table = read_gait(workbook(tmp_path / "P07.xlsx", OFF=TRIALS[:2], ON=TRIALS))
    assert [(v.patient, v.medication) for v in table.visits] == [("P07", "off"), ("P07", "on")]
    with pytest.raises(NeedsInput) as asked:
        read_gait(workbook(tmp_path / "lab.xlsx", Anna=TRIALS[:2], Bert=TRIALS))
    assert (asked.value.setting, asked.value.choices) == ("sheet", ("Anna", "Bert"))


def test_a_patient_called_max_is_a_patient(write):
    assert list(read_gait(write("id,speed\nAnna,0.8\nBert,1\nMax,0.6")).by_patient())[-1] == "Max"


def test_real_visits_do_not_contradict_themselves(shida):
    assert not shida.warnings
