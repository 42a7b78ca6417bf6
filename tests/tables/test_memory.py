import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from fogcore import FogError
from fogcore.tables import read_table
from fogcore.tables.clock import clock_seconds


@given(
    arrays.arrays(st.sampled_from([np.float32, np.float64]), (6, 3), elements=st.floats(-1e6, 1e6, width=32))
)
def test_no_digit_of_an_array_is_lost(values):
    table = read_table(values, header=False)
    assert np.array_equal(table.frame.to_numpy(values.dtype), values) and table.source.name == "array"


def test_a_frame_is_read_as_its_file_is(tmp_path):
    frame = pd.DataFrame(
        {
            "Patient": ["007", 'a;b,"c"', None],
            "Speed (m/s)": [0.1 + 0.2, np.nan, 1.234],
            "Freezer": [True] * 3,
        }
    )
    before = frame.copy()
    frame.assign(Freezer=1).to_csv(tmp_path / "lab.csv", index=False)
    ours, filed = read_table(frame), read_table(tmp_path / "lab.csv")
    pd.testing.assert_frame_equal(ours.frame, filed.frame)
    assert (ours.units, ours.notes, ours.frame["Speed (m/s)"][0]) == ({"Speed (m/s)": "m/s"}, (), 0.1 + 0.2)
    assert frame.equals(before) and ours.source == read_table(before).source != read_table(frame[:2]).source


@pytest.mark.parametrize(
    ("index", "name", "values"),
    [
        (pd.Index([4, 9, 2]), "x", [1.5, 2.5, 3.5]),
        (pd.Index([4, 9, 2], name="sample"), "sample", [4, 9, 2]),
        (pd.Index(["P1", "P2", "P3"]), "id", ["P1", "P2", "P3"]),
        (pd.Index([0.0, 0.5, 1.0]), "time", [0, 0.5, 1]),
        (pd.to_timedelta([0, 10, 20], "ms"), "time (s)", [0, 0.01, 0.02]),
    ],
)
def test_an_index_is_a_column_unless_it_only_numbers_the_rows(index, name, values):
    frame = read_table(pd.DataFrame({"x": [1.5, 2.5, 3.5], "y": 0.5}, index=index)).frame
    assert (frame.columns[0], frame[name].tolist()) == (name, values)


def test_a_clock_runs_on_through_the_change_to_summer_time():
    clock = pd.date_range("2026-03-29 01:59:59", periods=4, freq="500ms", tz="Europe/Berlin")
    frame = read_table(pd.DataFrame({"x": 1.5, "y": 2.5}, index=clock)).frame
    assert clock_seconds(frame["time"]).tolist() == [7199, 7199.5, 7200, 7200.5]


def test_names_in_two_levels_are_joined_and_numbers_are_no_names():
    names = pd.MultiIndex.from_product([["left", "right"], ["x", "y"]])
    values = np.arange(12).reshape(3, 4) / 8
    assert list(read_table(pd.DataFrame(values, columns=names)).frame)[1:3] == ["left y", "right x"]
    assert np.array_equal(read_table(pd.DataFrame(values)).frame, values)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (pd.DataFrame({"x": []}), "no values"),
        (np.zeros(5), r"shape is \(5,\)"),
        (np.zeros((3, 5000)), "5,000 columns"),
        ({"x": [1]}, "A dict cannot"),
    ],
)
def test_what_is_no_table_is_refused(table, cause):
    with pytest.raises(FogError, match=cause):
        read_table(table)
