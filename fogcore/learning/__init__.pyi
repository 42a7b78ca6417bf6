from .intervals import jackknife_interval
from .metrics import bootstrap_interval
from .scores import Finding, ModelCard, Result, Score, ScoreRow, ScoreSheet
from .splits import patient_folds, time_folds

__all__ = [
    "Finding",
    "ModelCard",
    "Result",
    "Score",
    "ScoreRow",
    "ScoreSheet",
    "bootstrap_interval",
    "jackknife_interval",
    "patient_folds",
    "time_folds",
]
