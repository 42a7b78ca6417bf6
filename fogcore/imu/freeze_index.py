"""The freeze index: power in the trembling band over power in the walking band."""

import functools

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fogcore.signal.resampling import resample

WALKING_BAND_HZ = (0.5, 3.0)
TREMBLING_BAND_HZ = (3.0, 8.0)
WINDOW_S = 5.0
SMOOTHING_S = 1.7

_RATE_HZ = 24.0
_TAPERS, _HALF_BANDWIDTH = 4, 2.5
_WINDOWS_AT_ONCE = 4096
# Keeps the ratio finite for a constant signal; a millionth of the quietest sensor's noise.
_LEAST_POWER = 1e-14


def freeze_index(signal: np.ndarray, rate_hz: float, step_s: float = 0.5) -> np.ndarray:
    """The multitaper freeze index of one acceleration signal, at ``step_s / 2``, ``3 * step_s / 2``, ...

    It is ``ln(100 * trembling power / walking power)``, so 4.6 means equal power in both bands
    (Moore et al. 2008, doi:10.1016/j.jneumeth.2007.08.023). The estimate is that of Schaer et al. 2025
    (doi:10.3389/fneur.2025.1528963): detrended 5 s windows, four Slepian tapers, and a moving average of
    the ratio. It is a ratio, so it is also high for a person who stands still.

    Departures:
        The signal is resampled to 24 Hz and each band is integrated in closed form, without a padded
        transform per taper, for speed. The ends are mirrored, not padded with zeros, which would add a
        step of 1 g.
    """
    from scipy.ndimage import convolve1d

    n_steps = max(1, round(len(signal) / rate_hz / step_s))
    length = round(WINDOW_S * _RATE_HZ) + 1
    starts = np.rint((np.arange(n_steps) + 0.5) * step_s * _RATE_HZ).astype(int)
    slow = resample(signal - signal.mean(), rate_hz, _RATE_HZ, starts[-1] + length, -WINDOW_S / 2)
    windows = sliding_window_view(slow, length)
    trembling, walking = _band_filters(TREMBLING_BAND_HZ, length), _band_filters(WALKING_BAND_HZ, length)
    ratio = np.empty(n_steps)
    for first in range(0, n_steps, _WINDOWS_AT_ONCE):
        block = windows[starts[first : first + _WINDOWS_AT_ONCE]]
        above, below = (np.square(block @ band).sum(axis=1) + _LEAST_POWER for band in (trembling, walking))
        ratio[first : first + len(block)] = above / below
    width = 2 * int(SMOOTHING_S / step_s / 2) + 1
    return np.log(100 * convolve1d(ratio, np.full(width, 1 / width), mode="nearest"))


@functools.cache
def _band_filters(band_hz: tuple[float, float], length: int) -> np.ndarray:
    """Columns whose squared products with a window add up to its multitaper power in the band.

    That power is a quadratic form in the window's samples; these are the form's scaled eigenvectors.
    """
    from scipy.signal.windows import dpss

    tapers = dpss(length, _HALF_BANDWIDTH, _TAPERS, norm=2)
    sample = np.arange(length)
    lag = sample[:, None] - sample
    low, high = (2 * edge / _RATE_HZ for edge in band_hz)
    in_band = high * np.sinc(high * lag) - low * np.sinc(low * lag)
    line = np.vander(sample, 2).astype(float)
    detrend = np.eye(length) - line @ np.linalg.pinv(line)
    values, vectors = np.linalg.eigh(detrend @ (tapers.T @ tapers / _TAPERS * in_band) @ detrend)
    kept = values > 1e-7 * values[-1]
    return vectors[:, kept] * np.sqrt(values[kept])
