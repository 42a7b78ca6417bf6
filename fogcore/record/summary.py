"""A visit's trials as one answer, and as tables."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from fogcore.core.result import Finding, Result
from fogcore.core.wording import counted, duration_text, listed, percent_text
from fogcore.record.comparison import Change, off_against_on
from fogcore.record.figures import (
    BASES,
    SEEN,
    STATES,
    Pool,
    TrialFigures,
    left_out_text,
    pools,
    range_text,
    state_text,
)
from fogcore.record.kinds.gait import GAIT
from fogcore.record.trial import Trial

if TYPE_CHECKING:
    import pandas as pd

_FREEZE_COLUMNS = (
    *("trial", "task", "dual_task", "medication", "start_s", "end_s", "duration_s"),
    *("manifestation", "trigger", "basis", "reviewers", "demonstration"),
)


@dataclass(frozen=True, eq=False)
class TrialsSummary(Result):
    """How much a patient froze in the ``trials`` of one visit."""

    trials: tuple[Trial, ...]

    @property
    def demonstration(self) -> bool:
        """Whether any recording or model is simulated."""
        return any(trial.demonstration for trial in self.trials)

    @cached_property
    def figures(self) -> tuple[TrialFigures, ...]:
        """Each trial's."""
        return tuple(trial.figures for trial in self.trials)

    @cached_property
    def pools(self) -> dict[str, Pool]:
        """The trials that count, by medication state."""
        return pools(self.figures)

    @cached_property
    def off_against_on(self) -> tuple[Change | None, str]:
        """The two states in like tasks if the visit has such, and the words for it or for its lack."""
        return off_against_on(self.figures)

    @property
    def comparison(self) -> str:
        """OFF against ON in words; empty unless the visit has both."""
        return self.off_against_on[1]

    @property
    def most_frozen(self) -> Trial | None:
        """Of the trials with a sensor, the one that shows most freezing."""
        sensed = (trial for trial in self.trials if trial.review.gait)
        return max(
            sensed, key=lambda trial: (not trial.figures.left_out, trial.figures.frozen_s), default=None
        )

    def finding(self) -> Finding:
        """% time frozen in each state. A lone recording, as it was recorded, speaks for itself."""
        gaits = [trial.review.gait for trial in self.trials if trial.review.gait]
        if len(self.trials) == 1 and self.trials[0].as_recorded:
            finding = gaits[0].finding()
            if self.figures[0].left_out:
                doubt = "This is quiet standing, which says nothing of how much they freeze when walking."
                finding = dataclasses.replace(finding, warnings=(doubt, *finding.warnings))
            return finding
        scored = [
            (trial, gait)
            for trial in self.trials
            if (gait := trial.review.gait) and trial.figures.model and not trial.figures.left_out
        ]
        cards = {gait.card.identity: gait.card for _, gait in scored}
        warnings = self._by_text([(trial, gait.detection.warnings) for trial, gait in scored])
        if len(cards) > 1:
            warnings = (f"The trials were scored by {len(cards)} different models.", *warnings)
        notes = [
            (trial, (*gait.detection.notes, *(gait.track.notes if gait.track else ())))
            for trial in self.trials
            if (gait := trial.review.gait)
        ]
        found, words = self.off_against_on
        compared = found.judgement() if found else words
        return Finding(
            GAIT.question,
            self.answer,
            " ".join(filter(None, (*self._rests_on(), compared, left_out_text(self.figures)))),
            self._facts(),
            next(iter(cards.values()), None),
            self._by_text(notes),
            warnings,
            self.demonstration,
        )

    @cached_property
    def shown(self) -> dict[str, Pool]:
        """The pools of the answer. Two side by side are read as a comparison, so they are of like tasks."""
        if found := self.off_against_on[0]:
            return {"OFF": found.before, "ON": found.after}
        return {state: pool for state, pool in self.pools.items() if state != "unknown"} or self.pools

    @property
    def answer(self) -> str:
        """``shown`` in a few words, which say so if it is not all the tasks, or not alike ones."""
        if not self.pools:
            return "No walking trial has a figure yet"
        found, ending = self.off_against_on[0], ""
        if found and found.left_out:
            ending = ", in like tasks"
        elif len(self.shown) > 1 and not found:
            ending = ", in different tasks"
        parts = [
            percent_text(pool.percent)
            + " of the time frozen" * (not number)
            + f" {state}" * (state != "unknown")
            for number, (state, pool) in enumerate(self.shown.items())
        ]
        return ", ".join(parts) + ending

    def _rests_on(self) -> list[str]:
        if len(self.trials) == 1 and (figures := self.figures[0]).task_s:
            model_s = self.trials[0].model_frozen_s if figures.basis != "model" else None
            alone = (
                ""
                if model_s is None
                else f"The model alone gave {percent_text(100 * model_s / figures.task_s)}."
            )
            return [f"{basis_text(figures)}; {duration_text(figures.task_s)} of task time.", alone]
        return [
            f"{state_text(state)}{', all tasks' * (len(pool.tasks) > 1)}: {pool.text()}."
            for state, pool in self.pools.items()
        ]

    def _facts(self) -> dict[str, str]:
        facts = {"Trials": str(len(self.trials))}
        for state, pool in self.pools.items():
            facts[state_text(state)] = (
                f"{duration_text(pool.frozen_s)} of {duration_text(pool.task_s)} frozen, in "
                f"{counted(pool.n_episodes, 'episode')}"
            )
        if names := dict.fromkeys(name for trial in self.trials for name in trial.review.reviewers):
            facts["Reviewed by"] = ", ".join(names)
        return facts

    def _by_text(self, remarks: list[tuple[Trial, tuple[str, ...]]]) -> tuple[str, ...]:
        """Each remark once, after the names of its trials unless it holds for all."""
        names: dict[str, dict[str, None]] = {}
        for trial, texts in remarks:
            for text in texts:
                names.setdefault(text, {})[trial.name] = None
        return tuple(
            text if len(own) == len(self.trials) else f"{listed(own, 3)}: {text}"
            for text, own in names.items()
        )

    def rows(self) -> list[dict[str, Any]]:
        """Each trial's figures by name."""
        return [trial_row(trial) for trial in self.trials]

    def table(self) -> pd.DataFrame:
        """One row per trial."""
        import pandas as pd

        rows = [row | {"reviewers": ", ".join(row["reviewers"])} for row in self.rows()]
        return pd.DataFrame(rows).round(3)

    def freezes_table(self) -> pd.DataFrame:
        """One row per freeze that stands, with its trial and what was seen of it."""
        import pandas as pd

        rows = [
            (
                *(trial.name, trial.task, trial.dual_task, trial.medication),
                *(freeze.episode.start_s, freeze.episode.end_s, freeze.episode.duration_s),
                *(freeze.manifestation, freeze.trigger, trial.basis),
                *(", ".join(trial.review.reviewers), trial.demonstration),
            )
            for trial in self.trials
            for freeze in trial.freezes
        ]
        return pd.DataFrame(rows, columns=list(_FREEZE_COLUMNS)).round(3)

    def text(self) -> str:
        """The answer, and a line for each trial."""
        finding = self.finding()
        return "\n  ".join([f"{finding.answer}. {finding.uncertainty}", *map(_line, self.figures)])

    def _json(self) -> dict[str, Any]:
        found = self.off_against_on[0]
        return {
            "trials": [
                row
                | {
                    "episodes": [
                        dataclasses.asdict(freeze.episode)
                        | {"manifestation": freeze.manifestation, "trigger": freeze.trigger}
                        for freeze in trial.freezes
                    ]
                }
                for trial, row in zip(self.trials, self.rows(), strict=True)
            ],
            "percent_time_frozen": {s: self.pools[s].percent if s in self.pools else None for s in STATES},
            "pooled": {s: self.pools[s].to_json() if s in self.pools else None for s in STATES},
            "off_against_on": found.to_json() if found else None,
        }


def basis_text(figures: TrialFigures) -> str:
    """Whose figure it is, with its range unless a person judged all of it."""
    exact = figures.basis in SEEN or figures.percent is None
    return BASES[figures.basis] + f", {range_text(figures.low, figures.high)}" * (not exact)


def _line(figures: TrialFigures) -> str:
    amount = "" if figures.percent is None else f"{percent_text(figures.percent)} of {figures.task_s:.1f} s. "
    what = f"{figures.task_title}, medication {figures.medication}"
    return f"{figures.name}: {what}. {amount}{basis_text(figures)}."


def trial_row(trial: Trial) -> dict[str, Any]:
    """A trial's figures by name."""
    figures = trial.figures
    return {
        "file": trial.files[0] if trial.files else trial.name,
        "trial": trial.name,
        "task": trial.task or "unknown",
        "dual_task": trial.dual_task,
        "medication": figures.medication,
        "minutes_since_dose": trial.minutes_since_dose,
        "task_s": figures.task_s,
        "frozen_s": figures.frozen_s,
        "percent_time_frozen": figures.percent,
        "percent_low": figures.low,
        "percent_high": figures.high,
        "n_episodes": figures.n_episodes,
        "basis": figures.basis,
        "reviewers": trial.review.reviewers,
        "pooled": not figures.left_out,
        "model_frozen_s": trial.model_frozen_s,
        "model": figures.summary,
        "warning": figures.warning,
        "demonstration": figures.demonstration,
    }
