"""Reading the multimodal uploads, and the controls that correct what was understood."""

from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import streamlit as st

from fogcore.core import files
from fogcore.core.wording import counted
from fogcore.eeg.read.options import names_in
from fogcore.errors import FogError, NeedsInput
from fogcore.multimodal.layout import EYE, HEART, UNUSED
from fogcore.multimodal.modalities import MUSCLES
from fogcore.multimodal.read import Settings, read_multimodal, read_separate
from fogcore.multimodal.read.part import DEVICES
from fogcore.multimodal.recording import MultimodalReading
from fogcore.multimodal.result import MultimodalReview, review_of
from fogcore.tables.content import EXCEL_97, ZIP
from pages.parts import multimodal_files
from pages.parts.multimodal_files import Given
from pages.shared import annotation_form, state, uploads, widgets

_PATIENT = "this patient"
_ROLE_NAMES = {muscle: name.capitalize() for muscle, name in MUSCLES.items()} | {
    EYE: "Eye movement",
    HEART: "Heart (not used)",
    UNUSED: "Not used",
}


def read(given: Given) -> list[MultimodalReview]:
    """The uploaded recordings, not yet scored; none when they were refused, which is then shown."""
    name = state.key("multimodal-" + "-".join(file.sha256[:8] for held in given.values() for file in held))
    # Corrections outlast the arrival of a further file, but not the removal or replacement of one.
    corrected, settings = st.session_state.get(state.key("multimodal-settings"), (set(), Settings()))
    if not corrected <= _digests(given):
        settings = Settings()
    labels = given.get("labels", ())
    settings = replace(settings, annotations=annotation_form.answers(labels[0]) if labels else {})
    # The columns of the last EMG that was read can be corrected while another file is still refused.
    amplifier = given.get("emg") or given.get("all")
    last_reading = state.key(f"multimodal-reading-{amplifier[0].sha256 if amplifier else ''}")
    depends_on = (name, settings, multimodal_files.turn())
    try:
        reviews = state.remember("multimodal-read", depends_on, lambda: _reviews(given, settings))
    except FogError as error:
        state.patient().multimodal = None
        widgets.show_error(error)
        uploads.offer_elsewhere("multimodal", given.get("all", ()), "multimodal")
        if labels and error.file == files.safe_name(labels[0].name):
            annotation_form.ask(labels[0], error, "multimodal")
        if isinstance(error, NeedsInput) or settings != Settings():
            reading = st.session_state.get(last_reading, MultimodalReading())
            if isinstance(error, NeedsInput) and error.setting == "roles":
                reading = replace(reading, roles=reading.roles | dict.fromkeys(error.choices, UNUSED))
            with st.container(border=True):
                _controls(name, given, settings, reading)
        return []
    reading = st.session_state[last_reading] = reviews[0].reading
    with st.expander(f"What was understood: {_contents(reviews[0])}", icon=":material/fact_check:"):
        _controls(name, given, settings, reading)
        if labels:
            annotation_form.ask(labels[0], None, "multimodal")
    return reviews


def _digests(given: Given) -> set[tuple[str, str]]:
    return {(device, file.sha256) for device, held in given.items() for file in held}


def _reviews(given: Given, settings: Settings) -> list[MultimodalReview]:
    with widgets.progress("Reading the signals") as report, ExitStack() as stack:
        paths: dict[str, Any] = {
            device: stack.enter_context(files.staged(held)) for device, held in given.items()
        }
        if "all" not in paths:
            single = {device: held if device == "eeg" else held[0] for device, held in paths.items()}
            recording = read_separate(**single, settings=settings, patient=_PATIENT)
            report(0.6, "Cleaning the signals")
            return [review_of(recording)]
        reviews = []
        for done, path in enumerate(paths["all"]):
            report(done / len(paths["all"]), f"Reading {path.name}")
            recording = read_multimodal(path, settings, patient=_PATIENT)
            report((done + 0.6) / len(paths["all"]), f"Cleaning the signals of {path.name}")
            reviews.append(review_of(recording))
        return reviews


def _contents(review: MultimodalReview) -> str:
    counts = review.windows.signal_counts
    parts = [f"{counts['eeg']} EEG channels"] if "eeg" in counts else []
    if "emg" in counts:
        parts.append(counted(counts["emg"], "muscle"))
    if "acc" in counts:
        parts.append(widgets.plain(review.reading.sensor.replace("_", " ") or "sensor"))
    labels = counted(len(review.marked), "labelled freeze") if review.windows.labelled.any() else "no labels"
    return ", ".join([*parts, f"{review.duration_s:.0f} s", labels])


def _controls(name: str, given: Given, settings: Settings, reading: MultimodalReading) -> None:
    """One form, so that two muscles can be swapped without passing through a state with both alike."""
    with st.form(f"{name}-form", border=False):
        roles = _roles(name, reading.roles | settings.roles)
        sensor, units, offsets_s, rates_hz = settings.sensor, settings.units, {}, {}
        devices = [device for device in ("all", *DEVICES) if device in given]
        with st.container(horizontal=True):
            if len(reading.sensors) > 1 or (reading.sensors and not reading.sensor):
                chosen = st.selectbox(
                    "Worn sensor",
                    reading.sensors,
                    reading.sensors.index(reading.sensor) if reading.sensor in reading.sensors else None,
                    format_func=lambda sensor: sensor.replace("_", " ").capitalize(),
                    key=f"{name}-sensor",
                    width=200,
                )
                sensor = chosen if chosen != reading.sensor else sensor
            for device in devices:
                label = "Sampling rate (Hz)" if device == "all" else f"Rate of the {DEVICES[device]} (Hz)"
                rates_hz[device] = _number(
                    label, settings.rates_hz.get(device), "As in the file", f"{name}-{device}"
                )
            if "sensor" in given:
                choices = (None, "g", "mg", "m/s2")
                units = st.selectbox(
                    "Unit of the sensor",
                    choices,
                    choices.index(units),
                    format_func=lambda unit: unit or "From gravity",
                    key=f"{name}-units",
                    width=200,
                )
        with st.container(horizontal=True):
            channels = ""
            if "eeg" in given:
                channels = st.text_input(
                    "The EEG's electrodes in order",
                    ", ".join(names_in(settings.channels)),
                    placeholder="As in the file",
                    help="Such as Fp1, Fp2, -, Cz, with - for a channel to leave out.",
                    key=f"{name}-channels",
                    width=416,
                )
            sheets = {
                device: st.text_input(
                    "Sheet" if device == "all" else f"Sheet of the {DEVICES.get(device, device)}",
                    settings.sheet_of(device) or "",
                    placeholder="By its columns",
                    key=f"{name}-{device}-sheet",
                    width=200,
                )
                for device, held in given.items()
                if any(file.data.startswith((ZIP, EXCEL_97)) for file in held)
            }
        later = devices[1:] + ["labels"] * ("labels" in given and bool(devices))
        if later:
            st.caption(
                f"How long after the {DEVICES[devices[0]]} each starts: 0 if together, negative if before."
            )
            with st.container(horizontal=True):
                for device in later:
                    by_clock = reading.offsets_s.get(device)
                    hint = (
                        "0"
                        if device == "labels"
                        else "By the clocks"
                        if by_clock is None
                        else f"{by_clock:g}"
                    )
                    label = f"Offset of the {DEVICES.get(device, device)} (s)"
                    offsets_s[device] = _number(
                        label, settings.offsets_s.get(device), hint, f"{name}-{device}-offset"
                    )
        if st.form_submit_button("Read again with these", type="primary"):
            corrections = Settings(
                roles,
                sensor,
                {device: rate for device, rate in rates_hz.items() if rate is not None},
                {device: offset for device, offset in offsets_s.items() if offset is not None},
                units,
                tuple(names_in(channels)),
                {device: sheet for device, sheet in sheets.items() if sheet} or None,
            )
            st.session_state[state.key("multimodal-settings")] = (_digests(given), corrections)
            st.rerun()


def _roles(name: str, roles: dict[str, str]) -> dict[str, str]:
    if not roles:
        return {}
    st.caption("Which column is which muscle. It varies between patients, so check it against your notes.")
    chosen = {}
    with st.container(horizontal=True):
        for column, role in roles.items():
            choices = list(dict.fromkeys([*_ROLE_NAMES, role]))
            chosen[column] = st.selectbox(
                widgets.plain(column),
                choices,
                choices.index(role),
                format_func=lambda role: _ROLE_NAMES.get(role, "A muscle, as named"),
                key=f"{name}-role-{column}",
                width=186,
            )
    return chosen


def _number(label: str, value: float | None, hint: str, key: str) -> float | None:
    return st.number_input(label, value=value, step=1.0, format="%g", placeholder=hint, key=key, width=200)
