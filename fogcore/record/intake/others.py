"""The files of a visit that are no trial's: a resting EEG, gait-lab tables, a multimodal recording."""

from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from fogcore.core.codes import code_key
from fogcore.core.wording import listed
from fogcore.errors import FogError, NeedsInput
from fogcore.record import stale
from fogcore.record.patient import KINDS, Patient

Reading = Mapping[str, Any]
"""The ``sheet``, for gait tables the other arguments of ``read_gait``, and for an EEG its answers."""


class WhoseRow(NeedsInput):
    """A table of several patients, none of whom has this one's code."""


class SlotTaken(FogError):
    """The visit has a result of this kind from other files."""


def _eeg(patient: Patient, paths: Sequence[Path], codes: Sequence[str], reading: Reading) -> None:
    from fogcore.eeg.analysis import analyse
    from fogcore.eeg.read.answers import read_answered

    stale.replace_eeg(patient, analyse(read_answered(paths, reading, neighbours=False)))


def _gait_lab(patient: Patient, paths: Sequence[Path], codes: Sequence[str], reading: Reading) -> None:
    """Somebody else's row is never taken for the patient's."""
    from fogcore.severity.estimation import estimate
    from fogcore.severity.read import read_gait

    review = estimate(read_gait(paths, **reading), patient.severity.model if patient.severity else None)
    ids = {code_key(each.id): each.id for each in review.patients}
    if review.n_in_table > 1:
        named = list(dict.fromkeys(ids[code_key(code)] for code in codes if code_key(code) in ids))
        if len(named) != 1 and code_key(codes[0]) not in ids:
            raise WhoseRow(
                f"The table holds {review.n_in_table} patients, and which is this one is not known.",
                f"Give the patient's code as it stands there (--patient): {listed(ids.values(), 3)}.",
                "row",
                list(ids.values()),
            )
        review = review.viewing(named[0])
    patient.severity = review


def _multimodal(patient: Patient, paths: Sequence[Path], codes: Sequence[str], reading: Reading) -> None:
    from fogcore.multimodal.read import Settings, read_multimodal
    from fogcore.multimodal.result import review_of

    settings = Settings(sheet=reading.get("sheet"))
    patient.multimodal = review_of(read_multimodal(paths[0], settings, patient="this patient"))


class OtherReader(NamedTuple):
    """How one kind of file fills its ``slot``. With ``together``, all its files give one result."""

    slot: str
    step: str
    read: Callable[[Patient, Sequence[Path], Sequence[str], Reading], None]
    together: bool = False


READERS = {
    "gait_lab": OtherReader("severity", "Reading the gait measures", _gait_lab, together=True),
    "eeg": OtherReader("eeg", "Cleaning the EEG", _eeg),
    "multimodal": OtherReader("multimodal", "Cleaning the multimodal recording", _multimodal),
}


def fill(
    patient: Patient,
    kind: str,
    paths: Sequence[Path],
    digests: Collection[str],
    codes: Sequence[str],
    reading: Reading,
) -> None:
    """Fill the slot of this ``kind`` from the files, unless it holds the result of others.

    ``codes`` are those that the patient may go by in a table, the surest first.
    """
    reader = READERS[kind]
    held: Any = getattr(patient, reader.slot)
    theirs = {source.sha256 for source in held.sources} if held else set()
    if held and not (theirs and (theirs <= set(digests) or set(digests) <= theirs)):
        origin = listed([source.name for source in held.sources], 2) or "typed measures"
        raise SlotTaken(
            f"The visit already has a result under {KINDS[reader.slot].title}, from {origin}.",
            "To replace it, open this file on its own page.",
        )
    if not held or (reader.together and theirs < set(digests)):
        reader.read(patient, paths, codes, reading)


def forget(patient: Patient, digests: Collection[str]) -> None:
    """Drop the results that rest on the files with these ``digests``."""
    stale.forget_gait_tables(patient, digests)
    if patient.eeg and any(source.sha256 in digests for source in patient.eeg.sources):
        stale.replace_eeg(patient, None)
    if patient.multimodal and any(source.sha256 in digests for source in patient.multimodal.sources):
        patient.multimodal = None
