"""Saved reviews: save, list, search, reopen, back up and delete."""

import dataclasses
import datetime
import json
import sqlite3
import tempfile
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

from fogcore import __version__
from fogcore.casebook import trials
from fogcore.casebook.database import connected, transaction
from fogcore.core import storage
from fogcore.core.brief import Brief
from fogcore.core.codes import code_key
from fogcore.core.datadir import data_dir, private_folder
from fogcore.core.wording import listed
from fogcore.errors import FogError, NeedsInput
from fogcore.record.figures import TrialFigures
from fogcore.record.kinds import Measure
from fogcore.record.names import MEDICATION_STATES
from fogcore.record.patient import Patient
from fogcore.record.visits import Visit, visit_of

FILE_NAME = "casebook.sqlite"
_LISTED = "id, code, visit_date, medication, notes, demonstration, saved_at, measures"


class Casebook(Brief):
    """One SQLite database in ``folder``, by default the user's data folder. Only a save creates it."""

    def __init__(self, folder: str | Path | None = None) -> None:
        self.path = Path(folder or data_dir()) / FILE_NAME

    def save(self, patient: Patient, replaces: int | None = None) -> int:
        """Store the review of ``patient`` and return its visit id.

        The visit ``replaces`` gives way to it only if it has the same code and date, nobody has saved over
        it since, and, unless there are several trials, it has the same medication state. Otherwise both
        are kept, so that no saved work is lost. The code is stored as ``spelling`` gives it.
        """
        if not patient.code.strip():
            raise FogError("The review has no patient code.", "Enter one, and save again.")
        if not {patient.medication, *(trial.medication for trial in patient.trials)} <= set(
            MEDICATION_STATES
        ):
            raise FogError(
                "The medication state is not known.", f"Use one of {', '.join(MEDICATION_STATES)}."
            )
        # A gait table may hold a whole cohort, and deleting those patients must not leave them here.
        severity = patient.severity.for_storage() if patient.severity else None
        patient = dataclasses.replace(patient, code=self.spelling(patient.code), severity=severity)
        visit = visit_of(patient)
        identity = (patient.code, patient.visit_date.isoformat(), visit.medication)
        row = (
            *identity,
            patient.notes,
            patient.demonstration,
            datetime.datetime.now().astimezone().isoformat(timespec="seconds"),
            json.dumps({name: dataclasses.asdict(measure) for name, measure in visit.measures.items()}),
            storage.pack(patient, {"format": "fogcore-review", "fogcore": __version__}, share=True),
        )
        with connected(self.path) as database, transaction(database):
            added = database.execute(
                f"INSERT INTO visit ({_LISTED}, review) VALUES (NULL{', ?' * len(row)})", row
            )
            visit_id = int(added.lastrowid or 0)
            trials.insert(database, visit_id, visit.trials)
            database.execute(
                "DELETE FROM visit WHERE id = ? AND code = ? AND visit_date = ? AND (medication = ? OR ?)",
                (replaces, *identity, len(patient.trials) > 1),
            )
        return visit_id

    def spellings(self, code: str) -> list[str]:
        """The stored codes that differ from ``code`` in case or spacing at most."""
        if not self.path.exists():
            return []
        with connected(self.path) as database:
            stored = database.execute("SELECT DISTINCT code FROM visit ORDER BY code").fetchall()
        return [each for (each,) in stored if code_key(each) == code_key(code)]

    def spelling(self, code: str) -> str:
        """``code`` as it is already stored, whatever its case or spacing.

        Raises:
            NeedsInput: If it is stored in several ways, none of them this one. They may be several people.
        """
        code, stored = code.strip(), self.spellings(code)
        if len(stored) > 1 and code not in stored:
            raise NeedsInput(
                f"The casebook holds {listed([f'“{each}”' for each in stored])} as different patients.",
                "Give the code exactly as one of those, or merge them on the Casebook page.",
                "code",
                stored,
            )
        return stored[0] if len(stored) == 1 else code

    def merge(self, code: str) -> None:
        """Make one patient, called ``code``, of all whose codes differ from it in case or spacing only."""
        others = [(code, each) for each in self.spellings(code)]
        with connected(self.path) as database, transaction(database):
            database.executemany("UPDATE visit SET code = ? WHERE code = ?", others)

    def tasks(self) -> list[str]:
        """The tasks of all saved trials, in order of name."""
        if not self.path.exists():
            return []
        with connected(self.path) as database:
            rows = database.execute("SELECT DISTINCT json_extract(figures, '$.task') FROM trial").fetchall()
        return sorted(task for (task,) in rows if task)

    def visits(self, search: str = "") -> list[Visit]:
        """Saved visits, newest first, with each word of ``search`` in their code, date, states or notes."""
        words = [code_key(word) for word in search.split()]
        return [visit for visit in self._listed(None) if _mentions(visit, words)]

    def visits_of(self, code: str) -> list[Visit]:
        """The visits of the patient with this ``code``, as ``spelling`` finds it, newest first."""
        return self._listed(self.spelling(code))

    def _listed(self, code: str | None) -> list[Visit]:
        if not self.path.exists():
            return []
        with connected(self.path) as database:
            database.execute("BEGIN")
            own = "WHERE :code IS NULL OR code = :code ORDER BY visit_date DESC, id DESC"
            rows = database.execute(f"SELECT {_LISTED} FROM visit {own}", {"code": code}).fetchall()
            figures = trials.by_visit(database, code)
        return [_visit(row, figures.get(row["id"], ())) for row in rows]

    def history(self, code: str) -> tuple[list[Visit], list[str]]:
        """``visits_of`` this ``code`` and no caution; or none and why, since a letter can do without."""
        try:
            return self.visits_of(code) if code.strip() else [], []
        except FogError as error:
            return [], [f"Earlier visits could not be looked up. {error.cause}"]

    def open(self, visit_id: int) -> Patient:
        """The review with this ``visit_id``, as it was saved."""
        row = None
        if self.path.exists():
            with connected(self.path) as database:
                row = database.execute("SELECT code, review FROM visit WHERE id = ?", (visit_id,)).fetchone()
        if row is None:
            raise _no_such_visit(visit_id)
        try:
            patient: Patient = storage.unpack(row["review"])
        except storage.NewerFormatError as error:
            raise FogError(
                f"This visit was saved by a newer fogcore ({error}).",
                "Upgrade fogcore to open it.",
                FILE_NAME,
            ) from error
        except ValueError as error:
            raise FogError("This visit is damaged.", "Open it from a backup.", FILE_NAME) from error
        patient.code = row["code"]
        return patient

    def delete(self, *visit_ids: int) -> None:
        """Remove ``visit_ids`` for good, overwriting their bytes. Backups made earlier still hold them."""
        with connected(self.path) as database, transaction(database):
            for visit_id in visit_ids:
                if not database.execute("DELETE FROM visit WHERE id = ?", (visit_id,)).rowcount:
                    raise _no_such_visit(visit_id)

    def backup(self, path: str | Path) -> None:
        """Copy it to the new file ``path``, even during a save. Named casebook.sqlite, the copy opens."""
        path = Path(path)
        if not self.path.exists():
            raise FogError("There is no casebook in this data folder.", "Check --data-dir.", FILE_NAME)
        if path.exists():
            raise FogError("A file of this name exists.", "Choose a new name for the backup.", path.name)
        with (
            connected(self.path) as database,
            tempfile.TemporaryDirectory(dir=private_folder(path.parent)) as folder,
        ):
            draft = Path(folder) / FILE_NAME
            draft.touch(mode=0o600)
            with closing(sqlite3.connect(draft)) as copy:
                database.backup(copy)
            draft.replace(path)

    def backup_bytes(self) -> bytes:
        """The content of a backup, for a download."""
        with connected(self.path) as database:
            database.execute("BEGIN")
            database.execute("SELECT count(*) FROM visit")
            return database.serialize()

    def _brief(self) -> list[str]:
        return [str(self.path)]


def _no_such_visit(visit_id: int) -> FogError:
    return FogError(
        f"There is no visit {visit_id}: it may have been deleted, or saved again under a new number.",
        "List the visits again and choose one.",
        FILE_NAME,
    )


def _mentions(visit: Visit, words: list[str]) -> bool:
    texts = (visit.code, str(visit.visit_date), visit.medication, visit.states, *visit.notes.split())
    text = " ".join(map(code_key, texts))
    return all(word in text for word in words)


def _visit(row: sqlite3.Row, figures: Iterable[TrialFigures]) -> Visit:
    return Visit(
        id=row["id"],
        code=row["code"],
        visit_date=datetime.date.fromisoformat(row["visit_date"]),
        medication=row["medication"],
        notes=row["notes"],
        demonstration=bool(row["demonstration"]),
        saved_at=datetime.datetime.fromisoformat(row["saved_at"]),
        measures={name: Measure(**measure) for name, measure in json.loads(row["measures"]).items()},
        trials=tuple(figures),
    )
