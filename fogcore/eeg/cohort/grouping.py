"""Which rows of a participants table belong together: by centre, and by person."""

import re
import unicodedata

from fogcore.eeg.cohort.participants import id_column, require_column, texts
from fogcore.tables import Table

_CENTRE_NAMES = ("centre", "center", "site", "hospital", "clinic")
_OCCASION = re.compile(r"(?<=\d)(?:[\s._-]*(?:(?:ses(?:sion)?|run|visit)[\s_-]?[a-z0-9]+|on|off|pre|post))+$")


def likely_centre(table: Table) -> str | None:
    """The column that seems to name several centres."""
    column = table.find(*_CENTRE_NAMES)
    return column if column and table.frame[column].nunique() > 1 else None


def read_centres(table: Table, name: str | None) -> tuple[tuple[str, ...], list[str]]:
    """Each row's centre in its first spelling, "" where it is missing, and notes."""
    if not name:
        unused = likely_centre(table)
        note = f"The column {unused} is not used. To hold out whole centres, name it as the centre column."
        return (), [note] * bool(unused)
    column = require_column(table, name, "centre_column")
    cells = texts(table.frame[column])
    spelling = {_words(cell): cell for cell in reversed(cells)} | {"": ""}
    return tuple(spelling[_words(cell)] for cell in cells), [f"Centres are from the column {column}."]


def read_persons(table: Table, name: str | None) -> tuple[str, ...]:
    """Whose each row is, or nothing if no person has two.

    Without a column ``name``, ids that differ only in an ending such as "_ses-2" or "_off" are one person's.
    """
    ids = [person.casefold() for person in texts(table.frame[id_column(table)])]
    persons = [_OCCASION.sub("", person) for person in ids]
    if name:
        cells = texts(table.frame[require_column(table, name, "person_column")])
        persons = [_words(cell) or f"row {person}" for cell, person in zip(cells, ids, strict=True)]
    return tuple(persons) if len(set(persons)) < len(persons) else ()


def _words(cell: str) -> str:
    """A name without its case and punctuation, which would split one centre or person in two."""
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", cell).casefold()))
