"""EEG files of any listed format as one :class:`~fogcore.eeg.recording.EegRecording`.

``formats`` tells what a file is and opens it without loading; ``montage`` decides which of its channels
are scalp electrodes; ``load`` reads those for one stretch and brings them to µV.
"""

from fogcore.eeg.read.formats import MAIN_SUFFIXES
from fogcore.eeg.read.load import describe_eeg, read_eeg
from fogcore.eeg.read.options import ReadOptions

__all__ = ["MAIN_SUFFIXES", "ReadOptions", "describe_eeg", "read_eeg"]
