"""Choosing a cohort's label and descriptors, and reading it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from fogcore.eeg.cohort.cohort import DESCRIPTORS, Cohort, CohortOptions
from fogcore.eeg.cohort.descriptors import PER_YEAR, descriptor_column
from fogcore.eeg.cohort.grouping import likely_centre
from fogcore.eeg.cohort.labels import likely_labels
from fogcore.eeg.cohort.load import cohort_tables, load_cohort
from fogcore.eeg.cohort.participants import texts
from fogcore.eeg.cohort.uploaded import uploaded_cohort
from fogcore.tables import Table
from pages.parts.eeg_design import COHORT
from pages.shared import state, widgets
from pages.shared.uploads import Uploads

_READ_AS = "eeg-cohort-read-as"
_AUTOMATIC, _NONE = "Work it out", "None"


@contextmanager
def _opened(source: Uploads | Path) -> Iterator[Path]:
    if isinstance(source, Path):
        yield source
    else:
        with uploaded_cohort(source) as path:
            yield path


def read(source: Uploads | Path) -> Cohort | None:
    """The cohort, once the user has had it read with the settings now on the page."""

    identity = str(source) if isinstance(source, Path) else "".join(file.sha256[:8] for file in source)

    def tables(sheet: str | None) -> dict[str, Table]:
        def load() -> dict[str, Table]:
            with _opened(source) as path:
                return cohort_tables(path, sheet)

        # A folder is read afresh each time, since the user may be mending its tables.
        return (
            load()
            if isinstance(source, Path)
            else state.remember(f"eeg-cohort-tables-{sheet}", identity, load)
        )

    found, sheet, labels_sheet = tables(None), None, None
    st.subheader("1. Label and descriptors", anchor=False)
    own = next(iter(found.values()))
    if len(own.sheets) > 1:
        with st.container(horizontal=True):
            sheet = _sheet("Sheet with the people", own, f"eeg-cohort-{identity}-sheet")
            found = found if sheet == own.sheet else tables(sheet)
            labels_sheet = _sheet(
                "Sheet with the label", own, f"eeg-cohort-{identity}-labels-sheet-{sheet}", sheet
            )
        if labels_sheet != sheet:
            found = {
                own.source.name: found[own.source.name],
                labels_sheet: tables(labels_sheet)[own.source.name],
            }
    options, signals = _options(
        found, f"eeg-cohort-{identity}-{sheet}-{labels_sheet}" if sheet else f"eeg-cohort-{identity}"
    )
    if labels_sheet != sheet and options.labels_table:
        options = replace(options, labels_table=None, labels_sheet=labels_sheet)
    options = replace(options, sheet=sheet)
    settings = (identity, options, signals)
    done = st.session_state.get(_READ_AS) == settings
    pressed = st.button(
        "Read the cohort", type="secondary" if done else "primary", disabled=not options.label
    )
    if pressed:
        with widgets.progress("Reading the recordings") as progress, _opened(source) as path:
            st.session_state[COHORT] = load_cohort(path, options, signals=signals, progress=progress)
        st.session_state[_READ_AS] = settings
        st.rerun()
    if not done:
        return None
    cohort: Cohort = st.session_state[COHORT]
    _summary(cohort)
    return cohort


def _sheet(label: str, table: Table, key: str, usual: str | None = None) -> str:
    index = table.sheets.index(usual or table.sheet)
    return st.selectbox(label, table.sheets, index, key=key, persist_state="session", width=260)


def _options(tables: dict[str, Table], key: str) -> tuple[CohortOptions, bool]:
    def kept(name: str) -> dict[str, Any]:
        return {"key": f"{key}-{name}", "persist_state": "session"}

    names, people = list(tables), next(iter(tables.values()))
    first, second, third, fourth = st.columns(4)
    likely = next((index for index, table in enumerate(tables.values()) if likely_labels(table)), 0)
    holder = first.selectbox("Table with the label", names, likely, disabled=len(names) == 1, **kept("table"))
    table = tables[holder]
    labels = second.multiselect(
        "Label column",
        list(table.frame.columns),
        likely_labels(table),
        help="With several numeric columns, a person is positive if any is above the cut-off.",
        placeholder="Choose it to go on",
        select_all=False,
        **kept(f"label-{holder}"),
    )
    cutoff = positive = None
    if len(labels) == 1 and not pd.api.types.is_numeric_dtype(table.frame[labels[0]]):
        levels = sorted(set(texts(table.frame[labels[0]])) - {""})
        chosen = third.multiselect(
            "Positive values", levels, placeholder=_AUTOMATIC, **kept(f"positive-{labels}")
        )
        positive = ",".join(chosen) or None
    else:
        cutoff = third.number_input(
            "Positive above", value=None, format="%g", placeholder=_AUTOMATIC, **kept(f"cutoff-{labels}")
        )

    columns, units, headers = {}, {}, [_NONE, *people.frame.columns]
    centre = fourth.selectbox(
        "Centre column",
        headers,
        headers.index(likely_centre(people) or _NONE),
        help="Each centre is then held out whole, which shows how the model would do at a new hospital.",
        **kept("centre"),
    )
    for place, (name, label) in zip(st.columns(3), DESCRIPTORS.items(), strict=True):
        left, right = place.columns([3, 2], gap="xsmall")
        column = left.selectbox(
            label, headers, headers.index(descriptor_column(people, name) or _NONE), **kept(name)
        )
        columns[name] = "" if column == _NONE else column
        unit = right.selectbox(
            "Unit", ["as stated", *PER_YEAR], disabled=column == _NONE, **kept(f"{name}-unit")
        )
        if unit in PER_YEAR:
            units[name] = unit

    with st.expander("More settings"):
        first, second, third = st.columns(3)
        group = first.selectbox("Column that marks healthy controls", [_AUTOMATIC, *headers], **kept("group"))
        task = second.text_input("BIDS task", placeholder="rest", **kept("task"))
        join = third.text_input(
            "Id columns that tie the tables",
            placeholder="subject_id=Subject",
            disabled=table is people,
            **kept("join"),
        )
        signals = first.toggle(
            "Read the EEG", True, help="Off trains on descriptors alone.", **kept("signals")
        )
        ica = second.toggle("Remove ocular components", True, **kept("ica"))
        person = third.selectbox(
            "Column that names a person with several rows", [_AUTOMATIC, *headers[1:]], **kept("person")
        )
    return CohortOptions(
        label=",".join(labels),
        cutoff=cutoff,
        positive=positive,
        labels_table=None if table is people else holder,
        join=join or None,
        group_column={_AUTOMATIC: None, _NONE: ""}.get(group, group),
        columns=columns,
        units=units,
        bids_task=task or None,
        ica=ica,
        centre_column=None if centre == _NONE else centre,
        person_column=None if person == _AUTOMATIC else person,
    ), signals


def _summary(cohort: Cohort) -> None:
    figures = cohort.counts | {"Shared channels": len(cohort.channels), "Left out": len(cohort.skipped)}
    if cohort.centres:
        figures["Centres"] = len(set(cohort.centres))
    for place, (label, count) in zip(st.columns(len(figures)), figures.items(), strict=True):
        place.metric(widgets.plain(label), count)
    st.caption(widgets.plain(f"{cohort.target.positive} means: {cohort.target.rule}."))
    widgets.notes(
        [f"{who}: {widgets.without_flags(why)}" for who, why in cohort.skipped.items()],
        "Who was left out, and why",
    )
    widgets.notes(cohort.notes)
