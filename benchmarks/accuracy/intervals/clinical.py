"""The freezer model, trained anew on three simulated cohorts of the public ones' sizes and base rates.

A calibration band and the coverage of a freezer's range are shares, which ``general`` measures.
"""

from functools import cache, partial

import numpy as np
import pandas as pd
from scipy.special import ndtri

from benchmarks.accuracy.intervals.coverage import Found, print_coverage
from fogcore.clinical.features import FACTS
from fogcore.clinical.model import FactsRoute, sigmoid
from fogcore.clinical.training import train_route
from fogcore.clinical.validation import LeftOutCohort, overall_auroc

_COHORTS = ((113, 0.19), (26, 0.5), (136, 0.85))
_FACT = "duration_y"
_MODELS = 60
# Of the square roots of the facts. Freezers' duration is a deviation longer, for an AUROC of 0.76.
_MEAN, _SD, _EFFECT = np.array([2.5, 5.5, 25.0, 8.0]), np.array([0.5, 0.8, 5.0, 0.5]), 1.0


def _clinic(rng: np.random.Generator, n: int, base_rate: float, case_mix: float) -> pd.DataFrame:
    freezer, scores = np.arange(n) < round(n * base_rate), rng.normal(size=(n, len(FACTS)))
    scores[:, 0] += _EFFECT * freezer + case_mix
    return pd.DataFrame((_MEAN + _SD * scores) ** 2, columns=list(FACTS)).assign(freezer=freezer)


@cache
def _route(mix_sd: float, n_cohorts: int, seed: int) -> FactsRoute:
    """A model that reads the dose too is tested by two cohorts, since the third has none."""
    rng = np.random.default_rng(seed)
    cohorts = [_clinic(rng, *each, rng.normal(0, mix_sd)).assign(cohort=str(each)) for each in _COHORTS]
    cohorts[2]["ledd_mg"] = np.nan
    return train_route(pd.concat(cohorts, ignore_index=True), (_FACT, "ledd_mg")[: 4 - n_cohorts])


def _probability(mix_sd: float, rng: np.random.Generator, n_cohorts: int) -> Found:
    route = _route(mix_sd, n_cohorts, int(rng.integers(_MODELS)))
    case_mix, base_rate = rng.normal(0, mix_sd), 0.4
    patient = _clinic(rng, 10, base_rate, case_mix).iloc[rng.integers(10)]
    longer = (np.sqrt(patient[_FACT]) - _MEAN[0]) / _SD[0] - case_mix
    p_fog = sigmoid(np.log(base_rate / (1 - base_rate)) + _EFFECT * (longer - _EFFECT / 2))
    _, low, high = route.answer(patient[list(route.slopes.facts)].to_numpy(float), base_rate)
    return {"Probability at a new clinic": (low, high, float(p_fog))}


def _ranking(truth: float, rng: np.random.Generator, n_cohorts: int) -> Found:
    freezers = [np.arange(n) < round(n * base_rate) for n, base_rate in _COHORTS[:n_cohorts]]
    cohorts = [LeftOutCohort("", each, rng.normal(each * np.sqrt(2) * ndtri(truth))) for each in freezers]
    scores = {"AUROC over the cohorts": overall_auroc(cohorts), "AUROC of 26 patients": cohorts[1].auroc()}
    return {name: (score.low, score.high, truth) for name, score in scores.items()}


def main() -> None:
    """Print the table."""
    studies = {f"truth {truth}": partial(_ranking, truth) for truth in (0.5, 0.76, 0.95)}
    studies |= {f"clinics differ by {sd} SD": partial(_probability, sd) for sd in (0.25, 0.75)}
    print_coverage("The freezer model, by the cohorts that can test it", (2, 3), studies, 1000)
