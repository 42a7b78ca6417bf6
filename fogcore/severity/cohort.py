"""Labelled visits as the arrays that a model trains on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fogcore.severity.features import MEASURES, dimensionless
from fogcore.severity.gait_table import GaitVisit

MIN_PER_GROUP = 3
_LEAST_SHARE_KEPT = 0.85


@dataclass(frozen=True, eq=False)
class GaitCohort:
    """One row per visit. ``x`` is ``real`` made dimensionless if ``scaled``, and ``real`` itself if not.

    Its columns are keys of ``MEASURES`` and nothing else, so no id, group or clinical score can be a feature.
    """

    keys: tuple[str, ...]
    real: np.ndarray
    x: np.ndarray
    nfogq: np.ndarray
    patients: np.ndarray
    scaled: bool

    @property
    def n_patients(self) -> int:
        """How many people the rows come from."""
        return len(set(self.patients))

    @property
    def n_freezers(self) -> int:
        """How many of them have a score above 0."""
        return len(set(self.patients[self.nfogq > 0]))

    @property
    def smaller_group(self) -> int:
        """The number of freezers or of non-freezers, whichever is less."""
        return min(self.n_freezers, self.n_patients - self.n_freezers)


def cohort_of(visits: Sequence[GaitVisit], scaled: bool) -> GaitCohort | None:
    """The labelled visits and the measures that nearly all of them have; None if there are none.

    Nothing is imputed. Measures are added, the most complete first, while 85% of the visits have them all.
    """
    labelled = [v for v in visits if v.nfogq is not None and v.measures]
    usable = [visit for visit in labelled if visit.leg_m or not scaled]
    if not usable or len(usable) < _LEAST_SHARE_KEPT * len(labelled):
        return None
    keys = np.array(list(MEASURES))
    real = np.array([[visit.measures.get(key, np.nan) for key in keys] for visit in usable])
    present = np.isfinite(real)
    rows, columns = np.ones(len(real), dtype=bool), np.zeros(len(keys), dtype=bool)
    for column in np.argsort(-present.sum(axis=0), kind="stable"):
        complete = rows & present[:, column]
        if complete.any() and (complete.mean() >= _LEAST_SHARE_KEPT or not columns.any()):
            rows, columns[column] = complete, True
    kept = [visit for visit, keep in zip(usable, rows, strict=True) if keep]
    real, names = real[rows][:, columns], tuple(keys[columns].tolist())
    x = dimensionless(real, names, np.array([visit.leg_m for visit in kept])) if scaled else real
    scores, patients = np.array([visit.nfogq for visit in kept]), np.array([visit.patient for visit in kept])
    return GaitCohort(names, real, x, scores, patients, scaled)
