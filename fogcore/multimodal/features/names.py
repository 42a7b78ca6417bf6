"""Feature keys, ``modality.signal.measure``, and what they are called on screen."""

from typing import NamedTuple

from fogcore.multimodal.modalities import muscle_name


class FeatureKind(NamedTuple):
    """``label`` has a place for the signal. ``log`` marks a quantity that spans decades."""

    label: str
    unit: str
    log: bool


MEASURES = {
    "eeg": {
        "delta": FeatureKind("Delta energy at {}", "µV²", True),
        "theta": FeatureKind("Theta energy at {}", "µV²", True),
        "alpha": FeatureKind("Alpha energy at {}", "µV²", True),
        "entropy": FeatureKind("Wavelet entropy at {}", "", False),
    },
    "emg": {
        "mav": FeatureKind("Mean activity of the {}", "EMG units", True),
        "zc": FeatureKind("Zero-crossing count of the {}", "per 3 s", False),
        "ssc": FeatureKind("Slope-change count of the {}", "per 3 s", False),
        "wl": FeatureKind("Waveform length of the {}", "EMG units", True),
    },
    "acc": {
        "entropy": FeatureKind("Irregularity of {} acceleration", "", False),
        "std": FeatureKind("Size of {} acceleration", "g", True),
        "power": FeatureKind("Power of {} acceleration", "g²", True),
        "freeze_index": FeatureKind("Freeze index of {} acceleration", "", True),
    },
}
AXES = ("vertical", "forward", "sideways")


def keys_of(modality: str, signal: str) -> list[str]:
    """The keys of one signal's four features."""
    return [f"{modality}.{signal}.{measure}" for measure in MEASURES[modality]]


def parts(key: str) -> tuple[str, str, str]:
    """The modality, signal and measure of a key. A muscle's own name may hold full stops."""
    modality, rest = key.split(".", 1)
    signal, measure = rest.rsplit(".", 1)
    return modality, signal, measure


def measure_of(key: str) -> FeatureKind:
    """How a feature is named and scaled."""
    modality, _, measure = parts(key)
    return MEASURES[modality][measure]


def signal_name(key: str) -> str:
    """The electrode, muscle or axis of a feature, in words."""
    modality, signal, _ = parts(key)
    return muscle_name(signal) if modality == "emg" else signal
