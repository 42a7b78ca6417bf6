"""Electrode names and places on the head.

Every recording is brought to the names of the 10-05 system (Oostenveld and Praamstra 2001,
doi:10.1016/S1388-2457(00)00527-7), so a name is all that a map or a model needs.
"""

import csv
import functools
import importlib.util
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

CLINICAL_19 = (
    *("Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz"),
    *("C4", "T8", "P7", "P3", "Pz", "P4", "P8", "O1", "O2"),
)

DEFAULT_CAP = (
    *("Fp1", "Fp2", "AF7", "AF3", "AFz", "AF4", "AF8", "F7", "F5", "F3", "F1", "Fz", "F2", "F4", "F6", "F8"),
    *("FT7", "FC5", "FC3", "FC1", "FCz", "FC2", "FC4", "FC6", "FT8", "FT10"),
    *("T7", "C5", "C3", "C1", "Cz", "C2", "C4", "C6", "T8"),
    *("TP9", "TP7", "CP5", "CP3", "CP1", "CPz", "CP2", "CP4", "CP6", "TP8", "TP10"),
    *("P7", "P5", "P3", "P1", "Pz", "P2", "P4", "P6", "P8"),
    *("PO7", "PO3", "POz", "PO4", "PO8", "O1", "Oz", "O2", "Iz"),
)
"""A 64-channel cap that holds Mitin's montages, Roy's Cz cluster and the clinical 19."""

OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
EARS = frozenset({"A1", "A2", "M1", "M2"})

_LANDMARKS = frozenset({"NAS", "LPA", "RPA", "Nz"})
_PREFIX = re.compile(r"^(?:eeg|e\.e\.g\.?)[\s._:-]*", re.IGNORECASE)
_PAIR = re.compile(r"^([A-Za-z0-9]+)\.*\s*[-–:/_ ]\s*([A-Za-z0-9+/_]+)$")
_REFERENCE_WORDS = re.compile(
    r"REF\d?|RF|LE|AR|AV|AVG|AVE|AVR|CAR|G[12]|GND|CMS|AA|[AM]12|\(?[AM]1[+/_]?[AM]2\)?|[AM][12]"
)
_EYE = re.compile(r"[HVLRI]?EOG[\s_-]?\w{0,5}|[LR]OC|IO[12]?|SO[12]|LO[12]", re.IGNORECASE)


@functools.cache
def _places() -> dict[str, tuple[float, ...]]:
    """MNE's idealised 10-05 positions, read from its data folder because importing MNE is slow."""
    spec = importlib.util.find_spec("mne")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("mne")
    table = Path(spec.origin).parent / "channels" / "data" / "montages" / "spherical_1005.tsv"
    with table.open(encoding="utf-8") as stream:
        return {
            row["label"]: tuple(float(row[axis]) for axis in "xyz")
            for row in csv.DictReader(stream, delimiter="\t")
            if row["label"] not in _LANDMARKS
        }


@functools.cache
def _spellings() -> dict[str, str]:
    return {name.upper(): name for name in _places()} | OLD_NAMES


def all_sites() -> tuple[str, ...]:
    """Every scalp site of the 10-05 system."""
    return tuple(_places())


def split_label(label: str) -> tuple[str, str]:
    """The electrode and the reference in a label, in capitals: ``EEG Fp1-Ref`` gives ``FP1`` and ``REF``.

    The second part counts only if it is itself an electrode or a word for a reference, so ``CQ_AF3``
    and ``AF3_quality`` are never taken for AF3.
    """
    text = _PREFIX.sub("", label.strip()).strip(". \0").upper()
    pair = _PAIR.match(text)
    if pair and (pair[2] in _spellings() or _REFERENCE_WORDS.fullmatch(pair[2])):
        return pair[1], pair[2]
    return text, ""


def standard_name(label: str) -> str | None:
    """The 10-05 name of the scalp electrode in a file's label, or None if it names none."""
    return _spellings().get(split_label(label)[0])


def is_eye(label: str) -> bool:
    """Whether a label names an electro-oculogram."""
    return bool(_EYE.fullmatch(split_label(label)[0]))


def positions_3d(channels: Iterable[str]) -> np.ndarray:
    """Points on the unit sphere, ``(n, 3)``: x to the right ear, y to the nose, z to the vertex."""
    points = np.array([_places()[name] for name in channels]).reshape(-1, 3)
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def positions_2d(channels: Iterable[str]) -> np.ndarray:
    """Points on the head seen from above, ``(n, 2)``: nose up, the ring through the ears at radius 1."""
    x, y, z = positions_3d(channels).T
    radius = np.arccos(np.clip(z, -1, 1)) / (np.pi / 2)
    angle = np.arctan2(y, x)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def front_to_back(channels: Iterable[str]) -> list[str]:
    """Channels in reading order: row by row from the forehead, left to right in each row."""
    rows = ["N", "NFp", "Fp", "AFp", "AF", "AFF", "F", "FFC", "FC", "FCC", "C", "CCP", "CP", "CPP", "P"]
    rows += ["PPO", "PO", "POO", "O", "OI", "I"]

    def place(name: str) -> tuple[int, float]:
        return rows.index(name.rstrip("0123456789hz").replace("T", "C")), positions_2d([name])[0, 0]

    return sorted(channels, key=place)
