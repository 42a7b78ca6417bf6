"""The causal model's features in words and in real units, for an explanation."""

import numpy as np

from fogcore.explain.subject import Feature, Words
from fogcore.imu.causal.features import COLUMNS, DPS_PER_UNIT, CausalColumn

_SOURCES = {
    "vertical": "Vertical acceleration",
    "horizontal": "Horizontal acceleration",
    "posture": "Posture",
    "rotation": "Rotation",
}
# Each measure's words for less and for more, and its unit. The first three are powers.
_MEASURES = {
    "Stepping": ("less stepping", "more stepping", "g²"),
    "Trembling": ("less trembling", "more trembling", "g²"),
    "Movement": ("less movement", "more movement", "g²"),
    "Pace": ("slower movement", "quicker movement", "Hz"),
    "Tilting": ("less tilting", "more tilting", "°"),
    "Forward share": ("more sideways movement", "more forward movement", ""),
    "Time walked": ("less walking of late", "more walking of late", ""),
    "Regularity": ("less regular steps", "more regular steps", ""),
    "Jolts": ("gentler steps", "more jolting steps", ""),
    "Lean": ("less lean", "more lean", ""),
}
_NO_LOGARITHM = ("Regularity", "Jolts", "Lean")


def _unit(column: CausalColumn) -> str:
    unit = "" if column.detail.endswith("against walking") else _MEASURES[column.measure][2]
    return "(°/s)²" if (unit, column.motion) == ("g²", "rotation") else unit


def _feature(column: CausalColumn) -> Feature:
    less, more, _ = _MEASURES[column.measure]
    where = ", ".join(filter(None, (column.motion * (column.motion != "posture"), column.detail)))
    return Feature(
        key=column.key,
        label=f"{column.measure} ({where})",
        unit=_unit(column),
        groups={"Kind of movement": column.measure, "Sensor and axis": _SOURCES[column.motion]},
        log=column.measure not in _NO_LOGARITHM,
        words=Words(column.measure, less, more, where=where),
    )


FEATURES = tuple(map(_feature, COLUMNS))
_LOGARITHMS = np.array([each.log for each in FEATURES])
_FACTORS = np.array([DPS_PER_UNIT**2 if each.unit == "(°/s)²" else 1.0 for each in FEATURES])


def in_real_units(features: np.ndarray) -> np.ndarray:
    """Rows of features as `FEATURES` describes them."""
    width, values = features.shape[-1], features.astype(float)
    return np.where(_LOGARITHMS[:width], 10**values * _FACTORS[:width], values)


def as_features(rows: np.ndarray) -> np.ndarray:
    """Undo `in_real_units`."""
    width = rows.shape[-1]
    logarithms = np.log10(np.maximum(rows / _FACTORS[:width], 1e-12))
    return np.where(_LOGARITHMS[:width], logarithms, rows).astype(np.float32)
