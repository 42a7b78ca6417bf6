"""The table of trials, which lets visits be listed and compared without being opened."""

import dataclasses
import json
import sqlite3
from collections.abc import Iterable

from fogcore.core import storage
from fogcore.record.figures import TrialFigures


def insert(database: sqlite3.Connection, visit_id: int, trials: Iterable[TrialFigures]) -> None:
    """Add the rows of one visit."""
    rows = [(visit_id, place, json.dumps(dataclasses.asdict(trial))) for place, trial in enumerate(trials)]
    database.executemany("INSERT INTO trial (visit_id, place, figures) VALUES (?, ?, ?)", rows)


def by_visit(database: sqlite3.Connection, code: str | None = None) -> dict[int, list[TrialFigures]]:
    """Every visit's trials, in their order."""
    known = {field.name for field in dataclasses.fields(TrialFigures)}
    found: dict[int, list[TrialFigures]] = {}
    own = ":code IS NULL OR visit_id IN (SELECT id FROM visit WHERE code = :code)"
    query = f"SELECT visit_id, figures FROM trial WHERE {own} ORDER BY visit_id, place"
    for visit_id, text in database.execute(query, {"code": code}):
        figures = {name: value for name, value in json.loads(text).items() if name in known}
        found.setdefault(visit_id, []).append(TrialFigures(**figures))
    return found


def fill_from_reviews(database: sqlite3.Connection) -> None:
    """Give each visit of version 1 its one trial. Its review is only read, and one that is damaged stays."""
    for visit_id, measures in database.execute("SELECT id, measures FROM visit").fetchall():
        if "percent_time_frozen" not in json.loads(measures):
            continue
        (packed,) = database.execute("SELECT review FROM visit WHERE id = ?", (visit_id,)).fetchone()
        try:
            figures = [trial.figures for trial in storage.unpack(packed).trials]
        except Exception:  # one visit must not lock the user out of all the others
            continue
        insert(database, visit_id, figures)
