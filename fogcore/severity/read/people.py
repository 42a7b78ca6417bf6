"""Whose walking each input is. Different people are never pooled, and what the inputs leave open is asked."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import PurePath

import numpy as np
import pandas as pd

from fogcore.core.wording import listed
from fogcore.errors import NeedsInput
from fogcore.severity.checks import SAME_HEIGHT_M
from fogcore.severity.gait_table import UNSTATED, Column
from fogcore.severity.read.columns import medication_state
from fogcore.severity.read.layouts import Sheet
from fogcore.severity.read.names import codes_in, read_name, split_state, unexplained
from fogcore.tables import normalise

SAME, DIFFERENT = "same", "different"
PEOPLE = {SAME: "One patient", DIFFERENT: "Different people"}
"""The answers to the question, with their labels."""

_UNNAMED = "Patient"
_OF_A_PERSON = re.compile(
    r"(age|alter|edad|eta|leeftijd)(_(y|yrs?|years?))?|sex|gender|dob|date_of_birth"
    r"|(.*_)?(pat|pt|patient\w*|subj(ect)?|participant|proband\w*|person|case|client)(_.*)?"
)


def _ask(cause: str, file: str | None = None) -> NeedsInput:
    return NeedsInput(
        cause,
        "Say whether they are of the same patient or of different people (--people), or give each an id.",
        "people",
        list(PEOPLE),
        file,
    )


@dataclass(frozen=True)
class FileOrigin:
    """What is known of whose an input is, apart from its columns.

    Attributes:
        name: What messages call it.
        stem, folders: Its name, and those of its folders that not all inputs share.
        patient, medication: To assume where no column gives them.
        coded: Whether ``patient`` is a code, and not only the start of a name.
        subject: Whom the content names. It may be a real name, so it is only compared.
    """

    name: str
    stem: str
    folders: tuple[str, ...]
    patient: str
    medication: str
    coded: bool
    subject: str


def origins(sheets: Sequence[Sheet]) -> list[FileOrigin]:
    """What the names of the inputs and of their folders say."""
    parents = [PurePath(sheet.path).parent.parts for sheet in sheets]
    levels = zip(*filter(None, parents), strict=False)
    shared = len(list(takewhile(lambda level: len(set(level)) == 1, levels)))
    return [_origin(sheet, parts[shared:]) for sheet, parts in zip(sheets, parents, strict=True)]


def _origin(sheet: Sheet, folders: tuple[str, ...]) -> FileOrigin:
    table = sheet.table
    stem = re.sub(r"(\.(?!(?i:on|off)\b)[A-Za-z]\w{1,3})+$", "", PurePath(sheet.path).name)
    if table.sheet and (codes_in(table.sheet) or medication_state(table.sheet)):
        stem = f"{stem}_{table.sheet}"
    patient, coded, state = read_name(stem)
    if not sheet.path:
        # With no name to go by, the digest keeps two people's data apart.
        patient, coded = f"{_UNNAMED} {table.source.sha256[:8]}", True
    elif sheet.public_id:
        patient, coded = sheet.public_id, True
    elif not coded and (codes := [code for folder in folders for code in codes_in(folder)]):
        patient, coded = codes[-1], True
    if state == UNSTATED:
        state = next(filter(None, map(medication_state, reversed(folders))), None) or next(
            (split_state(folder)[1] for folder in reversed(folders) if codes_in(folder)), UNSTATED
        )
    name = "/".join((*folders[-1:], table.source.name))
    subject = "_".join(unexplained(sheet.subject))
    return FileOrigin(name, stem, folders, patient or _UNNAMED, state, coded, subject)


def _open_words(origin: FileOrigin, group: Sequence[FileOrigin]) -> tuple[str, ...]:
    """The words by which an input may be another person's than the rest of its group."""
    folders = [word for folder in origin.folders for word in unexplained(folder)]
    if not origin.coded:
        return (*folders, *unexplained(origin.stem))
    # Two centres may each have their P01.
    twins = sum((other.stem, other.medication) == (origin.stem, origin.medication) for other in group) > 1
    return tuple(word for word in folders if twins and not word.isdigit())


def _parts(group: Sequence[FileOrigin], heights_m: Sequence[float], people: str | None) -> Sequence[Hashable]:
    """For inputs that go by one patient's name, a key that those of one person share."""
    first, files = group[0], listed([origin.name for origin in group], 3)
    subjects = [origin.subject for origin in group]
    words = [_open_words(origin, group) for origin in group]
    known_m = [height for height in heights_m if np.isfinite(height)]
    named_apart = len(set(subjects) - {""}) > 1
    if people == SAME:
        return [()] * len(group)
    if named_apart and all(subjects) and (people or not first.coded):
        return subjects
    if named_apart:
        doubt = f"The files {files} are named alike, but name different subjects inside."
    elif known_m and np.ptp(known_m) > SAME_HEIGHT_M:
        doubt = f"The files {files} are named as one patient's, but give different heights."
    elif len(set(words)) > 1:
        doubt = f"The names of {files} do not show whether they are one patient's walks."
    elif people is None or first.coded:
        return [()] * len(group)
    if people is None:
        raise _ask(doubt)
    if len(set(words)) > 1:
        return words
    return [(*origin.folders, split_state(origin.stem)[0]) for origin in group]


def told_apart(
    found: Sequence[FileOrigin], heights_m: Sequence[float], people: str | None
) -> list[FileOrigin]:
    """The inputs that have no column of ids, with another ``patient`` for each different person."""
    groups: dict[str, list[int]] = {}
    for index, origin in enumerate(found):
        groups.setdefault(origin.patient.casefold(), []).append(index)
    told, taken = list(found), set(groups)
    for indices in groups.values():
        keys = _parts([found[index] for index in indices], [heights_m[index] for index in indices], people)
        labels: dict[Hashable, str] = {}
        for index, key in zip(indices, keys, strict=True) if len(set(keys)) > 1 else ():
            if key not in labels:
                words = key if isinstance(key, tuple) else codes_in(str(key).upper())
                label = base = "_".join(words) or found[index].stem
                while label.casefold() in taken:
                    label = f"{base} ({len(taken) + len(label)})"
                labels[key] = label
                taken.add(label.casefold())
            told[index] = replace(found[index], patient=labels[key])
    return told


def apart_by_file(
    ids: Sequence[pd.Series], found: Sequence[FileOrigin], people: str | None
) -> list[pd.Series]:
    """Each input's ``ids``. One that files named after different patients share is in doubt."""
    owners: dict[str, dict[str, str]] = {}
    for own, origin in zip(ids, found, strict=True):
        if codes := codes_in(origin.stem) or [code for folder in origin.folders for code in codes_in(folder)]:
            for who in own.unique():
                owners.setdefault(who, {})[normalise(codes[-1])] = origin.name
    shared = {who: files for who, files in owners.items() if len(files) > 1}
    if shared and people is None:
        who, files = next(iter(shared.items()))
        raise _ask(
            f"The files {listed(files.values(), 3)} are named apart, but all hold the id '{who[:30]}'."
        )
    if people == SAME:
        return list(ids)
    return [
        own.where(~own.isin(shared), f"{origin.patient} " + own)
        for own, origin in zip(ids, found, strict=True)
    ]


def of_rows(sheet: Sheet, columns: Sequence[Column], people: str | None) -> tuple[pd.Series, str] | None:
    """For a table with no column of ids, each row's person and a note, if other columns show several."""
    frame, source = sheet.table.frame, sheet.table.source
    unused = {c.header: frame[c.header] for c in columns if not c.role and frame[c.header].nunique() > 1}
    if people == SAME:
        return None
    for header, cells in unused.items():
        codes = {cell: codes_in(str(cell)) for cell in cells.dropna().unique()[:5000]}
        if unexplained(header) and all(codes.values()) and len({own[0] for own in codes.values()}) > 1:
            ids = cells.map({cell: own[0] for cell, own in codes.items()}).fillna("")
            return ids, f"The patients' ids were taken from the column '{header}'."
    telling = [header for header in unused if _OF_A_PERSON.fullmatch(normalise(header))]
    if not any(column.role in ("medication", "visit") for column in columns):
        telling += [c.header for c in columns if c.role == "nfogq" and frame[c.header].nunique() > 1]
    first = str(frame.columns[0])
    if first in unused and unexplained(first) and not sheet.layout.one_walk:
        words = [unexplained(str(cell)) for cell in unused[first].dropna().unique()[:50]]
        telling += [first] * all(any(len(word) > 1 and word.isalpha() for word in own) for own in words)
    if not telling and people is None:
        return None
    if people is None:
        cause = f"The rows differ in '{telling[0][:30]}' as people do, but no column says who is who."
        raise _ask(cause, source.name)
    if not telling:
        return None
    numbers = frame.groupby(telling, dropna=False, sort=False).ngroup() + 1
    note = f"People were told apart by {listed(telling)}, and are numbered in order."
    return numbers.map(lambda number: f"Person {number} of {source.sha256[:4]}"), note
