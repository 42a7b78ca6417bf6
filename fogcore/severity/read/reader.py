"""Gait files of any layout, joined by patient into one table of visits."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from fogcore.core.wording import listed
from fogcore.errors import FogError, NeedsInput
from fogcore.severity.checks import check_height, screened
from fogcore.severity.features import MEASURES, named
from fogcore.severity.gait_table import OFF, ON, UNSTATED, Column, GaitTable, GaitVisit
from fogcore.severity.read.cell_units import with_cell_units
from fogcore.severity.read.columns import understand
from fogcore.severity.read.derive import MIN_ROWS_FOR_VARIABILITY, Key, derive
from fogcore.severity.read.layouts import Sheet, read_sheets
from fogcore.severity.read.people import PEOPLE, FileOrigin, apart_by_file, origins, told_apart
from fogcore.severity.read.rows import GaitRows, Remarks, standard_rows
from fogcore.severity.read.vocabulary import GAIT, PERSON, read_header
from fogcore.tables import normalise

MAX_VISITS = 5000

GaitInput: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Paths: TypeAlias = GaitInput | Iterable[GaitInput]


def _sheets(paths: Paths, sheet: str | None, names: Sequence[str] = ()) -> list[Sheet]:
    """Of several inputs, a DataFrame is called by its place among them."""
    alone = isinstance(paths, str | os.PathLike | pd.DataFrame)
    several = isinstance(paths, Iterable) and not isinstance(paths, Mapping)
    given: list[Any] = [paths] if alone else list(paths) if several else []  # type: ignore[arg-type]
    if not given or not all(isinstance(each, str | os.PathLike | pd.DataFrame) for each in given):
        raise FogError("No gait table was given.", "Give a file's path, a DataFrame, or a list of those.")
    if names and len(names) != len(given):
        raise FogError("There are not as many names as inputs.", "Give one name for each.")
    return [
        replace(found, path=f"/{names[index]}") if names else found
        for index, each in enumerate(given)
        for found in read_sheets(each, "" if alone else f"DataFrame {index + 1}", sheet)
    ]


def _understood(sheet: Sheet, corrections: Mapping[str, str]) -> tuple[Sheet, list[Column]]:
    table, cell_units = with_cell_units(sheet.table, corrections)
    return replace(sheet, table=table), understand(table, corrections, cell_units)


def survey(
    paths: Paths, columns: Mapping[str, str] | None = None, sheet: str | None = None
) -> tuple[Column, ...]:
    """How the files' columns are understood, also where ``read_gait`` refuses their rows."""
    found = (column for each in _sheets(paths, sheet) for column in _understood(each, columns or {})[1])
    return tuple({column.header: column for column in found}.values())


def read_gait(
    paths: Paths,
    *,
    columns: Mapping[str, str] | None = None,
    medication: str | None = None,
    height_m: float | None = None,
    task: str | None = None,
    sheet: str | None = None,
    people: str | None = None,
    names: Sequence[str] = (),
) -> GaitTable:
    """Read gait tables and C3D walks. Rows of one patient, medication state and visit are pooled.

    A table with ids but no gait measures, such as a participants table, adds heights and scores by id.

    Args:
        paths: A file or a DataFrame, or a list of either or both. A DataFrame is read as its CSV would be,
            a named index as a column. Without a column of ids it is one patient, named by its digest.
        columns: Corrections: a header, and the header that it should have had, such as
            ``{"SL": "Stride length (cm)", "Speed": "ignore"}``.
        medication: ``"on"`` or ``"off"``, for visits whose state the files do not give.
        height_m: The height of a single patient, if the files do not give it.
        task: The walking task to use, where a column names several.
        sheet: Which sheet of a workbook; by default the one with the most gait measures.
        people: ``"same"`` or ``"different"``, where names and contents leave open whether files or rows are
            one patient's. Files that are named with different codes, such as P01 and P02, stay apart.
        names: For each input, the name and folders to go by, such as ``"P01/off.csv"``; by default its path.
    """
    corrections = columns or {}
    _check_settings(corrections, medication, height_m, people)
    remarks = Remarks()
    sheets = _sheets(paths, sheet, names)
    once: dict[tuple[str, str], tuple[Sheet, FileOrigin]] = {}
    for each, origin in zip(sheets, origins(sheets), strict=True):
        once.setdefault((each.table.source.sha256, each.table.sheet), (each, origin))
    if len(once) < len(sheets):
        remarks.notes.append("Files with the same content were read once.")
    understood: dict[str, Column] = {}
    walks: list[tuple[GaitRows, FileOrigin]] = []
    facts: list[GaitRows] = []
    layouts = []
    for given, origin in once.values():
        each, found = _understood(given, corrections)
        understood |= {column.header: column for column in found}
        remarks.notes += each.table.notes
        problems = [c for c in found if c.problem]
        for column in problems:
            said = remarks.warnings if column.role in GAIT else remarks.notes
            said.append(f"'{column.header}' was not used: {column.problem}.")
        roles = {column.role for column in found if not column.problem}
        if not roles & set(GAIT) and not (len(once) > 1 and "patient" in roles and roles & set(PERSON)):
            raise _no_measures(found, each.table.source.name)
        rows = standard_rows(each, origin, found, task, people, remarks)
        if roles & set(GAIT):
            walks.append((rows, origin))
        else:
            facts.append(rows)
        layouts.append(each.layout.name if roles & set(GAIT) else "Participants table")
        if unused := [column.header for column in found if not column.role]:
            remarks.notes.append(f"Columns that are not used: {listed(unused)}.")
    if absent := [h for h in corrections if normalise(h) not in map(normalise, understood)]:
        raise FogError(
            f"No column is named '{absent[0]}'.", "Check the correction against the file's header."
        )
    sources = tuple(dict.fromkeys(each.table.source for each, _ in once.values()))
    visits = (
        tuple(_visits(_owned(walks, people, remarks), facts, medication, height_m, remarks)) if walks else ()
    )
    table = GaitTable(
        visits,
        tuple(dict.fromkeys(layouts)),
        tuple(understood.values()),
        sources,
        tuple(dict.fromkeys(remarks.notes)),
        tuple(dict.fromkeys(remarks.warnings)),
    )
    if not any(visit.measures for visit in visits):
        raise FogError(
            " ".join(["No row holds a usable gait measure.", *table.warnings[:3]]),
            "Give a table with each patient's walking speed and stride length.",
            table.file,
        )
    return screened(table)


def _check_settings(
    corrections: Mapping[str, str], medication: str | None, height_m: float | None, people: str | None
) -> None:
    for meaning in corrections.values():
        if normalise(meaning) != "ignore" and read_header(meaning) is None:
            raise FogError(
                f"The correction '{meaning}' is not understood.",
                "Write it like 'Stride length left (cm)', 'Patient id' or 'ignore'.",
            )
    if medication not in (None, ON, OFF):
        raise FogError(f"'{medication}' is not a medication state.", "Give 'on' or 'off'.")
    if people is not None and people not in PEOPLE:
        raise FogError(f"'{people}' does not say whose the files are.", "Give 'same' or 'different'.")
    check_height(height_m)


def _no_measures(columns: list[Column], name: str) -> NeedsInput:
    problems = [f"'{column.header}': {column.problem}." for column in columns if column.problem]
    headers = listed([column.header[:30] for column in columns])
    return NeedsInput(
        " ".join(
            [f"No column gives a gait measure such as walking speed or stride length ({headers}).", *problems]
        ),
        "Choose a gait-lab export, fill in the template, or say what the columns hold (--column).",
        setting="columns",
        file=name,
    )


def _owned(walks: list[tuple[GaitRows, FileOrigin]], people: str | None, remarks: Remarks) -> list[GaitRows]:
    """The rows, with each person under an id of their own."""
    unnamed = [(rows, origin) for rows, origin in walks if rows.unnamed]
    told = told_apart([origin for _, origin in unnamed], [rows.height_m for rows, _ in unnamed], people)
    files: dict[str, list[str]] = {}
    for origin in told:
        files.setdefault(origin.patient.casefold(), []).append(origin.name)
    if pooled := [" + ".join(own) for own in files.values() if len(own) > 1]:
        remarks.notes.append(f"Files that were taken as one patient's: {listed(pooled, 3)}.")
    whose = iter(told)
    ids = [rows.labels["patient"] for rows, _ in walks]
    ids = [own.iloc[:0] if rows.unnamed else own for own, (rows, _) in zip(ids, walks, strict=True)]
    return [
        replace(rows, labels=rows.labels.assign(patient=next(whose).patient if rows.unnamed else own))
        for (rows, _), own in zip(walks, apart_by_file(ids, [o for _, o in walks], people), strict=True)
    ]


def _joined(parts: list[GaitRows]) -> GaitRows:
    keys = dict.fromkeys(key for part in parts for key in part.values)
    values = {
        key: np.concatenate([part.values.get(key, np.full(len(part.labels), np.nan)) for part in parts])
        for key in keys
    }
    return GaitRows(pd.concat([part.labels for part in parts], ignore_index=True), values)


def _person(values: Mapping[Key, np.ndarray], rows: np.ndarray) -> dict[str, float]:
    """Height, leg length, disease duration and score, averaged over ``rows`` and over sides."""
    found: dict[str, list[float]] = {}
    for (role, _, _), column in values.items():
        if role in PERSON:
            found.setdefault(role, []).extend(column[rows][np.isfinite(column[rows])])
    return {role: float(np.mean(numbers)) for role, numbers in found.items() if numbers}


def _visits(
    walks: list[GaitRows],
    facts: list[GaitRows],
    medication: str | None,
    height_m: float | None,
    remarks: Remarks,
) -> Iterator[GaitVisit]:
    everything = _joined(walks + facts)
    labels = everything.labels.assign(who=everything.labels["patient"].str.casefold())
    walked = labels.iloc[: sum(len(part.labels) for part in walks)]
    if medication:
        walked = walked.assign(medication=walked["medication"].replace(UNSTATED, medication))
    if height_m is not None and walked["who"].nunique() > 1:
        raise FogError("One height was given for several patients.", "Put the heights in a column instead.")
    of_patient = labels.groupby("who").indices
    of_visit = walked.groupby(["who", "medication", "visit"]).indices
    if len(of_visit) > MAX_VISITS:
        raise FogError(
            f"There are more than the limit of {MAX_VISITS:,} visits.", "Split the table by patient."
        )
    derived: set[str] = set()
    pooled = False
    for (who, state, _), rows in sorted(of_visit.items(), key=lambda item: item[1][0]):
        given = {key: column[rows] for key, column in everything.values.items() if key[0] in GAIT}
        finite = {key: column[np.isfinite(column)] for key, column in given.items()}
        measures, followed = derive({key: column for key, column in finite.items() if len(column)})
        derived |= followed
        pooled |= len(rows) >= MIN_ROWS_FOR_VARIABILITY
        person = _person(everything.values, of_patient[who]) | _person(everything.values, rows)
        patient = str(labels["patient"].iloc[of_patient[who][0]])
        yield GaitVisit(
            patient,
            state,
            measures,
            person.get("height", height_m),
            person.get("leg_length"),
            person.get("nfogq"),
            person.get("disease_duration"),
        )
    if derived:
        remarks.notes.append(f"Computed from other measures: {named(k for k in MEASURES if k in derived)}.")
    if len(of_visit) < len(walked):
        remarks.notes.append("The rows of one patient, medication state and visit were averaged.")
    if pooled:
        remarks.notes.append(
            "Variability that no column states is that between a visit's rows, which is lower between "
            "passes than between cycles."
        )
