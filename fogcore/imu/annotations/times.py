"""Which columns of an annotation table hold starts, ends and durations, and those in seconds.

ELAN writes the start in each chosen format, then the end in each, then the duration. Any of the three
may be missing, and the header too.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np
import pandas as pd

from fogcore.errors import FogError, NeedsInput
from fogcore.imu.annotations import checks
from fogcore.tables import Table, normalise
from fogcore.tables.clock import clock_seconds
from fogcore.tables.names import words_of

PAL_HZ, NTSC_HZ = 25.0, 30000 / 1001
START, END, DURATION = "start", "end", "duration"

_EDGES = {
    START: r"begin(n|ning)?|start|onset|from|anfangs?|debut|depart|inici(o|al)?|inizi(o|ale)|comienzo"
    r"|von|начал\w*|开始|起始|開始|시작",
    END: r"end|stop|offset|finish|to|ende|fin(al|ale|e)?|fim|einde?|slut|bis|конец|конца|оконч\w*"
    r"|结束|終了|종료",
    DURATION: r"duration|dauer|duree|duracion|duracao|durata|durada|duur|varaktighet|длительность"
    r"|продолжительность|时长|持续|時間長|継続",
}
_FILLER = r"time|zeit|tijd|tid|temps|tiempo|tempo|hora|de|di|in|время|时间|時間|시간|number|no|idx|index"
_SUBJECT = r"fog|freeze|freezing|episode|event|video"
_SECONDS, _MILLISECONDS = r"ss?|se[ck]s?|seg|seconds?|sekunden|сс?", r"ms|mse[ckg]s?|milli\w*|мс|мсек"
_FORMAT = (
    rf"{_SECONDS}|{_MILLISECONDS}|hh|mm|uu|чч|мм|ff|min|minutes|frames?|smpte|timecode|pal|ntsc|50\w*|drop"
)
_TIME_CODE = r"^(\d{1,3}):(\d\d):(\d\d)[:;](\d\d)$"
_WHOLE = 0.5
_RATES_HZ = ("25", "29.97", "30", "50", "59.94", "60", "100", "120")
_GIVE_RATE = "Give the video's frame rate (--frame-rate), or export the times in milliseconds."
# No rater's marks have a median length of 200 s.
_LONGEST_MEDIAN_S = 200
# Whole numbers with a longer median length are as likely frames as seconds.
_USUAL_MEDIAN_S = 40


class NoTimes(FogError):
    """The table is not one of annotations."""


@dataclass(frozen=True, eq=False)
class TimeColumn:
    """A column's times. ``unit_s`` is None for bare numbers, and for frames at an unknown rate.

    ``whole_s`` are the seconds that a time code gives before its frames, which ``counts`` then holds.
    ``step`` is how far rounding may have moved one of them.
    """

    name: str
    kind: str
    counts: np.ndarray
    unit_s: float | None
    step: float
    whole_s: np.ndarray | float = 0.0

    @property
    def seconds(self) -> np.ndarray:
        """Its times, with frames at an unknown rate taken at PAL's."""
        return self.whole_s + self.counts * (self.unit_s or (1.0 if self.kind == "number" else 1 / PAL_HZ))

    @property
    def slack_s(self) -> float:
        """How far its rounding may put a time from the true one."""
        return max(self.step * (self.unit_s or 1.0), 0.02)


def _at_rate(column: TimeColumn, rate_hz: float | None, dropping: bool) -> TimeColumn:
    if rate_hz is None or column.kind == "frames":
        return replace(column, unit_s=rate_hz and 1 / rate_hz)
    if np.nanmax(column.counts, initial=0) >= round(rate_hz):
        raise FogError(
            f"Its time codes reach frame {np.nanmax(column.counts):g}, too far for {rate_hz:.4g} a second.",
            _GIVE_RATE,
        )
    # Drop-frame code skips two numbers a minute, but not in every tenth, to keep pace with the clock.
    minutes = column.whole_s // 60
    frames = column.whole_s * round(rate_hz) + column.counts - dropping * 2 * (minutes - minutes // 10)
    return replace(column, counts=frames, unit_s=1 / rate_hz, whole_s=0.0)


def read_column(table: Table, name: str, rate_hz: float | None) -> TimeColumn:
    """The column by what most of its cells are, in any unit that its name or its cells state."""
    cells = table.frame[name].fillna("").astype(str)
    words = normalise(f"{'_'.join(words_of(name))} {table.units.get(name, '')}") if table.has_header else ""

    def says(pattern: str) -> bool:
        return re.search(rf"(?<![^_])(?:{pattern})(?![^_])", words) is not None

    code = cells.str.extract(_TIME_CODE).astype(float).to_numpy()
    clock, (numbers, units) = clock_seconds(cells), table.quantities(name)
    units = units.map({unit: normalise(unit) for unit in units.unique()})
    # Any other letters are damage, and so is a unit that differs from the first.
    typed = next((unit for unit in units.unique() if re.fullmatch(f"{_SECONDS}|{_MILLISECONDS}", unit)), "")
    numbers = np.where(units.isin(["", typed]), numbers, np.nan)
    coded, clocked, counted = (np.isfinite(each).sum() for each in (code[:, 0], clock, numbers))
    if coded > max(counted, clocked / 2) and not says(_MILLISECONDS):
        stated = (
            50.0 if says(r"50\w*|pal50") else PAL_HZ if says("pal") else NTSC_HZ if says("ntsc") else None
        )
        rate_hz = stated or rate_hz
        column = TimeColumn(name, "code", code[:, 3], None, 1.0, code[:, :3] @ [3600.0, 60.0, 1.0])
        return _at_rate(column, rate_hz, rate_hz is not None and abs(rate_hz - NTSC_HZ) < 0.01)
    if clocked > counted:
        return TimeColumn(name, "clock", clock, 1.0, 0.1 if np.any(clock % 1 > 0) else 1.0)
    whole = not cells.str.contains(r"\d[.,]\d").any()
    if says("frames?") or (says("pal|ntsc") and whole):
        stated = PAL_HZ if says("pal") else NTSC_HZ if says("ntsc") else None
        return _at_rate(TimeColumn(name, "frames", numbers, None, 1.0), stated or rate_hz, False)
    words = typed or words
    # Under the heading of a clock, a number is what a spreadsheet made of it: a fraction of a day.
    day = says("hh|uu|чч") and np.nanmax(numbers, initial=0) < 1
    stated = 86_400 if day else 1 if says(_SECONDS) else 1e-3 if says(_MILLISECONDS) else None
    unit_s = stated or (60 if says("min|minutes") else None)
    return TimeColumn(name, "number", numbers, unit_s, 1e-6 if day else _WHOLE if whole else 0.1)


Edges = dict[str, list[TimeColumn]]
"""The columns of the start, the end and the duration, as far as the table has them."""


def edge_of(name: str) -> str | None:
    """Which of the three a column's name says that it holds."""
    for words in (normalise(name).split("_"), words_of(name)):
        rest = "".join(word for word in words if not re.fullmatch(f"{_FORMAT}|{_FILLER}|{_SUBJECT}", word))
        for edge, pattern in _EDGES.items():
            if re.fullmatch(f"(?:{_FILLER})?(?:{pattern})(?:{_FILLER})?", rest):
                return edge
    return None


def _named(table: Table, rate_hz: float | None) -> Edges:
    """By their names, or else, for headings of ELAN's form in any language, by their order."""
    edges: Edges = {}
    headed: dict[str, list[TimeColumn]] = {}
    for name in table.frame.columns:
        edge, (heading, dash, _) = edge_of(name), name.partition(" - ")
        column = read_column(table, name, rate_hz) if edge or dash else None
        if column is None or not np.isfinite(column.counts).any():
            continue
        if dash:
            headed.setdefault(heading, []).append(column)
        if edge:
            edges.setdefault(edge, []).append(column)
    # Beside ELAN's own headings, a column called "Stop" is a tier.
    own = {
        edge: found for edge, columns in edges.items() if (found := [c for c in columns if " - " in c.name])
    }
    for found_edges in (own, edges):
        if START in found_edges and END in found_edges:
            return found_edges
    order = [edge_of(heading) for heading in headed]
    roles = [START, DURATION] if order[1:] == [DURATION] else [START, END, DURATION][: len(order)]
    if (
        len(order) > 1
        and len(order) == len(roles)
        and all(own in (None, role) for own, role in zip(order, roles, strict=True))
    ):
        return dict(zip(roles, headed.values(), strict=True))
    # An onset and a duration are BIDS events, which are of any kind and may belong to an EEG.
    return {} if "onset" in map(normalise, table.frame.columns) and END not in edges else edges


def _scaled(columns: Sequence[TimeColumn]) -> list[TimeColumn]:
    """Formats of one time, with bare numbers in the unit that makes them equal to the others."""
    bare = [column for column in columns if column.kind == "number" and not column.unit_s]
    anchor = next((each for each in columns if each not in bare and each.kind != "frames"), None)
    if anchor is None and len(bare) < 2:
        return list(columns)
    known_s = (anchor or bare[0]).seconds

    def unit_s(column: TimeColumn) -> float:
        return min((1.0, 1e-3), key=lambda unit: np.nansum(np.abs(column.counts * unit - known_s)))

    return [replace(column, unit_s=unit_s(column)) if column in bare else column for column in columns]


def _agree(first: np.ndarray, second: np.ndarray, slack_s: float) -> bool:
    both = np.isfinite(first - second)
    return bool(both.any() and np.mean(np.abs(first - second)[both] <= slack_s) >= 0.5)


def _groupings(columns: list[TimeColumn]) -> Iterator[list[list[TimeColumn]]]:
    """The ways in which these columns begin with two or three times, each in the same formats."""
    for n_formats in range(4, 0, -1):
        for n_times in (3, 2):
            groups = [_scaled(columns[n_formats * index :][:n_formats]) for index in range(n_times)]
            if len(groups[-1]) == n_formats and all(
                column.kind == first.kind and _agree(column.seconds, group[0].seconds, 1.01)
                for group in groups
                for column, first in zip(group, groups[0], strict=True)
            ):
                yield groups


def _is_code(table: Table, column: TimeColumn) -> bool:
    """Whether a column may number a participant or an annotator. No two marks of a tier have one start."""
    frame = table.frame
    cells = frame[column.name].dropna()
    if int(column.name) > 2 or not cells.str.fullmatch(r"\d+").all():
        return False
    alone = column.name == "1" and not frame.duplicated("0").any()
    return bool(alone or cells.str.match(r"0\d").any() or frame.duplicated(["0", column.name]).any())


def _unnamed(table: Table, rate_hz: float | None) -> Edges:
    read = (read_column(table, name, rate_hz) for name in table.frame.columns[:24])
    timed = [column for column in read if np.isfinite(column.counts).mean() >= 0.5]
    n_codes = len(list(takewhile(lambda column: _is_code(table, column), timed[:-2])))
    options = [timed[skipped:] for skipped in range(n_codes, -1, -1)]
    found: list[tuple[int, Edges]] = []
    for columns in options:
        for groups in _groupings(columns):
            start, end, *rest = (group[0].seconds for group in groups)
            sums = bool(rest) and _agree(end - start, rest[0], 2 * max(g[0].slack_s for g in groups))
            # A last column of numbers that are no durations holds the annotations' values.
            if rest and not sums and (len(groups[0]) == 1 and groups[2][0].name == table.frame.columns[-1]):
                continue
            proof = 1 + sums * len(groups[0]) + 2 * (len(groups[0]) - 1)
            roles = [START, END, DURATION]
            if not rest and np.mean(end <= start) > 0.3:
                roles, proof = [START, DURATION], proof - 1
            found.append((proof, dict(zip(roles, groups, strict=False))))
    return max(found, key=lambda each: each[0])[1] if found else {}


def time_columns(table: Table, rate_hz: float | None) -> Edges:
    """The columns of times of a table that was read as text. Frames are counted at ``rate_hz``."""
    edges = (_named if table.has_header else _unnamed)(table, rate_hz)
    if START not in edges or len(edges) < 2:
        raise NoTimes(
            "The table has no columns for the begin and end of each annotation.",
            "Export from ELAN with begin and end times, or name the columns start_s and end_s.",
        )
    return edges


def _usable(columns: Sequence[TimeColumn]) -> list[TimeColumn]:
    """The formats that can be put into seconds, plain numbers first, since spreadsheets round clock text."""
    known = [column for column in _scaled(columns) if column.unit_s or column.kind == "number"]
    return sorted(known, key=lambda column: (column.kind != "number", column.kind != "clock"))


def _with_units(edges: Edges, rate_hz: float | None, notes: list[str]) -> Edges:
    """Bare numbers are in seconds, unless the marks would then last minutes."""
    if all(column.unit_s for columns in edges.values() for column in columns):
        return edges
    first = {edge: columns[0] for edge, columns in edges.items()}
    lengths = first[END].seconds - first[START].seconds if END in first else first[DURATION].seconds
    median = pd.Series(lengths).median()
    unit_s = 1e-3 if median > _LONGEST_MEDIAN_S else 1.0
    if END in first and first[START].unit_s and first[END].unit_s:
        unit_s = 1.0 if _agree(lengths, first[DURATION].counts, 1.01) else 1e-3
    elif _USUAL_MEDIAN_S < median <= _LONGEST_MEDIAN_S and all(
        each.step == _WHOLE for each in first.values()
    ):
        if rate_hz is None:
            cause = "Its times are whole numbers with no unit, and may be seconds or video frames."
            remedy = "Give the video's frame rate (--frame-rate), or 1 if they are seconds."
            raise NeedsInput(cause, remedy, "frame_rate_hz", ("1", *_RATES_HZ))
        unit_s = 1 / rate_hz
        notes.append(f"The times have no unit, and were read as {rate_hz:.4g} to the second.")
    else:
        unit = "seconds" if unit_s == 1 else "milliseconds"
        notes.append(f"The times have no unit, and were read as {unit} from how long the annotations last.")
    return {
        edge: [replace(column, unit_s=column.unit_s or unit_s) for column in columns]
        for edge, columns in edges.items()
    }


def spans_s(edges: Edges, rate_hz: float | None, notes: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Each row's start and end. An unreadable cell is made up for by another format, or by the duration."""
    usable = {edge: found for edge, columns in edges.items() if (found := _usable(columns))}
    if START not in usable or len(usable) < 2:
        raise NeedsInput(
            "Its times are in video frames, and it does not say how many make a second.",
            _GIVE_RATE,
            "frame_rate_hz",
            _RATES_HZ,
        )
    usable = _with_units(usable, rate_hz, notes)
    times = {}
    for edge, (first, *others) in usable.items():
        times[edge] = first.seconds
        for other in others:
            checks.check_formats(edge, times[edge], other.seconds, first.slack_s + other.slack_s)
            times[edge] = np.where(np.isnan(times[edge]), other.seconds, times[edge])
    start, end, length = (times.get(edge, np.full(len(times[START]), np.nan)) for edge in _EDGES)
    slack_s = sum(columns[0].slack_s for columns in usable.values())
    checks.check_durations(start, end, length, slack_s)
    start = np.where(np.isnan(start), np.round(end - length, 6), start)
    end = np.where(np.isnan(end), np.round(start + length, 6), end)
    damaged = np.any([np.isnan(usable[edge][0].counts) for edge in (START, END) if edge in usable], axis=0)
    if mended := int(np.sum(damaged & np.isfinite(start + end))):
        notes.append(f"Unreadable times that were taken from the row's other columns: {mended}.")
    if END not in usable:
        notes.append("The table gives each annotation's begin and duration, from which its end follows.")
    if (first := usable[START][0]).kind in ("code", "frames"):
        notes.append(f"The times are in frames, read at {1 / (first.unit_s or 1):.4g} a second.")
    checks.check_spans(start, end)
    return start, end
