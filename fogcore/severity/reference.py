"""Summaries of a training cohort, for the figures of Xu et al. (2024, sections V-F to V-H)."""

from collections.abc import Sequence

import numpy as np

from fogcore.learning.metrics import rmse
from fogcore.severity import search
from fogcore.severity.cohort import MIN_PER_GROUP, GaitCohort
from fogcore.severity.design import HurdleDesign
from fogcore.severity.gait_table import OFF, ON, UNSTATED, GaitVisit
from fogcore.severity.hurdle_rules import NFOGQ, combined
from fogcore.severity.learners import Learner
from fogcore.severity.model import SCORE_BINS, Group, Reference
from fogcore.severity.mrmr import mrmr
from fogcore.severity.seen import fingerprints, keys_for
from fogcore.severity.validation import HeldOutEstimates, correlation, outer_folds

MOST_TREES, FIRST_HURDLE_TREES = 40, 19


def reference_of(visits: Sequence[GaitVisit], cohort: GaitCohort, seed: int) -> Reference:
    """Summarise the labelled ``visits``; ``cohort`` holds those of the model's main route."""
    scores = np.array([cohort.nfogq[cohort.patients == who].mean() for who in np.unique(cohort.patients)])
    keys = keys_for(cohort.keys)
    return Reference(
        _groups(visits, cohort.keys),
        _ranking(cohort, seed),
        np.bincount(_bin_of(scores), minlength=len(SCORE_BINS)),
        *tree_curves(cohort, seed),
        tuple(sorted({value for visit in visits for value in fingerprints(visit.measures, keys)})),
        keys,
    )


def _bin_of(scores: np.ndarray) -> np.ndarray:
    return np.searchsorted([high for _, high in SCORE_BINS], scores)


def calls_of(held_out: HeldOutEstimates) -> np.ndarray:
    """How the first hurdle divides held-out patients: ``Route.calls``."""
    counts = np.zeros((2, len(SCORE_BINS)))
    np.add.at(counts, ((held_out.p_fog >= 0.5).astype(int), _bin_of(held_out.truth)), 1)
    return np.asarray(counts / counts.sum())


def _groups(visits: Sequence[GaitVisit], keys: tuple[str, ...]) -> tuple[Group, ...]:
    groups = []
    for state in (OFF, ON, UNSTATED):
        for freezers in (False, True):
            members = [v for v in visits if bool(v.nfogq) == freezers and state in (v.medication, UNSTATED)]
            means = {}
            for key in keys:
                having = [visit for visit in members if key in visit.measures]
                if len({visit.patient for visit in having}) >= MIN_PER_GROUP:
                    means[key] = float(np.mean([visit.measures[key] for visit in having]))
            if means:
                groups.append(Group(freezers, state, len({visit.patient for visit in members}), means))
    return tuple(groups)


def _ranking(cohort: GaitCohort, seed: int) -> tuple[str, ...]:
    folds = outer_folds(cohort, seed=seed)
    ranks = [np.argsort(mrmr(cohort.x[rows], cohort.nfogq[rows] > 0, len(cohort.keys))) for rows, _ in folds]
    return tuple(cohort.keys[column] for column in np.argsort(np.mean(ranks, axis=0), kind="stable"))


def tree_curves(cohort: GaitCohort, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """Held-out RMSE and correlation against the number of trees, with ten measures and nothing tuned."""
    forest = Learner("mgwrf", {"n_estimators": MOST_TREES})
    folds = outer_folds(cohort, seed=seed)
    estimates = []
    for train, test in folds:
        model = search.fit(HurdleDesign(forest, forest, n_features=10), cohort, train, seed)
        z = model.standardised(cohort.x[test])
        votes, scores = model.first_.staged_outputs(z)[..., 1], model.second_.staged_outputs(z)[..., 0]
        fixed = np.broadcast_to(votes[FIRST_HURDLE_TREES - 1], votes.shape)
        estimates.append([combined(p_fog, scores, "gate")[..., NFOGQ] for p_fog in (votes, fixed)])
    truth, pooled = cohort.nfogq[search.tested(folds)], np.concatenate(estimates, axis=-1)
    errors = [[rmse(truth, estimate) for estimate in curve] for curve in pooled]
    return np.array(errors), np.array(
        [[correlation(truth, estimate) for estimate in curve] for curve in pooled]
    )
