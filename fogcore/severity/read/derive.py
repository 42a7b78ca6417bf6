"""From the rows of one visit to the measures of Xu et al. (2024), Table I.

Departures, since the paper gives no formulas: asymmetry is the difference between the sides' means as a
share of their average; variability is the coefficient of variation within each side, averaged over the
sides. The table lists step-length variability twice, and stride-time variability takes the second place.
"""

from collections.abc import Callable, Mapping

import numpy as np

from fogcore.severity.features import MEASURES
from fogcore.severity.read.vocabulary import PHASES

Key = tuple[str, str, str]
"""A role of the vocabulary, a side and a statistic."""

MIN_ROWS_FOR_VARIABILITY = 5
_SIDES = ("left", "right")
LEVELS = {
    "speed": "speed_m_s",
    "stride_length": "stride_length_m",
    "step_length": "step_length_m",
    "step_width": "step_width_m",
    "cadence": "cadence_steps_min",
    "stride_time": "stride_time_s",
    **{f"{phase}_time": f"{phase}_time_s" for phase in PHASES},
    **{f"{phase}_share": f"{phase}_pct" for phase in PHASES},
}
_ASYMMETRIES = {
    "stance_time": ("stance_time", "stance_share"),
    "swing_time": ("swing_time", "swing_share"),
    "step_length": ("step_length",),
    "stride_length": ("stride_length",),
    "step_width": ("step_width",),
}
_VARIABILITIES = {
    "stride_time": ("stride_time",),
    "stance_time": ("stance_time",),
    "swing_time": ("swing_time",),
    "stride_length": ("stride_length",),
    "step_length": ("step_length",),
    "single_support": ("single_support_time", "swing_time", "single_support_share"),
    "double_support": ("double_support_time", "double_support_share"),
}


def _share_rules(phase: str) -> list[tuple[str, tuple[str, ...], Callable[..., float]]]:
    return [
        (f"{phase}_share", (f"{phase}_time", "stride_time"), lambda time, cycle: 100 * time / cycle),
        (f"{phase}_time", (f"{phase}_share", "stride_time"), lambda share, cycle: share * cycle / 100),
    ]


# Identities of the gait cycle, the most direct first: what follows, from what, and how.
_RULES: list[tuple[str, tuple[str, ...], Callable[..., float]]] = [
    ("stride_length", ("step_length",), lambda step: 2 * step),
    ("stride_time", ("cadence",), lambda cadence: 120 / cadence),
    ("stride_time", ("step_time",), lambda step: 2 * step),
    ("stride_time", ("stance_time", "swing_time"), lambda stance, swing: stance + swing),
    ("stride_time", ("stride_length", "speed"), lambda stride, speed: stride / speed),
    ("speed", ("stride_length", "stride_time"), lambda stride, cycle: stride / cycle),
    ("stride_length", ("speed", "stride_time"), lambda speed, cycle: speed * cycle),
    ("step_length", ("stride_length",), lambda stride: stride / 2),
    ("cadence", ("stride_time",), lambda cycle: 120 / cycle),
    *(rule for phase in PHASES for rule in _share_rules(phase)),
    ("swing_share", ("stance_share",), lambda stance: 100 - stance),
    ("stance_share", ("swing_share",), lambda swing: 100 - swing),
    ("single_support_share", ("swing_share",), lambda swing: swing),
    ("double_support_share", ("stance_share", "swing_share"), lambda stance, swing: stance - swing),
]


class _VisitRows:
    """The values of a visit's columns, without the missing ones."""

    def __init__(self, values: Mapping[Key, np.ndarray]) -> None:
        self.values = dict(values)
        rto, rhs, lto = (self.mean(f"{event}_phase") for event in ("rto", "rhs", "lto"))
        if rto and rhs and lto:
            for side, stance in zip(_SIDES, (lto, 100 - rhs + rto), strict=True):
                self.values.setdefault(("stance_share", side, "mean"), np.array([stance]))
                self.values.setdefault(("swing_share", side, "mean"), np.array([100 - stance]))

    def of(self, role: str, side: str, statistic: str) -> float | None:
        values = self.values.get((role, side, statistic))
        return None if values is None else float(values.mean())

    def mean(self, role: str, statistic: str = "mean") -> float | None:
        overall = self.of(role, "", statistic)
        return overall if overall is not None else _average([self.of(role, s, statistic) for s in _SIDES])

    def sd(self, role: str) -> float | None:
        if (stated := self.mean(role, "sd")) is not None:
            return stated
        for sides in (_SIDES, ("",)):
            series = [self.values.get((role, side, "mean"), np.empty(0)) for side in sides]
            if spreads := [float(s.std(ddof=1)) for s in series if len(s) >= MIN_ROWS_FOR_VARIABILITY]:
                return float(np.mean(spreads))
        return None

    def cv(self, role: str) -> float | None:
        if (stated := self.mean(role, "cv")) is not None:
            return stated
        spread, level = self.sd(role), self.mean(role)
        return 100 * spread / level if spread is not None and level else None

    def asymmetry(self, role: str, level: float | None) -> float | None:
        if (stated := self.mean(role, "asymmetry")) is not None:
            return stated
        if (difference := self.mean(role, "difference")) is not None and level:
            return 100 * difference / level
        left, right = (self.of(role, side, "mean") for side in _SIDES)
        return 200 * abs(left - right) / (left + right) if left and right else None


def _average(values: list[float | None]) -> float | None:
    present = [value for value in values if value is not None]
    return float(np.mean(present)) if present else None


def _first(values: list[float | None]) -> float | None:
    return next((value for value in values if value is not None), None)


def derive(values: Mapping[Key, np.ndarray]) -> tuple[dict[str, float], set[str]]:
    """The measures that a visit's columns give, and which of them follow from others."""
    rows = _VisitRows(values)
    levels = {role: level for role in (*LEVELS, "step_time") if (level := rows.mean(role))}
    given = set(levels)
    while rule := next((r for r in _RULES if r[0] not in levels and all(n in levels for n in r[1])), None):
        role, needs, formula = rule
        levels[role] = formula(*(levels[need] for need in needs))

    measures: dict[str, float | None] = {key: levels.get(role) for role, key in LEVELS.items()}
    if "step_length" in levels and "cadence" in levels:
        measures["walk_ratio"] = 1000 * levels["step_length"] / levels["cadence"]
    for name, roles in _ASYMMETRIES.items():
        measures[f"{name}_asymmetry_pct"] = _first([rows.asymmetry(r, levels.get(r)) for r in roles])
    for name, roles in _VARIABILITIES.items():
        measures[f"{name}_cv_pct"] = _first([rows.cv(role) for role in roles])
    for event in ("rto", "rhs", "lto"):
        measures[f"{event}_phase_sd_pct"] = rows.sd(f"{event}_phase")
    possible = {
        key: value
        for key, measure in MEASURES.items()
        if (value := measures.get(key)) is not None and measure.low <= value <= measure.high
    }
    return possible, {key for role, key in LEVELS.items() if role not in given and key in possible}
