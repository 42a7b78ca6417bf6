"""LIME's rules for one result (Ribeiro, Singh and Guestrin 2016, doi:10.1145/2939672.2939778).

The lime package weighs the neighbours and fits the rules. Departures from its tabular defaults, which
Elbatanouny et al. (2026, doi:10.1098/rsos.250818) use:

- Neighbours lie between the result and the typical background row: each feature is near one or the other,
  as words are kept or removed in LIME for text. The default draws every feature afresh from the whole
  background, so that with many features no neighbour resembles the result and the rules fit badly.
- A rule's interval surrounds the result's own value. A quartile cannot tell a freeze, far beyond the third
  quartile, from brisk walking just above it.
- Every feature gets a rule, and the fit is measured on neighbours that the rules were not fitted to.
"""

from dataclasses import dataclass

import numpy as np

from fogcore.explain.comparison import Comparison
from fogcore.explain.subject import PROBABILITY
from fogcore.explain.wording import quantity

POOR_FIT, GOOD_FIT = 0.5, 0.75

_REACH = 0.25
"""A rule reaches this part of the distance to the typical value, on both sides of the result's own."""
_HELD_OUT = 0.2
_LIME_SHARE = 0.35


@dataclass(frozen=True, eq=False)
class Rules:
    """A weighted sum of rules that imitates the model near one result.

    Attributes:
        conditions: For each feature, the interval that the result lies in, such as "above 2.5 Hz".
        weights: ``(d,)`` what meeting each condition adds to the output, against a typical value.
        at_typical: The model's output for the typical row, from which the rules start.
        r2: The share of the model's variation near the result that the rules reproduce, from 0 to 1.
        flat: The model barely varies between this result and a typical one, so there is nothing to fit.
    """

    conditions: tuple[str, ...]
    weights: np.ndarray
    at_typical: float
    r2: float
    flat: bool


def fit_rules(comparison: Comparison) -> Rules:
    """Fit LIME's rules to the model's answers around the result."""
    from lime.lime_base import LimeBase
    from sklearn.metrics import r2_score

    free = comparison.measured & (comparison.row != comparison.typical)
    n_free = int(free.sum())
    weights = np.zeros(len(free))
    conditions = _conditions(comparison)
    if n_free == 0:
        return Rules(conditions, weights, comparison.value, 0.0, flat=True)

    n_neighbours = max(min(int(comparison.subject.evaluations * _LIME_SHARE), 3000), 4 * n_free, 200)
    met, neighbours = _neighbours(comparison, n_neighbours)
    met = met[:, free].astype(float)
    outputs = comparison.predict(neighbours)
    distances = np.sqrt(n_free - met.sum(axis=1))

    def closeness(distance: np.ndarray) -> np.ndarray:  # the kernel and width of lime's tabular explainer
        return np.exp(-0.5 * (distance / (0.75 * np.sqrt(n_free))) ** 2)

    cut = int(n_neighbours * (1 - _HELD_OUT))
    intercept, fitted, _, _ = LimeBase(closeness, random_state=0).explain_instance_with_data(
        met[:cut], outputs[:cut, None], distances[:cut], 0, n_free, feature_selection="none"
    )
    weights[free] = [weight for _, weight in sorted(fitted)]
    imitated = intercept + met[cut:] @ weights[free]
    r2 = r2_score(outputs[cut:], imitated, sample_weight=closeness(distances[cut:]))
    noticeable = 0.005 if comparison.subject.scale == PROBABILITY else 1e-6 * max(abs(comparison.value), 1)
    flat = bool(np.ptp(outputs) < noticeable)
    at_typical = float(comparison.predict(comparison.typical[None])[0])
    return Rules(conditions, weights, at_typical, float(max(r2, 0)) if np.ptp(outputs) else 0.0, flat)


def _neighbours(comparison: Comparison, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Which rules each neighbour meets, and the neighbours; the first is the result itself."""
    rng = np.random.default_rng(0)
    shape = n, len(comparison.row)
    met = rng.random(shape, dtype=np.float32) < rng.random((n, 1))
    way = met + rng.uniform(-_REACH, _REACH, shape) * ~comparison.is_category
    neighbours = _towards_result(comparison, way)
    met[0], neighbours[0] = True, comparison.row
    return met, neighbours


def _towards_result(comparison: Comparison, way: np.ndarray) -> np.ndarray:
    """Rows that lie ``way`` from the typical row (0) to the result (1), within the values seen."""
    typical, own = comparison.to_even(np.array([comparison.typical, comparison.row]))
    with np.errstate(invalid="ignore"):
        rows = np.clip(comparison.from_even(typical + way * (own - typical)), *comparison.limits)
    return np.where(comparison.measured & (own != typical), rows, comparison.row)


def _conditions(comparison: Comparison) -> tuple[str, ...]:
    lows, highs = np.sort(_towards_result(comparison, np.array([[1 - _REACH], [1 + _REACH]])), axis=0)
    texts = []
    for feature, value, low, high, least, most in zip(
        comparison.subject.features, comparison.row, lows, highs, *comparison.limits, strict=True
    ):
        if feature.levels or not np.isfinite(value) or quantity(feature, low) == quantity(feature, high):
            texts.append(quantity(feature, value))
        elif high >= most:
            texts.append(f"above {quantity(feature, low)}")
        elif low <= least:
            texts.append(f"below {quantity(feature, high)}")
        else:
            texts.append(f"{quantity(feature, low, unit=False)} to {quantity(feature, high)}")
    return tuple(texts)
