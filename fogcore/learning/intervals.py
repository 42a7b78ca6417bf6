"""95% intervals that hold the truth that often in small samples. Where none can be had, both ends are NaN.

``python -m benchmarks.accuracy.intervals`` measures their coverage.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

Interval = tuple[float, float]

NO_INTERVAL: Interval = (math.nan, math.nan)
FEWEST_GROUPS = 3
FEWEST_FOR_MEDIAN = 6
CROSS_VALIDATED = math.sqrt(2)
"""The ``widening`` for a cohort with one answer a person, each of whom also trained the other folds' models.

When a model fits only noise, every pair of people counts twice (each is once the test of the other), and
that doubles the variance.
"""

_Z = 1.96
_TAIL = 0.025
_MOST_GROUPS = 200
_RULE_OF_THREE = 3


def share_interval(hits: float, n: float) -> Interval:
    """Clopper and Pearson's exact interval for ``hits`` of ``n`` independent tries. Neither need be whole."""
    from scipy.special import betaincinv

    if not n > 0:
        return NO_INTERVAL
    low = betaincinv(hits, n - hits + 1, _TAIL) if hits > 0 else 0.0
    high = betaincinv(hits + 1, n - hits, 1 - _TAIL) if hits < n else 1.0
    return float(low), float(high)


def median_interval(values: ArrayLike) -> Interval:
    """The two of some independent ``values`` between which their population's median lies.

    Even the least and the greatest of five miss it one time in sixteen, so it takes six.
    """
    from scipy.special import bdtr

    ordered = np.sort(np.asarray(values, dtype=float))
    n = len(ordered)
    if n < FEWEST_FOR_MEDIAN:
        return NO_INTERVAL
    outside = int(np.sum(bdtr(np.arange(n), n, 0.5) <= _TAIL))
    return float(ordered[outside - 1]), float(ordered[n - outside])


def auroc_interval(value: float, n_positive: float, n_negative: float, widening: float = 1.0) -> Interval:
    """The true AUROCs that could have given ``value``, for independent people with one score each.

    It takes Hanley and McNeil's (1982) variance at each true AUROC, with the groups' mean size in its
    middle term, and so does not shrink to a point when a small cohort happens to separate perfectly.
    It takes two people in each group.
    """
    if not math.isfinite(value) or min(n_positive, n_negative) < 2:
        return NO_INTERVAL
    true = np.linspace(0, 1, 2001)
    others = (n_positive + n_negative) / 2 - 1
    spread = 1 + others * ((1 - true) / (2 - true) + true / (1 + true))
    variance = true * (1 - true) * spread / (n_positive * n_negative)
    possible = true[np.abs(true - value) <= _Z * widening * np.sqrt(variance) + 5e-4]
    return float(possible[0]), float(possible[-1])


def jackknife_interval(
    statistic: Callable[..., float],
    *arrays: ArrayLike,
    groups: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    limits: Interval = (0.0, 1.0),
    widening: float = 1.0,
) -> Interval:
    """The 95% interval of ``statistic(*arrays)``, from leaving out each patient in turn.

    It covers with few and unequal patients, where a bootstrap does not, since it allows for a patient
    unlike any in the sample. Both ends are NaN with fewer than three groups, or when the statistic cannot
    be had without one of them. Rows are left out together, so a difference between two models is paired.

    Args:
        statistic: Gives a number from some rows of each array.
        *arrays: Of equal length, such as the labels and the scores.
        groups: Whose each row is: a patient, or a stretch of time. None leaves out single rows.
        weights: How much each row counts in a score that is pooled over time. For an AUROC or an F1 give
            the labels, since a patient counts by how long they freeze. None counts the groups alike.
        limits: The least and the most that the statistic can be, such as (-1, 1) for a correlation or a
            difference. The most is ``math.inf`` for a rate.
        widening: Multiplies the standard error, for doubt that fixed predictions do not show.
    """
    columns = [np.asarray(array) for array in arrays]
    codes = np.arange(len(columns[0])) if groups is None else np.unique(groups, return_inverse=True)[1]
    # Hundreds of groups are dealt into fewer, which costs little width and bounds the time.
    codes = codes % _MOST_GROUPS
    if len(np.unique(codes)) < FEWEST_GROUPS:
        return NO_INTERVAL
    left_out = [statistic(*(column[codes != code] for column in columns)) for code in np.unique(codes)]
    held = None if weights is None else np.bincount(codes, np.asarray(weights, dtype=float))
    return interval_around(statistic(*columns), left_out, held, limits, widening)


def interval_around(
    value: float,
    left_out: ArrayLike,
    weights: ArrayLike | None = None,
    limits: Interval = (0.0, 1.0),
    widening: float = 1.0,
) -> Interval:
    """As `jackknife_interval`, from the statistic's value without each group, and each group's weight."""
    from scipy.special import stdtrit

    changes = np.asarray(left_out, dtype=float) - value
    n = len(changes)
    held = np.ones(n) if weights is None else np.asarray(weights, dtype=float)
    if n < FEWEST_GROUPS or not np.isfinite(changes).all() or not held.sum() > 0:
        return NO_INTERVAL
    reach = float(stdtrit(n - 1, 1 - _TAIL) * widening * math.sqrt(changes @ changes * (n - 1) / n))
    least, most = limits
    if math.isinf(most):
        low, high = _of_rate(value - least, reach / _Z, 2 * float(-changes.min()))
        return least + low, least + high
    span = most - least
    low, high = _of_share(min(max((value - least) / span, 0), 1), reach / span, held / held.sum())
    return min(value, least + span * low), max(value, least + span * high)


def _of_share(value: float, reach: float, shares: np.ndarray) -> Interval:
    """Wilson's interval for this ``reach``, with room for the patients whom a small sample misses."""
    pull = reach**2 / max(value * (1 - value), 1e-3)
    half = math.sqrt(pull * value * (1 - value) + pull**2 / 4)
    low, high = (value + pull / 2 - half) / (1 + pull), (value + pull / 2 + half) / (1 + pull)
    # One more patient, of the weight that counts in this sample, might score at either limit.
    unseen = 1 / (1 / float(shares @ shares) + 1)
    low = value - math.hypot(value - low, unseen * value)
    high = min(1.0, value + math.hypot(high - value, unseen * (1 - value)))
    # Those who freeze longest are rare, are the easiest to detect, and lift a pooled score when present.
    heavy = min(1.0, _RULE_OF_THREE * max(float(shares.max()) - 1 / len(shares), 0))
    return max(low, 0.0), high + heavy * (1 - high)


def _of_rate(value: float, error: float, unseen: float) -> Interval:
    """Gamma tails, the upper with one more patient who adds ``unseen``: twice the most that any here does."""
    from scipy.special import gammaincinv

    if not (value > 0 and error > 0):
        return NO_INTERVAL

    def end(mean: float, variance: float, level: float) -> float:
        return float(gammaincinv(mean**2 / variance, level) * variance / mean)

    return end(value, error**2, _TAIL), end(value + unseen, error**2 + unseen**2, 1 - _TAIL)
