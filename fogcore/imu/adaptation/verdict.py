"""The tests that an adapted detector must pass on held-out patients."""

from collections.abc import Sequence

import numpy as np

from fogcore.core.wording import figure
from fogcore.imu.detector.result import by_patient
from fogcore.imu.detector.scoring import Calls, Tally
from fogcore.imu.recording import FREEZE, UNLABELLED
from fogcore.learning.metrics import auroc

_LEAST_F1_GAIN, _MOST_ICC_LOSS = 0.02, 0.05
_SHIFTS, _LEAST_SDS, _LEAST_AUROC_GAIN, _LEAST_AUROC = 100, 4.0, 0.03, 0.7


def objection_to(outputs: Sequence[Calls], before: Tally, after: Tally, seed: int) -> str:
    """Why the adapted detector, whose ``outputs`` these are, is no better; empty if it is better."""
    return _against_chance(outputs, seed) or against_before(before, after)


def _against_chance(outputs: Sequence[Calls], seed: int) -> str:
    """Random labels gain F1 from calling more. So the labels must also beat themselves, moved in time."""
    labels, scores = [], []
    for calls in outputs:
        recording = calls.item.recording
        assert recording.labels is not None
        own = recording.labels.take((calls.time_s * recording.rate_hz).astype(int), mode="clip")
        labels.append(own[own != UNLABELLED] == FREEZE)
        scores.append(calls.score[own != UNLABELLED])
    rng, p_fog = np.random.default_rng(seed), np.concatenate(scores)
    measured = auroc(np.concatenate(labels), p_fog)
    moved = [
        auroc(np.concatenate([np.roll(own, rng.integers(len(own) + 1)) for own in labels]), p_fog)
        for _ in range(_SHIFTS)
    ]
    chance = float(np.mean(moved))
    if measured >= max(_LEAST_AUROC, chance + max(_LEAST_SDS * float(np.std(moved)), _LEAST_AUROC_GAIN)):
        return ""
    return (
        f"The labels do not clearly follow the movement (AUROC {figure(measured)}, and {figure(chance)} when "
        "moved at random). Check that they belong to these recordings, and are on the sensor's clock."
    )


def against_before(before: Tally, after: Tally) -> str:
    """Why the scores ``after`` are no better than those ``before``; empty if they are better."""
    if not after.f1() >= before.f1() + _LEAST_F1_GAIN:
        return f"On held-out patients, F1 does not rise by {_LEAST_F1_GAIN} or more."
    if after.icc() < before.icc() - _MOST_ICC_LOSS:
        return "F1 rises, but the trials' % time frozen agrees less well with the raters'."
    pairs = zip(by_patient(before), by_patient(after), strict=True)
    gains = [new["f1"] - old["f1"] for old, new in pairs if old["percent_frozen"]]
    if sum(gain < 0 for gain in gains) > sum(gain > 0 for gain in gains):
        return "F1 rises overall, but falls in more patients than it rises in."
    return ""
