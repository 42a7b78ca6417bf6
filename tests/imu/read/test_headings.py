"""What a table's headings say of each column, and of where the sensor was worn."""

from itertools import zip_longest

import numpy as np
import pandas as pd
import pytest

from fogcore import FogError, NeedsInput
from fogcore.imu.read import read_recording
from fogcore.imu.read.places import place_in, place_in_file_name, place_in_preamble
from fogcore.record.intake.content import kind_of
from tests.support.sensor_tables import G, axes, said, stepping

ACC_HZ = 148.1481


def signals(shift_s=0.0, emg=False, gyr_hz=ACC_HZ):
    """A Trigno sensor's columns over six seconds: name, unit, rate and values."""
    acc, gyr = (
        stepping(np.arange(round(6 * hz)) / hz + shift_s)[at] for at, hz in enumerate((ACC_HZ, gyr_hz))
    )
    muscle = [("EMG 1", "mV", 1259.2593, np.random.default_rng(0).normal(0, 0.05, 7555))] * emg
    return [
        *muscle,
        *((f"ACC {axis}", "G", ACC_HZ, values) for axis, values in zip("XYZ", acc.T, strict=True)),
        *((f"GYRO {axis}", "deg/s", gyr_hz, values) for axis, values in zip("XYZ", gyr.T, strict=True)),
    ]


def trigno(path, sensors, times=True, separator=", ", decimal="."):
    columns = []
    for sensor, held in sensors.items():
        start = len(columns)
        for name, unit, hz, values in held:
            columns += [["", "", f"{name} Time Series (s)", "", "", *np.arange(len(values)) / hz]] * times
            columns.append(["", "", f"{name} ({unit})", f"{hz} Hz", f"{1 / hz:.7f} s", *values])
        columns[start][:2] = sensor, "sensor mode: 65"
    rows = [["Application:", "Trigno Discover (1.7)"], ["Collection Length (seconds):", "6"]]
    rows += zip_longest(*columns, fillvalue="")
    lines = (separator.join(c if isinstance(c, str) else f"{c:.6f}" for c in row) for row in rows)
    path.write_text("\n".join(lines).replace(".", decimal))
    return read_recording(path)


def check_tibia(recording):
    acc_g, gyr_dps = stepping(np.arange(889) / ACC_HZ)
    assert (recording.site, recording.warnings) == ("shank", ())
    assert recording.rate_hz == pytest.approx(ACC_HZ, abs=0.01) and recording.valid.all()
    np.testing.assert_allclose(recording.acc_g, acc_g, atol=1e-5)
    np.testing.assert_allclose(recording.gyr_dps[:-2], gyr_dps[:-2], atol=0.2)


@pytest.mark.parametrize("times", [True, False])
@pytest.mark.parametrize(
    "sensors",
    [
        {"Femur Anterior (71)": signals(0.3), "Tibia Lateral (72)": signals()},
        {"R Vastus Medialis (1)": signals(0.3, emg=True), "R Tibialis Anterior (2)": signals(emg=True)},
        {"Biceps Femoris (3)": signals(emg=True)[:1], "Left shank (4)": signals(gyr_hz=370.3704)},
        {"Unterschenkel (5)": signals(emg=True, gyr_hz=74.0741)},
    ],
)
def test_trigno_discover(tmp_path, sensors, times):
    check_tibia(trigno(tmp_path / "trial.csv", sensors, times))


def test_trigno_discover_with_decimal_commas_and_two_legs(tmp_path):
    sensors = {"Tibia L (1)": signals(emg=True), "Foot (2)": signals(0.2), "Tibia R (3)": signals(0.5)}
    recording = trigno(tmp_path / "trial.csv", sensors, separator="; ", decimal=",")
    check_tibia(recording)
    assert [each.sensor_name for each in recording.others] == ["tibia r"]


def test_emgworks_with_a_time_before_each_column(tmp_path):
    held = {"R RECTUS FEMORIS": signals(0.3, emg=True), "R TIBIALIS ANTERIOR": signals(emg=True)}
    above, columns = [], []
    for number, (sensor, each) in enumerate(held.items(), start=1):
        for name, _, hz, values in each:
            label = f"{sensor}: {name.title().replace(' 1', ' ').replace(' ', f' {number}.')}"
            above.append(f"Label: {label} Sampling frequency: {hz:.6e} Number of points: {len(values)}")
            columns += [["X[s]", *np.arange(len(values)) / hz], [label, *values]]
    rows = (",".join(map(str, row)) for row in zip_longest(*columns, fillvalue=""))
    (tmp_path / "trial.csv").write_text("\n".join([*above, *rows]))
    check_tibia(read_recording(tmp_path / "trial.csv"))


def test_signals_that_take_turns_in_the_rows(read, walk):
    acc, gyr = stepping(np.arange(2000) / 200)
    acc[1::2], gyr[::2] = np.nan, np.nan
    recording = read({"time": np.arange(2000) / 200, **axes(acc), **axes(gyr, "gyr_{}")})
    assert recording.rate_hz == 100
    np.testing.assert_allclose(recording.acc_g, acc[::2], atol=1e-6)
    np.testing.assert_allclose(recording.gyr_dps[1:], stepping(walk[0][1:1000])[1], atol=0.2)


def test_rows_that_name_their_quantity(read, walk):
    parts = (("GYRO", walk[2]), ("ACC", walk[1]))
    table = pd.concat(pd.DataFrame({"time": walk[0], "sensor": name, **axes(v, "{}")}) for name, v in parts)
    np.testing.assert_allclose(read(table.sort_index(kind="stable")).acc_g, walk[1], atol=1e-6)


@pytest.mark.parametrize("name", ["g{} (g)", "Kanal {} [g]", "{}-Achse (g)", "加速度{}(g)"])
def test_a_unit_of_acceleration_outranks_the_name(read, walk, name):
    decoys = axes(np.tile(walk[0], (3, 1)).T, "acc_{}_timestamp") | axes(walk[2] / 200, "Mag {} (G)")
    recording = read({"time": walk[0], **decoys, **axes(walk[2], "Acc {} (°/s)"), **axes(walk[1], name)})
    np.testing.assert_allclose(recording.acc_g, walk[1], atol=1e-6)


@pytest.mark.parametrize(
    ("name", "file", "cause"),
    [
        ("{}-axis (deg/s)", "a.csv", "gyroscope's file"),
        ("Gyroscope {} (rad/s)", "a.csv", "gyroscope's file"),
        ("Acc {} [°/s]", "a.csv", "gyroscope's file"),
        ("Drehrate {}", "a.csv", "gyroscope's file"),
        ("{}_dps", "a.csv", "gyroscope's file"),
        ("{}", "P01_gyro.csv", "gyroscope's file"),
        ("{} (µT)", "a.csv", "magnetic field"),
        ("Euler_{}", "a.csv", "angles"),
    ],
)
def test_a_file_without_acceleration_is_refused_for_what_it_holds(read, walk, name, file, cause):
    with pytest.raises(FogError, match=cause) as refused:
        read({"time": walk[0], **axes(walk[2], name)}, name=file)
    assert not isinstance(refused.value, NeedsInput)


def test_a_gyroscope_without_names_is_known_by_its_title_or_its_size(read, walk):
    table = {"time": walk[0], **axes(walk[2] / 4, "{}")}
    with pytest.raises(FogError, match="gyroscope's file"):
        read(table, "Unit: deg/s\n")
    with pytest.raises(FogError, match="no movement does"):
        read(table, units="g")


def test_words_of_time_and_units_that_do_not_mislead(read, walk):
    recording = read({"t": walk[0], **axes(walk[1] * 1000, "RealTime_acc_{}_mG")}, site="back")
    assert (recording.reading.units, recording.warnings) == ("mg", ())
    assert read({"t": walk[0], "n": range(2000), **axes(walk[1])}, csv={"header": False}).rate_hz == 100


def test_a_visit_leaves_a_gyroscopes_file_to_the_reader_that_can_say_so(tmp_path, walk):
    pd.DataFrame(axes(walk[2], "{}-axis (deg/s)")).to_csv(tmp_path / "a.csv", index=False)
    assert kind_of(tmp_path / "a.csv") == "sensor"


def test_a_row_of_units_outranks_the_names_and_the_users_choice(read, walk):
    table, csv = {"t": walk[0], **axes(walk[2])}, {"header": False}
    with pytest.raises(FogError, match="gyroscope's file"):
        read(table, "time,x,y,z\ns,rad/s,rad/s,rad/s\n", csv=csv, units="g")
    with pytest.raises(NeedsInput, match="'time' holds time"):
        read(table, "time,x,y,z\ns,g,g,g\n", csv=csv, columns=["time", "x", "y"])


def test_the_sheet_with_acceleration_is_read(tmp_path, walk):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"t": walk[0], **axes(walk[2], "gyr_{}")})[:400].to_excel(
            book, sheet_name="a", index=False
        )
        pd.DataFrame({"t": walk[0], **axes(walk[1] * G)})[:250].to_excel(book, sheet_name="b", index=False)
    np.testing.assert_allclose(read_recording(tmp_path / "book.xlsx").acc_g, walk[1][:250], atol=1e-6)


PLACES = {
    "shank": "lowerLeg LOWER-LEG RightLowerLeg leg_lower lowerleg2 P01shank LTIB Unterschenkel_links "
    "Fußgelenk Knöchel cheville tobillo caviglia tornozelo onderbeen linker_enkel Голень 左小腿 below_knee",
    "back": "LowerBack lumbar L5 sacrum Pelvis unterer_Rücken LWS lombaire bas_du_dos onderrug "
    "back_sensor cintura lower_back_walking",
    "thigh": "upperLeg UPPER_LEG leftthigh Femur Oberschenkel cuisse muslo coscia bovenbeen бедро",
    "wrist": "wrist Handgelenk poignet muñeca left_hand",
    "foot": "RFoot Fuß pied_gauche left_shoe",
    "upper back": "upperBack",
}


@pytest.mark.parametrize("place", PLACES)
def test_a_place_in_any_spelling(place):
    for name in PLACES[place].split():
        assert place_in(f"{name}_acc_x") == place_in_file_name(f"S1_{name}_off.csv") == place, name
        assert place_in_preamble([f"// Sensor location: {name}"]) == place, name


def test_words_that_only_look_like_a_place():
    names = "back back_and_forth bottleneck walk_back feedback barefoot 25_foot_walk arm2_visit1 "
    for name in (names + "head_turns Manchester rank_3 ankle_and_wrist shipping fase_dos with_shoes").split():
        assert place_in_file_name(f"{name}.csv") is None, name
    assert place_in_preamble(["Study site,Royal Chest Hospital", "Handedness,right hand"]) is None


@pytest.mark.parametrize(
    "line", ["DeviceTag:,{}", "Trageort;{}", "# Emplacement : {}", "{} IMU, ", "Body part={}"]
)
def test_a_place_in_the_header(read, walk, line):
    table = {"time": walk[0], **axes(walk[1])}
    recording = read(table, line.format("LeftLowerLeg") + "\n")
    assert recording.site == "shank" and said(recording.notes, "the file's header")
    with pytest.raises(NeedsInput, match="thigh"):
        read(table, line.format("Oberschenkel") + "\n")


def test_tables_as_people_save_them(read, walk):
    clock = pd.Timestamp("2019-12-31 23:59:50") + pd.to_timedelta(walk[0].round(2), "s")
    table = pd.DataFrame({"TIMESTAMPSYNC": clock.strftime("%d-%b-%Y %H:%M:%S.%f"), **axes(walk[1])})
    table.loc[2000] = ["Mean", *walk[1].mean(axis=0)]
    recording = read(table)
    np.testing.assert_allclose(recording.acc_g, walk[1], atol=1e-6)
    assert recording.rate_hz == 100 and said(recording.notes, "such as totals")
    with pytest.raises(NeedsInput, match="neither plain numbers nor times"):
        read({"time": [f"{each:.2f} s" for each in walk[0]], **axes(walk[1])})
    spaced = dict(zip(["Acc V", "Acc Ml", "Acc Ap"], walk[1].T * G, strict=True))
    recording = read({"Time": range(2000), **spaced, "Start Hesitation": 1, "Turn": 0, "Walking": 0})
    assert recording.rate_hz == 128 and recording.labels.all()
