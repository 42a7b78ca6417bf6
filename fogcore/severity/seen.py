"""Knowing a visit again under any id: one that a model learnt from, or one that a cohort holds twice."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from fogcore.severity.features import MEASURES
from fogcore.severity.gait_table import GaitVisit

USUAL_KEYS = ("speed_m_s", "stride_length_m", "stride_time_s")

# Half of a fourth decimal, by which saving a table again may carry a value across the rounding to three.
_RESAVED = 5.1e-5
_FEWEST_ALIKE, _MANY = 3, 8
_SHARE_ALIKE = 0.8


def keys_for(available: Sequence[str]) -> tuple[str, ...]:
    """The three measures to fingerprint. Fingerprints of several such sets would give the values away."""
    return USUAL_KEYS if set(USUAL_KEYS) <= set(available) else tuple(available[:3])


def fingerprints(measures: Mapping[str, float], keys: Sequence[str], *, resaved: bool = False) -> set[int]:
    """Twenty bits from the ``keys``, to three decimals; nothing if one is missing.

    Several plausible sets of measures share each value, so they cannot be read back from it. With
    ``resaved``, it adds those that the measures may have had before they were saved with fewer decimals.
    """
    if not all(key in measures for key in keys):
        return set()
    nudges = (-_RESAVED, _RESAVED) if resaved else (1e-9,)
    rounded = product(*({f"{measures[key] + nudge:.3f}" for nudge in nudges} for key in keys))
    return {int(hashlib.sha256(" ".join(each).encode()).hexdigest()[:5], 16) for each in rounded}


def one_id_each(visits: Sequence[GaitVisit]) -> tuple[tuple[GaitVisit, ...], list[str]]:
    """The visits with one id for all the patients who share a visit's measures, and a warning of each."""
    values = np.array([[visit.measures.get(key, np.nan) for key in MEASURES] for visit in visits])
    ids = np.array([visit.patient for visit in visits])
    warnings = []
    for row in range(1, len(visits)):
        apart = np.abs(values[:row] - values[row])
        n = np.isfinite(apart).sum(axis=1)
        # Among many measures, chance cannot match even those that were rounded.
        allowed = np.where(n >= _MANY, 0.01, 0.001)[:, None] * np.abs(values[row])
        alike = (n >= _FEWEST_ALIKE) & ((apart <= allowed).sum(axis=1) >= _SHARE_ALIKE * n)
        for first in np.flatnonzero(alike).tolist():
            if ids[first] != ids[row]:
                warnings.append(
                    f"{visits[row].patient} has the same measures as {visits[first].patient}, so they count "
                    "as one patient and are held out together. Check whether one was entered twice."
                )
                ids[ids == ids[row]] = ids[first]
    return tuple(
        replace(visit, patient=who) for visit, who in zip(visits, ids.tolist(), strict=True)
    ), warnings
