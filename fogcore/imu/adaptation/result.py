"""A site's detector, with its scores before and after adapting."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from fogcore.core.cards import Score
from fogcore.core.result import Finding, Result
from fogcore.core.wording import counted, figure
from fogcore.imu.detector import scoring
from fogcore.imu.detector.model import CombinedDetector
from fogcore.imu.detector.result import by_patient
from fogcore.imu.detector.scoring import Tally, score
from fogcore.learning.scores import ScoreRow, ScoreSheet

if TYPE_CHECKING:
    import pandas as pd

_SHOWN = ("F1", "AUROC", "ICC of % time frozen", "false alarms per hour", *scoring.REVIEW)
_UNSURE = "That is the better bet, but these patients are too few or too unlike to rule out chance."


@dataclass(frozen=True, eq=False)
class Adaptation(Result):
    """What ``adapt`` made of a site's recordings. Every figure is with the patient held out.

    Attributes:
        model: The detector to use: the site model if it ``helps``, and otherwise the one before, unchanged.
        method: ``recalibrated`` or ``fine-tuned``.
        objection: Why adapting does not help; empty if it does.
        tallies: The counts behind the scores before and after.
        simulated: Whether any recording is simulated.
        notes: What was converted, dropped or assumed.
        warnings: Reasons to doubt the comparison.
        seen_in_training: Whether the detector had already learnt from any of the recordings, so that the
            figures are no test of it.
    """

    model: CombinedDetector
    method: str
    objection: str
    tallies: tuple[Tally, Tally]
    simulated: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    seen_in_training: bool = False

    @property
    def helps(self) -> bool:
        """Whether the site model is better on patients whom it never saw."""
        return not self.objection

    @property
    def before(self) -> dict[str, float]:
        """The ``auroc``, the ``f1`` and the ``icc`` of the trials' % time frozen, without adapting."""
        return _figures(self.tallies[0])

    @property
    def after(self) -> dict[str, float]:
        """The same figures with adapting."""
        return _figures(self.tallies[1])

    @cached_property
    def gain(self) -> Score:
        """How much F1 rose, with its 95% interval, which may include 0 even when it ``helps``."""
        return scoring.f1_gain(*self.tallies)

    @property
    def demonstration(self) -> bool:
        """Whether the recordings or the model are simulated."""
        return self.simulated or self.model.card.demonstration

    @cached_property
    def _scores(self) -> tuple[list[Score], list[Score]]:
        before, after = ([score(name, [each]) for name in _SHOWN] for each in self.tallies)
        return before, after

    def score_sheet(self) -> ScoreSheet:
        """The parts ``after`` and ``before``."""
        rows = (
            ScoreRow(scoring.STATISTICS[each.name].__name__, each, part=part)
            for part, scores in zip(("after", "before"), self._scores[::-1], strict=True)
            for each in scores
        )
        return ScoreSheet(tuple(rows), "patients held out")

    def comparison(self) -> pd.DataFrame:
        """Each score before and after, with its 95% interval, as text for reading."""
        import pandas as pd

        forms = ("{:z.0f}" if name not in scoring.AGREEMENT else "{:z.2f}" for name in _SHOWN)
        rows = (
            (old.name[0].upper() + old.name[1:], old.text(form), new.text(form))
            for old, new, form in zip(*self._scores, forms, strict=True)
        )
        return pd.DataFrame(rows, columns=["Score", "Before", "After"])

    def finding(self) -> Finding:
        """Whether to use the site model, and the figures that decide it."""
        before, after = self.before, self.after
        patients = len(self.tallies[0].patients)
        reach = "The next patient may differ." if self.gain.low > 0 else _UNSURE
        return Finding(
            "Does adapting the detector to this site help?",
            f"Adapting helps: use the {self.method} site model" if self.helps else "Adapting does not help",
            f"Measured on {counted(patients, 'patient')}, each held out in turn: {self.gain}. {reach}"
            if self.helps
            else f"{self.objection} The detector stays as it was.",
            {
                name: f"{figure(before[key])} before, {figure(after[key])} after"
                for name, key in zip(scoring.AGREEMENT, before, strict=True)
            },
            self.model.card,
            self.notes,
            self.warnings,
            self.demonstration,
        )

    def table(self) -> pd.DataFrame:
        """One row per patient: minutes, % frozen by the raters, and the figures before and after."""
        import pandas as pd

        before, after = (pd.DataFrame(by_patient(each)) for each in self.tallies)
        return before.merge(
            after, on=["patient", "minutes", "percent_frozen"], suffixes=("_before", "_after")
        )

    def text(self) -> str:
        """The finding, and each patient's F1."""
        patients = (
            f"{row['patient']}: F1 {figure(row['f1_before'])} before, {figure(row['f1_after'])} after"
            for row in self.table().to_dict("records")
        )
        return "\n  ".join([super().text(), *patients])

    def _json(self) -> dict[str, Any]:
        return {
            "before": self.before,
            "after": self.after,
            "helps": self.helps,
            "f1_gain": self.gain.value,
            "f1_gain_ci": [self.gain.low, self.gain.high],
            "seen_in_training": self.seen_in_training,
            "method": self.method,
            "objection": self.objection or None,
            "patients": self.table().to_dict("records"),
            "scores": self.score_sheet().to_json(),
        }


def _figures(counted: Tally) -> dict[str, float]:
    return {statistic.__name__: statistic(counted) for statistic in scoring.AGREEMENT.values()}
