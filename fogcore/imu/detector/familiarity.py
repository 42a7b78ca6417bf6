"""Whether a recording's movement resembles what a detector was trained on."""

from dataclasses import dataclass

import numpy as np

from fogcore.core.storage import storable


@storable("imu.detector_familiarity")
@dataclass(frozen=True, eq=False)
class Familiarity:
    """The mean and spread of the features of moving frames at one site. It holds no patient's rows.

    ``limit`` is the Mahalanobis distance that 99% of the training frames stay under. ``site_weights``
    is a linear discriminant with its intercept last, positive for the other site; None without one.
    """

    mean: np.ndarray
    whitening: np.ndarray
    limit: float
    site_weights: np.ndarray | None

    def unfamiliar(self, features: np.ndarray) -> np.ndarray:
        """Which frames are further out than nearly all training frames."""
        return np.linalg.norm((features - self.mean) @ self.whitening, axis=1) > self.limit

    def like_other_site(self, features: np.ndarray) -> np.ndarray:
        """Which frames look more like the other place of wearing."""
        if self.site_weights is None:
            return np.zeros(len(features), dtype=bool)
        return features @ self.site_weights[:-1] + self.site_weights[-1] > 0


def fit_familiarity(own: np.ndarray, other_site: np.ndarray) -> Familiarity:
    """Summarise the features of one site's moving frames, and what sets them apart from the other's."""
    mean, covariance = own.mean(axis=0), _covariance(own)
    whitening = np.linalg.cholesky(np.linalg.inv(covariance))
    limit = float(np.quantile(np.linalg.norm((own - mean) @ whitening, axis=1), 0.99))
    site_weights = None
    if len(other_site) > 1:
        other_mean = other_site.mean(axis=0)
        direction = np.linalg.solve(covariance + _covariance(other_site), other_mean - mean)
        site_weights = np.append(direction, -direction @ (mean + other_mean) / 2).astype(np.float32)
    return Familiarity(mean.astype(np.float32), whitening.astype(np.float32), limit, site_weights)


def _covariance(features: np.ndarray) -> np.ndarray:
    """Shrunk towards its diagonal, since many features are nearly sums of others."""
    covariance = np.cov(features, rowvar=False)
    return covariance + np.diag(0.1 * np.diag(covariance) + 1e-6)
