"""EEG that is in memory already, as MNE's ``Raw``."""

import hashlib
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from fogcore.core.sources import Source
from fogcore.eeg.read.opened import Opened
from fogcore.eeg.read.through_mne import cap_of, from_raw, has_types
from fogcore.eeg.recording import EegRecording
from fogcore.errors import FogError

NAME = "MNE Raw"

_OPTION_OF_FLAG = {
    "cap": "cap",
    "channels": "channels",
    "length": "duration_s",
    "map": "mapping",
    "rate": "rate_hz",
    "start": "start_s",
    "units": "units",
}
_FLAG = re.compile(rf"--({'|'.join(_OPTION_OF_FLAG)})( LABEL=SITE)?")


def is_raw(given: object) -> bool:
    """Whether this is an ``mne.io.Raw`` of any kind. Nobody can hold one without having loaded MNE."""
    return "mne" in sys.modules and isinstance(given, sys.modules["mne"].io.BaseRaw)


def not_readable(given: object) -> FogError:
    """The refusal of something that is neither a path nor a ``Raw``."""
    mne = sys.modules.get("mne")
    if is_raw(given):
        return FogError("A Raw was given in a list.", "Give one Raw by itself.")
    if isinstance(given, EegRecording):
        return FogError("This is an EegRecording, which is read already.", "Give it to analyse.")
    if mne and isinstance(given, mne.BaseEpochs | mne.Evoked):
        return FogError(
            "This is EEG cut into epochs, or their average, whereas cleaning needs the continuous recording.",
            "Give the mne.io.Raw that it was cut from.",
        )
    return FogError(
        f"EEG cannot be read from an object of type {type(given).__name__}.",
        "Give a file's path or an mne.io.Raw. An array of channels by samples, in volts, becomes one with "
        'mne.io.RawArray(data, mne.create_info(names, rate_hz, "eeg")).',
    )


@contextmanager
def open_raw(raw: Any, member: str | None) -> Iterator[Opened]:
    """``raw``, which is only read. What goes wrong inside the block names options rather than flags."""
    with warnings.catch_warnings(action="ignore"):
        try:
            if member:
                raise FogError(f"A Raw is one recording, so there is no {member}.", "Leave out member.")
            yield _opened(raw)
        except FogError as error:
            error.file = NAME
            error.remedy = _FLAG.sub(lambda flag: f"ReadOptions.{_OPTION_OF_FLAG[flag[1]]}", error.remedy)
            raise


def _opened(raw: Any) -> Opened:
    """Where MNE's own reader of a format misleads, the same is done about it as for that format's file."""
    reader = type(raw).__name__
    opened = from_raw(NAME, raw, [], typed=has_types(raw))
    opened.holder, opened.cap, from_mne = "Raw", cap_of(raw), opened.load
    opened.interleaved = True
    for channel, kind in zip(opened.channels, raw.get_channel_types(), strict=True):
        if reader == "RawNihon" and kind == "misc":
            channel.kind = "eeg"
        if reader == "RawCNT":
            channel.position = None

    def load(rows: list[int], start: int, stop: int) -> np.ndarray:
        try:
            return from_mne(rows, start, stop)
        # MNE raises every kind of error when the file behind a Raw is gone or damaged.
        except Exception as error:
            raise FogError(
                "MNE could not load its samples.", "Check that its file is still there and whole."
            ) from error

    opened.load = load
    return opened


def source_of_samples(recording: EegRecording) -> Source:
    """What stands for a file: a digest of the samples that were read, their sites and their marks."""
    marks = (recording.channels, recording.rate_hz, recording.segments_s, recording.marked_bad)
    digest = hashlib.sha256(repr(marks).encode())
    for signals in (recording.data_uv, recording.eog_uv, recording.ears_uv):
        if signals is not None:
            digest.update(np.ascontiguousarray(signals).data)
    return Source(NAME, digest.hexdigest())
