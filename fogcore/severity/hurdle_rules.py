"""How two hurdles make one score. Shared by the estimator and its stored form."""

from typing import Any

import numpy as np

from fogcore.severity.features import NFOGQ_MAX

RULES = ("gate", "weighted", "single")
P_FOG, IF_FREEZER, NFOGQ = range(3)
"""The columns of ``hurdle_outputs``."""


def combined(p_fog: np.ndarray, raw_score: np.ndarray, rule: str) -> np.ndarray:
    """The probability, the second hurdle's score within the scale, and the estimate, along a last axis."""
    score = np.clip(raw_score, 0 if rule == "single" else 1, NFOGQ_MAX)
    weight = {"gate": p_fog >= 0.5, "weighted": p_fog, "single": 1.0}[rule]
    return np.stack([p_fog, score, weight * score], axis=-1)


def hurdle_outputs(first: Any, second: Any, z: np.ndarray, rule: str) -> np.ndarray:
    """``(n, 3)`` outputs of fitted hurdles for standardised rows."""
    if hasattr(first, "predict_positive"):
        p_fog = first.predict_positive(z)
    else:
        p_fog = first.predict_proba(z) @ (np.asarray(first.classes_) == 1)
    return combined(np.asarray(p_fog, dtype=float), np.ravel(second.predict(z)).astype(float), rule)
