"""What becomes of a patient's other results, and of their corrections, when one result changes."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import astuple, replace
from typing import TYPE_CHECKING

from fogcore.record.patient import Patient

if TYPE_CHECKING:
    from fogcore.clinical.result import FreezerEstimate
    from fogcore.eeg.analysis import EegAnalysis
    from fogcore.eeg.result import Classification
    from fogcore.multimodal.result import MultimodalReview
    from fogcore.severity.questionnaire import Questionnaire
    from fogcore.severity.result import SeverityReview


def replace_eeg(patient: Patient, analysis: EegAnalysis | None) -> None:
    """A classification that read the EEG goes with it."""
    if patient.eeg is analysis:
        return
    patient.eeg = analysis
    if patient.classification is not None and patient.classification.model.inputs.channels:
        patient.classification = None


def replace_severity(patient: Patient, review: SeverityReview) -> None:
    """The same files keep the row in view and its reported total. Others open on the patient's own row."""
    before, ids = patient.severity, [estimate.id for estimate in review.patients]
    if before is not None and before.sources == review.sources and before.current.id in ids:
        review = review.viewing(before.current.id)
        if before.reported_nfogq != before.current.visit.nfogq:  # typed or cleared
            review = review.with_reported(before.reported_nfogq)
    elif patient.code.casefold() in map(str.casefold, ids):
        review = review.viewing(patient.code)
    patient.severity = review


def replace_classification(
    patient: Patient, result: Classification | None, modality: str, years: tuple[float | None, ...]
) -> None:
    """A look at a ``modality`` with no answer yet leaves a real answer, unless its ``years`` changed."""
    held = patient.classification
    if result is None and held and not held.card.demonstration and held.model.modality != modality:
        unchanged = not held.model.inputs.descriptors or astuple(held.descriptors) == years
        result = held if unchanged else None
    patient.classification = result


def replace_freezer(
    patient: Patient, estimate: FreezerEstimate | None, years: tuple[float | None, ...]
) -> None:
    """It displaces a model of descriptors alone, a demonstration, and an answer from other ``years``."""
    patient.freezer = estimate
    if held := patient.classification:
        outdated = held.model.inputs.descriptors and astuple(held.descriptors) != years
        pretended = held.card.demonstration and not patient.demonstration
        if outdated or pretended or held.model.modality == "descriptors":
            patient.classification = None


def replace_questionnaire(patient: Patient, report: Questionnaire | None) -> None:
    """What is typed, or cleared, takes the place of any total from the gait table."""
    patient.questionnaire = report and replace(report, simulated=patient.demonstration)
    if patient.severity is not None:
        patient.severity = patient.severity.with_reported(None)


def replace_multimodal(patient: Patient, review: MultimodalReview) -> None:
    """The signals that the user chose stay chosen for as long as the very same detection is shown."""
    held = patient.multimodal
    if held is None or held.windows is not review.windows or held.detection is not review.detection:
        patient.multimodal = review


def forget_warning_files(patient: Patient, digests: Collection[str]) -> None:
    """An early warning goes with any file that it replayed or learnt from."""
    if (played := patient.warning) is not None:
        learnt = played.personal.recordings if played.personal else ()
        sources = (*played.sources, *(known.source for known in learnt))
        if any(source and source.sha256 in digests for source in sources):
            patient.warning = None


def forget_gait_tables(patient: Patient, digests: Collection[str]) -> None:
    """An estimate goes with any of its files. Removing a file that was refused leaves it alone."""
    if patient.severity is not None and any(source.sha256 in digests for source in patient.severity.sources):
        patient.severity = None


def gait_tables_refused(patient: Patient, digests: Collection[str]) -> None:
    """An estimate goes when its very files are now refused, but outlasts a wrong file given after them."""
    if patient.severity is not None and {source.sha256 for source in patient.severity.sources} == set(
        digests
    ):
        patient.severity = None
