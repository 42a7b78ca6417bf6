"""The intervals of early warning: one patient's warnings and windows, and the bundled model's patients."""

import math
from functools import cache, partial

import numpy as np
from scipy.signal import lfilter
from scipy.special import expit

from benchmarks.accuracy.intervals.coverage import print_coverage
from fogcore.core.cards import Score
from fogcore.imu.causal.validation import pooled
from fogcore.imu.personal.alerts import AT_RISK, experience, raise_warnings
from fogcore.imu.personal.labels import FOG, PRE_FOG, WALKING, sample_states
from fogcore.imu.personal.scores import quickness_of
from fogcore.imu.personal.validation import score_windows
from fogcore.imu.personal.windows import HOP_S
from fogcore.signal.episodes import Episode

MINUTES, PATIENTS, DRAWS = (3, 8, 30), (4, 6, 26), 300
# How much the rate of freezing and the model's bias wander over about a minute, and the signs' strength.
CASES = {"steady": (0.0, 0.0, 1.0), "in bouts": (1.0, 0.7, 1.0), "in bouts, clear signs": (1.0, 0.7, 3.5)}
_DECISIONS = 400_000

Life = tuple[np.ndarray, np.ndarray, np.ndarray]


def _wander(rng: np.random.Generator, span_s: float) -> np.ndarray:
    kept = math.exp(-HOP_S / span_s)
    return lfilter([math.sqrt(1 - kept**2)], [1, -kept], rng.normal(size=_DECISIONS))


@cache
def _life(bouts: float, drift: float, signs: float) -> tuple[Life, dict[str, Score]]:
    """Days of one patient's freezes, true states and calls; and the scores of it all, which are the truth."""
    rng = np.random.default_rng(0)
    begins = rng.random(_DECISIONS) < HOP_S / 50 * np.exp(bouts * _wander(rng, 60) - bouts**2 / 2)
    freezes, evidence, labels = [(-20.0, -10.0)], np.zeros(_DECISIONS), np.zeros(_DECISIONS, dtype=int)
    for first in np.flatnonzero(begins[:-200]).tolist():
        if first > 10 and first * HOP_S > freezes[-1][1] + 1.5:
            stop = first + int(np.clip(rng.lognormal(2, 0.9), 2, 150))
            freezes.append(((first - rng.random()) * HOP_S, (stop - 0.5) * HOP_S))
            labels[first:stop] = 1
            evidence[first - 8 : first] += signs * rng.exponential() * np.linspace(0, 1, 8)
            evidence[first:stop] += rng.normal(3.5, 1.5) * np.minimum(np.arange(1, stop - first + 1) / 4, 1)
    evidence += _wander(rng, 2) + drift * _wander(rng, 60)
    called = np.select([evidence > 2.8, evidence > 2], [FOG, PRE_FOG], WALKING)
    life = np.array(freezes[1:]), sample_states(labels, 1 / HOP_S), called
    return life, _scores(life, 0, _DECISIONS)


def _scores(life: Life, first: int, stop: int) -> dict[str, Score]:
    spans_s, states, called = life[0], life[1][first:stop], life[2][first:stop]
    time_s = np.arange(first, stop) * HOP_S
    freezes = [Episode(*span) for span in spans_s[(spans_s[:, 1] > time_s[0]) & (spans_s[:, 0] < time_s[-1])]]
    warned = raise_warnings(time_s, np.where(called == WALKING, WALKING, AT_RISK))
    felt = experience(time_s, warned, called == FOG, np.ones(len(time_s), dtype=bool), freezes)
    windows = score_windows(states, called, time_s)
    scores = (felt.share_warned, felt.median_lead_s, felt.false_per_hour, *quickness_of(felt).values())
    return {score.name: score for score in (*scores, windows.accuracy, *windows.f1.values())}


def _one_patient(case: str, rng: np.random.Generator, minutes: int) -> dict[str, tuple[float, float, float]]:
    life, truth = _life(*CASES[case])
    n = round(minutes * 60 / HOP_S)
    first = int(rng.integers(_DECISIONS - n))
    return {name: (s.low, s.high, truth[name].value) for name, s in _scores(life, first, first + n).items()}


def _people(rng: np.random.Generator, n: int) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Counts, and what each is out of. A few patients have most of the freezes, and are the easiest."""
    severity = rng.normal(size=n)
    freezes, hours = rng.poisson(np.exp(2 + severity)), 0.15 * rng.lognormal(0, 0.5, n)
    frozen = freezes * 20 * np.exp(0.5 * severity)
    return {
        "share warned": (rng.binomial(freezes, expit(-1.8 + 0.7 * rng.normal(size=n))), freezes),
        "share cued or called": (rng.binomial(freezes, expit(0.3 * severity + rng.normal(size=n))), freezes),
        "false warnings per hour": (rng.poisson(25 * hours * rng.lognormal(0, 0.9, n)), hours),
        "F1": (frozen * expit(0.6 * severity + 0.7 * rng.normal(size=n)), frozen),
        "onset AUROC": ((freezes > 1) * expit(0.9 + 0.6 * rng.normal(size=n)), freezes > 1),
    }


@cache
def _population() -> dict[str, float]:
    return {name: a.sum() / b.sum() for name, (a, b) in _people(np.random.default_rng(0), 500_000).items()}


def _patients(rng: np.random.Generator, n: int) -> dict[str, tuple[float, float, float]]:
    found = {}
    for name, counts in _people(rng, n).items():
        most = math.inf if name.endswith("hour") else 1.0
        score = pooled(Score(name, math.nan), *counts, np.zeros(n, dtype=int), np.arange(n), most)
        found[name] = score.low, score.high, _population()[name]
    return found


def main() -> None:
    """Print the tables."""
    studies = {case: partial(_one_patient, case) for case in CASES}
    print_coverage(
        "One patient who freezes about once a minute, by minutes recorded", MINUTES, studies, DRAWS
    )
    print_coverage("The bundled model in one data set, by its patients", PATIENTS, {"unequal": _patients})
