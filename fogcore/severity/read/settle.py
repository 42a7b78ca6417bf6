"""Units that no header states and that the values leave open, but that the other columns settle."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from fogcore.severity.gait_table import Column
from fogcore.severity.read.vocabulary import GAIT, PHASES

Levels = dict[str, Column]
"""The columns of values or means, by header."""

EITHER = "could be seconds or a share of the cycle"

_AGREE, _DISAGREE = 0.06, 0.2
# Sums of phases, as shares of the cycle, that make up one cycle or nothing.
_SUMS = (
    ({"stance": 1, "swing": 1}, 1),
    ({"stance": 1, "single_support": 1}, 1),
    ({"swing": 2, "double_support": 1}, 1),
    ({"single_support": 2, "double_support": 1}, 1),
    ({"stance": 2, "double_support": -1}, 1),
)
# Each unit more is one more way for a wrong value to pass, so feet and miles must be stated.
_OTHER_UNITS = {
    ("speed",): ("km/h", "m/min"),
    ("stride_length", "step_length"): ("in",),
    ("cadence",): ("strides/min",),
}
_FASTEST_CADENCE = 135


def _sizes(columns: Iterable[Column], medians: Mapping[str, float]) -> dict[str, float]:
    """The typical value of each role, in its standard unit."""
    found: dict[str, list[float]] = {}
    for column in columns:
        if column.role in GAIT and not column.problem and column.header in medians:
            factor = (GAIT[column.role].units or {})[column.unit]
            found.setdefault(column.role, []).append(medians[column.header] * factor)
    return {role: float(np.mean(values)) for role, values in found.items()}


def _cycles_s(sizes: Mapping[str, float]) -> list[float]:
    """The stride time by each way of knowing it, the most direct first."""
    get = sizes.get
    speed = get("speed", np.nan)
    ways = (
        get("stride_time", np.nan),
        120 / get("cadence", np.nan),
        2 * get("step_time", np.nan),
        get("stride_length", np.nan) / speed,
        2 * get("step_length", np.nan) / speed,
    )
    return [way for way in ways if np.isfinite(way)]


def _pace(levels: Levels, medians: Mapping[str, float]) -> Levels:
    """Where speed, length and rhythm disagree, the one unusual unit that makes them agree."""

    def apart(columns: Levels) -> float:
        sizes = _sizes(columns.values(), medians)
        cycles_s = _cycles_s(sizes) if sizes.get("cadence", 0) < _FASTEST_CADENCE or columns is levels else []
        return max(cycles_s) / min(cycles_s) - 1 if cycles_s else np.inf

    if not _DISAGREE < apart(levels) < np.inf:
        return levels
    options = (
        levels | {h: replace(c, unit=unit) for h, c in levels.items() if c.role in roles and c.assumed}
        for roles, units in _OTHER_UNITS.items()
        for unit in units
    )
    fitting = [option for option in options if apart(option) < _AGREE]
    return fitting[0] if len(fitting) == 1 else levels


def _misfit(sizes: Mapping[str, float]) -> float | None:
    """How far the phases are from adding up to a cycle; None if they make no sum that is known."""
    cycle_s = next(iter(_cycles_s(sizes)), np.nan)
    timed = {phase: sizes.get(f"{phase}_time", np.nan) / cycle_s for phase in PHASES}
    stated = {phase: sizes.get(f"{phase}_share", np.nan) / 100 for phase in PHASES}
    shares = {phase: stated[phase] if np.isnan(timed[phase]) else timed[phase] for phase in PHASES}
    misfits = [abs(sum(shares[p] * times for p, times in terms.items()) - total) for terms, total in _SUMS]
    misfits += [abs(timed[phase] - stated[phase]) for phase in PHASES]
    return next((misfit for misfit in misfits if np.isfinite(misfit)), None)


def _phases(levels: Levels, medians: Mapping[str, float]) -> Levels:
    """Seconds add up to the stride time, and fractions to one."""
    unsure = {
        header: column
        for header, column in levels.items()
        if column.role.rpartition("_")[0] in PHASES
        and (EITHER in column.problem or (column.assumed and column.unit in ("s", "fraction")))
    }
    seconds, fractions = (
        levels
        | {
            header: replace(
                c, role=f"{c.role.rpartition('_')[0]}_{kind}", unit=unit, assumed=True, problem=""
            )
            for header, c in unsure.items()
        }
        for kind, unit in (("time", "s"), ("share", "fraction"))
    )
    now, in_seconds, in_fractions = (
        _misfit(_sizes(option.values(), medians)) for option in (levels, seconds, fractions)
    )
    asked = any(column.problem for column in unsure.values())
    if not unsure or (not asked and (now is None or now < _AGREE / 2)):
        return levels
    if in_seconds is None and in_fractions is not None:
        # With no stride time, phases that do not make one cycle can only be seconds.
        return fractions if in_fractions < _AGREE / 6 else seconds if len(unsure) > 1 else levels
    if in_seconds is None or in_fractions is None or min(in_seconds, in_fractions) > _AGREE / 2:
        return levels
    return seconds if in_seconds <= in_fractions else fractions


def settled(levels: Levels, medians: Mapping[str, float]) -> Levels:
    """The columns with such units filled in. ``medians`` are of their numbers as they stand."""
    return _phases(_pace(levels, medians), medians)
