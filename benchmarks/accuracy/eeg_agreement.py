"""How far EEG band power and its maps are from MNE's, and what ocular ICA does to real recordings.

python -m benchmarks.accuracy.eeg_agreement
"""

import numpy as np

from benchmarks.markdown import print_row, print_table
from fogcore.eeg.analysis import analyse
from fogcore.eeg.features import SHOWN_BANDS
from fogcore.eeg.read import read_eeg
from tests.support.data import DATA
from tests.support.eeg_signals import against_mnes_map, mne_band_power, with_blinks


def main() -> None:
    """Print a row per public recording."""
    import mne

    header = [
        "recording",
        "against MNE, no ICA: median, largest",
        "left out",
        "five maps against MNE's: lowest r, largest RMS",
        "ocular components",
    ]
    header += ["Fp1 theta with blinks added: without, with ICA", "any band and channel with ICA: largest"]
    print_table(header)
    for seed, path in enumerate(sorted(DATA.glob("eeg/eegm*/*.edf"))):
        recording = read_eeg(path)
        plain, cleaned = analyse(recording, ica=False), analyse(recording)
        power = plain.epoch_power_uv2.mean(axis=0)
        theirs = mne_band_power(mne.io.read_raw(path, verbose="error"), list(plain.quality.interpolated))
        apart = np.abs(power / theirs - 1)
        left_out = int(recording.duration_s // 2) - plain.n_epochs
        cells = [path.stem, f"{np.median(apart):.1%}, {apart.max():.1%}", f"{left_out} epochs"]
        r, apart = np.transpose([against_mnes_map(cleaned.band_map(band)) for band in SHOWN_BANDS])
        cells.append(f"{r.min():.3f}, {apart.max():.1%}")
        cells.append(str(cleaned.quality.ocular_components))
        if cleaned.quality.ocular_components == 0:
            blinking, row = with_blinks(recording, seed), recording.channels.index("Fp1")
            left, removed = (
                analyse(blinking, ica).epoch_power_uv2.mean(axis=0) / power for ica in (False, True)
            )
            cells += [f"×{left[row, 0]:.1f}, ×{removed[row, 0]:.2f}", f"{np.abs(removed - 1).max():.0%}"]
        print_row(cells)


if __name__ == "__main__":
    main()
