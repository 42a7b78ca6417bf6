"""EEG as a table: one row per sample, one named column per channel, and perhaps a column of time."""

import re
from pathlib import Path

import numpy as np

from fogcore.eeg.channels import standard_name
from fogcore.eeg.read.companions import Companions
from fogcore.eeg.read.opened import Channel, Opened, check_channel_count
from fogcore.eeg.read.options import MAX_RATE_HZ, MIN_RATE_HZ
from fogcore.errors import FogError
from fogcore.tables import Table, normalise, read_table
from fogcore.tables.clock import clock_seconds

_TIME_NAMES = ("time", "time_s", "time_ms", "timestamp", "timestamps", "times", "t", "seconds", "datetime")
_SECONDS_PER_UNIT = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3, "us": 1e-6, "ns": 1e-9}
_STATED_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)?|srate|sfreq)\W{1,6}(?:hz\W+|eeg_)?(\d+\.?\d*)", re.I
)
_UNIT_SUFFIX = re.compile(r"\s*[(\[].*[)\]]$|[_ ]([uµμm]V)$")
_MIN_ROWS = 100


def open_table(path: Path, companions: Companions) -> Opened:
    """Read the whole table. Rows with missing values become gaps."""
    table = read_table(path)
    time_column = table.find(*_TIME_NAMES)
    columns = [str(column) for column in table.frame.columns if column != time_column]
    channels = [_channel(column, table) for column in columns]
    named = sum(standard_name(channel.label) is not None for channel in channels)
    numbered = sum(bool(re.search(r"\d", channel.label)) for channel in channels)
    if not table.has_header or len(table.frame) < _MIN_ROWS or (named < 2 and numbered < 8):
        raise FogError(
            "This is not an EEG recording: a table needs one row per sample, and columns named after "
            "electrodes, such as Fp1 and Cz.",
            "Give the EEG as EDF, or name the columns.",
        )
    check_channel_count(len(columns))
    numbers: dict[int, np.ndarray] = {}

    def load(rows: list[int], start: int, stop: int) -> np.ndarray:
        numbers.update({row: table.numbers(columns[row]) for row in rows if row not in numbers})
        return np.stack([numbers[row][start:stop] for row in rows])

    opened = Opened("Table", channels, None, len(table.frame), load, [path], notes=list(table.notes))
    if stated := _STATED_RATE.search("\n".join(table.preamble)):
        opened.rate_hz = float(stated[1])
    if time_column:
        _read_time(table, time_column, opened)
    return opened


def _channel(column: str, table: Table) -> Channel:
    original, _, repeat = column.rpartition(".")
    label = original if repeat.isdigit() and original in table.frame.columns else column
    suffix = _UNIT_SUFFIX.search(label)
    unit = table.units.get(column) or (suffix[1] if suffix else None) or ""
    return Channel(_UNIT_SUFFIX.sub("", label), unit)


def _read_time(table: Table, column: str, opened: Opened) -> None:
    """Set the rate and the breaks from a column of time, unless it may be a mere count of rows."""
    times, unit_s = table.numbers(column), _SECONDS_PER_UNIT.get(normalise(table.units.get(column, "")))
    unit_s = unit_s or _SECONDS_PER_UNIT.get(normalise(column).rpartition("_")[2])
    if np.isnan(times).mean() > 0.5:
        times, unit_s = clock_seconds(table.frame[column].astype("str")), 1.0
        opened.start_clock_s = float(times[0]) if np.isfinite(times[0]) else None
    steps = np.diff(times)
    forward = steps[steps > 0]
    if not forward.size:
        return
    # Times that are rounded, or stamped per packet, step unevenly without any sample being lost.
    regular = np.abs(steps) <= 1.9 * np.quantile(forward, 0.95)
    ticks = np.flatnonzero(steps > 0)
    whole_ticks = slice(ticks[0] + (len(ticks) > 1), ticks[-1] + 1)
    step = float(steps[whole_ticks][regular[whole_ticks]].mean())
    opened.breaks = [(row, row) for row in (np.flatnonzero(~regular) + 1).tolist()]
    if not step > 0 or (unit_s is None and abs(step - 1) < 1e-9):
        return
    candidates = [unit_s] if unit_s else [1.0, 1e-3, 1e-6, 1e-9]
    rates = [1 / (step * unit) for unit in candidates]
    fitting = [rate for rate in rates if unit_s or MIN_RATE_HZ * 0.99 <= rate <= MAX_RATE_HZ]
    if fitting:
        rate_hz = round(fitting[0]) if abs(fitting[0] - round(fitting[0])) < 1e-3 * fitting[0] else fitting[0]
        if opened.rate_hz and abs(opened.rate_hz / rate_hz - 1) > 0.01:
            opened.notes.append(f"The header states {opened.rate_hz:g} Hz, but the times contradict it.")
        opened.rate_hz = float(rate_hz)
        opened.notes.append(f"The rate of {rate_hz:g} Hz was taken from the column {column}.")
