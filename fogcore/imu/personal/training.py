"""Training and validating one patient's early-warning model."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from fogcore.core.cards import ModelCard
from fogcore.core.progress import Progress, no_progress
from fogcore.imu.personal import studies
from fogcore.imu.personal.alerts import Experience, experience, raise_warnings
from fogcore.imu.personal.classifier import predict_each
from fogcore.imu.personal.dataset import TrainingSet, check_enough, training_set
from fogcore.imu.personal.design import ESTIMATORS, Hyperparameters, PersonalSettings
from fogcore.imu.personal.features import moving
from fogcore.imu.personal.model import PersonalModel
from fogcore.imu.personal.scores import HELD_OUT
from fogcore.imu.personal.validation import (
    HeldOutClassifiers,
    WindowScores,
    check_validatable,
    cross_validate,
    splits_of,
    stretch_cuts,
    tune_and_fit,
)
from fogcore.imu.recording import SITE_NAMES, UNLABELLED, Recording
from fogcore.learning.splits import PROTOCOLS

# With fewer freezes than this, the interval on the share warned spans most of 0 to 1.
_FEW_FREEZES = 10


def personalize(
    recordings: Sequence[Recording],
    settings: PersonalSettings | None = None,
    *,
    patient: str = "",
    feature_curve: bool = False,
    control: bool = False,
    compare: bool = False,
    progress: Progress = no_progress,
) -> PersonalModel:
    """Train on one patient's labelled recordings, and validate under both protocols.

    The method is that of Elbatanouny et al. 2026 (doi:10.1098/rsos.250818). Departures:

    - The figures on the card come from held-out stretches of time. The paper's shuffled windows overlap
      their training windows, and are reported beside them as ``published``.
    - A warning is timed at the end of its window, when it could sound. Half of the paper's pre-FOG
      windows end after the freeze has begun.
    - A still sensor is never called pre-FOG or frozen unless such windows were that still in training,
      since a recording of turning alone teaches nothing about standing.

    Args:
        recordings: From ``read_recording``, with at least 3 labelled freezes among them; else ``FogError``.
        settings: How to train; by default an untuned random forest on all the features.
        patient: The code of the patient that the model belongs to.
        feature_curve: Also validate on the best 10, 30, 50, ... features.
        control: Also validate with the freezes moved to random times, where a good score is leakage.
        compare: Also validate each of the six estimators.
        progress: Called with the share done and the step in words.
    """
    settings = settings or PersonalSettings()
    progress(0.0, "Cutting the recordings into windows")
    data = training_set(recordings, settings.step_percent, settings.gyroscope)
    check_enough(data)
    check_validatable(data)
    rounds = 1 + feature_curve * len(studies.curve_sizes(data)) + control + compare * len(ESTIMATORS)
    fits = sum(len(splits_of(data, protocol, settings.seed)) for protocol in PROTOCOLS)
    step = _steps(progress, total=rounds * fits + 1)

    strict, classifiers = cross_validate(
        data, "strict", settings, step("Testing on held-out stretches of time")
    )
    published, _ = cross_validate(data, "published", settings, step("Testing on shuffled windows"))
    held_out = HeldOutClassifiers(stretch_cuts(data), tuple(classifiers))
    felt = _held_out_experience(data, held_out)
    step("Training on all the windows")()
    classifier, tuned = tune_and_fit(data.stepped, "strict", settings)

    notes = list(data.notes)
    curve = studies.feature_curve(data, settings, step("Trying fewer features")) if feature_curve else None
    comparison = studies.compare_estimators(data, settings, step("Comparing models")) if compare else None
    scrambled = None
    if control:
        scrambled = studies.random_freezes_control(recordings, settings, step("Placing freezes at random"))
        if scrambled is None:
            notes.append("The freezes could not be placed at random: too little of the time is free of them.")
    simulated = any(recording.simulated for recording in recordings)
    return PersonalModel(
        card=_card(data, settings, tuned, strict, felt, patient.strip(), simulated),
        patient=patient.strip(),
        settings=settings,
        site=data.site,
        gyroscope=data.gyroscope,
        mounting=data.mounting,
        classifier=classifier,
        held_out=held_out,
        recordings=data.recordings,
        usual_range=np.percentile(data.stepped.features, [1, 99], axis=0).astype(np.float32),
        window_counts=data.stepped.counts,
        validation={"strict": strict, "published": published},
        published_step_s=data.dense_step_s,
        experience=felt,
        site_guessed=all(recording.site_guessed for recording in recordings),
        curve=curve,
        control=scrambled,
        comparison=comparison,
        notes=tuple(notes),
        warnings=_cautions(data),
    )


def _steps(progress: Progress, total: int) -> Callable[[str], Callable[[], None]]:
    """``step(text)`` gives a function that reports ``text`` and counts one fit of ``total``."""
    done = itertools.count()
    return lambda text: lambda: progress(min(next(done) / total, 1.0), text)


def _held_out_experience(data: TrainingSet, held_out: HeldOutClassifiers) -> Experience:
    windows, labelled = data.every, data.every.states != UNLABELLED
    probabilities = predict_each(held_out.classifiers, held_out.stretch_of(windows.end_s), windows.features)
    warned = raise_warnings(windows.end_s, probabilities.argmax(axis=1))
    return experience(
        windows.end_s[labelled], warned[labelled], moving(windows.features)[labelled], data.freezes
    )


def _cautions(data: TrainingSet) -> tuple[str, ...]:
    cautions = list(data.warnings)
    if len(data.onsets_s) < _FEW_FREEZES:
        cautions.append(
            f"The model rests on only {len(data.onsets_s)} freezes, so its figures are very uncertain."
        )
    if not data.stepped.counts["fog"]:
        cautions.append("No freeze filled most of a 5 s window, so the model never calls freezing itself.")
    return tuple(cautions)


def _card(
    data: TrainingSet,
    settings: PersonalSettings,
    tuned: Hyperparameters,
    strict: WindowScores,
    felt: Experience,
    patient: str,
    simulated: bool,
) -> ModelCard:
    whose = "a simulated patient" if simulated else f"patient {patient}" if patient else "one patient"
    limits = ["It applies only to the patient it was trained on, with the sensor worn in the same place."]
    if len(data.recordings) == 1:
        limits.append("It was validated within one recording; another day or medication state may differ.")
    estimator = ESTIMATORS[settings.estimator]
    if estimator.keeps_windows:
        limits.append("Its file holds features of the patient's own windows: treat it as patient data.")
    return ModelCard(
        name=f"Personal early warning ({estimator.label})",
        kind="personal",
        trained_on=f"{felt.n_freezes} freezes in {felt.duration_s / 60:.0f} min of {whose}",
        simulated=simulated,
        inputs=(f"Acceleration{' and rotation' if data.gyroscope else ''} at the {SITE_NAMES[data.site]}",),
        scores=(
            felt.share_warned,
            felt.false_per_hour,
            felt.median_lead_s,
            strict.accuracy,
            *strict.f1.values(),
        ),
        baseline="warnings at random times",
        validation=HELD_OUT,
        limits=tuple(limits),
        details={"hyperparameters": {**estimator.defaults, **tuned}},
    )
