"""The worn-sensor sets of people without Parkinson's disease: what a detector must not call a freeze."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd

from fogcore.core.sources import source_of
from fogcore.datasets.data_set import DataSet, File, Folder, find, of_patients, refusal
from fogcore.datasets.sets import DSADS, SISFALL
from fogcore.datasets.trial import SensorTrial, never_frozen
from fogcore.imu.read import read_recording
from fogcore.imu.recording import Recording, Site
from fogcore.tables import read_table
from fogcore.tables.memory import as_file

_SISFALL_ACTIVITIES = (
    "walking slowly",
    "walking quickly",
    "jogging slowly",
    "jogging quickly",
    "stairs, slowly",
    "stairs, quickly",
    "into and out of a chair, slowly",
    "into and out of a chair, quickly",
    "into and out of a low chair, slowly",
    "into and out of a low chair, quickly",
    "collapsing into a chair",
    "lying down and sitting up, slowly",
    "lying down and sitting up, quickly",
    "turning over while lying",
    "bending at the knees",
    "bending with straight knees",
    "into and out of a car",
    "stumbling",
    "jumping gently",
)
_SISFALL_RATE_HZ = 200
_SISFALL_WIDTH = 9
# The first accelerometer spans ±16 g in 13 bits, and the gyroscope ±2000 deg/s in 16.
_SISFALL_PER_COUNT = np.repeat([32 / 2**13, 4000 / 2**16], 3)

_DSADS_ACTIVITIES = (
    "sitting",
    "standing",
    "lying on the back",
    "lying on the right side",
    "going upstairs",
    "going downstairs",
    "standing in a lift",
    "moving about in a lift",
    "walking in a car park",
    "walking on a treadmill",
    "walking on an inclined treadmill",
    "running on a treadmill",
    "using a stepper",
    "using a cross trainer",
    "cycling, horizontal",
    "cycling, upright",
    "rowing",
    "jumping",
    "playing basketball",
)
_DSADS_RATE_HZ = 25
_DSADS_PIECE_S = 5
_DSADS_WIDTH = 45
_DSADS_FIRST_COLUMNS = {"right leg": 27, "left leg": 36}


def load_sisfall(folder: Folder = None, *, patients: Collection[str] | None = None) -> list[SensorTrial]:
    """Everyday activities of young and older adults (Sucerquia et al. 2017), from the sensor "waist".

    Every sample is labelled as no freeze. The set's staged falls are left out.

    Args:
        folder: Any folder that holds the set; by default ``FOGCORE_PUBLIC_DATA``.
        patients: Whose trials to read, such as ``["SE01"]``; by default everyone's.
    """
    found, trials = find(SISFALL, folder), []
    for file in of_patients(SISFALL, found.files, patients):
        if found.layout.published:
            signals = _numbers(SISFALL, file, _SISFALL_WIDTH)[:, :6] * _SISFALL_PER_COUNT
            time_s = np.arange(len(signals)) / _SISFALL_RATE_HZ
            recording = _recording(file, time_s, signals, ("g", "deg/s"), "back")
        else:
            recording = read_recording(file.path, site="back", units="g")
        trials.append(_trial(SISFALL, file, {"waist": recording}, _SISFALL_ACTIVITIES))
    return trials


def load_dsads(folder: Folder = None, *, patients: Collection[str] | None = None) -> list[SensorTrial]:
    """Daily and sports activities of young adults (Barshan and Altun 2010), from "right leg" and "left leg".

    Every sample is labelled as no freeze. An activity's pieces of 5 s are joined, with a gap for a missing
    one. At 25 Hz it lacks the high frequencies of the other sets, so a model can tell it from them. A
    reshaped copy has the right leg only.

    Args:
        folder: Any folder that holds the set; by default ``FOGCORE_PUBLIC_DATA``.
        patients: Whose trials to read, such as ``["p1"]``; by default everyone's.
    """
    found, trials = find(DSADS, folder), []
    for _, group in groupby(sorted(of_patients(DSADS, found.files, patients), key=_whose_what), _whose_what):
        pieces = list(group)
        if found.layout.published:
            sensors = _joined_legs(pieces)
        else:
            sensors = {"right leg": read_recording(pieces[0].path, site="shank", units="g")}
        trials.append(_trial(DSADS, pieces[0], sensors, _DSADS_ACTIVITIES))
    return trials


def _whose_what(file: File) -> tuple[str, str]:
    return file.facts["patient"], file.facts["code"]


def _joined_legs(pieces: Sequence[File]) -> dict[str, Recording]:
    blocks = [_numbers(DSADS, piece, _DSADS_WIDTH) for piece in pieces]
    time_s = np.concatenate(
        [
            _DSADS_PIECE_S * int(piece.facts["piece"]) + np.arange(len(block)) / _DSADS_RATE_HZ
            for piece, block in zip(pieces, blocks, strict=True)
        ]
    )
    rows = np.concatenate(blocks)
    return {
        name: _recording(pieces[0], time_s, rows[:, first : first + 6], ("m/s2", "rad/s"), "shank")
        for name, first in _DSADS_FIRST_COLUMNS.items()
    }


def _numbers(data_set: DataSet, file: File, width: int) -> np.ndarray:
    table = read_table(file.path, header=False)
    if table.frame.shape[1] != width:
        cause = f"It has {table.frame.shape[1]} columns, where {data_set.name} has {width}."
        raise refusal(data_set, cause, str(file.path))
    return np.column_stack([table.numbers(column) for column in table.frame.columns])


def _recording(
    file: File, time_s: np.ndarray, signals: np.ndarray, units: tuple[str, str], site: Site
) -> Recording:
    """Three axes of acceleration and three of a gyroscope, through the checks that a file gets."""
    names = [f"{kind}_{a} ({unit})" for kind, unit in zip(("acc", "gyr"), units, strict=True) for a in "xyz"]
    frame = pd.DataFrame(np.column_stack([time_s, signals]), columns=["time (s)", *names])
    with as_file(frame, file.path.name) as path:
        return replace(read_recording(path, site=site, units=units[0]), source=source_of(file.path))


def _trial(
    data_set: DataSet, file: File, sensors: dict[str, Recording], activities: Sequence[str]
) -> SensorTrial:
    patient, code = _whose_what(file)
    known = dict(enumerate(activities, start=1))
    return SensorTrial(
        data_set.name,
        patient,
        f"{patient}_{'D' if data_set is SISFALL else 'A'}{code}{file.facts.get('repeat', '')}",
        {name: never_frozen(recording) for name, recording in sensors.items()},
        known.get(int(code), "unknown"),
        healthy=True,
    )
