"""What was understood of gait files, with the controls to correct it. Shared by both severity pages."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import streamlit as st

from fogcore.core.files import Upload, staged
from fogcore.errors import FogError, NeedsInput
from pages.shared import state, widgets

if TYPE_CHECKING:
    import pandas as pd

    from fogcore.severity.gait_table import Column, GaitTable

_NOT_USED, _BOTH, _AUTOMATIC = "Not used", "Both or none", "From the values"
_STATISTICS = {"mean": "Value or mean", "sd": "SD", "cv": "CV", "asymmetry": "Asymmetry"}
_MEDICATION = {None: "Not known", "off": "OFF", "on": "ON"}
_ASKED = {"task": "Walking task", "sheet": "Sheet", "people": "Whose walking is this?"}


@dataclass(frozen=True)
class GaitCorrections:
    """The user's corrections, which hold for the files with these ``digests``."""

    digests: tuple[str, ...]
    columns: dict[str, str] = field(default_factory=dict)
    medication: str | None = None
    height_cm: float | None = None
    task: str | None = None
    sheet: str | None = None
    people: str | None = None

    def read(self, files: Sequence[Upload]) -> GaitTable:
        """Read the files with these corrections."""
        from fogcore.severity.read import read_gait

        height_m = None if self.height_cm is None else self.height_cm / 100
        with staged(files) as paths:
            return read_gait(
                paths,
                columns=self.columns,
                medication=self.medication,
                height_m=height_m,
                task=self.task,
                sheet=self.sheet,
                people=self.people,
            )


def settings(files: Sequence[Upload], name: str) -> GaitCorrections:
    """The corrections made so far; other files start without any."""
    fresh = GaitCorrections(tuple(file.sha256 for file in files))
    held: GaitCorrections = st.session_state.get(state.key(f"{name}-settings"), fresh)
    return held if held.digests == fresh.digests else fresh


def _apply(new: GaitCorrections, name: str) -> None:
    st.session_state[state.key(f"{name}-settings")] = new
    st.session_state[state.key(f"{name}-edition")] = st.session_state.get(state.key(f"{name}-edition"), 0) + 1
    st.rerun()


def _edition(held: GaitCorrections, name: str, control: str) -> str:
    """A control's key, which changes with the files and with each correction, so that it starts afresh."""
    edition = st.session_state.get(state.key(f"{name}-edition"), 0)
    return state.key(f"{control}-{name}-{held.digests[0][:8]}-{edition}")


def after_refusal(files: Sequence[Upload], name: str, error: FogError) -> None:
    """The controls that may settle a refusal, if the files are tables at all."""
    from fogcore.severity.read import survey
    from fogcore.severity.read.people import PEOPLE

    held = settings(files, name)
    if isinstance(error, NeedsInput) and error.setting in _ASKED:
        labels = PEOPLE if error.setting == "people" else {each: each for each in error.choices}
        key = _edition(held, name, error.setting)
        if answer := st.selectbox(_ASKED[error.setting], labels, None, labels.__getitem__, key, width=300):
            answered: dict[str, Any] = {error.setting: answer}
            _apply(replace(held, **answered), name)
        return

    def columns() -> tuple[Column, ...]:
        with staged(files) as paths:
            return survey(paths, held.columns, held.sheet)

    try:
        found = state.remember(f"{name}-survey", (files, held), columns)
    except FogError:
        return
    with st.expander("Say what the columns hold", expanded=isinstance(error, NeedsInput)):
        corrections(files, name, found, ask_height=held.height_cm is not None)


def columns_table(columns: Sequence[Column]) -> pd.DataFrame:
    """One row per column, those in use first."""
    import pandas as pd

    from fogcore.severity.read.vocabulary import GAIT, ROLES

    def remark(column: Column) -> str:
        if column.problem:
            return f"Not used: {column.problem}"
        return "Unit judged from the values" if column.assumed else ""

    return pd.DataFrame(
        {
            "Column": column.header,
            "Holds": ROLES[column.role].label if column.role else _NOT_USED,
            "Side": column.side or None,
            "Statistic": _STATISTICS[column.statistic] if column.role in GAIT else None,
            "Unit": column.unit or None,
            "Remark": remark(column),
        }
        for column in sorted(columns, key=lambda column: (not column.problem, not column.role))
    )


def corrections(
    files: Sequence[Upload],
    name: str,
    columns: Sequence[Column],
    *,
    ask_medication: bool = False,
    ask_height: bool = False,
) -> None:
    """An editable table of the columns, and what else the files leave open."""
    from fogcore.severity.gait_table import Column
    from fogcore.severity.read.columns import describe
    from fogcore.severity.read.vocabulary import ROLES, UNITS

    held, shown = settings(files, name), columns_table(columns)
    roles = {role.label: key for key, role in ROLES.items()}
    statistics = {label: key for key, label in _STATISTICS.items()}
    options = {
        "Holds": [_NOT_USED, *roles],
        "Side": [_BOTH, "left", "right"],
        "Statistic": list(statistics),
        "Unit": [_AUTOMATIC, *UNITS],
    }
    with st.form(_edition(held, name, "corrections"), border=False):
        medication, height_cm = held.medication, held.height_cm
        with st.container(horizontal=True):
            if ask_medication or medication:
                medication = st.selectbox(
                    "Medication, where the file does not say",
                    _MEDICATION,
                    index=list(_MEDICATION).index(medication),
                    format_func=_MEDICATION.__getitem__,
                    width=300,
                )
            if ask_height or height_cm is not None:
                height_cm = st.number_input("Height (cm)", value=height_cm, step=1.0, width=200)
        st.caption("Double-click a cell to correct what a column holds, or its unit.")
        edited = st.data_editor(
            shown,
            hide_index=True,
            placeholder="",
            disabled=["Column", "Remark"],
            column_config={
                title: st.column_config.SelectboxColumn(options=o) for title, o in options.items()
            },
            key=_edition(held, name, "editor"),
        )
        with st.container(horizontal=True):
            applied = st.form_submit_button("Apply", type="primary")
            undone = st.form_submit_button(
                "Undo my corrections", disabled=held == GaitCorrections(held.digests)
            )
    if undone:
        _apply(GaitCorrections(held.digests), name)
    if applied:
        changes = {
            row.Column: describe(
                Column(
                    row.Column,
                    roles.get(row.Holds, ""),
                    row.Side if row.Side in ("left", "right") else "",
                    statistics.get(row.Statistic, "mean"),
                    row.Unit if row.Unit in UNITS else "",
                )
            )
            for row in edited[(edited.fillna("") != shown.fillna("")).any(axis=1)].itertuples()
        }
        _apply(
            replace(held, columns=held.columns | changes, medication=medication, height_cm=height_cm), name
        )


def layouts(names: Sequence[str], n_patients: int) -> None:
    """The formats that were recognised."""
    people = "1 patient" if n_patients == 1 else f"{n_patients} patients"
    st.markdown(f"**Read as:** {widgets.plain(', '.join(names))}; {people}.")
