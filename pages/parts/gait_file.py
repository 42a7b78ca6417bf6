"""A trial's sensor files: adding more, what was understood of them, and the controls that correct that."""

from __future__ import annotations

from typing import TYPE_CHECKING

import streamlit as st

from fogcore.core.wording import counted
from fogcore.errors import FogError
from fogcore.imu.recording import SITE_NAMES, Recording
from fogcore.record.trial import Trial
from pages.parts import gait_view, visit_intake
from pages.shared import drop, frame, model_picker, sensor_form, state, uploads, widgets

if TYPE_CHECKING:
    from fogcore.imu.detector.model import Detector

_MOST_REMARKS = 3


def arrivals() -> None:
    """Take in what was dropped, and say what of it is not among the trials."""
    visit_intake.take_waiting()
    visit_intake.ask(unless=("medication", "task", "row"))
    rows = [row for row in visit_intake.latest() if not row.doubt]
    refused = [(row.file.base, row.problem) for row in rows if row.problem]
    homes = dict.fromkeys(uploads.HOMES[row.kind] for row in rows if not row.problem)
    elsewhere = [home for home in homes if home.slot != "gait"]
    for name, problem in refused[:_MOST_REMARKS]:
        widgets.show_error(FogError(problem.cause, problem.remedy, name))
    if refused or elsewhere:
        with st.container(horizontal=True, vertical_alignment="center"):
            for home in elsewhere:
                label = f"The {home.noun} went to the {home.title} page"
                st.page_link(frame.script(home.page), label=label, icon=":material/arrow_forward:")
            if refused:
                label = f"The Overview lists the {counted(len(refused), 'file')} not used"
                st.page_link(frame.script("overview"), label=label, icon=":material/arrow_forward:")
            st.button(
                "Hide this", type="tertiary", icon=":material/close:", on_click=visit_intake.forget_latest
            )


def zone(large: bool) -> None:
    """The drop zone, on which every file adds to the visit."""
    title = "Drop the trials' recordings" if large else "Add trials"
    drop.zone("gait", title, "Sensors, annotations and videos, as files or a folder.", large)


def settings(trial: Trial) -> None:
    """What was understood of the trial's sensor file, and the choice of detector."""
    if (gait := trial.review.gait) is None or gait.recording.simulated:
        return
    with st.container(horizontal=True):
        _understood(trial, gait.recording)
        with st.popover("Model", icon=":material/tune:"):
            model = _site_model()
    st.session_state[state.key(gait_view.MODEL_KEY)] = model
    before = own.model if (own := visit_intake.held()) else None
    if (model and model.card.identity) != (before and before.card.identity):
        with widgets.guarded(), widgets.progress("Scoring the trials") as report:
            visit_intake.intake().use_model(model, report)
            st.rerun()


def _site_model() -> Detector | None:
    """The chosen site model; None for the bundled detector."""
    from fogcore.imu.detector.model import CombinedDetector

    chosen = model_picker.pick(
        CombinedDetector, "gait", lambda opened, kept: [*opened, *kept], instead="The bundled detector"
    )
    if not isinstance(chosen, CombinedDetector) or not model_picker.consent(chosen, "gait"):
        return None
    return chosen


def _headline(recording: Recording) -> str:
    from fogcore.imu.read.units import UNIT_NAMES

    reading = recording.reading
    parts: tuple[str, ...] = (
        reading.format,
        f"{recording.rate_hz:.5g} Hz",
        UNIT_NAMES.get(reading.units, reading.units),
    )
    parts += (str(reading.part),) * bool(reading.part)
    names = ", ".join(each.sensor_name for each in (recording, *recording.others))
    worn = f"{len(recording.others) + 1} sensors: {names}" if recording.others else SITE_NAMES[recording.site]
    return widgets.plain(f"{recording.name} · {' · '.join(parts)} · {worn}")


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


def _understood(trial: Trial, recording: Recording) -> None:
    own = visit_intake.held()
    rows = [own.rows[name] for name in trial.files if name in own.rows] if own else []
    rows = [row for row in rows if row.kind == "sensor"]
    with st.expander(f"What was understood: {_headline(recording)}", icon=":material/fact_check:"):
        st.caption(_description(recording))
        if own is None or not rows:
            st.caption("To correct any of this, drop the file again.")
            return
        names = {row.file.base: row for row in rows}
        row = (
            names[st.radio("File", names, format_func=widgets.plain, horizontal=True)]
            if rows[1:]
            else rows[0]
        )
        form = f"gait-{row.file.sha256}"
        sensor_form.draw(form, [recording], "Your corrections are kept." * trial.review.edited)
        if (wanted := sensor_form.settings(form)) != row.settings:
            with widgets.progress("Reading the file") as report:
                own.read_again([row.file.name], wanted, report)
            st.rerun()
        if row.problem:
            widgets.show_error(row.problem)
            st.info("The trial is still as it was read before.")
