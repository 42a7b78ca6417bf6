"""A table with one row per measure, turned into one with a column per measure."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fogcore.core import limits
from fogcore.errors import FogError
from fogcore.severity.read.vocabulary import GAIT, read_header
from fogcore.tables import Table, normalise

MEASURE_COLUMNS = ("measure", "parameter", "variable", "metric")
_KEYS = ("patient", "medication", "visit", "task", "side")
_MAX_CELLS = 20_000_000


def _measure_column(table: Table) -> str:
    return table.find(*MEASURE_COLUMNS) or str(table.frame.columns[0])


def lists_measures(table: Table) -> bool:
    """Whether the table has one row per measure, as Mobility Lab writes it."""
    names = table.frame[_measure_column(table)]
    if pd.api.types.is_numeric_dtype(names):
        return False
    readings = (read_header(str(name)) for name in names.dropna().unique()[:500])
    return any(reading and reading.role in GAIT for reading in readings)


def subject_of(preamble: tuple[str, ...]) -> str:
    """The public id from the lines above a Mobility Lab table; its names are never read."""
    for line in preamble:
        label, _, value = line.replace(":", ",", 1).partition(",")
        if normalise(label) in ("subject_public_id", "subject_id"):
            return value.strip(' ,"')
    return ""


def turned(table: Table) -> Table:
    """One column per measure and statistic. Normative columns describe other people and are left out."""
    measure, name = _measure_column(table), table.source.name
    mean = table.find("mean", "value", "average", "result")
    sides = {side: column for side in ("left", "right") if (column := table.find(side, side[0]))}
    if mean is None and not sides:
        raise FogError(
            "The table has one row per measure, but no column named Mean, Value, Left or Right.",
            "Name the column that holds the patient's values Mean, or give one column per measure.",
            name,
        )
    unit = table.find("unit", "units")
    headers = table.frame[measure].fillna("").astype(str)
    if unit:
        headers += (" (" + table.frame[unit].astype("string") + ")").fillna("")
    readings = {header: read_header(header) for header in headers.unique()[: limits.MAX_COLUMNS]}
    labels = [c for c in table.frame.columns if (r := read_header(c)) and r.role in _KEYS]
    long = table.frame[labels].assign(_header=headers)
    parts = [long.assign(_value=table.numbers(mean))] if mean else []
    for side, column in () if mean else sides.items():
        parts.append(long.assign(_header=f"{side} " + headers, _value=table.numbers(column)))
        readings |= {f"{side} {header}": None for header in readings}
    if mean and (spread := table.find("stdev", "sd", "std", "std dev")):
        gait = headers.map(
            lambda h: bool((r := readings.get(h)) and r.role in GAIT and r.statistic == "mean")
        )
        parts.append(long.assign(_header=headers + " SD", _value=table.numbers(spread))[gait])
    stacked = pd.concat(parts)
    stacked = stacked[stacked["_header"].str.removesuffix(" SD").isin(readings) & (stacked["_header"] != "")]
    keys = [*labels, "_header"]
    stacked["_repeat"] = stacked.groupby(keys, dropna=False).cumcount()
    n_rows = len(stacked.drop_duplicates([*labels, "_repeat"]))
    if n_rows * stacked["_header"].nunique() > _MAX_CELLS:
        raise FogError("The table lists too many measures and rows.", "Export fewer of them.", name)
    wide = stacked.pivot(index=[*labels, "_repeat"], columns="_header", values="_value").astype(np.float64)
    wide = wide.drop(columns=labels, errors="ignore").reset_index().drop(columns="_repeat")
    note = "The table has one row per measure; its means and standard deviations were read."
    return replace(table, frame=wide.rename_axis(columns=None), units={}, notes=(*table.notes, note))
