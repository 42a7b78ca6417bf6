"""The one container that every EEG reader returns."""

from dataclasses import dataclass

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.sources import Source
from fogcore.core.storage import storable
from fogcore.core.wording import counted, duration_text, listed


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
    """How a file was read, for the user to check.

    ``stretch_s`` is the part of ``file_s`` that was loaded, and ``sheets`` are those of a workbook.
    """

    format: str
    rate_hz: float
    units: str
    file_s: float
    stretch_s: tuple[float, float]
    channels: tuple[ChannelUse, ...] = ()
    reference: str = ""
    cap: str = ""
    sheets: tuple[str, ...] = ()


@dataclass(frozen=True)
class EegRecording(Brief):
    """Scalp EEG against one reference, as ``read_eeg`` and ``simulate_eeg`` give it.

    One that is built by hand is never converted: ``analyse`` refuses it unless it is as described here.

    Attributes:
        data_uv: ``(n_channels, n_samples)`` in µV, finite within ``segments_s``.
        rate_hz: Samples per second, from 100 to 20,000.
        channels: Each row's 10-05 name, such as "Fp1" or "T7".
        segments_s: The half-open stretches that were recorded without a break; empty means all of it.
        eog_uv: The eye channels, if any, a row each.
        ears_uv: The ear or mastoid channels, if any.
        mains_hz: 50 or 60, where the source states it.
        restored: The reference electrode, where its row of zeros belongs in the data.
        marked_bad: Channels that the file or the user distrusts.
        trusted: Channels that are never taken for noisy.
        start_clock_s: The time of day of the first sample, in seconds after midnight.
        sources: The name and digest of each file that was read, or of a ``Raw``'s samples.
        notes: What was converted, dropped or assumed.
        simulated: Whether it is of a simulated person.
        understood: How the source was read, channel by channel.
        pauses_s: Where time passed that ``data_uv`` does not hold: how many seconds into it, and for how
            many, or None if the source does not tell. One at 0 lies between the source's own start and the
            first sample.
        warnings: Reasons to doubt that it was read rightly, which every result of it repeats.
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
    pauses_s: tuple[tuple[float, float | None], ...] = ()
    warnings: tuple[str, ...] = ()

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

    def _brief(self) -> list[str]:
        size = f"{counted(len(self.channels), 'channel')}, {duration_text(self.duration_s)}"
        origin = f", from {self.name}" if self.name else ""
        return [
            "Simulated. " * self.simulated + f"{size} at {self.rate_hz:g} Hz{origin}",
            listed(self.channels, 19),
            f"{counted(len(self.notes), 'note')} on how it was read, in notes." if self.notes else "",
        ]
