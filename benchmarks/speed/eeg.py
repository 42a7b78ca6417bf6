"""EEG from file to band powers: 64 channels, 500 Hz, 3 minutes, with ICA."""

import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.speed.timing import Row, seconds
from fogcore.core.files import temporary_folder
from fogcore.eeg.analysis import analyse
from fogcore.eeg.channels import positions_3d
from fogcore.eeg.read import read_eeg
from fogcore.eeg.recording import EegRecording
from fogcore.eeg.simulate import simulate_eeg
from tests.support import eeg_files
from tests.support.eeg_signals import mne_band_power

TOLERANCE = 0.05
"""For the median over channels and bands of the relative difference from the peer's band power."""
SOURCES = 24


def bursty_eeg(seed: int, blinks_per_min: float | None = None) -> EegRecording:
    """Three simulated minutes, with patches of cortex whose activity waxes and wanes on top.

    The simulator's own sources are Gaussian, which no ICA can tell apart, so FastICA would never converge.
    """
    from scipy.signal import lfilter

    rest = simulate_eeg(freezer=False, seed=seed, duration_s=180, rate_hz=500, blinks_per_min=blinks_per_min)
    rng, points = np.random.default_rng(seed), positions_3d(rest.channels)
    centres = points[np.linspace(0, len(points) - 1, SOURCES).astype(int)]
    noise = lfilter([1], [1, -0.95], rng.standard_normal((SOURCES, rest.data_uv.shape[1])))
    size_uv = np.repeat(rng.exponential(3, (SOURCES, noise.shape[1] // 50)), 50, axis=1)
    added = np.exp((points @ centres.T - 1) / 0.06) @ (size_uv * noise)
    return replace(rest, data_uv=(rest.data_uv + added).astype(np.float32))


def plain_mne(path: Path) -> np.ndarray:
    """The peer's band powers. It fails if its ICA does not converge, which would make it unfairly slow."""
    import mne
    from sklearn.exceptions import ConvergenceWarning

    with warnings.catch_warnings():
        warnings.simplefilter("error", ConvergenceWarning)
        return mne_band_power(mne.io.read_raw_edf(path, verbose="error"), ica=True)


def measure() -> list[Row]:
    """Time both on one simulated EDF, and compare their answers."""
    person = partial(bursty_eeg, 0)
    power = {}
    with temporary_folder() as folder:
        path = eeg_files.edf(folder, person())

        def ours() -> None:
            power["ours"] = analyse(read_eeg(path)).epoch_power_uv2.mean(axis=0)

        def peer() -> None:
            power["peer"] = plain_mne(path)

        ours_s, peer_s = seconds(ours), seconds(peer)
    truth = analyse(person(blinks_per_min=0), ica=False).epoch_power_uv2.mean(axis=0)
    apart = float(np.median(np.abs(power["ours"] / power["peer"] - 1)))
    worst = {name: np.abs(values / truth - 1).max() for name, values in power.items()}
    note = (
        f"median difference {apart:.1%}, {'within' if apart <= TOLERANCE else 'BEYOND'} {TOLERANCE:.0%}; "
        f"largest error against the signal without blinks {worst['ours']:.0%}, the peer's {worst['peer']:.0%}"
    )
    work = "EEG file to band powers, 64 channels, 500 Hz, 3 min, with ICA"
    return [
        Row(work, ours_s, "MNE: filter, 20-component FastICA, multitaper", peer_s, faster=True, note=note)
    ]
