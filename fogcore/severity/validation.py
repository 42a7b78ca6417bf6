"""Five times five-fold cross-validation by patient, under both protocols.

``published`` is the paper's: the grid search picks the settings that score best on the very folds that are
reported, and each figure is a mean over folds of four or five patients. ``strict`` repeats the whole search
inside each training fold, and pools the held-out patients.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.cards import Score
from fogcore.core.progress import Progress, no_progress
from fogcore.learning.intervals import (
    NO_INTERVAL,
    Interval,
    auroc_interval,
    jackknife_interval,
    share_interval,
)
from fogcore.learning.metrics import binary_metrics, rmse
from fogcore.learning.scores import PUBLISHED, STRICT, ScoreRow, ScoreSheet
from fogcore.learning.splits import Fold
from fogcore.severity import search
from fogcore.severity.cohort import GaitCohort
from fogcore.severity.design import HurdleDesign, Plan
from fogcore.severity.features import NFOGQ_MAX
from fogcore.severity.hurdle_rules import IF_FREEZER, NFOGQ, P_FOG
from fogcore.severity.model import METRIC_OF

N_FOLDS, REPEATS = 5, 5
HELD_OUT = "patients held out"
METRICS = ("accuracy", "precision", "recall", "f1", "auroc", "cc", "rmse", "rmse_mean_guess")
_TOO_FEW = "too few patients"
# Every patient also trains the other folds' models, and the saved model is none of those.
_WIDENING = 1.6
_FEWEST_TO_RANK = 4
_NAMES = {
    "rmse": "RMSE",
    "rmse_mean_guess": "RMSE of guessing the mean",
    "cc": "Correlation",
    "auroc": "AUROC",
    "accuracy": "Accuracy",
    "precision": "Precision",
    "recall": "Recall",
    "f1": "F1",
}


def correlation(truth: np.ndarray, estimate: np.ndarray) -> float:
    """Pearson's coefficient; NaN if either side is constant."""
    if np.ptp(truth) < 1e-9 or np.ptp(estimate) < 1e-9:
        return math.nan
    a, b = truth - truth.mean(), estimate - estimate.mean()
    return float(a @ b / math.sqrt((a @ a) * (b @ b)))


def _score(metric: str, value: float) -> Score:
    return Score(_NAMES[metric], value, higher_is_better=not metric.startswith("rmse"))


@dataclass(frozen=True, eq=False)
class HeldOutEstimates(Brief):
    """Every held-out prediction of a cross-validation. Each array has a value per visit and round.

    Attributes:
        patients: The id of the patient.
        truth: Their reported NFOG-Q.
        p_fog: The first hurdle: the probability of being a freezer.
        if_freezer: The second hurdle: the score if they are one.
        nfogq: The estimate, 0 to 28.
        mean_guess: The mean score of the training fold, which is the baseline.
        fold: The fold that held the patient out, as an index into ``designs``.
        margin: Half the width of the interval, in points; NaN under the published protocol, which has none.
        designs: The design that each fold used.
    """

    patients: np.ndarray
    truth: np.ndarray
    p_fog: np.ndarray
    if_freezer: np.ndarray
    nfogq: np.ndarray
    mean_guess: np.ndarray
    fold: np.ndarray
    margin: np.ndarray
    designs: tuple[HurdleDesign, ...]

    def figures(self, rows: np.ndarray | slice = slice(None)) -> dict[str, float]:
        """Each metric over all the predictions, or over ``rows``: indices, a mask or a slice."""
        truth, estimate = self.truth[rows], self.nfogq[rows]
        figures = binary_metrics(truth > 0, self.p_fog[rows])
        figures |= {"cc": correlation(truth, estimate), "rmse": rmse(truth, estimate)}
        figures["rmse_mean_guess"] = rmse(truth, self.mean_guess[rows])
        return {name: figures[name] for name in METRICS}

    def by_fold(self) -> dict[str, tuple[float, float]]:
        """The paper's summary: each metric's mean and standard deviation over all the folds.

        Where a fold cannot give a score, it counts as no skill: 0, as in scikit-learn, or 0.5 for AUROC.
        """
        folds = [self.figures(self.fold == fold) for fold in np.unique(self.fold)]
        counted = {n: np.nan_to_num([f[n] for f in folds], nan=0.5 * (n == "auroc")) for n in METRICS}
        return {name: (float(values.mean()), float(values.std())) for name, values in counted.items()}

    def _interval(self, statistic: Callable[..., float], limits: Interval, *others: np.ndarray) -> Interval:
        arrays = (self.truth, self.nfogq, *others)
        return jackknife_interval(statistic, *arrays, groups=self.patients, limits=limits, widening=_WIDENING)

    def scores(self) -> tuple[Score, ...]:
        """RMSE, AUROC, correlation and the interval's coverage, with 95% intervals over patients."""
        return self._scores

    def score_sheet(self) -> ScoreSheet:
        """The figures of its protocol: pooled if strict, and the mean and SD of the folds if published."""
        if self._protocol == PUBLISHED:
            folds = self.by_fold()
            rows = (ScoreRow(key, _score(key, folds[key][0]), PUBLISHED, sd=folds[key][1]) for key in _NAMES)
        else:
            pooled = self.figures()
            scores = {key: _score(key, pooled[key]) for key in _NAMES}
            scores |= {METRIC_OF[score.name]: score for score in self.scores()}
            rows = (ScoreRow(key, score) for key, score in scores.items())
        return ScoreSheet(tuple(rows), HELD_OUT)

    @property
    def _protocol(self) -> str:
        return STRICT if np.isfinite(self.margin).all() else PUBLISHED

    @cached_property
    def _scores(self) -> tuple[Score, ...]:
        pooled, freezer = self.figures(), self.truth > 0
        n, n_freezers = len(set(self.patients)), len(set(self.patients[freezer]))
        held = float(np.mean(np.abs(self.nfogq - self.truth) <= self.margin))
        ranking = NO_INTERVAL
        if min(n_freezers, n - n_freezers) >= _FEWEST_TO_RANK:
            ranking = auroc_interval(pooled["auroc"], n_freezers, n - n_freezers, _WIDENING)
        error = Score("RMSE", pooled["rmse"], baseline=pooled["rmse_mean_guess"], higher_is_better=False)
        scores = (
            error.within(self._interval(rmse, (0, NFOGQ_MAX)), _TOO_FEW),
            Score("AUROC", pooled["auroc"], baseline=0.5).within(ranking, _TOO_FEW),
            Score("Correlation", pooled["cc"], baseline=0.0).within(
                self._around_cc(pooled["cc"], n), _TOO_FEW
            ),
            Score("Interval coverage", held, *share_interval(held * n / _WIDENING**2, n / _WIDENING**2)),
        )
        return scores if self._protocol == STRICT else scores[:-1]

    def _around_cc(self, value: float, n: int) -> Interval:
        """No narrower than Fisher's: held-out estimates of noise oppose the truth, and do so steadily."""
        reach = 1.96 * _WIDENING / math.sqrt(max(n - 3, 1))
        fisher = np.tanh(np.arctanh(np.clip(value, -0.999, 0.999)) + np.array([-reach, reach]))
        low, high = self._interval(correlation, (-1, 1))
        return float(np.minimum(low, fisher[0])), float(np.maximum(high, fisher[1]))

    def freezer_margin(self) -> float:
        """The conformal margin of the second hurdle alone, from each freezer's mean error over the rounds."""
        errors, freezer = np.abs(self.if_freezer - self.truth), self.truth > 0
        each = [errors[freezer & (self.patients == who)].mean() for who in np.unique(self.patients[freezer])]
        return search.half_width(np.array(each))

    def gain_over_mean_guess(self) -> tuple[float, float, float]:
        """By how many points the RMSE is below the mean guess's, with its paired 95% interval."""

        def gain(truth: np.ndarray, estimate: np.ndarray, guess: np.ndarray) -> float:
            return rmse(truth, guess) - rmse(truth, estimate)

        most = rmse(self.truth, self.mean_guess)
        interval = self._interval(gain, (most - NFOGQ_MAX, most), self.mean_guess)
        return gain(self.truth, self.nfogq, self.mean_guess), *interval

    def _brief(self) -> list[str]:
        n_patients, n_folds = len(set(self.patients)), len(self.designs)
        return [
            f"{len(self.truth)} predictions of {n_patients} patients, in {n_folds} {self._protocol} folds"
        ]


def outer_folds(cohort: GaitCohort, repeats: int = REPEATS, seed: int = 0) -> list[Fold]:
    """The folds that both protocols report on."""
    return search.folds_of(cohort, np.arange(len(cohort.x)), N_FOLDS, repeats, seed)


def _held_out(
    cohort: GaitCohort,
    folds: list[Fold],
    outputs: np.ndarray,
    margins: list[float],
    designs: list[HurdleDesign],
) -> HeldOutEstimates:
    rows = search.tested(folds)
    fold = np.repeat(np.arange(len(folds)), [len(test) for _, test in folds])
    means = np.array([cohort.nfogq[train].mean() for train, _ in folds])
    return HeldOutEstimates(
        cohort.patients[rows],
        cohort.nfogq[rows],
        outputs[:, P_FOG],
        outputs[:, IF_FREEZER],
        outputs[:, NFOGQ],
        means[fold],
        fold,
        np.array(margins)[fold],
        tuple(designs),
    )


def published(plan: Plan, cohort: GaitCohort, repeats: int = REPEATS, seed: int = 0) -> HeldOutEstimates:
    """The best design's predictions on the folds that chose it. With one design, this is also strict."""
    folds = outer_folds(cohort, repeats, seed)
    trial = search.choose(plan, cohort, folds, seed)
    return _held_out(cohort, folds, trial.outputs, [math.nan] * len(folds), [trial.design] * len(folds))


def strict(
    plan: Plan,
    cohort: GaitCohort,
    repeats: int = REPEATS,
    seed: int = 0,
    *,
    inner_folds: int = N_FOLDS,
    progress: Progress = no_progress,
) -> HeldOutEstimates:
    """Predictions and intervals for patients who had no part in scaling, selection or tuning."""
    folds = outer_folds(cohort, repeats, seed)
    outputs, margins, designs = [], [], []
    for index, fold in enumerate(folds):
        progress(index / len(folds), f"fold {index + 1} of {len(folds)}")
        design, margin = search.tune(plan, cohort, fold[0], seed + index, inner_folds)
        outputs.append(search.held_out(design, cohort, fold, seed))
        margins.append(margin)
        designs.append(design)
    return _held_out(cohort, folds, np.vstack(outputs), margins, designs)
