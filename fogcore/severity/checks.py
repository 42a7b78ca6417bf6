"""What no walking person can give. A reader leaves such values out; from anywhere else they are refused."""

import math
from numbers import Real

from fogcore.errors import FogError
from fogcore.severity.features import HEIGHT_M, LEG_LENGTH_M, MEASURES, NFOGQ_MAX
from fogcore.severity.gait_table import STATE_PHRASES, GaitTable, GaitVisit

# A mean of values at a bound can pass it in the last digit.
_ROUNDING = 1e-9


def check_table(table: GaitTable) -> None:
    """Refuse a table that is empty, or has a value that is missing or cannot be in its unit."""
    if not isinstance(table, GaitTable):
        raise FogError(f"A {type(table).__name__} is not a gait table.", "Read it with read_gait first.")
    if not table.visits:
        raise FogError("The table holds no visit.", "Give at least one patient's measures.", table.file)
    for visit in table.visits:
        try:
            _check_visit(visit)
        except FogError as error:
            raise FogError(f"{visit.patient}: {error.cause}", error.remedy, table.file) from None


def check_state(state: str) -> None:
    """Refuse what is not a medication state."""
    if state not in STATE_PHRASES:
        raise FogError(f"'{state}' is not a medication state.", "Give 'off', 'on' or 'unstated'.")


def check_measure(key: str, value: object) -> None:
    """Refuse a ``value`` that the measure ``key`` cannot have."""
    measure = MEASURES[key]
    _check(measure.label, value, measure.low, measure.high, measure.unit)


def check_height(height_m: float | None) -> None:
    """Refuse a height that is given and impossible."""
    if height_m is not None:
        _check("Height", height_m, *HEIGHT_M, "m")


def _check_visit(visit: GaitVisit) -> None:
    check_state(visit.medication)
    for key, value in visit.measures.items():
        if key in MEASURES:
            check_measure(key, value)
    check_height(visit.height_m)
    if visit.leg_length_m is not None:
        _check("Leg length", visit.leg_length_m, *LEG_LENGTH_M, "m")
    if visit.nfogq is not None:
        _check("An NFOG-Q total", visit.nfogq, 0, NFOGQ_MAX, "points")


def _check(label: str, value: object, low: float, high: float, unit: str) -> None:
    if not isinstance(value, Real) or math.isnan(value):
        raise FogError(f"{label} is not a number ({value}).", "Leave out what was not measured.")
    if not low - _ROUNDING <= float(value) <= high + _ROUNDING:
        raise FogError(
            f"{label} of {float(value):g} {unit} is not possible.",
            f"Check its unit, and give a value from {low:g} to {high:g} {unit}.",
        )
