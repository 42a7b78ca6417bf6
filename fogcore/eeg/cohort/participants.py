"""A cohort's tables: finding them, their id columns, and joining a second one to the first."""

import json
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from fogcore.core.wording import listed
from fogcore.errors import FogError, NeedsInput
from fogcore.tables import Table, normalise, read_table, without_summaries
from fogcore.tables.workbook import Holds

ID_NAMES = ("participant_id", "participant", "subject_id", "subject", "patient_id", "patient", "id")

_TABLE_SUFFIXES = (".tsv", ".csv", ".xlsx", ".xls", ".txt", ".gz")
_ID_WORD = re.compile(r"(?:^|_)(?:id|code|subject|subj|participant|patient)(?:id)?(?:_|$)")
_MOST_TABLES = 40


def participants_path(folder: Path) -> Path:
    """The participants table of a cohort's folder."""
    files = {path.name.lower(): path for path in folder.iterdir()}
    for suffix in (*_TABLE_SUFFIXES, ".tsv.gz", ".csv.gz"):
        if path := files.get(f"participants{suffix}"):
            return path
    raise FogError(
        "The folder has no participants.tsv or participants.csv.",
        "Add one with a participant_id column that names each recording, and a column for the label.",
        folder.name,
    )


def read_participants(path: Path, sheet: str | None = None, wanted: Holds | None = None) -> Table:
    """A table of people without its summary rows, with the units that a BIDS sidecar gives its columns.

    Of a workbook, ``sheet`` is read, or else the one with ids whose columns ``wanted`` scores highest.
    """

    def holds(names: Sequence[str]) -> int:
        has_ids = any(_ID_WORD.search(normalise(name)) for name in names)
        return has_ids * (1 + (wanted(names) if wanted else 0))

    table = read_table(path, header=True, sheet=sheet, as_text=_names_people, holds=holds)
    table = without_summaries(table, _names_people)
    try:
        sidecar = json.loads(path.with_suffix(".json").read_text("utf-8-sig"))
        units = {name: str(entry["Units"]) for name, entry in sidecar.items() if "Units" in entry}
    except (OSError, ValueError, AttributeError, TypeError):
        units = {}
    return replace(table, units=units | table.units)


def _names_people(column: str) -> bool:
    return normalise(column) in ID_NAMES


def texts(values: pd.Series) -> list[str]:
    """Cells as text, with "" for a missing one, 7.0 as "7", and an accent in one spelling."""
    return [
        ""
        if pd.isna(cell)
        else f"{cell:.15g}"
        if isinstance(cell, float)
        else unicodedata.normalize("NFC", str(cell).strip())
        for cell in values
    ]


def id_column(table: Table) -> str:
    """The column that names the people."""
    if column := table.find(*ID_NAMES):
        return column
    raise FogError(
        f"No column names the people: it has {listed(table.frame.columns)}.",
        "Call that column participant_id.",
        table.source.name,
    )


def one_row_each(table: Table) -> Table:
    """The rows that have an id, refusing an id that comes twice."""
    ids = pd.Series(texts(table.frame[id_column(table)]))
    if len(twice := ids[ids.str.casefold().duplicated() & (ids != "")].unique()):
        raise FogError(
            f"Some people have more than one row: {listed(twice)}.",
            "Keep one row, and so one recording, per person.",
            table.source.name,
        )
    return replace(table, frame=table.frame[(ids != "").to_numpy()].reset_index(drop=True))


def column_named(table: Table, name: str) -> str | None:
    """The column called ``name``. Item numbers must match exactly, since 2.13 is not 21.3."""
    name = name.strip()
    if name in table.frame.columns:
        return name
    return table.find(name) if re.search(r"[^\W\d_]", name) else None


def require_column(table: Table, name: str, setting: str) -> str:
    """As ``column_named``, asking for another name when there is no such column."""
    if column := column_named(table, name):
        return column
    raise NeedsInput(
        f"There is no column “{name}”.",
        f"Choose one of: {listed(table.frame.columns, 30)}.",
        setting,
        list(table.frame.columns),
        table.source.name,
    )


def other_tables(folder: Path, wanted: Holds | None = None) -> Iterator[tuple[Path, Table]]:
    """The readable tables where BIDS keeps clinical data: ``phenotype`` and ``sourcedata``."""
    paths = (path for part in ("phenotype", "sourcedata") for path in sorted((folder / part).rglob("*")))
    for path in islice((path for path in paths if path.suffix.lower() in _TABLE_SUFFIXES[:4]), _MOST_TABLES):
        try:
            yield path, read_participants(path, wanted=wanted)
        except FogError:
            continue


def joined(table: Table, second: Table, columns: Sequence[str], join: str | None) -> Table:
    """``table`` with ``columns`` of ``second``, matched on ``join`` or on the ids that they share most."""
    if join:
        left, _, right = join.partition("=")
        pairs = [(require_column(table, left, "join"), require_column(second, right or left, "join"))]
    else:
        pairs = [(left, right) for left in _id_columns(table) for right in _id_columns(second)]
    shared = [len(set(_keys(table, left)) & set(_keys(second, right)) - {""}) for left, right in pairs]
    if not max(shared, default=0):
        raise NeedsInput(
            f"None of its ids is in {table.source.name}.",
            "Name the two id columns, as in --join subject_id=Subject.",
            "join",
            file=second.source.name,
        )
    left, right = pairs[int(np.argmax(shared))]
    rows = second.frame[list(columns)].assign(_key=_keys(second, right)).drop_duplicates()
    rows = rows[rows["_key"] != ""].set_index("_key")
    if rows.index.has_duplicates:
        raise FogError(
            f"Some people have rows that disagree: {listed(rows.index[rows.index.duplicated()].unique())}.",
            "Keep one row per person, that of the visit when the EEG was recorded.",
            second.source.name,
        )
    added = rows.reindex(_keys(table, left))
    note = f"Labels are from {second.source.name}, matched by {left} = {right} for {max(shared)} people."
    if strangers := sorted(set(rows.index) - set(_keys(table, left))):
        note += f" Its ids {listed([name.upper() for name in strangers])} match nobody."
    frame = table.frame.assign(**{column: added[column].to_numpy() for column in columns})
    return replace(table, frame=frame, notes=(*table.notes, *second.notes, note))


def _id_columns(table: Table) -> list[str]:
    names = list(table.frame.columns)
    return [name for name in names if _ID_WORD.search(normalise(name))] or names[:1]


def _keys(table: Table, column: str) -> list[str]:
    return [text.casefold() for text in texts(table.frame[column])]
