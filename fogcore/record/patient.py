"""One patient at one visit: who it is, and a result for each question."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

from fogcore.core.brief import Brief
from fogcore.core.result import Finding
from fogcore.core.sources import Source
from fogcore.core.storage import storable
from fogcore.record.kinds import ResultKind
from fogcore.record.kinds.classification import CLASSIFICATION
from fogcore.record.kinds.eeg import EEG
from fogcore.record.kinds.gait import GAIT
from fogcore.record.kinds.multimodal import MULTIMODAL
from fogcore.record.kinds.severity import SEVERITY
from fogcore.record.kinds.warning import WARNING

if TYPE_CHECKING:
    from fogcore.eeg.analysis import EegAnalysis
    from fogcore.eeg.result import Classification
    from fogcore.imu.personal.result import Replay
    from fogcore.imu.result import GaitReview
    from fogcore.multimodal.result import MultimodalReview
    from fogcore.severity.result import SeverityReview
    from fogcore.signal.episodes import Episode

MEDICATION_STATES = ("ON", "OFF", "unknown")


@storable("patient")
@dataclass(eq=False)
class Patient(Brief):
    """One patient at one visit. The results are frozen; a change puts a new one in its slot.

    Attributes:
        code: A study or record code, not a name.
        visit_date: By default today.
        medication: "ON", "OFF" or "unknown".
        notes: The clinician's own words.
        demonstration: Whether the patient is simulated.
        gait: From ``imu.review_of``.
        severity: From ``severity.estimate``.
        classification: From ``eeg.classify``.
        eeg: From ``eeg.analyse``.
        warning: From ``imu.replay``.
        multimodal: From ``multimodal.review_of``.
    """

    code: str = ""
    visit_date: datetime.date = field(default_factory=datetime.date.today)
    medication: str = "unknown"
    notes: str = ""
    demonstration: bool = False
    gait: GaitReview | None = field(default=None, metadata={"kind": GAIT})
    severity: SeverityReview | None = field(default=None, metadata={"kind": SEVERITY})
    classification: Classification | None = field(default=None, metadata={"kind": CLASSIFICATION})
    eeg: EegAnalysis | None = field(default=None, metadata={"kind": EEG})
    warning: Replay | None = field(default=None, metadata={"kind": WARNING})
    multimodal: MultimodalReview | None = field(default=None, metadata={"kind": MULTIMODAL})

    def results(self) -> dict[str, Any]:
        """The results that exist, by slot."""
        return {slot: result for slot in SLOTS if (result := getattr(self, slot)) is not None}

    def findings(self) -> dict[str, Finding]:
        """Each result in plain words, by slot."""
        findings = {slot: result.finding() for slot, result in self.results().items()}
        if doubt := self.outdated_warning():
            findings["warning"] = replace(
                findings["warning"], warnings=(doubt, *findings["warning"].warnings)
            )
        return findings

    def outdated_warning(self) -> str:
        """A sentence if the early warning rests on episodes that were corrected since, else empty."""
        if self.gait is None or self.warning is None:
            return ""
        from fogcore.imu.personal.reviewed import outdated

        return outdated(self.warning, self.gait)

    @property
    def pre_fog(self) -> tuple[Episode, ...]:
        """The personal model's warnings, if they are for the recording on the gait timeline."""
        if (
            self.gait is None
            or self.warning is None
            or self.gait.recording.source not in self.warning.sources
        ):
            return ()
        return self.warning.pre_fog

    def sources(self) -> tuple[Source, ...]:
        """Every file behind the results, once."""
        return tuple(dict.fromkeys(source for result in self.results().values() for source in result.sources))

    def _brief(self) -> list[str]:
        who = f"{self.code or 'no code'}, {self.visit_date}, medication {self.medication}"
        answers = (
            f"{slot}: {'Demonstration. ' * finding.stamped}{finding.answer}"
            for slot, finding in self.findings().items()
        )
        return ["Demonstration. " * self.demonstration + who, *answers]


KINDS: dict[str, ResultKind] = {each.name: each.metadata["kind"] for each in fields(Patient) if each.metadata}
"""By slot, each field of :class:`Patient` that holds a result, in the order of the findings."""

SLOTS = tuple(KINDS)
