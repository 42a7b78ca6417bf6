"""Deciding what each column of a sheet holds and in which unit, from its name and its values."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fogcore.severity.gait_table import OFF, ON, Column
from fogcore.severity.read.settle import EITHER, settled
from fogcore.severity.read.vocabulary import AGE, LABELS, ROLES, SHARE, TIME, ColumnMeaning, read_header
from fogcore.tables import Table, normalise

# Imperial and per-minute lengths, and strides per minute, overlap other units: they must be stated.
_INFERRED = ("m", "cm", "mm", "s", "ms", "m/s", "cm/s", "mm/s", "steps/min", "steps/s", *SHARE, "years", "")
_STATE = re.compile(
    r"(?:(?:meds?|medication|drug|levodopa)_?)?(on|off)(?:_?(?:state|meds?|medication|drug))?"
)
_LARGEST_FRACTION = 0.5


def medication_state(cell: str) -> str | None:
    """``"on"`` or ``"off"`` if the cell says so."""
    found = _STATE.fullmatch(normalise(cell))
    return {"on": ON, "off": OFF}[found[1]] if found else None


def describe(column: Column) -> str:
    """A header that reads as ``column``, which is the form that a correction takes."""
    if column.role not in ROLES:
        return "ignore"
    if column.role in LABELS:
        return ROLES[column.role].label
    unit = f"({column.unit})" if column.unit else ""
    statistic = "" if column.statistic == "mean" else column.statistic
    return " ".join(filter(None, (ROLES[column.role].label, column.side, statistic, unit)))


def factor(column: Column) -> float:
    """What converts the column to its role's first unit, or to % if it is relative."""
    return ((ROLES[column.role].units or {}) | SHARE)[column.unit]


def meanings(table: Table, corrections: Mapping[str, str]) -> dict[str, ColumnMeaning]:
    """What the headers say. ``corrections`` maps a header to the header that it should have had."""
    corrected = {normalise(header): meaning for header, meaning in corrections.items()}
    readings: dict[str, ColumnMeaning] = {}
    for header in table.frame.columns:
        if (meaning := corrected.get(normalise(header))) is not None:
            reading = read_header(meaning)
            reading = reading and replace(reading, rank=-1)
        else:
            unit = table.units.get(header, "")
            reading = read_header(header if unit in header else f"{header} ({unit})")
            if reading is None and (bare := read_header(header)) and bare.role in (*LABELS, "nfogq"):
                reading = bare
        if reading:
            readings[header] = reading
    return readings


def understand(table: Table, corrections: Mapping[str, str], cell_units: Mapping[str, str]) -> list[Column]:
    """Every column of the table, by its header as corrected, and by any unit typed in its cells."""
    readings = meanings(table, corrections)
    readings |= {
        header: replace(readings[header], units=(unit,)) for header, unit in cell_units.items() if unit
    }
    medians = {h: _median(table, h) for h, reading in readings.items() if reading.role not in LABELS}
    columns = {}
    for header, reading in readings.items():
        if reading.role in LABELS:
            columns[header] = _label(header, reading, table)
        elif reading.statistic == "mean":
            columns[header] = _level(header, reading, medians[header])
    columns = settled(columns, {header: median for header, median in medians.items() if median})
    levels = {header: column for header, column in columns.items() if not column.problem}
    for header, reading in readings.items():
        if header not in columns:
            kin = sorted(
                (other for other in levels if _family(levels[other].role) == _family(reading.role)),
                key=lambda other: (readings[other].name != reading.name, levels[other].role != reading.role),
            )
            columns[header] = _spread(header, reading, medians[header], levels[kin[0]] if kin else None)

    taken: dict[tuple[str, str, str], str] = {}
    for header in sorted(columns, key=lambda header: (readings[header].rank, normalise(header))):
        column = columns[header]
        if column.problem or column.role == "name" or table.frame[header].isna().all():
            continue
        first = taken.setdefault((column.role, column.side, column.statistic), header)
        if first != header:
            columns[header] = Column(header)
    return [columns.get(header, Column(header)) for header in table.frame.columns]


def _family(role: str) -> str:
    """Roles whose columns share a unit in any one export."""
    return (
        "length"
        if role in ("stride_length", "step_length")
        else role.removesuffix("_share").removesuffix("_time")
    )


def _median(table: Table, header: str) -> float | None:
    """The typical size of a column's numbers. Zeros are left out: exports write them for "not measured"."""
    values = np.abs(table.numbers(header))
    values = values[np.isfinite(values) & (values > 0)]
    return float(np.median(values)) if len(values) else None


def _label(header: str, reading: ColumnMeaning, table: Table) -> Column:
    if reading.role in ("visit", "task"):
        cells = table.frame[header].dropna().unique()
        if len(cells) and all(medication_state(str(cell)) for cell in cells):
            return Column(header, "medication")
    return Column(header, reading.role)


def _fits(role: str, unit: str, median: float, stated: bool) -> bool:
    units = ROLES[role].units or {}
    low, high = ROLES[role].possible if stated else ROLES[role].usual
    return unit in units and low <= median * units[unit] <= high


def twins(role: str) -> list[str]:
    """A phase of the cycle may come as a time or as a share, whatever its name suggests."""
    stem = role.rpartition("_")[0]
    other = f"{stem}_share" if role.endswith("_time") else f"{stem}_time"
    return [role, other] if f"{stem}_share" in ROLES else [role]


def _level(header: str, reading: ColumnMeaning, median: float | None) -> Column:
    """A column of values or means."""
    roles, stated = twins(reading.role), reading.units[-1] if reading.units else ""
    role = next((role for role in roles if stated in (ROLES[role].units or {})), reading.role)
    column = Column(header, role, reading.side, "mean", stated)
    units = ROLES[role].units or {}
    if stated and stated not in units:
        return replace(column, problem=f"{stated} is not a unit of {ROLES[role].label.lower()}")
    if median is None or role == "nfogq":
        return replace(column, unit=stated or next(iter(units)))
    if stated:
        if stated == "%" and _fits(role, "fraction", median, stated=False) and median < 1:
            return replace(column, unit="fraction", assumed=True)
        if _fits(role, stated, median, stated=True):
            return column
        return replace(column, problem=f"values around {median:.3g} cannot be in {stated}")
    if units is AGE:
        return replace(
            column, unit="years" if _fits(role, "years", median, False) else "months", assumed=True
        )

    fitting = [
        (role, unit) for role in roles for unit in _INFERRED if _fits(role, unit, median, stated=False)
    ]
    fitted_units = {unit for _, unit in fitting}
    if {"%", "ms"} <= fitted_units:
        fitting = [(role, unit) for role, unit in fitting if unit == "%"]
    says_which = reading.name.endswith(("time", "duration", "phase"))
    if {"s", "fraction"} <= fitted_units and not says_which:
        return replace(column, problem=f"values around {median:.2g} {EITHER}")
    if not fitting:
        return replace(column, problem=f"no usual unit fits values around {median:.3g}")
    return replace(column, role=fitting[0][0], unit=fitting[0][1], assumed=True)


def _spread(header: str, reading: ColumnMeaning, median: float | None, level: Column | None) -> Column:
    """A standard deviation, coefficient of variation or asymmetry. ``level`` holds the matching mean."""
    roles = twins(reading.role)
    stated = [(role, unit) for role in roles for unit in reading.units if unit in (ROLES[role].units or {})]
    role, own = stated[0] if stated else (level.role if level and level.role in roles else reading.role, "")
    column = Column(header, role, reading.side, reading.statistic)
    small = median is None or median < _LARGEST_FRACTION
    words = normalise(header).split("_")
    if reading.statistic in ("cv", "asymmetry"):
        if shares := [unit for unit in reading.units if unit in SHARE]:
            return replace(column, unit=shares[0])
        if "asi" in words:
            return replace(column, unit="%")
    if own and not (reading.statistic == "cv" and "variability" not in words):
        # A variability in the quantity's own unit is a standard deviation.
        return replace(column, unit=own, statistic=reading.statistic.replace("cv", "sd"))
    if reading.statistic == "cv":
        return replace(column, unit="fraction" if small else "%", assumed=True)
    if level is None:
        return replace(column, problem="it states no unit, and there is no column of means to take one from")
    if reading.statistic == "asymmetry" and not small and (level.unit == "m" or level.unit in TIME):
        return replace(column, unit="%", assumed=True)
    return replace(column, unit=level.unit, assumed=True)
