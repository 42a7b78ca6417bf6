"""Reading an EEG where only its electrodes and its rate can be asked for: in a visit, a study or a walk."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from fogcore.eeg.read.load import read_eeg
from fogcore.eeg.read.options import ReadOptions
from fogcore.eeg.recording import EegRecording
from fogcore.errors import NeedsInput

ASKED = ("channels", "rate_hz")


@contextmanager
def asking_for_a_list() -> Iterator[None]:
    """A question about the cap or the channels' names becomes one about ``channels``."""
    try:
        yield
    except NeedsInput as error:
        if error.setting not in ("cap", "mapping"):
            raise
        remedy = "List the channels' electrodes in order, with - for one to leave out (--channels)."
        raise NeedsInput(error.cause, remedy, "channels", file=error.file) from error


def read_answered(paths: Sequence[Path], answers: Mapping[str, Any], neighbours: bool = True) -> EegRecording:
    """The recording, by any ``sheet`` in ``answers``, and those of ``ASKED`` that its file asks for."""
    options = ReadOptions(sheet=answers.get("sheet"))
    while True:
        try:
            with asking_for_a_list():
                return read_eeg(paths, options, neighbours=neighbours)
        except NeedsInput as error:
            setting = error.setting
            if setting not in ASKED or not answers.get(setting) or getattr(options, setting):
                error.remedy = error.remedy.replace("--rate", "--eeg-rate")
                raise
            options = replace(options, **{setting: answers[setting]})
