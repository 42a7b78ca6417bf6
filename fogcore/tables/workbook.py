"""Which sheet of a workbook holds the data, and that sheet as CSV."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fogcore.core import files, limits
from fogcore.core.wording import listed
from fogcore.errors import FogError, NeedsInput
from fogcore.tables import sheet_to_csv
from fogcore.tables.layout import find_layout
from fogcore.tables.names import normalise

Holds = Callable[[Sequence[str]], int]
"""How well a sheet's column names suit a reader; 0 if not at all."""

_REMEDY = "Open it in a spreadsheet program and save the sheet as CSV."
# Such a sheet may repeat the data's column names, above figures that are not the data.
_ASIDE = re.compile(
    r"(^|_)(summar|stat(s|isti)|averages?$|means?$|norm(s|ative|s?$)|referen|read_?me|legend|template|example"
    r"|codebook|dictionary|zusammenfassung|mittelwert|resum|riepilogo|samenvatting)"
)


@dataclass(frozen=True)
class Sheets:
    """The sheet that was ``read``, all that are ``filled``, and the ``rivals`` that suit just as well."""

    read: str = ""
    filled: tuple[str, ...] = ()
    rivals: tuple[str, ...] = ()

    @property
    def note(self) -> str:
        """What the user is told of the choice."""
        note = "Read as a spreadsheet workbook."
        if len(self.filled) > 1:
            note += f" Of its {len(self.filled)} sheets, '{self.read}' was read."
        if self.rivals:
            note += f" Sheets with such columns that were not read: {listed(self.rivals)}."
        return note


def _run(path: Path, name: str, sheet: str, target: Path) -> tuple[int, dict[str, Any]]:
    arguments = [str(path), str(limits.MAX_WORKBOOK_CELLS), sheet.replace("\x00", "")]
    status = files.run_apart(Path(sheet_to_csv.__file__), arguments, target, limits.MAX_WORKBOOK_SECONDS)
    if status is None:
        raise FogError("The workbook takes too long to open.", _REMEDY, name)
    if status not in (0, sheet_to_csv.NO_SUCH_SHEET, sheet_to_csv.TOO_MANY_CELLS):
        raise FogError(
            "The workbook is damaged, protected by a password, or too large to open.", _REMEDY, name
        )
    with target.open("rb") as printed:
        return status, json.loads(printed.readline())


def _suits(sheet: str, rows: list[list[str]], holds: Holds) -> tuple[bool, bool, int]:
    """A sheet's rank. Names down its first column count, but after any that stand across a sheet."""
    try:
        layout = find_layout(rows, "auto", sheet, spaced=False) if rows else None
    except FogError:
        layout = None
    if layout is None or layout.first_data >= len(rows):
        return False, False, 0
    across = holds(layout.names)
    score = across or holds([next(filter(None, row)) for row in rows[layout.first_data :]])
    return score > 0 and not _ASIDE.search(normalise(sheet)), across > 0, score


def convert(path: Path, name: str, target: Path, sheet: str | None, holds: Holds | None) -> Sheets:
    """Write to ``target`` a line of JSON and then ``sheet``, or the best by ``holds``, or the largest."""
    limits.check_size(path.stat().st_size, limits.MAX_WORKBOOK_BYTES, name, "The workbook")
    status, found = _run(path, name, sheet or "", target)
    sizes, rivals = found["sizes"], []
    if not sizes:
        raise FogError("The workbook is empty.", "Export it again with its values.", name)
    if status == sheet_to_csv.NO_SUCH_SHEET:
        raise NeedsInput(
            f"The workbook has no filled sheet named '{sheet}'.",
            f"Choose one of: {listed(sizes, 20)}.",
            "sheet",
            list(sizes),
            name,
        )
    ranks = {each: _suits(each, rows, holds) for each, rows in found["heads"].items()} if holds else {}
    if any(best := max(ranks.values(), default=())):
        rivals = [each for each, rank in ranks.items() if rank == best]
        rivals.remove(chosen := max(rivals, key=sizes.get))
        if chosen != found["sheet"]:
            status, found = _run(path, name, chosen, target)
    if status:
        raise FogError(
            f"The sheet spans more than the limit of {limits.MAX_WORKBOOK_CELLS:,} cells.", _REMEDY, name
        )
    return Sheets(found["sheet"], tuple(sizes), tuple(rivals))
