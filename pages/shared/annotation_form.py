"""An uploaded annotation file, with a control for whatever it leaves open."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import streamlit as st

from fogcore.core import files
from fogcore.errors import FogError, NeedsInput
from pages.shared import state, widgets

if TYPE_CHECKING:
    from fogcore.imu.annotations import Annotations

_LABELS = {
    "sheet": "Sheet",
    "frame_rate_hz": "Frames a second",
    "recording": "Recording",
    "values": "Values that count as freezing",
}


def answers(upload: files.Upload) -> dict[str, Any]:
    """What the user has said of this file, as ``read_annotations`` takes it."""
    return dict(st.session_state.get(state.key(f"annotations-{upload.sha256}"), {}))


def read(upload: files.Upload, name: str) -> Annotations:
    """The file as answered so far, remembered under ``name``."""
    from fogcore.imu.annotations import read_annotations

    def annotations() -> Annotations:
        with files.staged([upload]) as (path,):
            return read_annotations(path, **answers(upload))

    return state.remember(name, (upload.sha256, answers(upload)), annotations)


def chosen_values(choices: Sequence[str], key: str) -> list[str] | None:
    """The values that the user has picked, once they say that those are all."""
    from fogcore.imu.annotations.values import says_freezing

    picked = st.multiselect(
        _LABELS["values"],
        choices,
        [value for value in choices if says_freezing(value)],
        format_func=lambda value: value or "(empty)",
        key=key,
    )
    return picked if st.button("Count these", key=f"{key}-done") else None


def ask(upload: files.Upload, error: FogError | None, name: str) -> None:
    """The control that settles ``error``, if one does, and a way back from earlier answers."""
    held, key = answers(upload), state.key(f"annotations-{upload.sha256}")
    changed = None
    if isinstance(error, NeedsInput) and error.setting in _LABELS and error.choices:
        own, answer = f"{key}-{name}-{error.setting}", None
        if error.setting == "values":
            answer = chosen_values(error.choices, own)
        elif picked := st.selectbox(_LABELS[error.setting], error.choices, None, key=own, width=300):
            answer = float(picked) if error.setting == "frame_rate_hz" else picked  # type: ignore[assignment]
        changed = None if answer is None else held | {error.setting: answer}
    if held and st.button("Undo my answers about this file", key=f"{key}-{name}-undo", type="tertiary"):
        changed = {}
    if changed is not None:
        st.session_state[key] = changed
        st.rerun()


@contextmanager
def asking(upload: files.Upload, name: str) -> Iterator[None]:
    """A refusal of the file within the block is shown, with the control that settles it."""
    refusal = None
    try:
        yield
    except FogError as error:
        widgets.show_error(refusal := error)
    ask(upload, refusal, name)
