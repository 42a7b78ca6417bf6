"""Which models ship with the package, and which public data each family learns from."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from fogcore.clinical import model as clinical
from fogcore.datasets.clinical import load_clinical_facts
from fogcore.datasets.eeg import load_four_centres, load_tel_aviv
from fogcore.datasets.freezing import load_detector_trials
from fogcore.datasets.gait import load_shida
from fogcore.eeg.models.bundled import DEMONSTRATIONS, FOUR_CENTRES_FIGURES, MONTAGE_LAB, TEL_AVIV
from fogcore.imu.causal import model as causal
from fogcore.imu.detector import model as detector
from fogcore.imu.personal.demonstration import BUNDLED_NAME
from fogcore.multimodal.demonstration import MODEL_NAME
from fogcore.severity import freezers
from fogcore.severity.model import BUNDLED


@dataclass(frozen=True)
class Family:
    """The names of a family's files, and the loaders whose results its builder takes."""

    names: tuple[str, ...]
    loaders: tuple[Callable[[Path], object], ...] = ()


FAMILIES = {
    "personal": Family((BUNDLED_NAME,)),
    "multimodal": Family((MODEL_NAME,)),
    "clinical": Family((clinical.BUNDLED, freezers.BUNDLED), (load_clinical_facts,)),
    "severity": Family(tuple(BUNDLED.values()), (load_shida,)),
    "eeg": Family((TEL_AVIV, *DEMONSTRATIONS, MONTAGE_LAB), (partial(load_tel_aviv, signals=False),)),
    "montages": Family((FOUR_CENTRES_FIGURES,), (load_four_centres,)),
    "detector": Family((detector.BUNDLED,), (load_detector_trials,)),
    "causal": Family((causal.BUNDLED,), (load_detector_trials,)),
}
"""By the name of its builder in ``benchmarks/bundle``."""
