import dataclasses
import datetime
import gzip
import re
from pathlib import Path

import edfio
import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from fogcore.errors import FogError, NeedsInput
from fogcore.multimodal import layout
from fogcore.multimodal.read import Settings, read_multimodal, read_separate
from fogcore.multimodal.read.patients import patient_names, patient_of
from fogcore.multimodal.read.roles import role_by_name
from fogcore.multimodal.result import review_of

HEADER = ("", *("NC" if name.endswith("NC") else name for name in layout.COLUMNS), "Label")


def changed(rows, **columns):
    """``rows`` with columns replaced; ``c32=f`` sets column 32 to ``f(row number, row)``."""
    edits = {int(name[1:]): edit for name, edit in columns.items()}
    return [
        [edits[at](n, row) if at in edits else cell for at, cell in enumerate(row)]
        for n, row in enumerate(rows)
    ]


def assert_same(first, second):
    for field in ("eeg_uv", "emg", "acc_g", "skin", "valid", "labels"):
        np.testing.assert_allclose(getattr(first, field), getattr(second, field), atol=1e-4, err_msg=field)
    assert (first.channels, first.muscles) == (second.channels, second.muscles)


def test_the_authors_samples(data):
    labelled = read_multimodal(data / "multimodal/labelled/task_1.txt")
    raw = np.genfromtxt(data / "multimodal/labelled/task_1.txt", delimiter=",")
    np.testing.assert_allclose(labelled.eeg_uv, raw[:, 2:27].T, rtol=1e-6)
    np.testing.assert_allclose(labelled.emg, raw[:, [27, 28, 31]].T)
    np.testing.assert_allclose(labelled.eog_uv[0], raw[:, 29])
    np.testing.assert_allclose(labelled.acc_g, raw[:, 32:35].T / 8192, rtol=1e-6)
    np.testing.assert_allclose(labelled.skin, raw[:, 59], rtol=1e-6)
    np.testing.assert_array_equal(labelled.labels, raw[:, 60])
    headed = read_multimodal(data / "multimodal/segmented/task_3_data.txt")
    assert (headed.labels, headed.channels, headed.emg.shape) == (None, layout.CHANNELS, (3, 501))
    assert np.linalg.norm(headed.acc_g.mean(axis=1)) == pytest.approx(1, abs=0.05)


def test_the_authors_raw_files_need_a_rate_and_an_offset(data):
    names = {"eeg": "EEG.txt", "emg": "EMG.txt", "sensor": "LShank_Ori.csv", "skin": "LShank_Ori.csv"}
    files = {device: data / "multimodal/raw" / name for device, name in names.items()}
    rates = {"eeg": 1000, "emg": 1000}
    for settings, asked in ((Settings(), "rates_hz"), (Settings(rates_hz=rates), "offsets_s")):
        with pytest.raises(NeedsInput) as question:
            read_separate(**files, settings=settings)
        assert (question.value.setting, question.value.file) == (asked, "EEG.txt")
    recording = read_separate(**files, settings=Settings(rates_hz=rates, offsets_s={"eeg": 5, "emg": 5}))
    assert (recording.eeg_uv.shape, recording.muscles) == ((25, 5001), ("right_ta", "left_ta", "right_gs"))
    assert np.isfinite(review_of(recording).windows.values).all()


@pytest.mark.slow
def test_other_spellings_of_the_same_table(rows, write, tmp_path):
    expected = read_multimodal(write(rows))
    assert expected.labels.sum() == 500
    (tmp_path / "packed.csv").write_bytes(gzip.compress(write(rows).read_bytes()))
    commas = [[cell.replace(".", ",") for cell in row] for row in (HEADER, *rows)]
    reordered = [row[:1:-1] + row[1:2] for row in (HEADER, *rows)]
    for path in (
        tmp_path / "packed.csv",
        write([HEADER, *rows], "headed.txt"),
        write([[name.lower() for name in HEADER], *rows], "lower.txt", "\t", "utf-16"),
        write(commas, "german.csv", ";"),
        write([row[1:] for row in rows], "no_index.txt"),
        write(changed(rows, c60=lambda n, row: float(row[60]) * 0.9999999999999999), "rounded.txt"),
    ):
        assert_same(read_multimodal(path), expected)
    backwards = read_multimodal(write(reordered, "reordered.txt"))
    np.testing.assert_array_equal(backwards.eeg_uv[::-1], expected.eeg_uv)
    np.testing.assert_array_equal(backwards.emg[::-1], expected.emg)
    assert backwards.muscles[::-1] == expected.muscles


@pytest.mark.slow
def test_the_right_shank_stands_in_for_the_left(rows, write):
    moved = {f"c{39 + axis}": lambda n, row, axis=axis: row[32 + axis] for axis in range(3)}
    silent = {f"c{32 + axis}": lambda n, row: 0 for axis in range(3)}
    right = read_multimodal(write(changed(rows, **moved, **silent)))
    assert_same(right, read_multimodal(write(rows)))
    assert right.reading.sensor == "right_shank" and any(
        "right shank was used" in note for note in right.notes
    )
    neither = read_multimodal(write(changed(rows, **silent)))
    assert neither.acc_g is None and any("Neither shank" in note for note in neither.notes)
    with pytest.raises(FogError, match="waist sensor holds no signal"):
        read_multimodal(write(rows), Settings(sensor="waist"))


def test_muscles_are_assumed_aloud_and_can_be_reassigned(rows, write):
    usual = read_multimodal(write(rows))
    assert any("Assumed: EMG1 = right tibialis" in note for note in usual.notes)
    swapped = read_multimodal(
        write(rows), Settings({"emg1": "left_ta", "EMG2": "right_ta", "EMG4": "unused"})
    )
    assert swapped.muscles == ("left_ta", "right_ta")
    np.testing.assert_array_equal(swapped.emg, usual.emg[:2])
    for roles, cause in (
        ({"EMG1": "left_ta"}, "both the left"),
        ({"EMG9": "eye"}, "no column"),
        ({"IO": "x"}, "role"),
    ):
        with pytest.raises(FogError, match=cause):
            read_multimodal(write(rows), Settings(roles))


@pytest.mark.parametrize("heart_column", ["EMG3", "EMG4"])
def test_the_heartbeat_is_found_in_either_column(short, write, heart_column):
    time_s = np.arange(10_000) / 500
    beats_s = np.cumsum(np.random.default_rng(0).uniform(0.7, 0.9, 24))
    heart = (
        sum(900 * np.exp(-(((time_s - at_s) / 0.012) ** 2)) for at_s in beats_s) + short.emg[0, :10_000] / 20
    )
    last = [heart, short.emg[2, :10_000]][:: 1 if heart_column == "EMG3" else -1]
    table = np.column_stack([time_s, *short.emg[:2, :10_000], time_s * 0, *last]).round(3)
    recording = read_separate(emg=write([("Time", *layout.USUAL_ROLES), *table]))
    assert recording.reading.roles[heart_column] == "heart"
    np.testing.assert_allclose(recording.emg[2], short.emg[2, :10_000], atol=0.01)


@pytest.mark.parametrize(
    ("name", "role"),
    [
        *[("L-TA", "left_ta"), ("EMG RTA", "right_ta"), ("Tibialis anterior left (mV)", "left_ta")],
        *[("RGS", "right_gs"), ("ECG", "heart"), ("IO", "eye"), ("TA", None), ("Data right", None)],
    ],
)
def test_roles_from_names(name, role):
    assert role_by_name(name) == role


def test_gaps_are_left_out_and_keep_their_time(rows, write):
    cut = read_multimodal(write(rows[:300] + rows[1200:]))
    assert len(cut.valid) == len(rows) and not cut.valid[300:1200].any() and cut.valid[1200:].all()
    np.testing.assert_allclose(cut.eeg_uv[:, 1200:], read_multimodal(write(rows)).eeg_uv[:, 1200:], atol=1e-3)
    dropped = {
        f"c{column}": lambda n, row, at=column: 0 if 100 <= n < 400 else row[at] for column in (32, 33, 34)
    }
    holes = read_multimodal(
        write(changed(rows, c5=lambda n, row: "NA" if n in (9, *range(900, 1000)) else row[5], **dropped))
    )
    assert np.flatnonzero(~holes.valid).tolist() == [*range(100, 400), *range(900, 1000)]


def test_flat_channels_converted_units_and_a_stopped_clock_are_reported(rows, write):
    in_g = {f"c{column}": lambda n, row, at=column: float(row[at]) / 8192 for column in (32, 33, 34)}
    recording = read_multimodal(
        write(changed(rows, c1=lambda n, row: "09:00:00", c2=lambda n, row: 7, **in_g))
    )
    assert "Fp1" not in recording.channels and any("left out: FP1" in note for note in recording.notes)
    np.testing.assert_allclose(recording.acc_g, read_multimodal(write(rows)).acc_g, atol=1e-6)
    assert "layout's 500 Hz" in recording.warnings[0]


def test_eeg_in_volts_is_analysed_under_a_warning(rows, write):
    in_volts = {f"c{column}": lambda n, row, at=column: float(row[at]) / 1e6 for column in range(2, 27)}
    assert not review_of(read_multimodal(write(rows))).warnings
    (warning,) = review_of(read_multimodal(write(changed(rows, **in_volts)))).warnings
    assert "scalp EEG is about 5 to 100 µV" in warning


@pytest.mark.parametrize(
    ("headed", "options"),
    [
        (False, {"header": None}),
        (False, {"header": None, "index_col": 0}),
        (True, {}),
        (True, {"index_col": 1}),
    ],
)
def test_a_frame_gives_what_its_file_gives_and_is_left_alone(rows, write, headed, options):
    path = write([HEADER] * headed + changed(rows, c5=lambda n, row: "" if 900 <= n < 1000 else row[5]))
    frame, expected = pd.read_csv(path, **options), read_multimodal(path, patient="P1")
    found = read_multimodal(frame, patient="P1")
    for field in dataclasses.fields(found):
        if field.name != "sources":
            np.testing.assert_array_equal(
                getattr(found, field.name), getattr(expected, field.name), field.name
            )
    assert found.name == "DataFrame" and not found.valid[900:1000].any()
    pd.testing.assert_frame_equal(frame, pd.read_csv(path, **options))


def test_frames_are_patients_of_their_own_unless_named_and_say_so(rows, write):
    frame = pd.read_csv(write(rows), header=None)
    first, again, other = (read_multimodal(given) for given in (frame, frame.copy(), frame[:-1]))
    assert first.patient == again.patient != other.patient
    assert first.sources == again.sources != other.sources
    assert any("a patient of its own" in note for note in first.notes)
    with pytest.raises(FogError, match=r"^DataFrame: This is not a multimodal recording"):
        read_multimodal(frame.iloc[:, :40])
    with pytest.raises(FogError, match="from files only"):
        read_separate(emg=frame)


def clock(seconds):
    return f"{int(seconds // 3600) % 24:02}:{int(seconds // 60) % 60:02}:{seconds % 60:06.3f}"


def test_separate_files_are_aligned_by_clock_or_offset(write, tmp_path):
    """One slow wave passes through three devices, which start at different times around midnight."""
    start_s = 86_398

    def wave(time_s):
        return np.sin(2 * np.pi * 0.7 * (time_s - start_s))

    sensor_s, emg_s = start_s + np.arange(1000) / 100, start_s + 2.5 + np.arange(9000) / 1000
    sensor = write(
        [("time", "acc_x", "acc_y", "acc_z"), *((clock(t), 1, 0.1 * wave(t), 0) for t in sensor_s)], "s.csv"
    )
    hiss = np.sin(2 * np.pi * 400 * emg_s)
    emg = write([("time", "LTA"), *zip(map(clock, emg_s), wave(emg_s) + hiss, strict=True)], "m.csv")
    eeg_s = start_s + 1 + np.arange(2560) / 256
    noise = np.random.default_rng(0).standard_normal((3, 2560))
    signals = [
        edfio.EdfSignal(30 * wave(eeg_s) + 2 * row, 256, label=name, physical_dimension="uV")
        for name, row in zip(("Cz", "Fz", "Pz"), noise, strict=True)
    ]
    edfio.Edf(signals, starttime=datetime.time(23, 59, 59)).write(tmp_path / "e.edf")
    labels = write([("start_s", "end_s"), (4, 6)], "labels.csv")

    found = read_separate(eeg=tmp_path / "e.edf", emg=emg, sensor=sensor, labels=labels)
    assert found.reading.offsets_s == {"sensor": 0, "eeg": 1, "emg": 2.5}
    expected = wave(start_s + 2.5 + np.arange(len(found.valid)) / 500)
    assert found.duration_s == pytest.approx(7.49, abs=0.01)
    np.testing.assert_allclose(found.acc_g[1, :-20], 0.1 * expected[:-20], atol=1e-5)
    np.testing.assert_allclose(found.emg[0, 50:], expected[50:], atol=0.02)  # 400 Hz would fold to 100 Hz
    assert np.corrcoef(found.eeg_uv[0], expected)[0, 1] > 0.99
    assert np.flatnonzero(found.labels)[[0, -1]] / 500 == pytest.approx([1.5, 3.5], abs=0.011)

    shifted = read_separate(emg=emg, sensor=sensor, settings=Settings(offsets_s={"emg": 0}))
    assert shifted.duration_s == pytest.approx(9, abs=0.01) and any("your offset" in n for n in shifted.notes)
    with pytest.raises(NeedsInput, match="do not overlap"):
        read_separate(emg=emg, sensor=sensor, settings=Settings(offsets_s={"emg": 60}))


def test_emg_from_an_edf_that_also_holds_eeg(short, tmp_path):
    named = {"Cz": short.eeg_uv[0], "EMG L-TA": short.emg[0], "ECG": short.emg[1]}
    signals = [
        edfio.EdfSignal(signal[:5000].astype(float), 500, label=name) for name, signal in named.items()
    ]
    edfio.Edf(signals).write(tmp_path / "both.edf")
    recording = read_separate(emg=tmp_path / "both.edf")
    assert recording.muscles == ("left_ta",)
    assert np.corrcoef(recording.emg[0], short.emg[0, :5000])[0, 1] > 0.999


def test_other_tables_and_overlong_ones_are_refused(rows, write):
    with pytest.raises(FogError, match=r"walk\.txt: This is not a multimodal recording: it has 40 columns"):
        read_multimodal(write([row[:40] for row in rows]))
    with pytest.raises(FogError, match=r"cells of FP1 are not plain numbers, such as “\(\d"):
        read_multimodal(write(changed(rows, c2=lambda n, row: re.sub("-(.*)", r"(\1)", row[2]))))
    with pytest.raises(FogError, match="limit of 90 minutes"):
        read_multimodal(write(changed(rows, c1=lambda n, row: clock(n / 500 + 5500 * (n > 1000)))))


def test_patients_from_file_names():
    names = [
        "003/task_1.txt",
        "008/OFF_2/task_4.txt",
        "sub-03_task-1.csv",
        "P3_run2.txt",
        "a/P3_on.txt",
        "walker.txt",
    ]
    assert [patient_of(name) for name in names] == ["003", "008", "sub-03", "P3", "P3", "walker"]
    assert list(patient_names([Path("a/x.txt"), Path("a/y.txt")], "folder").values()) == ["a", "a"]


CELLS = st.sampled_from(
    ["", "NA", "x", "0", "-1", "2", "1e300", "inf", "nan", "25:61:61", "09:30:05", '"', "1,2"]
)


@pytest.mark.slow
@example(edits=[], headed=False, width=61, length=1600)
@example(edits=[(0, 1600, 36, "x"), (700, 3, 37, "NA")], headed=True, width=60, length=1600)
@given(
    edits=st.lists(
        st.tuples(st.integers(0, 1599), st.integers(1, 1600), st.integers(0, 60), CELLS), max_size=4
    ),
    headed=st.booleans(),
    width=st.sampled_from([61, 61, 61, 60, 59, 33]),
    length=st.sampled_from([1600, 1600, 1600, 60, 1]),
)
def test_any_damage_gives_finite_features_or_our_own_error(
    rows, tmp_path_factory, edits, headed, width, length
):
    table = [list(row) for row in rows[:length]]
    for first, count, column, cell in edits:
        for row in table[first : first + count]:
            row[column] = cell
    path = tmp_path_factory.getbasetemp() / "damaged.txt"
    path.write_text("\n".join(",".join(row[:width]) for row in [HEADER] * headed + table))
    harmless = all(column in (35, 36, 37) for _, _, column, _ in edits)  # a gyroscope, which nothing reads
    harmless &= not any(cell in ('"', "1,2") for *_, cell in edits)
    sound = harmless and width >= 60 and length == 1600
    try:
        recording = read_multimodal(path)
        windows = review_of(recording).windows
    except FogError:
        assert not sound
        return
    assert np.isfinite(windows.encoded(windows.keys)).all()
    if sound:
        np.testing.assert_allclose(recording.emg[0], [float(row[27]) for row in rows[:length]], rtol=1e-6)


@given(st.binary(max_size=400) | st.text("0123456789,.:-\n eE", max_size=2000).map(str.encode))
def test_noise_is_refused_by_name(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "noise.txt"
    path.write_bytes(content)
    for read in (lambda: read_multimodal(path), lambda: review_of(read_separate(emg=path))):
        with pytest.raises(FogError, match=r"noise\.txt"):
            read()


@pytest.fixture
def legs(short, write):
    """Writes four seconds of two muscles at 500 Hz, beside the given columns."""

    def make(above=(), **columns):
        columns |= {"LTA": short.emg[0, :2000].round(2), "RTA": short.emg[1, :2000].round(2)}
        return write([*above, list(columns), *zip(*columns.values(), strict=True)], "legs.csv")

    return make


@pytest.mark.parametrize(("name", "per_s"), [("elapsed_s", 1), ("Zeit (ms)", 1000), ("X[s]", 1)])
def test_times_and_counters_of_any_name_are_no_muscles(legs, name, per_s):
    found = read_separate(emg=legs(**{"Packet No": np.arange(2000), name: np.arange(2000) * per_s / 500}))
    assert (found.muscles, found.duration_s) == (("left_ta", "right_ta"), 4)


def test_a_counter_and_a_stated_rate_outrank_a_muscles_arrival_times(legs, short):
    sample = np.arange(2000)
    arrival_ms = np.where((sample > 700) & (sample < 900), 1800, 2 * sample)
    found = read_separate(emg=legs([["%Sample Rate = 500 Hz"]], Counter=sample % 256, time_ms=arrival_ms))
    assert found.valid.all()
    np.testing.assert_allclose(found.emg[0], short.emg[0, :2000], atol=0.01)


def test_a_column_that_counts_is_no_signal(legs, rows, write):
    path = legs(time=np.arange(2000) / 500, tick=np.arange(2000) % 100)
    with pytest.raises(NeedsInput, match=r"only rise or count.*tick"):
        read_separate(emg=path)
    assert read_separate(emg=path, settings=Settings({"tick": "unused"})).muscles == ("left_ta", "right_ta")
    for column, name in (("c2", "FP1"), ("c33", "LShankACCY")):
        with pytest.raises(FogError, match=f"only rise or count.*{name}"):
            read_multimodal(write(changed(rows, **{column: lambda n, row: n})))


def test_a_clock_that_misplaces_the_mains_is_asked_about(write):
    hum = 20 * np.sin(2 * np.pi * 50 * np.arange(2000) / 500) + np.random.default_rng(0).normal(
        size=(2, 2000)
    )
    path = write([("time", "LTA", "RTA"), *zip(np.arange(2000) / 512, *hum, strict=True)])
    with pytest.raises(NeedsInput, match=r"true rate were 500 or 600 Hz.*--rate emg"):
        read_separate(emg=path)
    assert not any(
        "hum" in note for note in read_separate(emg=path, settings=Settings(rates_hz={"emg": 500})).notes
    )


def test_one_freeze_that_fills_a_recording_is_doubted(short, write):
    emg = write([("time", "LTA"), *zip(np.arange(6000) / 500, short.emg[0, :6000], strict=True)], "emg.csv")
    for end_s, doubted in ((12, True), (9, False)):
        found = read_separate(emg=emg, labels=write([("start_s", "end_s"), (0.2, end_s)], "labels.csv"))
        assert any("fills the recording" in warning for warning in found.warnings) == doubted


def test_each_device_reads_its_own_sheet_and_the_eeg_can_be_named(short, tmp_path):
    sheets = {"Head": ("Ch1", "Ch2"), "Legs": ("LTA", "RTA"), "Calves": ("LGS",)}
    with pd.ExcelWriter(path := tmp_path / "walk.xlsx") as book:
        for sheet, names in sheets.items():
            columns = {"time": np.arange(300) / 500} | dict(zip(names, short.eeg_uv[:, :300], strict=False))
            pd.DataFrame(columns).to_excel(book, sheet_name=sheet, index=False)
    assert read_separate(emg=path).muscles == ("left_ta", "right_ta")
    settings = Settings(offsets_s={"emg": 0}, channels="Cz,Pz", sheet={"eeg": "Head", "emg": "Calves"})
    found = read_separate(eeg=path, emg=path, settings=settings)
    assert (found.channels, found.muscles) == (("Cz", "Pz"), ("left_gs",))
