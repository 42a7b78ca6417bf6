"""What shuffled labels would show, so that noise is not taken for a finding.

A channel is beyond chance if it passes two permutation tests, each corrected for the number of channels by
its largest statistic (Westfall and Young 1993). The first asks whether the fitted models lean on it more than
they would with the held-out people's labels shuffled. Those labels also trained the other folds, and training
anew for each shuffle would take hours, so that test alone is approximate. The second asks whether the
channel's power differs between the classes. It fits nothing, so it is exact, and it bounds the error of both.
"""

from collections.abc import Sequence

import numpy as np

from fogcore.core.wording import listed

LEVEL = 0.05
SHUFFLES = 1999
NEGLIGIBLE = 0.01
"""Under this share of the top importance, a channel only echoes the top one through the shared reference."""


def shuffled_rows(person: np.ndarray, centre: np.ndarray, seed: int = 0) -> np.ndarray:
    """Whose label each row takes, (1 + ``SHUFFLES``, rows); in the first line, its own.

    Labels move only within a centre. Those of a person's several rows move together, to a person who has as
    many rows.
    """
    random = np.random.default_rng(seed)
    alike: dict[tuple[object, int], list[np.ndarray]] = {}
    for code in np.unique(person):
        rows = np.flatnonzero(person == code)
        alike.setdefault((centre[rows[0]], len(rows)), []).append(rows)
    orders = np.tile(np.arange(len(person)), (1 + SHUFFLES, 1))
    for people in map(np.array, alike.values()):
        others = random.random((SHUFFLES, len(people))).argsort(axis=1)
        orders[1:, people] = random.permuted(people[others], axis=2)
    return orders


def importance_p(rises: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """The corrected p value of each channel's importance.

    Args:
        rises: (people, channels, classes), the error that swapping a channel adds were the person of a class.
        labels: (1 + shuffles, people), the true classes first.
    """
    by_class = (
        (labels == code) @ rises[:, :, code] / size for code, size in enumerate(np.bincount(labels[0]))
    )
    return _corrected(_standard_scores(np.sum(list(by_class), axis=0)))


def difference_p(values: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """The corrected p value of a difference between the classes, for each of a person's ``values``."""
    flat = values.reshape(len(values), -1).astype(float)
    scores = [np.abs(_standard_scores((labels == code) @ flat)) for code in np.unique(labels[0])]
    return _corrected(np.max(scores, axis=0)).reshape(values.shape[1:])


def channel_difference_p(power: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """The same by channel, over its bands: in log power, and in its excess over the head's median."""
    log_power = np.log(np.maximum(power, 1e-12), dtype=float)
    excess = log_power - np.median(log_power, axis=1, keepdims=True)
    # The median of two channels would pass a difference from one to the other.
    values = np.concatenate([log_power, excess], axis=2) if power.shape[1] > 2 else log_power
    return difference_p(values, labels).min(axis=1)


def verdict(named: Sequence[str] | None) -> str:
    """The channels beyond chance in a sentence. None stands for a result that was never tested."""
    if named is None:
        return "These values were not tested against chance, so any pattern in them may be noise."
    if not named:
        return "No channel is beyond chance: shuffled labels give hot spots like these."
    return f"Beyond chance: {listed(named, 12)}."


def _standard_scores(statistics: np.ndarray) -> np.ndarray:
    """Against their own column. One that shuffling changes only by rounding scores 0."""
    spread = statistics.std(axis=0)
    varies = spread > 1e-9 * (1 + np.abs(statistics[0]))
    return (statistics - statistics.mean(axis=0)) / np.where(varies, spread, np.inf)


def _corrected(scores: np.ndarray) -> np.ndarray:
    return (scores.max(axis=1)[:, None] >= scores[0] - 1e-9).mean(axis=0)
