from .estimation import estimate
from .explanation import explainable
from .gait_table import GaitTable
from .hurdle import DoubleHurdle
from .mgwrf import MGWRFClassifier, MGWRFRegressor
from .model import SeverityModel
from .read import from_measures, read_gait
from .result import SeverityReview
from .simulate import simulate_cohort
from .training import Training, train

__all__ = [
    "DoubleHurdle",
    "GaitTable",
    "MGWRFClassifier",
    "MGWRFRegressor",
    "SeverityModel",
    "SeverityReview",
    "Training",
    "estimate",
    "explainable",
    "from_measures",
    "read_gait",
    "simulate_cohort",
    "train",
]
