from .cards import Finding, ModelCard, Score
from .metrics import bootstrap_interval
from .splits import patient_folds, time_folds

__all__ = ["Finding", "ModelCard", "Score", "bootstrap_interval", "patient_folds", "time_folds"]
