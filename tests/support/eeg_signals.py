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
from fogcore.plots.head import scalp_grid
from tests.support.data import DATA


class RealMinutes:
    """The 24 stretches, and cohorts made of them."""

    def __init__(self, ica: bool = True) -> None:
        self.ica = ica
        self.recordings = [
            read_eeg(path, ReadOptions(start_s=start_s, duration_s=60))
            for path in sorted((DATA / "eeg" / "eegmat").glob("*.edf"))
            for start_s in (0, 90)
        ]
        self.untouched = [RecordingFeatures.of(analyse(recording, ica)) for recording in self.recordings]

    def cohort(self, seed: int, rhythm: tuple[str, float, float] | None = None) -> Cohort:
        """Random halves, of which the positive one gets ``rhythm``: (electrode, hertz, peak µV)."""
        groups = np.random.default_rng(seed).permutation(np.resize([NEGATIVE, POSITIVE], len(self.untouched)))
        features = {
            str(row): RecordingFeatures.of(analyse(with_rhythm(self.recordings[row], *rhythm), self.ica))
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


def against_mnes_map(values: dict[str, float]) -> tuple[float, float]:
    """The correlation of our scalp map with MNE's, and their RMS difference as a share of the values' range.

    MNE places the electrodes by their names itself. They are compared out to the ring of Fp1, T7 and O1.
    """
    import mne
    from matplotlib.figure import Figure
    from scipy.interpolate import RegularGridInterpolator

    info, radius_m = mne.create_info(list(values), 100, "eeg"), 0.095
    info.set_montage(mne.channels.make_standard_montage("spherical_1005", head_size=radius_m))
    known = np.array(list(values.values()))
    image, _ = mne.viz.plot_topomap(
        known, info, axes=Figure().subplots(), sphere=radius_m, contours=0, show=False
    )
    theirs, (left, right, bottom, top) = (
        np.asarray(image.get_array()),
        np.array(image.get_extent()) / radius_m,
    )
    y, x = np.meshgrid(
        np.linspace(bottom, top, len(theirs)), np.linspace(left, right, len(theirs)), indexing="ij"
    )
    inside = np.hypot(x, y) <= 0.8
    axis, grid = scalp_grid(values)
    ours = RegularGridInterpolator((axis, axis), grid)((y[inside], x[inside]))
    error = np.sqrt(np.mean((ours - theirs[inside]) ** 2)) / np.ptp(known)
    return float(np.corrcoef(ours, theirs[inside])[0, 1]), float(error)
