from .explanation import explainable
from .model import MultimodalModel, train
from .read import Settings, read_multimodal, read_separate
from .recording import MultimodalRecording
from .result import MultimodalReview, review_of
from .simulate import simulate_multimodal
from .validation import evaluate

__all__ = [
    "MultimodalModel",
    "MultimodalRecording",
    "MultimodalReview",
    "Settings",
    "evaluate",
    "explainable",
    "read_multimodal",
    "read_separate",
    "review_of",
    "simulate_multimodal",
    "train",
]
