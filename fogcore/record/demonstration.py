"""The demonstration patients: simulated, and scored by bundled models with no training."""

import dataclasses
import datetime
import functools

from fogcore.eeg.demonstration import classification, resting_eeg
from fogcore.imu.detection import detect
from fogcore.imu.personal import demonstration as personal
from fogcore.imu.result import GaitReview, review_of
from fogcore.imu.simulate import simulate_recording
from fogcore.multimodal import demonstration as multimodal
from fogcore.record.patient import Patient
from fogcore.record.visits import Visit, visit_of
from fogcore.severity import demonstration as severity

# Each other simulated visit: months ago, medication, and the freezer's NFOG-Q.
_HISTORY = ((12, "OFF", 12), (12, "ON", 12), (6, "OFF", 17), (6, "ON", 17), (0, "ON", 21))


def demonstration_patient(freezer: bool = True) -> Patient:
    """A simulated patient with a result for every question, who freezes unless ``freezer`` is false."""
    return dataclasses.replace(_patient(freezer), visit_date=datetime.date.today())


def demonstration_visits(patient: Patient) -> list[Visit]:
    """A demonstration patient's review, after a year of simulated visits that were analysed like it."""
    earlier = (
        dataclasses.replace(
            visit, code=patient.code, visit_date=patient.visit_date - datetime.timedelta(days=30 * months)
        )
        for visit, (months, _, _) in zip(_history(_freezes(patient)), _HISTORY, strict=True)
    )
    return [*earlier, visit_of(patient)]


def _freezes(patient: Patient) -> bool:
    labels = patient.gait.recording.labels if patient.gait else None
    return labels is not None and bool((labels == 1).any())


@functools.cache
def _patient(freezer: bool) -> Patient:
    """Results are frozen and belong to nobody, so every browser may share them."""
    gait = _gait(freezer, seed=0)
    eeg = resting_eeg(freezer)
    return Patient(
        code="Demo freezer" if freezer else "Demo non-freezer",
        medication="OFF",
        demonstration=True,
        gait=gait,
        severity=severity.demonstration(freezer),
        classification=classification(eeg, freezer),
        eeg=eeg,
        warning=personal.demonstration(gait.recording, freezer),
        multimodal=multimodal.demonstration(freezer),
    )


@functools.cache
def _history(freezer: bool) -> tuple[Visit, ...]:
    visits = []
    for seed, (_, medication, nfogq) in enumerate(_HISTORY, 1):
        score = nfogq * freezer
        estimate = severity.demonstration(freezer, states=(medication.lower(),), nfogq=score)
        eeg = resting_eeg(freezer, duration_s=60 + 4 * seed, ica=False)
        gait = _gait(freezer and medication == "OFF", seed)
        visits.append(
            visit_of(
                Patient(medication=medication, demonstration=True, gait=gait, severity=estimate, eeg=eeg)
            )
        )
    return tuple(visits)


def _gait(freezer: bool, seed: int) -> GaitReview:
    recording = simulate_recording(freezer=freezer, seed=seed)
    return review_of(recording, detect(recording))
