from .explanation import explainable
from .model import MultimodalModel
from .read import Settings, read_multimodal, read_separate
from .recording import MultimodalRecording
from .result import MultimodalReview, review_of
from .simulate import simulate_multimodal
from .training import train
from .validation import MultimodalValidation, evaluate

__all__ = [
    "MultimodalModel",
    "MultimodalRecording",
    "MultimodalReview",
    "MultimodalValidation",
    "Settings",
    "evaluate",
    "explainable",
    "read_multimodal",
    "read_separate",
    "review_of",
    "simulate_multimodal",
    "train",
]
