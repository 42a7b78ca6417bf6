"""Multitaper spectra and band power."""

import functools
import itertools
import math
from collections.abc import Iterator

import numpy as np

BANDS = {"theta": (4.0, 7.0), "alpha": (8.0, 12.0), "beta": (13.0, 30.0), "gamma": (30.0, 45.0)}
"""Mitin's four bands, in Hz."""

SHOWN_BANDS = {"delta": (1.0, 4.0), **BANDS}
"""The bands that a reader is shown. No model reads delta."""

CZ_CLUSTER = ("Fz", "FC1", "FCz", "FC2", "Cz")
"""Roy's midfrontal electrodes."""

TIME_HALF_BANDWIDTH = 2.0
_N_TAPERS = 3


@functools.cache
def _tapers(n_samples: int) -> tuple[np.ndarray, np.ndarray]:
    from scipy.signal.windows import dpss

    tapers, concentration = dpss(n_samples, TIME_HALF_BANDWIDTH, _N_TAPERS, sym=False, return_ratios=True)
    return tapers.astype(np.float32), concentration / concentration.sum()


def multitaper_psd(epochs_uv: np.ndarray, rate_hz: float) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies, and the one-sided density in µV²/Hz along the last axis.

    Follows Mitin et al., section 2.3, which leaves the bandwidth open. Three tapers smooth a 2 s epoch
    by ±1 Hz, the gap between the bands; MNE's default of ±2 Hz would spill alpha into theta and beta.
    """
    density = sum(spectrum.real**2 + spectrum.imag**2 for spectrum in _tapered_spectra(epochs_uv, rate_hz))
    return np.fft.rfftfreq(epochs_uv.shape[-1], 1 / rate_hz), np.asarray(density)


def band_covariance(epochs_uv: np.ndarray, rate_hz: float) -> np.ndarray:
    """Covariance in µV² between the channels of ``(n_epochs, n_channels, n)``, in each of :data:`BANDS`.

    Its diagonal is band power, and band power against any other reference follows from it.
    """
    n_epochs, n_channels, n = epochs_uv.shape
    freqs_hz = np.fft.rfftfreq(n, 1 / rate_hz)
    covariance = np.zeros((len(BANDS), n_channels, n_channels))
    for spectrum in _tapered_spectra(epochs_uv.swapaxes(0, 1), rate_hz):
        for index, band in enumerate(BANDS.values()):
            widths = _widths_inside(freqs_hz, *band).astype(np.float32)
            inside = spectrum[..., widths > 0] * np.sqrt(widths[widths > 0])
            parts = np.ascontiguousarray(inside).reshape(n_channels, -1).view(inside.real.dtype)
            covariance[index] += parts @ parts.T / n_epochs
    return covariance.astype(np.float32)


def _tapered_spectra(epochs_uv: np.ndarray, rate_hz: float) -> Iterator[np.ndarray]:
    """One transform per taper, scaled so that their squares add up to the one-sided density."""
    from scipy import fft

    n = epochs_uv.shape[-1]
    centred = epochs_uv - epochs_uv.mean(axis=-1, keepdims=True)
    for taper, weight in zip(*_tapers(n), strict=True):
        spectrum = fft.rfft(centred * (taper * math.sqrt(2 * weight / rate_hz)))
        spectrum[..., [0] if n % 2 else [0, -1]] /= math.sqrt(2)
        yield spectrum


def integrate(freqs_hz: np.ndarray, density: np.ndarray, low_hz: float, high_hz: float) -> np.ndarray:
    """Power between two frequencies, each bin counting for the share of its width that lies inside."""
    return density @ _widths_inside(freqs_hz, low_hz, high_hz).astype(density.dtype)


def _widths_inside(freqs_hz: np.ndarray, low_hz: float, high_hz: float) -> np.ndarray:
    half = (freqs_hz[1] - freqs_hz[0]) / 2
    return np.clip(np.minimum(freqs_hz + half, high_hz) - np.maximum(freqs_hz - half, low_hz), 0, None)


def band_powers(freqs_hz: np.ndarray, density: np.ndarray) -> np.ndarray:
    """Power in µV² in each of :data:`BANDS`, which replace the last axis."""
    return np.stack([integrate(freqs_hz, density, *band) for band in BANDS.values()], axis=-1)


def cut_epochs(data: np.ndarray, starts: np.ndarray, n_samples: int) -> np.ndarray:
    """Epochs ``(n_epochs, n_channels, n_samples)`` of ``(n_channels, n)`` data."""
    return np.stack([data[:, start : start + n_samples] for start in starts])


def epoch_starts(usable: np.ndarray, breaks: np.ndarray, n_samples: int) -> np.ndarray:
    """First samples of consecutive epochs that hold only ``usable`` samples and span none of ``breaks``."""
    changes = np.flatnonzero(np.diff(usable)) + 1
    edges = np.unique(np.concatenate([[0, len(usable)], changes, breaks]).astype(int))
    starts = [
        np.arange(start, end - n_samples + 1, n_samples)
        for start, end in itertools.pairwise(edges)
        if usable[start]
    ]
    return np.concatenate([np.empty(0, int), *starts])
