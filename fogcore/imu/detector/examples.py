"""Labelled recordings made ready for training: features, targets, varied copies and weights."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fogcore.core.progress import Progress, no_progress
from fogcore.errors import FogError
from fogcore.imu.detector.augment import varied
from fogcore.imu.detector.blocks import Block, blocks_of
from fogcore.imu.detector.features import frame_features
from fogcore.imu.detector.spectra import HOP, RATE_HZ, STEP_S
from fogcore.imu.recording import UNLABELLED, Recording, Site

COPIES = {"shank": 12, "back": 4}
"""Varied copies of each recording. The public shank data are a quarter as long as those of the back."""


@dataclass(frozen=True, eq=False)
class Labelled:
    """A recording with labels, whose patient it is, and which study it comes from.

    ``patient`` is unique across data sets. ``standing`` marks a trial of quiet standing.
    """

    recording: Recording
    patient: str
    data_set: str
    standing: bool = False


@dataclass(frozen=True, eq=False)
class Clip:
    """Consecutive frames. ``target`` is the share of each that is frozen, or -1 where it is unlabelled."""

    features: np.ndarray
    target: np.ndarray


@dataclass(frozen=True, eq=False)
class Example:
    """One recording's clips as recorded, and their varied copies."""

    patient: str
    data_set: str
    site: Site
    simulated: bool
    recorded: tuple[Clip, ...]
    varied: tuple[Clip, ...]

    @property
    def labelled_frames(self) -> int:
        """How many recorded frames have a label."""
        return sum(int((clip.target >= 0).sum()) for clip in self.recorded)

    @property
    def frozen_s(self) -> float:
        """The labelled freezing time."""
        return STEP_S * sum(float(clip.target.clip(0).sum()) for clip in self.recorded)


def prepare(recordings: Sequence[Labelled], seed: int = 0, progress: Progress = no_progress) -> list[Example]:
    """An example for each recording with labelled time. No example draws on another patient's data."""
    rng = np.random.default_rng(seed)
    rests = {
        (item.patient, item.recording.site): block.acc_g
        for item in recordings
        if item.standing
        for block in blocks_of(item.recording)
    }
    examples = []
    for done, item in enumerate(recordings):
        if done % 100 == 0:
            progress(done / len(recordings), "Preparing recordings")
        recording, recorded, copies = item.recording, [], []
        for block in blocks_of(recording):
            labels = _labels(recording, block)
            recorded.append(Clip(block.features, _target(labels)))
            for _ in range(COPIES[recording.site]):
                acc_g, moved = varied(block.acc_g, labels, rng, rests.get((item.patient, recording.site)))
                copies.append(Clip(frame_features(acc_g), _target(moved)))
        examples.append(
            Example(
                item.patient, item.data_set, recording.site, recording.simulated, (*recorded,), (*copies,)
            )
        )
    return [example for example in examples if example.labelled_frames]


def shares(examples: Sequence[Example]) -> np.ndarray:
    """Each example's share of the attention, adding up to one.

    The sites get equal shares. Within a site the data sets, and within those the patients, count by the
    square root of their size, because a few patients hold most of the freezing.
    """
    frames: Counter[tuple[str, ...]] = Counter()
    for example in examples:
        frames[example.site, example.data_set, example.patient] += example.labelled_frames
    sets: Counter[tuple[str, ...]] = Counter()
    for key, count in frames.items():
        sets[key[:2]] += count**0.5
    sites: Counter[str] = Counter()
    for key, size in sets.items():
        sites[key[0]] += size**0.5
    weights = [
        e.labelled_frames
        / np.sqrt(frames[e.site, e.data_set, e.patient] * sets[e.site, e.data_set])
        / sites[e.site]
        for e in examples
    ]
    return np.array(weights) / len(sites)


def _labels(recording: Recording, block: Block) -> np.ndarray:
    """The label of each of the block's samples; its context frames have none."""
    if recording.labels is None:
        raise FogError(
            "It has no freezing labels.", "Train on labelled recordings only.", file=recording.name
        )
    time_s = block.first * STEP_S + np.arange(len(block.acc_g)) / RATE_HZ
    labels = recording.labels[
        np.minimum(np.rint(time_s * recording.rate_hz).astype(int), len(recording.labels) - 1)
    ]
    return np.where(np.isin(np.arange(len(labels)) // HOP, block.analysed), labels, UNLABELLED)


def _target(labels: np.ndarray) -> np.ndarray:
    frames = labels[: len(labels) // HOP * HOP].reshape(-1, HOP)
    return np.where((frames == UNLABELLED).any(axis=1), -1, frames.mean(axis=1)).astype(np.float32)
