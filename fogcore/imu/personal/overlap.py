"""Recognising a recording met before, whatever its file's name, format, units, axes or trimming."""

import numpy as np

from fogcore.imu.personal.features import MOVEMENT_COLUMN
from fogcore.imu.personal.windows import HOP_S, WINDOW_S, Windows

_MIN_SHARED_WINDOWS = 60
_MAX_UNEXPLAINED = 0.01


def movement_trace(windows: Windows) -> np.ndarray:
    """How much the sensor moved in each window from the first sample on; NaN where one was skipped."""
    number = np.rint((windows.end_s - WINDOW_S) / HOP_S).astype(int)
    trace = np.full(number[-1] + 1, np.nan, dtype=np.float32)
    trace[number] = windows.features[:, MOVEMENT_COLUMN]
    return trace


def shared_offset(trace: np.ndarray, known: np.ndarray) -> int | None:
    """The k for which ``trace[i]`` is ``known[i + k]``, or None if the two are different recordings.

    They must share 30 s and half of the shorter one, and agree in all but 1% of its variance there.
    """
    from scipy.signal import correlate

    in_trace, in_known = np.isfinite(trace).astype(float), np.isfinite(known).astype(float)
    needed = max(_MIN_SHARED_WINDOWS, min(in_trace.sum(), in_known.sum()) / 2)
    a, b = np.nan_to_num(trace).astype(float), np.nan_to_num(known).astype(float)
    n = np.rint(correlate(in_known, in_trace))
    squares = correlate(in_known, a * a)
    difference = squares + correlate(b * b, in_trace) - 2 * correlate(b, a)
    variation = squares - correlate(in_known, a) ** 2 / np.maximum(n, 1)
    comparable = (n >= needed) & (variation > 1e-6)
    unexplained = np.divide(difference, variation, out=np.full(len(n), np.inf), where=comparable)
    best = int(unexplained.argmin())
    if unexplained[best] <= _MAX_UNEXPLAINED:
        return best - (len(trace) - 1)
    same = trace.shape == known.shape and np.allclose(trace, known, rtol=1e-3, equal_nan=True)
    return 0 if same else None
