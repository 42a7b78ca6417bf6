"""Measures typed by hand, and the plain table that a lab can fill in."""

from collections.abc import Mapping

import numpy as np

from fogcore.errors import FogError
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
    """One patient from measures per medication state: ``{"off": {"speed_m_s": 0.8, ...}}``.

    Keys and units are those of ``MEASURES``; None is a measure that was not taken.
    """
    if height_m is not None and not 1 <= height_m <= 2.4:
        raise FogError(f"A height of {100 * height_m:g} cm is not possible.", "Check the value and its unit.")
    visits = []
    for state, typed in by_state.items():
        given = {key: float(value) for key, value in typed.items() if value is not None}
        for key, value in given.items():
            measure = MEASURES[key]
            if not measure.low <= value <= measure.high:
                raise FogError(
                    f"{measure.label} of {measure.show(value)} is not possible.",
                    f"Enter a value from {measure.low:g} to {measure.high:g} {measure.unit}.",
                )
        levels = {(role, "", "mean"): np.array([given[key]]) for role, key in LEVELS.items() if key in given}
        if given:
            visits.append(GaitVisit(patient, state or UNSTATED, derive(levels)[0] | given, height_m))
    if not visits:
        raise FogError("No measure was entered.", "Enter at least the walking speed and the stride length.")
    return GaitTable(tuple(visits), ("Typed measures",), notes=("The measures were typed by hand.",))
