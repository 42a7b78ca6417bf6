"""False warnings against freezes caught: the user allows so many an hour, and a threshold follows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fogcore.core.cards import Score
from fogcore.core.storage import storable
from fogcore.errors import FogError
from fogcore.imu.personal.alerts import (
    AT_RISK,
    FALSE,
    Experience,
    caught,
    experience,
    outcomes,
    raise_warnings,
)
from fogcore.imu.personal.labels import FOG, FROZEN_FROM, WALKING
from fogcore.imu.personal.windows import HOP_S
from fogcore.learning.scores import ScoreRow
from fogcore.signal.episodes import Episode

ALLOWANCES = (10.0, 20.0, 40.0, 60.0, 80.0)
"""The false warnings per hour for which a model keeps what they buy."""
DEFAULT_ALLOWANCE = 40.0
THRESHOLDS = 1 / (1 + np.exp(-np.arange(-2.0, 8.1, 0.25)))
"""Of the risk. A model keeps its false warnings per hour at each, so they never change."""


@storable("imu.personal.option")
@dataclass(frozen=True)
class Option:
    """What allowing some false warnings bought in testing. A share's baseline is chance.

    Attributes:
        allowed_per_hour: How many false warnings were asked for.
        false_per_hour: How many there were.
        share_warned: The share of freezes with a warning in the 5 s before onset.
        share_cued: The share with one by 2 s after onset, those included.
    """

    allowed_per_hour: float
    false_per_hour: Score
    share_warned: Score
    share_cued: Score

    @property
    def by_metric(self) -> dict[str, Score]:
        """The three scores, by their keys in JSON and in a score sheet."""
        return {
            "share_warned": self.share_warned,
            "share_cued": self.share_cued,
            "false_warnings_per_hour": self.false_per_hour,
        }


def option_of(allowed_per_hour: float, felt: Experience) -> Option:
    """What a patient ``felt`` under an allowance."""
    assert felt.share_cued is not None
    return Option(allowed_per_hour, felt.false_per_hour, felt.share_warned, felt.share_cued)


def nearest(options: Sequence[Option], false_per_hour: float) -> Option:
    """The option whose allowance is nearest to ``false_per_hour``, by ratio."""
    return min(options, key=lambda each: abs(math.log(each.allowed_per_hour / false_per_hour)))


def option_rows(options: Sequence[Option], before: str = "") -> list[ScoreRow]:
    """The options' figures for a score sheet, the default's first, each part's name after ``before``."""
    return [
        ScoreRow(metric, score, part=f"{before}{each.allowed_per_hour:g} false an hour")
        for each in sorted(options, key=lambda each: each.allowed_per_hour != DEFAULT_ALLOWANCE)
        for metric, score in each.by_metric.items()
    ]


def check_allowance(false_per_hour: float) -> None:
    """Refuse a number of false warnings per hour that is no positive number."""
    if not 0 < false_per_hour < math.inf:
        raise FogError(
            f"{false_per_hour:g} false warnings per hour cannot be aimed at.",
            f"Give a number above 0, such as {DEFAULT_ALLOWANCE:g}.",
        )


def threshold_for(rates: np.ndarray, false_per_hour: float) -> float:
    """The lowest threshold from which on the ``rates`` at `THRESHOLDS` stay within ``false_per_hour``."""
    over = np.flatnonzero(rates > false_per_hour)
    if not len(over) or over[-1] == len(rates) - 1:
        return float(THRESHOLDS[-1 if len(over) else 0])
    between = [over[-1] + 1, over[-1]]
    return float(np.interp(false_per_hour, rates[between], THRESHOLDS[between]))


def cues(probabilities: np.ndarray, threshold: float) -> np.ndarray:
    """The calls that warnings follow: at risk wherever a freeze, begun or near, is likely enough."""
    return np.where(1 - probabilities[:, WALKING] >= threshold, AT_RISK, WALKING)


@dataclass(frozen=True, eq=False)
class Track:
    """One patient's decisions along one axis of time, with what warnings are judged by."""

    time_s: np.ndarray
    labelled: np.ndarray
    moving: np.ndarray
    freezes: Sequence[Episode]

    @property
    def hours(self) -> float:
        """The labelled time."""
        return float(self.labelled.sum()) * HOP_S / 3600

    def false_counts(self, probabilities: np.ndarray) -> np.ndarray:
        """How many warnings are false at each of `THRESHOLDS`."""
        false = self.labelled & (outcomes(self.time_s, self.freezes) == FALSE)
        return np.array(
            [false[raise_warnings(self.time_s, cues(probabilities, t))].sum() for t in THRESHOLDS]
        )

    def tally(self, warned: np.ndarray) -> np.ndarray:
        """For the decisions that ``warned``, counts that add up over patients.

        They are: freezes, those warned of, by chance, those cued, by chance, false warnings, and hours.
        """
        time_s, warned, moving = (each[self.labelled] for each in (self.time_s, warned, self.moving))
        before, soon = caught(time_s, warned, moving, self.freezes)
        counts = [count for each in (before, soon) for count in (each[0].sum(), each.sum(axis=1).mean())]
        n_false = (outcomes(time_s[warned], self.freezes) == FALSE).sum()
        return np.array([before.shape[1], *counts, n_false, self.hours])

    def experience(self, warned: np.ndarray, probabilities: np.ndarray) -> Experience:
        """What came of the decisions that ``warned``, and of the calls of freezing in ``probabilities``."""
        every = (self.time_s, warned, probabilities[:, FOG] >= FROZEN_FROM, self.moving)
        time_s, warned, frozen, moving = (each[self.labelled] for each in every)
        return experience(time_s, warned, frozen, moving, self.freezes)
