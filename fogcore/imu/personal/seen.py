"""Which of a recording's decisions read signal that a personal model learnt from, and who may make them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fogcore.imu.personal import trace
from fogcore.imu.personal.dataset import TrainingRecording
from fogcore.imu.personal.validation import HeldOutClassifiers
from fogcore.imu.personal.windows import WINDOW_S
from fogcore.signal.overlap import Digests, Shared

NEW = -1
"""The stretch of a decision that reads nothing from training, which the model itself makes."""


@dataclass(frozen=True, eq=False)
class SeenStretches:
    """For each decision, the stretch of training that it reads, and whether it reads ``several``.

    No classifier was kept from two stretches, so a decision that reads several can test nothing.
    """

    stretch: np.ndarray
    several: np.ndarray

    @property
    def share(self) -> float:
        """The share of the decisions that read anything from training."""
        return float(np.mean(self.stretch != NEW))


def seen_in(
    samples: np.ndarray,
    rate_hz: float,
    end_s: np.ndarray,
    known: Sequence[TrainingRecording],
    held_out: HeldOutClassifiers | None,
) -> SeenStretches:
    """Place the windows that end at ``end_s`` among the stretches of the ``known`` recordings."""
    stretch, several = np.full(len(end_s), NEW, dtype=np.int8), np.zeros(len(end_s), dtype=bool)
    for shared in _shared(samples, rate_hz, known):
        recording = known[shared.known]
        for first_s, last_s in recording.spans_s.tolist():
            from_s, to_s = (
                max(first_s - shared.offset_s, shared.start_s),
                min(last_s - shared.offset_s, shared.end_s),
            )
            if from_s >= to_s:
                continue
            rows = slice(
                np.searchsorted(end_s, from_s, side="right"), np.searchsorted(end_s, to_s + WINDOW_S)
            )
            # A window that hangs over an end goes with the nearest that training had.
            place_s = recording.start_s + np.clip(end_s[rows] + shared.offset_s, first_s + WINDOW_S, last_s)
            own = held_out.stretch_of(place_s) if held_out else 0
            several[rows] |= (stretch[rows] != NEW) & (stretch[rows] != own)
            stretch[rows] = own
    return SeenStretches(stretch, several)


def _shared(samples: np.ndarray, rate_hz: float, known: Sequence[TrainingRecording]) -> Iterator[Shared]:
    digests = [each.digest for each in known if each.digest is not None]
    if len(digests) == len(known):
        yield from Digests.joined(digests).shared(samples, rate_hz)
    else:
        yield from trace.shared(samples, rate_hz, [each.movement_g for each in known])
