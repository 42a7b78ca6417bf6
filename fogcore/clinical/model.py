"""The freezer model as it is stored: slopes and summaries of groups, and no patient's row."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from fogcore.clinical.features import FACTS, facts_named
from fogcore.clinical.population import Population
from fogcore.core.brief import Brief
from fogcore.core.cards import ModelCard
from fogcore.core.storage import storable
from fogcore.learning.model_files import bundled_model
from fogcore.learning.scores import ScoreRow, ScoreSheet

BUNDLED = "freezer"
_TYPICAL_PATIENTS = 2000


def sigmoid(log_odds: np.ndarray) -> np.ndarray:
    """Log-odds as probabilities."""
    return 0.5 + 0.5 * np.tanh(log_odds / 2)


def intercept_for(scores: np.ndarray, share: float) -> float:
    """What must be added to the log-odds ``scores`` for their probabilities to average ``share``."""
    low, high = -scores.max() - 20, -scores.min() + 20
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if sigmoid(scores + middle).mean() < share else (low, middle)
    return float(middle)


@storable("clinical.slopes")
@dataclass(frozen=True, eq=False)
class Slopes:
    """A logistic model without its intercept, which a base rate sets.

    Attributes:
        facts: The keys of what it reads, in column order.
        weights: Log-odds per unit of each fact.
        covariance: Of the weights.
        limits: ``(2, facts)``: the range that it learnt from. A value beyond it counts as its end.
        population: The patients in whom its answers average the base rate.
    """

    facts: tuple[str, ...]
    weights: np.ndarray
    covariance: np.ndarray
    limits: np.ndarray
    population: Population

    def within(self, rows: np.ndarray) -> np.ndarray:
        """``rows`` as they count."""
        return np.clip(rows, *self.limits)

    def clinic(self, base_rate: float, n: int = _TYPICAL_PATIENTS) -> np.ndarray:
        """``(n, facts)`` made-up patients of a typical clinic with this ``base_rate``."""
        columns = [list(FACTS).index(key) for key in self.facts]
        return self.within(self.population.clinic(base_rate, n)[:, columns])

    def intercept(self, base_rate: float) -> float:
        """The intercept of a clinic with this ``base_rate``."""
        return intercept_for(self.clinic(base_rate) @ self.weights, base_rate)

    def log_odds(self, rows: np.ndarray, intercept: float) -> np.ndarray:
        """The log-odds of being a freezer, for ``(n, facts)`` rows."""
        return self.within(rows) @ self.weights + intercept


@storable("clinical.calibration")
@dataclass(frozen=True, eq=False)
class CohortCalibration:
    """How the answers held in a cohort that was left out, given only its base rate.

    Attributes:
        predicted, observed, sizes: For each band of patients, from the least likely up: their mean
            probability, the share of them who freeze, and their number.
    """

    cohort: str
    predicted: np.ndarray
    observed: np.ndarray
    sizes: np.ndarray


@storable("clinical.route")
@dataclass(frozen=True, eq=False)
class FactsRoute(Brief):
    """The model for one set of facts.

    Attributes:
        slopes: Fitted to every cohort.
        card: Its scores are over the cohorts left out, and then of each.
        drift: By how many log-odds a left-out cohort's answers were off as a whole: the root mean square.
        calibration: Of each cohort that has these facts.
        drifts: How many times the ``drift`` a new clinic may be off, in 95 cases of 100.
    """

    slopes: Slopes
    card: ModelCard
    drift: float
    calibration: tuple[CohortCalibration, ...]
    drifts: float = 1.96

    def answer(self, row: np.ndarray, base_rate: float) -> tuple[float, float, float]:
        """The probability for one ``row``, and the ends of its 95% interval."""
        slopes = self.slopes
        log_odds = slopes.log_odds(row, slopes.intercept(base_rate))
        unusual = slopes.within(row) - slopes.clinic(base_rate).mean(axis=0)
        margin = np.hypot(1.96 * np.sqrt(unusual @ slopes.covariance @ unusual), self.drifts * self.drift)
        p_fog, low, high = sigmoid(log_odds + np.array([0, -margin, margin])).tolist()
        return p_fog, low, high

    def score_sheet(self) -> ScoreSheet:
        """The AUROC over the cohorts left out, and of each as a part."""
        parts = ("all cohorts", *(each.cohort for each in self.calibration))
        rows = (ScoreRow("auroc", s, part=part) for s, part in zip(self.card.scores, parts, strict=True))
        return ScoreSheet(tuple(rows), self.card.validation)

    def _brief(self) -> list[str]:
        return [self.card.summary]


@storable("clinical.model")
@dataclass(frozen=True, eq=False)
class FreezerModel(Brief):
    """A logistic model for each set of clinical facts, for ``classify``.

    Attributes:
        card: That of the route which reads every fact.
        routes: One for each set of facts, with its own card.
    """

    card: ModelCard
    routes: tuple[FactsRoute, ...]

    def route(self, facts: Collection[str]) -> FactsRoute:
        """The route that reads exactly these ``facts``, which are fields of ``ClinicalFacts``."""
        return {frozenset(route.slopes.facts): route for route in self.routes}[frozenset(facts)]

    def score_sheet(self) -> ScoreSheet:
        """Each route's AUROC over the cohorts left out. A part names the facts; the first reads them all."""
        rows = (ScoreRow("auroc", r.card.scores[0], part=facts_named(r.slopes.facts)) for r in self.routes)
        return ScoreSheet(tuple(rows), self.card.validation)

    def _brief(self) -> list[str]:
        return [self.card.summary, f"It has a route for each of {len(self.routes)} sets of facts."]


def bundled_freezer_model() -> FreezerModel:
    """The model of the Tel Aviv, Shida and Kaggle cohorts."""
    return bundled_model(BUNDLED, FreezerModel)
