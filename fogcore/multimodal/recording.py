"""EEG, EMG, acceleration and skin conductance on one time axis."""

from dataclasses import dataclass, field

import numpy as np

from fogcore.core.sources import Source
from fogcore.core.storage import storable

RATE_HZ = 500.0


@storable("multimodal.reading")
@dataclass(frozen=True)
class MultimodalReading:
    """What the reader understood, so that the user can check and correct it.

    ``roles`` gives each column of the EMG amplifier a muscle, ``eye``, ``heart`` or ``unused``.
    ``sensors`` are the worn sensors that hold data, and ``sensor`` the one that was used.
    ``offsets_s`` says when each of several separate files starts, counted from the first.
    """

    format: str = ""
    roles: dict[str, str] = field(default_factory=dict)
    sensors: tuple[str, ...] = ()
    sensor: str = ""
    offsets_s: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class MultimodalRecording:
    """Signals at 500 Hz, each a float32 array of shape ``(channels, n)``; an absent one is None.

    All values are finite. ``valid`` is false in gaps and wherever any signal is missing. ``labels``
    holds 1 for a freeze, 0 for none and -1 where nobody looked. EMG is in its amplifier's own units,
    and so is ``skin``, of shape ``(n,)``. Recordings with the same ``patient`` are held out together.
    """

    valid: np.ndarray
    eeg_uv: np.ndarray | None = None
    channels: tuple[str, ...] = ()
    eog_uv: np.ndarray | None = None
    emg: np.ndarray | None = None
    muscles: tuple[str, ...] = ()
    acc_g: np.ndarray | None = None
    skin: np.ndarray | None = None
    labels: np.ndarray | None = None
    mains_hz: float | None = None
    patient: str = ""
    sources: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    simulated: bool = False
    reading: MultimodalReading = field(default_factory=MultimodalReading)

    @property
    def duration_s(self) -> float:
        """Time from the first sample to the end of the last, gaps included."""
        return len(self.valid) / RATE_HZ

    @property
    def name(self) -> str:
        """The names of its files, for messages."""
        return ", ".join(source.name for source in self.sources) or "recording"
