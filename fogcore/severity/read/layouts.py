"""Any gait input as a sheet: one row per cycle, pass or visit, and one column per measure."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from fogcore.core import files, limits
from fogcore.errors import FogError
from fogcore.severity.gait_table import UNSTATED
from fogcore.severity.read import c3d, measure_rows
from fogcore.severity.read.vocabulary import read_header
from fogcore.tables import Table, normalise, read_table
from fogcore.tables.memory import TableInput, as_file

MAX_FILE_BYTES = 256 * limits.MB
MAX_ROWS = 200_000

_STATE_IN_NAME = re.compile(r"(?:^|[\W_])(on|off)(?:[\W_]|$)", re.IGNORECASE)
_WALK_IN_NAME = re.compile(r"(?:^|[\W_])(?:walk|walking|trial|pass|dynamic|gait)(?![a-z]).*", re.IGNORECASE)


def _is_id(header: str) -> bool:
    reading = read_header(header)
    return reading is not None and reading.role == "patient"


def _read_text(path: Path) -> Table:
    return read_table(path, header=True, as_text=_is_id)


@dataclass(frozen=True)
class GaitLayout:
    """All that is known of one kind of gait file. What its columns hold is told by their names alone.

    Attributes:
        name: What the user is told that it is.
        marks: For a table, pieces of normalised column names, any of which shows this layout.
        begins: For a format of its own, whether a file's first bytes are of it.
        read: Gives the file of such a format as a table.
        one_walk: Whether a file is by its nature one patient's.
    """

    name: str
    marks: tuple[str, ...] = ()
    begins: Callable[[bytes], bool] | None = None
    read: Callable[[Path], Table] = _read_text
    one_walk: bool = False


PLAIN = GaitLayout("Plain table")
LAYOUTS = (
    GaitLayout("C3D walk", begins=c3d.is_c3d, read=c3d.read_cycles, one_walk=True),
    GaitLayout("Shida visit means", ("rto_phase_mean",)),
    GaitLayout("Shida passes", ("double_limb_support_time_ave",)),
    GaitLayout("GAITRite", ("pt_record", "hh_base_support")),
    GaitLayout("PKMAS", ("mean_asi", "cm_mean")),
    GaitLayout("Mobility Lab", ("gait_lower_limb",)),
)
"""The first that fits a file is taken."""


@dataclass(frozen=True)
class Sheet:
    """An input's table, with the patient and medication state to assume where no column gives them."""

    table: Table
    layout: GaitLayout
    patient: str
    medication: str


def split_state(name: str) -> tuple[str, str]:
    """A file name or id such as ``SUB01_off_walk_3`` as the patient and the medication state."""
    found = _STATE_IN_NAME.search(name)
    if found is None:
        return name, UNSTATED
    return name[: found.start()] or name[found.end() :], found[1].lower()


def own_format(start: bytes) -> GaitLayout | None:
    """The layout of a file that begins so, if it is a format of its own and not a table."""
    return next((layout for layout in LAYOUTS if layout.begins and layout.begins(start)), None)


def read_sheet(given: TableInput, name: str = "") -> Sheet:
    """Read a file of any layout, told by content, or a DataFrame, which messages call ``name``."""
    with as_file(given, name) as path:
        own = own_format(files.first_bytes(path))
        limits.check_size(path.stat().st_size, MAX_FILE_BYTES, path.name)
        table = (own or PLAIN).read(path)
    if len(table.frame) > MAX_ROWS:
        raise FogError(
            f"The table has more than the limit of {MAX_ROWS:,} rows.",
            "Give gait measures per cycle, pass or patient, not a sensor's samples.",
            path.name,
        )
    if isinstance(given, str | os.PathLike):
        patient, medication = split_state(re.sub(r"(\.[A-Za-z]\w{1,3})+$", "", path.name))
        patient = _WALK_IN_NAME.sub("", patient).strip(" _-") or "Patient"
    else:
        # With no name to go by, the digest keeps two people's data apart.
        patient, medication = f"Patient {table.source.sha256[:8]}", UNSTATED
    if own is None and measure_rows.lists_measures(table):
        patient = measure_rows.subject_of(table.preamble) or patient
        table = measure_rows.turned(table)
    names = " ".join(map(normalise, table.frame.columns))
    marked = (layout for layout in LAYOUTS if any(mark in names for mark in layout.marks))
    return Sheet(replace(table, preamble=()), own or next(marked, PLAIN), patient, medication)
