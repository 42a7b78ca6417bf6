"""A program that prints one sheet of a workbook as CSV.

It runs in a process of its own, with a cap on memory: a sheet is held as a full grid, so a small file
with one far-off cell asks for gigabytes, and a failed allocation ends the process that made it.
The first line printed is JSON: the sheet that follows, and for each sheet that holds anything its count
of cells and its first rows.
"""

import csv
import io
import json
import sys
from itertools import islice
from pathlib import Path
from typing import Any

TOO_MANY_CELLS = 3
NO_SUCH_SHEET = 4

_HEAD_ROWS, _HEAD_COLUMNS, _HEAD_CHARACTERS, _HEADS = 150, 1000, 200, 200


def _text(cell: object) -> object:
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def _head(sheet: Any) -> list[list[str]]:
    rows = (
        [" ".join(str(_text(cell))[:_HEAD_CHARACTERS].split()) for cell in row[:_HEAD_COLUMNS]]
        for row in islice(sheet.iter_rows(), 4 * _HEAD_ROWS)
    )
    return list(islice(filter(any, rows), _HEAD_ROWS))


def main(path: str, max_cells: str, wanted: str) -> int:
    """Print the sheet named ``wanted``, in any letter case, or the largest when that is empty."""
    from python_calamine import CalamineWorkbook

    with Path(path).open("rb") as file:
        workbook = CalamineWorkbook.from_filelike(file)
    sheets = {name: workbook.get_sheet_by_name(name) for name in workbook.sheet_names}
    sizes = {name: sheet.height * sheet.width for name, sheet in sheets.items() if sheet.height}
    alike = [name for name in sizes if not wanted or name.strip().casefold() == wanted.strip().casefold()]
    name = wanted if wanted in sizes else max(alike, key=lambda name: sizes[name], default=None)
    choosing = islice(sizes, _HEADS if len(sizes) > 1 and not wanted else 0)
    heads = {each: _head(sheets[each]) for each in choosing}
    with io.TextIOWrapper(sys.stdout.buffer, encoding="utf-8", errors="replace", newline="") as out:
        print(json.dumps({"sheet": name, "sizes": sizes, "heads": heads}), file=out)
        if name is None:
            return NO_SUCH_SHEET
        if sizes[name] > int(max_cells):
            return TOO_MANY_CELLS
        csv.writer(out).writerows(map(_text, row) for row in sheets[name].iter_rows())
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
