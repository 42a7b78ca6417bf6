"""The four features of each axis of acceleration."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fogcore.imu.freeze_index import TREMBLING_BAND_HZ, WALKING_BAND_HZ

_BLOCK = 256
_NO_POWER_G2 = 1e-12


def motion_features(axis_g: np.ndarray, rate_hz: float, starts: np.ndarray, length: int) -> np.ndarray:
    """Sample entropy, standard deviation (g), total power (g²) and freeze index: ``(windows, 4)``.

    The freeze index is the power at 3-8 Hz over that at 0.5-3 Hz, as in Zhang et al. (2022). The paper
    does not define total power; it is the sum of the two, as in Bächlin et al. (2010). Both come from
    the periodogram of the very window that the other features see, under a Hann taper.
    """
    from fogcore.multimodal.features.entropy import sample_entropy

    freqs_hz = np.fft.rfftfreq(length, 1 / rate_hz).round(9)
    bands = [(freqs_hz >= low) & (freqs_hz < high) for low, high in (WALKING_BAND_HZ, TREMBLING_BAND_HZ)]
    taper = np.hanning(length + 1)[:-1]
    windows = sliding_window_view(np.asarray(axis_g, dtype=float), length)
    blocks = []
    for first in range(0, len(starts), _BLOCK):
        block = windows[starts[first : first + _BLOCK]]
        spectrum = np.fft.rfft((block - block.mean(axis=1, keepdims=True)) * taper)
        slow, fast = (
            2 * (np.abs(spectrum[:, band]) ** 2).sum(axis=1) / (length * taper @ taper) for band in bands
        )
        index = fast / np.maximum(slow, _NO_POWER_G2)
        blocks.append(np.column_stack([sample_entropy(block), block.std(axis=1), slow + fast, index]))
    return np.concatenate(blocks)
