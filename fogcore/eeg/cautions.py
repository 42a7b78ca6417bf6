"""What a reader of any figure from a study must be told about its people and centres."""

import numpy as np

from fogcore.core.wording import counted, in_a_row, listed
from fogcore.eeg.study import Study

_UNEVEN_SHARES = 0.3


def trained_on(study: Study, who: str = "people") -> str:
    """Completes a card's "trained on ...". A label that is not freezing is named in the same breath."""
    target = study.cohort.target
    return f"{len(study.y)} {who} of {study.cohort.name}" + f" ({target.caveat})" * target.diagnosis


def other_sites(study: Study) -> str:
    """How far the scores carry to another hospital."""
    if study.cohort.centres:
        return "Its intervals are over the people of these centres. Another centre may differ by more."
    return "It has not been tested at another site or on other equipment."


def study_warnings(study: Study) -> tuple[str, ...]:
    """Reasons why the scores may not mean what they seem to."""
    target, centres = study.cohort.target, np.array(study.cohort.centres)
    warnings = [f"{target.caveat}."] * target.diagnosis
    shares = [np.mean(study.y[centres == name] == study.y.max()) for name in set(centres)]
    if shares and np.ptp(shares) > _UNEVEN_SHARES:
        warnings.append(
            f"The centres have from {min(shares):.0%} to {max(shares):.0%} {target.positive}, so the pooled "
            "scores partly measure how the centres differ. Go by each centre's own."
        )
    return tuple(warnings)


def study_notes(study: Study) -> tuple[str, ...]:
    """What was left out or held together, naming nobody."""
    cohort, notes = study.cohort, []
    if study.task == "patients" and study.n_controls:
        notes.append(f"The {study.n_controls} healthy controls are left out: the question is among patients.")
    if study.n_copies:
        notes.append(
            f"Copies, and further recordings of one person, are held out together. By their ids or the "
            f"likeness of their EEG, that is {counted(study.n_copies, 'row')} of {len(study.y)}."
        )
    if cohort.power is not None:
        alike: dict[bytes, list[str]] = {}
        for column, name in enumerate(cohort.channels):
            alike.setdefault(cohort.power[:, column].tobytes(), []).append(name)
        if copies := [in_a_row(names) for names in alike.values() if len(names) > 1]:
            notes.append(f"Some channels have the very same values in everybody: {listed(copies)}.")
    return tuple(notes)
