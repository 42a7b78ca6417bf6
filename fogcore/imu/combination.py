"""Sensors that were worn together, put on one time axis."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from fogcore.core.wording import duration_text, listed
from fogcore.errors import FogError
from fogcore.imu.recording import FREEZE, MOST_SENSORS, SITE_NAMES, UNLABELLED, UNNAMED, Recording
from fogcore.signal.resampling import nearest_on_grid
from fogcore.tables.clock import DAY_S

SAME_LENGTH_S = 1.0
"""Sensors of one trial differ in length by no more than this."""

_MOST_FILES = {"shank": 2, "back": 1}
_LEAST_OVERLAP = 0.5
# Later times than this count from 1970, and earlier ones from the file's own first midnight.
_DATED_S = 365 * DAY_S
_REMEDY = "Give only files of one trial, with a common clock or cut to the same start and end."


def combine(recordings: Sequence[Recording]) -> Recording:
    """One trial from sensors that were recorded together in several files.

    Files are aligned by their clocks or time columns. Those without must be equally long, and are taken
    to start together. Times count from the first recording's first sample, and end with its last.

    Args:
        recordings: From ``read_recording``. The first with labels gives the trial its labels.

    Raises:
        FogError: If they cannot be of one trial.
    """
    sensors = [
        replace(sensor, others=(), reading=replace(sensor.reading, sensor=_name(sensor, recordings)))
        for recording in recordings
        for sensor in (recording, *recording.others)
    ]
    if not 1 <= len(sensors) <= MOST_SENSORS:
        raise FogError(f"A trial has 1 to {MOST_SENSORS} sensors, not {len(sensors)}.", _REMEDY)
    if len(recordings) == 1:
        return recordings[0]
    first, *rest = sensors
    others = tuple(aligned(sensor, first) for sensor in rest)
    for site, most in _MOST_FILES.items():
        if (count := sum(recording.site == site for recording in recordings)) > most:
            raise FogError(
                f"{count} of the files were read as from the {SITE_NAMES[site]}, like several trials.",
                "Give one trial at a time. If the files are one trial's, put ankle or lumbar in their names.",
            )
    labels = _labels(first, others)
    offsets = [(recording.name, _offset_s(recording, first)) for recording in recordings[1:]]
    notes = [
        f"{name} is taken to start together with {first.name}."
        if not offset_s
        else f"By its times, {name} starts {abs(offset_s):.2f} s {'after' if offset_s > 0 else 'before'} "
        f"{first.name}."
        for name, offset_s in offsets
    ]
    if beyond := [r.name for r in recordings[1:] if r.duration_s > first.duration_s + SAME_LENGTH_S]:
        notes.append(f"Of {listed(beyond)}, only the time that {first.name} covers is used.")
    doubts = [f"{each.name}: {warning}" for each in recordings[1:] for warning in each.warnings]
    return replace(
        first,
        labels=labels,
        others=others,
        simulated=any(sensor.simulated for sensor in sensors),
        notes=(*first.notes, *notes, *doubts),
        warnings=(*first.warnings, *doubts),
    )


def aligned(sensor: Recording, first: Recording) -> Recording:
    """``sensor`` cut or padded with a gap, so that it starts and ends with ``first``."""
    offset_s = _offset_s(sensor, first)
    if not offset_s and abs(sensor.duration_s - first.duration_s) <= SAME_LENGTH_S:
        return sensor
    # Times that both start at zero say nothing of which began first.
    if offset_s is None or (offset_s == 0 == first.reading.start_s and sensor.source != first.source):
        raise FogError(
            f"It lasts {duration_text(sensor.duration_s)} and {first.name} "
            f"{duration_text(first.duration_s)}, and no common clock aligns them.",
            _REMEDY,
            sensor.name,
        )
    overlap_s = min(first.duration_s, offset_s + sensor.duration_s) - max(0.0, offset_s)
    if overlap_s < _LEAST_OVERLAP * min(first.duration_s, sensor.duration_s):
        raise FogError(f"By its times, it was not recorded together with {first.name}.", _REMEDY, sensor.name)
    rows = np.arange(round(first.duration_s * sensor.rate_hz)) - round(offset_s * sensor.rate_hz)
    held = rows.clip(0, len(sensor.valid) - 1)
    inside = rows == held
    return replace(
        sensor,
        acc_g=sensor.acc_g[held],
        valid=sensor.valid[held] & inside,
        gyr_dps=None if sensor.gyr_dps is None else sensor.gyr_dps[held],
        labels=None if sensor.labels is None else np.where(inside, sensor.labels[held], np.int8(UNLABELLED)),
        reading=replace(sensor.reading, start_s=first.reading.start_s),
        start_clock_s=first.start_clock_s,
    )


def _labels(first: Recording, others: Sequence[Recording]) -> np.ndarray | None:
    """The first labels, on the first sensor's samples. Others that mark different freezes are refused."""
    labels = first.labels
    for other in others:
        if other.labels is None:
            continue
        own = nearest_on_grid(other.labels, other.rate_hz, first.rate_hz, 0, len(first.valid))
        labels = own if labels is None else labels
        rated = (labels != UNLABELLED) & (own != UNLABELLED)
        ours, theirs = labels[rated] == FREEZE, own[rated] == FREEZE
        if (ours & theirs).sum() < _LEAST_OVERLAP * (ours | theirs).sum():
            raise FogError("Its labels mark other freezes than the other files' do.", _REMEDY, other.name)
    return labels


def _offset_s(sensor: Recording, first: Recording) -> float | None:
    """How long after ``first`` the sensor starts; None if their files do not say."""
    if sensor.start_clock_s is not None and first.start_clock_s is not None:
        dated = all((each.reading.start_s or 0) > _DATED_S for each in (sensor, first))
        if not dated:
            return (sensor.start_clock_s - first.start_clock_s + DAY_S / 2) % DAY_S - DAY_S / 2
    elif sensor.start_clock_s is not None or first.start_clock_s is not None:
        return None
    if sensor.reading.start_s is None or first.reading.start_s is None:
        return None
    return sensor.reading.start_s - first.reading.start_s


def _name(sensor: Recording, recordings: Sequence[Recording]) -> str:
    """A sensor goes by its file's name where its own would not tell it from the others."""
    own = sensor.reading.sensor
    names = [each.reading.sensor for recording in recordings for each in (recording, *recording.others)]
    if own not in ("", UNNAMED) and names.count(own) == 1:
        return own
    stem = PurePath(sensor.name.removesuffix(".gz")).stem
    return stem if own in ("", UNNAMED) else f"{stem} {own}"
