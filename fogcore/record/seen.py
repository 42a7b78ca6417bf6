"""What was seen or reported of a patient's freezing. It outranks every model's guess."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from fogcore.core.wording import counted, sentence
from fogcore.imu.rating.marks import within

if TYPE_CHECKING:
    from fogcore.record.patient import Patient
    from fogcore.record.trial import Trial
    from fogcore.severity.questionnaire import Questionnaire
    from fogcore.severity.result import SeverityReview


@dataclass(frozen=True)
class Seen:
    """The evidence from people.

    Attributes:
        freezes: By trial, how many a person marked or accepted. Trials with none are left out.
        report: The patient's NFOG-Q, typed or from the gait table's row in view.
        stated: Whether the clinician says that the patient freezes.
        row: Whose ``report`` it is, if it is from a table of several patients.
    """

    freezes: dict[str, int]
    report: Questionnaire | None
    stated: bool
    row: str = ""

    @property
    def freezer(self) -> bool:
        """Whether the patient is known to freeze. False is not evidence that they do not."""
        return bool(self.freezes or self.stated or (self.report and self.report.freezes))

    def text(self) -> str:
        """The evidence, with any disagreement, in a sentence; empty if there is none."""
        return sentence(self.clause())

    def clause(self) -> str:
        """The same, to stand inside another sentence."""
        n, parts = sum(self.freezes.values()), []
        if n:
            verb = "was" if n == 1 else "were"
            parts.append(f"{counted(n, 'freeze')} {verb} seen in {counted(len(self.freezes), 'trial')}")
        elif self.stated:
            parts.append("the clinician knows this patient to freeze")
        if self.report:
            link = "" if not parts else "and " if self.report.freezes else "although "
            what = "freezing" if self.report.freezes else "no freezing"
            whose = f", of {self.row} in the gait table" * bool(self.row)
            parts.append(f"{link}the patient reports {what} (NFOG-Q {self.report.total:g}{whose})")
        return ", ".join(parts)


def seen(patient: Patient) -> Seen:
    """What people saw or reported: a rater's freezes, a file's labels, an NFOG-Q. Never a model's call."""
    freezes = {trial.name: n for trial in patient.trials if (n := _marked(trial))} | _labelled_elsewhere(
        patient
    )
    report, table, row = patient.questionnaire, patient.severity, ""
    if report is None and table and table.reported_nfogq is not None:
        from fogcore.severity.questionnaire import Questionnaire

        report = Questionnaire(table.reported_nfogq, simulated=table.simulated)
        row = table.current.id * (table.n_in_table > 1)
    return Seen(freezes, report, bool(patient.known_freezer), row)


def _marked(trial: Trial) -> int:
    review = trial.review
    return len(trial.freezes if trial.by_file else within(review.standing.freezes, review.to_rate))


def _labelled_elsewhere(patient: Patient) -> dict[str, int]:
    """The labelled freezes of real recordings that were given to another page, and are no trial's."""
    marked = []
    if (signals := patient.multimodal) and not signals.windows.simulated:
        marked.append((signals.sources, signals.marked))
    if (replay := patient.warning) and not replay.demonstration:
        marked.append((replay.sources, replay.freezes))
    of_trials = {source.sha256 for trial in patient.trials for source in trial.sources}
    return {
        sources[0].name: len(freezes)
        for sources, freezes in marked
        if sources and freezes and of_trials.isdisjoint(source.sha256 for source in sources)
    }


def severity_as_seen(patient: Patient, review: SeverityReview) -> SeverityReview:
    """The estimate from walking under any reported total, and as a known freezer's if the patient is one."""
    if patient.questionnaire:
        review = review.with_reported(patient.questionnaire.total)
    return review.for_freezers() if patient.known_freezer is not False and seen(patient).freezer else review
