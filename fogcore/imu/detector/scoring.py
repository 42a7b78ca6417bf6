"""Scores per sample, with no onset tolerance. Patients are tallied apart, so that each can be left out."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from fogcore.core.cards import ModelCard, Score
from fogcore.imu.detection import Detection
from fogcore.imu.detector.examples import Labelled
from fogcore.imu.recording import FREEZE, UNLABELLED
from fogcore.learning.intervals import FEWEST_GROUPS, interval_around
from fogcore.learning.metrics import icc_2_1
from fogcore.learning.scores import ScoreRow, ScoreSheet
from fogcore.signal.episodes import Episode, compare_episodes, episodes_of, mask_of

STANDING = "% of quiet standing called frozen"
POOLED = "pooled"
TOO_FEW = "too few patients"

_LEVELS = 2048


@dataclass(frozen=True, eq=False)
class Calls:
    """One method's output for a trial: a score for each half-second frame, and episodes.

    ``interval`` is its range of % time frozen for the labelled time, if it gave one.
    """

    item: Labelled
    time_s: np.ndarray
    score: np.ndarray
    episodes: tuple[Episode, ...]
    possible: tuple[Episode, ...] = ()
    interval: tuple[float, float] | None = None


def calls_of(item: Labelled, found: Detection) -> Calls:
    """A detection, for scoring. Where only part of the trial is labelled, the range is that of the part."""
    interval, recording = found.percent_interval, item.recording
    assert recording.labels is not None
    rows = (found.time_s * recording.rate_hz).astype(int).clip(max=len(recording.labels) - 1)
    rated = recording.labels[rows] != UNLABELLED
    if interval and found.margins and rated.any():
        percent = 100 * float(mask_of(found.episodes, found.time_s[rated]).mean())
        interval = found.margins.interval(percent, found.p_fog[rated])
    return Calls(item, found.time_s, found.p_fog, found.episodes, found.possible, interval)


@dataclass(frozen=True, eq=False)
class Tally:
    """One row per patient. ``frozen_s`` and ``free_s`` split labelled time by the level of the score.

    ``trials`` holds each patient's ``(k, 2)`` % time frozen, by the raters and by the method. ``ranges``
    counts those of the trials with freezing, rated or called, that were given a range.
    """

    patients: np.ndarray
    frozen_s: np.ndarray
    free_s: np.ndarray
    trials: np.ndarray
    called_s: np.ndarray
    agreed_s: np.ndarray
    flagged_free_s: np.ndarray
    false_alarms: np.ndarray
    ranges: np.ndarray
    ranges_held: np.ndarray
    range_points: np.ndarray
    episodes: np.ndarray
    matched: np.ndarray
    freezes: np.ndarray
    touched: np.ndarray

    def of(self, rows: np.ndarray) -> "Tally":
        """The tally of some patients, who may repeat."""
        return Tally(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def labelled_s(self) -> np.ndarray:
        """Each patient's labelled time."""
        return self.frozen_s.sum(axis=1) + self.free_s.sum(axis=1)

    @property
    def freezing_s(self) -> np.ndarray:
        """Each patient's frozen time."""
        return self.frozen_s.sum(axis=1)

    def without_each(self, statistic: Callable[["Tally"], float]) -> np.ndarray:
        """A statistic with each patient left out in turn."""
        rows = np.arange(len(self.patients))
        return np.array([statistic(self.of(np.delete(rows, row))) for row in rows])

    def auroc(self) -> float:
        """Area under the ROC curve over all samples."""
        frozen, free = self.frozen_s.sum(axis=0), self.free_s.sum(axis=0)
        return _ratio(frozen @ (np.cumsum(free) - free / 2), frozen.sum() * free.sum())

    def f1(self) -> float:
        """F1 over all samples."""
        return _ratio(2 * self.agreed_s.sum(), self.frozen_s.sum() + self.called_s.sum())

    def icc(self) -> float:
        """ICC(2,1) of the trials' % time frozen."""
        return icc_2_1(*np.concatenate([np.empty((0, 2)), *self.trials]).T)

    def episode_f1(self) -> float:
        """F1 of episodes matched one to one by any overlap."""
        return _ratio(2 * self.matched.sum(), self.episodes.sum())

    def false_alarms_per_hour(self) -> float:
        """Called episodes that touch no freeze, per hour of labelled time."""
        return _ratio(3600 * self.false_alarms.sum(), self.labelled_s.sum())

    def percent_called(self) -> float:
        """The share of all labelled time that is called frozen."""
        return _ratio(100 * self.called_s.sum(), self.labelled_s.sum())

    def percent_touched(self) -> float:
        """The share of freezes that a call or a possible episode touches."""
        return _ratio(100 * self.touched.sum(), self.freezes.sum())

    def percent_flagged(self) -> float:
        """The share of unfrozen time that calls and possible episodes cover."""
        return _ratio(100 * self.flagged_free_s.sum(), self.free_s.sum())

    def coverage(self) -> float:
        """The percentage of ranges that hold the raters' figure."""
        return _ratio(100 * self.ranges_held.sum(), self.ranges.sum())

    def range_width(self) -> float:
        """The mean width of those ranges, in percentage points."""
        return _ratio(self.range_points.sum(), self.ranges.sum())

    def of_freezers(self, statistic: Callable[["Tally"], float]) -> float:
        """The median of a statistic over the patients who froze."""
        freezers = np.flatnonzero(self.freezing_s > 0)
        return float(np.median([statistic(self.of(rows)) for rows in freezers[:, None]] or [np.nan]))


Statistic = Callable[[Tally], float]

AGREEMENT: dict[str, Statistic] = {"AUROC": Tally.auroc, "F1": Tally.f1, "ICC of % time frozen": Tally.icc}
EPISODES: dict[str, Statistic] = {
    "episode F1": Tally.episode_f1,
    "false alarms per hour": Tally.false_alarms_per_hour,
}
REVIEW: dict[str, Statistic] = {
    "% of freezes called or possible": Tally.percent_touched,
    "% of unfrozen time called or possible": Tally.percent_flagged,
    "% of ranges that held": Tally.coverage,
    "width of the range": Tally.range_width,
}
CALLED: dict[str, Statistic] = {"% of the time called frozen": Tally.percent_called}
STATISTICS = AGREEMENT | EPISODES | REVIEW | CALLED


class _Scale(NamedTuple):
    """A statistic's limits, and the attribute of a `Tally` that says how much each patient counts in it."""

    limits: tuple[float, float]
    counts_by: str
    higher_is_better: bool = True


_SCALES: dict[Statistic, _Scale] = {
    Tally.auroc: _Scale((0, 1), "freezing_s"),
    Tally.f1: _Scale((0, 1), "freezing_s"),
    Tally.icc: _Scale((-1, 1), "freezing_s"),
    Tally.episode_f1: _Scale((0, 1), "episodes"),
    Tally.false_alarms_per_hour: _Scale((0, math.inf), "labelled_s", False),
    Tally.percent_touched: _Scale((0, 100), "freezes"),
    Tally.percent_flagged: _Scale((0, 100), "labelled_s", False),
    Tally.coverage: _Scale((0, 100), "ranges"),
    Tally.range_width: _Scale((0, 100), "ranges", False),
    Tally.percent_called: _Scale((0, 100), "labelled_s", False),
}


def tally(outputs: Sequence[Calls]) -> Tally:
    """Count every labelled sample. One that no frame covers takes the score of the nearest frame."""
    patients, rows = np.unique([calls.item.patient for calls in outputs], return_inverse=True)
    edges = np.quantile(np.concatenate([calls.score for calls in outputs]), np.arange(1, _LEVELS) / _LEVELS)
    frozen_s, free_s = np.zeros((2, len(patients), _LEVELS))
    counts, trials = np.zeros((11, len(patients))), np.empty(len(patients), dtype=object)
    trials.fill(np.empty((0, 2)))
    for row, calls in zip(rows, outputs, strict=True):
        recording = calls.item.recording
        assert recording.labels is not None
        rate_hz, rated = recording.rate_hz, recording.valid & (recording.labels != UNLABELLED)
        if not rated.any():
            continue
        time_s = np.arange(len(rated)) / rate_hz
        frame = np.searchsorted((calls.time_s[1:] + calls.time_s[:-1]) / 2, time_s, side="right")
        level = np.searchsorted(edges, calls.score)[frame]
        frozen, called = rated & (recording.labels == FREEZE), rated & mask_of(calls.episodes, time_s)
        flagged = called | (rated & mask_of(calls.possible, time_s))
        frozen_s[row] += np.bincount(level[frozen], minlength=_LEVELS) / rate_hz
        free_s[row] += np.bincount(level[rated & ~frozen], minlength=_LEVELS) / rate_hz
        percents = 100 * np.array([frozen.sum(), called.sum()]) / rated.sum()
        trials[row] = np.vstack([trials[row], percents])
        freezes = episodes_of(frozen, rate_hz)
        found, seen = (compare_episodes(freezes, episodes_of(mask, rate_hz)) for mask in (called, flagged))
        counts[:3, row] += [mask.sum() / rate_hz for mask in (called, called & frozen, flagged & ~frozen)]
        counts[3, row] += found.false_alarms
        if calls.interval and percents.any():
            low, high = calls.interval
            counts[4:7, row] += 1, low <= percents[0] <= high, high - low
        if calls.item.labels_per_sample:
            counts[7:, row] += found.reference + found.called, found.matched, seen.reference, seen.found
    return Tally(patients, frozen_s, free_s, trials, *counts)


def score(
    name: str, ours: Sequence[Tally], baseline: Sequence[Tally] = (), weights: Sequence[float] = ()
) -> Score:
    """The mean of one of the `STATISTICS` over some tallies, with its interval over their patients."""
    statistic, weights = STATISTICS[name], weights or [1.0] * len(ours)
    scale, values = _SCALES[statistic], [statistic(each) for each in ours]
    kept = np.flatnonzero(np.isfinite(values)).tolist() or [0]
    say = np.take(weights, kept) / np.take(weights, kept).sum()
    value = float(say @ np.take(values, kept))
    patients = np.unique(np.concatenate([ours[k].patients for k in kept]))
    left_out, counts = np.full(len(patients), value), np.zeros(len(patients))
    for k, share in zip(kept, say, strict=True):
        rows, own = np.searchsorted(patients, ours[k].patients), getattr(ours[k], scale.counts_by)
        left_out[rows] += share * (ours[k].without_each(statistic) - values[k])
        counts[rows] += share * own / (own.sum() or 1)
    theirs = say @ [statistic(baseline[k]) for k in kept] if baseline else np.nan
    figure = Score(
        name,
        value,
        baseline=float(theirs) if np.isfinite(theirs) and name not in REVIEW else None,
        higher_is_better=scale.higher_is_better,
    )
    why = "none occurred" if value == 0 and len(patients) >= FEWEST_GROUPS else TOO_FEW
    return figure.within(interval_around(value, left_out, counts, scale.limits), why)


def f1_gain(before: Tally, after: Tally) -> Score:
    """How much higher F1 is ``after``, with its paired interval over the patients."""
    was, gain = before.f1(), after.f1() - before.f1()
    left_out = after.without_each(Tally.f1) - before.without_each(Tally.f1)
    interval = interval_around(gain, left_out, before.freezing_s, (-was, 1 - was))
    return Score("gain in F1", gain, baseline=0.0).within(interval, TOO_FEW)


def sheet_of(card: ModelCard) -> ScoreSheet:
    """The scores on a detector's card, where "F1" is pooled and "F1, Daphnet" is of one part."""
    rows = []
    for figure in card.scores:
        name, _, part = figure.name.partition(", ")
        if name == STANDING:
            rows.append(ScoreRow("percent_called", figure, part="quiet standing"))
        else:
            metric = STATISTICS[name].__name__ if name in STATISTICS else name
            rows.append(ScoreRow(metric, replace(figure, name=name), part=part or POOLED))
    return ScoreSheet(tuple(rows), card.validation)


def _ratio(numerator: float, denominator: float) -> float:
    return float(numerator / denominator) if denominator else np.nan
