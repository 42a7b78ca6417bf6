"""The predictor that a worn device would run."""

import math
import time
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from fogcore.errors import FogError
from fogcore.imu.causal.model import CausalModel
from fogcore.imu.checks import conceivable_gravity, in_another_unit, not_in_g
from fogcore.imu.personal.alerts import WarningRule
from fogcore.imu.personal.classifier import Classifier, allowance_of, calls_of
from fogcore.imu.personal.labels import STATES
from fogcore.imu.personal.model import PersonalModel
from fogcore.imu.personal.windows import HOP_S, WINDOW_S, FeatureWindows

# The freeze band reaches 8 Hz, and slower sampling leaves no margin above it.
MIN_RATE_HZ = 20.0

_TIMED_STEPS = 60


@dataclass(frozen=True)
class StreamDecision:
    """The call at ``time_s``, counted from the first sample pushed.

    ``state`` is the likeliest of ``walking``, ``pre_fog`` and ``fog``, and ``probabilities`` are in
    that order. ``warning`` is true at the moment a cue should sound.
    """

    time_s: float
    state: str
    probabilities: tuple[float, ...]
    warning: bool


class StreamingPredictor:
    """Takes samples as they arrive and decides every 0.5 s, from 5 s on.

    A decision uses no sample after its ``time_s``, and does not depend on how the samples were divided
    into chunks. For one of the paper's six models the sensor must be worn as it was in training; for the
    others it may be turned any way.

    Args:
        model: From ``personalize``, ``load_model`` or ``bundled_causal_model``.
        rate_hz: The rate at which samples arrive, 20 Hz or more.
        site: ``shank`` or ``back``, for the bundled model. A personal model knows its own.
        false_per_hour: How many false warnings to allow, for the bundled model or one adapted from it;
            by default 40.
    """

    def __init__(
        self,
        model: PersonalModel | CausalModel,
        rate_hz: float,
        *,
        site: str | None = None,
        false_per_hour: float | None = None,
    ) -> None:
        if not MIN_RATE_HZ <= rate_hz < np.inf:
            raise FogError(
                f"A sampling rate of {rate_hz:g} Hz cannot be used.", f"Sample at {MIN_RATE_HZ:g} Hz or more."
            )
        self._gyroscope: bool | None
        if isinstance(model, PersonalModel):
            classifier, self._gyroscope = model.classifier, model.gyroscope
        else:
            classifier, self._gyroscope = model.classifier_for(site), None if site == "shank" else False
        self._start = partial(_Decider, classifier, rate_hz, allowance_of(classifier, false_per_hour))
        self._decider: _Decider | None = None
        self._gravity_seen = False

    def push(self, acc_g: ArrayLike, gyr_dps: ArrayLike | None = None) -> list[StreamDecision]:
        """Take one sample or (n, 3) of them, and return the decisions that they complete.

        Push NaN for lost samples, so that time keeps counting; decisions resume 5 s after a gap. A row of
        zeros counts as lost too.

        Args:
            acc_g: Acceleration in g, gravity included. ``FogError`` is raised in place of the first
                decision if its 5 s show no gravity of 1 g, and of any later one that is in another unit.
            gyr_dps: Angular velocity in deg/s, for a model that was trained with it. The bundled model
                reads a leg's if it comes with the first samples.
        """
        samples = _three_axes(acc_g, "Acceleration")
        samples = np.where(samples.any(axis=1, keepdims=True), samples, np.nan)
        if self._gyroscope is None:
            self._gyroscope = gyr_dps is not None
        if self._gyroscope:
            rotation = None if gyr_dps is None else _three_axes(gyr_dps, "Rotation")
            if rotation is None or len(rotation) != len(samples):
                raise FogError(
                    "This model is reading a gyroscope.", "Push a gyroscope sample with each of acceleration."
                )
            samples = np.concatenate([samples, rotation], axis=1)
        self._decider = self._decider or self._start(self._gyroscope)
        windows = self._decider.windows.push(samples)
        if len(windows.end_s):
            self._check_gravity(windows.levels_g)
        return self._decider.decide(windows)

    def _check_gravity(self, levels_g: np.ndarray) -> None:
        steady_g, size_g, _ = levels_g.T
        wrong = in_another_unit(size_g)
        if not self._gravity_seen:
            # While someone turns over, gravity cancels in the mean but still sets the size of each sample.
            wrong[0] |= not (conceivable_gravity(steady_g[0]) or abs(size_g[0] - 1) < 0.2)
        if wrong.any():
            raise FogError(
                not_in_g(float(steady_g[wrong][0])),
                "Push it in g, with gravity: divide m/s² by 9.80665, or mg by 1000.",
            )
        self._gravity_seen = True


class _Decider:
    def __init__(
        self, classifier: Classifier, rate_hz: float, allowed: float | None, gyroscope: bool
    ) -> None:
        self.windows = classifier.stream(rate_hz, gyroscope)
        self._classifier, self._allowed, self._rule = classifier, allowed, WarningRule()

    def decide(self, windows: FeatureWindows) -> list[StreamDecision]:
        if not len(windows.end_s):
            return []
        probabilities = self._classifier.predict_proba(windows.features)
        calls = calls_of(self._classifier, probabilities, self._allowed)
        rows = (windows.end_s, probabilities.argmax(axis=1), probabilities, calls)
        return [
            StreamDecision(time_s, STATES[state], tuple(p), self._rule(time_s, call))
            for time_s, state, p, call in zip(*(each.tolist() for each in rows), strict=True)
        ]


def latency_s(classifier: Classifier, samples: np.ndarray, rate_hz: float, first_end_s: float) -> float:
    """Stream a recording's first windows half a second at a time, and time the steps that give a decision.

    Its unit is not checked again, since the reader may have let it pass under a warning.
    """
    decider = _Decider(classifier, rate_hz, allowance_of(classifier, None), gyroscope=samples.shape[1] == 6)
    edges_s = first_end_s + np.arange(-WINDOW_S, _TIMED_STEPS * HOP_S, HOP_S)
    taken_s = []
    for start, stop in pairwise(np.rint(edges_s * rate_hz).astype(int)):
        began = time.perf_counter()
        if decider.decide(decider.windows.push(samples[start:stop])):
            taken_s.append(time.perf_counter() - began)
    return float(np.median(taken_s)) if taken_s else math.nan


def _three_axes(values: ArrayLike, what: str) -> np.ndarray:
    samples = np.atleast_2d(np.asarray(values, dtype=np.float64))
    if samples.ndim != 2 or samples.shape[1] != 3:
        raise FogError(
            f"{what} arrived with shape {samples.shape}.", "Push one row of x, y and z per sample."
        )
    return samples
