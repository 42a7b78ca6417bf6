"""A whole table in memory, with its columns typed."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fogcore.core import limits
from fogcore.core.brief import Brief
from fogcore.core.sources import Source, source_of
from fogcore.core.wording import listed
from fogcore.errors import FogError
from fogcore.tables.cells import Decimal, split_quantity, to_numbers, trimmed
from fogcore.tables.layout import Header
from fogcore.tables.memory import TableInput, as_file
from fogcore.tables.names import normalise
from fogcore.tables.stream import TableStream, open_table
from fogcore.tables.workbook import Holds

_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_REMARK = re.compile(r" |^\W")
_TOTALS = ("total", "totals", "grand_total", "summe", "gesamt", "totaal", "totale")


@dataclass(frozen=True, eq=False)
class Table(Brief):
    """A table as read.

    Attributes:
        frame: The cells. Names are the file's own, trimmed; a repeated one gets ``.1``, ``.2``.
        units: By column, from a row of units or from brackets that end its name.
        preamble: The lines above the header, cells joined by commas. They may name the patient, so never
            keep them.
        notes: What was converted, dropped or assumed.
        source: The file's name and digest.
        has_header: Whether the file named its columns.
        decimal: The decimal mark of its numbers.
        sheet: Of a workbook, the sheet that was read.
        sheets: All its sheets that hold anything.
        rival_sheets: The other sheets that ``holds`` scores just as high.
    """

    frame: pd.DataFrame
    units: dict[str, str]
    preamble: tuple[str, ...]
    notes: tuple[str, ...]
    source: Source
    has_header: bool = True
    decimal: Decimal = "."
    sheet: str = ""
    sheets: tuple[str, ...] = ()
    rival_sheets: tuple[str, ...] = ()

    def find(self, *aliases: str) -> str | None:
        """The column that the earliest of ``aliases`` names, whatever its case, punctuation or unit."""
        known: dict[str, str] = {}
        for shorten in (str, lambda name: _BRACKETS.sub("", name)):
            for column in self.frame.columns:
                known.setdefault(normalise(shorten(column)).replace("_", ""), column)
        keys = (normalise(alias).replace("_", "") for alias in aliases)
        return next((known[key] for key in keys if key in known), None)

    def numbers(self, column: str) -> np.ndarray:
        """A ``column`` as float64, with NaN for every cell that is not a number."""
        values = self.frame[column]
        if pd.api.types.is_numeric_dtype(values):
            return values.to_numpy(dtype=float)
        return to_numbers(pa.array(values, pa.string(), from_pandas=True), self.decimal)[0]

    def quantities(self, column: str) -> tuple[np.ndarray, pd.Series]:
        """A ``column`` of cells such as ``168 cm`` or ``0.8 ± 0.1``: its numbers, and their units."""
        places, cells = pd.factorize(self.frame[column].astype("string").fillna(""))
        numbers, units = zip(*map(split_quantity, cells), strict=True)
        values = to_numbers(pa.array(numbers, pa.string()), self.decimal)[0]
        return values[places], pd.Series(np.array(units, object)[places], self.frame.index)

    def _brief(self) -> list[str]:
        return [f"{self.source.name}, {len(self.frame)} rows", f"Columns: {listed(self.frame.columns)}"]


def typed(cells: pa.Array, decimal: Decimal) -> np.ndarray | pd.Series:
    """Numbers if every cell is one. Codes such as ``007`` stay text, since they name people and files."""
    if not to_numbers(cells[:50], decimal)[1]:
        values, others = to_numbers(cells, decimal)
        present = values[~np.isnan(values)]
        whole = bool(np.all(present == np.rint(present)))
        padded = whole and pc.any(pc.match_substring_regex(cells, r"^\s*0\d+\s*$")).as_py()
        if not others and not padded:
            exact = whole and len(present) == len(values) and np.all(np.abs(values) < 2**53)
            return values.astype(np.int64) if exact else values
    return trimmed(cells).to_pandas()


def _data_rows(columns: list[pa.Array], stream: TableStream) -> np.ndarray:
    """Which rows are data, and not empty, a repeat of the header, totals or a closing remark."""
    filled = np.zeros(len(columns[0]), dtype=np.int32)
    for cells in columns:
        blank = pc.fill_null(pc.utf8_is_space(cells), True)
        filled += ~np.asarray(blank.to_numpy(zero_copy_only=False))
    keep = filled > 0
    for header in stream.header_rows:
        named = [(cells, name) for cells, name in zip(columns, header, strict=False) if name][:3]
        same = [
            pc.fill_null(pc.equal(cells, name), False).to_numpy(zero_copy_only=False) for cells, name in named
        ]
        keep &= ~np.all(same, axis=0)
    if len(columns) > 2:
        for row in np.flatnonzero(keep)[:0:-1]:
            first = (columns[0][int(row)].as_py() or "").strip()
            remark = filled[row] == 1 and (_REMARK.search(first) or 0 in stream.layout.numeric)
            if not remark and normalise(first) not in _TOTALS:
                break
            keep[row] = False
    if dropped := int(np.count_nonzero(~keep & (filled > 0))):
        stream.notes.append(f"Repeated headers, totals and closing remarks that were skipped: {dropped}.")
    return keep


def _all_columns(stream: TableStream) -> list[pa.ChunkedArray]:
    names = stream.layout.names
    blocks, n_rows = [], 0
    for block in stream.blocks():
        blocks.append(block)
        n_rows += len(block[names[0]])
        limits.check_size(stream.content.characters, limits.MAX_TABLE_BYTES, stream.name, "The table")
        if n_rows * len(names) > limits.MAX_TABLE_CELLS:
            raise FogError(
                f"The table has more than the limit of {limits.MAX_TABLE_CELLS:,} cells.",
                "Export a shorter stretch or fewer columns.",
                stream.name,
            )
    if stream.overlong_rows:
        raise FogError(
            f"Some rows ({stream.overlong_rows}) have more cells than the table's {len(names)} columns.",
            "Put quotation marks around cells that hold the separator, or save as an Excel workbook.",
            stream.name,
        )
    return [pa.chunked_array([block[name] for block in blocks], pa.string()) for name in names]


def read_table(
    path: TableInput,
    *,
    header: Header = "auto",
    sheet: str | None = None,
    as_text: Callable[[str], bool] | None = None,
    holds: Holds | None = None,
) -> Table:
    """Read a table of any separator, decimal mark and encoding.

    Args:
        path: CSV, tab- or space-separated text, gzip or a workbook; or a DataFrame or an array.
        header: True or False where the caller knows whether the columns are named. Columns without a name
            are called "0", "1", and so on.
        sheet: Which sheet of a workbook; by default the best by ``holds``, or else the largest.
        as_text: Says by its name whether a column stays text, as suits identifiers like 1.10. Any other
            column is numeric when all its cells are numbers or missing.
        holds: Scores a sheet's column names, with 0 for a sheet of no use. The highest is read, the larger
            among equals. A sheet with a name such as "Summary" or "Norms" comes after the others that score.
    """
    with as_file(path) as file, open_table(file, header=header, sheet=sheet, holds=holds) as stream:
        columns, source = _all_columns(stream), source_of(file)
    keep = _data_rows(columns, stream)
    if not keep.any():
        raise FogError("The table has no rows of data.", "Export it again with its values.", stream.name)
    if not keep.all():
        columns = [cells.filter(pa.array(keep)) for cells in columns]
    layout, sheets = stream.layout, stream.content.choice
    frame = {
        name: trimmed(cells).to_pandas() if as_text and as_text(name) else typed(cells, stream.decimal)
        for name, cells in zip(layout.names, columns, strict=True)
    }
    return Table(
        pd.DataFrame(frame),
        layout.units,
        stream.preamble,
        tuple(stream.notes),
        source,
        layout.has_header,
        stream.decimal,
        sheets.read,
        sheets.filled,
        sheets.rivals,
    )
