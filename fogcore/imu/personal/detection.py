"""A personal model used as a detector."""

from dataclasses import replace

import numpy as np

from fogcore.core.cards import ModelCard
from fogcore.imu import detection
from fogcore.imu.personal.features import feature_keys
from fogcore.imu.personal.labels import FOG, PRE_FOG
from fogcore.imu.personal.model import PersonalModel
from fogcore.imu.personal.result import replay
from fogcore.imu.personal.windows import HOP_S, WINDOW_S
from fogcore.imu.recording import Recording
from fogcore.signal.episodes import episodes_on_timeline

THRESHOLD = 0.5

_NOTES = (
    "This is a personal model: its result holds only for the patient that it was trained on.",
    "It calls the middle of each 5 s, so about 2 s at each end and beside each gap are not analysed.",
)


def detect_personal(recording: Recording, model: PersonalModel) -> detection.Detection:
    """Find freezes with the model itself, each call placed at the middle of its window.

    Unlike a warning, a call here looks 2.5 s ahead. A training recording gets a warning that it is no test.
    """
    played = replay(recording, model, held_out=False)
    time_s, p_fog = played.time_s - WINDOW_S / 2, played.probabilities[:, FOG]
    frozen = p_fog >= THRESHOLD
    state = np.select(
        [frozen, played.states == PRE_FOG, model.classifier.at_rest(played.features)],
        [detection.FOG, detection.PRE_FOG, detection.REST],
        detection.WALKING,
    )
    ratio = played.features[:, feature_keys(model.gyroscope).index("acc_magnitude_freeze_index")]
    found = detection.Detection(
        time_s=time_s,
        step_s=HOP_S,
        p_fog=p_fog,
        state=state.astype(np.int8),
        freeze_index=np.log(100 * np.maximum(ratio, 1e-6)),
        episodes=episodes_on_timeline(frozen, time_s, HOP_S),
        analysed_s=len(time_s) * HOP_S,
        percent_time_frozen=100 * float(frozen.mean()),
        threshold=THRESHOLD,
        card=detector_card(model),
        notes=(*dict.fromkeys((*played.notes, *played.warnings)), *_NOTES),
        warnings=played.warnings,
    )
    return detection.made_from(recording, found)


def detector_card(model: PersonalModel) -> ModelCard:
    """The model's card, headed by how well it finds freezes instead of how well it foretells them."""
    strict = model.validation["strict"]
    return replace(model.card, scores=(strict.f1["fog"],), baseline="always calling freezing")
