"""The two ways in which a multimodal recording comes: as one table, or as a file per device."""

import functools
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fogcore.core.sources import source_of
from fogcore.eeg.channels import standard_name
from fogcore.eeg.read import MAIN_SUFFIXES, ReadOptions, read_eeg
from fogcore.eeg.read.answers import asking_for_a_list
from fogcore.eeg.read.formats import is_eeg_format, open_recording
from fogcore.eeg.read.options import MAX_STRETCH_S
from fogcore.errors import FogError, NeedsInput
from fogcore.imu.annotations import read_annotations
from fogcore.imu.annotations.checks import check_labels
from fogcore.imu.read import read_recording
from fogcore.multimodal.read import table
from fogcore.multimodal.read.part import (
    DEVICES,
    MAX_DURATION_S,
    Part,
    Settings,
    align,
    check_duration,
    check_hum,
)
from fogcore.multimodal.read.patients import patient_of
from fogcore.multimodal.read.pauses import keep_timed, restore_pauses
from fogcore.multimodal.read.roles import assign_roles, role_by_name
from fogcore.multimodal.recording import MultimodalRecording
from fogcore.signal.episodes import mask_of
from fogcore.tables.memory import as_file

Paths = str | Path | Sequence[str | Path]


def read_multimodal(
    path: str | Path | pd.DataFrame, settings: Settings | None = None, *, patient: str | None = None
) -> MultimodalRecording:
    """Read a table of the released layout, with or without its header, row numbers or labels.

    Args:
        path: The file, or a DataFrame, which is read as its CSV would be. A named index, or one of times,
            counts as a column.
        settings: Corrections, such as which column is which muscle.
        patient: Whose it is, so that their recordings are held out together. By default it follows from
            the file's name or folder; a DataFrame is then a patient of its own, named by its digest.
    """
    chosen = settings or Settings()
    with as_file(path) as file:
        if chosen.offsets_s or set(chosen.rates_hz) - {"all"}:
            raise FogError(
                "One table has one rate and no offsets.",
                "Give only its rate (--rate all=HZ), if need be.",
                file.name,
            )
        part = _named(file, "all", lambda: table.whole_recording(file, chosen))
    if not patient and not isinstance(path, str | os.PathLike):
        patient = f"Patient {part.sources[0].sha256[:8]}"
        part.notes.append(
            "No patient was named, so this counts as a patient of its own. Give the same patient= for one "
            "person's recordings, or the strict scores will be too high."
        )
    return align({"all": part}, {}, "One table of all signals", patient or patient_of(file))


def read_separate(
    *,
    eeg: Paths | None = None,
    emg: Paths | None = None,
    sensor: str | Path | None = None,
    skin: str | Path | None = None,
    labels: str | Path | None = None,
    settings: Settings | None = None,
    patient: str = "",
) -> MultimodalRecording:
    """Read a file per device, and line them up by their clocks or by ``settings.offsets_s``.

    Args:
        eeg: The file or files of anything that ``read_eeg`` takes.
        emg: A table with a column per muscle, or a recording in an EEG format.
        sensor: A shank sensor's file, of any layout that ``read_recording`` takes.
        skin: A table with a column SC, EDA or GSR.
        labels: ELAN annotations or a table of starts and ends, counted from the start of the first file
            plus the offset of "labels". By default they are a column of the sensor's or the EMG's table.
        settings: Corrections, and the rates and offsets that the files do not give.
        patient: Whose it is, so that their recordings are held out together; by default a patient of its own.
    """
    chosen = settings or Settings()
    by_device = chosen.sheet if isinstance(chosen.sheet, dict) else {}
    if unknown := sorted({*chosen.rates_hz, *chosen.offsets_s, *by_device} - {*DEVICES, "labels"}):
        raise FogError(f"There is no device called “{unknown[0]}”.", f"Choose among: {', '.join(DEVICES)}.")
    if any(isinstance(given, pd.DataFrame | np.ndarray) for given in (eeg, emg, sensor, skin, labels)):
        raise FogError(
            "Separate devices are read from files only.",
            "Give each file's path, or give one DataFrame of all the signals to read_multimodal.",
        )
    if not (eeg or emg or sensor):
        raise FogError("No EEG, EMG or sensor file was given.", "Give at least one of them.")
    readers = {"sensor": (_sensor, sensor), "eeg": (_eeg, eeg), "emg": (_emg, emg), "skin": (_skin, skin)}
    parts = {}
    for device, (read, given) in readers.items():
        if given:
            paths = [Path(given)] if isinstance(given, str | Path) else [Path(path) for path in given]
            parts[device] = _named(paths[0], device, functools.partial(read, paths, chosen))
    if labels or len({part.sources[0] for part in parts.values()}) > 1:
        for part in parts.values():
            keep_timed(part)
    if labels:
        _label(next(iter(parts.values())), Path(labels), chosen)
    return align(parts, chosen.offsets_s, "Separate files", patient)


def _named(path: Path, device: str, read: Callable[[], Part]) -> Part:
    """What ``read`` gives. Its errors name the file, and a question about the rate names the device."""
    try:
        return read()
    except FogError as error:
        if isinstance(error, NeedsInput) and error.setting == "rate_hz":
            remedy = f"Give its sampling rate (--rate {device}=HZ)."
            raise NeedsInput(error.cause, remedy, "rates_hz", (device,), error.file or path.name) from error
        error.file = error.file or path.name
        raise


def _label(part: Part, path: Path, settings: Settings) -> None:
    reading: dict[str, Any] = {"sheet": settings.sheet_of("labels"), **settings.annotations}
    annotations = read_annotations(path, **reading)
    offset_s = settings.offsets_s.get("labels", 0.0)
    track = annotations.track(offset_s=offset_s)
    check_labels(track.episodes, len(part.valid) / part.rate_hz, path.name)
    part.labels = mask_of(track.episodes, np.arange(len(part.valid)) / part.rate_hz).astype(np.int8)
    part.sources += (annotations.source,)
    part.notes += [
        f"Labels are from {path.name}, whose time 0 is taken to be {offset_s:g} s into this file. "
        "All unmarked time counts as not freezing.",
        *track.notes,
    ]


def _sensor(paths: list[Path], settings: Settings) -> Part:
    worn = read_recording(
        paths[0],
        site="shank",
        rate_hz=settings.rates_hz.get("sensor"),
        units=settings.units,
        sensor=settings.sensor,
        sheet=settings.sheet_of("sensor"),
        others=False,
        max_samples=round(4000 * MAX_DURATION_S),
    )
    return Part(
        worn.rate_hz,
        worn.valid,
        (worn.source or source_of(paths[0]),),
        {"acc_g": worn.acc_g.T},
        labels=worn.labels,
        start_clock_s=worn.start_clock_s,
        sensors=worn.reading.sensors,
        sensor=worn.reading.sensor,
        notes=[*worn.notes, "The sensor is taken to be on a shank."],
        warnings=list(worn.warnings),
    )


def _eeg(paths: list[Path], settings: Settings) -> Part:
    options = ReadOptions(
        rate_hz=settings.rates_hz.get("eeg"),
        duration_s=MAX_STRETCH_S,
        channels=settings.channels,
        sheet=settings.sheet_of("eeg"),
    )
    with asking_for_a_list():
        eeg = read_eeg(paths, options)
    valid = np.zeros(eeg.data_uv.shape[1], dtype=bool)
    for segment in eeg.segments:
        valid[segment] = True
    part = Part(eeg.rate_hz, valid, eeg.sources, start_clock_s=eeg.start_clock_s, mains_hz=eeg.mains_hz)
    part.notes += (*eeg.notes, *eeg.warnings)
    part.warnings += eeg.warnings
    rows = dict(zip(eeg.channels, eeg.data_uv, strict=True))
    if eeg.ears_uv is not None and len(eeg.ears_uv) == 2 and not {"TP9", "TP10"} <= set(rows):
        rows |= {"M1": eeg.ears_uv[0], "M2": eeg.ears_uv[1]}
    # The stored reference is all zeros, and becomes a signal only against the mastoids.
    referenced = {"M1", "M2"} <= set(rows) or {"TP9", "TP10"} <= set(rows)
    sound = {
        site: row
        for site, row in rows.items()
        if site not in eeg.marked_bad and (np.ptp(row) > 0 or (site == eeg.restored and referenced))
    }
    if not sound:
        raise FogError("No EEG channel holds a signal.", "Export the recording again.")
    if dropped := [site for site in rows if site not in sound]:
        part.notes.append(f"EEG channels that are flat or marked as bad, left out: {', '.join(dropped)}.")
    part.channels, part.signals["eeg_uv"] = tuple(sound), np.stack(list(sound.values()))
    if eeg.eog_uv is not None:
        part.signals["eog_uv"] = eeg.eog_uv
    restore_pauses(part, eeg.pauses_s)
    return part


def _emg(paths: list[Path], settings: Settings) -> Part:
    if len(paths) == 1 and paths[0].suffix.lower() not in MAIN_SUFFIXES and not is_eeg_format(paths[0]):
        part = table.emg_only(paths[0], settings)
    else:
        part = _emg_recording(paths, settings)
    if not part.muscles:
        raise FogError("No column holds a muscle's signal.", "Give the EMG with a column per muscle.")
    return part


def _emg_recording(paths: list[Path], settings: Settings) -> Part:
    """The muscles of an EDF or the like, which may hold the EEG too."""
    with open_recording(paths, ReadOptions(), True) as opened:
        labels = {row: channel.label for row, channel in enumerate(opened.channels)}
        named = [row for row, label in labels.items() if role_by_name(label) or "emg" in label.lower()]
        rows = named or [row for row, label in labels.items() if not standard_name(label)]
        if not rows or not opened.rate_hz:
            raise FogError("No channel holds a muscle's signal.", "Name the EMG channels, such as “EMG LTA”.")
        share = max(opened.channels[row].rate_share for row in rows)
        rows = [row for row in rows if opened.channels[row].rate_share == share]
        rate_hz, n = settings.rates_hz.get("emg", opened.rate_hz * share), round(opened.n_samples * share)
        if not 0 < rate_hz < np.inf:
            raise NeedsInput("The sampling rate must be a positive number.", "", "rate_hz")
        check_duration(n / rate_hz, paths[0].name)
        opened.check_in_step(0)
        data = opened.load(rows, 0, n)
        valid = np.isfinite(data).all(axis=0)
        for first, last in opened.breaks:
            valid[max(round(first * share) - 1, 0) : round(last * share) + 1] = False
        sources = tuple(source_of(path) for path in opened.files)
        part = Part(rate_hz, valid, sources, start_clock_s=opened.start_clock_s, notes=list(opened.notes))
        signals = {
            labels[row]: np.nan_to_num(signal).astype(np.float32)
            for row, signal in zip(rows, data, strict=True)
        }
    assign_roles(signals, settings.roles, part)
    check_hum(part, settled="emg" in settings.rates_hz)
    restore_pauses(part, [(at * share / rate_hz, lost_s) for at, lost_s in opened.pauses])
    return part


def _skin(paths: list[Path], settings: Settings) -> Part:
    return table.skin_only(paths[0], settings)
