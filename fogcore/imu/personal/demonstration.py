"""The demonstration patient's early warning, from a bundled model of a simulated freezer."""

from dataclasses import replace

from fogcore.imu.personal.model import PersonalModel
from fogcore.imu.personal.result import Replay, replay
from fogcore.imu.recording import Recording
from fogcore.learning.model_files import bundled_model

BUNDLED_NAME = "personal-demonstration"


def demonstration(recording: Recording, freezer: bool) -> Replay:
    """Replay a simulated recording, which the bundled model was not trained on."""
    played = replay(recording, bundled_model(BUNDLED_NAME, PersonalModel))
    if freezer:
        return played
    borrowed = (
        "A patient who never freezes cannot have a personal model. The simulated freezer's stands in here, "
        "to show what the page looks like."
    )
    return replace(played, ownership_doubt=borrowed)
