"""The sensor file: its upload, what was understood of it, and the controls that correct that."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

import streamlit as st

from fogcore.core import files, limits
from fogcore.core.progress import stage
from fogcore.errors import FogError, NeedsInput
from fogcore.imu.recording import SITE_NAMES, Reading, Recording
from pages.shared import state, uploads, widgets

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator

Settings = dict[str, Any]

_READING_SHARE = 0.6
_AUTOMATIC = "Automatic"


def _clear() -> None:
    """Drop what rests on the removed file. Removing one that was refused leaves an earlier result alone."""
    patient, digest = state.patient(), st.session_state.get(state.key("gait-digest"))
    source = patient.gait.recording.source if patient.gait else None
    if source is not None and source.sha256 == digest:
        forget_replay_of({source.sha256})
        patient.gait = None


def forget_replay_of(digests: Collection[str]) -> None:
    """Drop an early warning that rests on any of the files with these digests."""
    patient = state.patient()
    if (played := patient.warning) is not None:
        sources = (*played.sources, *(known.source for known in played.model.recordings))
        if any(source and source.sha256 in digests for source in sources):
            patient.warning = None


def _analyse(upload: files.Upload, settings: Settings) -> None:
    with widgets.progress("Reading the file") as report:
        from fogcore.imu.detection import detect
        from fogcore.imu.read import read_recording
        from fogcore.imu.result import review_of

        with files.staged([upload]) as (path,):
            recording = read_recording(
                path,
                **settings,
                max_samples=limits.MAX_BROWSER_SENSOR_SAMPLES,
                progress=stage(report, 0, _READING_SHARE),
            )
        detection = detect(recording, progress=stage(report, _READING_SHARE, 1))
    review, before = review_of(recording, detection), state.patient().gait
    if before is not None and before.recording.source == recording.source:
        if before.track and before.track.source:
            review = review.with_track(before.track)
        if before.detection.episodes == detection.episodes:
            review = dataclasses.replace(review, edits=before.edits)
    state.patient().gait = review


def load() -> None:
    """Show the drop zone, analyse what it holds, and say what was understood of it."""
    with widgets.file_bar():
        held = uploads.upload("Worn-sensor recording", "gait", on_remove=_clear)
    upload = held[0] if held else None
    digest = st.session_state[state.key("gait-digest")] = upload.sha256 if upload else ""
    settings: Settings = st.session_state.get(state.key(f"gait-settings-{digest}"), {})
    with st.container():
        problem = None
        try:
            state.remember("gait", (digest, settings), lambda: _analyse(upload, settings) if upload else None)
        except FogError as error:
            problem = error
            widgets.show_error(error)
        review = state.patient().gait
        recording = review.recording if review else None
        if problem and recording:
            st.info(f"The results below are still those from before, of {widgets.plain(recording.name)}.")
        if recording and upload and (not recording.source or recording.source.sha256 != digest):
            recording = None
        if (recording and not recording.simulated) or (
            problem and (settings or isinstance(problem, NeedsInput))
        ):
            _understood(digest, settings, recording, problem)


def _headline(recording: Recording) -> str:
    from fogcore.imu.read.units import UNIT_NAMES

    reading = recording.reading
    parts = (reading.format, f"{recording.rate_hz:.5g} Hz", UNIT_NAMES.get(reading.units, reading.units))
    return widgets.plain(f"{recording.name} · {' · '.join(parts)} · {SITE_NAMES[recording.site]}")


def _description(recording: Recording) -> str:
    reading = recording.reading
    lines = {
        "Sampling rate": f"from {reading.basis.get('rate_hz', 'the file')}",
        "Unit": f"from {reading.basis.get('units', 'the file')}",
        "Site": f"from {reading.basis.get('site', 'the file')}",
        "Acceleration columns": ", ".join(reading.acc_columns),
        "Gyroscope columns": ", ".join(reading.gyr_columns) or "none",
        "Time column": reading.time_column or "none",
        "Label columns": ", ".join(reading.label_columns) or "none",
    }
    parts = [f"**{name}**: {widgets.plain(text)}" for name, text in lines.items()]
    return "  \n".join(" &nbsp;·&nbsp; ".join(line) for line in (parts[:3], parts[3:]))


def _understood(
    digest: str, settings: Settings, recording: Recording | None, problem: FogError | None
) -> None:
    label = f"What was understood: {_headline(recording)}" if recording else "Settle how to read this file"
    doubtful = problem is not None or bool(recording and recording.warnings and "site" not in settings)
    with st.expander(label, expanded=doubtful and bool(digest), icon=":material/fact_check:"):
        if recording:
            st.caption(_description(recording))
        if not digest:
            st.caption("To correct any of this, upload the file again.")
            return
        # What the file offers is kept, so that a setting that fails can still be changed.
        offered = st.session_state.get(state.key(f"gait-offered-{digest}"), Reading())
        if recording:
            offered = recording.reading
        elif isinstance(problem, NeedsInput) and problem.setting == "sensor":
            offered = dataclasses.replace(offered, sensors=problem.choices)
        elif isinstance(problem, NeedsInput) and "column" in problem.setting:
            offered = dataclasses.replace(offered, columns=problem.choices)
        st.session_state[state.key(f"gait-offered-{digest}")] = offered
        _controls(digest, settings, offered)


def _controls(digest: str, settings: Settings, offered: Reading) -> None:
    from fogcore.imu.read.layouts import CHOICES
    from fogcore.imu.read.units import UNIT_NAMES

    keys: dict[str, str] = {}

    def key(setting: str) -> str:
        return keys.setdefault(setting, state.key(f"gait-{setting}-{digest}"))

    def choice(place: DeltaGenerator, label: str, setting: str, names: Mapping[str, str]) -> None:
        index = list(names).index(settings[setting]) if settings.get(setting) in names else None
        place.selectbox(label, list(names), index, names.__getitem__, key(setting), placeholder=_AUTOMATIC)

    def apply() -> None:
        chosen = {setting: st.session_state.get(name) for setting, name in keys.items()}
        given = {setting: value for setting, value in chosen.items() if value not in (None, [])}
        st.session_state[state.key(f"gait-settings-{digest}")] = given

    with st.form(state.key("gait-settings"), border=False):
        site, rate, units, layout = st.columns(4)
        choice(site, "Sensor site", "site", {name: text.capitalize() for name, text in SITE_NAMES.items()})
        rate.number_input(
            "Sampling rate (Hz)",
            value=settings.get("rate_hz"),
            step=1.0,
            format="%g",
            placeholder=_AUTOMATIC,
            key=key("rate_hz"),
        )
        choice(units, "Unit of acceleration", "units", UNIT_NAMES)
        choice(layout, "Format", "layout", {name: known.name for name, known in CHOICES.items()})
        if offered.columns:
            columns = {name: name for name in offered.columns}
            acceleration, time, labels = st.columns([2, 1, 1])
            acceleration.multiselect(
                "Acceleration columns",
                offered.columns,
                [name for name in settings.get("columns", ()) if name in columns],
                placeholder=_AUTOMATIC,
                help="The three axes in any order, then the gyroscope's three if you like.",
                key=key("columns"),
            )
            choice(time, "Time column", "time_column", {"": "None"} | columns)
            choice(labels, "Label column", "label_column", {"": "None"} | columns)
        for label, setting, names in (
            ("Which sensor", "sensor", offered.sensors),
            ("Sheet", "sheet", offered.sheets),
        ):
            if len(names) > 1:
                choice(st.columns(4)[0], label, setting, {name: name for name in names})
        with st.container(horizontal=True, vertical_alignment="center"):
            st.form_submit_button("Read again", on_click=apply, type="primary")
            if (review := state.patient().gait) and review.edits:
                st.caption("If this changes the model's calls, your corrections are lost.")
