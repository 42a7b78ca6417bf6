"""The visit's table: each trial to correct, the trials pooled, and what became of every other file."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import streamlit as st

from fogcore.core.wording import counted, duration_text, percent_text
from fogcore.errors import FogError
from fogcore.record import editing
from fogcore.record.figures import BASES, SEEN, Pool, range_text, state_text
from fogcore.record.names import MEDICATION_STATES, TASKS, usual_task
from fogcore.record.patient import Patient
from fogcore.record.strips import strip
from fogcore.record.trial import Trial
from pages import components
from pages.parts import visit_intake, visit_tools
from pages.shared import frame, state, uploads, widgets

if TYPE_CHECKING:
    from fogcore.record.intake.intake import FileRow

_TABLE, _ANSWERED, _ASKED = "visit-table", "visit-table-answered", "visit-table-asked"


def draw() -> None:
    """The table, if there is anything to put in it, and its downloads."""
    patient, intake = state.patient(), visit_intake.held()
    in_trials = {name for trial in patient.trials for name in trial.files}
    others = [
        row
        for name, row in (intake.rows.items() if intake else ())
        if row.problem or (not row.note if row.kind == "eeg" else row.note or name not in in_trials)
    ]
    if not patient.trials and not others:
        return
    summary = patient.summary()
    data = {
        "trials": [_trial(trial) for trial in patient.trials],
        "pools": [_pool(pool) for pool in summary.pools.values() if len(patient.trials) > 1],
        "files": [_file(row, patient) for row in sorted(others, key=lambda row: bool(row.problem))],
        "tasks": list(
            dict.fromkeys(filter(None, (*TASKS, *_own_tasks(), *(t.task for t in patient.trials))))
        ),
        "answered": st.session_state.get(state.key(_ANSWERED), 0),
    }
    with st.container(gap="xsmall"):
        with st.container(key="visit-remarks", gap="xsmall"):
            if summary.demonstration and not patient.demonstration:
                widgets.stamp("Some of these trials are simulated, or scored by a demonstration model.")
            for asked in st.session_state.pop(state.key(_ASKED), ()):
                with widgets.guarded():
                    _act(*asked)
        components.mount(
            "trials/table.js", state.key(_TABLE), data, isolated=False, on_changes_change=_receive
        )
        if patient.trials:
            with st.container(horizontal=True), widgets.stamping(summary.demonstration):
                for label, table in (("trials", summary.table), ("freezes", summary.freezes_table)):
                    name = f"{label}-{patient.visit_date}.csv"
                    content = partial(_csv, table)
                    widgets.download(
                        f"{label.capitalize()} as CSV", content, name, "text/csv", type="tertiary"
                    )


def _csv(table: Any) -> bytes:
    from fogcore.tables import to_csv_bytes

    return to_csv_bytes(table())


def _own_tasks() -> list[str]:
    """The clinic's own tasks, so that a follow-up can name them alike."""
    from fogcore.casebook import Casebook

    try:
        return [] if state.demo_mode() else state.remember("own-tasks", None, Casebook().tasks)
    except FogError:
        return []


def _span(trial: Trial) -> tuple[float | None, float | None]:
    spans = trial.review.task_time or trial.review.recorded
    return (spans[0].start_s, spans[-1].end_s) if spans else (None, None)


def _trial(trial: Trial) -> dict[str, Any]:
    figures, review, rated = trial.figures, trial.review, trial.figures.percent is not None
    n_sensors = len(review.gait.recording.others) + 1 if review.gait else 0
    has = {"sensor": n_sensors, "video": len(review.videos), "annotation file": len(trial.annotations)}
    parts = [counted(count, noun) for noun, count in has.items() if count]
    if rated:
        parts.append(f"{figures.task_s:.0f} s{', not pooled' * bool(figures.left_out)}")
    detail = range_text(figures.low, figures.high) if rated else ""
    if figures.basis in SEEN:
        model_s = trial.model_frozen_s
        alone = "" if model_s is None else f"model: {percent_text(100 * model_s / figures.task_s)}"
        detail = ", ".join(review.reviewers) if figures.basis == "reviewed" and review.reviewers else alone
    start_s, end_s = _span(trial)
    drawn = strip(trial)
    return {
        "name": trial.name,
        "files": ", ".join(parts),
        "described": "" if trial.by_file else review.described,
        **{what: getattr(trial, what) for what in ("task", "dual_task", "medication", "minutes_since_dose")},
        "start_s": start_s and round(start_s, 1),
        "end_s": end_s and round(end_s, 1),
        "percent": "–" if figures.percent is None else percent_text(figures.percent),
        "strip": [*drawn.seen, *drawn.called] if rated else None,
        "episodes": str(figures.n_episodes) if rated else "–",
        "basis": figures.basis,
        "basis_text": BASES[figures.basis],
        "detail": detail,
    }


def _pool(pool: Pool) -> dict[str, Any]:
    bases = {trial.basis for trial in pool.trials}
    return {
        "name": f"{state_text(pool.medication)}, {counted(len(pool.trials), 'trial')} pooled",
        "tasks": "; ".join(pool.tasks),
        "time": duration_text(pool.task_s),
        "percent": percent_text(pool.percent),
        "episodes": str(pool.n_episodes),
        "basis": bases.pop() if len(bases) == 1 else "mixed",
        "basis_text": pool.basis_text.capitalize(),
        "detail": pool.range_text,
    }


def _file(row: FileRow, patient: Patient) -> dict[str, Any]:
    home = uploads.HOMES.get(row.kind)
    used = not row.problem
    if row.problem:
        text = f"Not used. {row.problem.cause} {widgets.without_flags(row.problem.remedy)}"
    elif home and home.slot != "gait":
        result = getattr(patient, home.slot)
        used = result is not None and row.file.sha256 in {source.sha256 for source in result.sources}
        text = f"Used on the {home.title} page." if used else "No longer used."
    else:
        text = row.note
    opens = home is not None and home.slot != "gait" and row.file.upload is not None
    actions = [("open", "Open")] * opens + [("forget", "✕")] * (not used or opens)
    kind = home.noun[0].upper() + home.noun[1:] if home else ""
    return {
        "name": row.file.name,
        "shown": row.file.base,
        "kind": kind,
        "used": used,
        "text": text,
        "actions": actions,
    }


def _receive() -> None:
    """Make the table's changes, each once. What needs the page is left for its next run."""
    answered, asked = state.key(_ANSWERED), st.session_state.setdefault(state.key(_ASKED), [])
    for change in components.sent(state.key(_TABLE), "changes") or ():
        if change["n"] > st.session_state.get(answered, 0):
            st.session_state[answered] = change["n"]
            try:
                if not _changed(change["name"], change["what"], change["value"]):
                    asked.append((change["name"], change["what"]))
            except FogError as error:
                asked.append((change["name"], error))


def _changed(name: str, what: str, value: Any) -> bool:
    patient = state.patient()
    if (trial := patient.trial(name)) is None:
        return False
    if what in ("start_s", "end_s"):
        whole = trial.review.recorded
        start_s, end_s = _span(trial)
        if what == "start_s":
            start_s = value or 0.0
        else:
            end_s = whole[-1].end_s if value is None and whole else value
        if end_s is None:
            raise FogError("The task has no end yet.", "Give its end first.")
        state.put_review(name, editing.trimmed(trial, start_s or 0.0, end_s).review)
    elif what == "task":
        patient.change_trial(name, task=usual_task(str(value)[:60]))
    elif what in ("dual_task", "minutes_since_dose") or (what == "medication" and value in MEDICATION_STATES):
        patient.change_trial(name, **{what: value})
    else:
        return False
    return True


def _act(name: str, what: str | FogError) -> None:
    if isinstance(what, FogError):
        what.file = name
        raise what
    intake = visit_intake.held()
    if what == "review":
        state.view_trial(name)
        st.switch_page(frame.script("gait"))
    elif what == "more":
        visit_tools.dialog(name)
    elif intake and (row := intake.rows.get(name)):
        if what == "open":
            alike = [each for each in intake.rows.values() if each.kind == row.kind == "gait_lab"] or [row]
            files = [part.upload for each in alike for part in (each.file, *each.parts) if part.upload]
            st.switch_page(frame.script(uploads.hand_over(row.kind, tuple(files))))
        if any(name in trial.files for trial in state.patient().trials):
            del intake.rows[name]
        else:
            intake.forget([name, *(part.name for part in row.parts)])
        st.rerun()
