"""What one file holds, at its own rate, and how several files come onto one time axis."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fogcore.core.sources import Source
from fogcore.errors import FogError, NeedsInput
from fogcore.multimodal.checks import hum_doubts, label_doubts, unit_doubts
from fogcore.multimodal.recording import RATE_HZ, MultimodalReading, MultimodalRecording
from fogcore.signal.resampling import nearest_on_grid, onto_grid
from fogcore.tables.clock import DAY_S

MAX_DURATION_S = 90 * 60.0
DEVICES = {"sensor": "sensor", "eeg": "EEG", "emg": "EMG", "skin": "skin conductance"}
"""The kinds of separate file. Offsets count from the first of them that is given."""


@dataclass(frozen=True)
class Settings:
    """Corrections to what the files say, or answers to what they leave open.

    Attributes:
        roles: What each column of the EMG amplifier holds: "left_ta", "right_ta", "left_gs", "right_gs",
            "eye", "heart" or "unused".
        sensor: Which of several worn sensors to use: in one table "left_shank", "right_shank", "waist" or
            "arm". By default a shank.
        rates_hz: The sampling rate by device: "eeg", "emg", "sensor" or "skin", or "all" for one table.
        offsets_s: By device, or for "labels", how long after the first device it started. It overrides the
            clocks.
        units: "g", "mg" or "m/s2", for a separate sensor file; by default inferred from gravity.
        channels: For a separate EEG file, the electrodes of its channels in order, as in ``ReadOptions``.
        sheet: Which sheet of a workbook, or of each device's, as in ``{"emg": "Legs"}``. By default the one
            whose columns suit.
        annotations: For a file of labels, arguments of ``read_annotations`` such as ``values``.
    """

    roles: dict[str, str] = field(default_factory=dict)
    sensor: str | None = None
    rates_hz: dict[str, float] = field(default_factory=dict)
    offsets_s: dict[str, float] = field(default_factory=dict)
    units: str | None = None
    channels: Sequence[str] = ()
    sheet: str | dict[str, str] | None = None
    annotations: dict[str, Any] = field(default_factory=dict)

    def sheet_of(self, device: str) -> str | None:
        """The sheet that was chosen for a ``device``, or for "all" in one table."""
        return self.sheet.get(device) if isinstance(self.sheet, dict) else self.sheet


@dataclass
class Part:
    """Evenly sampled ``(channels, n)`` signals, keyed by the field of the recording that they become.

    ``timed_s`` is where a pause of unknown length begins, after which the samples' times are lost.
    ``lead_s`` is how long after the file's own time 0 its first sample comes. ``cut_short`` says why its end
    was dropped, if it was.
    """

    rate_hz: float
    valid: np.ndarray
    sources: tuple[Source, ...]
    signals: dict[str, np.ndarray] = field(default_factory=dict)
    channels: tuple[str, ...] = ()
    muscles: tuple[str, ...] = ()
    labels: np.ndarray | None = None
    start_clock_s: float | None = None
    mains_hz: float | None = None
    roles: dict[str, str] = field(default_factory=dict)
    sensors: tuple[str, ...] = ()
    sensor: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    timed_s: float | None = None
    lead_s: float = 0.0
    cut_short: str = ""

    @property
    def name(self) -> str:
        """The main file's name."""
        return self.sources[0].name

    def warn(self, text: str) -> None:
        """Note something that could make the result wrong."""
        self.notes.append(text)
        self.warnings.append(text)


def align(
    parts: Mapping[str, Part], offsets_s: Mapping[str, float], layout: str, patient: str
) -> MultimodalRecording:
    """The stretch that all parts cover, at 500 Hz. Its time counts from the start of that stretch."""
    several = len(parts) > 1
    notes = [f"{part.name}: {note}" if several else note for part in parts.values() for note in part.notes]
    starts = _starts(parts, offsets_s, notes)
    opens = [starts[device] - part.lead_s * (device not in offsets_s) for device, part in parts.items()]
    begin_s = max(*opens, min(starts.values()))
    end_s = min(starts[device] + (len(part.valid) - 1) / part.rate_hz for device, part in parts.items())
    names = ", ".join(part.name for part in parts.values())
    if several and end_s <= max(starts.values()):
        cut = "".join(f" {part.name}: {part.cut_short}" for part in parts.values() if part.cut_short)
        raise NeedsInput(
            f"The files do not overlap in time.{cut}", _offset_remedy(parts), "offsets_s", tuple(parts), names
        )
    check_duration(end_s - begin_s, names)
    if several:
        notes.append(
            f"The files overlap for {end_s - begin_s:.1f} s. Times count from the start of the overlap, "
            f"{begin_s:.3f} s into {next(iter(parts.values())).name}."
        )
    n = int((end_s - begin_s) * RATE_HZ + 1e-6) + 1
    signals: dict[str, np.ndarray] = {}
    valid, labels = np.ones(n, dtype=bool), None
    for device, part in parts.items():
        place = (part.rate_hz, RATE_HZ, starts[device] - begin_s, n)
        on_grid = place == (RATE_HZ, RATE_HZ, 0.0, len(part.valid))
        if part.rate_hz != RATE_HZ:
            notes.append(f"{part.name} was interpolated from {part.rate_hz:.5g} Hz to {RATE_HZ:g} Hz.")
        signals |= {name: data if on_grid else onto_grid(data, *place) for name, data in part.signals.items()}
        valid &= nearest_on_grid(part.valid, *place)
        valid[: max(0, round((starts[device] - begin_s) * RATE_HZ))] = False
        if labels is None and part.labels is not None:
            labels = nearest_on_grid(part.labels, *place)
    if not valid.all():
        notes.append(f"{(~valid).sum() / RATE_HZ:.4g} s in which a signal is missing were left out.")
    every = parts.values()
    recording = MultimodalRecording(
        valid=valid,
        eeg_uv=signals.get("eeg_uv"),
        channels=tuple(channel for part in every for channel in part.channels),
        eog_uv=signals.get("eog_uv"),
        emg=signals.get("emg"),
        muscles=tuple(muscle for part in every for muscle in part.muscles),
        acc_g=signals.get("acc_g"),
        skin=signals["skin"][0] if "skin" in signals else None,
        labels=labels,
        mains_hz=next((part.mains_hz for part in every if part.mains_hz), None),
        patient=patient,
        sources=tuple(dict.fromkeys(source for part in every for source in part.sources)),
        notes=tuple(notes),
        warnings=tuple(warning for part in every for warning in part.warnings),
        reading=MultimodalReading(
            format=layout,
            roles={column: role for part in every for column, role in part.roles.items()},
            sensors=tuple(sensor for part in every for sensor in part.sensors),
            sensor="".join(part.sensor for part in every),
            offsets_s=starts if several else {},
        ),
    )
    return _with_doubts(recording)


def _with_doubts(recording: MultimodalRecording) -> MultimodalRecording:
    """A signal that fits no unit is kept under a warning, since the others may be sound."""
    doubts = unit_doubts(recording)
    of_gravity = any("gravity" in warning.lower() for warning in recording.warnings)
    said = tuple(doubt for signal, doubt in doubts.items() if not (signal == "acc_g" and of_gravity))
    said += label_doubts(recording)
    return replace(
        recording, notes=recording.notes + said, warnings=recording.warnings + said, doubtful=tuple(doubts)
    )


def check_hum(part: Part, settled: bool) -> None:
    """Ask for the rate if it misplaces the mains hum, or warn if the user has ``settled`` it."""
    for doubt in hum_doubts(part.signals, part.valid, part.rate_hz, settled):
        part.warn(doubt)


def check_duration(duration_s: float, name: str) -> None:
    """Refuse a recording that is longer than the limit."""
    if duration_s > MAX_DURATION_S:
        raise FogError(
            f"The recording, gaps included, is longer than the limit of {MAX_DURATION_S / 60:g} minutes.",
            "Split it into one file per task.",
            name,
        )


def _starts(parts: Mapping[str, Part], offsets_s: Mapping[str, float], notes: list[str]) -> dict[str, float]:
    """When each part starts, in seconds after the first. Starting together is never assumed."""
    (first_device, first), *others = parts.items()
    starts = {first_device: 0.0}
    for device, part in others:
        if device in offsets_s:
            starts[device], basis = offsets_s[device] - offsets_s.get(first_device, 0.0), "your offset"
        elif first.start_clock_s is not None and part.start_clock_s is not None:
            apart_s = part.start_clock_s - first.start_clock_s
            starts[device], basis = round((apart_s + DAY_S / 2) % DAY_S - DAY_S / 2, 6), "the two clocks"
        else:
            silent = part if part.start_clock_s is None else first
            raise NeedsInput(
                f"With no clock, the {DEVICES[device]} cannot be aligned with the {DEVICES[first_device]}.",
                _offset_remedy(parts),
                "offsets_s",
                tuple(parts),
                silent.name,
            )
        if not np.isfinite(starts[device]):
            raise FogError("An offset is not a number.", "Give it in seconds, such as 1.5.", part.name)
        notes.append(f"{part.name} starts {starts[device]:+.3f} s from {first.name}, by {basis}.")
    return starts


def _offset_remedy(parts: Mapping[str, Part]) -> str:
    first, *others = parts
    flags = " ".join(f"--offset {device}=SECONDS" for device in others)
    return f"Say how long after the {DEVICES[first]} each other file starts, 0 if together ({flags})."
