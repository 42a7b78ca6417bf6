"""What is physically impossible is asked about or refused, and what is merely unusual is read."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

from fogcore import FogError, NeedsInput
from fogcore.imu import read_recording, simulate_recording
from fogcore.imu.checks import check_signal
from tests.support.sensor_tables import G, axes, said, stepping

TIME_S = np.arange(2000) / 100
NOISE = np.random.default_rng(0).normal(0, 0.01, (2000, 3))
NO_HEADER = {"header": False}


def turned(angles):
    """What a sensor measures that goes through these Euler angles, in degrees."""
    attitude = Rotation.from_euler("ZYX", angles, degrees=True)
    steps = (attitude[:-1].inv() * attitude[1:]).as_rotvec(degrees=True) * 100
    field_ut = attitude.inv().apply([20, 0, -44])
    return attitude.inv().apply([0, 0, 1]) + NOISE, np.vstack([steps, steps[-1]]), field_ut


SWAY = np.column_stack(
    [size * np.sin(2 * np.pi * hz * TIME_S) for size, hz in ((40, 0.2), (22, 0.9), (9, 0.5))]
)
ACC, GYR, FIELD = turned(SWAY)


@pytest.mark.parametrize("gyr", [GYR, np.radians(GYR), GYR[:, [1, 2, 0]] * [1, -1, -1], GYR + 4])
def test_unnamed_columns_that_agree_with_gravity_are_a_gyroscope(read, gyr):
    recording = read({"t": TIME_S, **axes(ACC), **axes(gyr, "{}")}, csv=NO_HEADER)
    np.testing.assert_allclose(recording.gyr_dps, gyr if gyr.std() > 5 else GYR, atol=1e-3)


@pytest.mark.parametrize(
    "other",
    [SWAY, np.add(SWAY, [180, -30, 80]), np.radians(SWAY), FIELD, FIELD / 48, ACC * G, NOISE[::-1] * 3000],
    ids=["angles", "angles far from 0", "radians", "field", "unit field", "acceleration", "noise"],
)
def test_other_unnamed_columns_are_not(read, other):
    recording = read({"t": TIME_S, **axes(ACC), **axes(other, "{}")}, csv=NO_HEADER)
    assert recording.gyr_dps is None and said(recording.notes, "columns 4, 5, 6", "not believed")


@pytest.mark.parametrize(
    ("name", "other"), [("gyr_{}", SWAY + 90), ("gyr_{}", FIELD), ("gyr {} (deg)", SWAY)]
)
def test_a_name_does_not_make_a_gyroscope(read, name, other):
    assert read({"t": TIME_S, **axes(ACC), **axes(other, name)}).gyr_dps is None


def test_lying_down_slowly_tells_the_gyroscopes_unit_and_whether_it_follows(read):
    acc, gyr, _ = turned(np.outer(np.clip(12 * TIME_S, 0, 170), [0, 0, 1]) + SWAY / 50)
    for stated in (gyr, np.radians(gyr)):
        np.testing.assert_allclose(
            read({"t": TIME_S, **axes(acc), **axes(stated, "gyr_{}")}).gyr_dps, gyr, atol=1e-3
        )
    assert read({"t": TIME_S, **axes(acc), **axes(GYR, "gyr {} (deg/s)")}).gyr_dps is None


@pytest.mark.parametrize("site", ["shank", "back"])
def test_a_simulated_gyroscope_survives_being_written_and_read(read, site):
    walk = simulate_recording(freezer=True, site=site, duration_s=40)
    recording = read({**axes(walk.acc_g), **axes(walk.gyr_dps, "gyr_{}")}, rate_hz=100, site=site)
    assert recording.warnings == ()
    np.testing.assert_allclose(recording.gyr_dps, walk.gyr_dps, atol=1e-3)


@pytest.mark.parametrize(
    ("dps", "per_g", "shaken_g"), [(60, 1000, 0), (110, 1, 0.2), (300, G, 0), (900, 1, 0.1)]
)
def test_a_sensor_that_turns_fast_still_shows_gravity(read, dps, per_g, shaken_g):
    acc, gyr, _ = turned(np.outer(dps * TIME_S, [0, 0, 1]))
    acc = acc + shaken_g * np.sin(2 * np.pi * np.outer(TIME_S, [2, 3, 4]))
    recording = read({"t": TIME_S, **axes(acc * per_g), **axes(gyr, "gyr {} (deg/s)")}, site="shank")
    np.testing.assert_allclose(recording.acc_g, acc, atol=1e-5)
    assert recording.warnings == ()
    check_signal(recording)


@pytest.mark.parametrize("name", ["SE01/D14", "SE05/D04", "SE05/D14"])
def test_real_jogging_and_turning_over_show_gravity(data, name):
    recording = read_recording(data / f"imu/everyday/sisfall/{name}.csv.gz", site="back")
    assert (recording.reading.units, recording.warnings) == ("g", ()) and recording.gyr_dps is not None


@pytest.mark.parametrize("units", [None, "g", "m/s2"])
@pytest.mark.parametrize(
    ("offset", "per_g"), [(127, 63), (512, 102), (2048, 410), (32768, 4096), (1.65, 0.33)]
)
def test_counts_around_an_offset_are_refused_as_counts(read, walk, offset, per_g, units):
    counts = (offset + walk[1] * per_g).round(0 if offset > 5 else 3)
    with pytest.raises(FogError, match="counts around an offset"):
        read({"time": walk[0], **axes(counts)}, units=units)


def test_counts_that_clip_at_zero_are_not_taken_for_256_per_g(read, walk):
    counts = (127 + 63 * walk[1] * [6, 1, 1]).round().clip(0, 255)
    with pytest.raises(FogError, match="counts around an offset"):
        read({"time": walk[0], **axes(counts)})


def test_a_sensor_tilted_on_every_axis_is_read(read, walk):
    acc = (0.58 + 0.3 * (walk[1] - [0, 1, 0])).round(3)
    for per_g, units in ((1, None), (G, None), (1000, "mg")):
        recording = read({"time": walk[0], **axes((acc * per_g).round(6))}, units=units)
        np.testing.assert_allclose(recording.acc_g, acc, atol=1e-5)


@pytest.mark.parametrize(
    ("z", "cause"), [(TIME_S / 20, "only rises"), (-np.arange(2000), "only falls"), (-ACC[:, 0], "a copy of")]
)
def test_a_column_that_is_no_axis_is_asked_about(read, z, cause):
    table = {"time": TIME_S, **axes(ACC), "acc_y": ACC[:, 2], "acc_z": z}
    with pytest.raises(NeedsInput, match=f"'acc_z'.* {cause}") as asked:
        read(table)
    assert (asked.value.setting, asked.value.choices) == ("columns", tuple(table))
    if cause != "only falls":
        assert said(read(table, columns=list(axes(ACC))).warnings, cause)


def test_two_sensors_in_alternate_rows_are_refused(read):
    legs = np.stack([stepping(TIME_S)[0], stepping(TIME_S + 0.4)[0]], axis=1).reshape(-1, 3)
    with pytest.raises(FogError, match="alternate"):
        read({"time": np.repeat(TIME_S, 2), **axes(legs)})


def test_a_phones_estimate_of_gravity_is_not_taken_for_its_acceleration(read):
    assert said(read({"time": TIME_S, **axes(ACC - NOISE)}).warnings, "never changes its size")


@pytest.mark.parametrize(("stated_hz", "cause"), [(20, "too slow"), (800, "too fast")])
def test_a_rate_that_gives_an_impossible_rhythm(read, walk, stated_hz, cause):
    with pytest.raises(NeedsInput, match=cause):
        read(axes(walk[1]), f"Sample rate: {stated_hz} Hz\n")
    assert said(read(axes(walk[1]), rate_hz=stated_hz).warnings, cause)


def test_a_header_and_a_clock_that_disagree_are_asked_about(read, walk):
    table = {"time": walk[0], **axes(walk[1])}
    with pytest.raises(NeedsInput, match="states 200 Hz, but the times give 100"):
        read(table, "Abtastrate: 200 Hz\n")
    assert read(table, "Abtastrate: 200 Hz\n", rate_hz=100).rate_hz == 100
    assert read(table, "EMG sampling rate: 2000 Hz\n", site="back").warnings == ()


def kept(share, packet=1):
    keep = np.repeat(np.random.default_rng(1).random(2000 // packet) < share, packet)
    keep[[0, -1]] = True
    return np.flatnonzero(keep)


def arrived(rows, packet):
    late_s = np.random.default_rng(2).uniform(0, 0.03, 2000)[rows // packet] + 0.6 * (rows // 5 == 160)
    return 1.7e12 + np.maximum.accumulate((rows // packet + 1) * packet * 10 + late_s * 1e3).round()


@pytest.mark.parametrize("above", ["", "OutputRate:,100Hz\n"])
@pytest.mark.parametrize("rows", [kept(1), kept(0.8), kept(0.45), kept(0.9, 4)], ids=len)
@pytest.mark.parametrize(
    "columns",
    [
        lambda rows: {"PacketCounter": np.arange(len(rows)), "SampleTimeFine": rows * 10**4},
        lambda rows: {"time (s)": rows / 100},
        lambda rows: {"Sample Index": (rows + 99) % 256, "Timestamp": arrived(rows, 1)},
        lambda rows: {"Timestamp": arrived(rows, 4), "seq": rows + 5000},
    ],
    ids=["device clock", "hundredths", "byte counter", "packets"],
)
def test_lost_and_late_rows_leave_the_rate_and_every_samples_place(read, walk, columns, rows, above):
    recording = read({**columns(rows), **axes(walk[1][rows])}, above, site="back")
    assert recording.rate_hz == pytest.approx(100, abs=0 if above else 0.1) and recording.warnings == ()
    np.testing.assert_allclose(recording.acc_g[rows], walk[1][rows], atol=1e-6)
    assert said(recording.notes, f"lost: {2000 - len(rows):,} of 2,000") == (len(rows) < 2000)


def test_times_computed_from_the_row_do_not_hide_what_the_counter_lost(read, walk):
    rows = kept(0.95)
    recording = read({"time": walk[0][: len(rows)], "counter": rows, **axes(walk[1][rows])})
    np.testing.assert_allclose(recording.acc_g[rows], walk[1][rows], atol=1e-6)
    assert recording.rate_hz == 100 and said(recording.warnings, "counter skips")


def test_a_header_outranks_arrival_times_unless_the_rows_were_thinned(read, walk):
    rows = np.arange(2000)
    table = {"counter": rows % 256, "time": arrived(rows, 4), **axes(walk[1])}
    recording = read(table, "Sample rate: 120 Hz\n")
    assert recording.rate_hz == 120 and said(recording.warnings, "100 Hz follows from the time column")
    with pytest.raises(NeedsInput, match="states 200 Hz"):
        read(table, "Sample rate: 200 Hz\n")


def test_a_stall_that_is_made_up_is_no_gap_even_without_a_counter(read, walk):
    recording = read({"time": arrived(np.arange(2000), 1), **axes(walk[1])})
    assert recording.rate_hz == 100 and recording.valid.all()
    np.testing.assert_allclose(recording.acc_g, walk[1], atol=1e-6)


def test_a_counter_alone_may_restart_and_outlasts_a_useless_clock(read, walk):
    rows = kept(0.9)
    for clock in ({}, {"time": "12:00"}):
        table = {"Sample": rows % 256, **clock, **axes(walk[1][rows])}
        np.testing.assert_allclose(read(table, "fs = 100\n").acc_g[rows], walk[1][rows], atol=1e-6)


@pytest.mark.parametrize(
    ("mark", "n", "note"), [("", 1997, "spacing and dropped: 3"), ("NaN", 2000, "filled in")]
)
def test_without_times_empty_rows_are_spacing_and_marked_rows_are_lost(read, walk, mark, n, note):
    table = pd.DataFrame(axes(walk[1]))
    table.iloc[500:503] = np.nan
    recording = read(table, csv={"na_rep": mark}, rate_hz=100)
    assert len(recording.valid) == n and said(recording.notes, note)


def test_only_a_doubt_about_gravity_excuses_a_signal_without_it(read, walk):
    recording = read({"time": walk[0], **axes(walk[1] * G, "acc {} (g)")})
    assert said(recording.warnings, "gravity")
    with pytest.raises(FogError, match="Gravity measures"):
        replace(recording, acc_g=recording.acc_g * G)
