"""Wavelet energy and total wavelet entropy of EEG windows."""

import functools

import numpy as np
import pywt
from numpy.lib.stride_tricks import sliding_window_view

from fogcore.multimodal.recording import RATE_HZ
from fogcore.signal.resampling import onto_grid

WAVELET = "db4"
LEVELS = 6
RHYTHMS = ("delta", "theta", "alpha", "beta", "gamma")
"""At 500 Hz: the approximation (0-3.9 Hz), then the details of levels 6 to 3 (up to 62.5 Hz)."""

_BLOCK = 256
_TILE = 150


def rhythm_energy(signal_uv: np.ndarray, rate_hz: float, start_s: np.ndarray, window_s: float) -> np.ndarray:
    """Energy per sample, in µV², of the five rhythms in each window of one channel: ``(windows, 5)``.

    Equation 3 of Zhang et al. (2022). Departures: the paper speaks of five scales, but its stated bands
    need six at 500 Hz, and the signal is brought to that rate so that the levels land on those bands
    whatever it was recorded at. It names no wavelet; db4 is the usual one for EEG. Periodic extension
    keeps the transform orthogonal, so that the energies add up to the signal's.
    """
    if rate_hz != RATE_HZ:
        n = round(len(signal_uv) * RATE_HZ / rate_hz)
        signal_uv = onto_grid(signal_uv[None], rate_hz, RATE_HZ, 0.0, n)[0]
    length = round(window_s * RATE_HZ)
    starts = np.rint(np.asarray(start_s) * RATE_HZ).astype(int)
    windows = sliding_window_view(np.asarray(signal_uv, dtype=np.float32), length)
    tiles, edges = _transform(length)
    energy = np.empty((len(starts), len(RHYTHMS)))
    for first in range(0, len(starts), _BLOCK):
        block = windows[starts[first : first + _BLOCK]].T
        coefficients = np.zeros((edges[-1], block.shape[1]), dtype=np.float32)
        for samples, reached, weights in tiles:
            coefficients[reached] += weights @ block[samples]
        energy[first : first + _BLOCK] = np.add.reduceat(np.square(coefficients), edges[:-1]).T
    return energy / length


@functools.cache
def _transform(length: int) -> tuple[list[tuple[slice, np.ndarray, np.ndarray]], np.ndarray]:
    """PyWavelets' transform of a window as a matrix, and the rows at which its rhythms begin and end.

    Matrix products do many windows at once, several times faster than the filter bank. The matrix is
    mostly zeros, so it is kept in tiles: some samples, the coefficients that they reach, and the weights.
    """
    impulses = np.eye(length, dtype=np.float32)
    levels = pywt.wavedec(impulses, WAVELET, mode="periodization", level=LEVELS)[: len(RHYTHMS)]
    matrix, tiles = np.hstack(levels).T, []
    for first in range(0, length, _TILE):
        samples = slice(first, first + _TILE)
        reached = np.flatnonzero(matrix[:, samples].any(axis=1))
        tiles.append((samples, reached, matrix[reached, samples]))
    return tiles, np.cumsum([0, *(level.shape[1] for level in levels)])


def wavelet_entropy(energy: np.ndarray) -> np.ndarray:
    """Shannon entropy, in nats, of how each row's energy is shared among the rhythms (equation 4)."""
    share = energy / np.maximum(energy.sum(axis=-1, keepdims=True), np.finfo(float).tiny)
    return -(share * np.log(np.where(share > 0, share, 1.0))).sum(axis=-1)
