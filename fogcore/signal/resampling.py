"""Signals at another sampling rate.

There are three ways: :func:`resample` for worn sensors, :func:`onto_grid` for multimodal recordings, and
``filters.condition`` for EEG. Trained models depend on the one that made their features, so none may stand
in for another.
"""

import numpy as np

from fogcore.signal.filters import band_pass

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


def onto_grid(data: np.ndarray, rate_hz: float, target_hz: float, start_s: float, n: int) -> np.ndarray:
    """``(channels, samples)`` that begin at ``start_s``, at the first ``n`` points of a ``target_hz`` axis.

    Cubic interpolation, as in Zhang et al. (2022). Departure: a faster signal is first low-passed, since
    interpolation alone would fold the upper half of an EMG's spectrum into the lower.
    """
    from scipy.ndimage import map_coordinates

    position = (np.arange(n) / target_hz - start_s) * rate_hz
    out = np.empty((len(data), n), dtype=np.float32)
    for row, signal in enumerate(data):
        if rate_hz > 1.01 * target_hz:
            signal = band_pass(signal[None], rate_hz, None, PASSBAND * target_hz)[0]
        out[row] = map_coordinates(signal, position[None], order=3, mode="nearest")
    return out


def nearest_on_grid(
    values: np.ndarray, rate_hz: float, target_hz: float, start_s: float, n: int
) -> np.ndarray:
    """As :func:`onto_grid` for labels and masks, which must not be interpolated."""
    position = np.rint((np.arange(n) / target_hz - start_s) * rate_hz)
    return values[np.clip(position, 0, len(values) - 1).astype(int)]
