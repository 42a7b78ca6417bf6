"""How an output depends on one or two features: PDP, ICE, interaction maps and what-if.

Partial dependence follows Friedman (2001, doi:10.1214/aos/1013203451) and the individual curves Goldstein
et al. (2015, doi:10.1080/10618600.2014.907095). The grid is widened to take in the result's own value, and
is spaced by factors for a power.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fogcore.core.cards import ModelCard
from fogcore.core.result import Finding
from fogcore.core.wording import counted
from fogcore.explain.account import Account
from fogcore.explain.comparison import Comparison, spaced
from fogcore.explain.subject import Explainable, Feature
from fogcore.explain.wording import output_title, output_value, quantity

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Sweep:
    """The ``grid`` of values that ``feature`` is set to, by factors if ``log``, and the result's ``own``."""

    feature: Feature
    grid: np.ndarray
    own: float
    log: bool


@dataclass(frozen=True, eq=False)
class Dependence(Account):
    """Every output along one feature.

    Attributes:
        sweep: The feature, and the ``g`` values of its ``grid``, in real units.
        outputs: The names of the ``k`` outputs.
        scale: ``"probability"``, or the outputs' unit.
        shown: The output that the user saw, of which the finding speaks.
        rows: ``(m, d)`` the background rows that were varied.
        individual: ``(m, g, k)`` their ICE curves.
        own: ``(g, k)`` the curve of the result itself.
        at_result: ``(k,)`` the result's outputs.
    """

    sweep: Sweep
    outputs: tuple[str, ...]
    scale: str
    shown: int
    rows: np.ndarray
    individual: np.ndarray
    own: np.ndarray
    at_result: np.ndarray
    background_note: str
    card: ModelCard
    notes: tuple[str, ...]
    about: Finding | None

    @property
    def average(self) -> np.ndarray:
        """``(g, k)`` the partial dependence."""
        return self.individual.mean(axis=0)

    def finding(self) -> Finding:
        """Where along the feature the average answer is lowest and highest."""
        curve, title = self.average[:, self.shown], output_title(self.outputs[self.shown], self.scale)
        feature, grid = self.sweep.feature, self.sweep.grid
        low, high = (output_value(curve[place], self.scale) for place in (curve.argmin(), curve.argmax()))
        at_low, at_high = (quantity(feature, grid[place]) for place in (curve.argmin(), curve.argmax()))
        span = f"{low} throughout" if low == high else f"from {low} at {at_low} to {high} at {at_high}"
        own = output_value(self.at_result[self.shown], self.scale)
        return self._finding(
            "How does the answer depend on this measure?",
            f"{title} against {feature.label}: {span}",
            f"The average of {counted(len(self.rows), 'case')} from {self.background_note}, with this "
            "measure alone changed. It is what the model would answer, not what a treatment would achieve.",
            {"This result": f"{own} at {quantity(feature, self.sweep.own)}"},
        )

    def table(self) -> "pd.DataFrame":
        """One row for each output and value of the feature: the average answer, and this result's own."""
        import pandas as pd

        return pd.DataFrame(
            {
                "measure": self.sweep.feature.label,
                "value": np.tile(self.sweep.grid, len(self.outputs)),
                "unit": self.sweep.feature.unit,
                "explained": np.repeat(self.outputs, len(self.sweep.grid)),
                "average": self.average.T.ravel(),
                "own": self.own.T.ravel(),
                "scale": self.scale,
                "background": self.background_note,
                "model": self.card.summary,
            }
        )

    def _json(self) -> dict[str, Any]:
        feature = self.sweep.feature
        curves = zip(self.outputs, self.average.T, self.own.T, self.at_result, strict=True)
        return {
            "measure": feature.label,
            "key": feature.key,
            "unit": feature.unit,
            "levels": feature.levels,
            "values": self.sweep.grid,
            "own_value": self.sweep.own,
            "explained": self.outputs[self.shown],
            "scale": self.scale,
            "outputs": {
                name: {"average": average, "own": own, "at_result": at_result}
                for name, average, own, at_result in curves
            },
            "background": self.background_note,
        }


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
    """PDP and ICE curves of every output along one feature.

    Args:
        subject: From a domain's ``explainable``.
        key: The ``key`` of one of ``subject.features`` that was measured.
    """
    comparison = Comparison.of(subject)
    swept = sweep(comparison, key, 30)
    background = _sample(comparison, subject.evaluations // len(swept.grid), 200)
    rows = np.repeat(np.vstack([comparison.row, background])[:, None], len(swept.grid), axis=1)
    rows[:, :, subject.index(key)] = swept.grid
    curves = np.reshape(subject.predict(rows.reshape(-1, rows.shape[2])), (*rows.shape[:2], -1))
    return Dependence(
        swept,
        subject.outputs,
        subject.scale,
        subject.shown,
        background,
        individual=curves[1:],
        own=curves[0],
        at_result=what_if(subject, {}),
        background_note=subject.background_note,
        card=subject.card,
        notes=comparison.notes,
        about=subject.about,
    )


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
    """The ``(k,)`` outputs for the result with some features set to other values.

    Args:
        subject: From a domain's ``explainable``.
        changes: The new values, in real units, by each feature's ``key``.
    """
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
