"""How a text separates its cells and writes its numbers."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from fogcore.errors import FogError
from fogcore.tables.cells import Decimal, decimal_evidence, kind_of, split_quantity

SPACES = " "
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_DECLARED = re.compile(r'\A"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_BRACKETS = r"[(\[][^()\[\]]*[)\]]"
_SAMPLE_ROWS = 300
_JUDGED_ROWS = 20
_JUDGED_CELLS = 100


def declared_separator(text: str) -> tuple[str | None, str]:
    """The separator that a first line such as ``sep=;`` names, and the text after that line."""
    found = _DECLARED.match(text)
    if not found:
        return None, text
    return (found[1] if found[1] in _SEPARATORS else None), text[found.end() :]


def split_rows(text: str, separator: str) -> Iterator[tuple[list[str], int]]:
    """Each row's cells, with the number of the line that it ends on. May raise ``csv.Error``."""
    if separator == SPACES:
        text = "\n".join(line.strip() for line in text.replace("\t", SPACES).split("\n"))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    for row in reader:
        yield row, reader.line_num


def first_rows(text: str, separator: str) -> list[tuple[list[str], int]]:
    """The first few hundred rows that hold anything, with single spaces inside cells and none around."""
    filled = ((row, line) for row, line in split_rows(text, separator) if any(map(str.strip, row)))
    return [([" ".join(cell.split()) for cell in row], line) for row, line in islice(filled, _SAMPLE_ROWS)]


def rejoined_names(words: list[str], width: int) -> list[str] | None:
    """The ``width`` names in a header that was split at every space, if their units show where each ends.

    Either only the units were split off, as in ``Time [s] x``, or every name ends in one. A comment
    mark before the names is dropped.
    """
    if words[0] in ("#", "%", "//") and all(kind_of(word) == "text" for word in words[1:]):
        words = words[1:]
    line = " ".join(words)
    for pattern in (rf"[^\s(\[]+(?: ?{_BRACKETS})?", rf"[^\s(\[][^(\[#]*(?:{_BRACKETS}|#)"):
        if re.fullmatch(rf"(?>{pattern}(?: |$))+", line) and len(names := re.findall(pattern, line)) == width:
            return names
    return None


def packed_in_one_column(rows: list[list[str]]) -> bool:
    """Whether each row is one cell that holds a whole line, as a spreadsheet of another locale leaves it."""
    last = rows[-_JUDGED_ROWS:]
    if len(last) < 2 or any(any(row[1:]) for row in last):
        return False
    return any(len(counts := {row[0].count(mark) for row in last}) == 1 and min(counts) > 1 for mark in ",;")


def _fitness(text: str, separator: str) -> float:
    """The share of cells that come out as numbers or times; -1 if the rows do not split."""
    try:
        rows = [row for row, _ in first_rows(text, separator)]
    except csv.Error:
        return -1
    rows = rows[-max(1, min(_JUDGED_ROWS, (len(rows) + 1) // 2)) :]
    if sum(len(row) > 1 for row in rows) < 0.5 * max(1, len(rows)):
        return -1
    kinds = Counter(kind_of(cell) for row in rows for cell in row[:_JUDGED_CELLS])
    # Or "168 cm" would count for spaces, and not for the true separator.
    spaced = (cell for row in rows for cell in row[:_JUDGED_CELLS] if " " in cell and kind_of(cell) == "text")
    with_units = sum(split_quantity(cell)[0] is not None for cell in spaced)
    share = (kinds["value"] + with_units) / max(1, kinds["value"] + kinds["text"])
    if separator == SPACES:
        regular = Counter(map(len, rows)).most_common(1)[0][1] >= 0.8 * len(rows)
        return share if regular and share > 0.3 else -1
    return share


def find_separator(text: str) -> str:
    """The separator under which most cells are numbers; among equals, the one rarest in prose."""
    best, best_fitness = "\t", -1.0
    for separator in _SEPARATORS:
        fitness = _fitness(text, separator) if separator in text else -1
        # Prose and clocks hold spaces too, so spaces displace a working separator only among pure numbers.
        rivalled = separator == SPACES and best_fitness > 0 and (best == "\t" or fitness < 0.95)
        if fitness > best_fitness and not rivalled:
            best, best_fitness = separator, fitness
        if best_fitness == 1:
            break
    return best


def _groups_with_points(column: tuple[str, ...]) -> bool:
    """Whether numbers like 981 stand among numbers like 1.019, as when points group thousands."""
    return all(any(re.fullmatch(form, cell) for cell in column) for form in (r"-?\d{3}", r"-?\d+\.\d{3}"))


def _ambiguous(mark: str, example: str, name: str) -> FogError:
    return FogError(
        f"The {mark} in numbers such as {example} could mark decimals or thousands.",
        "Save the table as an Excel workbook, or without thousands separators and with decimal points.",
        name,
    )


def find_decimal(rows: list[list[str]], separator: str, name: str) -> tuple[Decimal, list[str]]:
    """The decimal mark of the data rows, with notes. Refuses a table where ``1,234`` could be either."""
    certain, doubtful = decimal_evidence(dict.fromkeys(cell for row in rows for cell in row))
    if len(certain) == 2:
        return "either", ["Both commas and points were read as decimal marks."]
    if certain == {"."}:
        grouped = doubtful and "," in doubtful
        return ".", [f"Commas in numbers such as {doubtful} were read as grouping thousands."] * bool(grouped)
    if certain or (doubtful and "," in doubtful and separator == ";"):
        return ",", ["Commas in numbers were read as decimal marks."]
    if doubtful and "," in doubtful:
        raise _ambiguous("comma", doubtful, name)
    if doubtful and any(map(_groups_with_points, zip(*rows, strict=True))):
        raise _ambiguous("point", doubtful, name)
    if doubtful and separator == ";":
        return ".", [f"Points in numbers such as {doubtful} were read as decimal marks."]
    return ".", []
