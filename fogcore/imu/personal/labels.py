"""From labelled freezes to the three states of a window: walking, pre-FOG and freezing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fogcore.imu.personal.windows import WINDOW_S
from fogcore.imu.recording import FREEZE, NO_FREEZE, UNLABELLED, Recording
from fogcore.signal.episodes import Episode, episodes_of, runs

STATES = ("walking", "pre_fog", "fog")
WALKING, PRE_FOG, FOG = range(3)
FROZEN_FROM = 0.5
"""The probability from which a freeze is called."""
PRE_FOG_S = 5.0
SOON_S = 2.0
"""An onset this near is imminent, and a cue this soon after one is quick."""


def labelled_freezes(recording: Recording) -> tuple[Episode, ...]:
    """The freezes marked in a recording; none if it has no labels."""
    return () if recording.labels is None else episodes_of(recording.labels == FREEZE, recording.rate_hz)


def sample_states(labels: np.ndarray, rate_hz: float) -> np.ndarray:
    """Give each sample a state: the 5 s before an onset are pre-FOG, unless frozen or unlabelled."""
    states = np.select([labels == FREEZE, labels == NO_FREEZE], [FOG, WALKING], UNLABELLED).astype(np.int8)
    for onset, _ in runs(states == FOG):
        before = states[max(0, onset - round(PRE_FOG_S * rate_hz)) : onset]
        before[before == WALKING] = PRE_FOG
    return states


def moment_states(recording: Recording, time_s: np.ndarray) -> np.ndarray:
    """The state at each of ``time_s``, which is what a causal model calls."""
    if recording.labels is None:
        return np.full(len(time_s), UNLABELLED, dtype=np.int8)
    return states_at(recording.labels, recording.rate_hz, time_s)


def states_at(labels: np.ndarray, rate_hz: float, time_s: np.ndarray) -> np.ndarray:
    """The state of the last sample before each of ``time_s``."""
    return sample_states(labels, rate_hz).take(np.rint(time_s * rate_hz).astype(int) - 1, mode="clip")


def window_states(recording: Recording, end_s: np.ndarray) -> np.ndarray:
    """The majority state of each window, a tie going to the state that comes first in it.

    A window with any unlabelled sample is unlabelled.
    """
    result = np.full(len(end_s), UNLABELLED, dtype=np.int8)
    if recording.labels is None:
        return result
    states = sample_states(recording.labels, recording.rate_hz)
    length = round(WINDOW_S * recording.rate_hz)
    for row, start in enumerate(np.rint((end_s - WINDOW_S) * recording.rate_hz).astype(int)):
        window = states[start : start + length]
        if window.min() != UNLABELLED:
            counts = np.bincount(window)
            result[row] = window[np.argmax(counts[window] == counts.max())]
    return result


def with_random_freezes(recordings: Sequence[Recording], rng: np.random.Generator) -> list[Recording]:
    """Move the freezes to random places in the labelled time of all the recordings, keeping their lengths.

    Nothing in the signal then foretells them, not even which recording it is, so an honest protocol
    scores at chance.
    """
    labelled = [(recording, recording.labels) for recording in recordings if recording.labels is not None]
    labels = np.concatenate([np.where(recording.valid, own, UNLABELLED) for recording, own in labelled])
    known = np.flatnonzero(labels != UNLABELLED)
    lengths = rng.permutation(np.diff(runs(labels[known] == FREEZE)).ravel())
    free_before = np.sort(rng.choice(len(known) - lengths.sum() + 1, size=len(lengths), replace=False))
    labels[known] = NO_FREEZE
    for start, length in zip(free_before + np.cumsum(lengths) - lengths, lengths, strict=True):
        labels[known[start : start + length]] = FREEZE
    parts = np.split(labels.astype(np.int8), np.cumsum([len(own) for _, own in labelled])[:-1])
    return [replace(recording, labels=part) for (recording, _), part in zip(labelled, parts, strict=True)]
