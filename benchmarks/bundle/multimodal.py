"""The demonstration multimodal model, trained on simulated recordings."""

from collections.abc import Iterator

from fogcore.learning.model_files import Model
from fogcore.multimodal.clean import clean
from fogcore.multimodal.demonstration import MODEL_NAME
from fogcore.multimodal.simulate import simulate_multimodal
from fogcore.multimodal.training import train
from fogcore.multimodal.windows import windows_of


def build() -> Iterator[tuple[str, Model]]:
    """Six freezers and two non-freezers. Seed 0 is the demonstration patient, and is left out."""
    recordings = (
        simulate_multimodal(freezer=seed <= 6, duration_s=180, uneven=True, seed=seed) for seed in range(1, 9)
    )
    yield MODEL_NAME, train([windows_of(clean(recording)) for recording in recordings])
