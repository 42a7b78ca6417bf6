"""What a cell holds, and how a column of text becomes numbers."""

import re
from collections.abc import Iterable
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fogcore.tables.clock import NAMED_DATE

# "either": the table holds both 0.5 and 0,5, so neither mark groups thousands.
Decimal = Literal[".", ",", "either"]
Kind = Literal["empty", "missing", "value", "text"]

MISSING = frozenset(
    {"", "-", "--", "–", "—", ".", "?", "n/a", "na", "n.a.", "nan", "-nan", "null", "<na>"}
    | {"#n/a", "#nv", "#div/0!", "#value!", "#num!", "#ref!", "inf", "-inf", "+inf", "infinity", "-infinity"}
)

_NUMBER = r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?"
_ANY_NUMBER = re.compile(r"[+\-−]?(\d{1,3}([.,'’ \xa0\u202f]\d{3})+|\d+|(?=[.,]\d))([.,]\d*)?([eE][+-]?\d+)?")
_CLOCK = re.compile(
    rf"((\d{{1,4}}[-/.]\d{{1,2}}[-/.]\d{{1,4}}|{NAMED_DATE})[T ,]*)?"
    r"\d{1,3}:\d\d(:\d\d)?([.,:]\d+)? ?([AP]M|Z|UTC|[+-]\d\d:?\d\d)?"
    r"|\d{1,4}[-/]\d{1,2}[-/]\d{1,4}|\d\d?\.\d\d?\.\d{4}|\d{4}(_\d+){5,6}|\d\d(:\d\d){2};\d\d",
    re.IGNORECASE,
)
_GROUPED = {
    ",": r"^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$",
    ".": r"^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$",
}
_EITHER_WAY = re.compile(r"[+\-−]?[1-9]\d{0,2}[.,]\d{3}")
_LONGEST_VALUE = 64
_FULL_WIDTH = "^[.,\uff0b-\uff19]*[\uff10-\uff19][.,\uff0b-\uff19]*$"
_FIGURE = r"[+\-−]?(?:\d[\d.,]*|[.,]\d+)"
_UNIT = r"(?:[^\W\d]|[%°'\"/])(?:[^\W\d]|[%°/. ^·*⁻²¹-]|(?<=[-^])\d){0,24}?"
_DEVIATION = rf"(?:±|\+/?-) ?{_FIGURE}|\((?:± ?|SD )?{_FIGURE}\)"
_QUANTITY = re.compile(
    rf"(?P<number>{_FIGURE}) ?(?:{_DEVIATION})? ?(?P<unit>{_UNIT})? ?(?:(?:{_DEVIATION}) ?(?:{_UNIT})?)?"
)
_FEET = re.compile(r"(\d) ?(?:['’′]|ft|feet) ?(\d\d?(?:\.\d+)?) ?(?:[\"”″]|''|in|inch|inches)?")


def kind_of(cell: str) -> Kind:
    """Whether a trimmed cell is empty, marked as missing, a number or time, or text."""
    if not cell:
        return "empty"
    if len(cell) > _LONGEST_VALUE:
        return "text"
    if _ANY_NUMBER.fullmatch(cell.replace("\uff0e", ".")) or _CLOCK.fullmatch(cell):
        return "value"
    return "missing" if cell.lower() in MISSING else "text"


def split_quantity(cell: str) -> tuple[str | None, str]:
    """A cell as the text of its number, if it has one, and of its unit. ``5'7"`` and ``1m68`` count."""
    cell = " ".join(cell[: 2 * _LONGEST_VALUE].split())
    if found := _FEET.fullmatch(cell):
        return f"{12 * int(found[1]) + float(found[2]):g}", "in"
    if found := re.fullmatch(r"([12]) ?m ?(\d\d)", cell):
        return found[1] + found[2], "cm"
    if kind_of(cell) == "text" and (found := _QUANTITY.fullmatch(cell)):
        return found["number"], (found["unit"] or "").strip()
    return cell if kind_of(cell) == "value" else None, ""


def decimal_evidence(cells: Iterable[str]) -> tuple[set[str], str | None]:
    """The marks that can only be decimal marks in these cells, and one cell like ``1,234`` if any."""
    certain: set[str] = set()
    doubtful = None
    for cell in cells:
        marks = [mark for mark in cell if mark in ".,"]
        if not marks or len(cell) > _LONGEST_VALUE or not _ANY_NUMBER.fullmatch(cell):
            continue
        if _EITHER_WAY.fullmatch(cell):
            doubtful = cell if doubtful is None or "," in cell else doubtful
        elif marks.count(marks[-1]) == 1:
            certain.add(marks[-1])
        else:
            certain.add("." if marks[-1] == "," else ",")
    return certain, doubtful


def trimmed(cells: pa.Array) -> pa.Array:
    """The cells without surrounding spaces, and null where they are marked as missing."""
    cells = pc.utf8_trim_whitespace(cells)
    missing = pc.is_in(pc.utf8_lower(cells), pa.array(sorted(MISSING)))
    return pc.if_else(missing, pa.scalar(None, cells.type), cells)


def _with_decimal_point(cells: pa.Array, decimal: Decimal) -> pa.Array:
    if decimal != "either":
        group = "," if decimal == "." else "."
        if pc.any(pc.match_substring(cells, group)).as_py():
            grouped = pc.match_substring_regex(cells, _GROUPED[group])
            cells = pc.if_else(grouped, pc.replace_substring(cells, group, ""), cells)
    return pc.replace_substring(cells, ",", ".")


def _floats(cells: pa.Array) -> np.ndarray:
    values = np.asarray(pc.cast(cells, pa.float64()).to_numpy(zero_copy_only=False))
    return np.where(np.isfinite(values), values, np.nan)


def to_numbers(cells: pa.Array, decimal: Decimal = ".") -> tuple[np.ndarray, int]:
    """Float64 values, NaN where there is none, and how many cells held something else than a number."""
    try:
        return _floats(cells if decimal == "." else _with_decimal_point(cells, decimal)), 0
    except pa.ArrowInvalid:
        cells = pc.replace_substring(trimmed(cells), "−", "-")
    if pc.any(wide := pc.match_substring_regex(cells, _FULL_WIDTH)).as_py():
        cells = pc.if_else(wide, pc.utf8_normalize(cells, "NFKC"), cells)
    cells = pc.replace_substring_regex(cells, "(\\d)['’ \xa0\u202f](\\d{3})", r"\1\2")
    cells = _with_decimal_point(pc.utf8_ltrim(cells, "'"), decimal)
    numeric = pc.match_substring_regex(cells, f"^{_NUMBER}$")
    others = pc.sum(pc.invert(numeric)).as_py() or 0
    return _floats(pc.if_else(numeric, cells, pa.scalar(None, cells.type))), others
