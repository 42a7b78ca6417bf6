"""The demonstration patient's multimodal recording, and the model that scores it."""

from fogcore.learning.model_files import bundled_model
from fogcore.multimodal.model import MultimodalModel
from fogcore.multimodal.result import MultimodalReview, review_of
from fogcore.multimodal.simulate import simulate_multimodal

MODEL_NAME = "multimodal-demonstration"
_DURATION_S = 170.0


def demonstration_model() -> MultimodalModel:
    """The bundled model. It learnt from simulated recordings, and says nothing about a real patient."""
    return bundled_model(MODEL_NAME, MultimodalModel)


def demonstration(freezer: bool = True) -> MultimodalReview:
    """A simulated walk that the bundled model has not seen, scored by it."""
    recording = simulate_multimodal(freezer=freezer, duration_s=_DURATION_S, uneven=True, seed=0)
    return review_of(recording).with_model(demonstration_model())
