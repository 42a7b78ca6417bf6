"""The detector's scores and an adaptation's verdict, in studies drawn from real patients.

The bundled detector's calls on a public data set stand for a population. It learnt from them, so their
level is no accuracy; what they supply is how unequal real patients are.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.accuracy.intervals.coverage import DRAWS, Found, print_coverage
from benchmarks.markdown import print_table
from fogcore.datasets import load_tdcsfog, load_turning
from fogcore.imu.adaptation.verdict import against_before
from fogcore.imu.detection import detect
from fogcore.imu.detector.scoring import (
    AGREEMENT,
    CALLED,
    EPISODES,
    REVIEW,
    STATISTICS,
    Tally,
    calls_of,
    f1_gain,
    score,
    tally,
)
from fogcore.learning.metrics import bootstrap_interval
from tests.support.data import DATA

SIZES = (3, 6, 12, 30)
BUNDLED_SIZES = (4, 6, 26, 47)


def populations() -> dict[str, Tally]:
    """Each data set's tally."""
    trials = {"tdcsfog": load_tdcsfog(DATA), "turning": load_turning(DATA)}
    items = {name: [trial.labelled() for trial in own] for name, own in trials.items()}
    return {
        name: tally([calls_of(t, detect(t.recording)) for t in own if t.task]) for name, own in items.items()
    }


def _coarse(everyone: Tally) -> Tally:
    """With 64 levels of the score, for speed."""
    frozen_s, free_s = (s.reshape(len(s), 64, -1).sum(axis=2) for s in (everyone.frozen_s, everyone.free_s))
    return replace(everyone, frozen_s=frozen_s, free_s=free_s)


def _drawn(everyone: Tally, rows: np.ndarray, first: int = 0) -> Tally:
    return replace(everyone.of(rows), patients=first + np.arange(len(rows)))


def _one_site(everyone: Tally, truth: dict[str, float], rng: np.random.Generator, n: int) -> Found:
    study = _drawn(everyone, rng.integers(len(everyone.patients), size=n))
    return {name: (s.low, s.high, true) for name, true in truth.items() for s in [score(name, [study])]}


def _four_sites(sets: list[Tally], rng: np.random.Generator, _: int) -> Found:
    """As on the bundled card, and what a percentile bootstrap would give there."""
    sources = sets[::-1] * 2
    sites = [
        _drawn(everyone, rng.integers(len(everyone.patients), size=n), 100 * k)
        for k, (everyone, n) in enumerate(zip(sources, BUNDLED_SIZES, strict=True))
    ]
    found: Found = {}
    for name, statistic in AGREEMENT.items():
        mean = score(name, sites)
        found[name] = (mean.low, mean.high, float(np.mean([statistic(each) for each in sources])))
    counts = [np.concatenate(each) for each in zip(*map(_f1_counts, sites), strict=True)]

    def mean_f1(site: np.ndarray, agreed: np.ndarray, whole: np.ndarray) -> float:
        with np.errstate(invalid="ignore"):
            return float(np.mean(np.bincount(site, agreed, 4) / np.bincount(site, whole, 4)))

    found["F1, by a bootstrap"] = (*bootstrap_interval(mean_f1, *counts, n_resamples=400), found["F1"][2])
    last = [each[counts[0] == 3] for each in counts[1:]]
    interval = bootstrap_interval(lambda agreed, whole: agreed.sum() / whole.sum(), *last, n_resamples=400)
    return found | {"F1 of the largest, by a bootstrap": (*interval, sources[3].f1())}


def _f1_counts(site: Tally) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    return site.patients // 100, 2 * site.agreed_s, site.freezing_s + site.called_s


def _changed(everyone: Tally, rng: np.random.Generator, n: int) -> tuple[Tally, Tally]:
    """A detector that misses a fifth of the calls' hits, and one that misses more or less in each patient."""
    study = _drawn(everyone, rng.integers(len(everyone.patients), size=n))
    before, after = (
        replace(study, agreed_s=study.agreed_s - lost, called_s=study.called_s - lost)
        for lost in (0.2 * study.agreed_s, rng.uniform(0, 0.4, n) * study.agreed_s)
    )
    return before, after


def _no_gain(everyone: Tally, rng: np.random.Generator, n: int) -> Found:
    gain = f1_gain(*_changed(everyone, rng, n))
    return {gain.name: (gain.low, gain.high, 0.0)}


def _verdicts(everyone: Tally, n: int) -> str:
    rng = np.random.default_rng(n)
    pairs = [_changed(everyone, rng, n) for _ in range(DRAWS)]
    helped = [pair for pair in pairs if not against_before(*pair)]
    return f"{len(helped) / DRAWS:.0%} / {sum(f1_gain(*pair).low > 0 for pair in helped) / DRAWS:.0%}"


def main() -> None:
    """Print the tables."""
    sets = {name: _coarse(everyone) for name, everyone in populations().items()}
    calm = sets["tdcsfog"].of(np.flatnonzero(sets["tdcsfog"].freezing_s == 0))
    cases = [(name, everyone, AGREEMENT | EPISODES | REVIEW) for name, everyone in sets.items()]
    studies = {
        name: partial(_one_site, everyone, {key: STATISTICS[key](everyone) for key in keys})
        for name, everyone, keys in [*cases, ("nobody freezes", calm, [*CALLED, "false alarms per hour"])]
    }
    print_coverage("The detector, by the number of patients", SIZES, studies, 300)
    mean = {"mean of four data sets": partial(_four_sites, list(sets.values()))}
    print_coverage("The detector, at the bundled card's size", [sum(BUNDLED_SIZES)], mean, 300)
    studies = {name: partial(_no_gain, everyone) for name, everyone in sets.items()}
    print_coverage("An adaptation with no true gain, by the number of patients", SIZES, studies)
    rows = [[name, *(_verdicts(everyone, n) for n in SIZES)] for name, everyone in sets.items()]
    print_table(["case", *map(str, SIZES)], rows, "The same: said to help / said to help beyond chance")
