"""Finding electrodes that did not record the brain, and estimating them from the others."""

from collections.abc import Sequence

import numpy as np

from fogcore.eeg.channels import positions_3d
from fogcore.eeg.features import BANDS, integrate
from fogcore.eeg.ocular import near_eyes

_N_NEIGHBOURS = 4
_MIN_CHANNELS = 5
_BROAD_EXCESS = 10.0
_TOTAL_EXCESS = 25.0
_DELTA = (1.0, 3.0)
_WIDEST_RHYTHM_HZ = 17.0


def find_noisy(epochs_uv: np.ndarray, rate_hz: float, channels: Sequence[str]) -> list[str]:
    """Channels of ``(n_epochs, n_channels, n)`` whose usual spectrum lies far above their neighbours'.

    Mitin et al. look for these by eye. A poor contact adds power at most frequencies, or at the lowest;
    a rhythm adds it within one band, and is kept however strong and local it is.
    """
    if len(channels) < _MIN_CHANNELS:
        return []
    freqs_hz, density = _usual_spectrum(epochs_uv, rate_hz)
    points = positions_3d(channels)
    nearest = np.argsort(-points @ points.T, axis=1, kind="stable")[:, 1 : _N_NEIGHBOURS + 1]
    # Electrodes near the middle of the head resemble the median reference, so their power is small.
    expected = np.maximum(np.median(density[nearest], axis=1), np.median(density, axis=0)) + 1e-9
    ratio = density / expected
    raised_bands = sum(
        np.median(ratio[:, (freqs_hz >= low) & (freqs_hz <= high)], axis=1) > _BROAD_EXCESS
        for low, high in (_DELTA, *BANDS.values())
    )
    total = integrate(freqs_hz, density, 1, 48) / integrate(freqs_hz, expected, 1, 48)
    suspect = (np.asarray(raised_bands) >= 3) | ((total > _TOTAL_EXCESS) & ~near_eyes(channels))
    return [
        channels[index]
        for index in np.flatnonzero(suspect).tolist()
        if not _is_rhythm(freqs_hz, np.clip(density[index] - expected[index], 0, None))
    ]


def _usual_spectrum(epochs_uv: np.ndarray, rate_hz: float) -> tuple[np.ndarray, np.ndarray]:
    """Each channel's median density over epochs, against the median of channels, which one cannot drag."""
    sample = epochs_uv[:: -(-len(epochs_uv) // 30)]
    sample = sample - np.median(sample, axis=1, keepdims=True)
    n = sample.shape[-1]
    spectra = np.fft.rfft((sample - sample.mean(axis=2, keepdims=True)) * np.hanning(n).astype(np.float32))
    freqs_hz = np.fft.rfftfreq(n, 1 / rate_hz)
    kept = (freqs_hz >= 1) & (freqs_hz <= 48)
    return freqs_hz[kept], np.median(np.abs(spectra[..., kept]) ** 2, axis=0)


def _is_rhythm(freqs_hz: np.ndarray, excess: np.ndarray) -> bool:
    """Whether surplus power lies above delta, and within no more hertz than the widest band has."""
    share = excess / excess.sum()
    width_hz = (np.searchsorted(np.cumsum(np.sort(share)[::-1]), 0.85) + 1) * (freqs_hz[1] - freqs_hz[0])
    return bool(share[freqs_hz <= _DELTA[1]].sum() < 0.2 and width_hz <= _WIDEST_RHYTHM_HZ)


def interpolation_matrix(known: Sequence[str], wanted: Sequence[str]) -> np.ndarray:
    """Weights ``(n_wanted, n_known)`` that estimate sites by spherical splines.

    Follows Perrin et al. 1989, doi:10.1016/0013-4694(89)90180-6, with MNE's stiffness and smoothing.
    """
    order = np.arange(1, 51)
    series = np.concatenate([[0], (2 * order + 1) / (order * (order + 1.0)) ** 4 / (4 * np.pi)])
    points, n = positions_3d(known), len(known)
    system = np.ones((n + 1, n + 1))
    system[:n, :n] = np.polynomial.legendre.legval(points @ points.T, series) + 1e-5 * np.eye(n)
    system[n, n] = 0
    basis = np.polynomial.legendre.legval(positions_3d(wanted) @ points.T, series)
    return (np.column_stack([basis, np.ones(len(wanted))]) @ np.linalg.pinv(system))[:, :n]
