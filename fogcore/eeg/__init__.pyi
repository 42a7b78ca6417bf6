from .analysis import EegAnalysis, analyse
from .classification import Classification, Descriptors, classify
from .cohort.cohort import Cohort, CohortOptions
from .cohort.load import load_cohort
from .cohort.simulate import simulate_cohort
from .models.bisam import BisamClassifier
from .models.design import Design
from .models.explanation import explainable
from .models.lab import MontageLab, compare_montages
from .models.lstm import LstmClassifier
from .models.model import EegModel
from .models.study import Study
from .models.train import Training, train
from .read import ReadOptions, read_eeg
from .recording import EegRecording
from .simulate import simulate_eeg

__all__ = [
    "BisamClassifier",
    "Classification",
    "Cohort",
    "CohortOptions",
    "Descriptors",
    "Design",
    "EegAnalysis",
    "EegModel",
    "EegRecording",
    "LstmClassifier",
    "MontageLab",
    "ReadOptions",
    "Study",
    "Training",
    "analyse",
    "classify",
    "compare_montages",
    "explainable",
    "load_cohort",
    "read_eeg",
    "simulate_cohort",
    "simulate_eeg",
    "train",
]
