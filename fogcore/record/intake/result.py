"""A visit read from files, as ``fogcore visit`` prints it."""

from __future__ import annotations

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fogcore.core.progress import Progress, no_progress
from fogcore.core.result import Finding, Result
from fogcore.errors import FogError
from fogcore.imu.detector.model import Detector
from fogcore.record.intake.given import from_paths
from fogcore.record.intake.intake import FileRow, Intake
from fogcore.record.intake.questions import patients_doubt, questions
from fogcore.record.letter import letter_of
from fogcore.record.patient import KINDS, Patient

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class VisitReading(Result):
    """What a visit's files gave.

    Attributes:
        patient: The trials and the other results, for a report or the casebook.
        files: What became of each file.
        cautions: That the files seem to be of different patients, and those that were not used.
        unknown: What the files left open.
    """

    patient: Patient
    files: tuple[FileRow, ...]
    cautions: tuple[str, ...] = ()
    unknown: tuple[str, ...] = ()

    @property
    def demonstration(self) -> bool:
        """Whether any recording or model is simulated."""
        return any(finding.stamped for finding in self.patient.findings().values())

    def finding(self) -> Finding:
        """That of the trials, with what there is to say of the files."""
        finding = self.patient.summary().finding()
        notes = [f"{row.file.base}: {row.note}" for row in self.files if row.note and row.kind != "eeg"]
        return replace(
            finding,
            warnings=(*self.cautions, *finding.warnings),
            notes=(*(f"Left open: {text}" for text in self.unknown), *notes, *finding.notes),
        )

    def table(self) -> pd.DataFrame:
        """One row per trial."""
        return self.patient.summary().table()

    def text(self) -> str:
        """Whether the patient freezes, the trials, and the answer of each other result."""
        letter = letter_of(self.patient)
        lines = [self.patient.contents, *letter.answer.lines(), self.patient.summary().text()]
        lines += [
            f"{KINDS[slot].title}: {finding.answer}. {finding.uncertainty}"
            for slot, finding in letter.findings.items()
            if slot != "gait"
        ]
        return "\n  ".join(filter(None, lines))

    def _json(self) -> dict[str, Any]:
        typed = {row.file.name: row.file.typed or row.file.name for row in self.files}
        own = self.patient.summary()._json()
        trials = [
            row | {"file": typed[row["file"]], "files": [typed[name] for name in trial.files]}
            for row, trial in zip(own["trials"], self.patient.trials, strict=True)
        ]
        files = [
            {
                "file": typed[row.file.name],
                "kind": row.kind,
                "used": not row.problem,
                "reason": f"{row.problem.cause} {row.problem.remedy}" if row.problem else None,
            }
            for row in self.files
        ]
        answers = {slot: finding.answer for slot, finding in self.patient.findings().items()}
        freezes = self.patient.answer().to_json()
        who = {"patient": self.patient.code, "date": self.patient.visit_date.isoformat()}
        return who | {"files": files} | own | {"trials": trials, "answers": answers, "freezes": freezes}


def read_visit(
    paths: str | Path | Sequence[str | Path],
    *,
    code: str = "",
    date: datetime.date | None = None,
    model: Detector | None = None,
    progress: Progress = no_progress,
    people: str | None = None,
    annotations: Mapping[str, Any] | None = None,
    eeg: Mapping[str, Any] | None = None,
    **settings: Any,
) -> VisitReading:
    """Read one visit from any mix of files, folders and zips. A file that cannot be used stops no other.

    Args:
        paths: Worn sensors, annotations, videos, a resting EEG and gait-lab tables, told apart by content.
        code: The patient's. It also picks their row from a table of several.
        date: The visit's; by default today.
        model: The detector; by default the bundled one.
        progress: Called with the share done and the step in words.
        eeg: The ``channels`` and ``rate_hz`` of ``ReadOptions``, for an EEG that leaves them open.
        people: As for ``read_gait``.
        annotations: Arguments of ``read_annotations``, such as ``values``, for every annotation file.
        settings: Those of ``read_recording``, such as ``site``, for every sensor file. A ``sheet`` holds for
            every workbook.

    Raises:
        FogError: If no file can be used, or there are too many for a visit.
    """
    given = from_paths([paths] if isinstance(paths, str | Path) else paths)
    intake = Intake(
        Patient(code.strip(), date or datetime.date.today()),
        settings,
        model,
        gait_lab={"people": people},
        annotations=annotations or {},
        eeg=eeg or {},
    )
    rows = intake.add(given, progress)
    unused = [(row.file.base, row.problem) for row in rows if row.problem]
    if not intake.patient.measured:
        if not unused:
            raise FogError("There are no files there.", "Give the files of one visit, or their folder.")
        name, problem = next((pair for pair in unused if hasattr(pair[1], "setting")), unused[0])
        raise FogError(f"No file could be used. {problem.cause}", problem.remedy, name)
    cautions = [f"{name} was not used. {problem.cause} {problem.remedy}" for name, problem in unused]
    unknown = [each.text for each in questions(intake) if each.about in ("medication", "task")]
    return VisitReading(
        intake.patient, tuple(rows), tuple(filter(None, (patients_doubt(intake), *cautions))), tuple(unknown)
    )
