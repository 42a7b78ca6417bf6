"""A simulated worn sensor, for demonstrations and tests. It proves that code works, never accuracy."""

import hashlib
from dataclasses import dataclass

import numpy as np

from fogcore.core.sources import Source
from fogcore.imu.recording import Reading, Recording, Site

DEGRADING_S = 6.0
"""For this long before a freeze, steps get shorter and quicker."""

# Amplitude in g and phase in radians of each harmonic of the stride: vertical, forward, sideways.
_STRIDE_HARMONICS = {
    "shank": (
        ((0.13, 0.4), (0.22, 2.2), (0.10, 0.9), (0.06, 3.0), (0.04, 1.0)),
        ((0.30, 1.9), (0.34, 0.3), (0.24, 2.6), (0.12, 1.2), (0.07, 4.0)),
        ((0.08, 0.0), (0.07, 1.1), (0.06, 2.0), (0.04, 0.5), (0.03, 3.3)),
    ),
    "back": (
        ((0.01, 0.0), (0.20, 0.0), (0.01, 1.0), (0.05, 0.9), (0.00, 0.0), (0.03, 1.9)),
        ((0.01, 0.5), (0.14, 1.4), (0.01, 2.0), (0.05, 2.6), (0.00, 0.0), (0.02, 3.6)),
        ((0.08, 0.3), (0.01, 0.0), (0.05, 1.7), (0.01, 0.0), (0.03, 2.9), (0.00, 0.0)),
    ),
}


@dataclass(frozen=True)
class _Placement:
    """How strongly a sensor at one site feels each kind of movement."""

    strikes_per_stride: int
    strike_g: float
    trembling_g: float
    swing_dps: float


_PLACEMENTS = {"shank": _Placement(1, 0.9, 0.34, 190.0), "back": _Placement(2, 0.12, 0.11, 22.0)}


def simulate_recording(
    *,
    freezer: bool,
    site: Site = "shank",
    duration_s: float = 300,
    rate_hz: float = 100,
    seed: int = 0,
    walking_s: float = 22,
) -> Recording:
    """Walking with pauses, labelled, with a gyroscope. Axes are vertical, forward and sideways.

    Args:
        freezer: Whether there is a trembling freeze of 4 to 11 s about every 35 s, each after 6 s of
            deteriorating steps.
        site: ``shank`` or ``back``.
        duration_s: The length of the recording.
        rate_hz: The sampling rate.
        seed: Changes the person's pace and the timing of events.
        walking_s: How long they walk between two stops, on average. A shorter time gives more freezes.
    """
    rng = np.random.default_rng([seed, freezer])
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    standing, frozen, degraded = _schedule(time_s, freezer, walking_s, rng)
    ramp = round(0.5 * rate_hz)
    trembling = _smoothed(frozen, ramp)
    degraded = _smoothed(degraded, ramp)
    stride_size = (1 - _smoothed(standing | frozen, ramp)) * (1 - 0.3 * degraded) * rng.uniform(0.95, 1.15)
    stride_size *= 1 + 0.05 * _wander(time_s, 1.5, rng)
    stride_hz = rng.uniform(0.85, 0.98) * (1 + 0.2 * degraded + 0.02 * _wander(time_s, 2.0, rng))
    stride = 2 * np.pi * np.cumsum(stride_hz) / rate_hz
    shake = 2 * np.pi * np.cumsum(rng.uniform(4.4, 5.4) + 0.6 * _wander(time_s, 0.5, rng)) / rate_hz
    shake_size = (trembling + 0.12 * degraded) * (1 + 0.25 * _wander(time_s, 0.4, rng))

    placement = _PLACEMENTS[site]
    since_strike_s = (stride * placement.strikes_per_stride % (2 * np.pi)) / (2 * np.pi * stride_hz)
    since_strike_s /= placement.strikes_per_stride
    strike = placement.strike_g * np.exp(-since_strike_s / 0.07) * np.sin(2 * np.pi * 11 * since_strike_s)
    acc_g, gyr_dps = np.empty((2, len(time_s), 3), dtype=np.float32)
    for axis, share in enumerate((0.7, 1.0, 0.5)):
        harmonics = enumerate(_STRIDE_HARMONICS[site][axis], start=1)
        walk = (
            sum(size * np.cos(order * stride + phase) for order, (size, phase) in harmonics) + share * strike
        )
        tremble = share * np.sin(shake + axis) + 0.3 * _wander(time_s, 0.06, rng)
        shuffle = 0.15 * trembling * _wander(time_s, 0.3, rng)
        acc_g[:, axis] = stride_size * walk + placement.trembling_g * (shake_size * tremble + shuffle)
        swing = stride_size * (np.sin(stride + axis) + 0.45 * np.sin(2 * stride + 1 + axis))
        gyr_dps[:, axis] = placement.swing_dps * (0.3, 0.2, 1.0)[axis] * (swing + 0.2 * shake_size * tremble)
    lean = 0.12 + 0.002 * _wander(time_s, 2.0, rng) + 0.05 * _smoothed(frozen, 4 * ramp)
    acc_g[:, 0] += np.cos(lean)
    acc_g[:, 1] += np.sin(lean)
    acc_g += 0.003 * rng.standard_normal(acc_g.shape, dtype=np.float32)
    gyr_dps += 0.4 * rng.standard_normal(gyr_dps.shape, dtype=np.float32)

    name = f"simulated {'freezer' if freezer else 'non-freezer'}, {site}"
    return Recording(
        acc_g=acc_g,
        rate_hz=float(rate_hz),
        valid=np.ones(len(time_s), dtype=bool),
        site=site,
        gyr_dps=gyr_dps,
        labels=frozen.astype(np.int8),
        source=Source(name, hashlib.sha256(acc_g.data).hexdigest()),
        notes=("This recording is simulated.",),
        simulated=True,
        reading=Reading(format="Simulated"),
    )


def _schedule(
    time_s: np.ndarray, freezer: bool, walking_s: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """When the person stands, when they freeze, and how far their steps have deteriorated (0 to 1)."""
    standing, frozen = np.zeros((2, len(time_s)), dtype=bool)
    degraded = np.zeros(len(time_s))

    def between(start_s: float, end_s: float) -> slice:
        return slice(*np.searchsorted(time_s, [start_s, end_s]))

    now_s, bout = 4.0, 0
    standing[between(0, now_s)] = True
    while now_s < time_s[-1]:
        now_s, bout = now_s + rng.uniform(17 * walking_s / 22, 27 * walking_s / 22), bout + 1
        length_s = rng.uniform(4, 11)
        if bout % 5 == 3:
            length_s += 6
            standing[between(now_s, now_s + length_s)] = True
        elif freezer and now_s + length_s + 2 < time_s[-1]:
            frozen[between(now_s, now_s + length_s)] = True
            before = between(now_s - min(DEGRADING_S, walking_s / 2), now_s)
            degraded[before] = np.sqrt(np.linspace(0, 1, len(degraded[before])))
        now_s += length_s
    return standing, frozen, degraded


def _smoothed(values: np.ndarray, width: int) -> np.ndarray:
    """A centred moving average."""
    total = np.cumsum(np.pad(values.astype(float), (width // 2 + 1, width), mode="edge"))
    return (total[width:] - total[:-width])[: len(values)] / width


def _wander(time_s: np.ndarray, every_s: float, rng: np.random.Generator) -> np.ndarray:
    """Noise of about unit size that takes a new value every ``every_s``."""
    knots = np.arange(0, time_s[-1] + 2 * every_s, every_s)
    return np.interp(time_s, knots, rng.standard_normal(len(knots)))
