"""Freezing labels that come with a recording. They never change the signal or stop it being read."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fogcore.imu.read import layouts
from fogcore.imu.recording import FREEZE, NO_FREEZE, UNLABELLED
from fogcore.tables import normalise
from fogcore.tables.cells import Decimal, to_numbers, trimmed

_FREEZING = re.compile(r"(is_?)?(fog|freez(e|ing)|frozen)(_?(event|label|flag|annotation|state)s?){0,2}")
_GENERIC = ("label", "labels", "annotation", "annotations", "annot", "class", "event")
_KINDS_OF_FREEZE = ("starthesitation", "turn", "walking")
_OBSERVED = ("valid", "task")
_WORDS = {
    **dict.fromkeys(("true", "yes", "wahr", "vrai", "fog", "freeze", "freezing"), 1),
    **dict.fromkeys(("false", "no", "falsch", "faux", "no_fog", "nofog", "non_fog", "no_freeze", "none"), 0),
    **dict.fromkeys(("walk", "walking", "normal", "rest", "standing", "pre_fog"), 0),
}
_OTHER = 100


def label_columns(names: Sequence[str], layout: layouts.SensorLayout) -> tuple[str, ...]:
    """The columns that mark freezing, followed by any that say when it was looked for."""
    keys = {normalise(name): name for name in names}
    observed = tuple(keys[key] for key in _OBSERVED if key in keys and layout.site == "back")
    joined = {key.replace("_", ""): name for key, name in keys.items()}
    if all(key in joined for key in _KINDS_OF_FREEZE):
        return tuple(joined[key] for key in _KINDS_OF_FREEZE) + observed
    found = [name for key, name in keys.items() if _FREEZING.fullmatch(key)]
    found += [keys[key] for key in _GENERIC if key in keys]
    if found:
        return (found[0], *observed)
    last_is_label = (layout, len(names)) in ((layouts.DAPHNET, 11), (layouts.MULTIMODAL, 61))
    return (names[-1],) if last_is_label else ()


def codes(cells: pa.Array, decimal: Decimal) -> np.ndarray:
    """A block of a label column as small whole numbers; -1 where a cell is missing."""
    distinct = pc.dictionary_encode(cells, null_encoding="encode")
    values, n_words = to_numbers(distinct.dictionary, decimal)
    if n_words:
        for index, word in enumerate(trimmed(distinct.dictionary).to_pylist()):
            if word is not None and np.isnan(values[index]):
                values[index] = _WORDS.get(normalise(word), _OTHER)
    values = np.nan_to_num(values, nan=UNLABELLED)
    return np.where(np.isin(values, (-1, 0, 1, 2)), values, _OTHER).astype(np.int8)[
        np.asarray(distinct.indices)
    ]


def interpret(
    columns: Mapping[str, np.ndarray], layout: layouts.SensorLayout, notes: list[str]
) -> np.ndarray | None:
    """One label per row from the coded columns, or ``None`` when their meaning is not clear."""
    gates = [name for name in list(columns)[1:] if normalise(name) in _OBSERVED]
    marks = [name for name in columns if name not in gates]
    if not marks:
        return None
    named = ", ".join(f"'{name}'" for name in marks)
    coded = np.maximum.reduce([columns[name] for name in marks])
    if layout is layouts.DAPHNET and coded.max() <= 2:
        notes.append(
            "Labels: 2 is a freeze, 1 none, and 0 lies outside the experiment and counts as unlabelled."
        )
        return np.where(coded == 2, FREEZE, np.where(coded == 1, NO_FREEZE, UNLABELLED)).astype(np.int8)
    vague = normalise(marks[0]) in _GENERIC and np.mean(coded == 1) > 0.9
    if coded.max() > 1 or vague:
        notes.append(
            f"The labels in {named} were not used: they are not clearly 1 for a freeze and 0 for none."
        )
        return None
    for name in gates:
        coded[columns[name] != 1] = UNLABELLED
    only = f", only where {' and '.join(gates)} are true" if gates else ""
    notes.append(f"Labels: 1 in {named} is a freeze{only}.")
    return coded
