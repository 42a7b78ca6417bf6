"""The three kinds of signal, their combinations, and the names of the muscles."""

from collections.abc import Iterable
from itertools import combinations

from fogcore.errors import FogError

MODALITIES = ("eeg", "emg", "acc")
MODALITY_NAMES = {"eeg": "EEG", "emg": "EMG", "acc": "Acceleration"}
ALL = "all"

MUSCLES = {
    "left_ta": "left tibialis anterior",
    "right_ta": "right tibialis anterior",
    "left_gs": "left gastrocnemius",
    "right_gs": "right gastrocnemius",
}


def combination(modalities: Iterable[str]) -> str:
    """The key of a set of modalities, such as ``"eeg+acc"``."""
    chosen = set(modalities)
    if unknown := sorted(chosen - set(MODALITIES)):
        raise FogError(f"There is no signal called “{unknown[0]}”.", "Choose from eeg, emg and acc.")
    return "+".join(modality for modality in MODALITIES if modality in chosen)


def members(key: str) -> tuple[str, ...]:
    """The modalities in a combination."""
    return tuple(key.split("+")) if key else ()


def every_combination(modalities: Iterable[str]) -> tuple[str, ...]:
    """Each modality alone, then the pairs, then all together."""
    present = members(combination(modalities))
    sizes = range(1, len(present) + 1)
    return tuple(combination(chosen) for size in sizes for chosen in combinations(present, size))


def combination_name(key: str) -> str:
    """A combination in words, such as "EEG + Acceleration"."""
    return " + ".join(MODALITY_NAMES[modality] for modality in members(key))


def muscle_name(muscle: str) -> str:
    """A muscle in words; one that is not known keeps the name of its column."""
    return MUSCLES.get(muscle, muscle)
