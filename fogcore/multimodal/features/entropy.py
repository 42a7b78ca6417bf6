"""Sample entropy of many windows. Importing this module loads numba."""

import numba
import numpy as np

TOLERANCE = 0.2


def sample_entropy(windows: np.ndarray) -> np.ndarray:
    """Sample entropy of each row, with templates of two samples and a tolerance of 0.2 deviations.

    Richman and Moorman (2000), exactly, but with the templates sorted by their first sample so that
    only neighbours are compared. A window in which no longer template matches counts as having one
    match, which keeps the value finite; a constant window gives 0.
    """
    windows = np.ascontiguousarray(windows, dtype=np.float64)
    order = np.argsort(windows[:, :-2], axis=1)
    short, long = _matches(windows, order, TOLERANCE * windows.std(axis=1))
    return np.log(np.maximum(short, 1) / np.maximum(long, 1))


@numba.njit(cache=True, nogil=True)
def _matches(windows: np.ndarray, order: np.ndarray, tolerance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    n_windows, n = order.shape
    short, long = np.zeros(n_windows, np.int64), np.zeros(n_windows, np.int64)
    first, second, third = np.empty(n), np.empty(n), np.empty(n)
    for row in range(n_windows):
        for i in range(n):
            at = order[row, i]
            first[i], second[i], third[i] = windows[row, at], windows[row, at + 1], windows[row, at + 2]
        r, end, pairs, triples = tolerance[row], 0, 0, 0
        for i in range(n):
            while end < n and first[end] - first[i] < r:
                end += 1
            b, c = second[i], third[i]
            # Unsigned indices spare the check for negative ones, so that the loop is vectorised.
            for j in range(np.uint64(i + 1), np.uint64(end)):
                near = abs(second[j] - b) < r
                pairs += near
                triples += near & (abs(third[j] - c) < r)
        short[row], long[row] = pairs, triples
    return short, long
