"""What one browser tab holds: its current patient, and whatever was computed for that patient.

Nothing here is shared between tabs, and all of it goes when the patient changes. Streamlit's own caches
are shared by every user, so they never hold patient data.
"""

import dataclasses
import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import streamlit as st

from fogcore.casebook.drafts import Draft
from fogcore.errors import FogError
from fogcore.record.patient import Patient
from fogcore.record.trial import Trial

if TYPE_CHECKING:
    from fogcore.imu.rating.review import TrialReview

DEMO_VARIABLE = "FOGCORE_DEMO"
TOKEN_KEY = "tab-token"
PRESENTING_KEY = "presenting"

T = TypeVar("T")


@dataclasses.dataclass
class _Desk:
    """The current patient and their papers. ``number`` keeps one patient's widgets from the next.

    ``draft`` holds the unsaved work on disk, and ``kept`` is the patient as they were last given to it.
    """

    number: int
    patient: Patient
    saved: Patient | None = None
    visit_id: int | None = None
    viewed: str = ""
    draft: Draft | None = None
    kept: Patient | None = None
    remembered: dict[str, tuple[Any, Any]] = dataclasses.field(default_factory=dict)


def _desk() -> _Desk:
    if "desk" not in st.session_state:
        st.session_state["desk"] = _Desk(0, Patient())
    desk: _Desk = st.session_state["desk"]
    return desk


def demo_mode() -> bool:
    """Whether this is the tour or ``serve --demo``, where nobody can upload, train, save or name a folder."""
    return os.environ.get(DEMO_VARIABLE) == "1" or bool(st.session_state.get(PRESENTING_KEY))


def patient() -> Patient:
    """This tab's current patient."""
    return _desk().patient


def trial() -> Trial | None:
    """The trial in view: the one last chosen, or else the first."""
    desk = _desk()
    return desk.patient.trial(desk.viewed) or next(iter(desk.patient.trials), None)


def view_trial(name: str) -> None:
    """Bring the trial called ``name`` into view."""
    _desk().viewed = name


def put_review(trial_name: str, review: "TrialReview") -> None:
    """Make ``review`` that of the trial called ``trial_name``. Callbacks and fragments may call it too."""
    patient().change_trial(trial_name, review=review)
    keep_unsaved()


def change_patient(new: Patient | None = None) -> None:
    """Drop the current patient's files, results and widget values, and start on ``new`` or on nobody."""
    old = key("")
    _remove_draft()
    st.session_state["desk"] = _Desk(_desk().number + 1, new or Patient())
    for name in [name for name in st.session_state if str(name).startswith(old)]:
        del st.session_state[name]


def leave_demonstration() -> None:
    """Start on nobody if the patient is simulated, since a real file has come."""
    if patient().demonstration:
        change_patient()
        st.toast("The demonstration patient was closed, so that it is not mixed with your file.")


def keep_unsaved() -> None:
    """Bring the draft on disk into step with the patient, without waiting for it to be written."""
    desk, token = _desk(), st.session_state.get(TOKEN_KEY)
    if token is None or desk.patient.demonstration or _same(desk.kept, desk.patient):
        return
    desk.kept = dataclasses.replace(desk.patient)
    if unsaved():
        desk.draft = desk.draft or Draft.new(token)
        desk.draft.keep(desk.patient, desk.visit_id)
    else:
        _remove_draft()


def restore(draft: Draft) -> None:
    """Go on with the patient of ``draft``."""
    restored, saved_as = draft.open()
    change_patient(restored)
    desk = _desk()
    desk.draft, desk.visit_id = draft, saved_as


def draft_problem() -> FogError | None:
    """Why the unsaved work could not be written, if it could not."""
    return draft.problem if (draft := _desk().draft) else None


def _remove_draft() -> None:
    desk = _desk()
    if desk.draft is not None:
        desk.draft.remove()
        desk.draft = None


def key(name: str) -> str:
    """A key for a widget or a session value that lasts as long as the current patient.

    Give a widget ``persist_state="session"`` as well if its value must survive a page switch.
    """
    return f"p{_desk().number}-{name}"


def remember(name: str, depends_on: object, compute: Callable[[], T]) -> T:
    """What ``compute`` returned, or the :class:`FogError` it raised, until ``depends_on`` changes.

    ``depends_on`` may nest tuples, lists, dicts and dataclasses. Arrays and tables in it count as changed
    unless they are the very same object.
    """
    remembered = _desk().remembered
    if name not in remembered or not _same(remembered[name][0], depends_on):
        outcome: T | FogError
        try:
            outcome = compute()
        except FogError as error:
            # The failure behind it would keep its frames alive, and with them a half-read recording.
            error.__cause__ = error.__context__ = None
            outcome = error
        remembered[name] = (depends_on, outcome)
    value = remembered[name][1]
    if isinstance(value, FogError):
        raise value.with_traceback(None)
    return value


def mark_saved(visit_id: int) -> None:
    """Record that the casebook holds the patient exactly as they are, as this visit."""
    desk = _desk()
    desk.saved, desk.visit_id = dataclasses.replace(desk.patient), visit_id
    _remove_draft()


def mark_deleted() -> None:
    """Record that the casebook no longer holds the current patient."""
    desk = _desk()
    desk.saved = desk.visit_id = None
    desk.kept = dataclasses.replace(desk.patient)
    _remove_draft()


def visit_id() -> int | None:
    """The casebook visit that the current patient was opened from or last saved as."""
    return _desk().visit_id


def unsaved() -> bool:
    """Whether leaving this patient would lose work."""
    desk = _desk()
    if desk.saved is not None:
        return not _same(desk.saved, desk.patient)
    return bool(desk.patient.notes or (desk.patient.measured and not desk.patient.demonstration))


def _same(old: Any, new: Any) -> bool:
    if old is new:
        return True
    if type(old) is not type(new):
        return False
    if dataclasses.is_dataclass(old):
        return all(_same(getattr(old, f.name), getattr(new, f.name)) for f in dataclasses.fields(old))
    if isinstance(old, dict):
        return _same(list(old.items()), list(new.items()))
    if isinstance(old, tuple | list):
        return len(old) == len(new) and all(map(_same, old, new))
    return not getattr(old, "ndim", 0) and bool(old == new)
