"""The few figures of a review that are followed from visit to visit."""

from __future__ import annotations

import dataclasses
import datetime
import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fogcore.core.result import Finding
from fogcore.core.sources import Source
from fogcore.record.patient import Patient

if TYPE_CHECKING:
    import pandas as pd

MEASURES = {
    "percent_time_frozen": "Time frozen (%)",
    "episodes": "Episodes",
    "nfogq_estimated": "NFOG-Q, estimated",
    "nfogq_reported": "NFOG-Q, reported",
    "midfrontal_beta_uv2": "Midfrontal beta (µV²)",
}


@dataclass(frozen=True)
class Measure:
    """One figure at one visit.

    ``model`` identifies the model or processing behind it, and ``summary`` describes that. Figures with
    different ``model`` are not strictly comparable. ``detail`` says what the figure was measured over,
    and ``sha256`` is the digest of the recording that it came from.
    """

    value: float
    low: float | None = None
    high: float | None = None
    model: str = ""
    summary: str = ""
    detail: str = ""
    demonstration: bool = False
    warning: str = ""
    sha256: str = ""


@dataclass(frozen=True)
class Visit:
    """A review as the casebook lists it. ``id`` is 0 and ``saved_at`` None until it is saved."""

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


def visit_of(patient: Patient) -> Visit:
    """The figures of a review. Time frozen and episodes include the clinician's corrections."""
    measures = {}
    if (gait := patient.gait) is not None:
        detail = f"over {gait.detection.analysed_s / 60:.1f} min{', reviewed' if gait.edits else ''}"
        least, most = (None if gait.edits else gait.detection.percent_interval) or (None, None)
        walk = _digest(gait.sources)
        frozen = Measure(float(gait.percent_time_frozen), least, most, detail=detail, sha256=walk)
        measures["percent_time_frozen"] = _of(gait.finding(), frozen)
        measures["episodes"] = _of(
            gait.finding(), Measure(float(len(gait.episodes)), detail=detail, sha256=walk)
        )
    if (severity := patient.severity) is not None:
        low, high = map(float, severity.current.interval)
        measures["nfogq_estimated"] = _of(
            severity.finding(), Measure(float(severity.current.nfogq), low, high)
        )
        if severity.reported_nfogq is not None:
            measures["nfogq_reported"] = Measure(float(severity.reported_nfogq))
    if (eeg := patient.eeg) is not None and eeg.midfrontal_beta_uv2 is not None:
        # Power against the average reference depends on which electrodes make up the average.
        basis = f"{', '.join(eeg.midfrontal_channels)} against the average of {len(eeg.channels)} channels"
        beta = Measure(
            float(eeg.midfrontal_beta_uv2),
            model=basis,
            summary=f"Beta power at {basis}.",
            sha256=_digest(eeg.sources),
        )
        measures["midfrontal_beta_uv2"] = _of(eeg.finding(), beta)
    measured = {name: measure for name, measure in measures.items() if math.isfinite(measure.value)}
    return Visit(
        patient.code, patient.visit_date, patient.medication, patient.notes, patient.demonstration, measured
    )


def _digest(sources: Sequence[Source]) -> str:
    return sources[0].sha256 if sources else ""


def _of(finding: Finding, measure: Measure) -> Measure:
    """``measure`` with the model, the stamp and the warnings of the finding that it belongs to."""
    if finding.card is not None:
        measure = dataclasses.replace(measure, model=finding.card.identity, summary=finding.card.summary)
    return dataclasses.replace(measure, demonstration=finding.stamped, warning=" ".join(finding.warnings))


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
    """One row per visit, with its figures and the summaries of the models behind them."""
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
