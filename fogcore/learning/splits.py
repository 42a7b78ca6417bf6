"""Cross-validation folds. Each function returns a list of (training rows, test rows)."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

Fold = tuple[np.ndarray, np.ndarray]
Protocol = Literal["strict", "published"]
PROTOCOLS: tuple[Protocol, ...] = ("strict", "published")


def patient_folds(
    patients: ArrayLike, labels: ArrayLike | None = None, *, n_folds: int = 5, repeats: int = 1, seed: int = 0
) -> list[Fold]:
    """Folds that keep all of a patient's rows together, and spread each class of patient evenly.

    Each fold is a pair of row numbers: training, then test.

    Args:
        patients: Whose each row is.
        labels: Each row's class. A patient's class is their highest label.
        n_folds: With at least as many as there are patients, this is leave-one-patient-out.
        repeats: How many sets of folds follow one another, each with a new shuffle.
        seed: Fixes the shuffles.
    """
    ids, codes = np.unique(np.asarray(patients), return_inverse=True)
    classes = np.zeros(len(ids), dtype=int)
    if labels is not None:
        np.maximum.at(classes, codes, np.unique(np.asarray(labels), return_inverse=True)[1])
    n_folds = min(n_folds, len(ids))
    rng = np.random.default_rng(seed)
    folds = []
    for _ in range(repeats):
        fold_of = np.empty(len(ids), dtype=int)
        fold_of[np.lexsort((rng.random(len(ids)), classes))] = np.arange(len(ids)) % n_folds
        of_row = fold_of[codes]
        folds += [(np.flatnonzero(of_row != k), np.flatnonzero(of_row == k)) for k in range(n_folds)]
    return folds


def shuffled_folds(labels: ArrayLike, *, n_folds: int = 5, repeats: int = 1, seed: int = 0) -> list[Fold]:
    """Stratified folds of shuffled rows, as the papers use.

    Overlapping windows and a patient's other rows land on both sides, so scores come out too high.
    """
    rows = np.arange(len(np.asarray(labels)))
    return patient_folds(rows, labels, n_folds=n_folds, repeats=repeats, seed=seed)


def time_folds(
    start_s: ArrayLike,
    window_s: float,
    *,
    n_folds: int = 5,
    recordings: ArrayLike | None = None,
    stretches: ArrayLike | None = None,
) -> list[Fold]:
    """Folds that each test one stretch of time, a whole window away from every training window.

    Each fold is a pair of row numbers: training, then test.

    Args:
        start_s: When each row's window starts, in seconds.
        window_s: The length of a window, in seconds.
        n_folds: How many stretches. They hold equal numbers of windows, in order of recording and time.
        recordings: Which recording each row is from, when there are several, each on its own clock.
        stretches: Each row's fold number, in place of ``n_folds``, for instance to share episodes out evenly.
    """
    start = np.asarray(start_s, dtype=float)
    if recordings is not None:
        codes = np.unique(np.asarray(recordings), return_inverse=True)[1]
        start = start + codes * (np.ptp(start) + 4 * window_s)
    if stretches is None:
        stretches = np.argsort(np.argsort(start, kind="stable")) * n_folds // len(start)
    fold_of = np.asarray(stretches)
    folds = []
    for fold in np.unique(fold_of):
        test = np.flatnonzero(fold_of == fold)
        tested = np.concatenate([[-np.inf], np.sort(start[test]), [np.inf]])
        after = np.searchsorted(tested, start)
        distance = np.minimum(tested[after] - start, start - tested[after - 1])
        folds.append((np.flatnonzero(distance >= 2 * window_s - 1e-9), test))
    return folds
