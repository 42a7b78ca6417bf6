"""How far EEG band power is from MNE's, and what ocular ICA does to real recordings.

python -m benchmarks.eeg_agreement
"""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from benchmarks.data import DATA
from benchmarks.markdown import print_row, print_table
from fogcore.eeg.analysis import analyse
from fogcore.eeg.channels import positions_3d, standard_name
from fogcore.eeg.features import BANDS
from fogcore.eeg.read import read_eeg
from fogcore.eeg.recording import EegRecording
from fogcore.eeg.simulate import simulate_eeg


def mne_band_power(raw: Any, bad: Sequence[str] = (), ica: bool = False) -> np.ndarray:
    """Band power ``(n_channels, 4)`` in µV² by MNE alone, at the file's own rate."""
    import mne

    with mne.use_log_level("error"):
        names = {label: site for label in raw.ch_names if (site := standard_name(label))}
        raw.pick(list(names)).rename_channels(names).load_data().filter(0.5, 50)
        if bad:
            places = dict(zip(raw.ch_names, 0.095 * positions_3d(raw.ch_names), strict=True))
            raw.set_montage(mne.channels.make_dig_montage(places, coord_frame="head")).info["bads"] = list(
                bad
            )
            raw.interpolate_bads(origin=(0, 0, 0))
        raw.set_eeg_reference("average")
        if ica:
            fitted = mne.preprocessing.ICA(20, method="fastica", random_state=0).fit(raw)
            # The one component most like the forehead's signal.
            scores = fitted.score_sources(raw, target="Fp1", l_freq=1, h_freq=10)
            fitted.apply(raw, exclude=[int(np.abs(scores).argmax())])
        epochs = mne.make_fixed_length_epochs(raw, 2, preload=True)
        spectrum = epochs.compute_psd("multitaper", fmax=50, bandwidth=2, normalization="full")
    density, freqs_hz = spectrum.get_data().mean(axis=0) * 1e12, spectrum.freqs
    bins = [(freqs_hz >= low_hz) & (freqs_hz <= high_hz) for low_hz, high_hz in BANDS.values()]
    return np.column_stack([np.trapezoid(density[:, inside], freqs_hz[inside]) for inside in bins])


def with_blinks(recording: EegRecording, seed: int = 0) -> EegRecording:
    """A recording with large blinks added: fifteen a minute, at twice the simulator's size."""
    blinking, still = (
        simulate_eeg(
            freezer=False,
            seed=seed,
            channels=recording.channels,
            duration_s=recording.duration_s,
            rate_hz=recording.rate_hz,
            blinks_per_min=per_min,
        )
        for per_min in (15, 0)
    )
    return dataclasses.replace(recording, data_uv=recording.data_uv + 2 * (blinking.data_uv - still.data_uv))


def main() -> None:
    """Print a row per public recording."""
    import mne

    header = ["recording", "against MNE, no ICA: median, largest", "left out", "ocular components"]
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
