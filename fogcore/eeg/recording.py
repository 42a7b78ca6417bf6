"""The one container that every EEG reader returns."""

from dataclasses import dataclass

import numpy as np

from fogcore.core.sources import Source
from fogcore.core.storage import storable


@storable("eeg.channel_use")
@dataclass(frozen=True)
class ChannelUse:
    """What became of a channel in the file: the ``site`` it stands for, or None and the ``reason``."""

    label: str
    site: str | None
    reason: str = ""


@storable("eeg.understood")
@dataclass(frozen=True)
class Understood:
    """How a file was read, for the user to check. ``stretch_s`` is the part of ``file_s`` that was loaded."""

    format: str
    rate_hz: float
    units: str
    file_s: float
    stretch_s: tuple[float, float]
    channels: tuple[ChannelUse, ...] = ()
    reference: str = ""
    cap: str = ""


@dataclass(frozen=True)
class EegRecording:
    """Scalp EEG against one reference, ``(n_channels, n_samples)`` in µV, under 10-05 names.

    ``segments_s`` are the half-open stretches that were recorded without a break; empty means all of it.
    ``eog_uv`` and ``ears_uv`` hold the eye channels and the ear or mastoid channels, if any. ``restored``
    names the reference electrode where its row of zeros belongs in the data.
    ``marked_bad`` are channels that the file or the user distrusts, and
    ``trusted`` ones are never taken for noisy.
    ``start_clock_s`` is the time of day of the first sample.
    """

    data_uv: np.ndarray
    rate_hz: float
    channels: tuple[str, ...]
    segments_s: tuple[tuple[float, float], ...] = ()
    eog_uv: np.ndarray | None = None
    ears_uv: np.ndarray | None = None
    mains_hz: float | None = None
    restored: str | None = None
    marked_bad: tuple[str, ...] = ()
    trusted: tuple[str, ...] = ()
    start_clock_s: float | None = None
    sources: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()
    simulated: bool = False
    understood: Understood | None = None

    @property
    def duration_s(self) -> float:
        """Length of the signal, breaks included."""
        return float(self.data_uv.shape[1] / self.rate_hz)

    @property
    def segments(self) -> list[slice]:
        """The unbroken stretches as slices of samples."""
        spans = self.segments_s or ((0.0, self.duration_s),)
        return [slice(round(start * self.rate_hz), round(end * self.rate_hz)) for start, end in spans]

    @property
    def name(self) -> str | None:
        """The name of the main file, for messages."""
        return self.sources[0].name if self.sources else None
