"""NFOG-Q totals that follow from one gait measure, and how much of them a model learns."""

from dataclasses import replace

import numpy as np

from fogcore.severity import validation
from fogcore.severity.cohort import GaitCohort
from fogcore.severity.design import automatic_plan


def planted(cohort: GaitCohort, key: str) -> np.ndarray:
    """Scores of 0 up to the median of one measure, and rising from 10 beyond it."""
    values = cohort.real[:, cohort.keys.index(key)]
    above = (values - np.median(values)) / values.std()
    return np.where(above > 0, np.clip(10 + 8 * above, 1, 28), 0)


def share_of_mean_guess(cohort: GaitCohort, scores: np.ndarray) -> float:
    """The default model's strict RMSE on these scores, as a share of the mean guess's."""
    figures = validation.strict(automatic_plan(), replace(cohort, nfogq=scores), repeats=1).figures()
    return figures["rmse"] / figures["rmse_mean_guess"]
