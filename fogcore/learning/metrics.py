"""Scores and their intervals. A score that the data cannot give is NaN, never a made-up number."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike


def auroc(y: ArrayLike, score: ArrayLike) -> float:
    """Area under the ROC curve, ties counting half; NaN when only one class is present.

    Computed from counts, since an interval calls it hundreds of times.
    """
    positive = np.asarray(y).astype(bool)
    values, rank = np.unique(np.asarray(score), return_inverse=True)
    positives = np.bincount(rank[positive], minlength=len(values))
    negatives = np.bincount(rank[~positive], minlength=len(values))
    pairs = float(positives.sum()) * float(negatives.sum())
    return _ratio(float(positives @ (np.cumsum(negatives) - negatives / 2)), pairs)


def f1(y: ArrayLike, called: ArrayLike) -> float:
    """F1 of boolean calls; NaN when nothing is positive or called positive."""
    truth, calls = np.asarray(y).astype(bool), np.asarray(called).astype(bool)
    return _ratio(2 * float((truth & calls).sum()), float(truth.sum() + calls.sum()))


def binary_metrics(y: ArrayLike, p: ArrayLike, threshold: float = 0.5) -> dict[str, float]:
    """Accuracy, precision, recall (also as sensitivity), specificity, F1, Cohen's kappa and AUROC."""
    truth, called = np.asarray(y).astype(bool), np.asarray(p) >= threshold
    tn, fp, fn, tp = (float(n) for n in np.bincount(2 * truth + called, minlength=4))
    return {
        "accuracy": _ratio(tp + tn, tp + tn + fp + fn),
        "precision": _ratio(tp, tp + fp),
        "recall": _ratio(tp, tp + fn),
        "sensitivity": _ratio(tp, tp + fn),
        "specificity": _ratio(tn, tn + fp),
        "f1": f1(truth, called),
        "kappa": _ratio(2 * (tp * tn - fp * fn), (tp + fp) * (fp + tn) + (tp + fn) * (fn + tn)),
        "auroc": auroc(truth, p),
    }


def rmse(y: ArrayLike, estimate: ArrayLike) -> float:
    """Root mean squared error."""
    return float(np.sqrt(np.mean((np.asarray(y, dtype=float) - np.asarray(estimate, dtype=float)) ** 2)))


def icc_2_1(first: ArrayLike, second: ArrayLike, *others: ArrayLike) -> float:
    """ICC(2,1) of Shrout and Fleiss (1979): absolute agreement between raters, one array per rater."""
    ratings = np.column_stack([np.asarray(rater, dtype=float) for rater in (first, second, *others)])
    n, k = ratings.shape
    if n < 2:
        return math.nan
    by_target, by_rater = ratings.mean(axis=1, keepdims=True), ratings.mean(axis=0, keepdims=True)
    targets, raters = k * by_target.var(ddof=1), n * by_rater.var(ddof=1)
    error = ((ratings - by_target - by_rater + ratings.mean()) ** 2).sum() / ((n - 1) * (k - 1))
    return _ratio(targets - error, targets + (k - 1) * error + k * (raters - error) / n)


def bootstrap_interval(
    statistic: Callable[..., float],
    *arrays: ArrayLike,
    groups: ArrayLike | None = None,
    n_resamples: int = 1000,
    seed: int = 0,
) -> tuple[float, float]:
    """The 95% percentile interval of ``statistic(*arrays)``.

    Rows are resampled together, so a difference between two models is paired. With ``groups`` whole
    groups are drawn, because a patient's rows are not independent. Resamples on which the statistic
    is NaN are left out; if most are, so is the interval. An interval of no width is NaN too: a small
    sample with no miss, or no hit, gives one, and that is no evidence of certainty.

    With few or unequal groups it holds the truth far less often than 95%: use ``jackknife_interval``.

    Args:
        statistic: Gives a number from one resample of each array.
        *arrays: Of equal length, such as the labels and the scores.
        groups: Whose each row is; None draws single rows.
        n_resamples: How many times to draw.
        seed: Fixes the draws.
    """
    columns = [np.asarray(array) for array in arrays]
    rng = np.random.default_rng(seed)
    members = None
    if groups is not None:
        _, codes = np.unique(np.asarray(groups), return_inverse=True)
        members = [np.flatnonzero(codes == code) for code in range(codes.max() + 1)]
    n = len(columns[0]) if members is None else len(members)
    if n < 2:
        return math.nan, math.nan
    values = np.empty(n_resamples)
    for index in range(n_resamples):
        drawn = rng.integers(n, size=n)
        rows = drawn if members is None else np.concatenate([members[group] for group in drawn])
        values[index] = statistic(*(column[rows] for column in columns))
    finite = values[np.isfinite(values)]
    if len(finite) < n_resamples / 2:
        return math.nan, math.nan
    low, high = np.percentile(finite, [2.5, 97.5])
    return (float(low), float(high)) if low < high else (math.nan, math.nan)


def _ratio(numerator: float, denominator: float) -> float:
    return float(numerator / denominator) if denominator else math.nan
