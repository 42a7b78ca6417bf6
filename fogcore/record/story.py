"""The demonstration freezer at each point of a presenter's story."""

import functools
from dataclasses import replace
from typing import Literal

from fogcore.eeg.result import classify
from fogcore.record.demonstration import as_reviewed, demonstration_patient
from fogcore.record.facts import LastingFacts
from fogcore.record.patient import Patient
from fogcore.record.trial import Trial

Scene = Literal["arrived", "reviewed", "eeg", "facts", "both", "all signals", "one signal"]


def patient_in(scene: Scene) -> Patient:
    """The patient with just what is known by then. Each is made afresh, so that going back undoes a step."""
    whole = demonstration_patient()
    if scene == "arrived":
        return replace(_walked(whole), eeg=whole.eeg)
    assert whole.classification is not None and whole.multimodal is not None
    facts = LastingFacts(whole.visit_date, **vars(whole.classification.descriptors))
    reviewed = replace(
        _walked(whole), trials=_reviewed(), eeg=whole.eeg, severity=whole.severity, facts=facts
    )
    match scene:
        case "eeg":
            return replace(reviewed, classification=classify(whole.eeg))
        case "facts":
            return replace(reviewed, freezer=whole.freezer)
        case "both":
            return replace(reviewed, classification=whole.classification)
        case "all signals":
            return replace(reviewed, multimodal=whole.multimodal)
        case "one signal":
            return replace(reviewed, multimodal=whole.multimodal.using(["eeg"]))
    return replace(reviewed, notes="Simulated, for demonstration. Freezes most when turning, OFF medication.")


def folder(patient: Patient) -> list[str]:
    """The files in which a clinic would bring this visit, named so that their task and state are read."""
    walks = [
        f"{trial.medication}/{trial.task.replace(' ', '_')}{'_dual_task' * trial.dual_task}_shank.csv"
        for trial in patient.trials
    ]
    return walks + ["resting_eeg.edf"] * (patient.eeg is not None)


def _walked(whole: Patient) -> Patient:
    return Patient(whole.code, whole.visit_date, whole.medication, demonstration=True, trials=whole.trials)


@functools.cache
def _reviewed() -> tuple[Trial, ...]:
    return tuple(map(as_reviewed, demonstration_patient().trials))
