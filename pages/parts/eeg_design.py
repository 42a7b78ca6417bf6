"""What the EEG training page and the montage lab share: the cohort, and the choices that it allows."""

from streamlit.delta_generator import DeltaGenerator

from fogcore.eeg.cohort.cohort import CONTROL, Cohort
from fogcore.eeg.design import TASKS
from fogcore.eeg.models.kinds import BAND_POWER, BETA_EPOCHS, installed_models

COHORT = "eeg-cohort"
"""The session key of the cohort that was last read. It outlasts the current patient."""


def pick(
    place: DeltaGenerator,
    label: str,
    names: dict[str, str],
    allowed: list[str] | None = None,
    page: str = "train",
) -> str:
    """A choice among the keys of ``names`` that lasts across pages and patients."""
    keys = list(names) if allowed is None else allowed
    key = f"eeg-{page}-{label}-{'-'.join(keys)}"
    chosen: str = place.selectbox(
        label, keys, format_func=names.__getitem__, key=key, persist_state="session", disabled=len(keys) == 1
    )
    return chosen


def available_models(cohort: Cohort) -> list[str]:
    """The models that are installed, and that the cohort has the input for."""
    return installed_models(BAND_POWER, BETA_EPOCHS) if cohort.beta_epochs else installed_models(BAND_POWER)


def available_tasks(cohort: Cohort) -> list[str]:
    """All three if the cohort has healthy controls."""
    return list(TASKS) if (cohort.groups == CONTROL).any() else ["patients"]
