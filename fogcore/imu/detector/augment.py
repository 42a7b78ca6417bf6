"""Variations on a recording, as another patient, sensor or day might have given it."""

import numpy as np

from fogcore.imu.detector.spectra import HOP, RATE_HZ
from fogcore.imu.recording import FREEZE, NO_FREEZE

_SHARE_WITH_REST = 0.35
_SHARE_WITH_TREMBLING = 0.15
_WALKING_G = 0.1


def varied(
    acc_g: np.ndarray, labels: np.ndarray, rng: np.random.Generator, rest_g: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """A copy at another cadence, vigour, sharpness and noise level, with its labels, both at `RATE_HZ`.

    Some copies gain a rest, since provoking trials hold almost none and would teach that every pause is
    a freeze. ``rest_g`` is the same patient standing quietly, where that was recorded. Turning the whole
    sensor would change no feature, so the movement is skewed against gravity instead.
    """
    from scipy import fft

    padded = np.pad(acc_g, ((RATE_HZ, 0), (0, 0)), mode="reflect")
    n_in = fft.next_fast_len(len(padded) + RATE_HZ, real=True)
    n_out = fft.next_fast_len(round(n_in * np.exp(rng.uniform(-0.2, 0.16))), real=True)
    spectrum = fft.rfft(np.pad(padded, ((0, n_in - len(padded)), (0, 0)), mode="reflect"), axis=0)
    freqs_hz = fft.rfftfreq(n_in, 1 / RATE_HZ)[:, None]
    gravity = spectrum * np.exp(-((freqs_hz / 0.3) ** 2))
    sharpness = np.exp(rng.normal(0, 0.2) * (1 - np.exp(-((freqs_hz / 6) ** 2))))
    skew = (np.eye(3) + rng.normal(0, 0.12, (3, 3))) * np.exp(rng.normal(0, 0.22))
    changed = fft.irfft(gravity + (spectrum - gravity) * sharpness @ skew, n_out, axis=0) * n_out / n_in
    source = np.rint(np.arange(n_out) * n_in / n_out).astype(int) - RATE_HZ
    kept = (source >= rng.integers(HOP)) & (source < len(labels))
    acc_g, labels = changed[kept], labels[source[kept]]

    if rng.random() < _SHARE_WITH_TREMBLING:
        acc_g, labels = _with_trembling(acc_g, labels, rng)
    free = np.flatnonzero(labels == NO_FREEZE)
    if len(free) and rng.random() < _SHARE_WITH_REST:
        at = rng.choice(free)
        rest = _rest(acc_g[max(0, at - RATE_HZ) : at + RATE_HZ].mean(axis=0), rng, rest_g)
        acc_g = np.concatenate([acc_g[:at], rest, acc_g[at:]])
        labels = np.insert(labels, at, np.full(len(rest), NO_FREEZE))
    return acc_g + rng.normal(0, _log_uniform(rng, 0.0005, 0.008), acc_g.shape), labels


def _with_trembling(
    acc_g: np.ndarray, labels: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """A textbook freeze put into a stretch of walking: the steps stop, and the body shakes at 3 to 8 Hz."""
    at = rng.integers(len(labels))
    around = slice(max(0, at - 2 * RATE_HZ), at + 2 * RATE_HZ)
    walking_g = np.linalg.norm(acc_g[around].std(axis=0))
    if walking_g < _WALKING_G or (labels[around] != NO_FREEZE).any():
        return acc_g, labels
    n = round(rng.uniform(3, 15) * RATE_HZ)
    shaking = _oscillation(n, rng.uniform(3.5, 7.5), _log_uniform(rng, 0.1, 3), rng)
    shaking += _log_uniform(rng, 0.02, 0.5) * _noise(n, 0.03, rng)
    shaking += _log_uniform(rng, 0.02, 0.5) * _noise(n, 0.15, rng)
    shaking *= _log_uniform(rng, 0.3, 1.5) * walking_g / np.linalg.norm(shaking.std(axis=0))
    freeze = acc_g[around].mean(axis=0) + shaking
    return np.insert(acc_g, at, freeze, axis=0), np.insert(labels, at, np.full(n, FREEZE))


def _rest(gravity_g: np.ndarray, rng: np.random.Generator, rest_g: np.ndarray | None) -> np.ndarray:
    """Standing, or sitting or lying with or without a rest tremor, from and back to a posture."""
    n = round(rng.uniform(8, 45) * RATE_HZ)
    if rest_g is not None and rng.random() < 0.6:
        return gravity_g + np.pad(rest_g - rest_g.mean(axis=0), ((0, n), (0, 0)), mode="reflect")[:n]

    motion = _noise(n, _log_uniform(rng, 0.02, 0.6), rng) * _log_uniform(rng, 0.0005, 0.006)
    if rng.random() < 0.5:
        return gravity_g + motion
    time_s = np.arange(n)[:, None] / RATE_HZ
    settled = np.sin(np.pi / 2 * np.clip(np.minimum(time_s, time_s[::-1]) / rng.uniform(1.5, 3), 0, 1)) ** 2
    if rng.random() < 0.4:
        motion += settled * _log_uniform(rng, 0.005, 0.06) * _oscillation(n, rng.uniform(3.8, 6.5), 0.4, rng)
    aside = np.cross(gravity_g, rng.normal(size=3))
    angle = settled * np.radians(rng.uniform(15, 90))
    return np.cos(angle) * gravity_g + np.sin(angle) * aside / np.linalg.norm(aside) + motion


def _oscillation(n: int, frequency_hz: float, unsteadiness: float, rng: np.random.Generator) -> np.ndarray:
    """A rhythm of about unit size in a random direction, whose phase and strength wander."""
    phase = (
        2 * np.pi * frequency_hz * np.arange(n)[:, None] / RATE_HZ + unsteadiness * _noise(n, 0.5, rng)[:, :1]
    )
    strength = np.exp(0.25 * _noise(n, 1.0, rng)[:, :1])
    return strength * rng.normal(size=3) * np.sin(phase + rng.uniform(0, 2, 3))


def _noise(n: int, smoothing_s: float, rng: np.random.Generator) -> np.ndarray:
    from scipy.ndimage import gaussian_filter1d

    values = gaussian_filter1d(rng.standard_normal((n, 3)), smoothing_s * RATE_HZ, axis=0)
    return values / values.std()


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())
