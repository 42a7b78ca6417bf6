"""A file of any listed format, or an MNE ``Raw``, as one :class:`~fogcore.eeg.recording.EegRecording`.

``formats`` tells what a file is and opens it without loading, and ``memory`` opens a ``Raw`` likewise;
``montage`` decides which channels are scalp electrodes; ``load`` reads those for one stretch, in µV.
"""

from fogcore.eeg.read.formats import MAIN_SUFFIXES
from fogcore.eeg.read.load import describe_eeg, read_eeg
from fogcore.eeg.read.options import ReadOptions

__all__ = ["MAIN_SUFFIXES", "ReadOptions", "describe_eeg", "read_eeg"]
