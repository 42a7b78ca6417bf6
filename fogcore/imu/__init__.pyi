from .annotations import read_annotations
from .detection import Detection, detect
from .detector.model import Detector
from .explanation import explainable
from .personal.design import PersonalSettings
from .personal.model import PersonalModel
from .personal.result import Replay, replay
from .personal.stream import StreamingPredictor
from .personal.training import personalize
from .read import read_recording
from .recording import Recording
from .result import Episode, GaitReview, review_of
from .simulate import simulate_recording

__all__ = [
    "Detection",
    "Detector",
    "Episode",
    "GaitReview",
    "PersonalModel",
    "PersonalSettings",
    "Recording",
    "Replay",
    "StreamingPredictor",
    "detect",
    "explainable",
    "personalize",
    "read_annotations",
    "read_recording",
    "replay",
    "review_of",
    "simulate_recording",
]
