"""A recording as overlapping windows, with their features and the share of freezing in each."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.sources import Source
from fogcore.core.storage import storable
from fogcore.core.wording import counted
from fogcore.errors import FogError
from fogcore.multimodal.features.motion import motion_features
from fogcore.multimodal.features.muscle import muscle_features
from fogcore.multimodal.features.names import AXES, keys_of, measure_of, parts
from fogcore.multimodal.features.wavelets import rhythm_energy, wavelet_entropy
from fogcore.multimodal.recording import RATE_HZ, MultimodalRecording

WINDOW_S = 3.0
STEP_S = 0.3
LABEL_THRESHOLD = 0.8
SKETCH_HZ = 50

_LENGTH = round(WINDOW_S * RATE_HZ)
_TINY = 1e-12


@storable("multimodal.windows")
@dataclass(frozen=True, eq=False)
class Windows(Brief):
    """The features of one recording, in 3 s windows every 0.3 s.

    Attributes:
        start_s: When each window begins.
        keys: The features' names, each of a modality, a signal and a measure.
        values: A row per window and a column per key, in real units.
        scale: Per column, the size of its signal in this recording, which models divide by.
        fog_share: The labelled share of freezing in each window; NaN where any of it is unlabelled.
        patient, sources, notes, warnings, simulated: As in the ``MultimodalRecording``.
        sketches: By modality, three of its signals at 50 Hz, by which the recording is known again.
    """

    start_s: np.ndarray
    keys: tuple[str, ...]
    values: np.ndarray
    scale: np.ndarray
    fog_share: np.ndarray
    patient: str = ""
    sources: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    simulated: bool = False
    sketches: dict[str, np.ndarray] = field(default_factory=dict)

    @property
    def time_s(self) -> np.ndarray:
        """The middle of each window."""
        return self.start_s + WINDOW_S / 2

    @property
    def name(self) -> str:
        """The names of its files, for messages."""
        return ", ".join(source.name for source in self.sources) or "recording"

    @property
    def signal_counts(self) -> dict[str, int]:
        """How many electrodes, muscles and axes there are, for each modality that is present."""
        return Counter(modality for modality, _ in {parts(key)[:2] for key in self.keys})

    @property
    def labelled(self) -> np.ndarray:
        """Which windows have a label."""
        return np.isfinite(self.fog_share)

    def sketch(self, modality: str) -> np.ndarray:
        """The ``(n, 3)`` sketch of one ``modality``, NaN in gaps; it has no rows if there is none."""
        return self.sketches.get(modality, np.empty((0, 3))).astype(float)

    def freezing(self, threshold: float = LABEL_THRESHOLD) -> np.ndarray:
        """Which windows are labelled freezing for at least ``threshold`` of their length (equation 2)."""
        if not 0 < threshold <= 1:
            raise FogError(
                f"The labelling threshold is {threshold:.0%}.", "Give a share above 0% and up to 100%."
            )
        return self.fog_share >= threshold - 1e-9

    def encoded(self, keys: Sequence[str], values: np.ndarray | None = None) -> np.ndarray:
        """What a model reads: ``keys`` of these windows, or of other ``values`` with the same columns.

        Sizes become logarithms relative to ``scale``. A key that this recording lacks is NaN.
        """
        rows = np.asarray(self.values if values is None else values, dtype=float)
        column_of = {key: column for column, key in enumerate(self.keys)}
        x = np.full((len(rows), len(keys)), np.nan)
        for place, key in enumerate(keys):
            if (column := column_of.get(key)) is not None:
                relative = rows[:, column] / self.scale[column]
                x[:, place] = np.log(np.maximum(relative, _TINY)) if measure_of(key).log else relative
        return x

    def _brief(self) -> list[str]:
        return [
            "Simulated. " * self.simulated + self.name,
            f"{counted(len(self.start_s), 'window')} of {counted(len(self.keys), 'feature')}; "
            f"{self.labelled.sum()} labelled, {self.freezing().sum()} as freezing",
        ]


def modalities_of(keys: Sequence[str]) -> np.ndarray:
    """The modality of each feature."""
    return np.array([parts(key)[0] for key in keys])


def windows_of(recording: MultimodalRecording) -> Windows:
    """The features of a cleaned recording, in 3 s windows every 0.3 s. No window touches a gap."""
    starts = np.arange(0, len(recording.valid) - _LENGTH + 1, round(STEP_S * RATE_HZ))
    starts = starts[_count(~recording.valid, starts) == 0]
    if not len(starts):
        raise FogError(
            f"It holds no unbroken {WINDOW_S:g} s of signal ({recording.duration_s:.1f} s in all), "
            "which is too short to analyse.",
            "Use a longer recording.",
            recording.name,
        )
    keys, values, scales = zip(*_features(recording, starts), strict=True)
    share = np.full(len(starts), np.nan)
    if recording.labels is not None:
        complete = _count(recording.labels < 0, starts) == 0
        share[complete] = _count(recording.labels == 1, starts)[complete] / _LENGTH
    return Windows(
        starts / RATE_HZ,
        tuple(key for four in keys for key in four),
        np.hstack(values).astype(np.float32),
        np.concatenate(scales),
        share,
        recording.patient,
        recording.sources,
        recording.notes,
        recording.warnings,
        recording.simulated,
        dict(_sketches(recording)),
    )


def _sketches(recording: MultimodalRecording) -> Iterator[tuple[str, np.ndarray]]:
    """Signals go by name, not by column. Central electrodes then come first, which ICA changes least."""
    step = round(RATE_HZ / SKETCH_HZ)
    n = len(recording.valid) // step
    whole = recording.valid[: n * step].reshape(n, step).all(axis=1, keepdims=True)
    for modality, signals, names in (
        ("eeg", recording.eeg_uv, recording.channels),
        ("emg", recording.emg, recording.muscles),
        ("acc", recording.acc_g, AXES),
    ):
        if signals is not None:
            three = signals[np.resize(np.argsort(names), 3), : n * step]
            means = (np.abs(three) if modality == "emg" else three).reshape(3, n, step).mean(axis=2).T
            yield (
                modality,
                np.where(whole, means / (np.abs(means).max() or 1), np.nan).astype(np.float16),
            )


def _count(mask: np.ndarray, starts: np.ndarray) -> np.ndarray:
    running = np.concatenate([[0], np.cumsum(mask)])
    return running[starts + _LENGTH] - running[starts]


def _typical(size: np.ndarray) -> float:
    """The geometric mean, which a few artefacts do not move, of the windows that hold any signal."""
    alive = size[size > 1e-6 * np.quantile(size, 0.9)]
    return float(np.exp(np.log(alive).mean())) if len(alive) else 1.0


def _features(
    recording: MultimodalRecording, starts: np.ndarray
) -> Iterator[tuple[list[str], np.ndarray, list[float]]]:
    """Per signal: its keys, values and scales.

    EEG and EMG are normalised as in the paper, since their size depends on the electrodes. Acceleration
    is not: it is calibrated, and normalising would magnify quiet standing into movement.
    """
    if recording.eeg_uv is not None:
        for channel, signal in zip(recording.channels, recording.eeg_uv, strict=True):
            energy = rhythm_energy(signal, RATE_HZ, starts / RATE_HZ, WINDOW_S)
            values = np.column_stack([energy[:, :3], wavelet_entropy(energy)])
            yield keys_of("eeg", channel), values, [_typical(energy.sum(axis=1))] * 3 + [1.0]
    if recording.emg is not None:
        for muscle, signal in zip(recording.muscles, recording.emg, strict=True):
            values = muscle_features(signal, starts, _LENGTH)
            size = _typical(values[:, 0])
            yield keys_of("emg", muscle), values, [size, 1.0, 1.0, size]
    if recording.acc_g is not None:
        for axis, signal in zip(AXES, recording.acc_g, strict=True):
            yield keys_of("acc", axis), motion_features(signal, RATE_HZ, starts, _LENGTH), [1.0] * 4
