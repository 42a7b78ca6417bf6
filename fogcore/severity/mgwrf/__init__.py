"""The mixed-task random forest of Xu et al. (2024), and the three forests that it is compared with."""

from fogcore.severity.mgwrf.forest import VARIANTS, MGWRFClassifier, MGWRFRegressor

__all__ = ["VARIANTS", "MGWRFClassifier", "MGWRFRegressor"]
