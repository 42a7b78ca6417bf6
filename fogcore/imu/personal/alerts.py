"""When a warning sounds, and what the warnings amount to for the patient."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.cards import Score
from fogcore.core.storage import storable
from fogcore.imu.personal.intervals import median_score, rate_interval, share_score
from fogcore.imu.personal.labels import FOG, PRE_FOG, PRE_FOG_S, SOON_S, WALKING
from fogcore.imu.personal.windows import HOP_S, WINDOW_S
from fogcore.signal.episodes import Episode

OUTCOMES = ("in_time", "late", "false")
IN_TIME, LATE, FALSE = range(3)
AT_RISK = 3
"""A call beside the three states. It warns for as long as it lasts, so it cannot hide a later freeze."""
WARNED, CUED = "share of freezes warned before onset", f"share of freezes cued by {SOON_S:g} s after onset"
FALSE_PER_HOUR = "false warnings per hour"
CALLED, DELAY = "share of freezes called while under way", "median delay of that call (s)"

# A window's call describes its middle, so a call this soon after a freeze still belongs to that freeze.
_LAG_S = WINDOW_S / 2
_N_SHIFTS = 500


class WarningRule:
    """Warn on a turn to pre-FOG or straight from walking to freezing, or `AT_RISK`; then wait 5 s."""

    def __init__(self) -> None:
        self._state = WALKING
        self._called_s = -math.inf
        self._warned_s = -math.inf

    def __call__(self, time_s: float, state: int) -> bool:
        """Take the next call, and say whether a warning sounds now."""
        before = self._state if time_s - self._called_s <= HOP_S else WALKING
        self._state, self._called_s = state, time_s
        if _due(state, before) and time_s - self._warned_s >= PRE_FOG_S:
            self._warned_s = time_s
            return True
        return False


def raise_warnings(time_s: np.ndarray, states: np.ndarray) -> np.ndarray:
    """Which of a series of calls sound a warning under `WarningRule`."""
    before = np.where(np.diff(time_s, prepend=-np.inf) <= HOP_S, np.roll(states, 1), WALKING)
    due = np.flatnonzero(_due(states, before))
    warned, due_s, place = np.zeros(len(time_s), dtype=bool), time_s[due].tolist(), 0
    while place < len(due):
        warned[due[place]] = True
        place = bisect_left(due_s, due_s[place] + PRE_FOG_S)
    return warned


def _due(state: Any, before: Any) -> Any:
    turned = ((state == PRE_FOG) & (before != PRE_FOG)) | ((state == FOG) & (before == WALKING))
    return turned | (state == AT_RISK)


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
        share_cued: The share of the freezes with a warning by 2 s after onset, those in time included.
            Its chance slides the warnings through the freezes too.
        share_called: The share that were called freezing while they lasted.
        median_delay_s: How long after onset that call came. The last three are None in some saved results.
    """

    onset_s: np.ndarray
    lead_s: np.ndarray
    share_warned: Score
    median_lead_s: Score
    false_per_hour: Score
    n_false: int
    duration_s: float
    p_value: float
    share_cued: Score | None = None
    share_called: Score | None = None
    median_delay_s: Score | None = None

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


def frozen_at(time_s: np.ndarray, freezes: Sequence[Episode]) -> np.ndarray:
    """Which of the times lie in a freeze."""
    edges_s = [edge for freeze in freezes for edge in (freeze.start_s, freeze.end_s)]
    return np.searchsorted(edges_s, time_s, side="right") % 2 == 1


def caught(
    time_s: np.ndarray, warned: np.ndarray, moving: np.ndarray, freezes: Sequence[Episode]
) -> tuple[np.ndarray, np.ndarray]:
    """Which freezes are warned of before onset, and which are cued by 2 s after it, as (slides, freezes).

    The first slide leaves the warnings where they are.
    """
    onset_s, active = warnable(time_s, freezes), moving | warned
    free = active & ~frozen_at(time_s, freezes)
    before = _holding(time_s[free], warned[free], onset_s - PRE_FOG_S, onset_s)
    ends_s = np.array([-np.inf, *(freeze.end_s for freeze in freezes)])
    since_s = np.maximum(onset_s - PRE_FOG_S, ends_s[np.searchsorted(ends_s, onset_s, side="right") - 1])
    soon = _holding(time_s[active], warned[active], since_s, onset_s + SOON_S)
    # What was warned of is cued too, even where a brief freeze came between.
    soon[0] |= before[0]
    return before, soon


def _holding(time_s: np.ndarray, marked: np.ndarray, from_s: np.ndarray, until_s: np.ndarray) -> np.ndarray:
    """For each slide of the marked decisions, which of the spans hold one."""
    first, stop = np.searchsorted(time_s, [from_s, until_s])
    so_far = np.concatenate([[0], np.cumsum(np.tile(marked, 2))])
    back = len(time_s) - _shifts(len(time_s))[:, None]
    return so_far[stop + back] > so_far[first + back]


def _shifts(n: int) -> np.ndarray:
    return np.unique(np.linspace(0, n, _N_SHIFTS, endpoint=False).astype(int))


def call_delays(time_s: np.ndarray, frozen: np.ndarray, freezes: Sequence[Episode]) -> np.ndarray:
    """How long after onset each freeze is first called ``frozen``; NaN if it ends first.

    A freeze whose onset no decision precedes by 5 s or less is left out, as it is from the warnings.
    """
    onset_s = warnable(time_s, freezes)
    end_s = {freeze.start_s: freeze.end_s for freeze in freezes}
    called_s = np.append(time_s[frozen], np.inf)[np.searchsorted(time_s[frozen], onset_s, side="right")]
    return np.where(called_s <= [end_s[each] for each in onset_s.tolist()], called_s - onset_s, np.nan)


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
    time_s: np.ndarray, warned: np.ndarray, frozen: np.ndarray, moving: np.ndarray, freezes: Sequence[Episode]
) -> Experience:
    """Score the warnings among the decisions at ``time_s``, all in labelled time, against the freezes.

    ``frozen`` says which decisions call freezing. A warning during a freeze never counts for the next one.
    """
    free = ~frozen_at(time_s, freezes) & (moving | warned)
    free_s, at = time_s[free], np.flatnonzero(warned[free])
    onset_s, is_false = warnable(time_s, freezes), outcomes(free_s, freezes) == FALSE
    hours = len(time_s) * HOP_S / 3600

    lead_s, n_false = lead_times(free_s[at], onset_s), int(is_false[at].sum())
    delay_s, cued = call_delays(time_s, frozen, freezes), caught(time_s, warned, moving, freezes)[1]

    slid = [np.sort((at + shift) % max(len(free_s), 1)) for shift in _shifts(len(free_s))]
    chance_lead_s = np.array([lead_times(free_s[moved], onset_s) for moved in slid])
    chance_warned = np.isfinite(chance_lead_s).sum(axis=1)
    chance_false = float(np.mean([is_false[moved].sum() for moved in slid]))

    n, false = max(len(onset_s), 1), warned & (outcomes(time_s, freezes) == FALSE)
    lead = Score("median lead time (s)", _median(lead_s), baseline=_median(chance_lead_s))
    return Experience(
        onset_s=onset_s,
        lead_s=lead_s,
        share_warned=share_score(WARNED, np.isfinite(lead_s), onset_s, float(chance_warned.mean()) / n),
        median_lead_s=median_score(lead, lead_s, onset_s),
        false_per_hour=Score(
            FALSE_PER_HOUR,
            n_false / hours,
            *rate_interval(false, time_s, hours),
            baseline=chance_false / hours,
            higher_is_better=False,
        ),
        n_false=n_false,
        duration_s=hours * 3600,
        p_value=float(np.mean(chance_warned >= np.isfinite(lead_s).sum())),
        share_cued=share_score(CUED, cued[0], onset_s, float(cued.sum(axis=1).mean()) / n),
        share_called=share_score(CALLED, np.isfinite(delay_s), onset_s),
        median_delay_s=median_score(Score(DELAY, _median(delay_s), higher_is_better=False), delay_s, onset_s),
    )


def _median(values: np.ndarray) -> float:
    finite = values[np.isfinite(values)]
    return float(np.median(finite)) if len(finite) else math.nan
