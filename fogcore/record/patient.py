"""One patient at one visit: who it is, and a result for each question."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from fogcore.core.result import Finding
from fogcore.core.sources import Source
from fogcore.core.storage import storable

if TYPE_CHECKING:
    from fogcore.eeg.analysis import EegAnalysis
    from fogcore.eeg.result import Classification
    from fogcore.imu.personal.result import Replay
    from fogcore.imu.result import GaitReview
    from fogcore.multimodal.result import MultimodalReview
    from fogcore.severity.result import SeverityReview
    from fogcore.signal.episodes import Episode

QUESTIONS = {
    "gait": "When, and how much, do they freeze?",
    "severity": "How severe is it?",
    "classification": "Is this patient a freezer?",
    "eeg": "What does the resting EEG show?",
    "warning": "Can freezes be warned of?",
    "multimodal": "Which sensors see it?",
}
"""The question behind each field of :class:`Patient` that holds a result, in the order of the findings."""

SLOTS = tuple(QUESTIONS)

MEDICATION_STATES = ("ON", "OFF", "unknown")


@storable("patient")
@dataclass(eq=False)
class Patient:
    """A review in progress. The results are frozen; a change puts a new one in its slot."""

    code: str = ""
    visit_date: datetime.date = field(default_factory=datetime.date.today)
    medication: str = "unknown"
    notes: str = ""
    demonstration: bool = False
    gait: GaitReview | None = None
    severity: SeverityReview | None = None
    classification: Classification | None = None
    eeg: EegAnalysis | None = None
    warning: Replay | None = None
    multimodal: MultimodalReview | None = None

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
