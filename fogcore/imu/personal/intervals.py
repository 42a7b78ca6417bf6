"""95% intervals for one patient, whose freezes, warnings and windows come in bouts and are not independent.

Each takes the exact interval for independent events, with as many fewer events as blocks of the
recording differ more than chance would have them. ``benchmarks.accuracy.intervals`` measures their coverage.
"""

import math
from collections.abc import Callable

import numpy as np

from fogcore.core.cards import Score
from fogcore.learning.intervals import NO_INTERVAL, jackknife_interval, median_interval, share_interval

_BLOCK_S = 60.0
_MOST_BLOCKS = 10
# A bout of false warnings is easily missed altogether, so they count as this much more bunched.
_UNSEEN_BOUTS = 2.0


def share_score(name: str, caught: np.ndarray, time_s: np.ndarray, chance: float | None = None) -> Score:
    """The share of the freezes at ``time_s`` that were ``caught``, by Clopper and Pearson."""
    if not len(caught):
        return Score(name, math.nan)
    worth = 1 / _bunching(caught, time_s)
    return Score(
        name, float(caught.mean()), *share_interval(caught.sum() * worth, len(caught) * worth), chance
    )


def median_score(score: Score, values: np.ndarray, time_s: np.ndarray) -> Score:
    """``score``, the median of the finite ``values`` at ``time_s``, with an interval between two of them."""
    known = np.isfinite(values)
    values, interval = values[known], NO_INTERVAL
    if len(values):
        n = round(len(values) / _bunching(values > score.value, time_s[known]))
        interval = median_interval(np.sort(values)[np.rint(np.linspace(0, len(values) - 1, n)).astype(int)])
    return score.within(interval, "too few freezes")


def rate_interval(happened: np.ndarray, time_s: np.ndarray, hours: float) -> tuple[float, float]:
    """Poisson's interval for the events an hour, from which of the decisions at ``time_s`` had one."""
    from scipy.special import gammaincinv

    bunching = _UNSEEN_BOUTS * _bunching(happened, time_s)
    n = happened.sum() / bunching
    low, high = gammaincinv(n, 0.025) if n else 0.0, gammaincinv(n + 1, 0.975)
    return float(low * bunching / hours), float(high * bunching / hours)


def window_score(
    score: Score,
    statistic: Callable[..., float],
    time_s: np.ndarray,
    weights: np.ndarray | None,
    *arrays: np.ndarray,
) -> Score:
    """``score`` with the interval of ``statistic(*arrays)``, from leaving out each block of time in turn."""
    interval = jackknife_interval(statistic, *arrays, groups=_blocks(time_s), weights=weights)
    return score.within(interval, "too few minutes of this")


def _blocks(time_s: np.ndarray) -> np.ndarray:
    """Number the minutes that hold any of the times, and join them into at most ten blocks."""
    minute = np.unique(time_s // _BLOCK_S, return_inverse=True)[1]
    return minute * min(_MOST_BLOCKS, minute.max() + 1) // (minute.max() + 1)


def _bunching(events: np.ndarray, time_s: np.ndarray) -> float:
    """How many times the variance of independent events these have, judged by blocks of time; at least 1."""
    block, share = _blocks(time_s), float(events.mean())
    if not block.any() or share in (0, 1):
        return 1.0
    excess = np.bincount(block, events - share)
    between = float(excess @ excess) * len(excess) / (len(excess) - 1)
    return max(1.0, between / (len(events) * float(np.var(events, ddof=1))))
