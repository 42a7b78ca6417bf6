"""The predictor that a worn device would run."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fogcore.errors import FogError
from fogcore.imu.personal.alerts import WarningRule
from fogcore.imu.personal.labels import STATES
from fogcore.imu.personal.model import PersonalModel
from fogcore.imu.personal.windows import WindowStream

# The freeze band reaches 8 Hz, and slower sampling leaves no margin above it.
MIN_RATE_HZ = 20.0


@dataclass(frozen=True)
class StreamDecision:
    """The call on the 5 s that end at ``time_s``, counted from the first sample pushed.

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
    into chunks. The sensor must be worn as it was in training.
    """

    def __init__(self, model: PersonalModel, rate_hz: float) -> None:
        if not MIN_RATE_HZ <= rate_hz < np.inf:
            raise FogError(
                f"A sampling rate of {rate_hz:g} Hz cannot be used.", f"Sample at {MIN_RATE_HZ:g} Hz or more."
            )
        self._model = model
        self._windows = WindowStream(rate_hz, model.gyroscope)
        self._rule = WarningRule()

    def push(self, acc_g: ArrayLike, gyr_dps: ArrayLike | None = None) -> list[StreamDecision]:
        """Take one sample or (n, 3) of them, gravity included, and return the decisions that they complete.

        Push NaN for lost samples, so that time keeps counting; decisions resume 5 s after a gap.
        """
        samples = _three_axes(acc_g, "Acceleration")
        if self._model.gyroscope:
            rotation = None if gyr_dps is None else _three_axes(gyr_dps, "Rotation")
            if rotation is None or len(rotation) != len(samples):
                raise FogError(
                    "This model was trained with a gyroscope.",
                    "Push a gyroscope sample with each of acceleration.",
                )
            samples = np.concatenate([samples, rotation], axis=1)
        windows = self._windows.push(samples)
        if not len(windows.end_s):
            return []
        probabilities = self._model.classifier.predict_proba(windows.features)
        calls = zip(
            windows.end_s.tolist(), probabilities.argmax(axis=1).tolist(), probabilities.tolist(), strict=True
        )
        return [
            StreamDecision(time_s, STATES[state], tuple(p), self._rule(time_s, state))
            for time_s, state, p in calls
        ]


def _three_axes(values: ArrayLike, what: str) -> np.ndarray:
    samples = np.atleast_2d(np.asarray(values, dtype=np.float64))
    if samples.ndim != 2 or samples.shape[1] != 3:
        raise FogError(
            f"{what} arrived with shape {samples.shape}.", "Push one row of x, y and z per sample."
        )
    return samples
