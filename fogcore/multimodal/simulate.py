"""A simulated walk with EEG, EMG, a shank sensor and skin conductance. It proves code, never accuracy."""

import hashlib
from collections.abc import Collection

import numpy as np

from fogcore.core.sources import Source
from fogcore.eeg.channels import positions_3d
from fogcore.eeg.simulate import simulate_eeg
from fogcore.imu.simulate import simulate_recording
from fogcore.multimodal import layout
from fogcore.multimodal.modalities import MODALITIES
from fogcore.multimodal.recording import RATE_HZ, MultimodalReading, MultimodalRecording
from fogcore.signal.episodes import runs
from fogcore.signal.filters import band_pass

_MUSCLES = ("right_ta", "left_ta", "right_gs")
_BURST_PHASES = (0.0, np.pi, 2.2)
_DRIFT_EVERY_S = 60.0


def simulate_multimodal(
    *,
    freezer: bool = True,
    effects: Collection[str] = MODALITIES,
    duration_s: float = 180,
    drift: float = 0.0,
    uneven: bool = False,
    seed: int = 0,
) -> MultimodalRecording:
    """A labelled recording whose freezes show only in the modalities named in ``effects``.

    A freeze raises midline theta, makes the leg muscles tremble and contract together, and shakes the
    shank. It proves that code works, never that a model is accurate.

    Args:
        freezer: Whether the person freezes at all.
        effects: Any of "eeg", "emg" and "acc"; by default all.
        duration_s: Its length.
        drift: The deviation, in natural logarithms, of a slow change in every signal's size that has nothing
            to do with freezing.
        uneven: Whether some freezes barely show in the EEG or the EMG.
        seed: Fixes the person and the walk. Each seed is another patient.
    """
    rng = np.random.default_rng([seed, 6])
    walk = simulate_recording(freezer=freezer, duration_s=duration_s, rate_hz=RATE_HZ, seed=seed)
    assert walk.labels is not None
    frozen, n = walk.labels == 1, len(walk.valid)

    def envelope(modality: str, faint: int) -> np.ndarray:
        size = np.zeros(n)
        for number, (start, stop) in enumerate(runs(frozen) if modality in effects else ()):
            size[start:stop] = 0.1 if uneven and number % 4 == faint else rng.uniform(0.85, 1.15)
        return np.convolve(size, np.full(101, 1 / 101), mode="same")

    eeg_uv = _eeg(envelope("eeg", faint=1), duration_s, seed, rng)
    # Where the muscles must not know about the freezes, they must not know about the pauses either.
    moving = _moving(walk.gyr_dps, frozen) if "emg" in effects else np.ones(n)
    emg = _emg(envelope("emg", faint=2), moving, rng)
    acc_g = walk.acc_g.T if "acc" in effects or not freezer else _steady_walk(n, seed)
    if drift:
        gravity = acc_g.mean(axis=1, keepdims=True)
        acc_g = gravity + (acc_g - gravity) * _slow_gain(3, n, drift, rng)
        eeg_uv, emg = (signal * _slow_gain(len(signal), n, drift, rng) for signal in (eeg_uv, emg))
    name = f"simulated {'freezer' if freezer else 'non-freezer'}, EEG with EMG and shank"
    return MultimodalRecording(
        valid=np.ones(n, dtype=bool),
        eeg_uv=eeg_uv.astype(np.float32),
        channels=layout.CHANNELS,
        emg=emg.astype(np.float32),
        muscles=_MUSCLES,
        acc_g=np.ascontiguousarray(acc_g, dtype=np.float32),
        skin=_skin(frozen, rng),
        labels=walk.labels,
        mains_hz=50.0,
        patient=f"simulated {seed}",
        sources=(Source(name, hashlib.sha256(emg.tobytes()).hexdigest()),),
        notes=("This recording is simulated.",),
        simulated=True,
        reading=MultimodalReading(format="Simulated", sensors=("left_shank",), sensor="left_shank"),
    )


def _eeg(freezing: np.ndarray, duration_s: float, seed: int, rng: np.random.Generator) -> np.ndarray:
    background = simulate_eeg(
        freezer=False,
        seed=seed,
        channels=layout.CHANNELS,
        duration_s=duration_s,
        rate_hz=RATE_HZ,
        blinks_per_min=0,
        mains_hz=50,
    ).data_uv
    sites = positions_3d(layout.CHANNELS)
    nearness = np.exp(-((sites - positions_3d(["FCz"])) ** 2).sum(axis=1) / 0.5)
    theta = band_pass(rng.standard_normal(len(freezing)), RATE_HZ, 5.5, 6.5)
    return background + np.outer(nearness, 14 * freezing * theta / theta.std()).astype(np.float32)


def _moving(gyr_dps: np.ndarray | None, frozen: np.ndarray) -> np.ndarray:
    """1 while the person walks or freezes, 0 while they stand."""
    assert gyr_dps is not None
    swing = band_pass(np.abs(gyr_dps[:, 2]), RATE_HZ, None, 0.1)
    return np.maximum(np.clip(swing / 30, 0, 1), frozen)


def _emg(freezing: np.ndarray, moving: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    time_s = np.arange(len(freezing)) / RATE_HZ
    stride, tremor = (2 * np.pi * rng.uniform(*hz) * time_s for hz in ((0.85, 1.0), (4.5, 5.5)))
    freezing = np.minimum(freezing, 1.0)
    size = [
        (1 - freezing) * moving * np.maximum(np.sin(stride + phase), 0) ** 3
        + freezing * (0.45 + 0.6 * np.maximum(np.sin(tremor + phase), 0))
        for phase in _BURST_PHASES
    ]
    noise = rng.standard_normal((2, len(size), len(freezing)), dtype=np.float32)
    activity = band_pass(noise[0], RATE_HZ, 30.0, 120.0) * np.array(size) + 0.04 * noise[1]
    return activity * rng.uniform(150, 400, (len(size), 1))


def _steady_walk(n: int, seed: int) -> np.ndarray:
    """``(3, n)`` of walking with no pause, joined from the unbroken bouts of several walks."""
    bout = round(16 * RATE_HZ)
    walks = (
        simulate_recording(freezer=False, duration_s=21, rate_hz=RATE_HZ, seed=1000 * (seed + 1) + number)
        for number in range(-(-n // bout))
    )
    return np.concatenate([walk.acc_g[-bout:] for walk in walks])[:n].T


def _slow_gain(rows: int, n: int, drift: float, rng: np.random.Generator) -> np.ndarray:
    knots = np.arange(0, n / RATE_HZ + 2 * _DRIFT_EVERY_S, _DRIFT_EVERY_S)
    levels = drift * rng.standard_normal((rows, len(knots)))
    return np.exp([np.interp(np.arange(n) / RATE_HZ, knots, level) for level in levels])


def _skin(frozen: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A slowly falling level, with a response to each freeze and a few to nothing."""
    time_s = np.arange(len(frozen)) / RATE_HZ
    responses = [(start / RATE_HZ - 1.0, 60.0) for start, _ in runs(frozen)]
    responses += [(at_s, 12.0) for at_s in rng.uniform(0, time_s[-1], 1 + round(time_s[-1] / 40))]
    skin = 1600 - 0.1 * time_s
    for at_s, size in responses:
        since_s = np.maximum(time_s - at_s, 0)
        skin += 2 * size * (np.exp(-since_s / 6.0) - np.exp(-since_s / 1.2))
    return skin.astype(np.float32)
