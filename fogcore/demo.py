"""The demonstration patients: simulated, and scored by bundled models with no training."""

import contextlib

from fogcore.patient import Patient


def demonstration_patient(freezer: bool = True) -> Patient:
    """A simulated freezer or non-freezer with a result for every question."""
    patient = Patient(
        code="Demo freezer" if freezer else "Demo non-freezer", medication="OFF", demonstration=True
    )
    with contextlib.suppress(Exception):
        from fogcore.imu.simulate import simulate_recording

        recording = simulate_recording(freezer=freezer)
        with contextlib.suppress(Exception):
            from fogcore.imu.detect import detect
            from fogcore.imu.review import review_of

            patient.gait = review_of(recording, detect(recording))
        from fogcore.imu.personal.demonstration import demonstration as warning

        patient.warning = warning(recording, freezer)
    with contextlib.suppress(Exception):
        from fogcore.eeg.analysis import analyse
        from fogcore.eeg.simulate import simulate_eeg

        patient.eeg = analyse(simulate_eeg(freezer=freezer, seed=0))
        from fogcore.eeg.classify import demonstration as classification

        patient.classification = classification(patient.eeg, freezer)
    with contextlib.suppress(Exception):
        from fogcore.severity.simulate import demonstration as severity

        patient.severity = severity(freezer)
    with contextlib.suppress(Exception):
        from fogcore.multimodal.demonstration import demonstration as multimodal

        patient.multimodal = multimodal(freezer)
    return patient
