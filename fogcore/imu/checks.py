"""Refusing a recording that is not what its fields say, as one built by hand may be.

A wrong unit gives no error further on, only a wrong figure.
"""

from __future__ import annotations

from numbers import Real
from typing import TYPE_CHECKING

import numpy as np

from fogcore.core import limits
from fogcore.errors import FogError

if TYPE_CHECKING:
    from fogcore.imu.recording import Recording

LARGEST_G = 50.0
USE_THE_READER = (
    "Give the array or DataFrame to read_recording, which converts the unit, marks gaps and checks the rate."
)

_WINDOW_ROWS = 256
_CONCEIVABLE_RATES_HZ = (1.0, 1e5)
_CONCEIVABLE_G = (0.4, 2.5)
_LEAST_STEADY_SHARE = 0.4
_FEW = 0.1
# The range of gravity, and the share of stretches that must show it. What the reader made was checked there,
# on other stretches, and should fail here only if its signal has been replaced. The other share is high
# because in m/s² without gravity, a slow lean passes for it in many stretches.
_IF_READ, _IF_BY_HAND = (0.55, 1.7, _FEW), (0.75, 1.35, 0.8)


def usable_rate(rate_hz: float) -> bool:
    """Whether freezes can be found at this sampling rate."""
    return limits.MIN_SENSOR_RATE_HZ * 0.98 <= rate_hz <= limits.MAX_SENSOR_RATE_HZ


def in_another_unit(size_g: np.ndarray) -> np.ndarray:
    """Which stretches have a typical size of acceleration that no worn sensor measures in g."""
    return (size_g > 5) | (size_g < 0.2)


def conceivable_gravity(steady_g: np.ndarray) -> np.ndarray:
    """Which stretches have a steady part that could be gravity in g."""
    return (_CONCEIVABLE_G[0] < steady_g) & (steady_g < _CONCEIVABLE_G[1])


def not_in_g(steady_g: float) -> str:
    """The cause of a refusal for acceleration whose steady part is ``steady_g``."""
    return (
        f"Gravity measures {steady_g:.3g} in acc_g, where it must be 1: the acceleration is in another unit, "
        "such as m/s² or mg, or gravity was removed from it."
    )


def check_at_a_glance(recording: Recording) -> None:
    """Refuse what is unmistakably wrong. It reads a few stretches only, so a week takes milliseconds."""
    rate_hz, (slowest, fastest) = recording.rate_hz, _CONCEIVABLE_RATES_HZ
    if not (isinstance(rate_hz, Real) and slowest <= rate_hz <= fastest):
        raise _refusal(recording, f"rate_hz is {rate_hz}, which is no sampling rate in Hz.")
    steady_g, size_g = _stretches(recording, most=64)
    if not np.isfinite(size_g).all():
        raise _not_finite(recording)
    # Zeros may be an array that is yet to be filled.
    steady_g = steady_g[size_g > 0]
    if len(steady_g) and not _warned(recording) and conceivable_gravity(steady_g).mean() < _FEW:
        raise _refusal(recording, not_in_g(float(np.median(steady_g))))


def check_signal(recording: Recording) -> None:
    """Refuse, before any analysis, a signal that the reader would have converted, mended or doubted."""
    if not hasattr(recording, "acc_g"):
        raise FogError(
            f"A Recording is needed, not this {type(recording).__name__}.", "Make one with read_recording."
        )
    if not usable_rate(recording.rate_hz):
        raise _refusal(
            recording,
            f"rate_hz is {recording.rate_hz:g}, but finding freezes needs {limits.MIN_SENSOR_RATE_HZ:g} to "
            f"{limits.MAX_SENSOR_RATE_HZ:g} Hz.",
        )
    acc_g = np.asarray(recording.acc_g)
    largest_g = np.abs([float(acc_g.min(initial=0)), float(acc_g.max(initial=0))]).max()
    if not np.isfinite(largest_g):
        raise _not_finite(recording)
    steady_g, size_g = _stretches(recording, most=1000)
    if len(steady_g) and not _warned(recording):
        low, high, needed = _IF_READ if _was_read(recording) else _IF_BY_HAND
        fits = (low < steady_g) & (steady_g < high) & (steady_g > _LEAST_STEADY_SHARE * size_g)
        if fits.mean() < needed:
            raise _refusal(recording, not_in_g(float(np.median(steady_g[~fits]))))
        if not _was_read(recording) and (share := in_another_unit(size_g).mean()) > 0.02:
            raise _refusal(recording, f"In {share:.0%} of acc_g, gravity is far from 1 g.")
    if largest_g > 1.01 * LARGEST_G:
        raise _refusal(recording, f"acc_g reaches {largest_g:.3g} g, which no movement does.")


def _was_read(recording: Recording) -> bool:
    return "units" in recording.reading.basis


def _warned(recording: Recording) -> bool:
    """Whether the reader found gravity amiss and let it pass under a warning, which every result repeats."""
    return _was_read(recording) and any("gravity" in warning.lower() for warning in recording.warnings)


def _stretches(recording: Recording, most: int) -> tuple[np.ndarray, np.ndarray]:
    """The size of the mean acceleration, and its mean size, in up to ``most`` stretches of valid samples."""
    valid, brief = np.asarray(recording.valid), int(limits.MIN_SENSOR_SECONDS * recording.rate_hz)
    if len(valid) < brief:
        return np.empty(0), np.empty(0)
    # A stretch lasts seconds at any rate, so that steps cancel in its mean.
    step = max(1, int(recording.rate_hz / 100))
    length, stride = min(_WINDOW_ROWS * step, len(valid)), min(_WINDOW_ROWS * step, brief)
    starts = np.flatnonzero(valid[::stride]) * stride
    starts = starts[np.linspace(0, len(starts) - 1, min(most, len(starts))).astype(int)]
    rows = starts.clip(max=len(valid) - length)[:, None] + np.arange(0, length, step)
    rows = rows[valid[rows].any(axis=1)]
    weights = valid[rows] / valid[rows].sum(axis=1, keepdims=True)
    with np.errstate(invalid="ignore", over="ignore"):
        weighted = np.asarray(recording.acc_g)[rows] * weights[:, :, None]
        return np.linalg.norm(weighted.sum(axis=1), axis=1), np.linalg.norm(weighted, axis=2).sum(axis=1)


def _not_finite(recording: Recording) -> FogError:
    return _refusal(recording, "acc_g holds NaN or infinite values.")


def _refusal(recording: Recording, cause: str) -> FogError:
    return FogError(cause, USE_THE_READER, recording.source.name if recording.source else None)
