"""Any file that holds a table, opened as text: plain, gzip, a zip of one file, or a workbook."""

import codecs
import gzip
import io
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fogcore.core import files, limits
from fogcore.errors import FogError
from fogcore.tables import workbook

GZIP, ZIP, EXCEL_97 = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = bytes(set(range(1, 32)) - set(b"\t\n\r\f\x1a"))


@dataclass
class TableText:
    """Decoded text with ``\\n`` line ends, read piece by piece within the limit on unpacked size."""

    name: str
    text: io.TextIOWrapper
    allowance: int
    stored: Any
    stored_bytes: int
    notes: list[str] = field(default_factory=list)
    choice: workbook.Sheets = field(default_factory=workbook.Sheets)
    characters: int = 0

    def read(self, count: int) -> str:
        """About ``count`` characters, ending with a whole line; empty at the end."""
        try:
            piece = self.text.read(count)
            rest = self.text.readline(limits.MAX_ROW_CHARACTERS)
        except files.ARCHIVE_ERRORS as error:
            raise files.damaged_archive(self.name) from error
        self.characters += len(piece) + len(rest)
        limits.check_size(self.characters, self.allowance, self.name, "Unpacked, the table")
        if len(rest) == limits.MAX_ROW_CHARACTERS:
            raise FogError(
                f"A line is longer than the limit of {limits.MAX_ROW_CHARACTERS:,} characters.",
                "Export a table with one row per line.",
                self.name,
            )
        return (piece + rest).replace("\x00", "").replace("\x1a", "")

    @property
    def sheets(self) -> tuple[str, ...]:
        """A workbook's sheets that hold anything."""
        return self.choice.filled

    @property
    def share_read(self) -> float:
        """How far through the file reading has come, from 0 to 1."""
        return min(1.0, self.stored.tell() / max(1, self.stored_bytes))


def _encoding(start: bytes, name: str) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > 0.4 * len(start) and min(even, odd) < 0.02 * len(start):
        return "utf-16-le" if odd > even else "utf-16-be"
    if len(start) - len(start.translate(None, _CONTROL)) > 0.01 * len(start):
        raise FogError("This is not a table: it holds binary data.", "Export it as CSV or Excel.", name)
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def is_workbook(path: Path) -> bool:
    """Whether the content is an Excel or OpenDocument workbook, whatever the name says."""
    start = files.first_bytes(path)
    if start.startswith(ZIP):
        return any(member.filename in _WORKBOOK_PARTS for member in files.zip_members(path))
    return start.startswith(EXCEL_97)


def _unpacked(path: Path, stored: Any, stack: ExitStack) -> Any:
    start = files.first_bytes(path)
    if start.startswith(GZIP):
        return stack.enter_context(gzip.GzipFile(fileobj=stored))
    if not start.startswith(ZIP) or is_workbook(path):
        return stored
    members = files.zip_members(path)
    if len(members) != 1:
        raise FogError(
            f"The archive holds {len(members)} files, not one table.",
            "Unpack it and give the table.",
            path.name,
        )
    return stack.enter_context(zipfile.ZipFile(stored).open(members[0]))


@contextmanager
def open_content(
    path: Path, sheet: str | None = None, holds: workbook.Holds | None = None
) -> Iterator[TableText]:
    """Open ``path`` as text. Of a workbook, ``sheet`` is read, or else the best by ``holds``."""
    files.first_bytes(path)
    name, size = path.name, path.stat().st_size
    allowance = limits.unpacked_allowance(size)
    notes: list[str] = []
    sheets = workbook.Sheets()
    with ExitStack() as stack:
        stored = stack.enter_context(path.open("rb"))
        try:
            raw = _unpacked(path, stored, stack)
            start = raw.read(limits.MB)
            raw.seek(0)
            if raw is not stored and start.startswith((ZIP, EXCEL_97)):
                path = stack.enter_context(files.temporary_folder()) / name
                path.write_bytes(raw.read(min(allowance, limits.MAX_WORKBOOK_BYTES) + 1))
        except files.ARCHIVE_ERRORS as error:
            raise files.damaged_archive(name) from error
        if is_workbook(path):
            converted = stack.enter_context(files.temporary_folder()) / "sheet.csv"
            sheets = workbook.convert(path, name, converted, sheet, holds)
            raw = stored = stack.enter_context(converted.open("rb"))
            raw.readline()
            encoding, size = "utf-8", converted.stat().st_size
            notes.append(sheets.note)
        else:
            encoding = _encoding(start, name)
            if encoding == "cp1252":
                notes.append("The text is not Unicode, and was read as Windows-1252.")
        text = io.TextIOWrapper(raw, encoding=encoding, errors="replace")
        yield TableText(name, text, allowance, stored, size, notes, sheets)
