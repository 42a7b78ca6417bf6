"""EEG from file to band powers: 64 channels, 500 Hz, 3 minutes, with ICA."""

from functools import partial

import numpy as np

from benchmarks.speed.timing import Row, seconds
from fogcore.core.files import temporary_folder
from fogcore.eeg.analysis import analyse
from fogcore.eeg.read import read_eeg
from fogcore.eeg.simulate import simulate_eeg
from tests.support import eeg_files
from tests.support.eeg_signals import mne_band_power

TOLERANCE = 0.05
"""For the median over channels and bands of the relative difference from the peer's band power."""


def measure() -> list[Row]:
    """Time both on one simulated EDF, and compare their answers."""
    import mne

    person = partial(simulate_eeg, freezer=False, seed=0, duration_s=180, rate_hz=500)
    power = {}
    with temporary_folder() as folder:
        path = eeg_files.edf(folder, person())

        def ours() -> None:
            power["ours"] = analyse(read_eeg(path)).epoch_power_uv2.mean(axis=0)

        def peer() -> None:
            power["peer"] = mne_band_power(mne.io.read_raw_edf(path, verbose="error"), ica=True)

        ours_s, peer_s = seconds(ours), seconds(peer, repeats=1, warm_up=False)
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
