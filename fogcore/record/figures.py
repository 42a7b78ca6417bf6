"""A trial's few figures, and the rules by which trials are pooled."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from fogcore.core.wording import counted, listed, percent_range_text, percent_text
from fogcore.record.names import STANDING

Basis = Literal["model", "labels", "partly reviewed", "reviewed", "not rated"]

BASES: dict[Basis, str] = {
    "reviewed": "Reviewed",
    "labels": "File's labels",
    "partly reviewed": "Partly reviewed",
    "model": "Model only",
    "not rated": "Not rated",
}
"""Whose figure it is, in words."""

SEEN = ("reviewed", "labels")
"""The bases on which a person judged all of the task time."""

STATES = ("OFF", "ON", "unknown")
UNKNOWN_TASK = "task not known"


@dataclass(frozen=True)
class TrialFigures:
    """One trial as the casebook lists it.

    Attributes:
        name, task, dual_task, medication, minutes_since_dose: As in ``Trial``.
        basis: Whose figure it is: ``model``, ``labels``, ``partly reviewed``, ``reviewed`` or ``not rated``.
        task_s, frozen_s: The task time that counts, and how much of it was frozen.
        percent: % time frozen; None without task time.
        low, high: Where that may lie once all is reviewed; None if that is not known.
        n_episodes: How many freezes there were.
        model, summary: The detector's identity and summary, where it had a part in the figure.
        demonstration: Whether the recording or the model is simulated.
        warning: Reasons to doubt the figure.
        sha256: The digest of the recording, followed by any hours that were chosen of it.
    """

    name: str
    task: str = ""
    dual_task: bool = False
    medication: str = "unknown"
    minutes_since_dose: float | None = None
    basis: Basis = "not rated"
    task_s: float = 0.0
    frozen_s: float = 0.0
    percent: float | None = None
    low: float | None = None
    high: float | None = None
    n_episodes: int = 0
    model: str = ""
    summary: str = ""
    demonstration: bool = False
    warning: str = ""
    sha256: str = ""

    @property
    def task_title(self) -> str:
        """The task, and whether it was a dual one. Trials are alike if this is."""
        return (self.task.casefold() or UNKNOWN_TASK) + " with a dual task" * self.dual_task

    @property
    def left_out(self) -> str:
        """Why it is never pooled; empty if it is."""
        return STANDING if self.task == STANDING else "" if self.task_s else "not rated"


@dataclass(frozen=True)
class Pool:
    """The ``trials`` of one medication state, with their seconds added up. ``pools`` makes them."""

    trials: tuple[TrialFigures, ...]

    @property
    def medication(self) -> str:
        """The state of all its trials."""
        return self.trials[0].medication

    @property
    def task_s(self) -> float:
        """All their task time."""
        return sum(trial.task_s for trial in self.trials)

    @property
    def frozen_s(self) -> float:
        """All their frozen time."""
        return sum(trial.frozen_s for trial in self.trials)

    @property
    def n_episodes(self) -> int:
        """All their freezes."""
        return sum(trial.n_episodes for trial in self.trials)

    @property
    def percent(self) -> float:
        """Frozen time over task time."""
        alone = self.trials[0].percent if len(self.trials) == 1 else None
        return 100 * self.frozen_s / self.task_s if alone is None else alone

    @property
    def interval(self) -> tuple[float, float] | None:
        """Where ``percent`` may lie once all is reviewed; None if that is not known of any one trial.

        The ends add up too, since a model that misses a patient's freezes in one trial misses them in all.
        """
        low = high = 0.0
        task_s = self.task_s
        for trial in self.trials:
            if trial.low is None or trial.high is None:
                return None
            share = trial.task_s / task_s
            low, high = low + trial.low * share, high + trial.high * share
        return low, high

    @property
    def seen(self) -> bool:
        """Whether a person judged all of it."""
        return all(trial.basis in SEEN for trial in self.trials)

    @property
    def tasks(self) -> tuple[str, ...]:
        """The different tasks in it."""
        return tuple(dict.fromkeys(trial.task_title for trial in self.trials))

    @property
    def basis_text(self) -> str:
        """Whose figures they are, such as "2 reviewed, 1 model only"."""
        counts = Counter(trial.basis for trial in self.trials)
        if len(counts) == 1:
            return BASES[self.trials[0].basis].lower()
        return ", ".join(
            f"{counts[basis]} {words.lower()}" for basis, words in BASES.items() if counts[basis]
        )

    @property
    def range_text(self) -> str:
        """The range in words; empty if all of it was seen."""
        return "" if self.seen else range_text(*(self.interval or (None, None)))

    def of_tasks(self, tasks: Iterable[str]) -> "Pool":
        """Only the trials with one of these ``tasks``, of which there must be some."""
        wanted = set(tasks)
        return Pool(tuple(trial for trial in self.trials if trial.task_title in wanted))

    def text(self) -> str:
        """The figure with what it rests on."""
        rests_on = f"{counted(len(self.trials), 'trial')}, {self.basis_text}"
        return f"{percent_text(self.percent)} ({'; '.join(filter(None, (rests_on, self.range_text)))})"

    def to_json(self) -> dict[str, Any]:
        """The figures by name."""
        return {
            "n_trials": len(self.trials),
            "tasks": self.tasks,
            "task_s": self.task_s,
            "frozen_s": self.frozen_s,
            "percent_time_frozen": self.percent,
            "interval": self.interval,
            "n_episodes": self.n_episodes,
            "basis": self.basis_text,
        }


def pools(trials: Iterable[TrialFigures]) -> dict[str, Pool]:
    """By medication state, the trials that count: never quiet standing, nor one that has no figure yet."""
    counting = [trial for trial in trials if not trial.left_out]
    by_state = {state: tuple(trial for trial in counting if trial.medication == state) for state in STATES}
    return {state: Pool(own) for state, own in by_state.items() if own}


def left_out_text(trials: Sequence[TrialFigures]) -> str:
    """A sentence on the trials that are not pooled; empty if all are."""
    names = [f"{trial.name} ({trial.left_out})" for trial in trials if trial.left_out]
    return f"Not pooled: {listed(names, 4)}." if names else ""


def range_text(low: float | None, high: float | None) -> str:
    """A range of % time frozen, rounded outwards."""
    if low is None or high is None:
        return "range not known"
    return f"range {percent_range_text(low, high)}"


def state_text(state: str) -> str:
    """A medication state as a label."""
    return "State not known" if state == "unknown" else state


def states_text(trials: Iterable[TrialFigures], otherwise: str) -> str:
    """The states of a visit's ``trials``, such as "OFF and ON"; ``otherwise`` if none is known."""
    present = {trial.medication for trial in trials}
    return " and ".join(state for state in STATES[:2] if state in present) or otherwise
