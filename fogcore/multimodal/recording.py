"""EEG, EMG, acceleration and skin conductance on one time axis."""

from dataclasses import dataclass, field

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.sources import Source
from fogcore.core.storage import storable
from fogcore.core.wording import counted, duration_text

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
class MultimodalRecording(Brief):
    """Signals at 500 Hz, each a float32 array of finite values; an absent one is None.

    Attributes:
        valid: ``(n,)`` booleans, false in gaps and wherever any signal is missing.
        eeg_uv: ``(channels, n)`` EEG in µV.
        channels: The electrode of each of its rows, such as "Cz".
        eog_uv: ``(eye channels, n)`` in µV, by which eye activity is removed.
        emg: ``(muscles, n)`` in its amplifier's own units.
        muscles: The muscle of each of its rows: "left_ta", "right_ta", "left_gs", "right_gs" or any name.
        acc_g: ``(3, n)`` acceleration of a shank in g, with gravity, in any orientation.
        skin: ``(n,)`` skin conductance in its sensor's own units. It is drawn, and no model reads it.
        labels: ``(n,)``, 1 for a freeze, 0 for none and -1 where nobody looked.
        mains_hz: 50 or 60; by default it is found from the signal.
        patient: Recordings with the same one are held out together. Empty is a patient of its own.
        sources: The name and digest of each file or DataFrame.
        notes: What was converted, dropped or assumed.
        warnings: Reasons to doubt any result from it.
        simulated: Whether it is simulated, which stamps every result from it.
        reading: How its columns and sensors were understood.
        doubtful: Which of "eeg_uv" and "acc_g" do not have the size of their unit, as a reader has said in
            the warnings. Any other signal of the wrong size is refused.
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
    doubtful: tuple[str, ...] = ()

    @property
    def duration_s(self) -> float:
        """Time from the first sample to the end of the last, gaps included."""
        return len(self.valid) / RATE_HZ

    @property
    def name(self) -> str:
        """The names of its files, for messages."""
        return ", ".join(source.name for source in self.sources) or "recording"

    def _brief(self) -> list[str]:
        signals = {
            counted(len(self.channels), "EEG channel"): self.eeg_uv,
            counted(len(self.muscles), "muscle"): self.emg,
            "acceleration": self.acc_g,
            "skin conductance": self.skin,
            "labels": self.labels,
        }
        return [
            "Simulated. " * self.simulated + f"{self.name}, {duration_text(self.duration_s)}",
            "With " + ", ".join(name for name, values in signals.items() if values is not None),
            f"Warnings ({len(self.warnings)}): {' '.join(self.warnings)}" if self.warnings else "",
        ]
