"""Which files of a folder are recordings, and what kind each is."""

import os
import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from fogcore.core import files
from fogcore.eeg.channels import standard_name
from fogcore.eeg.read import MAIN_SUFFIXES
from fogcore.eeg.read.bids import SIDECAR
from fogcore.eeg.read.formats import is_eeg_format
from fogcore.errors import FogError
from fogcore.imu.read import apdm
from fogcore.imu.read.columns import named_sensors
from fogcore.severity.read.layouts import own_format
from fogcore.severity.read.vocabulary import GAIT, read_header
from fogcore.tables import content
from fogcore.tables.stream import open_table

SENSOR, EEG, GAIT_TABLE = "sensor", "eeg", "gait"

_NOT_RECORDINGS = re.compile(
    r".*\.(md|rst|pdf|docx?|pptx?|html?|png|jpe?g|svg|gif|mp4|mov|avi|eaf|pfsx|py|ipynb|m|r|fogmodel|journal)"
    r"|(readme|licen[cs]e|changes|thumbs)(\..*)?|(.*_)?(participants|sessions|subjects)\.[ct]sv|~\$.*",
    re.IGNORECASE,
)
_SIGNAL_OF = {
    ".vhdr": (".eeg", ".dat", ".vmrk"),
    ".set": (".fdt", ".dat"),
    ".lay": (".dat",),
    ".head": (".data",),
}
_NIHON_KOHDEN_PARTS = (".21e", ".pnt", ".log")


@dataclass(frozen=True)
class StudyFile:
    """One recording: its name within the folder, and the other files that its result may depend on."""

    name: str
    path: Path
    companions: tuple[Path, ...] = ()


def discover(folder: Path, ignored: Collection[Path] = ()) -> tuple[list[StudyFile], list[str]]:
    """The recordings at any depth, in order of name, and the names of the files that were passed over.

    Documents, pictures, lists of participants and other studies' tables are passed over, and the parts of
    an EEG count as one recording. Everything else is tried, so that no file vanishes in silence.
    """
    if not folder.is_dir():
        raise FogError("This is not a folder.", "Give the folder that holds the recordings.", folder.name)
    entries, passed_over = [], []
    unreadable: list[OSError] = []
    for parent, folders, names in os.walk(folder, onerror=unreadable.append):
        bundles = [name for name in folders if name.lower().endswith(".mff")]
        folders[:] = [
            name for name in folders if name not in bundles and not name.startswith((".", "__MACOSX"))
        ]
        here = [Path(parent, name) for name in names + bundles if not name.startswith(".")]
        here = [path for path in here if path not in ignored]
        suffixes = {path.suffix.lower() for path in here}
        parts = {suffix for header in suffixes & set(_SIGNAL_OF) for suffix in _SIGNAL_OF[header]}
        parts.update(_NIHON_KOHDEN_PARTS if ".eeg" in suffixes else ())
        helpers = [path for path in here if path.suffix.lower() in parts or SIDECAR.fullmatch(path.name)]
        claimed: set[Path] = set()
        for path in here:
            if path in helpers:
                continue
            if _NOT_RECORDINGS.fullmatch(path.name) or path.with_name(f"{path.name}.journal") in here:
                passed_over.append(path.relative_to(folder).as_posix())
                continue
            companions = _companions(path, helpers)
            claimed.update(companions)
            entries.append(StudyFile(path.relative_to(folder).as_posix(), path, companions))
        passed_over += [path.relative_to(folder).as_posix() for path in helpers if path not in claimed]
    entries += [
        StudyFile(Path(e.filename).relative_to(folder).as_posix(), Path(e.filename)) for e in unreadable
    ]
    return sorted(entries, key=lambda entry: entry.name), sorted(passed_over)


def _companions(path: Path, helpers: list[Path]) -> tuple[Path, ...]:
    if path.is_dir():
        return tuple(sorted(path.iterdir())) if os.access(path, os.R_OK) else ()
    stem = path.stem.removesuffix("_eeg").casefold()
    own = [other for other in helpers if other.name.casefold().startswith((f"{stem}.", f"{stem}_"))]
    signals = _SIGNAL_OF.get(path.suffix.lower(), ())
    if not any(other.suffix.lower() in signals for other in own):
        # A header may name a signal file that is called something else.
        own += [other for other in helpers if other.suffix.lower() in signals]
    return tuple(sorted(own + [other for other in helpers if other.name.endswith("_electrodes.tsv")]))


def kind_of(path: Path) -> str:
    """Whether a file is a worn sensor's, an EEG or a gait lab's, by its content."""
    if path.is_dir():
        if path.suffix.lower() == ".mff":
            return EEG
        raise FogError("This folder could not be opened.", "Check its permissions.")
    if not path.is_file():
        raise FogError(
            "It is not an ordinary file, or it is a link to nothing.", "Put the file itself there."
        )
    start = files.first_bytes(path, 16)
    if own_format(start):
        return GAIT_TABLE
    if start.startswith(apdm.SIGNATURE):
        return SENSOR
    if start.startswith(content.ZIP) and not content.is_workbook(path):
        inside = {Path(member.filename).suffix.lower() for member in files.zip_members(path)}
        return EEG if inside & {*MAIN_SUFFIXES, ".eeg", ".bin"} else SENSOR
    if is_eeg_format(path) or path.suffix.lower() in (*MAIN_SUFFIXES, ".eeg", ".vmrk", ".fdt"):
        return EEG
    with open_table(path) as stream:
        names, named = list(stream.layout.names), stream.layout.has_header
        row_names = [row[0] for row in stream.first_rows]
    if not named or named_sensors(names):
        return SENSOR
    if sum(standard_name(name) is not None for name in names) >= 3:
        return EEG
    if any((reading := read_header(text)) and reading.role in GAIT for text in names + row_names):
        return GAIT_TABLE
    raise FogError(
        "Its columns are not those of a worn sensor, an EEG or a gait lab.",
        "If it is one of those, open it in the dashboard to say which column is which.",
    )
