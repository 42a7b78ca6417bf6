"""The set of EEG, EMG and acceleration recorded together."""

from collections.abc import Collection
from dataclasses import replace

from fogcore.datasets.data_set import Folder, find, of_patients, with_facts
from fogcore.datasets.sets import MULTIMODAL
from fogcore.multimodal.read import read_multimodal
from fogcore.multimodal.recording import MultimodalRecording

_SAMPLE = "This is one of the authors' format samples: its labels are examples, and nobody's freezes."


def load_multimodal(
    folder: Folder = None, *, patients: Collection[str] | None = None
) -> list[MultimodalRecording]:
    """The walking tasks of Zhang et al. (2022), a recording each, with its ``patient``.

    Without the released files, the authors' format samples are read, as the patient "sample" and with a
    warning.

    Args:
        folder: Any folder that holds the set; by default ``FOGCORE_PUBLIC_DATA``.
        patients: Whose tasks to read, such as ``["003"]``; by default everyone's.
    """
    found = find(MULTIMODAL, folder)
    released = found.layout.published
    files = found.files if released else [with_facts(file, patient="sample") for file in found.files]
    recordings = [
        read_multimodal(file.path, patient=file.facts["patient"])
        for file in of_patients(MULTIMODAL, files, patients)
    ]
    return recordings if released else [replace(r, warnings=(*r.warnings, _SAMPLE)) for r in recordings]
