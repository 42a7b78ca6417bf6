"""How the causal model does on patients whom it never saw. Intervals leave out each patient in turn."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.cards import Score
from fogcore.core.storage import storable
from fogcore.imu.causal.calibration import Tested
from fogcore.imu.causal.classifier import CausalClassifier
from fogcore.imu.personal import trade_off
from fogcore.imu.personal.alerts import (
    CALLED,
    CUED,
    DELAY,
    FALSE_PER_HOUR,
    WARNED,
    call_delays,
    raise_warnings,
)
from fogcore.imu.personal.labels import FOG, FROZEN_FROM, PRE_FOG, SOON_S
from fogcore.imu.personal.trade_off import ALLOWANCES, DEFAULT_ALLOWANCE, Option
from fogcore.imu.recording import UNLABELLED
from fogcore.learning.intervals import NO_INTERVAL, jackknife_interval
from fogcore.learning.metrics import auroc

DATA_SET_LEFT_OUT, PATIENTS_HELD_OUT = "a whole data set left out", "patients held out"

# A patient has an AUROC from two onsets' worth of decisions, and an F1 of their own from 20 s of freezing.
_FEWEST_IMMINENT, _FEWEST_FROZEN = 8, 40
_TOO_FEW = "too few patients"


@storable("imu.causal.scores")
@dataclass(frozen=True, eq=False)
class CausalScores(Brief):
    """The figures of one data set and site, or of all of them counting alike.

    Attributes:
        held_out: How they were tested, completing "with ...".
        data_set, site: Empty for all.
        task: What the patients did, in words.
        n_patients: How many there were.
        scores: By metric: ``f1`` and ``median_f1`` of freezing under way, ``onset_auroc`` within a patient
            for an onset in the next 2 s, ``share_called`` and ``median_delay_s``.
        options: What each number of false warnings bought.
    """

    held_out: str
    data_set: str
    site: str
    task: str
    n_patients: int
    scores: dict[str, Score]
    options: tuple[Option, ...]

    def option(self, false_per_hour: float = DEFAULT_ALLOWANCE) -> Option:
        """The option whose allowance is nearest to ``false_per_hour``."""
        return trade_off.nearest(self.options, false_per_hour)

    def _brief(self) -> list[str]:
        return [f"{self.data_set or 'all sets'}, with {self.held_out}", *map(str, self.scores.values())]


@dataclass(frozen=True, eq=False)
class PatientOutcome:
    """What came of one patient's decisions, as counts that add up over patients."""

    tested: Tested
    hits: int
    called: int
    frozen: int
    decisions: int
    onset_auroc: float
    delays_s: np.ndarray
    tallies: np.ndarray

    @classmethod
    def of(cls, tested: Tested, classifier: CausalClassifier) -> "PatientOutcome":
        """Judge the decisions of a ``classifier`` that owes nothing to this patient."""
        probabilities, track = tested.probabilities(classifier.offset), tested.track
        known, frozen = tested.states != UNLABELLED, tested.states == FOG
        called = known & (probabilities[:, FOG] >= FROZEN_FROM)
        free = track.labelled & ~frozen
        imminent = tested.until_s[free] <= SOON_S
        ranked = (
            auroc(imminent, probabilities[free, PRE_FOG]) if imminent.sum() >= _FEWEST_IMMINENT else math.nan
        )
        cues = (trade_off.cues(probabilities, classifier.threshold(allowed)) for allowed in ALLOWANCES)
        return cls(
            tested,
            hits=int((called & frozen).sum()),
            called=int(called.sum()),
            frozen=int(frozen.sum()),
            decisions=int(known.sum()),
            onset_auroc=ranked,
            delays_s=call_delays(track.time_s[track.labelled], called[track.labelled], track.freezes),
            tallies=np.array([track.tally(raise_warnings(track.time_s, each)) for each in cues]),
        )


def scores_of(
    outcomes: Sequence[PatientOutcome], held_out: str, tasks: Mapping[str, str]
) -> list[CausalScores]:
    """The figures of all the data sets and sites counting alike, then of each."""
    keys = dict.fromkeys((each.tested.data_set, each.tested.site) for each in outcomes)
    groups = {key: [e for e in outcomes if (e.tested.data_set, e.tested.site) == key] for key in keys}
    return [
        CausalScores(
            held_out, name, site, tasks.get(name, name), len({e.tested.patient for e in own}), *_figures(own)
        )
        for (name, site), own in ({("", ""): list(outcomes)} | groups).items()
    ]


def _figures(outcomes: Sequence[PatientOutcome]) -> tuple[dict[str, Score], tuple[Option, ...]]:
    patient = np.array([each.tested.patient for each in outcomes])
    group = np.unique(
        [f"{each.tested.data_set} {each.tested.site}" for each in outcomes], return_inverse=True
    )[1]

    def ratio(name: str, above: np.ndarray, below: np.ndarray, chance: float | None = None) -> Score:
        return pooled(Score(name, math.nan, baseline=chance), above, below, group, patient)

    hits, called, frozen, decisions, ranked = (
        np.array([getattr(each, name) for each in outcomes], dtype=float)
        for name in ("hits", "called", "frozen", "decisions", "onset_auroc")
    )
    delays_s = [each.delays_s[np.isfinite(each.delays_s)] for each in outcomes]
    own_f1 = (2 * hits / np.maximum(called + frozen, 1))[frozen >= _FEWEST_FROZEN]
    n_freezes = np.array([len(each.delays_s) for each in outcomes])
    scores = {
        "f1": ratio(
            "freezing F1", 2 * hits, called + frozen, _mean_ratio(2 * frozen, decisions + frozen, group)
        ),
        "median_f1": Score("median freezer's F1", _median(own_f1)),
        "onset_auroc": ratio("AUROC of an onset within 2 s", np.nan_to_num(ranked), np.isfinite(ranked), 0.5),
        "share_called": ratio(CALLED, np.array([len(each) for each in delays_s]), n_freezes),
        "median_delay_s": Score(DELAY, _median(np.concatenate(delays_s)), higher_is_better=False),
    }
    options = []
    for allowed, counts in zip(ALLOWANCES, np.stack([e.tallies for e in outcomes], axis=2), strict=True):
        n, warned, chance_warned, cued, chance_cued, false, hours = counts
        rate = Score(FALSE_PER_HOUR, math.nan, higher_is_better=False)
        options.append(
            Option(
                allowed,
                pooled(rate, false, hours, group, patient, most=math.inf),
                ratio(WARNED, warned, n, _mean_ratio(chance_warned, n, group)),
                ratio(CUED, cued, n, _mean_ratio(chance_cued, n, group)),
            )
        )
    return scores, tuple(options)


def pooled(
    score: Score,
    above: np.ndarray,
    below: np.ndarray,
    group: np.ndarray,
    patient: np.ndarray,
    most: float = 1.0,
) -> Score:
    """``score`` with the value and interval of ``above`` over ``below``, each group counting alike."""
    counted = below > 0
    above, below, group, patient = (each[counted] for each in (above, below.astype(float), group, patient))
    interval = NO_INTERVAL
    if counted.any():
        weights = below / np.bincount(group, below)[group]
        interval = jackknife_interval(
            _mean_ratio, above, below, group, groups=patient, weights=weights, limits=(0.0, most)
        )
    return replace(score, value=_mean_ratio(above, below, group)).within(interval, _TOO_FEW)


def _mean_ratio(above: np.ndarray, below: np.ndarray, group: np.ndarray) -> float:
    tops, bottoms = np.bincount(group, above), np.bincount(group, below)
    return float(np.mean(tops[bottoms > 0] / bottoms[bottoms > 0])) if bottoms.any() else math.nan


def _median(values: np.ndarray) -> float:
    return float(np.median(values)) if len(values) else math.nan
