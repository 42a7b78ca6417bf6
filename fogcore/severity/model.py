"""A trained severity model as it is stored: plain arrays and group summaries, and no patient's row."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.cards import ModelCard
from fogcore.core.storage import storable
from fogcore.core.wording import counted
from fogcore.errors import FogError
from fogcore.explain.summary import FeatureSummary
from fogcore.learning.model_files import bundled_model
from fogcore.learning.scores import ScoreRow, ScoreSheet
from fogcore.learning.weights import NetworkState
from fogcore.severity.features import MEASURES, NFOGQ_MAX, dimensionless, named
from fogcore.severity.gait_table import STATE_PHRASES
from fogcore.severity.hurdle_rules import RULES, hurdle_outputs
from fogcore.severity.seen import USUAL_KEYS, fingerprints

BUNDLED = {"auto": "severity", "mgwrf": "severity-mgwrf"}
SCORE_BINS = ((0, 0), (1, 7), (8, 14), (15, 21), (22, 28))
METRIC_OF = {"RMSE": "rmse", "AUROC": "auroc", "Correlation": "cc", "Interval coverage": "coverage"}
"""The key of each score on a card, by its name."""


@storable("severity.network")
@dataclass(frozen=True, eq=False)
class StoredNetwork:
    """A network hurdle. ``task`` is a key of ``networks.estimators.BY_TASK``."""

    task: str
    state: NetworkState

    @cached_property
    def estimator(self) -> Any:
        """The network, rebuilt when first used, so that other models never load PyTorch."""
        from fogcore.severity.networks.estimators import BY_TASK

        return BY_TASK[self.task].from_state(self.state)


@storable("severity.route")
@dataclass(frozen=True, eq=False)
class Route(Brief):
    """Two hurdles for one kind of input: a medication state, with or without the patient's size.

    Attributes:
        medication: The state trained on; ``"unstated"`` pools all visits.
        scaled: Whether the measures are made dimensionless, which needs a height or leg length.
        measures: What it needs, in column order.
        mean, scale: Standardise those columns, after any scaling by size.
        first, second: The hurdles, portable or ``StoredNetwork``.
        margin: Half the width of the interval, in points.
        summary: The training visits' measures in real units, for explanations.
        calls: ``(2, bins)`` share of held-out predictions called non-freezer and freezer, by true score.
        freezer_margin: Half the width of the second hurdle's own interval, for a known freezer.
    """

    medication: str
    scaled: bool
    measures: tuple[str, ...]
    mean: np.ndarray
    scale: np.ndarray
    first: Any
    second: Any
    rule: str
    margin: float
    card: ModelCard
    summary: FeatureSummary
    calls: np.ndarray
    freezer_margin: float = NFOGQ_MAX

    def __post_init__(self) -> None:
        known = (
            self.medication in STATE_PHRASES and self.rule in RULES and set(self.measures) <= set(MEASURES)
        )
        sized = self.mean.shape == self.scale.shape == (len(self.measures),)
        if not (known and sized and np.isfinite([*self.mean, self.margin]).all() and (self.scale > 0).all()):
            raise ValueError("The route's parts do not fit together.")

    def standardised(self, real: np.ndarray, leg_m: float | None) -> np.ndarray:
        """``(n, d)`` real-unit measures of a patient with this leg length, as the hurdles take them."""
        x = dimensionless(real, self.measures, np.array(leg_m, dtype=float)) if self.scaled else real
        return np.asarray((x - self.mean) / self.scale)

    def outputs(self, real: np.ndarray, leg_m: float | None) -> np.ndarray:
        """``(n, 3)``: the probability of being a freezer, the second hurdle's score, and the estimate."""
        first, second = (
            h.estimator if isinstance(h, StoredNetwork) else h for h in (self.first, self.second)
        )
        return hurdle_outputs(first, second, self.standardised(real, leg_m), self.rule)

    def freezer_interval(self, score: float) -> tuple[float, float]:
        """The range around the second hurdle's ``score``."""
        return max(1.0, score - self.freezer_margin), min(NFOGQ_MAX, score + self.freezer_margin)

    @property
    def label(self) -> str:
        """The input that it serves."""
        return route_label(self.medication, self.scaled)

    @property
    def coverage(self) -> float:
        """The share of held-out patients whose score lay inside their interval."""
        return self.score_sheet()["coverage"].value

    def score_sheet(self) -> ScoreSheet:
        """The strict scores on its card."""
        rows = (ScoreRow(METRIC_OF[score.name], score, part=self.label) for score in self.card.scores)
        return ScoreSheet(tuple(rows), self.card.validation)

    def _brief(self) -> list[str]:
        return [self.label, f"Reads {named(self.measures)}.", self.card.summary]


@storable("severity.group")
@dataclass(frozen=True)
class Group:
    """The mean measures of the freezers, or of the non-freezers, in one medication state."""

    freezers: bool
    medication: str
    n_patients: int
    means: dict[str, float]


@storable("severity.reference")
@dataclass(frozen=True, eq=False)
class Reference(Brief):
    """What the training cohort looked like.

    Attributes:
        ranking: Its measures, by MRMR rank averaged over the training folds.
        score_counts: Patients in each of ``SCORE_BINS``.
        tree_rmse, tree_cc: ``(2, trees)`` held-out figures of an MGWRF hurdle model with 1, 2, ... trees in
            both hurdles, and with 19 in the first.
        fingerprints: Twenty bits of each training visit, by which it is known if it is given again.
        fingerprinted: The measures that they are made from.
    """

    groups: tuple[Group, ...]
    ranking: tuple[str, ...]
    score_counts: np.ndarray
    tree_rmse: np.ndarray
    tree_cc: np.ndarray
    fingerprints: tuple[int, ...]
    fingerprinted: tuple[str, ...] = USUAL_KEYS

    @property
    def base_rate(self) -> float:
        """The share of freezers."""
        return float(1 - self.score_counts[0] / self.score_counts.sum())

    def holds(self, measures: Mapping[str, float]) -> bool:
        """Whether these ``measures`` cannot be told from those of a training visit."""
        return not fingerprints(measures, self.fingerprinted, resaved=True).isdisjoint(self.fingerprints)

    def _brief(self) -> list[str]:
        return [f"a summary of {self.score_counts.sum()} patients on {counted(len(self.ranking), 'measure')}"]


@storable("severity.model")
@dataclass(frozen=True, eq=False)
class SeverityModel(Brief):
    """A trained model of the NFOG-Q, for ``estimate``.

    Attributes:
        card: That of the first route, which is the main one.
        routes: A pair of hurdles for each kind of input that the cohort allowed: a medication state, with
            or without the patient's size. Each has its own card.
        reference: Summaries of the training cohort, for figures.
    """

    card: ModelCard
    routes: tuple[Route, ...]
    reference: Reference

    def __post_init__(self) -> None:
        if not self.routes:
            raise ValueError("A severity model needs a route.")

    def score_sheet(self) -> ScoreSheet:
        """The strict scores of every route, the main one first. A part is a route's label."""
        return ScoreSheet.joined(route.score_sheet() for route in self.routes)

    def _brief(self) -> list[str]:
        return [self.card.summary, f"For {'; '.join(route.label for route in self.routes)}."]


def route_label(medication: str, scaled: bool) -> str:
    """A kind of input, such as "OFF medication, with height"."""
    return f"{STATE_PHRASES[medication]}, {'with' if scaled else 'without'} height"


def bundled(name: str = "auto") -> SeverityModel:
    """The model that validated best, or with ``"mgwrf"`` the paper's."""
    if name not in BUNDLED:
        raise FogError(f"No bundled model is named '{name}'.", f"Choose one of: {', '.join(BUNDLED)}.")
    return bundled_model(BUNDLED[name], SeverityModel)
