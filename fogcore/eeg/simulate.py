"""Resting EEG of simulated people, for demonstrations and tests. It says nothing about accuracy."""

from collections.abc import Sequence

import numpy as np

from fogcore.eeg.channels import DEFAULT_CAP, positions_3d
from fogcore.eeg.checks import require_sites
from fogcore.eeg.recording import ChannelUse, EegRecording, Understood

FREEZER_EFFECT = 0.66
"""How far freezers' midfrontal beta lies above others', in standard deviations between people.

It is the only difference, so no classifier can exceed an AUROC of Φ(0.66 / √2) = 0.68, the best that
Roy et al. report.
"""

_EYES = np.array([[-0.35, 0.93, -0.05], [0.35, 0.93, -0.05]])


def simulate_eeg(
    *,
    freezer: bool,
    seed: int,
    channels: Sequence[str] = DEFAULT_CAP,
    duration_s: float = 120,
    rate_hz: float = 250,
    blinks_per_min: float | None = None,
    mains_hz: float | None = 60,
) -> EegRecording:
    """One person at rest with open eyes.

    The signal is a spatially correlated 1/f background, posterior alpha, sensorimotor mu and beta,
    frontal theta, midfrontal beta, temporal muscle tone, blinks and mains.

    Args:
        freezer: Whether midfrontal beta is raised, which is all that sets freezers apart.
        seed: Fixes the person: the size and frequency of each part, and the blink rate unless it is given.
        channels: 10-05 names; by default a cap of 64.
        duration_s: The length of the recording.
        rate_hz: Samples per second.
        blinks_per_min: By default the person's own, about 12. It leaves the brain signal as it is.
        mains_hz: The frequency of the interference, or None for none.
    """
    from scipy import fft

    require_sites(channels)
    person, brain, eyes = np.random.default_rng(seed).spawn(3)
    n = round(duration_s * rate_hz)
    n_fast = fft.next_fast_len(n, real=True)
    freqs_hz = fft.rfftfreq(n_fast, 1 / rate_hz)
    points = positions_3d(channels)

    patterns, shapes = _rhythms(person, freezer, points, freqs_hz)
    spectrum = patterns.astype(np.float32) @ (_white(brain, shapes.shape) * _unit_power(shapes, n_fast))
    slope, size_uv, gain = person.normal(1.45, 0.15), _vary(person, 11, 0.15), _vary(person, 1, 0.12)
    background = _unit_power(freqs_hz**2 / (0.1 + freqs_hz**2) / (1 + freqs_hz**slope), n_fast)
    mixing = (size_uv * _spatial_mixing(points)).astype(np.float32)
    spectrum += mixing @ _white(brain, spectrum.shape) * background
    contact = gain * np.exp(brain.normal(0, 0.04, (len(points), 1)))
    data = fft.irfft(spectrum, n_fast)[:, :n] * contact.astype(np.float32)

    time_s = np.arange(n) / rate_hz
    usual_rate = _vary(eyes, 12, 0.5)
    blinks = _blinks(eyes, time_s, usual_rate if blinks_per_min is None else blinks_per_min)
    nearness = np.exp(5 * (points @ _EYES.T - 0.93)).sum(axis=1) / 1.4
    data += np.outer(nearness.astype(np.float32), blinks)
    if mains_hz and mains_hz < rate_hz / 2:
        pickup_uv = _vary(brain, 2, 0.6) * np.exp(brain.normal(0, 0.5, len(points)))
        data += np.outer(
            pickup_uv.astype(np.float32), np.sin(2 * np.pi * mains_hz * time_s).astype(np.float32)
        )

    uses = tuple(ChannelUse(name, name) for name in channels)
    return EegRecording(
        data_uv=data,
        rate_hz=float(rate_hz),
        channels=tuple(channels),
        simulated=True,
        understood=Understood("Simulated", float(rate_hz), "µV", n / rate_hz, (0.0, n / rate_hz), uses),
    )


def _rhythms(
    person: np.random.Generator, freezer: bool, points: np.ndarray, freqs_hz: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Scalp patterns in µV ``(n_channels, k)`` and spectral shapes ``(k, n_f)`` of a person's sources."""

    def peak(centre_hz: float, width_hz: float) -> np.ndarray:
        return np.exp(-0.5 * ((freqs_hz - centre_hz) / width_hz) ** 2)

    midfrontal_uv = 3.2 * np.exp(0.38 * (person.normal() + FREEZER_EFFECT * freezer))
    alpha_hz, beta_hz = np.clip(person.normal(9.4, 0.8), 7.5, 12), person.normal(20, 1.5)
    alpha_uv, mu_uv, beta_uv = _vary(person, 8, 0.45), _vary(person, 3.5, 0.4), _vary(person, 1.8, 0.3)
    alpha = peak(alpha_hz, 0.7) + 0.015 * peak(2 * alpha_hz, 1.2)
    muscle = 1 / (1 + np.exp((24 - freqs_hz) / 4))
    sources = [
        ("FCz", 0.14, midfrontal_uv, peak(beta_hz, 3.5)),
        ("Fz", 0.2, _vary(person, 3.5, 0.4), peak(person.normal(5.8, 0.4), 0.9)),
        *((site, 0.2, alpha_uv * _vary(person, 1, 0.12), alpha) for site in ("O1", "O2", "POz")),
        *((site, 0.1, mu_uv, peak(alpha_hz + 0.7, 0.8)) for site in ("C3", "C4")),
        *((site, 0.1, beta_uv, peak(beta_hz, 3)) for site in ("C3", "C4")),
        *((site, 0.06, _vary(person, 3, 0.5), muscle) for site in ("T7", "T8")),
    ]
    sites, reach, sizes_uv, shapes = zip(*sources, strict=True)
    centres = positions_3d(sites) + person.normal(0, 0.04, (len(sites), 3))
    centres /= np.linalg.norm(centres, axis=1, keepdims=True)
    return np.exp((points @ centres.T - 1) / np.array(reach)) * np.array(sizes_uv), np.array(shapes)


def _spatial_mixing(points: np.ndarray) -> np.ndarray:
    """Mixes independent noises so that correlation falls with distance, as volume conduction makes it."""
    closeness = points @ points.T - 1
    correlation = 0.72 * np.exp(closeness / 0.5) + 0.25 * np.exp(closeness / 0.1) + 0.03 * np.eye(len(points))
    return np.linalg.cholesky(correlation)


def _blinks(rng: np.random.Generator, time_s: np.ndarray, per_min: float) -> np.ndarray:
    """Blinks in µV at the forehead: a quick closing and a slower opening."""
    signal = np.zeros(len(time_s), np.float32)
    size_uv = _vary(rng, 130, 0.3)
    for peak_s in rng.uniform(0, time_s[-1], round(per_min * time_s[-1] / 60)):
        near = slice(*np.searchsorted(time_s, [peak_s - 0.3, peak_s + 0.6]))
        lag_s = time_s[near] - peak_s
        width_s = np.where(lag_s < 0, 0.05, 0.1) * _vary(rng, 1, 0.15)
        signal[near] += size_uv * _vary(rng, 1, 0.2) * np.exp(-0.5 * (lag_s / width_s) ** 2)
    return signal


def _vary(rng: np.random.Generator, median: float, spread: float) -> float:
    return float(median * np.exp(rng.normal(0, spread)))


def _white(rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
    """The spectrum of white noise: real and imaginary parts of unit variance."""
    return rng.standard_normal((shape[0], 2 * shape[1]), np.float32).view(np.complex64)


def _unit_power(shape: np.ndarray, n: int) -> np.ndarray:
    """Amplitudes that turn :func:`_white` into ``n`` samples of variance 1 with the given spectral shape."""
    return (n / 2 * np.sqrt(shape / shape.sum(axis=-1, keepdims=True))).astype(np.float32)
