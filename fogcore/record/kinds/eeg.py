"""What a resting EEG measures."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fogcore.record.kinds import Measure, ResultKind, measure_of

if TYPE_CHECKING:
    from fogcore.eeg.analysis import EegAnalysis


def _measures(eeg: EegAnalysis) -> dict[str, Measure]:
    if eeg.midfrontal_beta_uv2 is None:
        return {}
    # Power against the average reference depends on which electrodes make up the average.
    basis = f"{', '.join(eeg.midfrontal_channels)} against the average of {len(eeg.channels)} channels"
    beta = Measure(float(eeg.midfrontal_beta_uv2), model=basis, summary=f"Beta power at {basis}.")
    return {"midfrontal_beta_uv2": measure_of(eeg.finding(), beta, eeg.sources)}


EEG = ResultKind(
    title="Resting EEG",
    question="What does the resting EEG show?",
    page="eeg",
    bring="A resting EEG: EDF, BDF, BrainVision, EEGLAB, FIF and others.",
    start="Upload an EEG",
    look="Open the scalp maps",
    followed={"midfrontal_beta_uv2": "Midfrontal beta (µV²)"},
    measures=_measures,
)
