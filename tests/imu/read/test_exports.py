"""Each maker's export, and the public data sets."""

import zipfile

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest

from fogcore import FogError, NeedsInput
from fogcore.core import storage
from fogcore.imu.read import read_recording

G = 9.80665
NO_HEADER = {"header": False}


def named(names, values):
    return dict(zip(names, values.T, strict=True))


def clock(time_s):
    return (
        (pd.Timestamp("2019-12-23 21:04:06.690") + pd.to_timedelta(np.rint(time_s * 1e3), "ms"))
        .strftime("%Y-%m-%d %H:%M:%S.%f")
        .str[:-3]
    )


def check(recording, walk, maker, gyroscope=False):
    assert maker in recording.reading.format
    assert recording.rate_hz == 100
    assert recording.valid.all()
    np.testing.assert_allclose(recording.acc_g, walk[1], atol=1e-5)
    if gyroscope:
        np.testing.assert_allclose(recording.gyr_dps, walk[2], atol=1e-3)
    else:
        assert recording.gyr_dps is None


def test_axivity(read, walk):
    time = {"Time": clock(walk[0])}
    check(read(time | named("abc", walk[1]), csv=NO_HEADER), walk, "Axivity")
    check(read(time | named("abc", walk[1]) | named("def", walk[2]), csv=NO_HEADER), walk, "Axivity", True)
    recording = read(time | named(["Accel-X (g)", " Accel-Y (g)", " Accel-Z (g)"], walk[1]))
    check(recording, walk, "Axivity")
    assert recording.start_clock_s == pytest.approx(21 * 3600 + 4 * 60 + 6.69)


def test_geneactiv_and_that_its_header_is_not_kept(read, walk):
    lines = [
        "Device Type,GENEActiv   ",
        "Measurement Frequency,100 Hz",
        "Device Location Code,left ankle",
        "",
    ]
    lines += ["Subject Code,Jane Roe", "Date of Birth,1950-02-03", "Subject Notes,\0\0\0"]
    lines += ["Sensor type,MEMS accelerometer x-axis", "Range,-8 to 8", "x gain,25548"] * 31
    columns = (
        {"t": clock(walk[0]).str.replace(".", ":")} | named("xyz", walk[1]) | {"l": 55, "b": 0, "c": 25.8}
    )
    recording = read(columns, "\n".join(lines) + "\n", csv=NO_HEADER)
    check(recording, walk, "GENEActiv")
    assert recording.site == "shank"
    kept = repr(storage.unpack(storage.pack(recording, {})))
    assert "Roe" not in kept and "1950" not in kept


@pytest.mark.parametrize("header", [True, False])
def test_actigraph(read, walk, header):
    above = (
        "------------ Data File Created By ActiGraph GT3X+ ActiLife v6.13.3 date format M/d/yyyy{} "
        "Filter Normal -----------\nSerial Number: MOS2E\nStart Time 10:00:00\nStart Date 1/2/2020\n"
        "Epoch Period (hh:mm:ss) 00:00:00\nDownload Time 11:00:00\nDownload Date 1/2/2020\n"
        "Current Memory Address: 0\nCurrent Battery Voltage: 4.07     Mode = 12\n" + "-" * 50 + "\n"
    )
    columns = named([f"Accelerometer {axis}" for axis in "XYZ"], walk[1])
    check(read(columns, above.format(" at 100 Hz"), csv={"header": header}), walk, "ActiGraph")
    with pytest.raises(FogError, match="counts"):
        read(columns, above.format(""), csv={"header": header}, rate_hz=100)


@pytest.mark.parametrize("fine", [None, 100, 10_000])
def test_xsens_with_counters_that_wrap(read, walk, fine):
    steps = np.arange(2000)
    columns = {
        "PacketCounter": (65000 + steps) % 2**16,
        "SampleTimeFine": fine and (steps - 900) * fine % 2**32,
    }
    columns |= named(["FreeAcc_X", "FreeAcc_Y", "FreeAcc_Z"], (walk[1] - [0, 1, 0]) * G)
    columns |= named(["Acc_X", "Acc_Y", "Acc_Z"], walk[1] * G) | named(
        ["Mag_X", "Mag_Y", "Mag_Z"], walk[1] / 2
    )
    columns |= named(["Gyr_X", "Gyr_Y", "Gyr_Z"], np.radians(walk[2]))
    above = "// Start Time: Unknown\n// Update Rate: 100.0Hz\n// Filter Profile: human (46.1)\n"
    check(read(columns, above, csv={"sep": "\t"}), walk, "Xsens", True)


def test_shimmer(read, walk):
    signals = ["TimestampSync_Unix", *(f"{kind}_{axis}" for kind in ("Accel_LN", "Gyro") for axis in "XYZ")]
    above = '"sep=,"\n' + "".join(f"Shimmer_89C7_{signal}_CAL," for signal in signals)
    above += "\nms," + "m/(s^2)," * 3 + "deg/s," * 3 + "\n"
    columns = (
        {"t": 1.6e12 + walk[0] * 1e3} | named("abc", walk[1] * G) | named("def", walk[2]) | {"end": None}
    )
    check(read(columns, above, csv=NO_HEADER), walk, "Shimmer", True)


@pytest.mark.parametrize("csv", [{"quoting": 2}, {"sep": ";", "decimal": ",", "float_format": "%.9E"}])
def test_phyphox(read, walk, csv):
    columns = {"Time (s)": walk[0]} | named([f"Acceleration {axis} (m/s^2)" for axis in "xyz"], walk[1] * G)
    columns["Absolute acceleration (m/s^2)"] = np.linalg.norm(walk[1], axis=1) * G
    check(read(columns, csv=csv), walk, "phyphox")


def test_sensor_logger_loose_and_zipped(read, walk, tmp_path):
    time = {"time": 1_700_000_000 * 10**9 + np.arange(2000) * 10**7, "seconds_elapsed": walk[0] + 0.05}
    check(
        read(time | named("zyx", walk[1][:, ::-1] * G), name="TotalAcceleration.csv"), walk, "Sensor Logger"
    )
    with pytest.raises(NeedsInput, match="TotalAcceleration"):
        read(time | named("zyx", (walk[1] - [0, 1, 0]) * G), name="Accelerometer.csv")
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        for name in ("Accelerometer.csv", "TotalAcceleration.csv"):
            archive.write(tmp_path / name, name)
    check(read_recording(tmp_path / "export.zip"), walk, "Sensor Logger")


@pytest.mark.slow
@pytest.mark.parametrize("older", [False, True])
def test_apdm(walk, tmp_path, older):
    labels = {"1": "Trunk", "2": "Lumbar", "3": "Left Lower Leg"}
    with h5py.File(tmp_path / "opal", "w") as file:
        for key, label in labels.items():
            acc = walk[1] * G * (1 if label == "Lumbar" else -1)
            group = file.create_group(key if older else f"Sensors/{key}")
            group["Calibrated/Accelerometers" if older else "Accelerometer"] = acc
            group["Calibrated/Gyroscopes" if older else "Gyroscope"] = np.radians(walk[2])
            group["Time"] = (1.6e15 + walk[0] * 1e6).astype(np.uint64)
            if not older:
                group.create_group("Configuration").attrs.update(
                    {"Label 0": np.bytes_(label), "Sample Rate": 100}
                )
        if older:
            file.attrs.update(
                CaseIdList=np.bytes_(list(labels)), MonitorLabelList=np.bytes_([*labels.values()])
            )
    check(read_recording(tmp_path / "opal", site="back"), walk, "APDM", True)
    recording = read_recording(tmp_path / "opal")
    assert (recording.site, recording.reading.sensor) == ("shank", "Left Lower Leg")


@pytest.mark.parametrize("way", ["link", "storage"])
def test_hdf5_never_reads_another_file(walk, tmp_path, way):
    with h5py.File(tmp_path / "other", "w") as other:
        other["acc"] = walk[1]
    walk[1].tofile(tmp_path / "raw")
    with h5py.File(tmp_path / "upload", "w") as file:
        if way == "link":
            file["Sensors/1/Accelerometer"] = h5py.ExternalLink(str(tmp_path / "other"), "acc")
        else:
            file.create_dataset("Sensors/1/Accelerometer", (2000, 3), "f8", external=str(tmp_path / "raw"))
    with pytest.raises(FogError, match="no APDM sensor data"):
        read_recording(tmp_path / "upload", rate_hz=100)


@pytest.mark.parametrize("arrangement", ["in the names", "above the names", "in a column"])
@pytest.mark.slow
def test_a_workbook_with_several_sites_in_one_sheet(walk, tmp_path, arrangement):
    time_s, acc = walk[0][:300], walk[1][:300]
    sites = {"wrist": acc[:, ::-1], "lumbar": -acc, "ankle_l": acc}
    rows = np.column_stack([time_s, *sites.values()]).tolist()
    if arrangement == "in the names":
        rows = [["time", *(f"imu_{site}_a{axis}" for site in sites for axis in "xyz")], *rows]
    elif arrangement == "above the names":
        above = [None, *(cell for site in sites for cell in (site, None, None))]
        rows = [above, ["Time (s)", *["AccX", "AccY", "AccZ"] * 3], *rows]
    else:
        rows = [[time, site, *sites[site][row]] for row, time in enumerate(time_s) for site in sites]
        rows.insert(0, ["time", "Location", "x", "y", "z"])
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "sites")
    for site, found, expected in [(None, "shank", acc), ("back", "back", -acc)]:
        recording = read_recording(tmp_path / "sites", site=site)
        assert (recording.site, recording.rate_hz, len(recording.reading.sensors)) == (found, 100, 3)
        np.testing.assert_allclose(recording.acc_g, expected, atol=1e-6)


def test_a_sensor_that_recorded_nothing_gives_way_to_another(read, walk):
    columns = {"time": walk[0]} | named(["LShankACCX", "LShankACCY", "LShankACCZ"], walk[1] * 0)
    recording = read(columns | named(["RShankACCX", "RShankACCY", "RShankACCZ"], walk[1]))
    np.testing.assert_allclose(recording.acc_g, walk[1], atol=1e-6)
    assert "The sensor 'l shank' recorded nothing." in recording.notes


def test_tdcsfog_and_defog_are_told_apart_or_asked_about(read, walk):
    def columns(per_g, *flags):
        return (
            {"Time": range(2000)}
            | named(["AccV", "AccML", "AccAP"], walk[1] * per_g)
            | dict.fromkeys(flags, 0)
        )

    assert (read(columns(G)).rate_hz, read(columns(1)).rate_hz) == (128, 100)
    assert read(columns(G), units="g").rate_hz == 128
    converted = columns(1, "StartHesitation", "Turn", "Walking")
    with pytest.raises(NeedsInput, match="rate"):
        read(converted)
    assert read(converted, layout="tdcsfog").rate_hz == 128


@pytest.mark.parametrize(
    ("name", "rate_hz", "site", "columns", "per_g"),
    [
        ("as_published/SUB27_1.txt", 128, "shank", slice(2, 5), 1),
        ("turning/IMU/SUB01_standing.txt.gz", 128, "shank", slice(2, 5), 1),
        ("as_published/tdcsfog_05e892544d.csv", 128, "back", slice(1, 4), G),
        ("as_published/defog_509a9830a6.csv", 100, "back", slice(1, 4), 1),
        ("daphnet/label0_removed/S07R01.txt", 64, "shank", slice(1, 4), 1000),
    ],
)
def test_public_recordings(data, name, rate_hz, site, columns, per_g):
    recording = read_recording(data / "imu" / name)
    expected = pd.read_csv(data / "imu" / name, sep="\t" if "SUB" in name else ",").iloc[:, columns]
    assert (recording.rate_hz, recording.site, recording.warnings) == (rate_hz, site, ())
    assert recording.valid.all()
    np.testing.assert_allclose(recording.acc_g, expected / per_g, atol=1e-6)


def test_a_workbook_named_csv_equals_its_text_twin(data):
    book, text = (read_recording(data / f"imu/as_published/SUB27_1.{end}") for end in ("csv", "txt"))
    for field in ("acc_g", "gyr_dps", "labels"):
        np.testing.assert_allclose(getattr(book, field), getattr(text, field), atol=1e-6)


def test_daphnet_labels_never_touch_the_signal(data, tmp_path):
    path = data / "imu/daphnet/dataset/S03R02.txt"
    raw = np.loadtxt(path, dtype=int)
    np.savetxt(tmp_path / "unlabelled", raw[:, :10], "%d")
    labelled, bare = read_recording(path), read_recording(tmp_path / "unlabelled")
    np.testing.assert_array_equal(labelled.labels, raw[:, 10] - 1)
    np.testing.assert_array_equal(labelled.acc_g, bare.acc_g)
    assert labelled.valid.all() and bare.valid.all() and labelled.rate_hz == bare.rate_hz == 64
    assert read_recording(path, site="back").reading.acc_columns == ("7", "8", "9")


def test_daphnet_with_rows_cut_keeps_its_time(data):
    path = data / "imu/daphnet/label0_removed/S08R01.txt"
    raw, recording = pd.read_csv(path), read_recording(path)
    time_s = np.flatnonzero(recording.valid) / recording.rate_hz
    np.testing.assert_allclose(time_s, (raw["timestamp"] - raw["timestamp"][0]) / 1000, atol=0.001)
    np.testing.assert_array_equal(recording.labels[recording.valid], raw["annotation"] - 1)


def test_defog_labels_count_only_where_valid_and_in_a_task(data):
    path = data / "imu/as_published/defog_509a9830a6.csv"
    raw = pd.read_csv(path)
    expected = np.where(
        raw["Valid"] & raw["Task"], raw[["StartHesitation", "Turn", "Walking"]].max(axis=1), -1
    )
    np.testing.assert_array_equal(read_recording(path).labels, expected)


@pytest.mark.parametrize("name", ["turning/IMU/SUB01_1.txt.gz", "as_published/tdcsfog_05e892544d.csv"])
def test_an_unnamed_site_is_guessed_from_real_movement(data, read, name):
    known = read_recording(data / "imu" / name)
    assert read(named("xyz", known.acc_g), rate_hz=128).site == known.site


def test_ten_unnamed_columns_are_daphnet_only_if_they_are_three_accelerometers(read, walk):
    start = {"t": walk[0]} | named("abc", walk[1])
    assert "Daphnet" in read(start | named("defghi", np.tile(walk[1], 2)), csv=NO_HEADER).reading.format
    with pytest.raises(NeedsInput, match="without a header"):
        read(start | named("def", walk[2]) | named("ghi", walk[1] * 40), csv=NO_HEADER)


def test_a_column_of_postures_does_not_split_the_recording(read, walk):
    posture = np.where(walk[0] < 8, "sitting", "standing")
    check(read({"time": walk[0], "position": posture} | named("xyz", walk[1])), walk, "Plain")
