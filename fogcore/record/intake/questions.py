"""What the files did not tell. Each thing is asked once, for all the files alike."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from fogcore.core.progress import Progress, no_progress
from fogcore.core.wording import counted, listed
from fogcore.errors import NeedsInput
from fogcore.imu.recording import SITE_NAMES
from fogcore.record.intake.intake import Intake
from fogcore.record.intake.others import WhoseRow
from fogcore.record.names import STANDING, TASKS, code_number, hints_of, hints_of_label, usual_task
from fogcore.severity.read.people import PEOPLE

LEAVE = ""
"""The answer that leaves things as they are."""


@dataclass(frozen=True)
class Question:
    """One thing to ask.

    Attributes:
        about: ``patient``, ``row``, ``medication``, ``task``, a setting of ``read_recording``, ``file``,
            ``eeg_channels`` or ``eeg_rate_hz``.
        text: The question.
        names: The files or the trials that it is about.
        choices: The label of each possible answer; empty where the answer is typed.
        doubt: That of the sensor files, if it is about how to read them.
        setting: If it is about a ``file``, the setting that its reader asks for.
    """

    about: str
    text: str
    names: tuple[str, ...]
    choices: dict[str, str]
    doubt: tuple[str, ...] = ()
    setting: str = ""


def codes_named(intake: Intake) -> dict[str, list[str]]:
    """The names of the files in use by the patient code in them. "P14" and "sub-014" are one code."""
    names = [name for trial in intake.patient.trials for name in trial.files]
    names += [name for name, row in intake.rows.items() if row.kind != "unknown"]
    codes = [(hints_of(name).code, name) for name in dict.fromkeys(names)]
    if (table := intake.patient.severity) and table.n_in_table == 1:
        lab = [name for name, row in intake.rows.items() if row.kind == "gait_lab"]
        codes += [(hints_of_label(table.current.id).code, name) for name in lab]
    spelt: dict[str, str] = {}
    found: dict[str, list[str]] = {}
    for code, name in codes:
        if code and name not in (own := found.setdefault(spelt.setdefault(code_number(code), code), [])):
            own.append(name)
    return found


def patients_doubt(intake: Intake) -> str:
    """A sentence if the files seem to be of several patients, or of another than this one."""
    codes, own = codes_named(intake), hints_of_label(intake.patient.code).code
    if not intake.rows or all(("patient", code) in intake.settled for code in codes):
        return ""
    if len(codes) > 1:
        each = [f"{code} ({counted(len(names), 'file')})" for code, names in codes.items()]
        return f"The files seem to be of different patients: {listed(each)}."
    if own and code_number(own) != code_number(code := next(iter(codes))):
        return f"The files seem to be of {code}, and this is {intake.patient.code}."
    return ""


def questions(intake: Intake) -> list[Question]:
    """What is left to ask, the weightiest first."""
    asked = []
    if doubt := patients_doubt(intake):
        codes = list(codes_named(intake))
        choices = {code: f"Keep only {code}" for code in codes} if len(codes) > 1 else {"-": "Remove them"}
        asked.append(Question("patient", doubt, tuple(codes), choices | {LEAVE: "It is one patient"}))
    alike: dict[tuple[str, ...], list[str]] = {}
    for name, row in intake.rows.items():
        if row.doubt:
            alike.setdefault(row.doubt, []).append(name)
        elif row.problem and row.asks_of_eeg:
            asked.append(
                Question(f"eeg_{row.asks_of_eeg}", f"{row.file.base}: {row.problem.cause}", (name,), {})
            )
        elif isinstance(row.problem, WhoseRow) and not any(each.about == "row" for each in asked):
            text = f"{row.file.base} holds several patients. Which is this one?"
            asked.append(Question("row", text, (name,), {each: each for each in row.problem.choices}))
    asked += [_of_reading(intake, doubt, names) for doubt, names in alike.items()]
    asked += _of_files(intake)
    trials = intake.patient.trials if intake.rows else ()
    unknown = {
        "medication": [t.name for t in trials if t.medication == "unknown" and t.task != STANDING],
        "task": [t.name for t in trials if not t.task],
    }
    wording = {
        "medication": ("ON or OFF medication", {"OFF": "OFF", "ON": "ON"}),
        "task": ("Which task was done", {task: task.capitalize() for task in TASKS}),
    }
    for about, (words, choices) in wording.items():
        if names := [name for name in unknown[about] if (about, name) not in intake.settled]:
            leave = {LEAVE: "Not known" if len(names) == 1 else "It varies, or is not known"}
            asked.append(
                Question(about, f"{words} in {_some(names, 'trial')}?", tuple(names), choices | leave)
            )
    return asked


def _some(names: list[str], noun: str) -> str:
    own = [name.rpartition("/")[2] for name in names] if noun == "file" else names
    return own[0] if len(own) == 1 else f"{counted(len(own), noun)} ({listed(own, 2)})"


def _of_reading(intake: Intake, doubt: tuple[str, ...], names: list[str]) -> Question:
    setting, problem = doubt[0], intake.rows[names[0]].problem
    files = _some(names, "file")
    text = f"{files}: {problem.cause}" if problem else f"Where was the sensor worn in {files}?"
    offered = problem.choices if isinstance(problem, NeedsInput) and setting != "columns" else ()
    choices = {site: words.capitalize() for site, words in SITE_NAMES.items()} if setting == "site" else {}
    return Question(setting, text, tuple(names), choices or {each: each for each in offered}, doubt)


def _of_files(intake: Intake) -> Iterator[Question]:
    """Gait tables are read together, so they share their question."""
    alike: dict[NeedsInput, list[str]] = {}
    for name, row in intake.rows.items():
        if problem := row.asks:
            alike.setdefault(problem, []).append(name)
    for problem, names in alike.items():
        choices = PEOPLE if problem.setting == "people" else {each: each for each in problem.choices}
        text = f"{problem.file}: {problem.cause}" if problem.file else problem.cause
        yield Question("file", text, tuple(names), choices, setting=problem.setting)


def settle(intake: Intake, question: Question, answer: Any, progress: Progress = no_progress) -> None:
    """Act on the ``answer``: one of the choices, a typed value, or a dict of reading settings."""
    patient, about = intake.patient, question.about
    if question.doubt:
        intake.answer(question.doubt, answer if isinstance(answer, dict) else {about: answer}, progress)
    elif question.setting:
        typed = float(answer) if question.setting == "frame_rate_hz" else answer
        intake.settle_files(question.names, {question.setting: typed})
    elif answer == LEAVE:
        intake.settled |= {(about, name) for name in question.names}
    elif about == "patient":
        others = {code_number(code) for code in question.names if code != answer}
        if (
            patient.severity
            and patient.severity.n_in_table > 1
            and code_number(patient.severity.current.id) in others
        ):
            patient.severity = None
        intake.forget([name for code, own in codes_named(intake).items() if code != answer for name in own])
    elif about.startswith("eeg_"):
        intake.rows[question.names[0]].settings[about.removeprefix("eeg_")] = answer
        intake.read_other("eeg")
    elif about == "row":
        intake.read_other("gait_lab", answer)
    else:
        change: dict[str, Any] = {about: usual_task(answer) if about == "task" else answer}
        names = set(question.names)
        patient.trials = tuple(replace(t, **change) if t.name in names else t for t in patient.trials)
