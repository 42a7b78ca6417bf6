"""Knowing a recording again, however it was cut, joined, converted or renamed."""

from collections.abc import Iterable

import numpy as np

from fogcore.imu.recording import Recording
from fogcore.signal.overlap import Digests, Shared, Signal


def digests_of(recordings: Iterable[Recording]) -> Digests:
    """A digest of every sensor, in order."""
    return Digests.of(_signal(sensor) for each in recordings for sensor in (each, *each.others))


def shared_with(known: Digests, recording: Recording) -> list[Shared]:
    """The stretches of any of the recording's sensors that are among the ``known``."""
    return [found for sensor in (recording, *recording.others) for found in known.shared(*_signal(sensor))]


def _signal(sensor: Recording) -> Signal:
    acc_g = sensor.acc_g if sensor.valid.all() else np.where(sensor.valid[:, None], sensor.acc_g, np.nan)
    return acc_g, sensor.rate_hz
