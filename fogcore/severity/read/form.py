"""Measures typed by hand, and the plain table that a lab can fill in."""

import contextlib
from collections.abc import Mapping

import numpy as np

from fogcore.errors import FogError
from fogcore.severity.checks import check_height, check_measure, check_state
from fogcore.severity.features import MEASURES
from fogcore.severity.gait_table import UNSTATED, GaitTable, GaitVisit
from fogcore.severity.read.derive import LEVELS, derive

TEMPLATE_HEADERS = (
    "Patient id",
    "Medication",
    "Height (cm)",
    "Walking speed (m/s)",
    "Stride length (m)",
    "Cadence (steps/min)",
    "Step length left (m)",
    "Step length right (m)",
    "Stance phase left (%)",
    "Stance phase right (%)",
    "Double support phase (%)",
    "Step width (m)",
    "Stride time CV (%)",
    "Stride length CV (%)",
    "NFOG-Q",
)


def template_csv() -> bytes:
    """An empty table to fill in, with one row per visit, pass or cycle."""
    return (",".join(TEMPLATE_HEADERS) + "\n").encode("utf-8-sig")


def from_measures(
    by_state: Mapping[str, Mapping[str, float | None]],
    *,
    patient: str = "Patient",
    height_m: float | None = None,
) -> GaitTable:
    """One patient from typed measures. Those that follow from them are added.

    Args:
        by_state: The measures of each medication state, "off", "on" or "unstated":
            ``{"off": {"speed_m_s": 0.8, "stride_length_m": 1.0}}``. A key ends in its unit. None is a
            measure that was not taken; NaN, or a value that is impossible in that unit, is refused.
        patient: The id that results carry.
        height_m: The patient's height, if known, by which the measures are adjusted for size.
    """
    check_height(height_m)
    visits = []
    for state, typed in by_state.items():
        if not isinstance(typed, Mapping):
            raise FogError(
                "The measures are not given by medication state.",
                "Write them as {'off': {'speed_m_s': 0.8, 'stride_length_m': 1.0}}.",
            )
        given = {key: _checked(key, value) for key, value in typed.items() if value is not None}
        levels = {(role, "", "mean"): np.array([given[key]]) for role, key in LEVELS.items() if key in given}
        if given:
            check_state(state or UNSTATED)
            visits.append(GaitVisit(patient, state or UNSTATED, derive(levels)[0] | given, height_m))
    if not visits:
        raise FogError("No measure was entered.", "Enter at least the walking speed and the stride length.")
    return GaitTable(tuple(visits), ("Typed measures",), notes=("The measures were typed by hand.",))


def _checked(key: str, value: float) -> float:
    if key not in MEASURES:
        raise FogError(f"There is no measure named '{key}'.", f"Choose among: {', '.join(MEASURES)}.")
    with contextlib.suppress(TypeError, ValueError):
        value = float(value)
    check_measure(key, value)
    return value
