"""Training and validating one patient's early-warning model."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fogcore.core.cards import ModelCard
from fogcore.core.progress import Progress, no_progress
from fogcore.imu.causal.classifier import CausalClassifier
from fogcore.imu.causal.model import CausalModel, bundled_causal_model
from fogcore.imu.personal import studies, wording
from fogcore.imu.personal.adaptation import adapt
from fogcore.imu.personal.alerts import Experience, raise_warnings
from fogcore.imu.personal.classifier import Classifier, allowance_of, call_each, predict_each
from fogcore.imu.personal.dataset import TrainingSet, check_enough, training_set
from fogcore.imu.personal.design import ESTIMATORS, MODELS, Hyperparameters, PersonalSettings
from fogcore.imu.personal.model import PersonalModel, Start
from fogcore.imu.personal.mounting import samples_of
from fogcore.imu.personal.scores import HELD_OUT
from fogcore.imu.personal.trade_off import ALLOWANCES, option_of
from fogcore.imu.personal.validation import (
    HeldOutClassifiers,
    WindowScores,
    check_validatable,
    cross_validate,
    cross_validate_adapted,
    score_splits,
    splits_of,
    stretch_cuts,
    tune_and_fit,
)
from fogcore.imu.recording import SITE_NAMES, Recording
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
    start: CausalModel | None = None,
    progress: Progress = no_progress,
) -> PersonalModel:
    """Train on one patient's labelled recordings, and validate under both protocols.

    By default the bundled causal model is adapted to the patient, and kept as it is where that does not
    help. The six other models follow Elbatanouny et al. 2026 (doi:10.1098/rsos.250818). Departures:

    - The figures on the card come from held-out stretches of time. The paper's shuffled windows overlap
      their training windows, and are reported beside them as ``published``.
    - A warning is timed at the end of its window, when it could sound. Half of the paper's pre-FOG
      windows end after the freeze has begun.
    - A still sensor is never called pre-FOG or frozen unless such windows were that still in training,
      since a recording of turning alone teaches nothing about standing.

    Args:
        recordings: From ``read_recording``, with at least 3 labelled freezes among them; else ``FogError``.
        settings: How to train; by default the bundled model is adapted.
        patient: The code of the patient that the model belongs to.
        feature_curve: Also validate on the paper's best 10, 30, 50, ... features.
        control: Also validate with the freezes moved to random times, where a good score is leakage.
        compare: Also validate each of the six estimators.
        start: The model to adapt, if not the bundled one.
        progress: Called with the share done and the step in words.
    """
    settings = settings or PersonalSettings()
    progress(0.0, "Cutting the recordings into windows")
    data = training_set(recordings, settings.step_percent, settings.gyroscope, settings.adapted)
    check_enough(data)
    check_validatable(data)
    start = (start or bundled_causal_model()) if settings.adapted else None
    first = start.classifier_for(data.site) if start else None
    paper = training_set(recordings, 10, settings.gyroscope) if start and (feature_curve or compare) else data
    rounds = 1 + feature_curve * len(studies.curve_sizes(paper)) + control + compare * len(ESTIMATORS)
    fits = sum(len(splits_of(data, protocol, settings.seed)) for protocol in PROTOCOLS)
    step = _steps(progress, total=rounds * fits + 1)

    tick = step("Testing on held-out stretches of time")
    strict, classifiers = (
        cross_validate_adapted(data, first, tick) if first else cross_validate(data, "strict", settings, tick)
    )
    published, _ = cross_validate(data, "published", settings.of_paper, step("Testing on shuffled windows"))
    held_out = HeldOutClassifiers(stretch_cuts(data), tuple(classifiers))
    step("Training on all the windows")()
    classifier: Classifier
    classifier, tuned = (
        (adapt(first, data.stepped, data.freezes), {})
        if first
        else tune_and_fit(data.stepped, "strict", settings)
    )
    (felt,) = held_out_experiences(data, held_out, [allowance_of(classifier, None)])
    seen = [r.name for r in recordings if start and start.digests.shared(samples_of(r, False), r.rate_hz)]

    notes = [
        *data.notes,
        *([wording.adaptation(classifier)] if isinstance(classifier, CausalClassifier) else ()),
    ]
    curve = comparison = scrambled = None
    if feature_curve:
        curve = studies.feature_curve(paper, settings.of_paper, step("Trying fewer features"))
    if compare:
        comparison = studies.compare_estimators(paper, settings.of_paper, step("Comparing models"))
    if control:
        scrambled = studies.random_freezes_control(
            recordings, settings, step("Placing freezes at random"), first
        )
        if scrambled is None:
            notes.append("The freezes could not be placed at random: too little of the time is free of them.")
    simulated = any(recording.simulated for recording in recordings)
    card = _card(
        data, settings, tuned, strict, felt, patient.strip(), simulated or bool(start and start.demonstration)
    )
    return PersonalModel(
        card=replace(card, scores=(), limits=(wording.start_saw(seen), *card.limits)) if seen else card,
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
        warnings=(*[wording.start_saw(seen)] * bool(seen), *_cautions(data, settings)),
        start=_start(start, bool(seen), data, held_out) if start else None,
    )


def _steps(progress: Progress, total: int) -> Callable[[str], Callable[[], None]]:
    """``step(text)`` gives a function that reports ``text`` and counts one fit of ``total``."""
    done = itertools.count()
    return lambda text: lambda: progress(min(next(done) / total, 1.0), text)


def held_out_experiences(
    data: TrainingSet, held_out: HeldOutClassifiers, allowances: Sequence[float | None]
) -> list[Experience]:
    """What the patient would have felt under ``strict``, for each allowance of false warnings."""
    windows, track = data.every, data.every.track(data.freezes)
    stretch = held_out.stretch_of(windows.end_s)
    probabilities = predict_each(held_out.classifiers, stretch, windows.features)
    calls = (call_each(held_out.classifiers, stretch, probabilities, allowed) for allowed in allowances)
    return [track.experience(raise_warnings(windows.end_s, each), probabilities) for each in calls]


def _start(start: CausalModel, seen: bool, data: TrainingSet, held_out: HeldOutClassifiers) -> Start:
    splits = splits_of(data, "strict", 0)
    scores = score_splits(splits, [start.classifier_for(data.site)] * len(splits))
    options = map(option_of, ALLOWANCES, held_out_experiences(data, held_out, ALLOWANCES))
    return Start(start.digests, seen, scores, tuple(options))


def _cautions(data: TrainingSet, settings: PersonalSettings) -> tuple[str, ...]:
    cautions = list(data.warnings)
    if len(data.onsets_s) < _FEW_FREEZES:
        cautions.append(
            f"The model rests on only {len(data.onsets_s)} freezes, so its figures are very uncertain."
        )
    if not (settings.adapted or data.stepped.counts["fog"]):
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
    estimator = ESTIMATORS.get(settings.estimator)
    if estimator and estimator.keeps_windows:
        limits.append("Its file holds features of the patient's own windows: treat it as patient data.")
    return ModelCard(
        name=f"Personal early warning ({MODELS[settings.estimator]})",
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
        details={"hyperparameters": {**(estimator.defaults if estimator else {}), **tuned}},
    )
