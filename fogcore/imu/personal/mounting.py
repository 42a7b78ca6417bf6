"""Matching a recording's axes to the way the sensor was worn in training.

The features are per axis, so a sensor strapped on upside down would otherwise look like another gait.
"""

from dataclasses import dataclass
from itertools import permutations, product

import numpy as np

from fogcore.core.storage import storable
from fogcore.imu.recording import Recording

# Axes are turned only if that at least halves the mismatch: gait alone varies from day to day.
_CLEARLY_BETTER = 0.5
_GRAVITY_WEIGHT = 4.0
_MOVING_G = 0.1
_MAX_SAMPLES = 200_000
_MAX_TILT_DEG = 30.0


@storable("imu.personal.mounting")
@dataclass(frozen=True, eq=False)
class Mounting:
    """What moving looks like along the sensor's axes: where gravity points, and how the axes vary."""

    gravity: np.ndarray
    covariance: np.ndarray
    skewness: np.ndarray

    @classmethod
    def of(cls, samples: np.ndarray) -> "Mounting":
        """Summarise (n, 3) or (n, 6) samples, NaN where missing. Time at rest is left out."""
        present = samples[:: len(samples) // _MAX_SAMPLES + 1].astype(np.float64)
        present = present[np.isfinite(present).all(axis=1)]
        moving = present[np.abs(np.linalg.norm(present[:, :3], axis=1) - 1.0) > _MOVING_G]
        used = moving if len(moving) >= 100 else present
        mean = used.mean(axis=0)
        centred = used - mean
        spread = np.sqrt(centred.var(axis=0).reshape(-1, 3).sum(axis=1)).repeat(3)
        scaled = centred / np.maximum(spread, 1e-9)
        return cls(
            gravity=mean[:3] / max(float(np.linalg.norm(mean[:3])), 1e-9),
            covariance=scaled.T @ scaled / len(scaled),
            skewness=np.tanh((scaled**3).mean(axis=0)),
        )

    def mismatch(self, other: "Mounting", turn: np.ndarray) -> float:
        """How unlike this mounting ``other`` is once its axes are turned."""
        return float(
            _GRAVITY_WEIGHT * np.sum((self.gravity - turn[:3, :3] @ other.gravity) ** 2)
            + np.sum((self.covariance - turn @ other.covariance @ turn.T) ** 2)
            + np.sum((self.skewness - turn @ other.skewness) ** 2)
        )


def samples_of(recording: Recording, gyroscope: bool) -> np.ndarray:
    """Acceleration in g and, if asked for, rotation in deg/s side by side; NaN where missing."""
    parts = [recording.acc_g]
    if gyroscope and recording.gyr_dps is not None:
        parts.append(recording.gyr_dps)
    return np.where(recording.valid[:, None], np.hstack(parts), np.float32(np.nan))


def align(samples: np.ndarray, reference: Mounting) -> tuple[np.ndarray, tuple[str, ...], tuple[str, ...]]:
    """Swap and flip the axes of ``samples`` to match ``reference``; return them, notes and warnings."""
    mounting = Mounting.of(samples)
    turns = _turns(samples.shape[1])
    mismatch = np.array([reference.mismatch(mounting, turn) for turn in turns])
    best = int(mismatch.argmin()) if mismatch.min() < _CLEARLY_BETTER * mismatch[0] else 0
    turn = turns[best]
    notes, warnings = [], []
    if best:
        source = np.abs(turn).argmax(axis=1)
        samples = samples[:, source] * turn.sum(axis=1).astype(samples.dtype)
        notes.append("The sensor's axes were swapped or flipped to match how it was worn in training.")
    tilt_deg = np.degrees(np.arccos(np.clip(reference.gravity @ turn[:3, :3] @ mounting.gravity, -1, 1)))
    if tilt_deg > _MAX_TILT_DEG:
        warnings.append(
            f"The sensor sat about {tilt_deg:.0f}° from its position in training, so it may be misread."
        )
    return samples, tuple(notes), tuple(warnings)


def _turns(width: int) -> list[np.ndarray]:
    """Every swap and flip of three axes, the identity first. A mirror image may reverse rotation."""
    axes = [
        np.eye(3)[list(order)] * np.array(signs)[:, None]
        for order in permutations(range(3))
        for signs in product((1, -1), repeat=3)
    ]
    if width == 3:
        return axes
    return [np.kron(np.diag([1, sense]), turn) for turn in axes for sense in (1, -1)]
