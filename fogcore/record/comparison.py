"""Time frozen on two occasions: over like tasks only, and against what chance alone can do."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from fogcore.core.wording import percent_text
from fogcore.record.figures import UNKNOWN_TASK, Pool, TrialFigures, pools

RETEST_LIMITS = {"OFF": 0.29, "ON": 0.43}
"""How far arcsin √(share frozen) moved, at most, in nine of ten repeated visits of freezers in one state.

``benchmarks.accuracy.retest`` measures it, on raters' labels.
"""

CHANCE_NOTE = (
    "Chance is how far raters' figures moved between repeated visits of the same freezers, nine times in "
    "ten, in one public study with about 2.5 minutes of walking a visit."
)

Verdict = Literal["within chance", "beyond chance", "review to tell"]
_VERDICTS: dict[Verdict, str] = {
    "within chance": "so this may be no real change",
    "beyond chance": "so this is more than chance",
    "review to tell": "but the model may be out by enough to explain this: review the trials",
}


def angle(percent: float) -> float:
    """The scale on which chance is about as large at any level of freezing."""
    return math.asin(math.sqrt(min(max(percent / 100, 0.0), 1.0)))


def _limit(*states: str) -> float:
    limits = [RETEST_LIMITS.get(state, max(RETEST_LIMITS.values())) for state in states]
    return math.sqrt(sum(limit**2 for limit in limits) / len(limits))


def chance_range(percent: float, *states: str) -> tuple[float, float]:
    """Where a repeat of ``percent`` may fall by chance. ``states`` are those of the two occasions."""
    at, limit = angle(percent), _limit(*states)
    return 100 * math.sin(max(at - limit, 0.0)) ** 2, 100 * math.sin(min(at + limit, math.pi / 2)) ** 2


@dataclass(frozen=True)
class Change:
    """Two occasions' trials of the tasks that both had.

    Attributes:
        before, after: Those trials. Between states, ``before`` is OFF.
        left_out: The tasks that only one had.
    """

    before: Pool
    after: Pool
    left_out: tuple[str, ...] = ()

    @property
    def chance(self) -> tuple[float, float]:
        """Where chance alone could have put the second figure."""
        return chance_range(self.before.percent, self.before.medication, self.after.medication)

    @property
    def any_frozen(self) -> bool:
        """Whether either occasion had a freeze."""
        return bool(self.before.frozen_s or self.after.frozen_s)

    @property
    def chance_text(self) -> str:
        """``chance`` in whole points, or finer where the second figure would seem to be on its wrong side."""
        (low, high), after = self.chance, self.after.percent
        alike = (low <= after <= high) == (round(low) <= round(after, 1) <= round(high))
        return f"{low:.0f} to {high:.0f}%" if alike else f"{low:.1f} to {high:.1f}%"

    @property
    def verdict(self) -> Verdict:
        """Whether the change is larger than chance, wherever in their ranges the two figures lie."""
        low, high = self.chance
        if low - 1e-9 <= self.after.percent <= high + 1e-9:
            return "within chance"
        first, second = (pool.interval or (0.0, 100.0) for pool in (self.before, self.after))
        apart = max(angle(second[0]) - angle(first[1]), angle(first[0]) - angle(second[1]))
        beyond = apart > _limit(self.before.medication, self.after.medication)
        return "beyond chance" if beyond else "review to tell"

    @property
    def cautions(self) -> tuple[str, ...]:
        """Why the two may differ for another reason than the patient."""
        sides = (self.before.trials, self.after.trials)
        digests, models = (
            [{getattr(trial, what) for trial in side} - {""} for side in sides]
            for what in ("sha256", "model")
        )
        same = digests[0] == digests[1] != set() and math.isclose(self.before.frozen_s, self.after.frozen_s)
        doubts = {
            "The tasks are not known, so they may differ.": self.before.tasks[0].startswith(UNKNOWN_TASK),
            "The same recording stands for both.": same and self.before.task_s == self.after.task_s,
            "The figures come from different models.": all(models) and models[0] != models[1],
            "Only one of the two was judged by a person throughout.": self.before.seen != self.after.seen,
        }
        return tuple(doubt for doubt, holds in doubts.items() if holds)

    def judgement(self, second: str = "ON") -> str:
        """What to make of it, with the figure of ``after`` called ``second``."""
        sentences = (
            f"Chance alone could put {second} at {self.chance_text}, {_VERDICTS[self.verdict]}.",
            f"Left out, as not done in both: {'; '.join(self.left_out)}." if self.left_out else "",
            *self.cautions,
        )
        return " ".join(filter(None, sentences))

    def text(self, before: str = "OFF", after: str = "ON", second: str = "ON") -> str:
        """The figures of the occasions called ``before`` and ``after``, and the ``judgement``."""
        return (
            f"{percent_text(self.before.percent)} {before} and {percent_text(self.after.percent)} {after}, "
            f"in like tasks ({'; '.join(self.before.tasks)}). {self.judgement(second)}"
        )

    def to_json(self) -> dict[str, Any]:
        """OFF against ON by name."""
        return {
            "OFF": self.before.to_json(),
            "ON": self.after.to_json(),
            "left_out": self.left_out,
            "chance": self.chance,
            "verdict": self.verdict,
            "cautions": self.cautions,
        }


def like_tasks(occasions: Sequence[Pool]) -> list[str]:
    """The tasks that all ``occasions`` had. Unknown tasks pass for alike only if no known one is."""
    common = [task for task in occasions[0].tasks if all(task in other.tasks for other in occasions[1:])]
    return [task for task in common if not task.startswith(UNKNOWN_TASK)] or common


def change(before: Pool, after: Pool) -> Change | None:
    """``after`` against ``before``; None if they have no task in common."""
    if not (tasks := like_tasks([before, after])):
        return None
    others = dict.fromkeys(task for task in (*before.tasks, *after.tasks) if task not in tasks)
    return Change(before.of_tasks(tasks), after.of_tasks(tasks), tuple(others))


def off_against_on(trials: Sequence[TrialFigures]) -> tuple[Change | None, str]:
    """The comparison within one visit, and it in words. Those say why if both states give none."""
    by_state = pools(trials)
    if not {"OFF", "ON"} <= set(by_state):
        return None, ""
    found = change(by_state["OFF"], by_state["ON"])
    return found, found.text() if found else "No task was done both OFF and ON, so the two are not compared."
