"""Who is a freezer, who is not, and who is a healthy control, from a cohort's own columns."""

import re

import numpy as np

from fogcore.core.wording import listed
from fogcore.eeg.cohort.cohort import CONTROL, NEGATIVE, POSITIVE, UNLABELLED, CohortOptions, Target
from fogcore.eeg.cohort.participants import require_column, texts
from fogcore.errors import FogError, NeedsInput
from fogcore.tables import Table

_FREEZE = r"(?:fog|freez(?:ers?|ing|e)|fr|frz)"
_CONTROL, _ABSENT, _PATIENT, _PRESENT = range(4)
_MEANINGS = {
    _CONTROL: r"hc|ctl|ctrl|con|(?:healthy)?(?:controls?)?|normal",
    _ABSENT: rf"no?|false|absent|never|none|neg(?:ative)?|-|nf|(?:pd)?(?:-?(?:no?|non|not|without)-?{_FREEZE}"
    rf"|{_FREEZE}-?(?:-|neg(?:ative)?|minus|no|0))|pd-{_FREEZE}-",
    _PATIENT: r"pd|parkinson'?s?(?:disease)?|patients?|cases?",
    _PRESENT: rf"y(?:es)?|true|present|pos(?:itive)?|\+|(?:pd\+?)?(?:with)?{_FREEZE}"
    rf"(?:\+|pos(?:itive)?|plus|yes|1)?|pd-{_FREEZE}\+",
}
# MDS-UPDRS items 2.13 and 3.11 rate freezing.
_ABOUT_FREEZING = re.compile(r"fog|freez|frozen|(?<![\d.])(?:2[._]13|3[._]11)(?!\d)", re.IGNORECASE)
_NAMES_ABSENCE = re.compile(rf"(?<![a-z])(?:no?|non|not|without)[\s_-]?{_FREEZE}", re.IGNORECASE)
_GROUP_NAMES = ("group", "diagnosis", "dx", "cohort")


def read_labels(table: Table, options: CohortOptions) -> tuple[np.ndarray, Target, list[str]]:
    """Each row's group (``UNLABELLED`` where the label is missing), what it means, and notes."""
    columns = [require_column(table, name, "label") for name in label_names(table, options.label)]
    numbers = np.column_stack([table.numbers(column) for column in columns])
    filled = table.frame[columns].notna().to_numpy()
    if np.isfinite(numbers).sum() >= 0.8 * filled.sum() and options.positive is None:
        groups, target, notes = _from_numbers(numbers, columns, options.cutoff, table.source.name)
    elif len(columns) == 1:
        groups, target, notes = _from_words(table, columns[0], options.positive)
    else:
        raise FogError(
            f"The label columns {listed(columns)} are not all numbers.",
            "Choose one text column, or several numeric ones with a cut-off.",
            table.source.name,
        )
    if not {NEGATIVE, POSITIVE} <= set(groups):
        raise FogError(
            f"The label “{target.rule}” does not divide the people into two groups.",
            "Choose another column or another cut-off.",
            table.source.name,
        )
    notes.append(f"Positive means: {target.rule}.")
    return _with_controls(table, groups, columns, options.group_column, notes), target, notes


def label_names(table: Table, label: str) -> list[str]:
    """The columns that ``label`` names: itself if it is one, else its parts between commas."""
    return [label] if label in table.frame.columns else [part for part in label.split(",") if part] or [""]


def likely_labels(table: Table) -> list[str]:
    """Columns to suggest: the first that is named after freezing, or both MDS-UPDRS freezing items."""
    named = [column for column in table.frame.columns if _ABOUT_FREEZING.search(column)]
    return named if not any(re.search("fog|fr", column, re.IGNORECASE) for column in named) else named[:1]


def _from_numbers(
    numbers: np.ndarray, columns: list[str], cutoff: float | None, file: str
) -> tuple[np.ndarray, Target, list[str]]:
    levels, notes = np.unique(numbers[np.isfinite(numbers)]), []
    name = " or ".join(columns)
    if cutoff is None:
        if len(levels) > 2 and levels[0] != 0:
            raise NeedsInput(
                f"The label {name} runs from {levels[0]:g} to {levels[-1]:g}.",
                "Give the cut-off above which a person is positive (--cutoff).",
                "cutoff",
                file=file,
            )
        cutoff = float(levels[0]) if len(levels) else 0.0
        if len(levels) > 2 or cutoff != 0:
            notes.append(f"No cut-off was given, so any value above {cutoff:g} counts as positive.")
    known = np.isfinite(numbers).all(axis=1)
    groups = np.where((numbers > cutoff).any(axis=1), POSITIVE, np.where(known, NEGATIVE, UNLABELLED))
    rule = f"{name} above {cutoff:g}"
    if len(levels) == 2 and levels[0] <= cutoff < levels[1]:
        rule = f"{name} is {levels[1]:g}"
    if all(_ABOUT_FREEZING.search(column) and not _NAMES_ABSENCE.search(column) for column in columns):
        return groups, Target(rule), notes
    return groups, Target(rule, "Negative", "Positive", freezing=False), notes


def _meaning(value: str) -> int | None:
    word = re.sub(r"[\s_/()]", "", value.casefold()).translate(str.maketrans("−–⁻⁺", "---+"))
    return next((meaning for meaning, pattern in _MEANINGS.items() if re.fullmatch(pattern, word)), None)


def _meanings(levels: list[str]) -> dict[str, int | None]:
    """Papers write "PD-FOG" both for freezers and for the others: its neighbour tells which."""
    meanings = {level: _meaning(level) for level in levels}
    known = set(meanings.values())
    for level in levels:
        if re.fullmatch(rf"pd ?- ?{_FREEZE}", level) and known & {_ABSENT, _PATIENT, _PRESENT}:
            meanings[level] = _ABSENT if _PRESENT in known else _PRESENT
    return meanings


def _from_words(table: Table, column: str, positive: str | None) -> tuple[np.ndarray, Target, list[str]]:
    cells = texts(table.frame[column])
    spelling = {cell.casefold(): cell for cell in reversed(cells) if cell}
    meanings = _meanings(sorted(spelling))
    notes = []
    if positive is not None:
        chosen = [part.strip().casefold() for part in positive.split(",")]
    else:
        chosen = _positive_levels(meanings)
        if not chosen and len(meanings) == 2:
            chosen = [max(meanings)]
            notes.append(f"Nothing says which value of {column} is positive, so the later one is taken.")
    if not chosen or not set(chosen) <= set(meanings):
        raise NeedsInput(
            f"The positive value of {column} is not clear among {listed(list(spelling.values()))}.",
            "Name the positive value (--positive).",
            "positive",
            sorted(spelling.values()),
            table.source.name,
        )
    others = [level for level in meanings if level not in chosen]
    negative = [level for level in others if meanings[level] != _CONTROL] or others
    group_of = dict.fromkeys(others, CONTROL) | dict.fromkeys(negative, NEGATIVE)
    group_of |= dict.fromkeys(chosen, POSITIVE)
    groups = np.array([group_of.get(cell.casefold(), UNLABELLED) for cell in cells])
    names = [" or ".join(spelling[level] for level in levels[:3]) for levels in (negative, chosen)]
    rule = f"{column} is {names[1]}"
    says_present = all(meanings[level] == _PRESENT for level in chosen) and not _NAMES_ABSENCE.search(column)
    if says_present and _ABOUT_FREEZING.search(rule):
        return groups, Target(rule), notes
    sides = [{meanings[level] for level in levels} for levels in (negative, chosen)]
    diagnosis = sides == [{_CONTROL}, {_PATIENT}] and any(re.match("pd|park", level) for level in chosen)
    return groups, Target(rule, names[0], names[1], freezing=False, diagnosis=diagnosis), notes


def _positive_levels(meanings: dict[str, int | None]) -> list[str]:
    """The levels that the words themselves mark as positive; none if they leave any doubt."""
    known = [meaning for meaning in meanings.values() if meaning is not None]
    if len(known) == len(meanings) and max(known, default=0) >= _PATIENT:
        return [level for level, meaning in meanings.items() if meaning == max(known)]
    if len(meanings) == 2 and len(known) == 1:
        return [level for level, meaning in meanings.items() if (meaning is None) == (known[0] < _PATIENT)]
    return []


def _with_controls(
    table: Table, groups: np.ndarray, labels: list[str], name: str | None, notes: list[str]
) -> np.ndarray:
    """Mark healthy controls from a group column, unless that would leave the patients with one class."""
    if name == "":
        return groups
    column = table.find(*_GROUP_NAMES) if name is None else require_column(table, name, "group_column")
    if column is None or column in labels:
        return groups
    healthy = np.array([bool(cell) and _meaning(cell) == _CONTROL for cell in texts(table.frame[column])])
    if not healthy.any():
        return groups
    if not {NEGATIVE, POSITIVE} <= set(groups[~healthy]):
        notes.append(f"The controls in {column} are not set apart: the others all have the same label.")
        return groups
    notes.append(f"{healthy.sum()} people are healthy controls, by the column {column}.")
    return np.where(healthy, CONTROL, groups)
