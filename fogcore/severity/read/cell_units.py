"""Units that were typed into the cells, as in "168 cm"."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fogcore.core.wording import listed
from fogcore.severity.read.columns import meanings, twins
from fogcore.severity.read.vocabulary import ROLES, SHARE, ColumnMeaning, read_unit
from fogcore.tables import Table


def _converted(table: Table, header: str, meaning: ColumnMeaning) -> tuple[np.ndarray, str] | None:
    """A column in the commonest of its cells' units. A bare number is in the header's, if it has one."""
    numbers, words = table.quantities(header)
    typed = words.map({word: read_unit(word) for word in words.unique()})
    relative = [SHARE] * (meaning.statistic in ("cv", "asymmetry"))
    families = [*(ROLES[role].units or {} for role in twins(meaning.role)), *relative]
    fitting = [unit for unit in typed.value_counts().index if any(unit in family for family in families)]
    if not fitting:
        return None
    family = next(family for family in families if fitting[0] in family)
    bare = next((unit for unit in meaning.units if unit in family), fitting[0])
    factors = typed.where(words != "", bare).map(family).to_numpy(float)
    return numbers * (factors / family[fitting[0]]), fitting[0]


def with_cell_units(table: Table, corrections: Mapping[str, str]) -> tuple[Table, dict[str, str]]:
    """The table with such columns as numbers, and the unit of each. It outranks the header's."""
    frame, units = table.frame.copy(deep=False), {}
    for header, meaning in meanings(table, corrections).items():
        if not ROLES[meaning.role].units or pd.api.types.is_numeric_dtype(frame[header]):
            continue
        if found := _converted(table, header, meaning):
            numbers, units[header] = found
        else:
            numbers, words = table.quantities(header)
            numbers = np.where(words == "", numbers, np.nan)
            if np.isfinite(numbers).sum() == np.isfinite(table.numbers(header)).sum():
                continue
            units[header] = ""
        # What still is no number must be reported as left out.
        frame[header] = np.where(frame[header].notna() & np.isnan(numbers), -np.inf, numbers)
    note = f"Numbers were read from cells that also hold a unit or a deviation: {listed(units)}."
    return replace(table, frame=frame, notes=(*table.notes, *[note] * bool(units))), units
