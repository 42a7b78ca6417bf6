"""What an EEG table's columns are called, where its header row does not say, and which of them keep time."""

import dataclasses
import re
from collections.abc import Sequence

import numpy as np

from fogcore.eeg.read.affixes import electrode_names
from fogcore.tables import Table, normalise
from fogcore.tables.clock import is_clock
from fogcore.tables.counters import sample_numbers
from fogcore.tables.time_columns import is_counter, time_columns

_LIST = re.compile(
    r"(?i)(?<![a-z])(?:labels?|names?|channels?|electrodes?|columns?|montage|order|kan[aä]le|canaux|canales"
    r"|elektroden)\W{0,2}[:=,]((?:(?![,;] ?[a-z][a-z ]*:).)*)"
)
_ONE_CHANNEL = re.compile(r"(?i)\W*(?:channel|chan|ch) ?(\d+)(?: name| label)? *[:=,] *([^,]+)")
_CHANNEL_COUNT = re.compile(r"(?i)number of (?:eeg )?channels\W{1,4}(\d{1,4})")
_STATED_RATE = re.compile(
    r"(?i)(?:sampl\w*[ _]?(?:rate|freq\w*)|sampling|(?<![a-z])(?:s_?rate|sfreq|fs)|abtast(?:rate|frequenz)"
    r"|[ée]chantillonnage|muestreo|campionamento)\W{1,6}(?:hz\W+|eeg_)?(\d+(?:\.\d+)?)( ?khz)?"
)
_OF_EEG = re.compile(r"(?i)openbci|\braw eeg\b")
_UNIT_SUFFIX = re.compile(r"\s*[(\[].*[)\]]$|[_ ]([uµμm]V)$")
_LONGEST_LINE = 20_000


def label_and_unit(column: str, table: Table) -> tuple[str, str]:
    """A column's name without a comment mark, a repeat's number or its unit, and that unit."""
    original, _, repeat = column.rpartition(".")
    label = (original if repeat.isdigit() and original in table.frame.columns else column).lstrip("#% ")
    if not (suffix := _UNIT_SUFFIX.search(label)):
        return label, table.units.get(column, "")
    if electrode_names([suffix[0].strip(" ([])")]):
        return label, ""
    return label[: suffix.start()], table.units.get(column) or suffix[1] or ""


def count_electrodes(names: Sequence[str]) -> int:
    """How many of these columns are named after a scalp electrode."""
    bare = [_UNIT_SUFFIX.sub("", name).lstrip("#% ") for name in names]
    return max(len(electrode_names(bare)), len(electrode_names(names)))


def listed_names(preamble: Sequence[str]) -> list[str]:
    """The names that lines above a table give its columns or channels, if electrodes are among them."""
    lines = [line[:_LONGEST_LINE] for line in preamble]
    lists = [found[1] for line in lines for found in _LIST.finditer(line)]
    numbered = {int(found[1]): found[2].strip() for found in map(_ONE_CHANNEL.match, lines) if found}
    candidates = [[numbered[number] for number in sorted(numbered)]]
    for text in lists:
        parts = re.split(r"[,;\t]" if re.search(r"[,;\t].*\w", text) else r"[\s,]+", text)
        candidates.append([name for part in parts if (name := part.strip(" '\"[]{}"))])
    best = max(candidates, key=count_electrodes)
    return best if count_electrodes(best) > 1 else []


def is_eeg_table(names: Sequence[str], preamble: Sequence[str]) -> bool:
    """Whether a table's column names, or the lines above them, say that it holds EEG."""
    listed = listed_names([*preamble, ",".join(names)])
    return max(map(count_electrodes, (names, listed))) >= 3 or any(map(_OF_EEG.search, preamble))


def stated_channel_count(table: Table) -> int | None:
    """How many columns are EEG, if a line above the table says so. They come first."""
    found = _CHANNEL_COUNT.search("\n".join(table.preamble))
    return int(found[1]) if found and int(found[1]) else None


def stated_rate_hz(table: Table) -> float | None:
    """The sampling rate that a line above the table states."""
    found = _STATED_RATE.search("\n".join(table.preamble))
    return float(found[1]) * (1000 if found[2] else 1) if found and float(found[1]) else None


def holds_clock(table: Table, column: str) -> bool:
    """Whether a column holds times of day."""
    cells = table.frame[column].head(20)
    return sum(isinstance(cell, str) and is_clock(cell) for cell in cells) > len(cells) / 2


def timing_columns(table: Table) -> tuple[list[str], list[str]]:
    """The columns of times and those that count samples: by their names, or if they have none by content."""
    names = [str(name) for name in table.frame.columns]
    named = time_columns(names) if table.has_header else []
    times, counters = [name for name in named if not is_counter(name)], list(filter(is_counter, named))
    for place, name in enumerate(names):
        if name in named:
            continue
        if holds_clock(table, name):
            times.append(name)
        elif not table.has_header or (not place and normalise(name) in ("0", "row", "unnamed_0")):
            values = table.numbers(name)
            steps = np.diff(values)
            if sample_numbers(values) and np.median(steps) <= 2 and abs(values[0]) < 1e11:
                counters.append(name)
            elif np.mean(steps >= 0) > 0.97 and np.count_nonzero(steps > 0) > 4 + 10 * np.sum(steps < 0):
                times.append(name)
    return times, counters


def with_listed_names(table: Table) -> Table:
    """The table with the names that a line above it lists: for all its columns, or for its signals."""
    names, columns = listed_names(table.preamble), [str(name) for name in table.frame.columns]
    if len(names) != len(columns):
        times, counters = timing_columns(table)
        columns = [name for name in columns if name not in (*times, *counters)][: stated_channel_count(table)]
    if len(names) != len(columns) or len(set(names)) < len(names):
        return table
    renamed = dict(zip(columns, names, strict=True))
    frame = table.frame.rename(columns=renamed)
    if not frame.columns.is_unique:
        return table
    return dataclasses.replace(
        table,
        frame=frame,
        has_header=table.has_header or len(names) == frame.shape[1],
        units={renamed.get(name, name): unit for name, unit in table.units.items()},
        notes=(*table.notes, "The columns were named by a line above the table."),
    )
