"""What kind of file it is, by its content."""

import re
from collections.abc import Sequence
from pathlib import Path, PurePath
from typing import Literal, TypeVar

from fogcore.core import files
from fogcore.eeg.read import MAIN_SUFFIXES
from fogcore.eeg.read.bids import SIDECAR
from fogcore.eeg.read.foreign import FOREIGN
from fogcore.eeg.read.formats import FORMATS, is_eeg_format
from fogcore.eeg.read.table_columns import is_eeg_table
from fogcore.errors import FogError, NeedsInput
from fogcore.imu.annotations import read_annotations
from fogcore.imu.annotations.table import holds_annotations
from fogcore.imu.annotations.times import NoTimes
from fogcore.imu.read.columns import named_sensors, other_quantity
from fogcore.imu.read.formats import FORMATS as SENSOR_FORMATS
from fogcore.multimodal import layout
from fogcore.severity.read.layouts import gait_roles, own_format
from fogcore.severity.read.measure_rows import MEASURE_COLUMNS
from fogcore.tables import content, normalise
from fogcore.tables.clock import is_clock
from fogcore.tables.stream import open_table

FileKind = Literal["sensor", "eeg", "gait_lab", "annotations", "multimodal", "video", "unknown"]
P = TypeVar("P", bound=PurePath)

EEG_ENDINGS = frozenset(row.suffix.lower() for row in FORMATS) | {row.suffix for row in FOREIGN if row.extras}

_NO_RECORDING = "Nothing is read from it."
_DOCUMENTS = {
    rb"%PDF": "This is a PDF document, not a recording.",
    rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*|....ftyp": "This is a picture or a sound, not a recording.",
    rb"\{\\rtf": "This is a document, not a recording.",
}
_NUMBER = re.compile(r"[-+]?[\d.,]+(e[-+]?\d+)?|nan|na|", re.IGNORECASE)


def kind_of(path: Path, sheet: str | None = None) -> FileKind:
    """The kind of a file that is no video, or of its ``sheet``. A ``FogError`` says why it is of none."""
    if path.is_dir():
        if path.suffix.lower() == ".mff":
            return "eeg"
        raise FogError("This folder could not be opened.", "Check its permissions.")
    if not path.is_file():
        raise FogError(
            "It is not an ordinary file, or it is a link to nothing.", "Put the file itself there."
        )
    start = files.first_bytes(path, 1024)
    for signature, cause in _DOCUMENTS.items():
        if re.match(signature, start, re.DOTALL):
            raise FogError(cause, _NO_RECORDING)
    if own_format(start[:16]):
        return "gait_lab"
    if any(each.recognises(path) for each in SENSOR_FORMATS):
        return "sensor"
    if start.startswith(content.ZIP) and not content.is_workbook(path):
        return _of_archive({member.filename for member in files.zip_members(path)})
    if is_eeg_format(path) or path.suffix.lower() in (*MAIN_SUFFIXES, ".eeg", ".vmrk", ".amrk", ".fdt"):
        return "eeg"
    if b"ANNOTATION_DOCUMENT" in start.replace(b"\0", b""):
        return "annotations"
    return _of_table(path, sheet)


def _of_archive(names: set[str]) -> FileKind:
    if "arrays.safetensors" in names:
        raise FogError("This is a model file.", "Open it where the page lets you choose a model.")
    if names & {"[Content_Types].xml", "mimetype"}:
        raise FogError("This is a document, not a recording.", _NO_RECORDING)
    return (
        "eeg"
        if {Path(name).suffix.lower() for name in names} & {*MAIN_SUFFIXES, ".eeg", ".bin"}
        else "sensor"
    )


def _holds_data(names: Sequence[str]) -> int:
    return bool(
        named_sensors(list(names))
        or gait_roles(names)
        or holds_annotations(names) > 1
        or is_eeg_table(names, ())
    )


def _of_table(path: Path, sheet: str | None) -> FileKind:
    with open_table(path, sheet=sheet, holds=_holds_data) as stream:
        names, named = list(stream.layout.names), stream.layout.has_header
        rows = [[str(cell).strip() for cell in row] for row in stream.first_rows]
        electrodes = is_eeg_table(names, stream.preamble)
    worn = named and named_sensors(names)
    shank = any(re.match(r"[lr]_?shank|emg", normalise(name)) for name in names)
    if (electrodes and worn and shank) or (not named and 0 <= len(names) - len(layout.COLUMNS) <= 2):
        return "multimodal"
    if electrodes:
        return "eeg"
    if worn or (named and other_quantity(names, stream.layout.units) == "gyr"):
        return "sensor"
    listing = next((at for at, name in enumerate(names) if normalise(name) in MEASURE_COLUMNS), 0)
    if named and gait_roles(names + [row[listing] for row in rows]):
        return "gait_lab"
    numbers = [[bool(_NUMBER.fullmatch(cell) or is_clock(cell)) for cell in row] for row in rows]
    if not named and numbers and all(map(all, numbers[-3:])) and len(names) >= 3:
        return "sensor"
    try:
        read_annotations(path, sheet=sheet)
    except FogError as error:
        tiered = any(re.search("(?i)fog|freez", row[0]) for row in rows)
        if not isinstance(error, NoTimes) and (named or tiered or isinstance(error, NeedsInput)):
            return "annotations"
        if not named and numbers and sum(numbers[-1]) >= 3:
            return "sensor"
        raise FogError(
            "Its columns are not those of a worn sensor, an EEG or a gait lab.",
            "If it is one of those, open it on its own page of the dashboard to say which column is which.",
        ) from None
    return "annotations"


def eeg_parts(here: Sequence[P]) -> list[P]:
    """Those of one folder's files that are a part of an EEG, such as its samples or a sidecar."""
    suffixes = {path.suffix.lower() for path in here}
    parts = {
        suffix
        for row in FORMATS
        if row.suffix.lower() in suffixes
        for suffix in (*row.signals, *row.markers, *row.extras)
    }
    parts.update(suffix for row in FOREIGN if row.suffix in suffixes for suffix in row.extras)
    # Beside a BrainVision set, Nihon Kohden's .EEG is still a recording of its own.
    named = {path.stem for path in here if path.suffix.lower() in (".21e", ".pnt")}
    here = [path for path in here if path.suffix.lower() != ".eeg" or path.stem not in named]
    return [path for path in here if path.suffix.lower() in parts or SIDECAR.fullmatch(path.name)]


def companions(path: P, parts: Sequence[P]) -> tuple[P, ...]:
    """Those of its folder's ``eeg_parts`` that the recording at ``path`` may need."""
    stem = path.stem.removesuffix("_eeg").casefold()
    own = [other for other in parts if other.name.casefold().startswith((f"{stem}.", f"{stem}_"))]
    signals = [
        s for row in FORMATS if row.suffix == path.suffix.lower() for s in (*row.signals, *row.markers)
    ]
    if not any(other.suffix.lower() in signals for other in own):
        # A header may name a signal file that is called something else.
        own += [other for other in parts if other.suffix.lower() in signals]
    return tuple(
        sorted({*own, *(other for other in parts if other.name.lower().endswith("_electrodes.tsv"))})
    )
