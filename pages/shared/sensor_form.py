"""Reading an uploaded sensor file, and the one form that corrects how it is read."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import streamlit as st

from fogcore.core import files, limits
from fogcore.core.progress import Progress
from fogcore.errors import FogError, NeedsInput
from fogcore.imu.recording import SITE_NAMES, Recording
from pages.shared import state

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator

Settings = dict[str, Any]
"""Arguments of ``read_recording``."""

_AUTOMATIC = "Automatic"


def settings(name: str) -> Settings:
    """The corrections last applied in the form called ``name``."""
    return dict(st.session_state.get(state.key(f"{name}-settings"), {}))


def read(upload: files.Upload, corrections: Settings, progress: Progress) -> Recording:
    """The recording in an uploaded file."""
    from fogcore.imu.read import read_recording

    with files.staged([upload]) as (path,):
        return read_recording(
            path, **corrections, max_samples=limits.MAX_BROWSER_SENSOR_SAMPLES, progress=progress
        )


def _offered(name: str, outcomes: Iterable[Recording | FogError]) -> dict[str, list[str]]:
    """The columns, sensors and sheets of the files, kept so that a setting that fails can be changed."""
    found: dict[str, list[str]] = {"columns": [], "sensors": [], "sheets": []}
    for outcome in outcomes:
        if isinstance(outcome, Recording):
            for what, names in found.items():
                names += getattr(outcome.reading, what)
        elif isinstance(outcome, NeedsInput) and (outcome.setting == "sensor" or "column" in outcome.setting):
            found["sensors" if outcome.setting == "sensor" else "columns"] += outcome.choices
    kept = st.session_state.setdefault(state.key(f"{name}-offered"), dict.fromkeys(found, ()))
    kept |= {what: list(dict.fromkeys(names)) for what, names in found.items() if names}
    return dict(kept)


def draw(name: str, outcomes: Iterable[Recording | FogError], caution: str = "") -> None:
    """The form. ``outcomes`` are what reading each file gave, and ``caution`` stands beside its button."""
    from fogcore.imu.read.layouts import CHOICES
    from fogcore.imu.read.units import UNIT_NAMES

    offered, given = _offered(name, outcomes), settings(name)
    keys: dict[str, str] = {}

    def key(setting: str) -> str:
        return keys.setdefault(setting, state.key(f"{name}-{setting}"))

    def choice(place: DeltaGenerator, label: str, setting: str, names: Mapping[str, str]) -> None:
        index = list(names).index(given[setting]) if given.get(setting) in names else None
        place.selectbox(label, list(names), index, names.__getitem__, key(setting), placeholder=_AUTOMATIC)

    def apply() -> None:
        chosen = {setting: st.session_state.get(widget) for setting, widget in keys.items()}
        chosen["start"] = (chosen["start"] or "").strip() or None
        st.session_state[state.key(f"{name}-settings")] = {
            setting: value for setting, value in chosen.items() if value not in (None, [])
        }

    with st.form(state.key(f"{name}-form"), border=False):
        site, rate, units, layout = st.columns(4)
        choice(site, "Sensor site", "site", {site: text.capitalize() for site, text in SITE_NAMES.items()})
        rate.number_input(
            "Sampling rate (Hz)",
            value=given.get("rate_hz"),
            step=1.0,
            format="%g",
            placeholder=_AUTOMATIC,
            key=key("rate_hz"),
        )
        choice(units, "Unit of acceleration", "units", UNIT_NAMES)
        choice(layout, "Format", "layout", {layout: known.name for layout, known in CHOICES.items()})
        if columns := {column: column for column in offered["columns"]}:
            acceleration, time, labels = st.columns([2, 1, 1])
            acceleration.multiselect(
                "Acceleration columns",
                list(columns),
                [column for column in given.get("columns", ()) if column in columns],
                placeholder=_AUTOMATIC,
                help="The three axes in any order, then the gyroscope's three if you like.",
                key=key("columns"),
            )
            choice(time, "Time column", "time_column", {"": "None"} | columns)
            choice(labels, "Label column", "label_column", {"": "None"} | columns)
        start, hours, _ = st.columns([1, 1, 2])
        start.text_input(
            "Analyse from",
            value=given.get("start"),
            placeholder="The start",
            help="A time of day such as 14:30, or day 2 14:30, or hours after the first sample.",
            key=key("start"),
        )
        hours.number_input(
            "For how many hours",
            min_value=0.001,
            value=given.get("hours"),
            step=1.0,
            format="%g",
            placeholder="To the end",
            key=key("hours"),
        )
        for label, setting in (("Which sensor", "sensor"), ("Sheet", "sheet")):
            if len(names := offered[f"{setting}s"]) > 1:
                choice(st.columns(4)[0], label, setting, {each: each for each in names})
        with st.container(horizontal=True, vertical_alignment="center"):
            st.form_submit_button("Read again", on_click=apply, type="primary")
            if caution:
                st.caption(caution)
