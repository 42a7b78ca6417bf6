"""Labelled recordings made ready for training: features, targets, varied copies and weights."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.progress import Progress, no_progress
from fogcore.errors import FogError
from fogcore.imu.detector.augment import varied
from fogcore.imu.detector.blocks import Block, blocks_of, count_per_frame, frame_edges
from fogcore.imu.detector.kinds import SensorKind
from fogcore.imu.detector.model import kinds_of
from fogcore.imu.detector.seen import digests_of, shared_with
from fogcore.imu.detector.sensors import usable_sensors
from fogcore.imu.detector.spectra import HOP, RATE_HZ, STEP_S
from fogcore.imu.recording import FREEZE, UNLABELLED, Recording

HEALTHY_SHARE = 0.2
"""How much of the networks' attention goes to people who never freeze."""

# A data set is copied until it is about this long, within the two bounds.
_VARIED_HOURS, _FEWEST_COPIES, _MOST_COPIES = 40, 3, 10


@dataclass(frozen=True, eq=False)
class Labelled(Brief):
    """One trial with its freezes marked, to train, validate or adapt a detector on.

    Attributes:
        recording: From ``read_recording`` or ``combine``, with labels.
        patient: Whose it is. A code must mean the same person in every data set.
        data_set: The study or hospital that it comes from.
        standing: Whether it is a trial of quiet standing, which is scored apart.
        healthy: Whether the person has no Parkinson's disease. Such trials are scored apart too.
        labels_per_sample: False if the labels are too coarse to score episodes on.
    """

    recording: Recording
    patient: str
    data_set: str = "own recordings"
    standing: bool = False
    healthy: bool = False
    labels_per_sample: bool = True

    @property
    def task(self) -> bool:
        """Whether it is a patient's trial in which freezing can occur."""
        return not (self.standing or self.healthy)

    def _brief(self) -> list[str]:
        return [f"{self.recording.name}, of {self.patient} in {self.data_set}"]


@dataclass(frozen=True, eq=False)
class Clip:
    """Consecutive frames. ``target`` is the share of each that is frozen, or -1 where it is unlabelled."""

    features: np.ndarray
    target: np.ndarray


@dataclass(frozen=True, eq=False)
class Example:
    """One sensor of a trial: its blocks as recorded, and varied copies of its accelerometer's features.

    ``kinds`` are the ways in which it can be read. ``target`` is as in `Clip`, for the whole trial.
    """

    trial: Labelled
    kinds: tuple[SensorKind, ...]
    target: np.ndarray
    blocks: tuple[Block, ...]
    varied: tuple[Clip, ...]

    @property
    def analysed_target(self) -> np.ndarray:
        """The target of each analysed frame, block after block."""
        return self.target[np.concatenate([block.frames for block in self.blocks])]

    @property
    def labelled_frames(self) -> int:
        """How many analysed frames have a label."""
        return int((self.analysed_target >= 0).sum())

    @property
    def frozen_s(self) -> float:
        """The labelled freezing time."""
        return STEP_S * float(self.analysed_target.clip(0).sum())


def prepare(
    trials: Sequence[Labelled], seed: int = 0, progress: Progress = no_progress, *, copies: bool = True
) -> list[Example]:
    """An example for each sensor with labelled time. No example draws on another patient's signals."""
    _check(trials)
    rng = np.random.default_rng(seed)
    hours: dict[str, float] = defaultdict(float)
    for trial in trials:
        hours[trial.data_set] += trial.recording.duration_s * (1 + len(trial.recording.others)) / 3600
    rests: dict[tuple[str, str], np.ndarray] = {}
    examples = []
    for done, trial in enumerate(sorted(trials, key=lambda trial: not trial.standing)):
        if done % (len(trials) // 10 + 1) == 0:
            progress(done / len(trials), "Preparing recordings")
        count = 0 if trial.healthy else min(round(_VARIED_HOURS / hours[trial.data_set]), _MOST_COPIES)
        target = _frame_targets(trial.recording)
        for sensor in usable_sensors(trial.recording)[0]:
            kinds, clips = kinds_of(sensor), []
            blocks = tuple(blocks_of(sensor, kinds[0]))
            for block in blocks if copies else ():
                if trial.standing:
                    rests[trial.patient, sensor.site] = block.acc_g
                labels = _labels(trial.recording, block)
                for _ in range(max(count, _FEWEST_COPIES) * (labels >= 0).any()):
                    acc_g, moved = varied(block.acc_g, labels, rng, rests.get((trial.patient, sensor.site)))
                    clips.append(Clip(kinds[0].features(acc_g), _target(moved)))
            if blocks:
                examples.append(Example(trial, tuple(kinds), target, blocks, tuple(clips)))
    return [example for example in examples if example.labelled_frames]


def shares(examples: Sequence[Example]) -> np.ndarray:
    """Each example's share of the attention, adding up to one.

    The sites get equal shares, and healthy people `HEALTHY_SHARE` of each. Within those the data sets, and
    within those the patients, count by the square root of their size, because a few patients hold most of
    the freezing.
    """
    keys = [(e.kinds[0].site, e.trial.healthy, e.trial.data_set, e.trial.patient) for e in examples]
    sizes = [example.labelled_frames for example in examples]
    frames: Counter[tuple[object, ...]] = Counter()
    for key, size in zip(keys, sizes, strict=True):
        frames[key] += size
    sets: dict[tuple[object, ...], float] = defaultdict(float)
    for patient, count in frames.items():
        sets[patient[:3]] += count**0.5
    groups: dict[tuple[object, ...], float] = defaultdict(float)
    for data_set, root in sets.items():
        groups[data_set[:2]] += root**0.5
    weights = np.array(
        [
            (HEALTHY_SHARE if key[1] else 1 - HEALTHY_SHARE)
            * size
            / np.sqrt(frames[key] * sets[key[:3]])
            / groups[key[:2]]
            for key, size in zip(keys, sizes, strict=True)
        ]
    )
    return weights / weights.sum()


def digests(trials: Sequence[Labelled]) -> set[str]:
    """The SHA-256 of every file of the trials."""
    return {source.sha256 for trial in trials for source in trial.recording.sources}


def _check(trials: Sequence[Labelled]) -> None:
    for trial in trials:
        if not isinstance(trial, Labelled):
            raise FogError(
                f"A labelled trial is needed, not this {type(trial).__name__}.",
                "Give each recording as Labelled(recording, patient).",
            )
        if trial.recording.labels is None:
            raise FogError(
                "It has no freezing labels.", "Give labelled recordings only.", trial.recording.name
            )
    known = digests_of(trial.recording for trial in trials)
    of_sensor = [trial for trial in trials for _ in (trial.recording, *trial.recording.others)]
    of_file = {digest: trial for trial in reversed(trials) for digest in digests([trial])}
    for trial in reversed(trials):
        alike = [of_file[digest] for digest in digests([trial])]
        for other in alike + [of_sensor[found.known] for found in shared_with(known, trial.recording)]:
            if other.patient != trial.patient:
                raise FogError(
                    f"The same recording is given for both {other.patient} and {trial.patient}: it shares "
                    f"its signal with {other.recording.name}.",
                    "Keep it under the one patient whose it is.",
                    trial.recording.name,
                )


def _frame_targets(recording: Recording) -> np.ndarray:
    """As `Clip.target`. It runs on a little, since another sensor of the trial may end later."""
    assert recording.labels is not None
    edges = frame_edges(recording)
    frozen, unlabelled = (count_per_frame(recording.labels == code, edges) for code in (FREEZE, UNLABELLED))
    target = np.where(unlabelled > 0, -1, frozen / np.diff(edges))
    return np.append(target, [-1] * 4).astype(np.float32)


def _labels(recording: Recording, block: Block) -> np.ndarray:
    """The label of each of the block's samples; its context frames have none."""
    assert recording.labels is not None
    time_s = block.first * STEP_S + np.arange(len(block.acc_g)) / RATE_HZ
    labels = recording.labels[
        np.minimum(np.rint(time_s * recording.rate_hz).astype(int), len(recording.labels) - 1)
    ]
    return np.where(np.isin(np.arange(len(labels)) // HOP, block.analysed), labels, UNLABELLED)


def _target(labels: np.ndarray) -> np.ndarray:
    frames = labels[: len(labels) // HOP * HOP].reshape(-1, HOP)
    return np.where((frames == UNLABELLED).any(axis=1), -1, frames.mean(axis=1)).astype(np.float32)
