"""EEGLAB's ``.set``: any MATLAB version, continuous or epoched, with the signal inside or in a ``.fdt``."""

from pathlib import Path
from typing import Any

import numpy as np

from fogcore.eeg.read.companions import Companions
from fogcore.eeg.read.matlab import read_matlab
from fogcore.eeg.read.opened import Channel, Opened, check_channel_count, damaged, sample_file
from fogcore.errors import FogError

_VARIABLES = ["EEG", "data", "nbchan", "pnts", "trials", "srate", "chanlocs", "chaninfo", "event", "ref"]
_NOSE_TURNS = {"+X": 0, "+Y": 1, "-X": 2, "-Y": 3}


def open_eeglab(path: Path, companions: Companions) -> Opened:
    """Open a data set. EEGLAB keeps EEG in µV."""
    contents = read_matlab(path, _VARIABLES)
    eeg = contents.get("EEG", contents)
    if not isinstance(eeg, dict) or not {"data", "srate", "nbchan", "pnts"} <= set(eeg):
        raise FogError("This MATLAB file is not an EEGLAB data set.", "Save it from EEGLAB as .set.")
    n_channels, rate_hz, per_trial = int(eeg["nbchan"]), float(eeg["srate"]), int(eeg["pnts"])
    check_channel_count(n_channels)
    stated = per_trial * max(int(eeg.get("trials") or 1), 1)

    files, notes = [path], list[str]()
    if isinstance(eeg["data"], str):
        files.append(companions.require(eeg["data"], (".fdt", ".dat"), notes))
        by_channel = files[1].suffix.lower() == ".dat"
        n_samples, load, remarks = sample_file(
            files[1], "<f4", np.ones(n_channels), rate_hz, stated, by_channel
        )
        notes += remarks
    else:
        values = np.asarray(eeg["data"]).reshape((n_channels, stated), order="F")
        n_samples, load = stated, lambda rows, start, stop: values[rows, start:stop].astype(float)

    places = _records(eeg.get("chanlocs"))
    turns = _NOSE_TURNS.get(_word((_records(eeg.get("chaninfo")) or [{}])[0].get("nosedir")), 0)
    if places and len(places) != n_channels:
        raise damaged("its channel names do not fit its channel count")
    channels = [_channel(place, number, turns) for number, place in enumerate(places or [{}] * n_channels, 1)]
    # A boundary's duration counts the samples that were cut out. Where sets were joined, it has none.
    cuts = [
        (float(event["latency"]) - 0.5, _seconds(event.get("duration"), rate_hz))
        for event in _records(eeg.get("event"))
        if _is_boundary(event.get("type"))
    ]
    if stated > per_trial:
        cuts += [(cut, None) for cut in range(per_trial, n_samples, per_trial)]
        notes.append(f"The data set is cut into epochs of {per_trial / rate_hz:g} s, which were kept apart.")
    stated_reference = _word(places[0].get("ref")) if places else ""
    opened = Opened(
        "EEGLAB",
        channels,
        rate_hz,
        n_samples,
        load,
        files,
        reference=stated_reference or _word(eeg.get("ref")).removeprefix("common"),
        notes=notes,
        interleaved=files[-1].suffix.lower() == ".fdt",
    )
    for cut, lost_s in cuts:
        opened.pause(cut, lost_s)
    return opened


def _is_boundary(kind: Any) -> bool:
    """Among numbered events, a boundary is -99."""
    return kind == -99 if isinstance(kind, int | float | np.number) else _word(kind).lower() == "boundary"


def _seconds(samples: Any, rate_hz: float) -> float | None:
    """A boundary that was imported from a marker lasts a sample or none, whatever the pause."""
    return float(samples / rate_hz) if isinstance(samples, int | float | np.number) and samples > 1 else None


def _word(value: Any) -> str:
    return value.strip() if isinstance(value, str) else ""


def _records(table: Any) -> list[dict[str, Any]]:
    """A MATLAB array of structures, which arrives as a list, as a structure of lists, or bare."""
    if not isinstance(table, dict) or not table:
        return [row for row in table if isinstance(row, dict)] if isinstance(table, list) else []
    if not all(isinstance(column, list) for column in table.values()):
        return [table]
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def _channel(place: dict[str, Any], number: int, turns: int) -> Channel:
    channel = Channel(_word(place.get("labels")) or str(number), "µV")
    stated_type = _word(place.get("type")).lower()
    if stated_type in ("eog", "ecg", "ekg", "emg", "misc", "stim", "resp"):
        channel.kind = "eog" if stated_type == "eog" else "other"
    coordinates = [place.get(axis) for axis in "XYZ"]
    if all(isinstance(value, int | float | np.number) for value in coordinates):
        x, y, z = np.array(coordinates, float)
        level = complex(x, y) * 1j ** (1 - turns)
        channel.position = np.array([level.real, level.imag, z])
    return channel
