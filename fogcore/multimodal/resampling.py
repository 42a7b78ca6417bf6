"""Signals of any rate and start onto the common 500 Hz axis."""

import numpy as np

from fogcore.multimodal.recording import RATE_HZ

_ANTI_ALIAS_HZ = 0.45 * RATE_HZ


def onto_grid(data: np.ndarray, rate_hz: float, start_s: float, n: int) -> np.ndarray:
    """``(channels, samples)`` that begin at ``start_s``, at the first ``n`` points of the common axis.

    Cubic interpolation, as in Zhang et al. (2022). Departure: a faster signal is first low-passed, since
    interpolation alone would fold the upper half of an EMG's spectrum into the lower.
    """
    from scipy.ndimage import map_coordinates

    from fogcore.eeg.filters import band_pass

    position = (np.arange(n) / RATE_HZ - start_s) * rate_hz
    out = np.empty((len(data), n), dtype=np.float32)
    for row, signal in enumerate(data):
        if rate_hz > 1.01 * RATE_HZ:
            signal = band_pass(signal[None], rate_hz, None, _ANTI_ALIAS_HZ)[0]
        out[row] = map_coordinates(signal, position[None], order=3, mode="nearest")
    return out


def nearest_on_grid(values: np.ndarray, rate_hz: float, start_s: float, n: int) -> np.ndarray:
    """As :func:`onto_grid` for labels and masks, which must not be interpolated."""
    position = np.rint((np.arange(n) / RATE_HZ - start_s) * rate_hz)
    return values[np.clip(position, 0, len(values) - 1).astype(int)]
