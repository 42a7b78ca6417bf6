"""What a resting EEG shows: its quality, spectrum and band power."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fogcore.core.progress import Progress, no_progress
from fogcore.core.result import Finding, Result
from fogcore.core.sources import Source
from fogcore.core.storage import storable
from fogcore.eeg.alpha_peak import REFERENCE_HZ, REFERENCE_SITE, AlphaPeak, peak_hz
from fogcore.eeg.checks import doubts_of_built, require_microvolts, require_shape, require_sites
from fogcore.eeg.clean import RATE_HZ, TRACES_S, CleanEeg, clean
from fogcore.eeg.features import (
    BANDS,
    CZ_CLUSTER,
    SHOWN_BANDS,
    band_covariance,
    band_powers,
    cut_epochs,
    epoch_starts,
    integrate,
    multitaper_psd,
)
from fogcore.eeg.recording import EegRecording, Understood
from fogcore.errors import FogError

if TYPE_CHECKING:
    import pandas as pd

PIPELINE_VERSION = 3
"""Raised whenever a change to reading or cleaning alters band power, so that cached features expire."""

ROY_EPOCH_S, ROY_EPOCHS = 3, 30
RELIABLE_S = 60

_TOP_HZ = 50
_FULL_HEAD_CHANNELS = 16
_BACK_OF_HEAD = ("O1", "Oz", "O2", "PO7", "PO3", "POz", "PO4", "PO8", "P7", "P3", "Pz", "P4", "P8")


@storable("eeg.quality")
@dataclass(frozen=True)
class Quality:
    """How much of a recording could be used.

    Attributes:
        recorded_s: The length of the stretch that was read.
        usable_s: How much of it lies in the epochs that were measured.
        interpolated: The reason for each repaired channel.
        ocular_components: How many ICA removed; None if they were not looked for.
        mains_hz: The interference that was filtered out, if any.
        left_out_s: The half-open stretches that no epoch covers.
        warnings: Reasons to doubt the measurement.
    """

    recorded_s: float
    usable_s: float
    interpolated: dict[str, str]
    ocular_components: int | None
    mains_hz: float | None
    left_out_s: tuple[tuple[float, float], ...]
    warnings: tuple[str, ...]


@storable("eeg.analysis")
@dataclass(frozen=True)
class EegAnalysis(Result):
    """Findings of one resting EEG, against the average of its channels.

    Attributes:
        channels: 10-05 names, in the order of every array.
        epoch_s: The length of an epoch: 2, or 1 if the recording has no longer piece.
        epoch_power_uv2: ``(n_epochs, n_channels, 4)``, in time order; theta, alpha, beta and gamma.
        band_covariance_uv2: ``(4, n_channels, n_channels)``, with band power on its diagonals.
        roy_beta_uv2: Beta power in the first thirty usable 3 s epochs, under "Cz" and under "cluster", for
            those that the cap allows.
        midfrontal_channels: The channels whose mean signal is the cluster.
        freqs_hz: The frequencies of the spectrum, up to 50.
        psd_uv2_hz: ``(n_channels, n_frequencies)``, the mean density of the epochs.
        traces_uv: The cleaned signal of the first five minutes.
        trace_rate_hz: Its sampling rate.
        quality: How much of the recording could be used.
        understood: How the source was read.
        sources: The name and digest of what was read.
        notes: What was converted, dropped, repaired or assumed.
        simulated: Whether the person is simulated.
        raw_traces_uv: The stretch of ``traces_uv`` against the file's own reference, filtered and no more.
            None in an analysis that was saved without it.
    """

    channels: tuple[str, ...]
    epoch_s: float
    epoch_power_uv2: np.ndarray
    band_covariance_uv2: np.ndarray
    roy_beta_uv2: dict[str, np.ndarray]
    midfrontal_channels: tuple[str, ...]
    freqs_hz: np.ndarray
    psd_uv2_hz: np.ndarray
    traces_uv: np.ndarray
    trace_rate_hz: float
    quality: Quality
    understood: Understood | None = None
    sources: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()
    simulated: bool = False
    raw_traces_uv: np.ndarray | None = None

    @property
    def demonstration(self) -> bool:
        """Whether the person is simulated."""
        return self.simulated

    @property
    def n_epochs(self) -> int:
        """The number of epochs behind the band power."""
        return len(self.epoch_power_uv2)

    @property
    def band_power_uv2(self) -> dict[str, np.ndarray]:
        """Power integrated over each band, per channel, as the mean of the epochs."""
        return dict(zip(BANDS, self.epoch_power_uv2.mean(axis=0, dtype=float).T, strict=True))

    @property
    def delta_power_uv2(self) -> np.ndarray:
        """Power from 1 to 4 Hz per channel. Removing eye activity can take real frontal delta with it."""
        return integrate(self.freqs_hz, self.psd_uv2_hz.astype(float), *SHOWN_BANDS["delta"])

    @property
    def relative_power_percent(self) -> dict[str, np.ndarray]:
        """Each of the five bands, delta included, as % of their sum at a channel."""
        power = {"delta": self.delta_power_uv2} | self.band_power_uv2
        return {band: 100 * values / np.maximum(sum(power.values()), 1e-12) for band, values in power.items()}

    def band_map(self, band: str, relative: bool = False) -> dict[str, float]:
        """One band's power by channel name.

        Args:
            band: "delta", "theta", "alpha", "beta" or "gamma".
            relative: Give % of the sum from theta to gamma, not µV². ``relative_map`` counts delta too.
        """
        power = self.band_power_uv2
        values = self.delta_power_uv2 if band == "delta" else power[band]
        return self._by_channel(100 * values / np.maximum(sum(power.values()), 1e-12) if relative else values)

    def relative_map(self, band: str) -> dict[str, float]:
        """The ``relative_power_percent`` of one ``band`` by channel name."""
        return self._by_channel(self.relative_power_percent[band])

    def _by_channel(self, values: np.ndarray) -> dict[str, float]:
        return dict(zip(self.channels, values.tolist(), strict=True))

    @property
    def midfrontal_beta_uv2(self) -> float | None:
        """Mean beta power of Roy's Cz cluster, or of Cz alone; None if the cap has neither."""
        epochs = self.roy_beta_uv2.get("cluster", self.roy_beta_uv2.get("Cz"))
        return None if epochs is None else float(epochs.mean())

    @property
    def posterior_peak_hz(self) -> float | None:
        """The frequency of the dominant rhythm at the back of the head, if one stands out from 6 to 13 Hz."""
        return peak_hz(self.freqs_hz, self.psd_uv2_hz[np.isin(self.channels, _BACK_OF_HEAD)])

    @property
    def alpha_peak(self) -> AlphaPeak | None:
        """The peak to hold against the reference: at O1, or ``posterior_peak_hz`` if O1 measured none."""
        if REFERENCE_SITE not in self.quality.interpolated:
            at_site = self.psd_uv2_hz[np.isin(self.channels, REFERENCE_SITE)]
            if (hz := peak_hz(self.freqs_hz, at_site)) is not None:
                return AlphaPeak(hz, REFERENCE_SITE)
        return None if (hz := self.posterior_peak_hz) is None else AlphaPeak(hz, "the back of the head")

    def band_table(self) -> "pd.DataFrame":
        """Band power with one row per channel."""
        import pandas as pd

        power = {f"{band}_uv2": values for band, values in self.band_power_uv2.items()}
        interpolated = [name in self.quality.interpolated for name in self.channels]
        later = {"delta_uv2": self.delta_power_uv2}
        later |= {f"{band}_percent": values for band, values in self.relative_power_percent.items()}
        return pd.DataFrame({"channel": self.channels, **power, "interpolated": interpolated, **later})

    def table(self) -> "pd.DataFrame":
        """Band power with one row per channel, as ``band_table``."""
        return self.band_table()

    def text(self) -> str:
        """The size of the recording, its band power, and its alpha peak."""
        powers = self.table().to_string(float_format="{:.2f}".format, index=False)
        peak = self.alpha_peak or "no clear peak"
        return f"{len(self.channels)} channels, {self.n_epochs} epochs\n{powers}\nAlpha peak: {peak}"

    def _json(self) -> dict[str, Any]:
        quality, peak = self.quality, self.alpha_peak
        reference = dict(zip(("low", "median", "high"), REFERENCE_HZ, strict=True))
        return {
            "channels": list(self.channels),
            "n_epochs": self.n_epochs,
            "epoch_s": self.epoch_s,
            "band_power_uv2": {band: self.band_map(band) for band in BANDS},
            "delta_power_uv2": self.band_map("delta"),
            "relative_power_percent": {band: self.relative_map(band) for band in SHOWN_BANDS},
            "alpha_peak": peak
            and dataclasses.asdict(peak) | {"standing": peak.standing, "reference_hz": reference},
            "midfrontal_beta_uv2": self.midfrontal_beta_uv2,
            "posterior_peak_hz": self.posterior_peak_hz,
            "usable_s": quality.usable_s,
            "interpolated": quality.interpolated,
            "ocular_components": quality.ocular_components,
            "understood": self.understood and dataclasses.asdict(self.understood),
            "notes": [*self.notes, *quality.warnings],
        }

    def finding(self) -> Finding:
        """The measurement in plain words."""
        quality, beta, rhythm_hz = self.quality, self.midfrontal_beta_uv2, self.posterior_peak_hz
        alpha = self.band_map("alpha")
        facts = {
            "Usable time": f"{quality.usable_s:.0f} of {quality.recorded_s:.0f} s",
            "Channels": f"{len(self.channels)}, {len(quality.interpolated)} interpolated",
            "Ocular components removed": (
                "not looked for" if quality.ocular_components is None else str(quality.ocular_components)
            ),
            "Posterior rhythm": "no clear peak" if rhythm_hz is None else f"{rhythm_hz:.1f} Hz",
            **({"Alpha peak": str(peak)} if (peak := self.alpha_peak) else {}),
            "Strongest alpha": max(alpha, key=alpha.__getitem__),
        }
        return Finding(
            question="What does the resting EEG show?",
            answer=f"{quality.usable_s:.0f} s of usable EEG"
            if beta is None
            else f"Midfrontal beta {beta:.1f} µV²",
            uncertainty="A measurement with no normal range: it depends on the cap, and does not by itself "
            "show freezing.",
            facts=facts,
            notes=self.notes,
            warnings=quality.warnings,
            demonstration=self.simulated,
        )


def analyse(
    recording: EegRecording,
    ica: bool = True,
    progress: Progress = no_progress,
    *,
    channels: Sequence[str] | None = None,
) -> EegAnalysis:
    """Clean a recording and measure it, after Mitin et al. and Roy et al.

    Departures, beside those of :func:`fogcore.eeg.clean.clean`: Mitin's 90 epochs would be as long as
    the recording makes them, and so would the spectral resolution; here all usable 2 s epochs count.
    Roy's epochs are cut from the same cleaned signal and measured by multitaper rather than by a plain
    Fourier transform, so that a patient has one cleaning and one unit.

    Args:
        recording: From ``read_eeg`` or ``simulate_eeg``. One built by hand is refused unless it has 10-05
            names and finite values of the size of EEG in µV.
        ica: Whether to remove blinks and eye movements.
        progress: Called with the share done, from 0 to 1, and the step's name.
        channels: Use only these, as if the cap had no others.
    """
    require_shape(recording)
    if channels is not None:
        recording = _subset(recording, channels)
    require_sites(recording.channels, recording.name)
    require_microvolts(recording)
    recording = dataclasses.replace(recording, warnings=(*recording.warnings, *doubts_of_built(recording)))
    cleaned = clean(recording, ica, progress)
    progress(0.85, "Measuring band power")
    size = cleaned.epoch_s * RATE_HZ
    starts = epoch_starts(cleaned.usable, cleaned.breaks, size)
    epochs_uv = cut_epochs(cleaned.data_uv, starts, size)
    freqs_hz, density = multitaper_psd(epochs_uv, RATE_HZ)
    shown = freqs_hz <= _TOP_HZ
    midfrontal = tuple(name for name in CZ_CLUSTER if name in recording.channels)
    roy_beta = _roy_beta(cleaned, recording.channels, midfrontal)
    notes = recording.notes + cleaned.notes
    if "cluster" in roy_beta and midfrontal != CZ_CLUSTER:
        notes += (
            f"Midfrontal beta is from {', '.join(midfrontal)}: the cap lacks the rest of the Cz cluster.",
        )
    return EegAnalysis(
        channels=recording.channels,
        epoch_s=float(cleaned.epoch_s),
        epoch_power_uv2=band_powers(freqs_hz, density),
        band_covariance_uv2=band_covariance(epochs_uv, RATE_HZ),
        roy_beta_uv2=roy_beta,
        midfrontal_channels=midfrontal,
        freqs_hz=freqs_hz[shown],
        psd_uv2_hz=density.mean(axis=0)[:, shown],
        traces_uv=_compact(cleaned.data_uv[:, : TRACES_S * RATE_HZ]),
        raw_traces_uv=_compact(cleaned.raw_uv),
        trace_rate_hz=float(RATE_HZ),
        quality=_quality(recording, cleaned, freqs_hz, density),
        understood=recording.understood,
        sources=recording.sources,
        notes=notes,
        simulated=recording.simulated,
    )


def _compact(signal_uv: np.ndarray) -> np.ndarray:
    return np.clip(signal_uv, -6e4, 6e4).astype(np.float16)


def _subset(recording: EegRecording, channels: Sequence[str]) -> EegRecording:
    if missing := [name for name in channels if name not in recording.channels]:
        raise FogError(
            f"The recording lacks {', '.join(missing)}.", "Choose among the channels it has.", recording.name
        )
    rows = [recording.channels.index(name) for name in channels]
    return dataclasses.replace(recording, data_uv=recording.data_uv[rows], channels=tuple(channels))


def _roy_beta(
    cleaned: CleanEeg, channels: tuple[str, ...], midfrontal: tuple[str, ...]
) -> dict[str, np.ndarray]:
    size = ROY_EPOCH_S * RATE_HZ
    starts = epoch_starts(cleaned.usable, cleaned.breaks, size)[:ROY_EPOCHS]
    groups = {"Cz": ("Cz",) if "Cz" in channels else (), "cluster": midfrontal if len(midfrontal) > 1 else ()}
    power = {}
    for name, members in groups.items():
        if members and len(starts):
            signal = cleaned.data_uv[[channels.index(member) for member in members]].mean(
                axis=0, keepdims=True
            )
            freqs_hz, density = multitaper_psd(cut_epochs(signal, starts, size)[:, 0], RATE_HZ)
            power[name] = integrate(freqs_hz, density, *BANDS["beta"])
    return power


def _quality(
    recording: EegRecording, cleaned: CleanEeg, freqs_hz: np.ndarray, density: np.ndarray
) -> Quality:
    usable_s, n_channels = float(cleaned.usable.sum() / RATE_HZ), len(recording.channels)
    warnings = list(recording.warnings)
    if usable_s < 0.9 * RELIABLE_S:
        warnings.append(f"Only {usable_s:.0f} s are usable: band power needs about {RELIABLE_S} s to settle.")
    elif usable_s < 0.6 * recording.duration_s:
        warnings.append(f"Only {usable_s / recording.duration_s:.0%} of the recording is usable.")
    if len(cleaned.interpolated) > 0.15 * n_channels:
        warnings.append(
            f"{len(cleaned.interpolated)} of {n_channels} channels are estimates, not measurements."
        )
    if n_channels < _FULL_HEAD_CHANNELS:
        warnings.append(
            f"With {n_channels} channels, maps are coarse and power is not comparable with a full cap's."
        )
    typical = np.median(density.mean(axis=0), axis=0)
    amplitude_uv = float(np.sqrt(integrate(freqs_hz, typical, 2, 45)))
    if not 1 <= amplitude_uv <= 150:
        warnings.append(
            f"The signal is typically {amplitude_uv:.2g} µV, whereas scalp EEG is about 5 to 100 µV. "
            "Check the unit, and that this is EEG."
        )
    if integrate(freqs_hz, typical, 38, 45) < 0.02 * integrate(freqs_hz, typical, 21, 28):
        warnings.append(
            "The signal seems to have been low-pass filtered below 45 Hz, so gamma power is too low."
        )
    edges = np.flatnonzero(np.diff(cleaned.usable, prepend=True, append=True)).reshape(-1, 2) / RATE_HZ
    return Quality(
        recorded_s=recording.duration_s,
        usable_s=usable_s,
        interpolated=cleaned.interpolated,
        ocular_components=cleaned.ocular_components,
        mains_hz=cleaned.mains_hz,
        left_out_s=tuple((start, end) for start, end in edges.tolist()),
        warnings=tuple(warnings),
    )
