"""One patient at one visit: who it is, and a result for each question."""

from __future__ import annotations

import datetime
from dataclasses import InitVar, dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

from fogcore.core.brief import Brief
from fogcore.core.result import Finding
from fogcore.core.sources import Source
from fogcore.core.storage import storable
from fogcore.core.wording import counted
from fogcore.imu.rating.review import TrialReview
from fogcore.record.answer import FreezingAnswer, answer_of
from fogcore.record.facts import LastingFacts
from fogcore.record.figures import states_text
from fogcore.record.kinds import ResultKind
from fogcore.record.kinds.classification import CLASSIFICATION
from fogcore.record.kinds.eeg import EEG
from fogcore.record.kinds.freezer import FREEZER
from fogcore.record.kinds.gait import GAIT
from fogcore.record.kinds.multimodal import MULTIMODAL
from fogcore.record.kinds.questionnaire import QUESTIONNAIRE
from fogcore.record.kinds.severity import SEVERITY
from fogcore.record.kinds.warning import WARNING
from fogcore.record.names import hints_of
from fogcore.record.seen import severity_as_seen
from fogcore.record.summary import TrialsSummary
from fogcore.record.trial import Trial, unused_name

if TYPE_CHECKING:
    from fogcore.clinical.result import FreezerEstimate
    from fogcore.eeg.analysis import EegAnalysis
    from fogcore.eeg.result import Classification
    from fogcore.imu.personal.result import Replay
    from fogcore.imu.result import GaitReview
    from fogcore.multimodal.result import MultimodalReview
    from fogcore.severity.questionnaire import Questionnaire
    from fogcore.severity.result import SeverityReview
    from fogcore.signal.episodes import Episode


@storable("patient")
@dataclass(eq=False)
class Patient(Brief):
    """One patient at one visit. The results are frozen; a change puts a new one in its slot.

    Attributes:
        code: A study or record code, not a name.
        visit_date: By default today.
        medication: "ON", "OFF" or "unknown", for all but the trials, which have their own. A lone trial in
            the same state follows a change of it.
        notes: The clinician's own words.
        demonstration: Whether the patient is simulated.
        gait: From ``imu.review_of``: the sensors of the first trial that has any. Setting it replaces those,
            or adds a trial; None removes that trial.
        severity: From ``severity.estimate``.
        classification: From ``eeg.classify``.
        eeg: From ``eeg.analyse``.
        warning: From ``imu.replay``.
        multimodal: From ``multimodal.review_of``.
        trials: The walking trials, each under a name of its own.
        facts: What is known from earlier visits.
        freezer: From ``clinical.classify``, with the clinical facts of this visit.
        questionnaire: The NFOG-Q as the patient reported it.
        known_freezer: True if the clinician knows the patient to freeze. With None, a freeze that was seen or
            reported says so. With False, ``severity`` stands as it is whatever was seen.
        _before: Only for ``dataclasses.replace``, which fills it in.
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
    trials: tuple[Trial, ...] = ()
    facts: LastingFacts | None = None
    freezer: FreezerEstimate | None = field(default=None, metadata={"kind": FREEZER})
    questionnaire: Questionnaire | None = field(default=None, metadata={"kind": QUESTIONNAIRE})
    known_freezer: bool | None = None
    # ``dataclasses.replace`` passes every field on. This tells which of two that overlap it was given.
    _before: InitVar[tuple[GaitReview | None, str]] = field(default=(None, "unknown"), kw_only=True)

    def __post_init__(self, _before: tuple[GaitReview | None, str]) -> None:
        gait, medication = self.gait, self.medication
        vars(self).update(gait=_before[0], medication=_before[1], _before=_before)
        self.trials = self.trials
        self.medication = medication
        if gait is not _before[0]:
            self.gait = gait

    @classmethod
    def _restored(cls, **stored: Any) -> Patient:
        """A visit stored without trials becomes a visit of one, and an older estimate stays as it was."""
        if stored.get("severity"):
            stored.setdefault("known_freezer", False)
        if "trials" in stored:
            stored["_before"] = (stored["gait"], stored["medication"])
        return cls(**stored)

    def __setattr__(self, name: str, value: Any) -> None:
        """Keep ``gait`` and ``medication``, which describe a visit of one trial, in step with ``trials``."""
        held = vars(self)
        if "_before" not in held or name not in ("gait", "medication", "trials"):
            held[name] = value
            return
        trials = tuple(value) if name == "trials" else self.trials
        if name == "gait":
            trials = self._with_gait(value)
        elif name == "medication":
            if len(trials) == 1 and trials[0].medication == self.medication:
                trials = (replace(trials[0], medication=value),) if value != self.medication else trials
            held[name] = value
        gait = next((trial.review.gait for trial in trials if trial.review.gait), None)
        held.update(trials=trials, gait=gait, _before=(gait, self.medication))

    def _with_gait(self, gait: GaitReview | None) -> tuple[Trial, ...]:
        first = next((trial for trial in self.trials if trial.review.gait), None)
        if gait is None:
            return tuple(trial for trial in self.trials if trial is not first)
        if first and first.review.gait and first.review.gait.recording.source == gait.recording.source:
            new = replace(first, review=first.review.with_gait(gait))
        else:
            name = unused_name(gait.recording.name, {each.name for each in self.trials if each is not first})
            said = hints_of(gait.recording.name)
            new = Trial(name, TrialReview(gait=gait), said.task, said.dual_task, self.medication)
        return tuple(new if trial is first else trial for trial in self.trials) + (new,) * (first is None)

    def trial(self, name: str) -> Trial | None:
        """The trial called ``name``, if there is one."""
        return next((trial for trial in self.trials if trial.name == name), None)

    def change_trial(self, name: str, /, **changes: Any) -> None:
        """Give the trial called ``name`` the ``changes``, which are fields of ``Trial``."""
        self.trials = tuple(replace(each, **changes) if each.name == name else each for each in self.trials)

    def results(self) -> dict[str, Any]:
        """The results that exist, by slot. Of several trials ``gait`` is one; ``summary()`` has them all.

        ``severity`` takes in what was seen or reported.
        """
        results = {slot: result for slot in SLOTS if (result := getattr(self, slot)) is not None}
        return results | ({"severity": severity_as_seen(self, self.severity)} if self.severity else {})

    def summary(self) -> TrialsSummary:
        """The trials as one answer: each one's figures, pooled by state, and OFF against ON."""
        return TrialsSummary(self.trials)

    def answer(self) -> FreezingAnswer:
        """Whether the patient freezes: what was seen or reported, and only failing that, predictions."""
        return answer_of(self)

    @property
    def measured(self) -> bool:
        """Whether there is any trial or result."""
        return bool(self.trials or self.results())

    @property
    def states(self) -> str:
        """The medication states of the trials, such as "OFF and ON", or else ``medication``."""
        return states_text((trial.figures for trial in self.trials), self.medication)

    @property
    def contents(self) -> str:
        """Who, when and what, in a few words."""
        parts = [counted(len(self.trials), "trial")] * bool(self.trials)
        parts += [KINDS[slot].title for slot in self.results() if slot != "gait"]
        return ", ".join((self.code or "Unnamed patient", str(self.visit_date), *parts))

    def findings(self) -> dict[str, Finding]:
        """Each result in plain words, by slot. That of ``gait`` is of all the trials."""
        findings = {"gait": self.summary().finding()} if self.trials else {}
        findings |= {slot: result.finding() for slot, result in self.results().items() if slot != "gait"}
        if self.severity:  # whose finding leads with the reported total
            findings.pop("questionnaire", None)
        if doubt := self.outdated_warning():
            findings["warning"] = replace(
                findings["warning"], warnings=(doubt, *findings["warning"].warnings)
            )
        return findings

    def outdated_warning(self) -> str:
        """A sentence if the early warning rests on episodes that were corrected since, else empty."""
        if self.gait is None or self.warning is None:
            return ""
        from fogcore.record.labelled import outdated

        return outdated(self.warning, self.trials)

    @property
    def pre_fog(self) -> tuple[Episode, ...]:
        """The personal model's warnings, if they are for the recording of ``gait``."""
        return self.pre_fog_of(self.gait)

    def pre_fog_of(self, gait: GaitReview | None) -> tuple[Episode, ...]:
        """The personal model's warnings, if they are for the recording of this ``gait`` review."""
        if gait is None or self.warning is None or gait.recording.source not in self.warning.sources:
            return ()
        return self.warning.pre_fog

    def sources(self) -> tuple[Source, ...]:
        """Every file behind the results, once."""
        behind = (*self.trials, *self.results().values())
        return tuple(dict.fromkeys(source for each in behind for source in each.sources))

    def next_visit(self, date: datetime.date | None = None) -> Patient:
        """The same patient on ``date``, by default today: their code and lasting facts, but no result."""
        given = vars(self.classification.descriptors) if self.classification else {}
        known = {name: years for name, years in given.items() if years is not None}
        if self.freezer:  # part III and the dose are of this visit alone
            known |= {key: y for key, y in self.freezer.facts.known.items() if key in ("age_y", "duration_y")}
        if self.severity and (height_m := self.severity.current.visit.height_m):
            known["height_m"] = height_m
        before = self.facts.on(self.visit_date) if self.facts else LastingFacts(self.visit_date)
        facts = replace(before, **known) if known or self.facts else None
        return Patient(
            self.code, date or datetime.date.today(), demonstration=self.demonstration, facts=facts
        )

    def _brief(self) -> list[str]:
        who = f"{self.code or 'no code'}, {self.visit_date}, medication {self.states}"
        from fogcore.record.letter import letter_of

        letter = letter_of(self)
        answers = (
            f"{slot}: {'Demonstration. ' * finding.stamped}{finding.answer}"
            for slot, finding in letter.findings.items()
        )
        guesses = ("Demonstration. " * each.demonstration + each.text() for each in letter.answer.predictions)
        return ["Demonstration. " * self.demonstration + who, letter.answer.headline, *guesses, *answers]


KINDS: dict[str, ResultKind] = {each.name: each.metadata["kind"] for each in fields(Patient) if each.metadata}
"""By slot, each field of :class:`Patient` that holds a result, in the order of the findings."""

SLOTS = tuple(KINDS)
