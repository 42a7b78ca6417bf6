"""Signals at another sampling rate."""

import numpy as np

PASSBAND = 0.45
"""The share of the target rate below which frequencies are kept."""


def resample(
    signal: np.ndarray, rate_hz: float, target_hz: float, count: int, start_s: float = 0.0
) -> np.ndarray:
    """``count`` samples of ``signal`` (time first) at ``target_hz``, the first ``start_s`` after its own.

    A zero-phase low-pass and a cubic spline take the place of a polyphase filter, which needs a ratio of
    small integers: at a measured rate such as 99.97 Hz that would drift by minutes over a week.
    Beyond its ends the signal is mirrored.
    """
    from scipy import ndimage
    from scipy.signal import butter, sosfiltfilt

    rows = np.ascontiguousarray(np.atleast_2d(signal.T), dtype=float)
    if rate_hz > target_hz:
        low_pass = butter(8, PASSBAND * target_hz, fs=rate_hz, output="sos")
        rows = sosfiltfilt(low_pass, rows, padtype="even", padlen=min(round(rate_hz), len(signal) - 1))
    at = ((start_s + np.arange(count) / target_hz) * rate_hz)[None]
    resampled = np.array([ndimage.map_coordinates(row, at, order=3, mode="mirror") for row in rows])
    return resampled.T.reshape(count, *signal.shape[1:])
