"""One sheet's rows in standard units, each marked with its patient, medication state and visit."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fogcore.core.wording import listed
from fogcore.errors import NeedsInput
from fogcore.severity.gait_table import UNSTATED, Column
from fogcore.severity.read.columns import factor, medication_state
from fogcore.severity.read.derive import Key
from fogcore.severity.read.layouts import Sheet
from fogcore.severity.read.names import split_state
from fogcore.severity.read.people import SAME, FileOrigin, of_rows
from fogcore.severity.read.vocabulary import GAIT, LABELS, ROLES, SHARE
from fogcore.tables import normalise

_LONGEST_STEP_BEHIND_M = 0.3
_USUAL_WALK = re.compile(r"self_?pace|self_?select|prefer|comfort|usual|normal|single|^walk(ing)?$")
_OTHER_WALK = re.compile(r"dual|turn|back|fast|hurr|slow|tandem|tug")


@dataclass
class Remarks:
    """What the reader has to say. Warnings cast doubt on a result."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class GaitRows:
    """``labels`` has the columns patient, medication and visit; ``values`` are NaN where missing.

    Rows that are ``unnamed`` have the patient that their file's name gives.
    """

    labels: pd.DataFrame
    values: dict[Key, np.ndarray]
    unnamed: bool = False

    @property
    def height_m(self) -> float:
        """The first height that the rows give, or NaN."""
        heights = self.values.get(("height", "", "mean"), np.empty(0))
        return float(next(iter(heights[np.isfinite(heights)]), np.nan))


def standard_rows(
    sheet: Sheet,
    origin: FileOrigin,
    columns: list[Column],
    task: str | None,
    people: str | None,
    remarks: Remarks,
) -> GaitRows:
    """Convert the sheet's usable columns, and leave out rows that are no patient's usual walking."""
    usable = [column for column in columns if column.role and not column.problem]
    text = {
        column.role: _text(sheet.table.frame[column.header])
        for column in usable
        if column.role in LABELS and sheet.table.frame[column.header].notna().any()
    }
    values = _values(sheet, [column for column in usable if column.role not in LABELS], remarks)
    if "side" in text:
        values = _by_side(values, text["side"])
    patients = _patients(sheet, columns, text, values, people, remarks)
    labels = pd.DataFrame(
        {"patient": origin.patient if patients is None else patients}, sheet.table.frame.index
    )
    labels["medication"], labels["visit"] = origin.medication, ""
    if patients is None and len(labels) > 1 and not sheet.layout.one_walk:
        # A name such as SUB01_off shows that the file is one visit.
        (remarks.notes if origin.medication != UNSTATED or people == SAME else remarks.warnings).append(
            "No column holds a patient id, so all the rows of a file are taken as one patient's walking."
        )
    if "visit" in text:
        # Walks of one day are one visit: the time goes, also from a spreadsheet's count of days.
        days = text["visit"].str.replace(r"[ T]\d\d?:\d\d.*", "", regex=True)
        labels["visit"] = days.str.replace(r"^(\d{5})\.\d+$", r"\1", regex=True)
    if "medication" in text:
        states = {cell: medication_state(cell) for cell in text["medication"].unique()}
        labels["medication"] = text["medication"].map(states).fillna(UNSTATED)
        if unknown := [f"'{cell[:20]}'" for cell, state in states.items() if cell and not state]:
            remarks.warnings.append(f"Medication states that are neither ON nor OFF: {listed(unknown)}.")
    elif "patient" in text:
        split = {cell: split_state(cell) for cell in labels["patient"].unique() if cell}
        if all(patient and state != UNSTATED for patient, state in split.values()):
            labels["medication"] = labels["patient"].map({cell: both[1] for cell, both in split.items()})
            labels["patient"] = labels["patient"].map({cell: both[0] for cell, both in split.items()})
            labels = labels.fillna("")
            remarks.notes.append("The medication state was taken from the end of each id.")
    if "medication" not in text and origin.medication != UNSTATED:
        where = "file's name" if split_state(origin.stem)[1] != UNSTATED else "folder's name"
        remarks.notes.append(f"{origin.medication.upper()} medication was taken from the {where}.")

    keep = labels["patient"] != ""
    filled = np.any([np.isfinite(column) for column in values.values()], axis=0)
    if dropped := int((~keep & filled).sum()):
        remarks.warnings.append(f"Rows with no patient id were left out: {dropped}.")
    if "task" in text:
        keep &= _usual_walking(text["task"], task, sheet, remarks)
    rows = keep.to_numpy()
    return GaitRows(labels[rows], {key: column[rows] for key, column in values.items()}, patients is None)


def _text(cells: pd.Series) -> pd.Series:
    """Cells as trimmed, printable text. A whole number loses the ".0" that a spreadsheet may have added."""
    texts = cells.astype("string").fillna("").astype(str).str.replace(r"[\s\x00-\x1f]+", " ", regex=True)
    return texts.str.normalize("NFC").str.strip().str.replace(r"^(\d+)\.0$", r"\1", regex=True)


def _values(sheet: Sheet, columns: list[Column], remarks: Remarks) -> dict[Key, np.ndarray]:
    values: dict[Key, np.ndarray] = {}
    changed: dict[str, list[str]] = {}
    for column in columns:
        role, numbers = ROLES[column.role], sheet.table.numbers(column.header)
        with np.errstate(over="ignore"):
            converted = numbers * factor(column)
        statistic, (low, high) = column.statistic, role.possible
        if statistic == "asymmetry":
            converted = np.abs(converted)
            statistic = "asymmetry" if column.unit in SHARE else "difference"
        if statistic != "mean":
            low, high = 0, 200 if statistic in ("cv", "asymmetry") else high
        possible = (converted >= low) & (converted <= high)
        if (column.role, statistic) == ("step_length", "mean"):
            # A shuffling foot can land beside the other, or behind it.
            possible |= (converted > -_LONGEST_STEP_BEHIND_M) & (converted < low) & (converted != 0)
        left_out = sheet.table.frame[column.header].notna().to_numpy() & ~possible
        if wrong := int(left_out.sum()):
            # Only a gait measure bears on the estimate, and a zero is how exports say "not measured".
            doubtful = column.role in GAIT and (numbers[left_out] != 0).any()
            (remarks.warnings if doubtful else remarks.notes).append(
                f"Values of '{column.header}' that are impossible or not numbers were left out: {wrong}."
            )
        if not possible.any():
            continue
        values[column.role, column.side, statistic] = np.where(possible, converted, np.nan)
        if column.assumed or factor(column) != 1:
            how = "Unit judged from the values" if column.assumed else "Converted from the stated unit"
            changed.setdefault(f"{how}, {column.unit}", []).append(column.header)
    remarks.notes += [f"{how}: {listed(headers)}." for how, headers in changed.items()]
    return values


def _by_side(values: dict[Key, np.ndarray], cells: pd.Series) -> dict[Key, np.ndarray]:
    """Split columns by a column that says which foot each row is."""
    sides = cells.str.casefold().str.extract(r"^(l|r)(?:eft|ight|t)?\b", expand=False).fillna("").to_numpy()
    split = dict(values)
    for (role, side, statistic), column in values.items():
        if role in GAIT and not side:
            for name in ("left", "right", ""):
                split[role, name, statistic] = np.where(sides == name[:1], column, np.nan)
                if name and (role, name, statistic) in values:
                    split[role, name, statistic] = values[role, name, statistic]
    return split


def _patients(
    sheet: Sheet,
    columns: list[Column],
    text: dict[str, pd.Series],
    values: dict[Key, np.ndarray],
    people: str | None,
    remarks: Remarks,
) -> pd.Series | None:
    """Each row's patient, if the columns tell."""
    frame = sheet.table.frame
    names = [column.header for column in columns if column.role == "name"]
    if names:
        remarks.notes.append("Names were dropped on reading.")
    if "patient" in text:
        return text["patient"]
    if "name" in text:
        numbers = frame.groupby(names, dropna=False, sort=False).ngroup() + 1
        remarks.notes.append("No column holds an id, so the people named are numbered in order.")
        return numbers.map(lambda number: f"Person {number} of {sheet.table.source.sha256[:4]}")
    if found := of_rows(sheet, columns, people):
        remarks.notes.append(found[1])
        return found[0]
    heights = values.get(("height", "", "mean"), np.empty(0))
    if people != SAME and len(np.unique(heights[np.isfinite(heights)])) > 1:
        raise NeedsInput(
            "The rows are of several people, since their heights differ, but no column says who is who.",
            "Name that column 'Patient id', in the file or among the corrections.",
            setting="columns",
            file=sheet.table.source.name,
        )
    return None


def _usual_walking(tasks: pd.Series, chosen: str | None, sheet: Sheet, remarks: Remarks) -> pd.Series:
    """The rows of one task. Hurried, tandem or dual-task walks would pass for a different severity."""
    names = [name for name in tasks.unique() if name]
    if chosen is not None:
        kept = [name for name in names if normalise(name) == normalise(chosen)]
    elif len(names) == 1:
        kept = names
    else:
        kept = [n for n in names if _USUAL_WALK.search(normalise(n)) and not _OTHER_WALK.search(normalise(n))]
    if not kept:
        raise NeedsInput(
            f"The table holds several walking tasks ({listed(names)}), and it is unclear which to use.",
            "Choose the one that is straight walking at the patient's usual pace (--task).",
            setting="task",
            choices=names[:50],
            file=sheet.table.source.name,
        )
    if len(kept) < len(names):
        remarks.notes.append(f"Only the rows of this task were used: {listed(kept)}.")
    if any(_OTHER_WALK.search(normalise(name)) for name in kept):
        remarks.warnings.append(f"'{kept[0]}' does not look like straight walking at the usual pace.")
    return tasks.isin(kept) | (len(names) == 1)
