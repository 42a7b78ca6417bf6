"""Age, education and disease duration from a participants table, in years."""

import re

import numpy as np

from fogcore.eeg.cohort.cohort import DESCRIPTORS, PLAUSIBLE_Y, CohortOptions
from fogcore.eeg.cohort.participants import require_column
from fogcore.errors import FogError
from fogcore.tables import Table, normalise

PER_YEAR = {"years": 1.0, "months": 12.0, "weeks": 52.18, "days": 365.25}

_STEMS = {
    "age": ("age", "age_at_visit", "age_at_eeg"),
    "education": ("education", "schooling", "edu", "educ", "school"),
    "duration": ("disease_duration", "pd_duration", "duration", "since_diagnosis", "disease"),
}
_UNIT_WORDS = {
    "years": "y|yrs?|years?",
    "months": "m|mos?|mths?|months?",
    "weeks": "wks?|weeks?",
    "days": "days?",
}
_SPELLINGS = ("{}", "{}_years", "{}_y", "{}_yrs", "years_{}", "years_of_{}", "{}_months", "months_{}")
# A cohort whose median lies above this many "years" was recorded in months.
_HIGHEST_MEDIAN_Y = {"age": 110.0, "education": 30.0, "duration": 22.0}


def descriptor_column(table: Table, descriptor: str) -> str | None:
    """The numeric column that a descriptor usually goes by, if the table has one."""
    names = (table.find(form.format(stem)) for stem in _STEMS[descriptor] for form in _SPELLINGS)
    return next((name for name in names if name and np.isfinite(table.numbers(name)).any()), None)


def stated_unit(table: Table, column: str) -> str | None:
    """The unit that a column's sidecar, units row or name gives."""
    for text in (table.units.get(column, ""), column):
        for unit, words in _UNIT_WORDS.items():
            if re.search(rf"(?:^|_)(?:{words})(?:_|$)", normalise(text)):
                return unit
    return None


def read_descriptors(table: Table, options: CohortOptions) -> tuple[dict[str, np.ndarray], list[str]]:
    """The descriptors that the table has, in years with NaN for a missing value, and notes."""
    found, notes = {}, []
    for descriptor, label in DESCRIPTORS.items():
        name = options.columns.get(descriptor)
        if name == "":
            continue
        column = require_column(table, name, descriptor) if name else descriptor_column(table, descriptor)
        values = np.array([]) if column is None else table.numbers(column)
        if column is None or not np.isfinite(values).any():
            notes.append(f"The cohort has no {label.lower()}, so it is left out.")
            continue
        unit = options.units.get(descriptor) or stated_unit(table, column)
        if unit is None and np.nanmedian(values) > _HIGHEST_MEDIAN_Y[descriptor]:
            unit = "months"
            notes.append(f"{column} has no unit and is too large for years, so it is taken to be in months.")
        unit = unit or "years"
        if unit not in PER_YEAR:
            raise FogError(f"“{unit}” is not a unit of {label.lower()}.", f"Use {', '.join(PER_YEAR)}.")
        years = values / PER_YEAR[unit]
        converted = "in years" if unit == "years" else f"converted from {unit} to years"
        notes.append(f"{label} is the column {column}, {converted}.")
        if words := int((table.frame[column].notna().to_numpy() & ~np.isfinite(values)).sum()):
            notes.append(f"{words} cells of {column} are not numbers, and count as missing.")
        low, high = PLAUSIBLE_Y[descriptor]
        if (impossible := (years < low) | (years > high)).any():
            notes.append(
                f"{impossible.sum()} values of {column} outside {low:g} to {high:g} years are missing."
            )
        if np.isfinite(years[~impossible]).any():
            found[descriptor] = np.where(impossible, np.nan, years)
    return found, notes
