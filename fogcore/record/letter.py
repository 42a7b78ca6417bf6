"""What the overview and the letter say of a visit: one answer, how much, what changed, and who looked."""

from __future__ import annotations

import datetime
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from fogcore.core.cards import NOT_A_DEVICE
from fogcore.core.result import Finding
from fogcore.core.wording import counted, in_a_row, percent_range_text, percent_text, sentence
from fogcore.record.answer import FreezingAnswer, Prediction
from fogcore.record.comparison import Change, change
from fogcore.record.figures import UNKNOWN_TASK, Basis, Pool, state_text
from fogcore.record.patient import KINDS, Patient
from fogcore.record.strips import Strip, strips
from fogcore.record.summary import TrialsSummary
from fogcore.record.trends import Trend, in_order, occasions_of, trend
from fogcore.record.trial import Trial
from fogcore.record.visits import Visit, visit_of
from fogcore.severity.questionnaire import REAL_CHANGE

SIMULATED = "This patient is simulated. Nothing here is a finding about a person."

_REPORTED = "nfogq_reported"
_IS = {
    "within chance": "may be chance",
    "beyond chance": "is more than chance",
    "review to tell": "cannot be judged without a review",
}
_LOOKED: dict[Basis, str] = {
    "reviewed": "reviewed",
    "labels": "taken from the labels in the files",
    "partly reviewed": "partly reviewed",
    "model": "scored by the detector alone, and checked by nobody",
    "not rated": "not rated",
}


@dataclass(frozen=True, eq=False)
class Letter:
    """The visit of ``patient``, beside their ``earlier`` ones. ``letter_of`` makes it."""

    patient: Patient
    earlier: tuple[Visit, ...]

    @cached_property
    def answer(self) -> FreezingAnswer:
        """Whether the patient freezes."""
        return self.patient.answer()

    @cached_property
    def summary(self) -> TrialsSummary:
        """The trials."""
        return self.patient.summary()

    @cached_property
    def strips(self) -> list[Strip]:
        """The trials to draw."""
        return strips(self.patient.trials)

    @cached_property
    def findings(self) -> dict[str, Finding]:
        """By slot, every result but the predictions of ``answer``, and with no estimate that is outranked."""
        findings = self.patient.findings()
        findings.pop("freezer", None)
        if (eeg := self.patient.classification) and eeg.model.target.freezing:
            del findings["classification"]
        if gait := self.patient.results().get("severity"):
            own = findings["severity"]
            card = own.card if gait.reported_nfogq is None else None
            findings["severity"] = replace(own, facts=gait.facts(guesses=False), card=card)
        return findings

    @property
    def off_against_on(self) -> Change | None:
        """The two states in like tasks, if the visit has such."""
        return self.summary.off_against_on[0]

    @cached_property
    def _visit(self) -> Visit:
        return visit_of(self.patient)

    @cached_property
    def trend(self) -> Trend | None:
        """Time frozen in like tasks up to this visit; None unless it has an earlier one to stand beside."""
        if not self.since:
            return None
        found = trend([*self.earlier, self._visit])
        if self.patient.visit_date not in {date for date, _ in found.occasions}:
            found = trend([*self.earlier, self._visit], next(iter(self.since.values()))[1].after.tasks[0])
        return found

    @cached_property
    def since(self) -> dict[str, tuple[datetime.date, Change]]:
        """For each state, the latest earlier date that had it and a task in common, and the change since."""
        found = {}
        for (date, state), before in occasions_of(self.earlier).items():
            if state in self.summary.pools and (moved := change(before, self.summary.pools[state])):
                found[state] = date, moved
        return {state: found[state] for state in self.summary.pools if state in found}

    def sentences(self) -> tuple[str, str, str]:
        """Whether the patient freezes, how much, and what has changed."""
        return self.answer.text(), self._how_much(), self._what_changed()

    def _how_much(self) -> str:
        if not self.summary.pools:
            return "Time frozen was not measured at this visit."
        shown = self.summary.shown
        text = f"spent {self.summary.answer}"
        tasks = [pool.of_tasks([task]) for pool in shown.values() for task in pool.tasks]
        worst = max(tasks, key=lambda pool: pool.percent)
        if len(tasks) > len(shown) and worst.frozen_s and not worst.tasks[0].startswith(UNKNOWN_TASK):
            text += f", and most in {worst.tasks[0]} ({_in_state(percent_text(worst.percent), worst)})"
        unseen = [pool for pool in shown.values() if not pool.seen]
        if not unseen:
            return f"They {text}."
        ranges = [_in_state(percent_range_text(*pool.interval), pool) for pool in unseen if pool.interval]
        doubt = f"a review may find {in_a_row(ranges)}" if len(ranges) == len(unseen) else "no range is known"
        whole = all(trial.basis == "model" for pool in shown.values() for trial in pool.trials)
        lead = "By the detector's count" if whole else "By a count that is only partly reviewed"
        return f"{lead} they {text}; {doubt}."

    def _what_changed(self) -> str:
        states, since = self.off_against_on, self._since_clause()
        if states and states.any_frozen:
            return sentence(f"the difference between OFF and ON {_IS[states.verdict]}; {since}")
        return sentence(since)

    def _since_clause(self) -> str:
        alike: dict[tuple[datetime.date, str], list[str]] = {}
        for date, moved in self.since.values():
            figures = f"{percent_text(moved.before.percent)} to {percent_text(moved.after.percent)}"
            like = " in like tasks" * (moved.after != self.summary.shown.get(moved.after.medication))
            said = _in_state(figures if moved.any_frozen else "0%", moved.after) + like
            alike.setdefault((date, _IS[moved.verdict] * moved.any_frozen), []).append(said)
        clauses = (
            f"{'the change' if verdict else 'there is no change'} since {date} ({', '.join(said)}) {verdict}"
            for (date, verdict), said in alike.items()
        )
        return "; ".join(map(str.strip, clauses)) or self._no_comparison()

    def states_text(self) -> str:
        """What to make of OFF against ON; empty unless the visit has both."""
        if not (found := self.off_against_on):
            return self.summary.comparison
        return (
            found.judgement() if found.any_frozen else "No freeze was found in the tasks done in both states."
        )

    def since_text(self) -> str:
        """The change since last time in a sentence, and any reason to doubt it."""
        return " ".join(
            (sentence(self._since_clause()), *_cautions(moved for _, moved in self.since.values()))
        )

    def _no_comparison(self) -> str:
        if not self.earlier:
            return "no earlier visit is on record to compare with"
        return "no earlier visit has a like task in the same medication state"

    def since_lines(self) -> list[str]:
        """Each change since last time, with what chance can do and any reason to doubt it."""
        lines = [
            f"{state_text(state)}: {percent_text(moved.before.percent)} on {date}, "
            f"{percent_text(moved.after.percent)} now; chance alone could give {moved.chance_text}."
            for state, (date, moved) in self.since.items()
        ]
        changes = [moved for _, moved in self.since.values()]
        left_out = "; ".join(dict.fromkeys(task for moved in changes for task in moved.left_out))
        remarks = [f"Left out, as not done both times: {left_out}."] * bool(left_out) + _cautions(changes)
        lines += [" ".join(remarks)] * bool(remarks) if changes else [sentence(self._no_comparison())]
        before, now = in_order(self.earlier, _REPORTED), self._visit.measures.get(_REPORTED)
        if before and now:
            then = before[-1].measures[_REPORTED].value
            real = "a real change" if abs(now.value - then) >= REAL_CHANGE else "no detectable change"
            lines.append(f"NFOG-Q: {then:g} on {before[-1].visit_date} and {now.value:g} now, {real}.")
        return lines

    def review_lines(self) -> list[str]:
        """Who looked at which trials."""
        counts = Counter(map(_how_reviewed, self.patient.trials))
        return [f"{counted(n, 'trial')} {how}." for how, n in counts.items()]

    def text(self, cautions: Iterable[str] = ()) -> str:
        """The summary as plain text for the notes, under any ``cautions``."""
        patient = self.patient
        warnings = [f"Caution: {text}" for text in (*cautions, *self.warnings())]
        compared = filter(None, (self.off_against_on, *(moved for _, moved in self.since.values())))
        stamp = "DEMONSTRATION. "
        lines = [
            f"Freezing of gait: {patient.code or 'unnamed patient'}, visit of {patient.visit_date}",
            (stamp + SIMULATED) * patient.demonstration,
            stamp * (self.answer.demonstration and not patient.demonstration) + " ".join(self.sentences()),
            *_cautions(compared),
            self.answer.disagreement,
            *(
                f"{stamp * each.demonstration}{each.text()} ({each.card.standing} model)"
                for each in self.answer.predictions
            ),
            " ".join(self.review_lines()),
            *(
                f"{stamp * finding.stamped}{KINDS[slot].title}: {finding.answer}. {finding.uncertainty}"
                for slot, finding in self.findings.items()
                if slot != "gait"
            ),
            *warnings,
            f"Comment: {patient.notes}" * bool(patient.notes),
            NOT_A_DEVICE,
        ]
        return "\n".join(filter(None, lines))

    def warnings(self) -> list[str]:
        """Every reason to doubt what it says, once."""
        doubted: list[Finding | Prediction] = [*self.findings.values(), *self.answer.predictions]
        return list(dict.fromkeys(text for each in doubted for text in each.warnings))


def letter_of(patient: Patient, visits: Iterable[Visit] = ()) -> Letter:
    """The letter of ``patient``. Of their ``visits`` the earlier ones count, and never a simulated one."""
    earlier = (
        visit
        for visit in visits
        if visit.visit_date < patient.visit_date and visit.demonstration == patient.demonstration
    )
    return Letter(replace(patient), tuple(earlier))


def _cautions(changes: Iterable[Change]) -> list[str]:
    return list(dict.fromkeys(text for moved in changes for text in moved.cautions))


def _in_state(figure: str, pool: Pool) -> str:
    return figure if pool.medication == "unknown" else f"{figure} {pool.medication}"


def _how_reviewed(trial: Trial) -> str:
    text, rating = _LOOKED[trial.basis], trial.review.standing
    if trial.basis in ("model", "not rated") or trial.by_file:
        return text
    if names := in_a_row(trial.review.reviewers):
        text += f" by {names}" if trial.basis != "labels" else f" ({names})"
    elif trial.basis != "labels":
        text += " by a rater who gave no name"
    how = {"in consensus": rating.consensus_of, "blind": rating.blind, "with video": trial.review.videos}
    return ", ".join((text, *(words for words, holds in how.items() if holds)))
