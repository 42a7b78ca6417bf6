"""Measures of what a worn sensor's signal does, from stretches of it. ``checks.py`` judges them."""

from dataclasses import dataclass
from itertools import permutations, product

import numpy as np

WINDOW_ROWS = 256

_MOST_WINDOWS = 2000
_LIVELY_G = 0.1
# Makers order and sign a gyroscope's axes as they like, and not always as the accelerometer's.
_MOUNTINGS = np.array(
    [
        np.eye(3)[list(order)] * signs
        for order in permutations(range(3))
        for signs in product((1, -1), repeat=3)
    ]
)
# For each smoothing, how far the size of acceleration may vary for its direction to be that of gravity.
_SMOOTHINGS_S = {0.1: 0.08, 0.3: 0.15, 1.0: 0.3}
_SWEPT_DEGREES = 60.0


def windows_of(
    signal: np.ndarray, usable: np.ndarray, length: int = WINDOW_ROWS, most: int = _MOST_WINDOWS
) -> np.ndarray:
    """Up to ``most`` stretches of usable rows, spread over the recording: ``(k, length, 3)``."""
    rows = None if usable.all() else np.flatnonzero(usable)
    count = len(usable if rows is None else rows)
    length = min(length, count)
    starts = np.linspace(0, count - length, min(most, count // length)).astype(int)
    chosen = starts[:, None] + np.arange(length)
    return signal[chosen if rows is None else rows[chosen]].astype(np.float64)


def gravity_in_motion(windows: np.ndarray) -> float | None:
    """Gravity where the mean hides it: the size that the signal keeps while it turns or is shaken.

    Without gravity a signal passes near zero again and again, however it is smoothed.
    """
    found = []
    sizes = np.linalg.norm(windows, axis=2)
    for span in {min(span, windows.shape[1]) for span in (1, 8, 32, WINDOW_ROWS)}:
        whole = windows.shape[1] // span * span
        steady = np.linalg.norm(windows[:, :whole].reshape(len(windows), -1, span, 3).mean(axis=2), axis=2)
        low, middle, high = np.quantile(steady, [0.1, 0.5, 0.9])
        if high < 1.6 * low and middle > 0.5 * np.quantile(sizes.mean(axis=1), 0.9):
            found.append(float(middle))
    return max(found, default=None)


def _smoothed(windows: np.ndarray, span: int) -> tuple[np.ndarray, np.ndarray]:
    """A moving average, twice over, at every few rows; and the same one row later."""
    for _ in range(2):
        total = np.cumsum(windows, axis=1)
        windows = (total[:, span:] - total[:, :-span]) / span
    every = max(1, span // 2)
    return windows[:, :-1:every], windows[:, 1::every]


def _directions(vectors: np.ndarray) -> np.ndarray:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True).clip(1e-9))


def _match(down: np.ndarray, tilting: np.ndarray, rotation: np.ndarray) -> tuple[float, float]:
    """How ``rotation`` correlates with the tilting of gravity in its best mounting, and their ratio."""
    down, tilting, rotation = (each.reshape(-1, 3) for each in (down, tilting, rotation))
    mountings = _MOUNTINGS.reshape(-1, 9)
    # Turning about the vertical leaves gravity where it is.
    vertical = (rotation[:, :, None] * down[:, None, :]).reshape(-1, 9)
    power = ((rotation**2).sum() - ((mountings @ (vertical.T @ vertical)) * mountings).sum(axis=1)).clip(0)
    tilt_power = max(float((tilting**2).sum()), 1e-12)
    correlation = mountings @ (rotation.T @ tilting).ravel() / np.sqrt(power * tilt_power + 1e-12)
    best = correlation.argmax()
    return float(correlation[best]), float(np.sqrt(power[best] / tilt_power))


@dataclass(frozen=True)
class GyroscopeFit:
    """Three columns beside the turning of gravity. Correlations are the best over all mountings.

    Attributes:
        as_rates: The correlation if the columns are angular velocity.
        as_angles: The correlation if they are angles.
        offset: The size of their mean, in their own unit.
        moves: Whether the sensor moves enough for the correlations to mean anything.
        swept: The correlation, and the columns' units per deg/s, in stretches where gravity swings far
            and keeps its size, so that it alone tells the rotation. ``None`` without such stretches.
    """

    as_rates: float
    as_angles: float
    offset: float
    moves: bool
    swept: tuple[float, float] | None


def agreement(acc_g: np.ndarray, columns: np.ndarray, usable: np.ndarray, rate_hz: float) -> GyroscopeFit:
    """Compare what may be a gyroscope with how gravity turns."""
    acc, rotation = (windows_of(each, usable, int(8 * rate_hz), most=100) for each in (acc_g, columns))
    mean = rotation.mean(axis=(0, 1))
    low, middle, high = np.quantile(np.linalg.norm(acc, axis=2), [0.1, 0.5, 0.9], axis=1)
    as_rates, as_angles, scales, far = 0.0, 0.0, [], np.zeros(len(acc), dtype=bool)
    for smoothing_s, widest_spread in _SMOOTHINGS_S.items():
        span = max(2, round(smoothing_s * rate_hz))
        if 3 * span > acc.shape[1]:
            continue
        (down, ahead), (smooth, later) = (_smoothed(each, span) for each in (acc, rotation))
        down, ahead = _directions(down), _directions(ahead)
        tilting = np.degrees(np.cross(ahead, down)) * rate_hz
        as_rates = max(as_rates, *(_match(down, tilting, each)[0] for each in (smooth, smooth - mean)))
        as_angles = max(as_angles, _match(down, tilting, later - smooth)[0])
        farthest = (down * down[:, :1]).sum(axis=2).min(axis=1)
        far |= (farthest < np.cos(np.radians(_SWEPT_DEGREES))) & (high - low < widest_spread * middle)
        scales.append((down, tilting, smooth))
    swept = [_match(*(each[far] for each in scale)) for scale in scales if far.any()]
    moves = bool(np.sqrt(acc.var(axis=1).sum(axis=1)).max() > _LIVELY_G / 2)
    return GyroscopeFit(as_rates, as_angles, float(np.linalg.norm(mean)), moves, max(swept, default=None))


def rhythms_hz(acc_g: np.ndarray, valid: np.ndarray, rate_hz: float) -> np.ndarray:
    """For each lively stretch, the frequency at which the size of acceleration swings; NaN if at none."""
    sizes = np.linalg.norm(windows_of(acc_g, valid, min(int(16 * rate_hz), 4096), most=100), axis=2)
    sizes -= sizes.mean(axis=1, keepdims=True)
    sizes = sizes[sizes.std(axis=1) > _LIVELY_G]
    if not len(sizes):
        return np.empty(0)
    length = sizes.shape[1]
    power = np.abs(np.fft.rfft(sizes * np.hanning(length), axis=1)) ** 2
    peak, bins = power.argmax(axis=1)[:, None], np.arange(power.shape[1])
    near = np.abs(bins - peak) <= 1 + 0.05 * peak
    regular = ((power * near).sum(axis=1) > 0.4 * power.sum(axis=1)) & (peak[:, 0] >= 4)
    return np.where(regular, peak[:, 0] * rate_hz / length, np.nan)
