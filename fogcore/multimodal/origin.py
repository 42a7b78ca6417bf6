"""Which recordings a validation came from, and what their readers had to say."""

from collections.abc import Sequence
from dataclasses import dataclass

from fogcore.multimodal.windows import Windows


@dataclass(frozen=True)
class Origin:
    """It names files and patients, so it is never stored in a model."""

    files: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, recordings: Sequence[Windows]) -> "Origin":
        """What holds for all ``recordings`` stands once; anything else follows its file's name."""
        patients: dict[str, list[str]] = {}
        for number, windows in enumerate(recordings, 1):
            patients.setdefault(windows.patient or f"recording {number}", []).append(windows.name)
        grouping = "; ".join(f"{patient} ({', '.join(names)})" for patient, names in patients.items())
        unlabelled = [f"{w.name} has no labels." for w in recordings if not w.labelled.any()]
        return cls(
            tuple(windows.name for windows in recordings),
            (*unlabelled, *[f"Patients: {grouping}."] * (len(recordings) > 1), *_said(recordings, "notes")),
            _said(recordings, "warnings"),
        )


def _said(recordings: Sequence[Windows], kind: str) -> tuple[str, ...]:
    texts = [(windows.name, text) for windows in recordings for text in getattr(windows, kind)]
    shared = [
        text for text in getattr(recordings[0], kind) if all(text in getattr(w, kind) for w in recordings)
    ]
    return (*shared, *(f"{name}: {text}" for name, text in texts if text not in shared))
