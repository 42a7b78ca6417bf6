"""Trials as strips: when, within the task, the patient froze."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from fogcore.core.wording import counted
from fogcore.record.figures import STATES, Pool
from fogcore.record.trial import Trial
from fogcore.signal.episodes import Episode, intersection, merged, without

MOST_STRIPS = 24
_FINEST = 0.001

Shares = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Strip:
    """One trial, or several of one state end to end. Each stretch is a start and a length, from 0 to 1.

    Attributes:
        trials: Those behind it.
        counted: The task time. What lies between was not recorded or not part of the task.
        seen: The freezes that a person marked or accepted.
        called: The detector's calls that nobody has checked.
    """

    trials: tuple[Trial, ...]
    counted: Shares
    seen: Shares
    called: Shares

    @property
    def pool(self) -> Pool:
        """The trials' figures together."""
        return Pool(tuple(trial.figures for trial in self.trials))

    @property
    def name(self) -> str:
        """The trial's, or how many there are."""
        return self.trials[0].name if len(self.trials) == 1 else counted(len(self.trials), "trial")

    @property
    def task(self) -> str:
        """What was done, and a remark if it counts in no total."""
        tasks, pooled = self.pool.tasks, not self.trials[0].figures.left_out
        title = tasks[0] if len(tasks) == 1 else counted(len(tasks), "task")
        return title.capitalize() + " (not pooled)" * (bool(self.counted) and not pooled)


def strip(*trials: Trial) -> Strip:
    """These ``trials`` end to end, each from its task's start to its end."""
    rows: tuple[list[Episode], ...] = ([], [], [])
    at_s = 0.0
    for trial in (each for each in trials if each.counted):
        frozen = merged(freeze.episode for freeze in trial.freezes)
        calls = () if trial.by_file else trial.review.waiting(trial.review.standing).calls
        shift_s = at_s - trial.counted[0].start_s
        for row, spans in zip(
            rows, (trial.counted, without(frozen, calls), intersection(frozen, calls)), strict=True
        ):
            row += (Episode(span.start_s + shift_s, span.end_s + shift_s) for span in spans)
        at_s = trial.counted[-1].end_s + shift_s
    return Strip(trials, *(_shares(row, at_s) for row in rows))


def strips(trials: Sequence[Trial]) -> list[Strip]:
    """A strip for each trial, OFF first. Of too many, one for each task and state, or else each state."""
    ordered = sorted(trials, key=lambda trial: STATES.index(trial.figures.medication))
    groups: dict[object, list[Trial]] = {}
    for apart in (("name",), ("task_title",), ()):
        groups = {}
        for trial in ordered:
            key = tuple(getattr(trial.figures, what) for what in ("medication", "left_out", *apart))
            groups.setdefault(key, []).append(trial)
        if len(groups) <= MOST_STRIPS:
            break
    return [strip(*own) for own in groups.values()]


def _shares(spans: Iterable[Episode], length_s: float) -> Shares:
    """Stretches too close to be told apart become one, so that a week is as light to draw as a minute."""
    kept: list[list[float]] = []
    for span in spans:
        start, end = span.start_s / length_s, span.end_s / length_s
        if kept and end - kept[-1][0] < _FINEST:
            kept[-1][1] = end
        else:
            kept.append([start, end])
    return tuple((round(start, 4), round(end - start, 4)) for start, end in kept)
