"""Severity's scores and ranges. A linear hurdle model stands in, trained anew in each fold of each study.

The truth is what the model that is trained on the whole study does in new patients.
"""

from functools import partial

import numpy as np

from benchmarks.accuracy.intervals.coverage import Found, print_coverage
from fogcore.learning.metrics import auroc, rmse
from fogcore.severity.hurdle_rules import IF_FREEZER, NFOGQ, P_FOG, combined
from fogcore.severity.search import half_width
from fogcore.severity.validation import N_FOLDS, HeldOutEstimates, correlation

_MEASURES = 3


def _patients(effect: float, rng: np.random.Generator, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Every other one freezes, and is ``effect`` deviations slower."""
    freezer = np.arange(n) % 2
    x = rng.normal(size=(n, _MEASURES))
    x[:, 0] -= effect * freezer
    return x, freezer * np.clip(rng.normal(18, 5, n).round(), 1, 28)


def _outputs(x: np.ndarray, nfogq: np.ndarray, new: np.ndarray, rule: str) -> np.ndarray:
    """Linear discriminant analysis, and the freezers' mean score."""
    freezer = nfogq > 0
    others, freezers = x[~freezer].mean(axis=0), x[freezer].mean(axis=0)
    p_fog = 0.5 + 0.5 * np.tanh((new - (others + freezers) / 2) @ (freezers - others) / 2)
    return combined(p_fog, np.full(len(new), nfogq[freezer].mean()), rule)


def _held_out(x: np.ndarray, nfogq: np.ndarray, rule: str) -> tuple[np.ndarray, np.ndarray]:
    """Each patient's outputs, and their fold."""
    fold, outputs = np.argsort(np.argsort(nfogq > 0, kind="stable")) % N_FOLDS, np.empty((len(x), 3))
    for test in fold == np.unique(fold)[:, None]:
        outputs[test] = _outputs(x[~test], nfogq[~test], x[test], rule)
    return outputs, fold


def _margin(x: np.ndarray, nfogq: np.ndarray, rule: str) -> float:
    return half_width(_held_out(x, nfogq, rule)[0][:, NFOGQ] - nfogq)


def _study(effect: float, rule: str, rng: np.random.Generator, n: int) -> Found:
    (x, nfogq), (new, truth) = _patients(effect, rng, n), _patients(effect, rng, 1000)
    outputs, fold = _held_out(x, nfogq, rule)
    margins = np.array([_margin(x[fold != k], nfogq[fold != k], rule) for k in range(N_FOLDS)])[fold]
    guesses = np.array([nfogq[fold != k].mean() for k in range(N_FOLDS)])[fold]
    p_fog, if_freezer, estimates = outputs.T
    held = HeldOutEstimates(np.arange(n), nfogq, p_fog, if_freezer, estimates, guesses, fold, margins, ())
    later, margin = _outputs(x, nfogq, new, rule), max(_margin(x, nfogq, rule), float(np.median(margins)))
    estimate, error = later[:, NFOGQ], rmse(truth, later[:, NFOGQ])
    truths = (
        error,
        auroc(truth > 0, later[:, P_FOG]),
        correlation(truth, estimate),
        float(np.mean(np.abs(estimate - truth) <= margin)),
    )
    anyone, either_side = rng.integers(2), np.array([-1, 1])
    return {s.name: (s.low, s.high, true) for s, true in zip(held.scores(), truths, strict=True)} | {
        "Gain over the mean guess": (*held.gain_over_mean_guess()[1:], rmse(truth, nfogq.mean()) - error),
        "A patient's 90% range": (*(estimate[anyone] + either_side * margin).clip(0, 28), truth[anyone]),
        "The same if a freezer": (
            *(later[1, IF_FREEZER] + either_side * held.freezer_margin()).clip(1, 28),
            truth[1],
        ),
    }


def main() -> None:
    """Print the table."""
    studies = {
        "no effect": partial(_study, 0, "weighted"),
        "an effect": partial(_study, 1.2, "weighted"),
        "near perfect, gated": partial(_study, 3.5, "gate"),
    }
    print_coverage("Severity, by the number of patients", (6, 10, 20, 30), studies)
