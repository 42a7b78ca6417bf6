"""One table that holds every signal, or a file per device, as one recording at 500 Hz."""

from fogcore.multimodal.read.files import read_multimodal, read_separate
from fogcore.multimodal.read.part import Settings

__all__ = ["Settings", "read_multimodal", "read_separate"]
