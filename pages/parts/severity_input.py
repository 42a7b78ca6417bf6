"""Where the Severity page's measures come from, and the model that scores them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import streamlit as st

from fogcore.core.files import Upload, staged
from fogcore.errors import FogError
from pages.parts import severity_understood
from pages.shared import state, uploads, widgets

if TYPE_CHECKING:
    from fogcore.severity.gait_table import GaitTable
    from fogcore.severity.model import SeverityModel

_STATES = {"off": "OFF medication", "on": "ON medication", "unstated": "State not known"}


def held_files() -> tuple[Upload, ...]:
    """The files that this patient's uploader holds."""
    return tuple(st.session_state.get(state.key("files-severity"), ()))


def draw() -> None:
    """The uploader and the form. Either puts its estimate in the patient's slot."""
    if state.demo_mode():
        return
    with widgets.file_bar():
        files = uploads.upload(
            "Gait table or C3D walks",
            "severity",
            help="Choose several files together to join them by patient id: ON and OFF visits, walks, or a "
            "participants table with heights.",
            multiple=True,
            replaces=lambda held, new: not all(file.name.lower().endswith(".c3d") for file in held + new),
            on_remove=_forget_files,
        )
        if st.button("Type the measures", icon=":material/edit:"):
            _form()
        widgets.download("Blank template", _template, "gait-template.csv", "text/csv", type="tertiary")
    if files:
        _read(files)


def _template() -> bytes:
    from fogcore.severity.read import template_csv

    return template_csv()


def _forget_files() -> None:
    review = state.patient().severity
    removed = st.session_state.get(state.key("severity-digests"), set())
    # Removing a file that was refused leaves the result of an earlier one alone.
    if review is not None and any(source.sha256 in removed for source in review.sources):
        state.patient().severity = None
    state.remember("severity-estimate", None, lambda: None)


def current_model() -> SeverityModel:
    """The model last chosen for this patient, or else that of their result, or else the bundled one."""
    from fogcore.severity.model import bundled

    review = state.patient().severity
    return st.session_state.get(state.key("severity-model")) or (review.model if review else bundled())


def _estimate(table: GaitTable) -> None:
    from fogcore.severity.estimation import estimate

    before, review = state.patient().severity, estimate(table, current_model())
    same_input = before is not None and before.sources == review.sources
    if before is not None and same_input and any(p.id == before.current.id for p in review.patients):
        review = review.viewing(before.current.id)
        review = review if before.reported_nfogq is None else review.with_reported(before.reported_nfogq)
    elif any(p.id.casefold() == state.patient().code.casefold() for p in review.patients):
        review = review.viewing(state.patient().code)
    state.patient().severity = review


def _read(files: tuple[Upload, ...]) -> None:
    settings = severity_understood.settings(files, "severity")
    st.session_state[state.key("severity-digests")] = set(settings.digests)
    try:
        with st.spinner("Reading the gait measures"):
            table = state.remember("severity-table", (files, settings), lambda: settings.read(files))
        state.remember("severity-estimate", (table, current_model().card.identity), lambda: _estimate(table))
    except FogError as error:
        widgets.show_error(error)
        review = state.patient().severity
        if review is not None and {s.sha256 for s in review.sources} == {file.sha256 for file in files}:
            st.session_state[state.key("severity-model")] = current_model()
            state.patient().severity = review = None
            state.remember("severity-estimate", None, lambda: None)
        severity_understood.after_refusal(files, "severity", error)
        if review is None:
            choose_model()
        else:
            origin = ", ".join(source.name for source in review.sources) or "the measures given earlier"
            st.info(f"The result below is from {widgets.plain(origin)}, not from this file.")


@st.dialog("Type the measures", width="medium")
def _form() -> None:
    from fogcore.severity.features import MEASURES, PACE
    from fogcore.severity.read import from_measures

    needed = {*PACE, *(key for route in current_model().routes for key in route.measures)}
    with st.form("severity-form", border=False):
        st.caption("Fill in one visit or more. OFF medication tells the most.")
        typed: dict[str, dict[str, float | None]] = {}
        for (medication, title), column in zip(_STATES.items(), st.columns(3), strict=True):
            column.markdown(f"**{title}**")
            typed[medication] = {
                key: column.number_input(
                    f"{measure.label} ({measure.unit})",
                    value=None,
                    key=state.key(f"typed-{medication}-{key}"),
                    persist_state="session",
                )
                for key, measure in MEASURES.items()
                if key in needed
            }
        height_cm = st.number_input(
            "Height (cm), if known",
            value=None,
            step=1.0,
            key=state.key("typed-height"),
            persist_state="session",
        )
        submitted = st.form_submit_button("Estimate", type="primary")
    if submitted:
        with widgets.guarded():
            table = from_measures(typed, height_m=None if height_cm is None else height_cm / 100)
            if state.patient().demonstration:
                state.change_patient()
            _estimate(table)
            st.session_state.pop(state.key("files-severity"), None)
            state.remember("severity-estimate", None, lambda: None)
            st.rerun()


def choose_model() -> None:
    """Let the user score the same measures with another model."""
    from fogcore.learning.model_files import kept_models, load_model
    from fogcore.severity.estimation import with_model
    from fogcore.severity.model import BUNDLED, SeverityModel, bundled

    panel = st.expander("Use another model", key=state.key("severity-models"), on_change="rerun")
    if not panel.open:
        return
    with panel, widgets.guarded():
        models = [bundled(name) for name in BUNDLED] + (
            [] if state.demo_mode() else kept_models(SeverityModel)
        )
        choice = st.container()
        files = uploads.upload("Or a model file", "severity-model", for_patient=False)
        with widgets.guarded():
            if files:
                with staged(files) as (path,):
                    models.append(
                        state.remember("severity-model", files, lambda: load_model(path, SeverityModel))
                    )
        current = current_model()
        known = {model.card.identity: model for model in (*models, current)}
        chosen = known[
            choice.radio(
                "Model",
                known,
                index=list(known).index(current.card.identity),
                format_func=lambda identity: widgets.plain(known[identity].card.name),
                captions=[widgets.plain(model.card.summary) for model in known.values()],
                key=state.key(f"severity-choice-{current.card.identity}"),
            )
        ]
        if chosen.card.identity != current.card.identity and _accepted(chosen):
            st.session_state[state.key("severity-model")] = chosen
            st.rerun()
        review = state.patient().severity
        if review is not None and review.model.card.identity != current.card.identity:
            state.patient().severity = with_model(review, current)
            st.rerun()


def _accepted(model: SeverityModel) -> bool:
    """A model that learnt from simulated data scores a real patient only after the user opts in."""
    if not model.card.demonstration or state.patient().demonstration:
        return True
    return st.checkbox("This model learnt from simulated data. Use it all the same, as a demonstration.")
