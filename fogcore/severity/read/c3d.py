"""A C3D walk with gait events as a table with one row per gait cycle."""

import json
import shutil
import struct
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fogcore.core import files
from fogcore.core.sources import source_of
from fogcore.errors import FogError
from fogcore.severity.read import c3d_extract
from fogcore.severity.read.vocabulary import GAIT, LENGTH
from fogcore.tables import Table

MAX_SECONDS = 60

_KEY_BYTE, _BLOCK_BYTES, _INTEL = 0x50, 512, 84
_SAME_EVENT_S = 0.05
_EXPORT_AGAIN = "Export the walk again from the motion-capture program."


class Event(NamedTuple):
    """A heel strike or toe-off, with the position of that foot's heel in metres."""

    time_s: float
    side: str
    kind: str
    heel_m: np.ndarray


def is_c3d(start: bytes) -> bool:
    """Whether a file begins as C3D does: a small block number, then the format's key."""
    return len(start) >= 2 and start[1] == _KEY_BYTE and 0 < start[0] < 9


def _check_whole(path: Path) -> None:
    """Refuse a file shorter than its header promises, which the parser would read as a shorter walk."""
    start = files.first_bytes(path, 9 * _BLOCK_BYTES)
    whole = len(start) >= start[0] * _BLOCK_BYTES
    if whole and start[(start[0] - 1) * _BLOCK_BYTES + 3] == _INTEL:
        points, analog, first, last, _, scale, block = struct.unpack_from("<5HfH", start, 2)
        frame_bytes = (4 * points + analog) * (4 if scale < 0 else 2)
        whole = path.stat().st_size >= (block - 1) * _BLOCK_BYTES + (last - first + 1) * frame_bytes
    if not whole:
        raise FogError("The C3D file is cut short.", f"Copy it again. {_EXPORT_AGAIN}", path.name)


def _extracted(path: Path) -> dict[str, Any]:
    _check_whole(path)
    with files.temporary_folder() as folder:
        output = folder / "events.json"
        # On Windows the parser opens only ASCII paths, so it is given a plain name from within its folder.
        plain = path if path.name.isascii() else shutil.copyfile(path, folder / "walk.c3d")
        if files.run_apart(Path(c3d_extract.__file__), [str(plain)], output, MAX_SECONDS) != 0:
            raise FogError("The C3D file is damaged.", _EXPORT_AGAIN, path.name)
        return dict(json.loads(output.read_bytes().splitlines()[-1]))


def read_cycles(path: Path) -> Table:
    """Times come from the events, and lengths from the heel markers at each heel strike.

    The subject's name stands in the preamble, as it would above a table.
    """
    found = _extracted(path)
    if found["walkers"] > 1:
        raise FogError(
            "The C3D file holds the markers or events of several people.",
            "Export the patient alone from the motion-capture program.",
            path.name,
        )
    if not found["events"] and found["other_events"]:
        raise FogError(
            f"None of its {found['other_events']} events is a heel strike or toe-off of a named side.",
            "Label them LHS, RHS, LTO and RTO, or Left and Right with Foot Strike and Foot Off.",
            path.name,
        )
    if not found["events"]:
        raise FogError(
            "The C3D file has no heel strikes or toe-offs marked.",
            "Mark the gait events in the motion-capture program, and export the walk again.",
            path.name,
        )
    if not found["markers"]:
        raise FogError(
            "The C3D file has no left and right heel markers (LHEE, L.Heel, LCAL, ...) or ankle markers.",
            "Label them in the motion-capture program, and export the walk again.",
            path.name,
        )
    notes = ["Lengths come from the ankle markers, as the heels have none."] * (found["markers"] == "ankle")
    if found["unit"] not in LENGTH:
        notes.append("The C3D file states no unit of length; the format's default, mm, was assumed.")
    to_m = LENGTH.get(found["unit"], LENGTH["mm"])
    events = [Event(time, side, kind, to_m * np.array(heel)) for time, side, kind, heel in found["events"]]
    with np.errstate(all="ignore"):
        frame = pd.DataFrame(cycles(events))
    if len(frame) < 2:
        raise FogError(
            "The C3D file has fewer than two whole gait cycles with the heel markers in view.",
            "Mark successive heel strikes of both feet, or give a longer walk.",
            path.name,
        )
    if frame["Stride length (m)"].median() < GAIT["stride_length"].usual[0]:
        raise FogError(
            "The feet land in the same place at every stride, as on a treadmill or when stepping in place.",
            "Give a walk over ground, or type the measures.",
            path.name,
        )
    if found["height"] and found["height"][0] > 0:
        frame["Height"] = found["height"][0]
    notes.append(f"{path.name}: {len(frame)} gait cycles were measured.")
    return Table(frame, {}, (f"Subject,{found['subject']}",), tuple(notes), source_of(path))


def cycles(events: list[Event]) -> Iterator[dict[str, Any]]:
    """One row for each stride that holds exactly one heel strike of the other foot."""
    ordered: list[Event] = []
    last_s: dict[tuple[str, str], float] = {}
    for event in sorted(events, key=lambda event: event.time_s):
        if event.time_s - last_s.get((event.side, event.kind), -np.inf) > _SAME_EVENT_S:
            ordered.append(event)
        last_s[event.side, event.kind] = event.time_s
    for side in "lr":
        strikes = [i for i, event in enumerate(ordered) if (event.side, event.kind) == (side, "strike")]
        for first, last in pairwise(strikes):
            row = _cycle(ordered[first], ordered[first + 1 : last], ordered[last])
            if row:
                yield row


def _cycle(start: Event, between: list[Event], end: Event) -> dict[str, Any] | None:
    others = [event for event in between if event.kind == "strike"]
    if len(others) != 1 or not np.isfinite([start.heel_m, others[0].heel_m, end.heel_m]).all():
        return None
    other, cycle_s = others[0], end.time_s - start.time_s
    stride, step = end.heel_m - start.heel_m, end.heel_m - other.heel_m
    stride_m = float(np.linalg.norm(stride))
    ahead = stride / stride_m
    row = {
        "Side": start.side,
        "Stride time (s)": cycle_s,
        "Stride length (m)": stride_m,
        "Speed (m/s)": stride_m / cycle_s,
        "Step length (m)": float(step @ ahead),
        "Step width (m)": float(np.linalg.norm(np.cross(step, ahead))),
    }
    order = [(event.side == start.side, event.kind) for event in between]
    if order == [(False, "off"), (False, "strike"), (True, "off")]:
        other_off_s, other_strike_s, stance_s = (event.time_s - start.time_s for event in between)
        row |= {
            "Stance time (s)": stance_s,
            "Swing time (s)": cycle_s - stance_s,
            "Single support time (s)": other_strike_s - other_off_s,
            "Double support time (s)": other_off_s + stance_s - other_strike_s,
        }
        if start.side == "l":
            times = {"RTO": other_off_s, "RHS": other_strike_s, "LTO": stance_s}
            row |= {f"{name} phase (%)": 100 * time_s / cycle_s for name, time_s in times.items()}
    return row
