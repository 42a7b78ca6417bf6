"""A table's rows as one sample each, in order of time: without spacing, and without other signals' rows."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fogcore.tables.cells import trimmed

Arrays = dict[str, np.ndarray]
"""A value per row under ``acc``, and perhaps ``gyr``, ``time``, ``gyr time``, ``lost`` and other keys."""

_LONGEST_SPACER_ROWS = 4
_LONGEST_FOOTER_ROWS = 12


def marked_missing(cells: pa.Array, acc: np.ndarray) -> np.ndarray:
    """The rows whose cell says ``NaN`` or the like: a lost sample, where an empty row may be spacing."""
    if not np.isnan(acc[:, 0]).any():
        return np.zeros(len(acc), dtype=bool)
    # A dash is as often a rule, or a unit that is left out.
    written = pc.fill_null(pc.match_substring_regex(cells, "[A-Za-z]"), False)
    return np.asarray(pc.and_(written, trimmed(cells).is_null()))


def _newest_first(times: np.ndarray) -> bool:
    """Whether time falls from row to row, as in a table sorted the other way."""
    with np.errstate(invalid="ignore"):
        steps = np.diff(times[:10_000])
    return bool((steps < 0).sum() > 10 * max(1, (steps > 0).sum()))


def _gyroscope_at(times: np.ndarray, gyr: np.ndarray, gyr_times: np.ndarray) -> np.ndarray:
    """A gyroscope that keeps its own time, at the acceleration's; NaN where it has no samples nearby."""
    known = np.isfinite(gyr).all(axis=1) & np.isfinite(gyr_times)
    gyr, gyr_times = gyr[known], gyr_times[known]
    steps = np.diff(gyr_times)
    if len(steps) < 2 or (steps < 0).any():
        return np.full((len(times), 3), np.nan, np.float32)
    result = np.stack([np.interp(times, gyr_times, axis) for axis in gyr.T], axis=1, dtype=np.float32)
    after = np.searchsorted(gyr_times, times).clip(1, len(steps))
    nearest = np.minimum(np.abs(gyr_times[after] - times), np.abs(gyr_times[after - 1] - times))
    result[~(nearest <= 3 * steps.mean())] = np.nan
    return result


def _among_other_signals(empty: np.ndarray) -> bool:
    """Whether acceleration fills only every few rows, as beside EMG or a gyroscope with rows of its own."""
    filled = np.flatnonzero(~empty[:100_000])
    return len(filled) > 10 and bool(np.mean(np.diff(filled) > 1) > 0.6)


def _spacers(empty: np.ndarray, lost: np.ndarray, notes: list[str]) -> np.ndarray:
    """Without times, a few empty rows are spacing and a long run is a gap. Those at the end are neither."""
    spacers = empty & ~lost
    edges = np.flatnonzero(np.diff(empty, prepend=False, append=False)).reshape(-1, 2)
    inner = edges[edges[:, 1] < len(empty)]
    for start, end in inner[np.diff(inner)[:, 0] > _LONGEST_SPACER_ROWS]:
        spacers[start:end] = False
    last = np.flatnonzero(~empty)[-1]
    spacers[last + 1 :] = True
    if count := np.count_nonzero(spacers[:last]):
        notes.append(
            f"Empty rows that were taken for spacing and dropped: {count}. If they are lost samples, "
            "later times are early by as many: write NaN in them, or give a time column."
        )
    return spacers


def _without_footer(arrays: Arrays, notes: list[str]) -> Arrays:
    """Drop the last few rows if they hold numbers but no time, as totals and means do."""
    timed = np.flatnonzero(np.isfinite(arrays["time"][-_LONGEST_FOOTER_ROWS:]))
    end = max(0, len(arrays["time"]) - _LONGEST_FOOTER_ROWS) + (timed[-1] + 1 if len(timed) else 0)
    count = np.count_nonzero(np.isfinite(arrays["acc"][end:]).any(axis=1))
    if len(timed) < 2 or not count or np.isnan(arrays["time"][:end][-1000:]).mean() > 0.1:
        return arrays
    notes.append(f"Rows without a time below the data, such as totals, that were skipped: {count}.")
    return {key: array[:end] for key, array in arrays.items()}


def tidied(arrays: Arrays, gyr_per_acc: float, notes: list[str]) -> Arrays:
    """The rows that are samples. The header gives the gyroscope ``gyr_per_acc`` times their rate."""
    if "time" in arrays:
        arrays = _without_footer(arrays, notes)
    times, gyr_times = arrays.get("time"), arrays.pop("gyr time", None)
    if times is not None and _newest_first(times):
        arrays = {key: array[::-1].copy() for key, array in arrays.items()}
        times, gyr_times = arrays["time"], None if gyr_times is None else gyr_times[::-1]
        notes.append("The rows run from the latest to the earliest, and were put in order of time.")
    x, y, z = arrays["acc"].T
    empty = np.isnan(x) & np.isnan(y) & np.isnan(z)
    sparse = times is not None and bool(empty.any()) and _among_other_signals(empty[~np.isnan(times)])
    if sparse:
        notes.append("Acceleration stands in some of the rows only. The others were passed over.")
        gyr_times = times if gyr_times is None else gyr_times
    if times is None and gyr_per_acc != 1:
        order = np.arange(len(empty), dtype=float)
        arrays["gyr"] = _gyroscope_at(order, arrays["gyr"], order / gyr_per_acc)
    elif times is not None and gyr_times is not None and "gyr" in arrays:
        arrays["gyr"] = _gyroscope_at(times, arrays["gyr"], gyr_times)
    if "gyr" in arrays and (gyr_times is not None or (times is None and gyr_per_acc != 1)):
        notes.append("The gyroscope keeps its own time, and was interpolated to the acceleration's.")
    if empty.all() or not empty.any():
        return arrays
    if times is None:
        empty = _spacers(empty, arrays["lost"], notes)
    elif not sparse:
        empty &= np.isnan(times)
    return {key: array[~empty] for key, array in arrays.items()} if empty.any() else arrays
