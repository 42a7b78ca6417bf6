from .adaptation.result import Adaptation
from .adaptation.training import adapt
from .annotations import read_annotations
from .annotations.raters import compare_rater_folders, compare_raters
from .causal.model import CausalModel, bundled_causal_model
from .cohort import LabelledTrials, read_labelled
from .combination import combine
from .detection import Detection, detect
from .detector.examples import Labelled
from .detector.model import CombinedDetector, Detector
from .detector.result import DetectorValidation
from .detector.training import train_detector
from .detector.validation import validate_detector
from .explanation import explainable
from .personal.design import PersonalSettings
from .personal.model import PersonalModel
from .personal.result import Replay, replay
from .personal.stream import StreamingPredictor
from .personal.training import personalize
from .rating.comparison import RaterComparison, RaterStudy
from .read import read_recording
from .recording import Recording
from .result import Episode, GaitReview, review_of
from .simulate import simulate_recording

__all__ = [
    "Adaptation",
    "CausalModel",
    "CombinedDetector",
    "Detection",
    "Detector",
    "DetectorValidation",
    "Episode",
    "GaitReview",
    "Labelled",
    "LabelledTrials",
    "PersonalModel",
    "PersonalSettings",
    "RaterComparison",
    "RaterStudy",
    "Recording",
    "Replay",
    "StreamingPredictor",
    "adapt",
    "bundled_causal_model",
    "combine",
    "compare_rater_folders",
    "compare_raters",
    "detect",
    "explainable",
    "personalize",
    "read_annotations",
    "read_labelled",
    "read_recording",
    "replay",
    "review_of",
    "simulate_recording",
    "train_detector",
    "validate_detector",
]
