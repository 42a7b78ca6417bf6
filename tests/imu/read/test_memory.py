"""A DataFrame or an array meets the reader that a file does."""

import numpy as np
import pandas as pd
import pytest

from fogcore import FogError, NeedsInput
from fogcore.imu import read_recording

G = 9.80665
AXES = ["acc_x", "acc_y", "acc_z"]


@pytest.fixture
def acc(walk):
    """With every digit that float32 has."""
    return (walk[1] + np.random.default_rng(0).normal(0, 1e-4, walk[1].shape)).astype(np.float32)


def test_a_dataframe_gives_what_its_csv_gives_and_is_not_changed(read, walk):
    frame = pd.DataFrame(np.hstack([walk[1] * G, walk[2]]), columns=[*AXES, "gyr_x", "gyr_y", "gyr_z"])
    frame = frame.assign(time=walk[0], fog=(walk[0] > 15)).drop(range(300, 500))
    frame.loc[900:1000, AXES] = np.nan
    before = frame.copy()
    ours, theirs = read_recording(frame), read(frame)
    pd.testing.assert_frame_equal(frame, before)
    for name in ("acc_g", "gyr_dps", "valid", "labels"):
        np.testing.assert_array_equal(getattr(ours, name), getattr(theirs, name))
    for name in ("rate_hz", "site", "notes", "warnings", "reading"):
        assert getattr(ours, name) == getattr(theirs, name)
    assert (ours.reading.units, (~ours.valid).sum(), ours.labels.max()) == ("m/s2", 301, 1)
    assert ours.warnings and not any("file" in note for note in ours.notes)


INDEXES = {
    "dates": lambda t: pd.Timestamp("2021-03-01 23:59:50") + pd.to_timedelta(t, "s"),
    "dates into summer time": lambda t: pd.to_datetime(t + 1616893190, unit="s", utc=True).tz_convert("CET"),
    "timedeltas": lambda t: pd.to_timedelta(t, "s"),
    "timedeltas of any name": lambda t: pd.to_timedelta(t, "s").rename("since start"),
    "named seconds": lambda t: pd.Index(t, name="time_s"),
    "named milliseconds": lambda t: pd.Index(np.rint(t * 1000).astype(int), name="timestamp"),
}


@pytest.mark.parametrize("names", [AXES, None])
@pytest.mark.parametrize("index", INDEXES)
def test_time_may_be_the_index(walk, acc, index, names):
    frame = pd.DataFrame(acc, INDEXES[index](walk[0]), names)
    before = frame.copy()
    recording = read_recording(frame)
    assert recording.rate_hz == 100
    np.testing.assert_array_equal(recording.acc_g, acc)
    pd.testing.assert_frame_equal(frame, before)


def test_a_column_of_timedeltas_can_be_named(walk, acc):
    frame = pd.DataFrame(acc, columns=AXES).assign(when=pd.to_timedelta(walk[0], "s"))
    assert read_recording(frame, time_column="when", columns=frame.columns[:3]).rate_hz == 100


@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize("gyroscope", [False, True])
def test_arrays_of_each_shape(walk, acc, transposed, timed, gyroscope):
    array = np.column_stack([*[walk[0]] * timed, acc, *[walk[2]] * gyroscope])
    array = array.T if transposed else array
    array.flags.writeable = False
    recording = read_recording(array, rate_hz=None if timed else 100)
    assert (recording.rate_hz, recording.gyr_dps is not None) == (100, gyroscope)
    np.testing.assert_array_equal(recording.acc_g, acc)
    assert any("transposed" in note for note in recording.notes) == transposed


def test_an_arrays_columns_go_by_number(walk, acc):
    array = np.column_stack([walk[0], walk[0] > 10, acc])
    recording = read_recording(array, columns=[2, 3, 4], time_column=0, label_column=1)
    assert (recording.rate_hz, recording.labels.sum()) == (100, 999)
    np.testing.assert_array_equal(recording.acc_g, acc)


def test_the_source_is_a_digest_of_the_values(acc):
    changed = acc.copy()
    changed[1234, 1] = np.nextafter(changed[1234, 1], np.float32(9))
    first, again, other = (read_recording(each, rate_hz=100).source for each in (acc, acc.copy(), changed))
    assert first == again != other and first.name == "array"


@pytest.mark.parametrize(("setting", "scale", "given"), [("rate_hz", 1, {}), ("units", 3, {"rate_hz": 100})])
def test_a_doubt_names_the_argument_that_settles_it(acc, setting, scale, given):
    with pytest.raises(NeedsInput, match=rf"\({setting}\)") as asked:
        read_recording(acc * scale, **given)
    assert asked.value.setting == setting and "file" not in str(asked.value)


@pytest.mark.parametrize(
    "table",
    [np.ones(500), np.ones((500, 2)), np.ones((5, 500, 3)), np.ones((0, 3)), pd.DataFrame(), None, {}],
)
def test_what_is_no_recording_is_refused(table):
    with pytest.raises(FogError):
        read_recording(table, rate_hz=100)
