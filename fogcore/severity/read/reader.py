"""Gait files of any layout, joined by patient into one table of visits."""

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import TypeAlias

import numpy as np
import pandas as pd

from fogcore.core.wording import listed
from fogcore.errors import FogError, NeedsInput
from fogcore.severity.checks import check_height
from fogcore.severity.features import MEASURES, named
from fogcore.severity.gait_table import OFF, ON, UNSTATED, Column, GaitTable, GaitVisit
from fogcore.severity.read.columns import understand
from fogcore.severity.read.derive import MIN_ROWS_FOR_VARIABILITY, Key, contradiction, derive
from fogcore.severity.read.layouts import Sheet, read_sheet
from fogcore.severity.read.rows import GaitRows, Remarks, standard_rows
from fogcore.severity.read.vocabulary import GAIT, PERSON, read_header
from fogcore.tables import normalise

MAX_VISITS = 5000

GaitInput: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Paths: TypeAlias = GaitInput | Iterable[GaitInput]


def _sheets(paths: Paths) -> list[Sheet]:
    """Of several inputs, a DataFrame is called by its place among them."""
    if isinstance(paths, str | os.PathLike | pd.DataFrame):
        return [read_sheet(paths)]
    given = list(paths) if isinstance(paths, Iterable) and not isinstance(paths, Mapping) else []
    if not given or not all(isinstance(each, str | os.PathLike | pd.DataFrame) for each in given):
        raise FogError("No gait table was given.", "Give a file's path, a DataFrame, or a list of those.")
    return [read_sheet(each, f"DataFrame {number}") for number, each in enumerate(given, 1)]


def survey(paths: Paths, columns: Mapping[str, str] | None = None) -> tuple[Column, ...]:
    """How the files' columns are understood, also where ``read_gait`` refuses their rows."""
    found = (column for sheet in _sheets(paths) for column in understand(sheet.table, columns or {}))
    return tuple({column.header: column for column in found}.values())


def read_gait(
    paths: Paths,
    *,
    columns: Mapping[str, str] | None = None,
    medication: str | None = None,
    height_m: float | None = None,
    task: str | None = None,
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
    """
    corrections = columns or {}
    _check_settings(corrections, medication, height_m)
    remarks = Remarks()
    sheets = _sheets(paths)
    if len({sheet.table.source.sha256 for sheet in sheets}) < len(sheets):
        sheets = list({sheet.table.source.sha256: sheet for sheet in reversed(sheets)}.values())[::-1]
        remarks.notes.append("Files with the same content were read once.")
    understood: dict[str, Column] = {}
    walks: list[GaitRows] = []
    facts: list[GaitRows] = []
    layouts = []
    for sheet in sheets:
        found = understand(sheet.table, corrections)
        understood |= {column.header: column for column in found}
        remarks.notes += sheet.table.notes
        problems = [c for c in found if c.problem]
        for column in problems:
            said = remarks.warnings if column.role in GAIT else remarks.notes
            said.append(f"'{column.header}' was not used: {column.problem}.")
        roles = {column.role for column in found if not column.problem}
        if not roles & set(GAIT) and not (len(sheets) > 1 and "patient" in roles and roles & set(PERSON)):
            raise _no_measures(found, sheet.table.source.name)
        (walks if roles & set(GAIT) else facts).append(standard_rows(sheet, found, task, remarks))
        layouts.append(sheet.layout.name if roles & set(GAIT) else "Participants table")
        if unused := [column.header for column in found if not column.role]:
            remarks.notes.append(f"Columns that are not used: {listed(unused)}.")
    if absent := [h for h in corrections if normalise(h) not in map(normalise, understood)]:
        raise FogError(
            f"No column is named '{absent[0]}'.", "Check the correction against the file's header."
        )
    sources = tuple(sheet.table.source for sheet in sheets)
    visits = tuple(_visits(walks, facts, medication, height_m, remarks)) if walks else ()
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
    return table


def _check_settings(corrections: Mapping[str, str], medication: str | None, height_m: float | None) -> None:
    for meaning in corrections.values():
        if normalise(meaning) != "ignore" and read_header(meaning) is None:
            raise FogError(
                f"The correction '{meaning}' is not understood.",
                "Write it like 'Stride length left (cm)', 'Patient id' or 'ignore'.",
            )
    if medication not in (None, ON, OFF):
        raise FogError(f"'{medication}' is not a medication state.", "Give 'on' or 'off'.")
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
    at_odds: dict[str, list[str]] = {}
    for (who, state, _), rows in sorted(of_visit.items(), key=lambda item: item[1][0]):
        given = {key: column[rows] for key, column in everything.values.items() if key[0] in GAIT}
        finite = {key: column[np.isfinite(column)] for key, column in given.items()}
        measures, followed = derive({key: column for key, column in finite.items() if len(column)})
        derived |= followed
        pooled |= len(rows) >= MIN_ROWS_FOR_VARIABILITY
        person = _person(everything.values, of_patient[who]) | _person(everything.values, rows)
        patient = str(labels["patient"].iloc[of_patient[who][0]])
        if names := contradiction(measures):
            at_odds.setdefault(names, []).append(patient)
        yield GaitVisit(
            patient,
            state,
            measures,
            person.get("height", height_m),
            person.get("leg_length"),
            person.get("nfogq"),
            person.get("disease_duration"),
        )
    remarks.warnings += [
        f"The {names} of {listed(dict.fromkeys(patients), 3)} contradict each other, so a unit may be wrong "
        "(inches, km/h and strides per minute must be stated). Check it before relying on the estimate."
        for names, patients in at_odds.items()
    ]
    if derived:
        remarks.notes.append(f"Computed from other measures: {named(k for k in MEASURES if k in derived)}.")
    if len(of_visit) < len(walked):
        remarks.notes.append("The rows of one patient, medication state and visit were averaged.")
    if pooled:
        remarks.notes.append(
            "Variability that no column states is that between a visit's rows, which is lower between "
            "passes than between cycles."
        )
