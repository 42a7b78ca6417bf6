"""Real EEG with something known added to it, and band power by MNE alone."""

import dataclasses
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fogcore.eeg.analysis import analyse
from fogcore.eeg.channels import positions_3d, standard_name
from fogcore.eeg.cohort.cohort import NEGATIVE, POSITIVE, Cohort, Target
from fogcore.eeg.cohort.extract import RecordingFeatures, with_features
from fogcore.eeg.features import BANDS
from fogcore.eeg.read import ReadOptions, read_eeg
from fogcore.eeg.recording import EegRecording
from fogcore.eeg.simulate import simulate_eeg
from tests.support.data import DATA


class RealMinutes:
    """The 24 stretches, and cohorts made of them."""

    def __init__(self) -> None:
        self.recordings = [
            read_eeg(path, ReadOptions(start_s=start_s, duration_s=60))
            for path in sorted((DATA / "eeg" / "eegmat").glob("*.edf"))
            for start_s in (0, 90)
        ]
        self.untouched = [RecordingFeatures.of(analyse(recording)) for recording in self.recordings]

    def cohort(self, seed: int, rhythm: tuple[str, float, float] | None = None) -> Cohort:
        """Random halves, of which the positive one gets ``rhythm``: (electrode, hertz, peak µV)."""
        groups = np.random.default_rng(seed).permutation(np.resize([NEGATIVE, POSITIVE], len(self.untouched)))
        features = {
            str(row): RecordingFeatures.of(analyse(with_rhythm(self.recordings[row], *rhythm)))
            if rhythm and group == POSITIVE
            else self.untouched[row]
            for row, group in enumerate(groups)
        }
        return with_features(Cohort("real minutes", tuple(features), groups, Target("planted")), features)


def with_rhythm(recording: EegRecording, channel: str, hertz: float, peak_uv: float) -> EegRecording:
    """The recording with a sine added at one electrode."""
    data_uv = recording.data_uv.copy()
    time_s = np.arange(data_uv.shape[1]) / recording.rate_hz
    data_uv[recording.channels.index(channel)] += peak_uv * np.sin(2 * np.pi * hertz * time_s)
    return replace(recording, data_uv=data_uv)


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
