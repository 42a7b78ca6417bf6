"""Scores of held-out predictions, and 95% intervals that allow for cross-validation and for small cohorts."""

import math
from typing import NamedTuple

import numpy as np

from fogcore.learning.intervals import CROSS_VALIDATED, NO_INTERVAL, Interval, auroc_interval
from fogcore.learning.metrics import auroc

METRICS = {
    "auroc": "AUROC",
    "accuracy": "accuracy",
    "precision": "precision",
    "recall": "recall",
    "f1": "F1",
    "kappa": "kappa",
}
AVERAGES = {
    "positive": "those of the positive class",
    "macro": "means over the classes",
    "weighted": "means over the classes, weighted by their size",
}
"""How precision, recall and F1 are made of the classes' own."""

FEWEST_OF_A_CLASS = 2
"""With fewer people of a class there is no interval."""

_Z = 1.96
_DRAWS = 2000


class Sample(NamedTuple):
    """Each prediction's true class, and whose it is: a person's several recordings are not independent."""

    y: np.ndarray
    person: np.ndarray

    def worth(self, rows: np.ndarray) -> float:
        """How many independent people the boolean ``rows`` are worth (Kish's effective size)."""
        return float(rows.sum() ** 2 / max((np.bincount(self.person[rows]) ** 2).sum(), 1))

    def fewest(self, n_classes: int) -> float:
        """The worth of the smallest class."""
        return min(self.worth(self.y == code) for code in range(n_classes))


def confusion(y: np.ndarray, evidence: np.ndarray) -> np.ndarray:
    """Counts of true class (rows) by called class (columns)."""
    n_classes = evidence.shape[1]
    return np.bincount(y * n_classes + evidence.argmax(axis=1), minlength=n_classes**2).reshape(n_classes, -1)


def metric(name: str, y: np.ndarray, evidence: np.ndarray, average: str = "positive") -> float:
    """One of ``METRICS``; NaN unless every class is there.

    Three classes have no positive one, so "positive" then gives the mean over classes. Precision is 0 for a
    class that is never called.
    """
    if name == "auroc":
        return float(np.mean([auroc(y == code, evidence[:, code]) for code in _scored(evidence)]))
    counts = confusion(y, evidence)
    return float(_of_counts(name, counts, average)) if counts.sum(axis=1).all() else math.nan


def interval(name: str, sample: Sample, evidence: np.ndarray) -> Interval:
    """The interval of a metric. It has a width even when a small cohort is told apart perfectly."""
    value, n_classes = metric(name, sample.y, evidence), evidence.shape[1]
    if sample.fewest(n_classes) < FEWEST_OF_A_CLASS:
        return NO_INTERVAL
    if name == "auroc":
        fewest = min(sample.worth(sample.y == code) for code in _scored(evidence))
        rest = min(sample.worth(sample.y != code) for code in _scored(evidence))
        low, high = auroc_interval(value, fewest, rest, CROSS_VALIDATED)
        reach = _Z * CROSS_VALIDATED * math.sqrt(_delong_variance(sample, _influence(sample.y, evidence)))
        return max(min(low, value - reach), 0.0), min(max(high, value + reach), 1.0)
    right = np.eye(n_classes)
    worse, better = _tables(sample, confusion(sample.y, evidence), 1 - right, right)
    return _spanning(value, _of_counts(name, worse), _of_counts(name, better))


def lead_interval(name: str, sample: Sample, ours: np.ndarray, theirs: np.ndarray) -> Interval:
    """The paired interval of one model's metric minus another's, on the same people."""
    y, n_classes = sample.y, ours.shape[1]
    value = metric(name, y, ours) - metric(name, y, theirs)
    if sample.fewest(n_classes) < FEWEST_OF_A_CLASS:
        return NO_INTERVAL
    if np.array_equal(ours, theirs):
        return 0.0, 0.0
    if name == "auroc":
        variance = _delong_variance(sample, _influence(y, ours) - _influence(y, theirs))
        # Two models that rank these people alike may still differ on the next: one person's worth is added.
        reach = _Z * math.sqrt(CROSS_VALIDATED**2 * variance + 1 / sample.fewest(n_classes) ** 2)
        return max(value - reach, -1.0), min(value + reach, 1.0)
    counts = np.zeros((n_classes,) * 3)
    np.add.at(counts, (y, ours.argmax(axis=1), theirs.argmax(axis=1)), 1)
    right = np.eye(n_classes)
    only_ours = right[:, :, None] * (1 - right[:, None, :])
    worse, better = (
        _of_counts(name, tables.sum(axis=3)) - _of_counts(name, tables.sum(axis=2))
        for tables in _tables(sample, counts, only_ours.swapaxes(1, 2), only_ours)
    )
    return _spanning(value, worse, better)


def _scored(evidence: np.ndarray) -> range:
    return range(evidence.shape[1]) if evidence.shape[1] > 2 else range(1, 2)


def _of_counts(name: str, counts: np.ndarray, average: str = "positive") -> np.ndarray:
    """A metric of calls for each confusion matrix in the last two axes."""
    shares = counts / counts.sum(axis=(-2, -1), keepdims=True)
    right, true, called = shares.diagonal(axis1=-2, axis2=-1), shares.sum(axis=-1), shares.sum(axis=-2)
    if name == "accuracy":
        return right.sum(axis=-1)
    if name == "kappa":
        by_chance = (true * called).sum(axis=-1)
        return (right.sum(axis=-1) - by_chance) / np.maximum(1 - by_chance, 1e-12)
    whole = {"precision": called, "recall": true, "f1": (true + called) / 2}[name]
    by_class = right / np.where(whole > 0, whole, 1)
    if average == "weighted":
        return (by_class * true).sum(axis=-1)
    return by_class[..., 1] if average == "positive" and right.shape[-1] == 2 else by_class.mean(axis=-1)


def _tables(sample: Sample, counts: np.ndarray, *extras: np.ndarray) -> list[np.ndarray]:
    """Tables that could lie behind ``counts``, with one more person of each class in the cells of an extra.

    These are draws from a Dirichlet distribution. With the extra people all called wrongly, and then all
    rightly, their tails extend Clopper and Pearson's interval of a proportion to any metric of the table.
    """
    by_class = (-1, *[1] * (counts.ndim - 1))
    worth = [sample.worth(sample.y == code) for code in range(len(counts))]
    effective = counts * min(np.array(worth) / np.bincount(sample.y))
    random = np.random.default_rng(0)
    people = (
        effective + extra / extra.reshape(len(extra), -1).sum(axis=1).reshape(by_class) for extra in extras
    )
    return [random.standard_gamma(each / CROSS_VALIDATED**2, (_DRAWS, *counts.shape)) for each in people]


def _spanning(value: float, worse: np.ndarray, better: np.ndarray) -> Interval:
    return min(float(np.quantile(worse, 0.025)), value), max(float(np.quantile(better, 0.975)), value)


def _influence(y: np.ndarray, evidence: np.ndarray) -> np.ndarray:
    """What each prediction adds to the AUROC's error (DeLong et al. 1988)."""
    influence = np.zeros(len(y))
    for code in _scored(evidence):
        for side, sign in ((y == code, 1), (y != code, -1)):
            own, others = evidence[side, code], np.sort(evidence[~side, code])
            below = (np.searchsorted(others, own) + np.searchsorted(others, own, "right")) / (2 * len(others))
            influence[side] += sign * (below - below.mean()) / math.sqrt(max(len(own) * (len(own) - 1), 1))
    return influence / len(_scored(evidence))


def _delong_variance(sample: Sample, influence: np.ndarray) -> float:
    return float((np.bincount(sample.person, influence) ** 2).sum())
