"""Tables as headsets and their programs write them: names, counters, and times of arrival."""

import numpy as np
import pandas as pd
import pytest

from fogcore.eeg.read import ReadOptions, describe_eeg, read_eeg
from fogcore.errors import FogError, NeedsInput
from fogcore.record.intake.content import kind_of
from tests.support.eeg_files import write_rows

SITES = ("Fp1", "Fp2", "O1", "O2")
ROWS = np.arange(2400)
TIMES_S = ROWS / 200


@pytest.fixture
def four(rest):
    return rest.data_uv[[rest.channels.index(site) for site in SITES]]


@pytest.fixture
def timed(four, tmp_path):
    """Reads a table of these columns beside the four signals, of which only ``kept`` rows are written."""

    def read(columns, above=(), kept=ROWS, **options):
        header = ",".join([*columns, *SITES])
        cells = [column[kept] for column in (*columns.values(), *four)]
        return read_eeg(write_rows(tmp_path / "t.csv", [*above, header], cells), ReadOptions(**options))

    return read


@pytest.mark.parametrize(
    "form",
    ["RAW_{}", "raw{}", "{}_raw", "Ch{n}_{}", "Channel {n} ({})", "POL {}-Ref", "Muse/{} [uV]", "{n}: {}"],
)
def test_an_affix_that_the_electrodes_share_is_passed_over(form, four, tmp_path, same_signal):
    names = [form.format(site, n=n) for n, site in enumerate(SITES, 1)]
    others = [f"{measure}_{site}" for measure in ("Theta", "CQ") for site in SITES]
    path = write_rows(
        tmp_path / "t.csv", [",".join(["time", *others, *names])], [TIMES_S, *four / 2, *four / 3, *four]
    )
    found = read_eeg(path)
    assert found.channels == SITES and kind_of(path) == "eeg"
    same_signal(found.data_uv, four)


@pytest.mark.parametrize(
    ("prefixes", "cause"),
    [
        (["Alpha"], "band powers"),
        (["CQ"], "fewer than 2"),
        (["EMG"], "fewer than 2"),
        (["Pre", "Post"], "fewer than 2"),
    ],
)
def test_other_measures_of_an_electrode_are_not_taken_for_it(prefixes, cause, four, tmp_path):
    names = [f"{prefix}_{site}" for prefix in prefixes for site in SITES]
    with pytest.raises(FogError, match=cause):
        read_eeg(
            write_rows(tmp_path / "t.csv", [",".join(["time", *names])], [TIMES_S, *[*four] * len(prefixes)])
        )


@pytest.mark.parametrize(
    "above",
    [
        [
            "title:a, recorded:4.3.24, sampling:200, subject:b, "
            "labels:COUNTER Fp1 Fp2 O1 O2, chan:5, units:emotiv"
        ],
        ["title:a, sampling:200, subject:b, labels:COUNTER Fp1 Fp2 O1 O2, chan:5"],
        ["title:a, sampling:200, labels:COUNTER Fp1 Fp2 O1 O2"],
        ["# Fs = 200 Hz", "# Channels: Fp1, Fp2, O1, O2"],
        ["% srate: 200", "% channel names = ['Fp1', 'Fp2', 'O1', 'O2']"],
        ["Sampling rate: 0.2 kHz", *(f"Channel {n} = {site}" for n, site in enumerate(SITES, 1))],
        ["%Sample Rate = 200 Hz", "%Montage: Fp1 Fp2 O1 O2", "Sample Index,EXG 0,EXG 1,EXG 2,EXG 3"],
        ["# Abtastrate: 200", "# Counter,Fp1,Fp2,O1,O2"],
    ],
)
def test_names_and_rate_in_the_lines_above(above, four, tmp_path, same_signal):
    path = write_rows(tmp_path / "t.csv", above, [ROWS % 128, *four])
    found = read_eeg(path)
    assert (found.channels, found.rate_hz, found.segments_s) == (SITES, 200, ((0, 12),))
    same_signal(found.data_uv, four)


@pytest.mark.parametrize(
    "options",
    [{"channels": "Fp1,Fp2,O1,O2"}, {"channels": SITES}, {"mapping": dict(zip("1234", SITES, strict=True))}],
)
def test_the_user_names_columns_that_have_none(options, four, tmp_path, same_signal):
    clock = pd.date_range("2024-03-04 10:00", periods=2400, freq="5ms").strftime("%H:%M:%S.%f").str[:-3]
    above = ["%OpenBCI Raw EEG Data", "%Number of channels = 4", "%Sample Rate = 200.0 Hz"]
    columns = [ROWS % 201, *four + 5000, *four[:3] / 100, clock, 1_709_546_400_000 + 5 * ROWS]
    path = write_rows(tmp_path / "t.txt", above, columns, ", ")
    with pytest.raises(NeedsInput, match=r"numbered \(1, 2, 3 and 1 more\)"):
        read_eeg(path)
    assert len(describe_eeg(path).channels) == 7 and kind_of(path) == "eeg"
    found = read_eeg(path, ReadOptions(**options))
    assert (found.channels, found.rate_hz, found.start_clock_s) == (SITES, 200, 36_000)
    same_signal(found.data_uv, four)


def test_a_list_may_skip_channels_and_must_fit(timed):
    assert timed({"time": TIMES_S}, channels="C3,-,C4").channels == ("C3", "C4")
    for names, cause in (
        ("C3,C4,P3,P4,Cz", "5 electrodes are listed for 4"),
        ("C3,left", "not a scalp site"),
    ):
        with pytest.raises(NeedsInput, match=cause):
            timed({"time": TIMES_S}, channels=names)


@pytest.mark.parametrize(
    ("name", "per_s"),
    [("elapsed_s", 1), ("Zeit (s)", 1), ("Temps [ms]", 1e3), ("time_us", 1e6), ("Time:200Hz", 1)],
)
def test_a_time_column_of_any_name_gives_the_rate(name, per_s, timed):
    assert timed({name: TIMES_S * per_s}).rate_hz == 200


ARRIVALS = {
    "a stall": np.where((ROWS >= 900) & (ROWS < 960), 4.8, TIMES_S),
    "a long stall": np.where((ROWS >= 900) & (ROWS < 1300), 6.5, TIMES_S),
    "bursts": (ROWS // 100 + 1) / 2 + ROWS % 100 * 1e-4,
    "jitter": np.maximum.accumulate(TIMES_S + np.random.default_rng(0).exponential(0.02, 2400)),
    "whole seconds": np.floor(TIMES_S + 0.4),
}


@pytest.mark.parametrize("arrival", ARRIVALS)
@pytest.mark.parametrize(
    ("counter", "stated"),
    [({"Counter": ROWS % 256}, True), ({"Sample": ROWS}, False), ({}, True), ({}, False)],
)
def test_late_rows_are_not_lost_ones(arrival, stated, counter, timed, four, same_signal):
    found = timed(counter | {"Timestamp": 1.7e9 + ARRIVALS[arrival]}, ["%Sample Rate = 200 Hz"] * stated)
    assert (found.rate_hz, found.segments_s) == (200, ((0, 12),))
    same_signal(found.data_uv, four)


@pytest.mark.parametrize(
    ("columns", "lost"),
    [
        ({"Counter": ROWS % 256}, 100),
        ({"Counter": ROWS * 2 % 256}, 100),
        ({"Counter": ROWS % 256, "Timestamp": ARRIVALS["jitter"]}, 100),
        ({"Counter": ROWS % 256, "Timestamp": ARRIVALS["jitter"]}, 612),
        ({"Time": ROWS}, 100),
        ({"Time": TIMES_S}, 100),
    ],
)
def test_lost_rows_are_a_pause_of_their_length(columns, lost, timed):
    found = timed(columns, ["%Sample Rate = 200 Hz"], np.delete(ROWS, slice(1000, 1000 + lost)))
    assert found.rate_hz == 200 and len(found.segments_s) == 2
    assert np.array(found.pauses_s) == pytest.approx(np.array([(5, lost / 200)]))


def test_lone_lost_samples_are_bridged_and_repeats_dropped(timed, four, same_signal):
    kept = np.sort([*np.setdiff1d(ROWS, ROWS[70::150]), 33])
    found = timed({"Counter": ROWS % 256}, ["%Sample Rate = 200 Hz"], kept)
    assert found.segments_s == ((0, 12),) and any("filled in" in note for note in found.notes)
    same_signal(found.data_uv[:, kept], four[:, kept])


def test_rows_of_events_take_no_time(four, tmp_path, same_signal):
    path = write_rows(tmp_path / "t.csv", ["time,Fp1,Fp2,O1,O2,Elements"], [TIMES_S, *four, [""] * 2400])
    lines = path.read_text().splitlines()
    for row in (2000, 700, 1):
        lines.insert(row, f"{(row - 1) / 200},,,,,/muse/elements/blink")
    path.write_text("\n".join(lines))
    found = read_eeg(path)
    assert found.segments_s == ((0, 12),)
    same_signal(found.data_uv, four)


def test_the_sheet_with_electrodes_is_read_unless_another_is_chosen(four, tmp_path, same_signal):
    with pd.ExcelWriter(path := tmp_path / "t.xlsx") as book:
        pd.DataFrame({"a": ROWS[:900], "b": 1, "c": 2}).to_excel(book, sheet_name="Log", index=False)
        for sheet, rows in (("Open", slice(300)), ("Closed", slice(300, 500))):
            frame = pd.DataFrame({"time": TIMES_S[rows]} | dict(zip(SITES, four[:, rows], strict=True)))
            frame.to_excel(book, sheet_name=sheet, index=False)
    same_signal(read_eeg(path).data_uv, four[:, :300])
    found = read_eeg(path, ReadOptions(sheet="Closed"))
    same_signal(found.data_uv, four[:, 300:500])
    assert found.understood.sheets == ("Log", "Open", "Closed")
