"""What BIDS sidecars beside a recording add: reference, mains, channel types, units and positions."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from fogcore.eeg.read.companions import Companions, header_text
from fogcore.eeg.read.opened import Opened
from fogcore.errors import FogError

SIDECAR = re.compile(r".*_(channels|electrodes|events|scans)\.tsv|.*\.json", re.IGNORECASE)

_NOSE_ALONG_X = ("CTF", "EEGLAB", "EEGLAB-HJ", "4DBTI", "KITYOKOGAWA")
_NOSE_ALONG_Y = ("CAPTRAK", "ELEKTANEUROMAG", "NEUROMAGELEKTAMEGIN", "CHIETIITAB")


def apply_sidecars(opened: Opened, companions: Companions) -> None:
    """Complete ``opened`` from whichever sidecars are present. A damaged one is noted and passed over."""
    stem = companions.main.stem.removesuffix("_eeg")
    subject = "_".join(re.findall(r"(?:sub|ses)-[^_]+", stem)) or stem
    positions = [
        path
        for path in companions.others
        if path.name.startswith(f"{subject}_") and path.name.lower().endswith("_electrodes.tsv")
    ]
    for path, apply in (
        (companions.named(f"{stem}_eeg.json"), _apply_description),
        (companions.named(f"{stem}_channels.tsv"), _apply_channels),
        (min(positions, default=None), _apply_positions),
    ):
        if path is None:
            continue
        try:
            apply(path, opened, companions)
        except (FogError, ValueError, KeyError, TypeError, AttributeError, OSError, RecursionError):
            opened.notes.append(f"{path.name} could not be read, and was ignored.")
        else:
            opened.files.append(path)


def _apply_description(path: Path, opened: Opened, companions: Companions) -> None:
    description = json.loads(header_text(path))
    reference, rate_hz = description.get("EEGReference"), description.get("SamplingFrequency")
    if isinstance(reference, str) and reference.strip().lower() not in ("", "n/a"):
        opened.reference = re.sub(r"(?i)^(single electrode )?placed (on|at) ", "", reference.strip())
    if description.get("PowerLineFrequency") in (50, 60):
        opened.mains_hz = float(description["PowerLineFrequency"])
    if isinstance(rate_hz, int | float) and rate_hz > 0:
        if opened.rate_hz is None:
            opened.rate_hz = float(rate_hz)
        elif not opened.rival_rate:
            opened.rival_rate = (path.name, float(rate_hz))


def _apply_channels(path: Path, opened: Opened, companions: Companions) -> None:
    rows = _rows_by_name(path)
    for channel in opened.channels:
        row = rows.get(channel.label, {})
        kind = row.get("type", "").upper()
        if kind not in ("", "EEG", "REF"):
            channel.kind = "eog" if kind.endswith("EOG") else "other"
        channel.unit = channel.unit or row.get("units", "")
        channel.bad |= row.get("status", "").lower() == "bad"


def _apply_positions(path: Path, opened: Opened, companions: Companions) -> None:
    system = companions.named(path.name[: -len("_electrodes.tsv")] + "_coordsystem.json")
    axes = str(json.loads(header_text(system)).get("EEGCoordinateSystem")).upper() if system else ""
    if axes not in _NOSE_ALONG_X + _NOSE_ALONG_Y:
        return
    rows = _rows_by_name(path)
    if not any({"x", "y", "z"} <= set(row) for row in rows.values()):
        raise KeyError("x, y and z")
    for channel in opened.channels:
        row = rows.get(channel.label, {})
        if {"x", "y", "z"} <= set(row):
            x, y, z = (float(row[axis]) for axis in "xyz")
            channel.position = np.array([-y, x, z] if axes in _NOSE_ALONG_X else [x, y, z])


def _rows_by_name(path: Path) -> dict[str, dict[str, str]]:
    """Each row's cells as text, without those that are missing."""
    from fogcore.tables import normalise, read_table

    frame = read_table(path, header=True).frame.rename(columns=normalise)
    frame = frame.dropna(subset="name")
    rows: list[dict[str, Any]] = [row.dropna().to_dict() for _, row in frame.astype(object).iterrows()]
    return {str(row["name"]): {key: str(value) for key, value in row.items()} for row in rows}
