"""Each whole cohort left out, and scored as a new clinic that knows only its own base rate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fogcore.clinical.fitting import fit_slopes, usable
from fogcore.clinical.model import CohortCalibration, intercept_for, sigmoid
from fogcore.clinical.population import cohort_weight
from fogcore.core.cards import Score
from fogcore.learning.intervals import auroc_interval
from fogcore.learning.metrics import auroc

LEFT_OUT = "whole cohorts left out"
_MOST_BANDS, _LEAST_IN_BAND = 4, 12
_TOO_FEW = "too few patients"


@dataclass(frozen=True, eq=False)
class LeftOutCohort:
    """The answers for a cohort from which nothing was learnt."""

    name: str
    freezer: np.ndarray
    log_odds: np.ndarray

    @property
    def p_fog(self) -> np.ndarray:
        """Each patient's probability."""
        return sigmoid(self.log_odds)

    @property
    def drift(self) -> float:
        """The log-odds by which its answers are too low as a whole."""
        return intercept_for(self.log_odds, float(self.freezer.mean()))

    def auroc(self) -> Score:
        """With a 95% interval over its patients."""
        score = Score(f"AUROC, {self.name} left out:", auroc(self.freezer, self.log_odds), baseline=0.5)
        return score.within(auroc_interval(score.value, self.freezer.sum(), (~self.freezer).sum()), _TOO_FEW)

    def calibration(self) -> CohortCalibration:
        """Its patients in up to four equal bands of probability."""
        n_bands = int(np.clip(len(self.freezer) // _LEAST_IN_BAND, 1, _MOST_BANDS))
        bands = np.array_split(np.argsort(self.log_odds, kind="stable"), n_bands)
        means = [(self.p_fog[band].mean(), self.freezer[band].mean(), len(band)) for band in bands]
        return CohortCalibration(self.name, *np.array(means).T)


def leave_out_each(patients: pd.DataFrame, facts: tuple[str, ...]) -> list[LeftOutCohort]:
    """Every cohort that has all the ``facts``, scored by the slopes and the population of the others."""
    results = []
    for name, own in usable(patients, facts).dropna(subset=list(facts)).groupby("cohort", sort=False):
        slopes = fit_slopes(patients[patients["cohort"] != name], facts)
        freezer = own["freezer"].to_numpy(bool)
        log_odds = slopes.log_odds(own[list(facts)].to_numpy(float), slopes.intercept(freezer.mean()))
        results.append(LeftOutCohort(str(name), freezer, log_odds))
    return results


def overall_auroc(cohorts: Sequence[LeftOutCohort]) -> Score:
    """The cohorts' AUROCs, weighted by what each can tell. No patient is compared with another cohort's."""
    weights = [cohort_weight(each.freezer) for each in cohorts]
    value = float(np.average([auroc(each.freezer, each.log_odds) for each in cohorts], weights=weights))
    # They tell as much as one cohort with this many in each group.
    n = 2 * sum(weights)
    return Score("AUROC", value, baseline=0.5).within(auroc_interval(value, n, n), _TOO_FEW)
