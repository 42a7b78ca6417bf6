"""How an output depends on one or two features: PDP, ICE, interaction maps and what-if.

Partial dependence follows Friedman (2001, doi:10.1214/aos/1013203451) and the individual curves Goldstein
et al. (2015, doi:10.1080/10618600.2014.907095). The grid is widened to take in the result's own value, and
is spaced by factors for a power.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fogcore.explain.comparison import Comparison, spaced
from fogcore.explain.subject import Explainable, Feature


@dataclass(frozen=True, eq=False)
class Sweep:
    """The values that one feature is set to, and the result's own."""

    feature: Feature
    grid: np.ndarray
    own: float
    log: bool


@dataclass(frozen=True, eq=False)
class Dependence:
    """Every output along one feature.

    Attributes:
        rows: ``(m, d)`` the background rows that were varied.
        individual: ``(m, g, k)`` their ICE curves.
        own: ``(g, k)`` the curve of the result itself.
        at_result: ``(k,)`` the result's outputs.
    """

    sweep: Sweep
    outputs: tuple[str, ...]
    scale: str
    rows: np.ndarray
    individual: np.ndarray
    own: np.ndarray
    at_result: np.ndarray

    @property
    def average(self) -> np.ndarray:
        """``(g, k)`` the partial dependence."""
        return self.individual.mean(axis=0)


@dataclass(frozen=True, eq=False)
class Interaction:
    """Partial dependence on two features: ``average[i, j]`` is at ``first[i]`` and ``second[j]``."""

    first: Sweep
    second: Sweep
    output_name: str
    scale: str
    average: np.ndarray

    @property
    def joint_share(self) -> float:
        """The share of the map's variance that the two features' separate effects leave unexplained."""
        centred = self.average - self.average.mean()
        joint = centred - centred.mean(axis=0) - centred.mean(axis=1, keepdims=True)
        return float(joint.var() / centred.var()) if np.ptp(self.average) > 1e-9 else 0.0


def sweep(comparison: Comparison, key: str, n_points: int) -> Sweep:
    """About ``n_points`` values from the background's 2nd to its 98th percentile, and the result's own."""
    column = comparison.subject.index(key)
    feature, own = comparison.subject.features[column], float(comparison.row[column])
    if not comparison.measured[column]:
        raise ValueError(f"{feature.label} was not measured.")
    if feature.levels:
        return Sweep(feature, np.arange(len(feature.levels), dtype=float), own, log=False)
    values = comparison.background[:, column]
    log = comparison.is_log(column) and own > 0 and bool((values > 0).any())
    low, high = np.percentile(values[values > 0] if log else values, [2, 98])
    grid = (np.geomspace if log else np.linspace)(min(low, own), max(high, own), n_points)
    grid[np.abs(grid - own).argmin()] = own
    return Sweep(feature, np.unique(grid), own, log)


def partial_dependence(subject: Explainable, key: str) -> Dependence:
    """PDP and ICE curves of every output along the feature ``key``."""
    comparison = Comparison.of(subject)
    swept = sweep(comparison, key, 30)
    background = _sample(comparison, subject.evaluations // len(swept.grid), 200)
    rows = np.repeat(np.vstack([comparison.row, background])[:, None], len(swept.grid), axis=1)
    rows[:, :, subject.index(key)] = swept.grid
    curves = np.reshape(subject.predict(rows.reshape(-1, rows.shape[2])), (*rows.shape[:2], -1))
    at_result = what_if(subject, {})
    return Dependence(swept, subject.outputs, subject.scale, background, curves[1:], curves[0], at_result)


def interaction(subject: Explainable, first: str, second: str, output: int | None = None) -> Interaction:
    """The two-feature partial dependence of one output."""
    if first == second:
        raise ValueError("An interaction needs two different features.")
    comparison = Comparison.of(subject, output)
    across, up = sweep(comparison, first, 16), sweep(comparison, second, 16)
    background = _sample(comparison, 2 * subject.evaluations // (len(across.grid) * len(up.grid)), 60)
    rows = np.tile(background, (len(across.grid), len(up.grid), 1, 1))
    rows[..., subject.index(first)] = across.grid[:, None, None]
    rows[..., subject.index(second)] = up.grid[None, :, None]
    average = comparison.predict(rows.reshape(-1, rows.shape[3])).reshape(rows.shape[:3]).mean(axis=2)
    return Interaction(across, up, subject.outputs[comparison.output], subject.scale, average)


def what_if(subject: Explainable, changes: Mapping[str, float]) -> np.ndarray:
    """The ``(k,)`` outputs for the result with some features, by key, set to other values."""
    return np.ravel(subject.predict(_changed(subject, changes)[None]))


def what_if_curve(subject: Explainable, changes: Mapping[str, float], swept: Sweep) -> np.ndarray:
    """The ``(g, k)`` outputs as one feature runs along its sweep while ``changes`` hold for the others."""
    rows = np.tile(_changed(subject, changes), (len(swept.grid), 1))
    rows[:, subject.index(swept.feature.key)] = swept.grid
    return np.reshape(subject.predict(rows), (len(rows), -1))


def _changed(subject: Explainable, changes: Mapping[str, float]) -> np.ndarray:
    row = np.array(subject.row, dtype=float)
    for key, value in changes.items():
        row[subject.index(key)] = value
    return row


def _sample(comparison: Comparison, affordable: int, most: int) -> np.ndarray:
    return comparison.background[spaced(len(comparison.background), int(np.clip(affordable, 20, most)))]
