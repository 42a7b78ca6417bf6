"""A personal model used as a detector."""

from dataclasses import replace

import numpy as np

from fogcore.core.cards import ModelCard
from fogcore.imu import detection
from fogcore.imu.causal.features import trembling_ratio
from fogcore.imu.personal.features import feature_keys
from fogcore.imu.personal.labels import FOG, FROZEN_FROM, PRE_FOG
from fogcore.imu.personal.model import PersonalModel
from fogcore.imu.personal.result import Replay, replay
from fogcore.imu.personal.windows import HOP_S, WINDOW_S
from fogcore.imu.recording import Recording
from fogcore.signal.episodes import episodes_on_timeline, mask_of, merged

_PERSONAL = "This is a personal model: its result holds only for the patient that it was trained on."
_CALLS_THE_MIDDLE = (
    "It calls the middle of each 5 s, so about 2 s at each end and beside each gap are not analysed."
)
_CALLS_THE_END = (
    "It reads no later sample, so its calls lag, and the 5 s from the start or a gap are not analysed."
)
# An adapted model's calls flicker, so dips this long are bridged and briefer calls dropped.
_BRIEF_S = 1.0
_FREEZE_INDEX = feature_keys(gyroscope=False).index("acc_magnitude_freeze_index")


def described_s(played: Replay) -> np.ndarray:
    """The moment that each call describes: its own, or for the paper's six models its window's middle."""
    return played.time_s - (WINDOW_S / 2 if played.allowed_per_hour is None else 0)


def detect_personal(recording: Recording, model: PersonalModel) -> detection.Detection:
    """Find freezes with the model itself, each call placed at the moment that it describes.

    A training recording gets a warning that it is no test.
    """
    played = replay(recording, model, held_out=False)
    time_s, p_fog = described_s(played), played.probabilities[:, FOG]
    frozen = p_fog >= FROZEN_FROM
    if model.settings.adapted:
        joined = merged(episodes_on_timeline(frozen, time_s, HOP_S), gap_s=_BRIEF_S)
        frozen = mask_of((each for each in joined if each.duration_s >= _BRIEF_S), time_s)
    state = np.select(
        [frozen, played.states == PRE_FOG, model.classifier.at_rest(played.features)],
        [detection.FOG, detection.PRE_FOG, detection.REST],
        detection.WALKING,
    )
    adapted, features = model.settings.adapted, played.features
    ratio = trembling_ratio(features) if adapted else features[:, _FREEZE_INDEX]
    found = detection.Detection(
        time_s=time_s,
        step_s=HOP_S,
        p_fog=p_fog,
        state=state.astype(np.int8),
        freeze_index=np.log(100 * np.maximum(ratio, 1e-6)),
        episodes=episodes_on_timeline(frozen, time_s, HOP_S),
        analysed_s=len(time_s) * HOP_S,
        percent_time_frozen=100 * float(frozen.mean()),
        threshold=FROZEN_FROM,
        card=detector_card(model),
        notes=(
            *dict.fromkeys((*played.notes, *played.warnings)),
            _PERSONAL,
            _CALLS_THE_END if adapted else _CALLS_THE_MIDDLE,
        ),
        warnings=played.warnings,
        seen_in_training=played.seen_in_training,
    )
    return detection.made_from(recording, found)


def detector_card(model: PersonalModel) -> ModelCard:
    """The model's card, headed by how well it finds freezes instead of how well it foretells them."""
    strict = model.validation["strict"]
    return replace(
        model.card,
        scores=() if model.seen_in_training else (strict.f1["fog"],),
        baseline="always calling freezing",
    )
