"""Any gait file as a sheet: one row per cycle, pass or visit, and one column per measure."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from fogcore.core import files, limits
from fogcore.errors import FogError
from fogcore.severity.gait_table import UNSTATED
from fogcore.severity.read import c3d
from fogcore.severity.read.vocabulary import GAIT, read_header
from fogcore.tables import Table, normalise, read_table

MAX_FILE_BYTES = 256 * limits.MB
MAX_ROWS = 200_000

_KEYS = ("patient", "medication", "visit", "task", "side")
_STATE_IN_NAME = re.compile(r"(?:^|[\W_])(on|off)(?:[\W_]|$)", re.IGNORECASE)
_WALK_IN_NAME = re.compile(r"(?:^|[\W_])(?:walk|walking|trial|pass|dynamic|gait)(?![a-z]).*", re.IGNORECASE)
_SIGNATURES = {
    "rto_phase_mean": "Shida visit means",
    "double_limb_support_time_ave": "Shida passes",
    "pt_record": "GAITRite",
    "hh_base_support": "GAITRite",
    "mean_asi": "PKMAS",
    "cm_mean": "PKMAS",
    "gait_lower_limb": "Mobility Lab",
}


@dataclass(frozen=True)
class Sheet:
    """A file's table, with the patient and medication state to assume where no column gives them."""

    table: Table
    layout: str
    patient: str
    medication: str


def split_state(name: str) -> tuple[str, str]:
    """A file name or id such as ``SUB01_off_walk_3`` as the patient and the medication state."""
    found = _STATE_IN_NAME.search(name)
    if found is None:
        return name, UNSTATED
    return name[: found.start()] or name[found.end() :], found[1].lower()


def read_sheet(path: Path) -> Sheet:
    """Read a table or a C3D walk, told apart by content."""
    start = files.first_bytes(path)
    limits.check_size(path.stat().st_size, MAX_FILE_BYTES, path.name)
    patient, medication = split_state(re.sub(r"(\.[A-Za-z]\w{1,3})+$", "", path.name))
    patient = _WALK_IN_NAME.sub("", patient).strip(" _-") or "Patient"
    if c3d.is_c3d(start):
        return Sheet(c3d.read_cycles(path), "C3D walk", patient, medication)
    table = read_table(path, header=True, as_text=_is_id)
    if len(table.frame) > MAX_ROWS:
        raise FogError(
            f"The table has more than the limit of {MAX_ROWS:,} rows.",
            "Give gait measures per cycle, pass or patient, not a sensor's samples.",
            path.name,
        )
    if _lists_measures(table):
        patient = _subject(table.preamble) or patient
        table = _turned(table)
    names = " ".join(map(normalise, table.frame.columns))
    layout = next((layout for mark, layout in _SIGNATURES.items() if mark in names), "Plain table")
    return Sheet(replace(table, preamble=()), layout, patient, medication)


def _is_id(header: str) -> bool:
    reading = read_header(header)
    return reading is not None and reading.role == "patient"


def _measure_column(table: Table) -> str:
    return table.find("measure", "parameter", "variable", "metric") or str(table.frame.columns[0])


def _lists_measures(table: Table) -> bool:
    """Whether the table has one row per measure, as Mobility Lab writes it."""
    names = table.frame[_measure_column(table)]
    if pd.api.types.is_numeric_dtype(names):
        return False
    readings = (read_header(str(name)) for name in names.dropna().unique()[:500])
    return any(reading and reading.role in GAIT for reading in readings)


def _subject(preamble: tuple[str, ...]) -> str:
    """The public id from the lines above a Mobility Lab table; its names are never read."""
    for line in preamble:
        label, _, value = line.replace(":", ",", 1).partition(",")
        if normalise(label) in ("subject_public_id", "subject_id"):
            return value.strip(' ,"')
    return ""


def _turned(table: Table) -> Table:
    """One column per measure and statistic. Normative columns describe other people and are left out."""
    measure, name = _measure_column(table), table.source.name
    mean = table.find("mean", "value", "average", "result")
    if mean is None:
        raise FogError(
            "The table has one row per measure, but no column named Mean or Value.",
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
    parts = [long.assign(_value=table.numbers(mean))]
    if spread := table.find("stdev", "sd", "std", "std dev"):
        gait = headers.map(
            lambda h: bool((r := readings.get(h)) and r.role in GAIT and r.statistic == "mean")
        )
        parts.append(long.assign(_header=headers + " SD", _value=table.numbers(spread))[gait])
    stacked = pd.concat(parts)
    stacked = stacked[stacked["_header"].str.removesuffix(" SD").isin(readings) & (stacked["_header"] != "")]
    keys = [*labels, "_header"]
    stacked["_repeat"] = stacked.groupby(keys, dropna=False).cumcount()
    n_rows = len(stacked.drop_duplicates([*labels, "_repeat"]))
    if n_rows * stacked["_header"].nunique() > 100 * MAX_ROWS:
        raise FogError("The table lists too many measures and rows.", "Export fewer of them.", name)
    wide = stacked.pivot(index=[*labels, "_repeat"], columns="_header", values="_value").astype(np.float64)
    wide = wide.drop(columns=labels, errors="ignore").reset_index().drop(columns="_repeat")
    note = "The table has one row per measure; its means and standard deviations were read."
    return replace(table, frame=wide.rename_axis(columns=None), units={}, notes=(*table.notes, note))
