"""Any gait input as a sheet: one row per cycle, pass or visit, and one column per measure."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from fogcore.core import files, limits
from fogcore.core.wording import listed
from fogcore.errors import FogError, NeedsInput
from fogcore.severity.read import c3d, measure_rows
from fogcore.severity.read.columns import medication_state
from fogcore.severity.read.names import codes_in
from fogcore.severity.read.vocabulary import GAIT, read_header
from fogcore.tables import Table, normalise, read_table, without_summaries
from fogcore.tables.memory import TableInput, as_file

MAX_FILE_BYTES = 256 * limits.MB
MAX_ROWS = 200_000

_SUBJECT = re.compile(r"(patient|subject|participant|last|first|full)?_?(id|code|name|no|number)?|pt_record")


def _is_id(header: str) -> bool:
    reading = read_header(header)
    return reading is not None and reading.role == "patient"


def gait_roles(names: Sequence[str]) -> set[str]:
    """The gait measures that these column names give."""
    return {reading.role for name in names if (reading := read_header(name)) and reading.role in GAIT}


def holds_gait(names: Sequence[str]) -> int:
    """How well a sheet suits: by its gait measures, or failing those as a table of participants."""
    return 2 * len(gait_roles(names)) or any(map(_is_id, names))


def _read_text(path: Path, sheet: str | None) -> Table:
    return read_table(path, header=True, sheet=sheet, as_text=_is_id, holds=holds_gait)


@dataclass(frozen=True)
class GaitLayout:
    """All that is known of one kind of gait file. What its columns hold is told by their names alone.

    Attributes:
        name: What the user is told that it is.
        marks: For a table, pieces of normalised column names, any of which shows this layout.
        begins: For a format of its own, whether a file's first bytes are of it.
        read: Gives the file of such a format, or a sheet of it, as a table.
        one_walk: Whether a file is by its nature one patient's.
    """

    name: str
    marks: tuple[str, ...] = ()
    begins: Callable[[bytes], bool] | None = None
    read: Callable[[Path, str | None], Table] = _read_text
    one_walk: bool = False


PLAIN = GaitLayout("Plain table")
LAYOUTS = (
    GaitLayout("C3D walk", begins=c3d.is_c3d, read=lambda path, _: c3d.read_cycles(path), one_walk=True),
    GaitLayout("Shida visit means", ("rto_phase_mean",)),
    GaitLayout("Shida passes", ("double_limb_support_time_ave",)),
    GaitLayout("GAITRite", ("pt_record", "hh_base_support")),
    GaitLayout("PKMAS", ("mean_asi", "cm_mean")),
    GaitLayout("Mobility Lab", ("gait_lower_limb",)),
)
"""The first that fits a file is taken."""


@dataclass(frozen=True)
class Sheet:
    """An input's table, and what else may show whose it is.

    Attributes:
        table, layout: Its rows, and what kind of file they are from.
        path: With its folders; empty for a DataFrame.
        public_id: The id above a table that has a row per measure.
        subject: Whom the file names outside its table. It may be a real name, and is never kept.
    """

    table: Table
    layout: GaitLayout
    path: str
    public_id: str
    subject: str


def own_format(start: bytes) -> GaitLayout | None:
    """The layout of a file that begins so, if it is a format of its own and not a table."""
    return next((layout for layout in LAYOUTS if layout.begins and layout.begins(start)), None)


def read_sheets(given: TableInput, name: str = "", sheet: str | None = None) -> list[Sheet]:
    """Read a file of any layout, told by content, or a DataFrame, which messages call ``name``.

    Of a workbook with several sheets of gait measures, all are read if each is named after a patient or a
    medication state, and otherwise one is asked for.
    """
    with as_file(given, name) as path:
        own = own_format(files.first_bytes(path))
        limits.check_size(path.stat().st_size, MAX_FILE_BYTES, path.name)
        tables = [(own or PLAIN).read(path, sheet)]
        first = tables[0]
        if first.rival_sheets and (gait_roles(list(first.frame)) or measure_rows.lists_measures(first)):
            alike = [each for each in first.sheets if each == first.sheet or each in first.rival_sheets]
            if not all(codes_in(each) or medication_state(each) for each in alike):
                raise NeedsInput(
                    f"Several sheets hold gait measures: {listed(alike)}.",
                    "Choose one (--sheet), or name each sheet after its patient or medication state.",
                    "sheet",
                    alike,
                    path.name,
                )
            tables = [_read_text(path, each) for each in alike]
    whole = os.path.abspath(given) if isinstance(given, str | os.PathLike) else ""  # noqa: PTH100
    return [_sheet(table, own, whole) for table in tables]


def _sheet(table: Table, own: GaitLayout | None, path: str) -> Sheet:
    if len(table.frame) > MAX_ROWS:
        raise FogError(
            f"The table has more than the limit of {MAX_ROWS:,} rows.",
            "Give gait measures per cycle, pass or patient, not a sensor's samples.",
            table.source.name,
        )
    lines = (line.replace(":", ",", 1).partition(",") for line in table.preamble)
    subject = " ".join(value for label, _, value in lines if label and _SUBJECT.fullmatch(normalise(label)))
    public_id = ""
    if own is None and measure_rows.lists_measures(table):
        public_id, table = measure_rows.subject_of(table.preamble), measure_rows.turned(table)
    elif own is None:
        table = without_summaries(table, _is_id)
    names = " ".join(map(normalise, table.frame.columns))
    marked = (layout for layout in LAYOUTS if any(mark in names for mark in layout.marks))
    return Sheet(replace(table, preamble=()), own or next(marked, PLAIN), path, public_id, subject)
