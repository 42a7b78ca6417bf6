"""Scores per sample, with no onset tolerance. Patients are tallied apart, so that they can be resampled."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from fogcore.core.cards import ModelCard, Score
from fogcore.imu.detector.examples import Labelled
from fogcore.imu.recording import FREEZE, UNLABELLED
from fogcore.learning.metrics import bootstrap_interval, icc_2_1
from fogcore.learning.scores import ScoreRow, ScoreSheet
from fogcore.signal.episodes import Episode, compare_episodes, episodes_of, mask_of

STANDING = "% of quiet standing called frozen"

_LEVELS = 4096


@dataclass(frozen=True, eq=False)
class Calls:
    """One method's output for a recording: a score for each half-second frame, and episodes."""

    item: Labelled
    time_s: np.ndarray
    score: np.ndarray
    episodes: tuple[Episode, ...]


@dataclass(frozen=True, eq=False)
class Tally:
    """One row per patient. ``frozen_s`` and ``free_s`` split labelled time by the level of the score."""

    patients: np.ndarray
    frozen_s: np.ndarray
    free_s: np.ndarray
    called_s: np.ndarray
    agreed_s: np.ndarray
    episodes: np.ndarray
    matched: np.ndarray
    false_alarms: np.ndarray

    def of(self, rows: np.ndarray) -> "Tally":
        """The tally of some patients, who may repeat."""
        return Tally(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def labelled_s(self) -> np.ndarray:
        """Each patient's labelled time."""
        return self.frozen_s.sum(axis=1) + self.free_s.sum(axis=1)

    @property
    def percents(self) -> tuple[np.ndarray, np.ndarray]:
        """Each patient's % time frozen, by the raters and by the method."""
        return 100 * self.frozen_s.sum(axis=1) / self.labelled_s, 100 * self.called_s / self.labelled_s

    def auroc(self) -> float:
        """Area under the ROC curve over all samples."""
        frozen, free = self.frozen_s.sum(axis=0), self.free_s.sum(axis=0)
        return _ratio(frozen @ (np.cumsum(free) - free / 2), frozen.sum() * free.sum())

    def f1(self) -> float:
        """F1 over all samples."""
        return _ratio(2 * self.agreed_s.sum(), self.frozen_s.sum() + self.called_s.sum())

    def icc(self) -> float:
        """ICC(2,1) of the patients' % time frozen."""
        return icc_2_1(*self.percents)

    def episode_f1(self) -> float:
        """F1 of episodes matched one to one by any overlap."""
        return _ratio(2 * self.matched.sum(), self.episodes.sum())

    def false_alarms_per_hour(self) -> float:
        """Called episodes that touch no freeze, per hour of labelled time."""
        return _ratio(3600 * self.false_alarms.sum(), self.labelled_s.sum())

    def percent_called(self) -> float:
        """The share of all labelled time that is called frozen."""
        return _ratio(100 * self.called_s.sum(), self.labelled_s.sum())

    def of_freezers(self, statistic: Callable[["Tally"], float]) -> float:
        """The median of a statistic over the patients who froze."""
        freezers = np.flatnonzero(self.frozen_s.sum(axis=1) > 0)
        return float(np.median([statistic(self.of(rows)) for rows in freezers[:, None]]))


STATISTICS: dict[str, Callable[[Tally], float]] = {
    "AUROC": Tally.auroc,
    "F1": Tally.f1,
    "ICC of % time frozen": Tally.icc,
    "episode F1": Tally.episode_f1,
    "false alarms per hour": Tally.false_alarms_per_hour,
}


def tally(outputs: Sequence[Calls]) -> Tally:
    """Count every labelled sample. One that no frame covers takes the score of the nearest frame."""
    patients, rows = np.unique([calls.item.patient for calls in outputs], return_inverse=True)
    edges = np.quantile(np.concatenate([calls.score for calls in outputs]), np.arange(1, _LEVELS) / _LEVELS)
    frozen_s, free_s = np.zeros((2, len(patients), _LEVELS))
    counts = np.zeros((5, len(patients)))
    for row, calls in zip(rows, outputs, strict=True):
        recording = calls.item.recording
        assert recording.labels is not None
        rate_hz, rated = recording.rate_hz, recording.valid & (recording.labels != UNLABELLED)
        time_s = np.arange(len(rated)) / rate_hz
        frame = np.searchsorted((calls.time_s[1:] + calls.time_s[:-1]) / 2, time_s, side="right")
        level = np.searchsorted(edges, calls.score)[frame]
        frozen, called = rated & (recording.labels == FREEZE), rated & mask_of(calls.episodes, time_s)
        frozen_s[row] += np.bincount(level[frozen], minlength=_LEVELS) / rate_hz
        free_s[row] += np.bincount(level[rated & ~frozen], minlength=_LEVELS) / rate_hz
        agreement = compare_episodes(episodes_of(frozen, rate_hz), episodes_of(called, rate_hz))
        counts[:2, row] += called.sum() / rate_hz, (called & frozen).sum() / rate_hz
        counts[2:, row] += agreement.reference + agreement.called, agreement.matched, agreement.false_alarms
    return Tally(patients, frozen_s, free_s, *counts)


def score(name: str, statistic: Callable[[Tally], float], ours: Tally, baseline: Tally) -> Score:
    """A statistic with its 95% interval over resampled patients, beside the baseline's."""
    low, high = bootstrap_interval(lambda rows: statistic(ours.of(rows)), np.arange(len(ours.patients)))
    lower_is_better = statistic in (Tally.false_alarms_per_hour, Tally.percent_called)
    return Score(name, statistic(ours), low, high, statistic(baseline), not lower_is_better)


def sheet_of(card: ModelCard) -> ScoreSheet:
    """The scores on a detector's card, where "F1" is pooled and "F1, Daphnet" is of one data set."""
    metrics = {name: statistic.__name__ for name, statistic in STATISTICS.items()}
    rows = []
    for figure in card.scores:
        name, _, data_set = figure.name.partition(", ")
        if name == STANDING:
            rows.append(ScoreRow("percent_called", figure, part="quiet standing"))
        else:
            rows.append(
                ScoreRow(metrics.get(name, name), replace(figure, name=name), part=data_set or "pooled")
            )
    return ScoreSheet(tuple(rows), card.validation)


def _ratio(numerator: float, denominator: float) -> float:
    return float(numerator / denominator) if denominator else np.nan
