"""When a warning sounds, and what the warnings amount to for the patient."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.cards import Score
from fogcore.core.storage import storable
from fogcore.imu.personal.labels import FOG, PRE_FOG, PRE_FOG_S, WALKING
from fogcore.imu.personal.windows import HOP_S, WINDOW_S
from fogcore.learning.metrics import bootstrap_interval
from fogcore.signal.episodes import Episode

OUTCOMES = ("in_time", "late", "false")
IN_TIME, LATE, FALSE = range(3)

# A window's call describes its middle, so a call this soon after a freeze still belongs to that freeze.
_LAG_S = WINDOW_S / 2
_N_SHIFTS = 500


class WarningRule:
    """Warn when the call turns to pre-FOG, or straight from walking to freezing; then wait 5 s."""

    def __init__(self) -> None:
        self._state = WALKING
        self._called_s = -math.inf
        self._warned_s = -math.inf

    def __call__(self, time_s: float, state: int) -> bool:
        """Take the next call, and say whether a warning sounds now."""
        before = self._state if time_s - self._called_s <= HOP_S else WALKING
        self._state, self._called_s = state, time_s
        turned = (state == PRE_FOG and before != PRE_FOG) or (state == FOG and before == WALKING)
        if turned and time_s - self._warned_s >= PRE_FOG_S:
            self._warned_s = time_s
            return True
        return False


def raise_warnings(time_s: np.ndarray, states: np.ndarray) -> np.ndarray:
    """Which of a series of calls sound a warning."""
    return np.array(list(map(WarningRule(), time_s.tolist(), states.tolist())), dtype=bool)


@dataclass(frozen=True)
class Alert:
    """One warning.

    Attributes:
        time_s: When it sounds.
        outcome: ``in_time``, ``late``, ``false``, or ``unknown`` in unlabelled time.
        lead_s: How long before the freeze it came, if it was in time.
    """

    time_s: float
    outcome: str
    lead_s: float | None


@storable("imu.personal.experience")
@dataclass(frozen=True, eq=False)
class Experience(Brief):
    """What wearing the predictor would have been like. Each score's baseline is chance.

    Chance is the same warnings, with the same spacing, slid to other places in the time spent moving and
    not frozen, so that telling walking from rest earns nothing.

    Attributes:
        onset_s: When each freeze that could have been warned of began.
        lead_s: How long before each its warning came; NaN where none came in time.
        share_warned: The share of them that were warned of in the 5 s before onset.
        median_lead_s: The median of the lead times.
        false_per_hour: False warnings per hour of labelled time.
        n_false: How many warnings were false.
        duration_s: The labelled time in which decisions were made.
        p_value: The share of the slides that warn of as many freezes.
    """

    onset_s: np.ndarray
    lead_s: np.ndarray
    share_warned: Score
    median_lead_s: Score
    false_per_hour: Score
    n_false: int
    duration_s: float
    p_value: float

    @property
    def n_freezes(self) -> int:
        """How many freezes could have been warned of."""
        return len(self.onset_s)

    @property
    def n_warned(self) -> int:
        """How many of them were."""
        return int(np.isfinite(self.lead_s).sum())

    @property
    def n_warned_by_chance(self) -> float:
        """How many chance would warn of; NaN without freezes."""
        return math.nan if self.share_warned.baseline is None else self.share_warned.baseline * self.n_freezes

    @property
    def beats_chance(self) -> bool:
        """Whether chance does as well less than one time in twenty, and lies below the share's interval."""
        return self.p_value < 0.05 and self.share_warned.exceeds_baseline(self.share_warned.low)

    def _brief(self) -> list[str]:
        return [str(score) for score in (self.share_warned, self.median_lead_s, self.false_per_hour)]


def warnable(time_s: np.ndarray, freezes: Sequence[Episode]) -> np.ndarray:
    """The onsets that have at least one of the decision times in the 5 s before them."""
    onset_s = np.array([freeze.start_s for freeze in freezes])
    return onset_s[np.isfinite(lead_times(time_s, onset_s))]


def lead_times(warning_s: np.ndarray, onset_s: np.ndarray) -> np.ndarray:
    """How long before each onset its first warning came, within 5 s; NaN if none did."""
    lead_s = onset_s - np.append(warning_s, np.inf)[np.searchsorted(warning_s, onset_s - PRE_FOG_S)]
    return np.where(lead_s > 0, lead_s, np.nan)


def outcomes(warning_s: np.ndarray, freezes: Sequence[Episode]) -> np.ndarray:
    """Judge each warning: in time for a freeze, late (during one, or within 2.5 s after), or false."""
    start_s = np.array([*(freeze.start_s for freeze in freezes), np.inf])
    end_s = np.array([-np.inf, *(freeze.end_s for freeze in freezes)])
    following = np.searchsorted(start_s, warning_s, side="right")
    since_end_s, until_onset_s = warning_s - end_s[following], start_s[following] - warning_s
    return np.select(
        [since_end_s < 0, until_onset_s <= PRE_FOG_S, since_end_s < _LAG_S], [LATE, IN_TIME, LATE], FALSE
    )


def judge(warning_s: np.ndarray, labelled: np.ndarray, freezes: Sequence[Episode]) -> tuple[Alert, ...]:
    """The warnings one by one; ``labelled`` says which of them fall in labelled time."""
    onset_s = np.array([*(freeze.start_s for freeze in freezes), np.inf])
    ahead_s = onset_s[np.searchsorted(onset_s, warning_s, side="right")] - warning_s
    names = np.where(labelled, np.array(OUTCOMES)[outcomes(warning_s, freezes)], "unknown")
    return tuple(
        Alert(time_s, name, lead_s if name == "in_time" else None)
        for time_s, name, lead_s in zip(warning_s.tolist(), names.tolist(), ahead_s.tolist(), strict=True)
    )


def experience(
    time_s: np.ndarray, warned: np.ndarray, moving: np.ndarray, freezes: Sequence[Episode]
) -> Experience:
    """Score the warnings among the decisions at ``time_s``, all in labelled time, against the freezes.

    A warning during a freeze never counts for the next one.
    """
    from scipy import stats

    edges_s = [edge for freeze in freezes for edge in (freeze.start_s, freeze.end_s)]
    free = (np.searchsorted(edges_s, time_s, side="right") % 2 == 0) & (moving | warned)
    free_s, at = time_s[free], np.flatnonzero(warned[free])
    onset_s, is_false = warnable(time_s, freezes), outcomes(free_s, freezes) == FALSE
    hours = len(time_s) * HOP_S / 3600

    lead_s, n_false = lead_times(free_s[at], onset_s), int(is_false[at].sum())
    in_time_s, n = lead_s[np.isfinite(lead_s)], len(onset_s)

    shifts = np.unique(np.linspace(0, len(free_s), _N_SHIFTS, endpoint=False).astype(int))
    slid = [np.sort((at + shift) % max(len(free_s), 1)) for shift in shifts]
    chance_lead_s = np.array([lead_times(free_s[moved], onset_s) for moved in slid])
    chance_warned = np.isfinite(chance_lead_s).sum(axis=1)
    chance_false = float(np.mean([is_false[moved].sum() for moved in slid]))

    share = Score("share of freezes warned before onset", math.nan)
    if n:
        low, high = stats.binomtest(len(in_time_s), n).proportion_ci()
        share = Score(
            share.name, len(in_time_s) / n, float(low), float(high), float(chance_warned.mean()) / n
        )
    return Experience(
        onset_s=onset_s,
        lead_s=lead_s,
        share_warned=share,
        median_lead_s=Score(
            "median lead time (s)",
            _median(in_time_s),
            *bootstrap_interval(_median, in_time_s, n_resamples=300),
            baseline=_median(chance_lead_s),
        ),
        false_per_hour=Score(
            "false warnings per hour",
            n_false / hours,
            float(stats.gamma.ppf(0.025, n_false)) / hours if n_false else 0.0,
            float(stats.gamma.ppf(0.975, n_false + 1)) / hours,
            baseline=chance_false / hours,
            higher_is_better=False,
        ),
        n_false=n_false,
        duration_s=hours * 3600,
        p_value=float(np.mean(chance_warned >= len(in_time_s))),
    )


def _median(values: np.ndarray) -> float:
    finite = values[np.isfinite(values)]
    return float(np.median(finite)) if len(finite) else math.nan
