"""What the explanation layer needs to explain one decision of an early-warning model."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fogcore.errors import FogError
from fogcore.explain.subject import Explainable, Feature, Trees, Words
from fogcore.imu.causal import explanation as causal
from fogcore.imu.causal.classifier import CausalClassifier, probabilities_of
from fogcore.imu.personal.classifier import StateClassifier
from fogcore.imu.personal.detection import described_s
from fogcore.imu.personal.features import AXES, MEASURES, MOVEMENT_COLUMN
from fogcore.imu.personal.labels import FOG, PRE_FOG, STATES, WALKING
from fogcore.imu.personal.model import PersonalModel
from fogcore.imu.personal.result import Replay, replay
from fogcore.imu.personal.seen import NEW
from fogcore.imu.personal.windows import HOP_S
from fogcore.imu.personal.wording import RISK
from fogcore.imu.recording import Recording
from fogcore.learning.portable import TreeEnsemble

OUTPUTS = ("walking", "pre-FOG", "freezing")

_SENSORS = (("acc", "acceleration", "Accelerometer", "g"), ("gyr", "rotation", "Gyroscope", "(°/s)"))
_RATIOS = ("variance", "spectral_energy", "peak_psd", "locomotor_power", "freeze_power", "freeze_index")
_SIZES = ("iqr", "peak_to_peak", "sd", "variance", "spectral_energy", "peak_psd")
_QUALITIES = {
    "zero_crossing_rate": ("Quickness of {}", "slower reversals of {}", "quicker reversals of {}"),
    "kurtosis": ("Jerkiness of {}", "smoother {}", "jerkier {}"),
    "dominant_frequency": ("Main rhythm of {}", "slower main rhythm of {}", "faster main rhythm of {}"),
    "locomotor_peak_frequency": ("Step pace of {}", "slower step-like {}", "faster step-like {}"),
    "freeze_peak_frequency": ("Pace of fine {}", "slower fine {}", "faster fine {}"),
    "freeze_index": ("Freeze index of {}", "more step-like {}", "less step-like {}"),
}
_MAX_BACKGROUND = 2000
# Neighbours and support vectors cost far more per row than trees.
_SLOW_EVALUATIONS = 2300


def _words(key: str, name: str, axis: str, turning: bool) -> Words | None:
    """None for a level that has a sign, whose meaning depends on how the sensor is worn."""
    motion, along = "turning" if turning else "movement", "" if axis == "magnitude" else f"{axis} axis"
    if key in _SIZES or (turning and not along and key in ("mean", "median", "maximum")):
        return Words.amount(motion, ", ".join(filter(None, (name.lower(), along))))
    amounts = {
        "locomotor_power": "turning at step pace" if turning else "stepping",
        "freeze_power": "rotary trembling" if turning else "trembling",
    }
    if key in amounts:
        return Words.amount(amounts[key], along)
    if key not in _QUALITIES:
        return None
    title, less, more = (text.format(motion) for text in _QUALITIES[key])
    return Words(title, less, more, where=along)


def described_features(gyroscope: bool) -> tuple[Feature, ...]:
    """Every feature with its readable name, unit and groups, in column order."""
    return tuple(
        Feature(
            key=f"{sensor}_{axis}_{key}",
            label=f"{name} of {'overall' if axis == 'magnitude' else f'{axis}-axis'} {quantity}",
            unit=unit.format(u=own_unit if "²" in unit else own_unit.strip("()")),
            groups={
                "Sensor and axis": f"{device}, {'overall' if axis == 'magnitude' else f'{axis} axis'}",
                "Sensor": device,
                "Measure": name,
            },
            log=key in _RATIOS,
            words=_words(key, name, axis, turning=sensor == "gyr"),
        )
        for sensor, quantity, device, own_unit in _SENSORS[: 1 + gyroscope]
        for axis in AXES
        for key, name, unit in MEASURES
    )


def explain_detection(recording: Recording, at_s: float, model: PersonalModel) -> Explainable:
    """Explain the probability of freezing that ``detect_personal`` gives at ``at_s``."""
    played = replay(recording, model, held_out=False)
    return _subject(played, described_s(played), at_s, shown=FOG)


def explain_replay(played: Replay, at_s: float | None = None) -> Explainable:
    """Explain the probability that warnings follow, at ``at_s``; by default at the first warning."""
    at_s = played.telling_moment_s() if at_s is None else at_s
    shown = PRE_FOG if played.allowed_per_hour is None else len(OUTPUTS)
    return replace(_subject(played, played.time_s, at_s, shown), about=played.finding())


def _subject(played: Replay, time_s: np.ndarray, at_s: float, shown: int) -> Explainable:
    index = int(np.abs(time_s - at_s).argmin())
    if not abs(time_s[index] - at_s) <= HOP_S:
        raise FogError(
            f"The model made no decision at {at_s:g} s.",
            f"Choose a time from {time_s[0]:g} to {time_s[-1]:g} s, away from gaps in the signal.",
            file=played.name,
        )
    classifier = played.classifier_at(index)
    at_rest = classifier.at_rest(played.features)
    notes = list(played.finding().warnings)
    if played.stretch is not None and played.stretch[index] != NEW:
        notes.append(
            "This is the copy of the model that made this decision without having seen this stretch."
        )
    if at_rest[index]:
        notes.append("The sensor was still here, and a still sensor is never called pre-FOG or freezing.")

    inputs = (
        _causal_inputs(classifier, played.features, bool(at_rest[index]))
        if isinstance(classifier, CausalClassifier)
        else _paper_inputs(classifier, played.features, bool(at_rest[index]))
    )
    compared = np.arange(len(time_s)) if at_rest[index] else np.flatnonzero(~at_rest)
    compared = compared[:: len(compared) // _MAX_BACKGROUND + 1]
    walking = inputs.rows[~at_rest & (played.states == WALKING)]
    subject = Explainable(
        features=inputs.features,
        predict=inputs.predict,
        outputs=inputs.outputs,
        shown=shown,
        row=inputs.rows[index].astype(np.float64),
        background=inputs.rows[compared].astype(np.float64),
        background_note="this patient's own recording" + ("" if at_rest[index] else ", leaving out rest"),
        card=played.model.card,
        trees=inputs.trees,
        time_s=time_s[compared],
        notes=tuple(notes),
    )
    if len(walking):
        usual = np.median(walking, axis=0).astype(np.float64)
        subject = replace(
            subject, usual=usual, usual_note="this patient's usual walking", than="in their own walking"
        )
    return replace(subject, evaluations=_SLOW_EVALUATIONS) if inputs.slow else subject


class _Inputs(NamedTuple):
    """What a classifier reads at every decision, in real units, and how to put other rows to it."""

    features: tuple[Feature, ...]
    rows: np.ndarray
    predict: Callable[[np.ndarray], np.ndarray]
    outputs: tuple[str, ...] = OUTPUTS
    trees: Trees | None = None
    slow: bool = False


def _paper_inputs(classifier: StateClassifier, every: np.ndarray, at_rest: bool) -> _Inputs:
    # At rest the answer comes from the stillness rule, so its feature is explained too.
    columns = np.union1d(classifier.columns, [MOVEMENT_COLUMN]) if at_rest else classifier.columns

    def predict(rows: np.ndarray) -> np.ndarray:
        features = np.zeros((len(rows), every.shape[1]), dtype=np.float32)
        features[:, columns] = rows
        return classifier.predict_proba(features) if at_rest else classifier.estimate(features[:, columns])

    described, estimator = described_features(gyroscope=True), classifier.estimator
    exact = len(classifier.states) == len(STATES) and not at_rest
    return _Inputs(
        tuple(described[column] for column in columns),
        every[:, columns],
        predict,
        trees=Trees.of(estimator) if exact and estimator is not None else None,
        slow=not isinstance(estimator, TreeEnsemble),
    )


def _causal_inputs(classifier: CausalClassifier, every: np.ndarray, at_rest: bool) -> _Inputs:
    def predict(rows: np.ndarray) -> np.ndarray:
        features = causal.as_features(rows)
        probabilities = probabilities_of(
            classifier.log_odds(features), classifier.at_rest(features) & at_rest
        )
        return np.column_stack([probabilities, 1 - probabilities[:, WALKING]])

    return _Inputs(causal.FEATURES[: every.shape[1]], causal.in_real_units(every), predict, (*OUTPUTS, RISK))
