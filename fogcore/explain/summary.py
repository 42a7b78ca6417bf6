"""A summary of training data that stands in for its rows as the background of an explanation."""

import warnings
from dataclasses import dataclass

import numpy as np

from fogcore.core.storage import storable

_LEVELS = np.linspace(0.05, 0.95, 10)
_MOST_FACTORS = 4


@storable("explain.feature_summary")
@dataclass(frozen=True, eq=False)
class FeatureSummary:
    """Each feature's quantiles and the main correlations between features: a Gaussian copula.

    It holds no row and no extreme value, so a model that is passed on may carry it.

    Attributes:
        quantiles: ``(10, d)``, from the 5th to the 95th percentile.
        loadings: ``(d, f)`` loadings of the features' normal scores on a few common factors.
    """

    quantiles: np.ndarray
    loadings: np.ndarray

    def __post_init__(self) -> None:
        if self.loadings.ndim != 2 or self.quantiles.shape != (len(_LEVELS), len(self.loadings)):
            raise ValueError("The summary's quantiles and loadings do not describe the same features.")

    @classmethod
    def of(cls, rows: np.ndarray) -> "FeatureSummary":
        """Summarise ``(n, d)`` real-unit rows, in which NaN is a missing value."""
        from scipy.stats import norm, rankdata

        rows = np.asarray(rows, dtype=float)
        present = np.isfinite(rows).sum(axis=0)
        scores = np.nan_to_num(norm.ppf(rankdata(rows, axis=0, nan_policy="omit") / (present + 1)))
        scores -= scores.mean(axis=0)
        scores /= np.maximum(np.linalg.norm(scores, axis=0), 1e-9)
        _, strengths, directions = np.linalg.svd(scores, full_matrices=False)
        n_factors = min(_MOST_FACTORS, len(rows) // 5, rows.shape[1] // 2)
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # a column with no value
            quantiles = np.nanquantile(rows, _LEVELS, axis=0)
        return cls(quantiles, directions[:n_factors].T * strengths[:n_factors])

    @property
    def median(self) -> np.ndarray:
        """The middle of each feature."""
        return np.median(self.quantiles, axis=0)

    def sample(self, n: int = 200, seed: int = 0) -> np.ndarray:
        """Draw ``(n, d)`` made-up rows with the summarised spreads and correlations."""
        from scipy.special import ndtr

        rng = np.random.default_rng(seed)
        width, n_factors = self.loadings.shape
        own = np.sqrt(np.clip(1 - (self.loadings**2).sum(axis=1), 0, 1))
        scores = rng.standard_normal((n, n_factors)) @ self.loadings.T + own * rng.standard_normal((n, width))
        levels = ndtr(scores)
        return np.column_stack([np.interp(levels[:, j], _LEVELS, self.quantiles[:, j]) for j in range(width)])
