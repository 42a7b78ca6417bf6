"""The models that ship with the package."""

from collections.abc import Sequence

from fogcore.eeg.design import Design
from fogcore.eeg.model import EegModel
from fogcore.eeg.models.patient_row import missing_channels
from fogcore.eeg.montages import ALL, MONTAGES, TOP
from fogcore.errors import FogError
from fogcore.learning.model_files import bundled_model

TEL_AVIV = "eeg-telaviv-descriptors"
MONTAGE_LAB = "eeg-montage-lab"
FOUR_CENTRES_FIGURES = "eeg-four-centres-figures"
"""A ``MontageComparison`` of real people, PD against control. It is no model."""

DEMONSTRATIONS = {
    **{
        f"eeg-demo-{modality}-{montage}": Design("bisam", modality, montage)
        for modality in ("eeg", "both")
        for montage in (ALL, *MONTAGES, *TOP)
    },
    "eeg-demo-lstm": Design("lstm", montage="cz_cluster"),
    "eeg-demo-descriptors": Design("bisam", "descriptors"),
}
"""File names and designs of the models trained on the simulated cohort, the preferred montage first."""


def demonstration_models(modality: str) -> list[EegModel]:
    """The demonstration models of one modality, the preferred montage first."""
    names = (name for name, design in DEMONSTRATIONS.items() if design.modality == modality)
    return [bundled_model(name, EegModel) for name in names]


def fitting_demonstration(channels: Sequence[str], modality: str = "eeg") -> EegModel:
    """The demonstration model of the first montage that ``channels`` cover."""
    for model in demonstration_models(modality):
        if not missing_channels(model, channels):
            return model
    raise FogError(
        "No bundled montage fits this cap: the smallest need Cz, or F3, F4, C3, C4, P3, P4, O1 and O2.",
        "Train a model on a cohort recorded with these channels.",
    )


def tel_aviv_model() -> EegModel:
    """The one bundled model of real patients: age and disease duration, from OpenNeuro ds007526."""
    return bundled_model(TEL_AVIV, EegModel)
