"""A program that prints one sheet of a workbook as CSV.

It runs in a process of its own, with a cap on memory: a sheet is held as a full grid, so a small file
with one far-off cell asks for gigabytes, and a failed allocation ends the process that made it.
The first line printed is JSON: the sheet that was read, and all the sheets that hold anything.
"""

import csv
import io
import json
import sys
from pathlib import Path

TOO_MANY_CELLS = 3
NO_SUCH_SHEET = 4


def _text(cell: object) -> object:
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def main(path: str, max_cells: str, wanted: str) -> int:
    """Print the sheet named ``wanted``, or the largest when that is empty."""
    from python_calamine import CalamineWorkbook

    with Path(path).open("rb") as file:
        workbook = CalamineWorkbook.from_filelike(file)
    sheets = {name: workbook.get_sheet_by_name(name) for name in workbook.sheet_names}
    sizes = {name: sheet.height * sheet.width for name, sheet in sheets.items() if sheet.height}
    if not sizes or (wanted and wanted not in sizes):
        return NO_SUCH_SHEET
    name = wanted or max(sizes, key=lambda name: sizes[name])
    if sizes[name] > int(max_cells):
        return TOO_MANY_CELLS
    with io.TextIOWrapper(sys.stdout.buffer, encoding="utf-8", errors="replace", newline="") as out:
        print(json.dumps({"sheet": name, "sheets": list(sizes)}), file=out)
        csv.writer(out).writerows(map(_text, row) for row in sheets[name].iter_rows())
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
