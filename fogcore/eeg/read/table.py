"""EEG as a table: one row per sample, one column per channel, and perhaps columns of time."""

import dataclasses
import re
from pathlib import Path

import numpy as np
import pandas as pd

from fogcore.core.wording import listed
from fogcore.eeg.read import table_columns
from fogcore.eeg.read.affixes import names_band_powers
from fogcore.eeg.read.companions import Companions
from fogcore.eeg.read.opened import Channel, Opened, check_channel_count
from fogcore.eeg.read.table_times import row_times
from fogcore.errors import FogError, NeedsInput
from fogcore.tables import Table, read_table

_MIN_ROWS = 100


def open_table(path: Path, companions: Companions) -> Opened:
    """Read the whole table. Rows with missing values become gaps."""
    table = _named_table(path, companions.options.sheet)
    try:
        return _opened(path, table, companions.options.rate_hz)
    except FogError as error:
        if len(table.sheets) < 2:
            raise
        remedy = f"That is the sheet '{table.sheet}'. Choose another (--sheet): {listed(table.sheets)}."
        raise NeedsInput(error.cause, remedy, "sheet", table.sheets) from error


def _opened(path: Path, table: Table, chosen_hz: float | None) -> Opened:
    times, counters = table_columns.timing_columns(table)
    columns = [str(column) for column in table.frame.columns if column not in (*times, *counters)]
    if table_columns.count_electrodes(columns) < 2 and names_band_powers(columns):
        raise FogError(
            "The table holds band powers, and not the EEG's samples.",
            "Export the raw signal. A table of many people's band powers is for training (eeg train).",
        )
    if len(table.frame) < _MIN_ROWS or len(columns) < 2:
        raise FogError(
            "This is not an EEG recording: a table needs one row per sample, and a column per electrode.",
            "Give the EEG as EDF, or export its samples.",
        )
    check_channel_count(len(columns))
    table = _without_events(table, columns)
    stated_hz = table_columns.stated_rate_hz(table)
    timed = row_times(table, times, counters, stated_hz)
    at, pauses = timed.bridged(rate_hz := timed.rate_hz or chosen_hz)
    numbers: dict[int, np.ndarray] = {}

    def samples(column: str) -> np.ndarray:
        values = table.numbers(column)
        return np.interp(at, np.arange(len(values)), values) if timed.lost.any() else values

    def load(rows: list[int], start: int, stop: int) -> np.ndarray:
        numbers.update({row: samples(columns[row]) for row in rows if row not in numbers})
        return np.stack([numbers[row][start:stop] for row in rows])

    channels = [Channel(*table_columns.label_and_unit(column, table)) for column in columns]
    if table_columns.count_electrodes(columns) < 2:
        for channel in channels[table_columns.stated_channel_count(table) or len(channels) :]:
            channel.kind = "other"
    opened = Opened(
        "Table", channels, timed.rate_hz, len(at), load, [path], notes=[*table.notes, *timed.notes]
    )
    opened.start_clock_s, opened.sheets = timed.start_clock_s, table.sheets
    for sample, lost in pauses:
        opened.pause(sample, lost / rate_hz if rate_hz else None)
    if times:
        opened.why_no_rate = f": '{times[0]}' counts samples, or cannot be read as times"
    if timed.column:
        opened.notes.append(f"The rate of {timed.rate_hz:g} Hz was taken from the column {timed.column}.")
        opened.rival_rate = ("a line above the table", stated_hz) if stated_hz else None
    return opened


def _named_table(path: Path, sheet: str | None) -> Table:
    """The table, named by a line above it if its header row names no electrodes or is no header."""
    try:
        table = read_table(path, sheet=sheet, holds=table_columns.count_electrodes)
    except FogError as error:
        # A line of settings, such as Emotiv's, can pass for a header that is too short.
        if "The header names" not in error.cause:
            raise
        table = read_table(path, header=False, sheet=sheet)
        if not table_columns.listed_names(table.preamble):
            raise
    names = [str(name) for name in table.frame.columns]
    if (
        table.has_header
        and table_columns.listed_names([",".join(names)])
        and re.search("[:=]", "".join(names))
    ):
        headless = read_table(path, header=False, sheet=table.sheet or None)
        if (named := table_columns.with_listed_names(headless)) is not headless:
            return named
    return table if table_columns.count_electrodes(names) > 1 else table_columns.with_listed_names(table)


def _without_events(table: Table, columns: list[str]) -> Table:
    """The table without rows that hold an event's text and no value, as Mind Monitor's blinks do."""
    cells = table.frame[columns]
    texts = [name for name in columns if not pd.api.types.is_numeric_dtype(cells[name])]
    texts = [name for name in texts if not np.isfinite(table.numbers(name)).any()]
    if not texts:
        return table
    worded, blank = cells[texts].notna(), cells.drop(columns=texts).isna().all(axis=1)
    # A column that every row fills, such as the subject's, tells of no event.
    events = blank & worded.loc[:, worded[~blank].mean() < 0.5].any(axis=1)
    if not events.any():
        return table
    note = f"Rows that mark an event and hold no sample, left out: {events.sum()}."
    return dataclasses.replace(table, frame=table.frame[~events], notes=(*table.notes, note))
