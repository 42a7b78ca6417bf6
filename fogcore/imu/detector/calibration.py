"""Fitting a detector's decision rule on outputs for patients whom its networks did not see."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fogcore.imu.detector.decision import INTERVAL_LEVEL, Decision, doubt
from fogcore.imu.detector.spectra import STEP_S
from fogcore.signal.episodes import compare_episodes, episodes_on_timeline

_THRESHOLDS = np.linspace(0.1, 0.7, 25)
_BRIDGES_S, _SHORTEST_S = (0.0, 0.5, 1.0, 2.0), (0.0, 1.0, 1.5)


@dataclass(frozen=True, eq=False)
class HeldOut:
    """One recording's labelled frames, scored by a network that never saw the patient.

    ``share`` is its weight among the recordings.
    """

    share: float
    time_s: np.ndarray
    log_odds: np.ndarray
    movement_g: np.ndarray
    target: np.ndarray


def fit_decision(recordings: Sequence[HeldOut]) -> Decision:
    """Platt's calibration, then the threshold, the smoothing of calls and the interval, in that order."""
    from sklearn.linear_model import LogisticRegression

    log_odds, movement_g, target = (
        np.concatenate([getattr(held, name) for held in recordings])
        for name in ("log_odds", "movement_g", "target")
    )
    weight = np.concatenate([np.full(len(held.target), held.share / len(held.target)) for held in recordings])
    weight /= weight.mean()
    # Laid end to end with a gap after each, so that no call joins two recordings.
    starts_s = np.cumsum([0, *(held.time_s[-1] + 2 * STEP_S for held in recordings)])
    time_s = np.concatenate([start + held.time_s for start, held in zip(starts_s, recordings, strict=False)])

    platt = LogisticRegression(C=0.1).fit(log_odds[:, None], target > 0.5, sample_weight=weight)
    decision = Decision(slope=float(platt.coef_[0, 0]), intercept=float(platt.intercept_[0]))
    p_fog = decision.probability(log_odds, movement_g)

    def f1(called: np.ndarray) -> float:
        return float(2 * (weight * target) @ called / (weight @ (target + called)))

    # F1 is flat near its peak, so the middle of the plateau is steadier than the peak itself.
    scores = np.array([f1(p_fog >= threshold) for threshold in _THRESHOLDS])
    decision = replace(decision, threshold=round(float(_THRESHOLDS[scores >= scores.max() - 0.01].mean()), 3))
    reference = episodes_on_timeline(target > 0.5, time_s, STEP_S)

    def merit(candidate: Decision) -> float:
        called = candidate.frozen(p_fog, time_s)
        return f1(called) + compare_episodes(reference, episodes_on_timeline(called, time_s, STEP_S)).f1 / 4

    smoothings = itertools.product(_BRIDGES_S, _SHORTEST_S)
    decision = max((replace(decision, bridge_s=b, shortest_s=s) for b, s in smoothings), key=merit)
    return replace(decision, spread=_spread(decision, recordings))


def _spread(decision: Decision, recordings: Sequence[HeldOut]) -> float:
    """The multiple of its doubt that covers a recording's error often enough.

    Recordings with no freezing either way are left out: they would make the interval look right while it
    failed the patients who matter.
    """
    errors, weights = [], []
    for held in recordings:
        p_fog = decision.probability(held.log_odds, held.movement_g)
        called = decision.frozen(p_fog, held.time_s)
        if called.any() or held.target.any():
            errors.append(100 * abs(called.mean() - held.target.mean()) / doubt(p_fog))
            weights.append(held.share)
    return float(np.quantile(errors, INTERVAL_LEVEL, weights=weights, method="inverted_cdf"))
