"""Clock text as seconds."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

DAY_S = 86_400

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = f"(?i:{'|'.join(_MONTHS)})[a-zA-Z]{{0,6}}\\.?"
NAMED_DATE = rf"\d{{1,4}}[- /]{_MONTH}[- /]\d{{1,4}}|{_MONTH} \d\d?,? \d{{4}}"
"""A date with its month in English, such as ``13-Dec-2019``."""
_DATE = rf"(?:(?P<date>\d{{1,4}}[-/._]\d{{1,2}}[-/._]\d{{1,4}}|{NAMED_DATE})[T ,_]+)?"
_TIME = r"(?:(?P<h>\d{1,3})[:_])?(?P<m>\d\d?)[:_](?P<s>\d\d?)(?P<mark>[.,:_]?)(?P<part>\d{0,9})"
_ZONE = r" ?(?P<half>[AaPp][Mm])? ?(?:Z|UTC)?(?:(?P<zone>[+-]\d\d):?\d\d)?"
_CLOCK = rf"^\s*{_DATE}{_TIME}{_ZONE}\s*$"
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?P<mark>[.,:]?)(?P<part>\d*)")
_EPOCH = date(1970, 1, 1).toordinal()


def is_clock(cell: str) -> bool:
    """Whether a cell is a time of day, with or without a date."""
    return re.match(_CLOCK, cell, re.ASCII) is not None


def _day_numbers(text: str) -> dict[str, int]:
    """Days since 1970 under each order of day and month that makes a real date."""
    parts = re.findall(r"\d+|[a-z]+", text.lower())
    if parts[0].isalpha():
        parts[:2] = parts[1::-1]
    a, b, c = (int(part) if part.isdigit() else _MONTHS.index(part[:3]) + 1 for part in parts)
    year = c + 2000 * (c < 100)
    days = {}
    for order, each in {
        "ymd": (a + 2000 * (a < 100), b, c),
        "dmy": (year, b, a),
        "mdy": (year, a, b),
    }.items():
        with suppress(ValueError):
            days[order] = date(*each).toordinal() - _EPOCH
    return days


def unwrapped(values: np.ndarray, period: float) -> np.ndarray:
    """A counter or clock that restarts after ``period``, as one that keeps rising."""
    known = np.flatnonzero(np.isfinite(values))
    steps = np.diff(values[known])
    turns = np.zeros(len(values))
    turns[known[1:]] = (steps < -period / 2) * period
    return values + np.cumsum(turns)


class Clock:
    """Reads the blocks of one column in order, as seconds from the midnight before its first cell.

    Only the days between dates matter, so 01/02/2024 needs no decision: a new date is read in the
    order of day and month that puts it nearest to the last. ``period_s`` is set when the cells have no
    date, or no hours, and so restart; pass the joined blocks through ``unwrapped`` then.
    """

    def __init__(self) -> None:
        self.period_s: int | None = None
        self._last_date: dict[str, int] = {}
        self._last_day = 0
        self._first_zone_h: float | None = None

    def _day(self, text: str) -> float:
        days = _day_numbers(text) if text else {}
        if not days:
            return np.nan if text else self._last_day
        if self._last_date:
            steps = [days[order] - before for order, before in self._last_date.items() if order in days]
            if not steps:
                return np.nan
            self._last_day += min(steps, key=abs)
        self._last_date = days
        return self._last_day

    def _read_iso(self, cells: pa.Array) -> np.ndarray | None:
        """The common case, some twenty times faster than the general one."""
        first = _ISO.fullmatch(cells[0].as_py() or "")
        if not first or (first["mark"] == ":" and pc.min(pc.binary_length(cells)).as_py() != 23):
            return None
        if first["mark"] in (",", ":"):
            cells = pc.binary_replace_slice(cells, 19, 20, ".")
        try:
            stamps = pc.cast(cells, pa.timestamp("ns"))
            since_first = pc.cast(
                pc.cast(pc.subtract_checked(stamps, stamps[0]), pa.int64()), "f8", safe=False
            )
        except pa.ArrowInvalid:
            return None
        return self._read_any(cells[:1])[0] + since_first.to_numpy(zero_copy_only=False) / 1e9

    def _read_any(self, cells: pa.Array) -> np.ndarray:
        found = pc.extract_regex(cells, _CLOCK)
        text = {
            field.name: pc.fill_null(array, "")
            for field, array in zip(found.type, found.flatten(), strict=True)
        }

        def number(name: str) -> np.ndarray:
            digits = pc.if_else(pc.equal(text[name], ""), "0", text[name])
            return np.asarray(pc.cast(digits, pa.float64()))

        def among(name: str, *values: str) -> np.ndarray:
            return np.asarray(pc.is_in(pc.utf8_lower(text[name]), pa.array(values)))

        parsed = np.asarray(found.is_valid())
        if not parsed.any():
            return np.full(len(cells), np.nan)
        dates = pc.dictionary_encode(text["date"])
        days = np.array([self._day(day) for day in dates.dictionary.to_pylist()])[np.asarray(dates.indices)]
        if not self._last_date:
            self.period_s = 3600 if among("h", "").all() else DAY_S
        hours = np.where(among("half", "am", "pm"), number("h") % 12 + 12 * among("half", "pm"), number("h"))
        if self._first_zone_h is None:
            self._first_zone_h = float(number("zone")[parsed][0])
        hours = hours - number("zone") + self._first_zone_h
        # After a colon or an underscore comes a count of milliseconds, which may lack leading zeros.
        digits = np.asarray(pc.binary_length(text["part"]))
        digits = np.where(among("mark", ":", "_"), np.maximum(digits, 3), digits)
        seconds = number("m") * 60 + number("s") + number("part") / 10.0**digits
        return np.where(parsed, days * DAY_S + hours * 3600 + seconds, np.nan)

    def read(self, cells: pa.Array) -> np.ndarray:
        """Seconds for the next block, NaN where a cell is not a time."""
        seconds = self._read_iso(cells)
        return self._read_any(cells) if seconds is None else seconds


def clock_seconds(cells: Iterable[str | None]) -> np.ndarray:
    """A whole column of clock text as seconds from its first midnight; NaN where unreadable."""
    array = pa.array(cells, pa.string(), from_pandas=True)
    if isinstance(array, pa.ChunkedArray):
        array = array.combine_chunks()
    clock = Clock()
    seconds = clock.read(array) if len(array) else np.empty(0)
    return unwrapped(seconds, clock.period_s) if clock.period_s else seconds
