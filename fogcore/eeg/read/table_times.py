"""When the rows of an EEG table were taken, by its sample counter, its stated rate and its times."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fogcore.eeg.checks import MAX_RATE_HZ
from fogcore.eeg.read.table_columns import holds_clock
from fogcore.tables import Table
from fogcore.tables.clock import DAY_S, clock_seconds
from fogcore.tables.counters import counted, sample_numbers
from fogcore.tables.time_columns import seconds_per_unit

_BRIDGED_S = 0.02
_LONGEST_PACKET, _LONGEST_BURST_S = 512, 1.0


@dataclass
class RowTimes:
    """What a table's columns tell of time.

    Attributes:
        rate_hz: The stated rate unless the times overrule it, else theirs; None if neither is there.
        lost: By row, how many samples are missing before it: NaN if that is unknown, and -1 for a repeat.
        by_counter: Whether a device's counter tells of the losses, and not the times alone.
        column: The column that the rate is from, if any.
        start_clock_s: The first row's time of day.
        notes: What was assumed.
    """

    rate_hz: float | None
    lost: np.ndarray
    by_counter: bool = False
    column: str = ""
    start_clock_s: float | None = None
    notes: list[str] = field(default_factory=list)

    def bridged(self, rate_hz: float | None) -> tuple[np.ndarray, list[tuple[int, float]]]:
        """Each sample's row, a fraction where a short loss is bridged; and the samples lost at each pause."""
        longest = _BRIDGED_S * (rate_hz or 0) if self.by_counter else 0
        short = np.where(self.lost <= longest, self.lost, 0).astype(int)
        places = np.cumsum(short + 1) - 1
        kept = np.flatnonzero(short >= 0)
        if filled := short[short > 0].sum():
            self.notes.append(f"Lost samples filled in across holes of at most {_BRIDGED_S:g} s: {filled}.")
        if repeats := len(short) - len(kept):
            self.notes.append(f"Rows that repeat a sample's number, left out: {repeats}.")
        pauses = [
            (int(places[row]), float(self.lost[row])) for row in np.flatnonzero(~(self.lost <= longest))
        ]
        return np.interp(np.arange(places[-1] + 1), places[kept], kept), pauses


def row_times(
    table: Table, times: Sequence[str], counters: Sequence[str], stated_hz: float | None
) -> RowTimes:
    """A sample counter and the stated rate outrank the times, which may only say when a row arrived."""
    counts = (table.numbers(name) for name in (*counters, *times))
    counter = next((values for values in counts if _counts_samples(values, bool(counters))), None)
    found = RowTimes(stated_hz, np.zeros(len(table.frame)))
    for name in times:
        if (times_s := _seconds(table, name)) is not None:
            found = _by_times(name, times_s, counter, stated_hz)
            break
    else:
        if counter is not None and (numbers := sample_numbers(counter)):
            found.lost[1:], found.by_counter = np.diff(numbers[0]) - 1, True
    if clock := next((name for name in times if holds_clock(table, name)), None):
        first_s = clock_seconds(table.frame[clock].head(1).astype("str"))[0]
        found.start_clock_s = float(first_s % DAY_S) if np.isfinite(first_s) else None
    return found


def _counts_samples(values: np.ndarray, named: bool) -> bool:
    return bool(sample_numbers(values)) and (named or np.median(np.diff(values)) == 1)


def _seconds(table: Table, column: str) -> np.ndarray | None:
    """A column as seconds without holes. None unless it rises, or if it may be a mere count of rows."""
    times, unit_s = table.numbers(column), seconds_per_unit(column, table.units)
    if np.isnan(times).mean() > 0.5:
        times, unit_s = clock_seconds(table.frame[column].astype("str")), 1.0
    known = np.flatnonzero(np.abs(times) < 1e20)
    if len(known) < max(8, len(times) / _LONGEST_PACKET):
        return None
    lag = min(len(known) // 4, _LONGEST_PACKET)
    step = float(np.median((times[known[lag:]] - times[known[:-lag]]) / (known[lag:] - known[:-lag])))
    steps = np.diff(times[known])
    if step <= 0 < np.mean(steps > 0) - 0.9:
        step = float(np.median(steps))
    counts_rows = np.median(steps) == 1 and steps[steps >= 0].min() == 1 and abs(times[known[0]]) < 1e11
    if not step > 0 or (unit_s is None and counts_rows):
        return None
    # The units are a thousand apart, so at most one of them puts the rate in this range.
    fitting = (unit for unit in (1.0, 1e-3, 1e-6, 1e-9) if 1e-3 < 1 / (step * unit * MAX_RATE_HZ) <= 1.001)
    if not (unit_s := unit_s or next(fitting, None)):
        return None
    rows = np.arange(len(times))
    beyond = (rows - rows.clip(known[0], known[-1])) * step
    return (np.interp(rows, known, times[known] - times[known[0]]) + beyond) * unit_s


def _by_times(
    column: str, times_s: np.ndarray, counter: np.ndarray | None, stated_hz: float | None
) -> RowTimes:
    times_s = _bursts_as_one(times_s)
    arrived, steps_s = counted(counter, times_s), np.diff(times_s)
    # Times that start again, as those of trials do, are breaks whatever the rows' order suggests.
    if arrived and (counter is not None or steps_s.min() > -0.5):
        found = RowTimes(arrived.rate_hz, np.diff(arrived.numbers, prepend=-1) - 1.0, counter is not None)
        # The last rows have no time to catch up, so a delay there that is like the others is no pause.
        usual_s = 1.5 * steps_s.max(where=found.lost[1:] == 0, initial=0)
        last = slice(-max(1, min(round(usual_s * arrived.rate_hz), len(steps_s))), None)
        found.lost[last][(steps_s[last] <= usual_s) & (found.lost[last] > 0.1 * arrived.rate_hz)] = 0
        agree = bool(stated_hz and arrived.bears_out(stated_hz))
        if arrived.late_s > 0.1:
            found.notes.append(f"Rows arrived up to {arrived.late_s:.2g} s late, and were read in order.")
    else:
        found, agree = _by_steps(times_s), False
    if found.rate_hz is None or (stated_hz and (agree or abs(stated_hz / found.rate_hz - 1) <= 0.01)):
        found.rate_hz = stated_hz
    else:
        whole = round(found.rate_hz)
        found.rate_hz = float(whole if abs(found.rate_hz - whole) < 1e-3 * whole else found.rate_hz)
        found.column = column
    return found


def _bursts_as_one(times_s: np.ndarray) -> np.ndarray:
    """Rows that were stamped one by one as their burst was written, under the stamp of its first."""
    steps_s = np.diff(times_s)
    opens = np.abs(steps_s) > 0.5 * steps_s.mean()
    if 5 <= opens.sum() < len(opens) / 2 and np.median(steps_s[opens]) <= _LONGEST_BURST_S:
        between_s = opens.sum() * np.median(steps_s[opens])
        if steps_s[~opens].sum() < between_s / 3:
            return times_s[np.append(True, opens)][np.append(0, np.cumsum(opens))]
    return times_s


def _by_steps(times_s: np.ndarray) -> RowTimes:
    """Times that are the device's own, in which every leap is a pause."""
    steps = np.diff(times_s)
    # Times that are rounded, or stamped per packet, step unevenly without any sample being lost.
    regular = np.abs(steps) <= 1.9 * np.quantile(steps[steps > 0], 0.95)
    ticks = np.flatnonzero(steps > 0)
    whole_ticks = slice(ticks[0] + (len(ticks) > 1), ticks[-1] + 1)
    step_s = float(steps[whole_ticks][regular[whole_ticks]].mean())
    if not step_s > 0:
        return RowTimes(None, np.zeros(len(times_s)))
    lost = np.where(regular, 0, np.where(steps > 0, steps / step_s - 1, np.nan))
    return RowTimes(1 / step_s, np.append(0, lost))
