"""A table read block by block, so that a week of samples never sits in memory as text."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.csv

from fogcore.core import limits
from fogcore.errors import FogError
from fogcore.tables import dialect
from fogcore.tables.content import TableText, open_content
from fogcore.tables.layout import Header, find_layout
from fogcore.tables.workbook import Holds

Block = dict[str, pa.Array]

_HEAD_CHARACTERS = limits.MB // 2
_BLOCK_CHARACTERS = 8 * limits.MB
_MARKUP = re.compile(r'\s*(<[?!a-zA-Z]|%PDF|\{\s*"|\[\s*\{|\{\\rtf)')


class TableStream:
    """A table whose layout is known, and whose rows can be read once.

    ``first_rows`` are the first data rows as text. ``preamble`` holds the lines above the header, which
    may name the patient: take settings from them, and never keep them. After reading, ``overlong_rows``
    counts the rows that had more cells than the table has columns; they come out empty.
    """

    def __init__(self, content: TableText, header: Header) -> None:
        self.content = content
        self.name = content.name
        self.notes = content.notes
        self.overlong_rows = 0
        declared, head = dialect.declared_separator(self._read(_HEAD_CHARACTERS).lstrip("\ufeff"))
        if _MARKUP.match(head):
            raise FogError("This is a document, not a table.", "Export the data as CSV or Excel.", self.name)
        if declared and declared not in head:
            declared = None
        self.separator = "," if content.sheets else declared or dialect.find_separator(head)
        try:
            numbered = dialect.first_rows(head, self.separator)
        except csv.Error as error:
            raise self._unclosed_quote() from error
        rows = [row for row, _ in numbered]
        if not rows:
            raise FogError("The file is empty.", "Export it again from the program that made it.", self.name)
        if max(map(len, rows)) > limits.MAX_COLUMNS:
            raise FogError(
                f"The table has more than the limit of {limits.MAX_COLUMNS} columns.",
                "Keep one column per measure and one row per sample or patient.",
                self.name,
            )
        if dialect.packed_in_one_column(rows):
            raise FogError(
                "Each row is in a single cell, as when a spreadsheet opens a file with another separator.",
                "Give the original file, or split the column there (Text to Columns) and save it again.",
                self.name,
            )
        if self.separator == dialect.SPACES:
            width = len(rows[len(rows) // 2])
            rows = [
                (width < len(row) < 8 * width and dialect.rejoined_names(row, width)) or row for row in rows
            ]
        self.layout = find_layout(rows, header, self.name, self.separator == dialect.SPACES)
        start, width = self.layout.first_data, len(self.layout.names)
        if start >= len(rows):
            raise FogError("The table has no rows of data.", "Export it again with its values.", self.name)
        if self.separator == dialect.SPACES and self.layout.has_header:
            self._check_names_fit(rows[start:])
        self.preamble = tuple(",".join(row).rstrip(",") for row in rows[: self.layout.n_preamble])
        self.header_rows = rows[self.layout.n_preamble : start]
        self.first_rows = [(row + [""] * width)[:width] for row in rows[start:]]
        self.decimal, notes = dialect.find_decimal(self.first_rows, self.separator, self.name)
        self.notes += notes
        if self.preamble:
            self.notes.append(f"Lines above the table that were skipped: {len(self.preamble)}.")
        self._head = head.split("\n", numbered[start - 1][1])[-1] if start else head

    def _check_names_fit(self, rows: list[list[str]]) -> None:
        if max(map(len, rows)) < len(self.layout.names):
            raise FogError(
                "Spaces separate the columns and also stand inside their names.",
                "Save the table with commas or tabs between the columns.",
                self.name,
            )

    def _unclosed_quote(self) -> FogError:
        return FogError(
            "A cell is far too long, or a quotation mark is never closed.",
            "Open the table in a spreadsheet program, check it, and save it as CSV.",
            self.name,
        )

    def _read(self, count: int) -> str:
        """The next lines, with more of them if they would end inside a quoted cell."""
        text = self.content.read(count)
        for _ in range(100):
            if not text.count('"') % 2 or not (line := self.content.read(0)):
                break
            text += line
        return text

    def _split_regular(self, text: str, wanted: list[int]) -> list[pa.Array] | None:
        """The fast way, for text in which every row has the same number of cells."""
        first = text[: text.find("\n")]
        count = max(len(self.layout.names), 0 if '"' in first else first.count(self.separator) + 1)
        if count > len(self.layout.names) + 8:
            return None
        names = [str(index) for index in range(count)]
        surplus = names[len(self.layout.names) :]
        if self.separator == dialect.SPACES and ("  " in text or "\n " in f"\n{text}" or "\t" in text):
            return None
        if f'{self.separator} "' in text or text.count('"') % 2:
            return None
        try:
            table = pyarrow.csv.read_csv(
                pa.py_buffer(text.encode()),
                pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=2**26),
                pyarrow.csv.ParseOptions(delimiter=self.separator, newlines_in_values='"' in text),
                pyarrow.csv.ConvertOptions(
                    column_types=dict.fromkeys(names, pa.string()),
                    include_columns=[names[index] for index in wanted] + surplus,
                    null_values=[""],
                    strings_can_be_null=True,
                    check_utf8=False,
                ),
            )
        except pa.ArrowInvalid:
            return None
        if any(table[name].null_count < len(table) for name in surplus):
            return None
        return [table[names[index]].combine_chunks() for index in wanted]

    def _split_ragged(self, text: str, wanted: list[int]) -> list[pa.Array]:
        width = len(self.layout.names)
        try:
            rows = [row for row, _ in dialect.split_rows(text, self.separator) if row]
        except csv.Error as error:
            raise self._unclosed_quote() from error
        if rows and text.count('"') % 2 and "\n" in rows[-1][-1]:
            raise self._unclosed_quote()
        if len(rows) * len(wanted) > 20 * max(len(text), limits.MB):
            raise FogError("Most rows lack most of the columns.", "Export the table again.", self.name)
        if rows and not text.endswith("\n") and 1 < len(rows[-1]) < width:
            rows[-1].pop()
            self.notes.append("The last row is cut short, so its last value was left out.")
        for row in rows:
            if len(row) > width and any(map(str.strip, row[width:])):
                self.overlong_rows += 1
                row.clear()
        return [
            pa.array([(row[index] or None) if index < len(row) else None for row in rows], pa.string())
            for index in wanted
        ]

    def blocks(self, columns: Sequence[str] | None = None) -> Iterator[Block]:
        """The named columns, or all of them, as text: some thousands of rows at a time."""
        names = list(dict.fromkeys(self.layout.names if columns is None else columns))
        position = {name: index for index, name in enumerate(self.layout.names)}
        wanted = [position[name] for name in names]
        text = self._head
        while text:
            arrays = self._split_regular(text, wanted) or self._split_ragged(text, wanted)
            if len(arrays[0]):
                yield dict(zip(names, arrays, strict=True))
            text = self._read(_BLOCK_CHARACTERS)


@contextmanager
def open_table(
    path: str | Path, *, header: Header = "auto", sheet: str | None = None, holds: Holds | None = None
) -> Iterator[TableStream]:
    """Open a table and work out its layout from the first rows. The arguments are ``read_table``'s."""
    with open_content(Path(path), sheet, holds) as content:
        yield TableStream(content, header)
