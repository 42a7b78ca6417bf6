"""The multimodal AUROC and F1, with patients held out and with stretches of one patient's time."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.signal import lfilter

from benchmarks.accuracy.intervals.coverage import Found, Study, print_coverage
from benchmarks.accuracy.intervals.patients import POPULATIONS
from fogcore.learning.intervals import NO_INTERVAL
from fogcore.multimodal.validation import scores, with_intervals

Draw = Callable[[np.random.Generator, int], tuple[np.ndarray, np.ndarray, np.ndarray]]


def _one_patient(
    effect: float, rng: np.random.Generator, n: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """``n`` unequal freezes in 3 s windows, while the score drifts over minutes; and five stretches."""
    lengths = np.ceil(rng.lognormal([2.3, 1], 0.7, (n, 2))).astype(int).ravel()
    y = np.repeat(np.tile([False, True], n), lengths)
    drift = lfilter([0.15], [1, -0.97], rng.normal(size=len(y) + 100))[100:]
    score = rng.normal(drift + y * np.repeat(rng.normal(effect, 0.7, 2 * n), lengths))
    return y, score, np.arange(len(y)) * 5 // len(y)


def _study(draw: Draw, effect: float, of_freezes: bool) -> Study:
    threshold = effect / 2
    y, score, _ = draw(np.random.default_rng(0), 20_000)
    truth = scores(y, score, score > threshold)

    def study(rng: np.random.Generator, n: int) -> Found:
        y, score, groups = draw(rng, n)
        found = with_intervals(y, score, score > threshold, groups, n if of_freezes else int(y.sum()))
        ends = {key: (found[f"{key}_low"], found[f"{key}_high"]) for key in ("auroc", "f1")}
        none = ends["auroc"] == (0, 1)
        return {key.upper(): (*(NO_INTERVAL if none else ends[key]), truth[key]) for key in ends}

    return study


def main() -> None:
    """Print both tables."""
    studies = {name: _study(each.draw, each.effect, False) for name, each in POPULATIONS.items()}
    print_coverage("Multimodal, by the number of patients", (2, 3, 5, 6, 12, 30), studies)
    effects = {"no effect": 0, "an effect": 1.5, "near perfect": 4}
    studies = {name: _study(partial(_one_patient, effect), effect, True) for name, effect in effects.items()}
    print_coverage("Multimodal, one patient, by the number of freezes", (2, 3, 5, 10, 30), studies)
