"""Which of a table's first rows are titles, column names, units and data."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Literal

from fogcore.errors import FogError
from fogcore.tables.cells import Kind, kind_of, split_quantity

Header = bool | Literal["auto"]

_UNIT = re.compile(
    r"[(\[].*[)\]]|%( ?(gc|gct|bw|cycle|of .*))?|°.*"
    r"|(no_?)?units?|(milli|micro|nano)?(sec(ond)?s?|volts?)|met(er|re)s?|degrees?|count"
    r"|(m?g|[mcµμunk]?[smv]|kg|min|h|hz|deg|rad|dps|lux|[uµ]t|k?pa|y|yrs?|years?|months?|steps|strides|ticks"
    r"|score|points|ratio|a\.?u\.?|local_flux|yyyy.*|hh:mm.*)\.?([/*^²·].*)?",
    re.IGNORECASE,
)
_BRACKETED = re.compile(r"[(\[]([^()\[\]]+)[)\]]\W*$")
_JUDGED_ROWS = 50


@dataclass(frozen=True)
class Layout:
    """``first_data`` is the index of the first data row, and the preamble is ``n_preamble`` rows long."""

    names: tuple[str, ...]
    units: dict[str, str]
    n_preamble: int
    first_data: int
    has_header: bool
    numeric: frozenset[int]


def _extent(row: list[str]) -> int:
    return max((index + 1 for index, cell in enumerate(row) if cell), default=0)


def _is_units_row(row: list[str]) -> bool:
    cells = [cell for cell in row if kind_of(cell) not in ("empty", "missing")]
    return sum(bool(_UNIT.fullmatch(cell)) for cell in cells) > 0.5 * len(cells) > 0


def _repeats(names: list[str]) -> bool:
    filled = [name for name in names if name]
    return len(set(filled)) < len(filled)


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """Two rows of names as one. A merged cell above names every column until the next one."""
    names, group = [], ""
    for above, below in zip(upper, lower, strict=True):
        group = above or group
        names.append(f"{group} {below}".strip() if below else above)
    return names


def unit_in(name: str) -> str | None:
    """What stands in the brackets that end a column's name."""
    bracketed = _BRACKETED.search(name)
    return bracketed[1].strip() if bracketed else None


def unique_names(names: list[str]) -> tuple[str, ...]:
    """The names with ``.1``, ``.2`` after repeats, and a column's number in place of a blank."""
    taken: dict[str, None] = {}
    copies: Counter[str] = Counter()
    for index, name in enumerate(names):
        name = base = name or str(index)
        while name in taken:
            copies[base] += 1
            name = f"{base}.{copies[base]}"
        taken[name] = None
    return tuple(taken)


class _Rows:
    """The first rows, padded to one width, and the columns that hold numbers or times further down."""

    def __init__(self, rows: list[list[str]]) -> None:
        self.width = max(map(_extent, rows))
        self.cells = [(row + [""] * self.width)[: self.width] for row in rows]
        self.kinds = [[kind_of(cell) for cell in row] for row in self.cells]
        self.filled = [self.width - kinds.count("empty") for kinds in self.kinds]
        wide = [index for index, count in enumerate(self.filled) if count >= min(2, max(self.filled))]
        self.tail = wide[-max(1, min(_JUDGED_ROWS, len(wide) // 2)) :]
        columns = zip(*(self.kinds[index] for index in self.tail), strict=True)
        self.numeric = [
            index for index, kinds in enumerate(columns) if kinds.count("value") > kinds.count("text")
        ]
        self.usual_filled = sorted(self.filled[index] for index in self.tail)[len(self.tail) // 2]

    def count(self, row: int, kind: Kind) -> int:
        return sum(self.kinds[row][column] == kind for column in self.numeric)

    def is_wide(self, row: int) -> bool:
        return self.filled[row] >= 0.6 * self.usual_filled

    def is_data(self, row: int) -> bool:
        values, texts = self.count(row, "value"), self.count(row, "text")
        return self.is_wide(row) and values >= 0.5 * len(self.numeric) and texts <= 0.2 * values

    def completes(self, row: int, names: list[str]) -> bool:
        """Whether a row above the header groups its repeated names, or names the columns it leaves blank."""
        if _repeats(names):
            return self.filled[row] > 1
        fills_in = any(above and not name for above, name in zip(self.cells[row], names, strict=True))
        return fills_in and self.filled[row] > 2 and self.is_wide(row) and "value" not in self.kinds[row]

    def numbers_its_columns(self, row: int) -> bool:
        """Whether the row reads 1, 2, 3, ... perhaps after some names, as numbered channels or strides do."""
        kinds = self.kinds[row]
        first = max((column + 1 for column, kind in enumerate(kinds) if kind == "text"), default=0)
        cells = self.cells[row][first : _extent(self.cells[row])]
        counts = ([str(start + step) for step in range(len(cells))] for start in (0, 1))
        return cells in counts and len(cells) >= (3 if self.count(row, "text") else 5)

    def _split_at_decimals(self, data: int) -> bool:
        """Whether whole numbers stand below half as many names, as when 1,5 is taken for two cells."""
        names = self.kinds[data - 1].count("text") if data else 0
        whole = all(re.fullmatch(r"[+-]?\d+", cell) for cell in self.cells[data] if cell)
        return whole and 1 < names == self.filled[data - 1] and 2 * names >= self.filled[data]

    def _spans_the_table(self, row: int) -> bool:
        """Whether a row is as full as the data, or is names of which one before the last is blank."""
        lacks = self.usual_filled - self.filled[row]
        gapped = _extent(self.cells[row]) >= self.usual_filled and "value" not in self.kinds[row]
        return lacks <= 0 or (lacks == 1 and gapped)

    def _is_like_the_data(self, row: int) -> bool:
        """Whether a row's words for numbers have numbers in them, or a text is like one below: S1, S2."""
        if all(split_quantity(self.cells[row][column])[0] for column in self.numeric):
            return True
        if self.count(row, "text") == len(self.numeric) > 2:
            return False
        below = [self.cells[other] for other in self.tail if self.is_data(other)]
        return any(
            re.sub(r"\d+", "0", cell) == re.sub(r"\d+", "0", other[column])
            for column, cell in enumerate(self.cells[row])
            if self.kinds[row][column] == "text"
            for other in below
        )

    def find_header(self, required: bool) -> tuple[int | None, int]:
        """The row of names if there is one, and the first row that is surely data."""
        indices = range(len(self.cells))
        if not self.numeric:
            widest = next(row for row in indices if self._spans_the_table(row))
            return widest, widest + 1
        data = next((row for row in indices if self.is_data(row)), self.tail[0])
        if self.numbers_its_columns(data):
            return data, data + 1
        named = [row for row in range(data) if self.is_wide(row) and self.count(row, "text")]
        damaged = named[1:] if required else [row for row in named if self.count(row, "value")]
        data = next((row for row in damaged if self._is_like_the_data(row)), data)
        named = [row for row in named if row < data]
        named = [row for row in named if not _is_units_row(self.cells[row])] or named
        if not named and self._split_at_decimals(data):
            return data - 1, data
        if not named:
            return (data, data + 1) if required else (None, data)

        def naming(row: int) -> tuple[int, int]:
            texts = {
                cell for cell, kind in zip(self.cells[row], self.kinds[row], strict=True) if kind == "text"
            }
            return len(texts), row

        return max(named, key=naming), data


def find_layout(rows: list[list[str]], header: Header, name: str, spaced: bool) -> Layout:
    """Find the header among ``rows``, the first rows that hold anything, split at spaces if ``spaced``."""
    table = _Rows(rows)
    numeric = frozenset(table.numeric)
    top, data = table.find_header(required=header is True)
    if spaced and header == "auto" and top is not None and table.filled[top] < table.usual_filled:
        top = None  # The words of a title.
    if top is None or header is False:
        start = data if numeric else 0
        width = max(map(_extent, rows[start:]), default=table.width)
        return Layout(unique_names([""] * width), {}, start, start, False, numeric)

    if all(_extent(rows[row]) > len(rows[top]) for row in table.tail):
        raise FogError(
            f"The header names {len(rows[top])} columns, but the rows hold {_extent(rows[table.tail[0]])}.",
            "Name every column. If the numbers have decimal commas, save with semicolons or tabs.",
            name,
        )
    names, below = table.cells[top], top + 1
    unit_row = [""] * table.width
    while below < data and table.count(below, "text") and not table.count(below, "value"):
        if _is_units_row(table.cells[below]):
            unit_row = table.cells[below]
        elif table.filled[below] > 1:
            names = _joined(names, table.cells[below])
        below += 1
    if top and table.completes(top - 1, names):
        top -= 1
        names = _joined(table.cells[top], names)

    width = max(map(_extent, [names, *rows[below:]]))
    unique = unique_names(names[:width])
    units = {}
    for column, unit in zip(unique, unit_row, strict=False):
        if kind_of(unit) == "text":
            units[column] = unit[1:-1].strip() if unit[0] + unit[-1] in ("()", "[]") else unit
        elif bracketed := unit_in(column):
            units[column] = bracketed
    return Layout(unique, units, top, below, True, numeric)
