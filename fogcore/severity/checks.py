"""What no walking person can give. Every reader's result comes here.

A reader leaves an impossible value out; from anywhere else it is refused. Measures that are possible one by
one must also fit together, as those of one gait cycle do.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real

from fogcore.core.wording import listed
from fogcore.errors import FogError, NeedsInput
from fogcore.severity.features import HEIGHT_M, LEG_LENGTH_M, MEASURES, NFOGQ_MAX
from fogcore.severity.gait_table import STATE_PHRASES, GaitTable, GaitVisit

# A mean of values at a bound can pass it in the last digit.
_ROUNDING = 1e-9
SAME_HEIGHT_M = 0.05
"""How far two measurements of one person's height may differ."""
# The ratios past which an identity is in doubt, and broken. Means over uneven strides bend those of pace,
# and the nearest wrong unit, m/min for cm/s, gives 1.67. Phases are parts of the very same cycles.
_PACE, _PHASE = (1.2, 1.6), (1.1, 1.3)


def _misfits(measures: Mapping[str, float]) -> list[tuple[str, float, tuple[float, float]]]:
    """Each identity of the gait cycle: what it joins, the ratio of its two sides, and its limits."""
    speed, stride, step, cycle_s, cadence, stance_s, swing_s, stance, swing = (
        measures.get(key) or math.nan
        for key in (
            *("speed_m_s", "stride_length_m", "step_length_m", "stride_time_s", "cadence_steps_min"),
            *("stance_time_s", "swing_time_s", "stance_pct", "swing_pct"),
        )
    )
    ratios = (
        ("cadence and stride time", cadence * cycle_s / 120, _PACE),
        ("step length and stride length", 2 * step / stride, _PACE),
        ("walking speed, stride length and stride time", speed * cycle_s / stride, _PACE),
        ("stance time, swing time and stride time", (stance_s + swing_s) / cycle_s, _PACE),
        ("stance and swing phases", (stance + swing) / 100, _PHASE),
        # Only a runner's foot is longer in the air than on the ground.
        ("stance time and swing time", max(swing_s / stance_s, 1), _PHASE),
    )
    return [(names, max(ratio, 1 / ratio), limits) for names, ratio, limits in ratios if ratio > 0]


def misfit_doubts(measures: Mapping[str, float]) -> list[str]:
    """A warning for a visit whose measures fit together poorly."""
    return [
        f"The {names} disagree by {ratio - 1:.0%}. Check the units, and that no step was taken for a stride."
        for names, ratio, (usual, _) in _misfits(measures)
        if ratio > usual
    ][:1]


def screened(table: GaitTable) -> GaitTable:
    """A reader's ``table``, if its visits' measures fit together.

    Where a few visits of many do not, they lose their measures, with a warning. Where half or more do not,
    a column is wrong, and it is asked for.
    """
    broken: dict[str, list[str]] = {}
    visits = []
    for visit in table.visits:
        misfits = _misfits(visit.measures)
        if names := next((names for names, ratio, (_, most) in misfits if ratio > most), None):
            broken.setdefault(names, []).append(visit.patient)
        visits.append(replace(visit, measures={}) if names else visit)
    said = [
        f"The {names} of {listed(dict.fromkeys(who), 3)} contradict each other"
        for names, who in broken.items()
    ]
    if 0 < len(visits) <= 2 * sum(map(len, broken.values())):
        cause = f"{said[0]}, so a unit or a value is wrong."
        remedy = "State each column's unit, or have the one that is in doubt ignored (--column)."
        raise NeedsInput(cause, remedy, "columns", file=table.file)
    warnings = [f"{each}, so those visits were left out." for each in said]
    return replace(table, visits=tuple(visits), warnings=(*table.warnings, *warnings))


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
