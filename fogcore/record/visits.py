"""The few figures of a review that are followed from visit to visit."""

from __future__ import annotations

import dataclasses
import datetime
import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fogcore.core.brief import Brief
from fogcore.record.kinds import Measure
from fogcore.record.patient import KINDS, Patient

if TYPE_CHECKING:
    import pandas as pd

MEASURES = {name: label for kind in KINDS.values() for name, label in kind.followed.items()}


@dataclass(frozen=True)
class Visit(Brief):
    """A review as the casebook lists it.

    Attributes:
        code, visit_date, medication, notes, demonstration: As in ``Patient``.
        measures: Its figures by name, such as ``percent_time_frozen``.
        id: Its number in the casebook; 0 until it is saved.
        saved_at: None until it is saved.
    """

    code: str
    visit_date: datetime.date
    medication: str
    notes: str
    demonstration: bool
    measures: dict[str, Measure]
    id: int = 0
    saved_at: datetime.datetime | None = None

    @property
    def title(self) -> str:
        """Who, when, and on what medication."""
        return f"{self.code}, {self.visit_date}, medication {self.medication}"

    @property
    def stamped(self) -> bool:
        """Whether the patient, or the model behind any figure, is simulated."""
        return self.demonstration or any(measure.demonstration for measure in self.measures.values())

    def to_json(self) -> dict[str, Any]:
        """What ``fogcore casebook list --json`` prints."""
        return {
            "id": self.id,
            "code": self.code,
            "visit_date": self.visit_date.isoformat(),
            "medication": self.medication,
            "visit_notes": self.notes,
            "demonstration": self.stamped,
            "measures": {name: dataclasses.asdict(measure) for name, measure in self.measures.items()},
        }

    def text(self) -> str:
        """The visit and its figures on one line."""
        figures = "".join(f"; {MEASURES[name]} {each.value:.3g}" for name, each in self.measures.items())
        return f"{self.id}: {'Demonstration: ' * self.stamped}{self.title}{figures}"

    def _brief(self) -> list[str]:
        return [self.text()]


def visit_of(patient: Patient) -> Visit:
    """The figures of a review. Time frozen and episodes include the clinician's corrections."""
    measures = {
        name: measure
        for slot, result in patient.results().items()
        for name, measure in KINDS[slot].measures(result).items()
    }
    measured = {name: measure for name, measure in measures.items() if math.isfinite(measure.value)}
    return Visit(
        patient.code, patient.visit_date, patient.medication, patient.notes, patient.demonstration, measured
    )


def in_order(visits: Iterable[Visit], measure: str) -> list[Visit]:
    """The visits that have this measure, oldest first."""
    return sorted(
        (visit for visit in visits if measure in visit.measures),
        key=lambda visit: (visit.visit_date, visit.id),
    )


def model_changes(visits: Iterable[Visit], measure: str) -> list[tuple[Visit, Visit]]:
    """Each pair of successive visits whose figures come from different models."""
    pairs = itertools.pairwise(in_order(visits, measure))
    return [(a, b) for a, b in pairs if a.measures[measure].model != b.measures[measure].model]


def on_against_off(visits: Sequence[Visit]) -> pd.DataFrame:
    """For each measure, the latest visit OFF medication beside the latest ON."""
    import pandas as pd

    rows = []
    for name, label in MEASURES.items():
        latest = {visit.medication: visit for visit in in_order(visits, name)}
        if "ON" in latest and "OFF" in latest:
            off, on = latest["OFF"].measures[name], latest["ON"].measures[name]
            dates = dict.fromkeys(str(latest[state].visit_date) for state in ("OFF", "ON"))
            caution = "Different models" if (off.model, off.summary) != (on.model, on.summary) else ""
            if off.sha256 and off.sha256 == on.sha256:
                caution = "The same recording was saved as both"
            figures = (round(value, 1) for value in (off.value, on.value, on.value - off.value))
            rows.append((label, *figures, " and ".join(dates), caution))
    return pd.DataFrame(rows, columns=["Measure", "OFF", "ON", "ON minus OFF", "Dates", "Caution"])


def visits_table(visits: Sequence[Visit]) -> pd.DataFrame:
    """One row for each of ``visits``, with its figures and the summaries of the models behind them."""
    import pandas as pd

    return pd.DataFrame(
        {
            "No.": visit.id,
            "Patient": visit.code,
            "Date": visit.visit_date.isoformat(),
            "Medication": visit.medication,
            "Data": "Demonstration" if visit.stamped else "Real",
            **{
                label: round(visit.measures[name].value, 1) if name in visit.measures else math.nan
                for name, label in MEASURES.items()
            },
            "Notes": visit.notes,
            "Models": " ".join(dict.fromkeys(m.summary for m in visit.measures.values() if m.summary)),
        }
        for visit in visits
    )
