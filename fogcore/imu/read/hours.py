"""The user's choice of hours: what it means in a file, and cutting a recording to it."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from fogcore.core import limits
from fogcore.errors import FogError, NeedsInput
from fogcore.imu.part import DAY_S, FilePart
from fogcore.imu.recording import Recording

_START = re.compile(
    r"(?P<after>\d{1,6}(?:[.,]\d+)?) ?h?|(?:day ?(?P<day>[1-9]\d{0,2})\b[ ,]*)?"
    r"(?:(?P<h>[01]?\d|2[0-3]):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d))?)?"
)


def ask_hours(cause: str, remedy: str = "Choose the hours to analyse (--from, --hours).") -> NeedsInput:
    """A refusal that another choice of hours would settle."""
    return NeedsInput(cause, remedy, "hours")


@dataclass(frozen=True)
class Hours:
    """A length of time from ``after_s`` into a file, or else from the time of day ``clock_s`` on ``day``."""

    length_s: float = math.inf
    after_s: float = 0.0
    clock_s: float | None = None
    day: int | None = None

    def _start_s(self, first_clock_s: float | None) -> float:
        if self.clock_s is None:
            return self.after_s
        if first_clock_s is None:
            raise ask_hours(
                "The file has no clock, so a time of day cannot be found in it.",
                "Give the start (--from) in hours after the first sample, such as 1.5.",
            )
        start_s = self.clock_s - first_clock_s
        if self.day:
            return start_s + (self.day - 1) * DAY_S
        # Whoever asks for 09:00 of a recording that began at 09:02 does not mean the next morning.
        reach_s = self.length_s if math.isfinite(self.length_s) else limits.HOUR_S
        return start_s if start_s + reach_s > 0 else start_s + DAY_S

    def part_of(self, whole_s: float, first_clock_s: float | None) -> FilePart | None:
        """These hours in a file that is ``whole_s`` long; None if they take in all of it."""
        start_s = self._start_s(first_clock_s)
        part = FilePart(max(start_s, 0.0), min(start_s + self.length_s, whole_s), whole_s, first_clock_s)
        if (part.start_s, part.end_s) == (0, whole_s):
            return None
        if part.end_s - part.start_s < limits.MIN_SENSOR_SECONDS:
            whole = FilePart(0.0, whole_s, whole_s, first_clock_s)
            raise ask_hours(
                f"The chosen hours hold next to nothing of the recording, which runs from {whole}."
            )
        return part


def chosen_hours(start: float | str | None, hours: float | None) -> Hours:
    """The choice that these arguments of ``read_recording`` make."""
    if hours is not None and not hours > 0:
        raise FogError("The number of hours must be positive.", "Give it as 3, or 0.5 for half an hour.")
    length_s = math.inf if hours is None else hours * limits.HOUR_S
    if start is not None and not isinstance(start, str) and 0 <= start < math.inf:
        return Hours(length_s, float(start) * limits.HOUR_S)
    if not (found := _START.fullmatch("" if start is None else str(start).strip().lower())):
        raise ask_hours(
            f"The start '{start}' is not understood.",
            "Give it (--from) as 14:30, as day 2 14:30, or in hours after the first sample, such as 1.5.",
        )
    if not found["h"] and not found["day"]:
        return Hours(length_s, float((found["after"] or "0").replace(",", ".")) * limits.HOUR_S)
    h, m, s, day = (int(found[name] or 0) for name in ("h", "m", "s", "day"))
    return Hours(length_s, clock_s=h * limits.HOUR_S + m * 60 + s, day=day or None)


def rows_of(part: FilePart, rate_hz: float) -> slice:
    """The samples that lie in ``part``."""
    return slice(round(part.start_s * rate_hz), round(part.end_s * rate_hz))


def nothing_recorded(part: FilePart) -> NeedsInput:
    """The refusal of hours that lie in a gap."""
    return ask_hours(f"Nothing was recorded from {part}.")


def within(recording: Recording, hours: Hours) -> Recording:
    """The chosen hours of a recording and its further sensors, unless only those were read anyway."""
    if recording.reading.part or not (part := hours.part_of(recording.duration_s, recording.start_clock_s)):
        return recording
    if (
        recording.valid[rows_of(part, recording.rate_hz)].sum()
        < limits.MIN_SENSOR_SECONDS * recording.rate_hz
    ):
        raise nothing_recorded(part)
    others = tuple(_cut(other, part) for other in recording.others)
    return replace(_cut(recording, part), others=others, notes=(part.note, *recording.notes))


def _cut(sensor: Recording, part: FilePart) -> Recording:
    rows = rows_of(part, sensor.rate_hz)
    later_s, start_s, clock_s = rows.start / sensor.rate_hz, sensor.reading.start_s, sensor.start_clock_s

    def own(array: np.ndarray | None) -> np.ndarray | None:
        return None if array is None else array[rows].copy()

    return replace(
        sensor,
        acc_g=sensor.acc_g[rows].copy(),
        valid=sensor.valid[rows].copy(),
        gyr_dps=own(sensor.gyr_dps),
        labels=own(sensor.labels),
        reading=replace(sensor.reading, start_s=None if start_s is None else start_s + later_s, part=part),
        start_clock_s=None if clock_s is None else (clock_s + later_s) % DAY_S,
    )
