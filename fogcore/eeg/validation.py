"""Held-out predictions, their scores, and intervals that allow for cross-validation."""

import math
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.cards import Score
from fogcore.core.result import plain
from fogcore.core.storage import storable
from fogcore.learning.metrics import auroc, bootstrap_interval
from fogcore.learning.scores import STRICT, ScoreRow, ScoreSheet

METRICS = {
    "auroc": "AUROC",
    "accuracy": "accuracy",
    "precision": "precision",
    "recall": "recall",
    "f1": "F1",
    "kappa": "kappa",
}

WIDENING = math.sqrt(2)
"""Intervals are this much wider than a bootstrap of the held-out predictions.

Each person is also training data for the other folds, which a bootstrap of fixed predictions cannot see.
When a model fits only noise, every pair of people counts twice (each is once the test of the other), and
that doubles the variance.
"""

_Z = 1.96


def confusion(y: np.ndarray, evidence: np.ndarray) -> np.ndarray:
    """Counts of true class (rows) by called class (columns)."""
    n_classes = evidence.shape[1]
    return np.bincount(y * n_classes + evidence.argmax(axis=1), minlength=n_classes**2).reshape(n_classes, -1)


def metric(name: str, y: np.ndarray, evidence: np.ndarray) -> float:
    """One of ``METRICS``: of the last class when there are two, else the mean over classes.

    Precision is 0 for a class that is never called.
    """
    scored = range(evidence.shape[1]) if evidence.shape[1] > 2 else (1,)
    if name == "auroc":
        return float(np.mean([auroc(y == code, evidence[:, code]) for code in scored]))
    counts = confusion(y, evidence) / len(y)
    right, true, called = counts.diagonal(), counts.sum(axis=1), counts.sum(axis=0)
    if not true.all():
        return math.nan
    if name == "accuracy":
        return float(right.sum())
    if name == "kappa":
        return float((right.sum() - true @ called) / (1 - true @ called))
    whole = {"precision": called, "recall": true, "f1": (true + called) / 2}[name]
    return float(np.mean([right[code] / whole[code] if whole[code] else 0.0 for code in scored]))


def _widened(value: float, interval: tuple[float, float], lowest: float) -> tuple[float, float]:
    low, high = value + WIDENING * (np.array(interval) - value)
    return float(np.clip(low, lowest, value)), float(np.clip(high, value, 1))


def auroc_score_interval(value: float, n_positive: int, n_negative: int) -> tuple[float, float]:
    """The true AUROCs that could have given ``value``, by Hanley and McNeil's (1982) variance, widened.

    Unlike a bootstrap it does not shrink to a point when a small cohort happens to separate perfectly.
    """
    true = np.linspace(0, 1, 2001)
    others = (n_positive + n_negative) / 2 - 1
    spread = 1 + others * ((1 - true) / (2 - true) + true / (1 + true))
    variance = true * (1 - true) * spread / (n_positive * n_negative)
    possible = true[np.abs(true - value) <= _Z * WIDENING * np.sqrt(variance) + 5e-4]
    return float(possible[0]), float(possible[-1])


@storable("eeg.validation")
@dataclass(frozen=True, eq=False)
class EegValidation(Brief):
    """What a design predicted for people whom it was not trained on.

    Attributes:
        protocol: "strict", or "published" for the paper's own.
        method: How they were held out, completing "with ...".
        classes: Their names; the last is the positive one.
        y: Each one's class, an index into ``classes``. Under Roy's published protocol, each epoch's.
        evidence: Class probabilities as if the classes were equally common; scores are made from these.
        probability: The same with the training people's class shares; calibration is drawn from these.
        importance: Permutation importance by channel, in ``importance.IMPORTANCE_UNIT``.
        chosen: The share of folds that used each channel.
        attention: BiSAM's mean attention by channel and descriptor.
        branch_share: BiSAM's mean share of the decision by branch.
    """

    protocol: str
    method: str
    classes: tuple[str, ...]
    y: np.ndarray
    evidence: np.ndarray
    probability: np.ndarray
    importance: dict[str, float] = field(default_factory=dict)
    chosen: dict[str, float] = field(default_factory=dict)
    attention: dict[str, float] = field(default_factory=dict)
    branch_share: dict[str, float] = field(default_factory=dict)

    @cached_property
    def auroc(self) -> Score:
        """The headline score. Only the strict protocol has intervals; the papers give none."""
        score = self._score("auroc")
        if self.protocol != STRICT:
            return score
        n_positive = int((self.y == len(self.classes) - 1).sum())
        low, high = auroc_score_interval(score.value, n_positive, len(self.y) - n_positive)
        return Score(
            score.name, score.value, float(np.fmin(low, score.low)), float(np.fmax(high, score.high))
        )

    @cached_property
    def scores(self) -> dict[str, Score]:
        """All of ``METRICS``."""
        return {name: self.auroc if name == "auroc" else self._score(name) for name in METRICS}

    @property
    def confusion(self) -> np.ndarray:
        """Counts of true class (rows) by called class (columns)."""
        return confusion(self.y, self.evidence)

    def score_sheet(self) -> ScoreSheet:
        """Its scores, under its own protocol."""
        return ScoreSheet(score_rows(self.scores, self.protocol), self.method)

    def _brief(self) -> list[str]:
        return [f"{self.auroc}, with {self.method}", f"{len(self.y)} predictions, {self.protocol} protocol"]

    def _score(self, name: str) -> Score:
        value = metric(name, self.y, self.evidence)
        if self.protocol != STRICT:
            return Score(METRICS[name], value)
        interval = bootstrap_interval(partial(metric, name), self.y, self.evidence, n_resamples=500)
        return Score(METRICS[name], value, *_widened(value, interval, -1.0 if name == "kappa" else 0.0))

    def minus(self, other: "EegValidation", name: str = "auroc") -> Score:
        """This design's lead over ``other`` on the same people, with a paired bootstrap interval.

        ``name`` is "auroc", "accuracy", "precision", "recall", "f1" or "kappa".
        """
        if not np.array_equal(self.y, other.y):
            raise ValueError("A paired comparison needs the same people in the same order.")

        def lead(y: np.ndarray, ours: np.ndarray, theirs: np.ndarray) -> float:
            return metric(name, y, ours) - metric(name, y, theirs)

        arrays = (self.y, self.evidence, other.evidence)
        value, interval = lead(*arrays), bootstrap_interval(lead, *arrays, n_resamples=500)
        lowest = -2.0 if name == "kappa" else -1.0
        return Score(
            f"difference in {METRICS[name]}", value, *_widened(value, interval, lowest), baseline=0.0
        )

    def to_json(self) -> dict[str, object]:
        """Each metric, with its interval under the strict protocol, and the confusion matrix."""
        values: dict[str, object] = {}
        for name, score in self.scores.items():
            values[name] = score.value
            if self.protocol == STRICT:
                values[f"{name}_ci"] = [score.low, score.high]
        return dict(
            plain(values | {"confusion": self.confusion, "classes": self.classes, "method": self.method})
        )


def score_rows(scores: dict[str, Score], protocol: str = STRICT, part: str = "") -> tuple[ScoreRow, ...]:
    """Scores by metric, as the rows of a sheet."""
    return tuple(ScoreRow(name, score, protocol, part) for name, score in scores.items())
