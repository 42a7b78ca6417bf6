"""Taking dropped files into the current visit, and asking what they do not tell."""

from __future__ import annotations

import datetime
from collections.abc import Collection
from functools import partial
from typing import TYPE_CHECKING, Any

import streamlit as st

from fogcore.core import limits
from fogcore.core.wording import counted
from fogcore.errors import FogError
from pages.shared import annotation_form, drop, sensor_form, sidebar, state, widgets

if TYPE_CHECKING:
    from fogcore.record.intake.intake import FileRow, Intake
    from fogcore.record.intake.questions import Question

_INTAKE, _LATEST, _SAME_VISIT = "intake", "latest-drop", "drop-joins-saved-visit"
_MOST_BUTTONS = 4


def held() -> Intake | None:
    """The current patient's files; None if none were dropped in this session."""
    return st.session_state.get(state.key(_INTAKE))


def intake() -> Intake:
    """The current patient's files, if need be none yet."""
    from fogcore.record.intake.intake import Intake

    fresh = Intake(state.patient(), max_samples=limits.MAX_BROWSER_SENSOR_SAMPLES)
    found: Intake = st.session_state.setdefault(state.key(_INTAKE), fresh)
    return found


def latest() -> list[FileRow]:
    """The rows of the last drop, until ``forget_latest``."""
    own, names = held(), st.session_state.get(state.key(_LATEST), ())
    return [own.rows[name] for name in names if name in own.rows] if own else []


def forget_latest() -> None:
    """The user has seen what became of the last drop."""
    st.session_state.pop(state.key(_LATEST), None)


def cautions() -> list[str]:
    """For a report, any unanswered doubt that the files are one patient's."""
    if (own := held()) is None:
        return []
    from fogcore.record.intake.questions import patients_doubt

    return list(filter(None, [patients_doubt(own)]))


def take_waiting() -> None:
    """Add what was dropped to the visit, and bring the first new trial into view."""
    if not (given := drop.waiting()) or not _meant_for_this_visit():
        return
    try:
        with widgets.progress("Looking at the files") as report:
            rows = intake().add(given, report)
    except FogError as error:
        drop.clear()
        widgets.show_error(error)
        return
    except Exception:
        drop.clear()
        raise
    drop.clear()
    names = st.session_state[state.key(_LATEST)] = [row.file.name for row in rows]
    new, used = set(names), sum(not row.problem for row in rows)
    st.toast(f"{used} of {counted(len(rows), 'file')} added to the visit.")
    if first := next((trial for trial in state.patient().trials if new.intersection(trial.files)), None):
        state.view_trial(first.name)
    st.rerun()


def _meant_for_this_visit() -> bool:
    """Files that are dropped on an earlier day's saved visit are most likely a follow-up's."""
    patient, given = state.patient(), drop.waiting()
    earlier = state.visit_id() is not None and patient.visit_date != datetime.date.today()
    if not earlier or st.session_state.get(state.key(_SAME_VISIT)):
        return True

    def follow_up() -> None:
        state.change_patient(patient.next_visit())
        drop.put(given)

    with st.container(border=True, horizontal=True, vertical_alignment="center", key="ask-visit"):
        st.markdown(f"The visit of **{patient.visit_date}** is open. Are these files of it?", width="stretch")
        if st.button("No, start a new visit", type="primary"):
            sidebar.leave_patient(follow_up)
        st.button("Yes, add them", on_click=st.session_state.update, args=[{state.key(_SAME_VISIT): True}])
    return False


def ask(unless: Collection[str] = ()) -> None:
    """Draw the open questions, but not those about the things in ``unless``."""
    if (own := held()) is None:
        return
    from fogcore.record.intake.questions import questions

    for number, question in enumerate(questions(own)):
        if question.about not in unless:
            which = (
                (question.setting, *question.names)
                if question.setting or question.about.startswith("eeg_")
                else question.doubt
            )
            name = state.key(f"ask-{question.about}-{abs(hash(which))}")
            with st.container(border=True, key=f"ask-{number}", gap="xsmall"), widgets.guarded():
                if (answer := _answer(question, name)) is not None:
                    _settle(question, answer)


def _answer(question: Question, name: str) -> Any:
    """What the user has just answered, if anything."""
    from fogcore.record.intake.questions import LEAVE

    choices = dict(question.choices)
    answer: Any = None
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        icon = ":orange[:material/warning:]" if question.about == "patient" else ":material/help:"
        st.markdown(f"{icon} {widgets.plain(question.text)}", width="stretch")
        if question.setting == "values":
            return annotation_form.chosen_values(list(choices), name)
        if question.about == "eeg_channels":
            label = "Electrodes in order, such as Fp1, Fp2, -, Cz"
            typed = st.text_input(label, placeholder=label, label_visibility="collapsed", key=name, width=340)
            answer = typed.strip() or None
        elif question.about in ("rate_hz", "eeg_rate_hz"):
            label = "Sampling rate (Hz)"
            answer = st.number_input(
                label,
                value=None,
                format="%g",
                placeholder=label,
                label_visibility="collapsed",
                key=name,
                width=190,
            )
        elif len(choices) > _MOST_BUTTONS:
            listed = {key: choices.pop(key) for key in list(choices) if key != LEAVE}
            answer = st.selectbox(
                question.text,
                listed,
                None,
                format_func=lambda key: listed.get(key) or str(key),
                accept_new_options=question.about == "task",
                placeholder="Choose, or type your own" if question.about == "task" else "Choose",
                label_visibility="collapsed",
                key=f"{name}-{hash(question.names)}",
                width=220,
            )
        for key, label in choices.items():
            answer = key if st.button(widgets.plain(label), key=f"{name}-{key}") else answer
    if question.about.startswith("eeg_") and answer in intake().rows[question.names[0]].settings.values():
        return None
    if question.doubt and not question.choices and question.about != "rate_hz":
        problems = [problem for each in question.names if (problem := intake().rows[each].problem)]
        sensor_form.draw(name, problems)
        answer = sensor_form.settings(name) or None
    return (
        None
        if question.doubt and _as_settings(question, answer) == intake().answers.get(question.doubt)
        else answer
    )


def _as_settings(question: Question, answer: Any) -> Any:
    return answer if isinstance(answer, dict) else {question.about: answer}


def _settle(question: Question, answer: Any) -> None:
    from fogcore.record.intake.questions import LEAVE, settle

    removes = question.about == "patient" and answer != LEAVE
    if removes and any(
        trial.review.all_ratings and not trial.annotations for trial in state.patient().trials
    ):
        text = "The other files' trials go, with any corrections that were made to them."
        sidebar.confirm(text, "Remove them", partial(settle, intake(), question, answer))
        return
    with widgets.progress("Reading the files again") as report:
        settle(intake(), question, answer, report)
    st.rerun()
