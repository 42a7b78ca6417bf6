"""Short-time spectra of three-axis acceleration, split into vertical and horizontal motion."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

RATE_HZ = 40
STEP_S = 0.5
HOP = round(RATE_HZ * STEP_S)
TOP_HZ = 15.0


def windows(acc_g: np.ndarray, window_s: float) -> np.ndarray:
    """A ``(frames, 3, samples)`` view of windows centred on each frame, mirrored at the ends."""
    length = round(window_s * RATE_HZ)
    padded = np.pad(np.ascontiguousarray(acc_g.T), ((0, 0), (length // 2, length // 2)), mode="reflect")
    view = sliding_window_view(padded, length, axis=1)[:, HOP // 2 :: HOP]
    return view[:, : len(acc_g) // HOP].transpose(1, 0, 2)


def hann(window_s: float) -> np.ndarray:
    """A Hann taper without its zero ends."""
    return np.hanning(round(window_s * RATE_HZ) + 2)[1:-1]


@dataclass(frozen=True, eq=False)
class Spectra:
    """One spectrum per frame, scaled so that powers add up to the variance in g².

    ``axes`` holds complex amplitudes, ``(frames, 3, frequencies)``, and ``upward`` their part along
    gravity. ``vertical`` and ``horizontal`` are powers, ``(frames, frequencies)``.
    """

    freqs_hz: np.ndarray
    axes: np.ndarray
    upward: np.ndarray
    vertical: np.ndarray
    horizontal: np.ndarray

    def band(self, low_hz: float, high_hz: float) -> np.ndarray:
        """The share of each frequency bin that lies in a band."""
        width = self.freqs_hz[0]
        inside = np.minimum(self.freqs_hz + width / 2, high_hz) - np.maximum(
            self.freqs_hz - width / 2, low_hz
        )
        return np.maximum(inside / width, 0)

    def covariance(self, low_hz: float, high_hz: float) -> np.ndarray:
        """The ``(frames, 3, 3)`` covariance of the sensor's axes within a band."""
        first, stop = np.searchsorted(self.freqs_hz, [low_hz, high_hz])
        parts = self.axes.view(np.float32)[:, :, 2 * first : 2 * stop]
        return np.vecdot(parts[:, :, None], parts[:, None])


def spectra(acc_g: np.ndarray, up: np.ndarray, window_s: float, resolution_hz: float) -> Spectra:
    """Hann-tapered spectra of float32 acceleration at `RATE_HZ`; ``up`` is each frame's unit vertical."""
    freqs_hz, transform = _transform(window_s, resolution_hz)
    parts = (windows(acc_g, window_s).reshape(-1, len(transform)) @ transform).reshape(len(up), 3, -1)
    upward = np.einsum("ma,mak->mk", up, parts)
    vertical, total = upward * upward, np.einsum("mak,mak->mk", parts, parts)
    vertical, total = vertical[:, ::2] + vertical[:, 1::2], total[:, ::2] + total[:, 1::2]
    horizontal = np.maximum(total - vertical, 0)
    return Spectra(freqs_hz, parts.view(np.complex64), upward.view(np.complex64), vertical, horizontal)


@functools.cache
def _transform(window_s: float, resolution_hz: float) -> tuple[np.ndarray, np.ndarray]:
    """Mean removal, taper and Fourier transform as one real matrix, which is quicker than three passes."""
    taper = hann(window_s)
    freqs_hz = resolution_hz * np.arange(1, round(TOP_HZ / resolution_hz) + 1)
    waves = taper[:, None] * np.exp(-2j * np.pi * np.outer(np.arange(len(taper)) / RATE_HZ, freqs_hz))
    waves -= np.outer(taper / taper.sum(), waves.sum(axis=0))
    waves *= np.sqrt(2 * resolution_hz / RATE_HZ / (taper @ taper))
    return freqs_hz.astype(np.float32), waves.astype(np.complex64).view(np.float32)
