from .analysis import EegAnalysis, analyse
from .cohort.cohort import Cohort, CohortOptions
from .cohort.load import load_cohort
from .cohort.simulate import simulate_cohort
from .comparison import MontageComparison
from .design import Design
from .explanation import explainable
from .lab import MontageLab, compare_montages
from .model import EegModel
from .models.bisam import BisamClassifier
from .models.bisam_paper import PaperBisamClassifier
from .models.lstm import LstmClassifier
from .read import ReadOptions, read_eeg
from .recording import EegRecording
from .result import Classification, Descriptors, classify
from .simulate import simulate_eeg
from .study import Study
from .training import Training, train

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
    "MontageComparison",
    "MontageLab",
    "PaperBisamClassifier",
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
