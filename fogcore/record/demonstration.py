"""The demonstration patients: simulated, and scored by bundled models with no training."""

import dataclasses
import datetime
import functools

from fogcore.clinical import demonstration as clinical
from fogcore.eeg.demonstration import classification, resting_eeg
from fogcore.imu.detection import detect
from fogcore.imu.personal import demonstration as personal
from fogcore.imu.rating.marks import ALL_TIME, Freeze, Rating
from fogcore.imu.rating.review import TrialReview
from fogcore.imu.result import review_of
from fogcore.imu.simulate import simulate_recording
from fogcore.multimodal import demonstration as multimodal
from fogcore.record.patient import Patient
from fogcore.record.trial import Trial
from fogcore.record.visits import Visit, visit_of
from fogcore.severity import demonstration as severity
from fogcore.signal.episodes import without

RATER = "Simulated rater"

# Each trial: its task, whether that is dual, medication, length in seconds, and for how long the freezer
# walks between freezes, if they freeze.
_PROTOCOL = (
    ("walk", False, "OFF", 300, 22),
    ("timed up and go", False, "OFF", 45, 7),
    ("turns", True, "OFF", 240, 4),
    ("walk", False, "ON", 240, None),
    ("timed up and go", False, "ON", 35, None),
    ("turns", True, "ON", 50, 22),
)
# Each earlier visit: months ago, the freezer's NFOG-Q, and how many times longer they walked between freezes.
_HISTORY = ((12, 12, 6.0), (6, 17, 2.5))


def demonstration_patient(freezer: bool = True) -> Patient:
    """A simulated patient with a result for every question, who freezes unless ``freezer`` is false."""
    return dataclasses.replace(_patient(freezer), visit_date=datetime.date.today())


def demonstration_visits(patient: Patient) -> list[Visit]:
    """A demonstration patient's review, after a year of simulated visits that were analysed and reviewed."""
    earlier = (
        dataclasses.replace(
            visit, code=patient.code, visit_date=patient.visit_date - datetime.timedelta(days=30 * months)
        )
        for visit, (months, *_) in zip(_history(_freezes(patient)), _HISTORY, strict=True)
    )
    return [*earlier, visit_of(patient)]


def as_reviewed(trial: Trial) -> Trial:
    """A simulated trial as a faultless rater would leave it."""
    track = trial.labels
    spans = track.episodes if track else ()
    freezes = tuple(Freeze(span, "kinetic with trembling") for span in spans)
    rating = Rating(RATER, freezes, without([ALL_TIME], spans))
    return dataclasses.replace(trial, review=trial.review.with_rating(rating))


def _freezes(patient: Patient) -> bool:
    labels = patient.gait.recording.labels if patient.gait else None
    return labels is not None and bool((labels == 1).any())


@functools.cache
def _patient(freezer: bool) -> Patient:
    """Results are frozen and belong to nobody, so every browser may share them."""
    trials = _trials(freezer, visit=0)
    walk = trials[0].review.gait
    assert walk is not None
    eeg = resting_eeg(freezer)
    return Patient(
        code="Demo freezer" if freezer else "Demo non-freezer",
        medication="OFF",
        demonstration=True,
        trials=trials,
        severity=severity.demonstration(freezer),
        classification=classification(eeg, freezer),
        freezer=clinical.demonstration(freezer),
        eeg=eeg,
        warning=personal.demonstration(walk.recording, freezer),
        multimodal=multimodal.demonstration(freezer),
    )


@functools.cache
def _history(freezer: bool) -> tuple[Visit, ...]:
    visits = []
    for number, (_, nfogq, longer) in enumerate(_HISTORY, 1):
        patient = Patient(
            medication="OFF",
            demonstration=True,
            trials=tuple(map(as_reviewed, _trials(freezer, number, longer))),
            severity=severity.demonstration(freezer, states=("off",), nfogq=nfogq * freezer),
            eeg=resting_eeg(freezer, duration_s=60 + 4 * number, ica=False),
        )
        visits.append(visit_of(patient))
    return tuple(visits)


def _trials(freezer: bool, visit: int, longer: float = 1.0) -> tuple[Trial, ...]:
    trials = []
    for number, (task, dual, medication, duration_s, walking_s) in enumerate(_PROTOCOL):
        name = f"{task.capitalize()}{', dual task' * dual}, {medication}"
        seed = visit * len(_PROTOCOL) + number
        freezes = freezer and walking_s is not None
        between_s = min(walking_s * longer, 40) if freezer and walking_s else 22
        recording = simulate_recording(freezer=freezes, duration_s=duration_s, seed=seed, walking_s=between_s)
        review = TrialReview(review_of(recording, detect(recording)))
        trials.append(Trial(name, review, task, dual, medication, 60.0 if medication == "ON" else 720.0))
    return tuple(trials)
