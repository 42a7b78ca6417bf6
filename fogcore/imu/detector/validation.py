"""Detectors trained without some patients, or without a whole data set, and run on what was left out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fogcore.imu.detection import Detection, detect
from fogcore.imu.detector.blocks import blocks_of
from fogcore.imu.detector.decision import MOVING_G, movement_g
from fogcore.imu.detector.examples import Example, Labelled
from fogcore.imu.detector.model import Detector
from fogcore.imu.detector.scoring import Calls, Tally, tally
from fogcore.imu.detector.spectra import STEP_S
from fogcore.imu.detector.training import deal_patients, train_detectors
from fogcore.imu.recording import FREEZE, SITES, UNLABELLED, Site
from fogcore.signal.episodes import episodes_on_timeline

N_FOLDS = 5


@dataclass(frozen=True, eq=False)
class Round:
    """Detectors, and the patients who had no part in training, calibrating or tuning them."""

    detectors: dict[Site, Detector]
    held_out: frozenset[str]


@dataclass(frozen=True, eq=False)
class Outcome:
    """A held-out recording under the detector, and under the freeze-index baseline."""

    item: Labelled
    detector: Detector
    detection: Detection
    baseline: Calls

    @property
    def calls(self) -> Calls:
        """The detector's output, for scoring."""
        return calls_of(self.item, self.detection)


def calls_of(item: Labelled, detection: Detection) -> Calls:
    """A detection, for scoring."""
    return Calls(item, detection.time_s, detection.p_fog, detection.episodes)


def patient_folds(examples: Sequence[Example]) -> list[frozenset[str]]:
    """The patients of each fold."""
    fold_of = deal_patients(examples, N_FOLDS)
    return [frozenset(patient for patient in fold_of if fold_of[patient] == k) for k in range(N_FOLDS)]


def data_set_folds(examples: Sequence[Example]) -> list[frozenset[str]]:
    """The patients of each data set."""
    names = sorted({example.data_set for example in examples})
    return [frozenset(example.patient for example in examples if example.data_set == name) for name in names]


def train_without(examples: Sequence[Example], held_out: frozenset[str]) -> Round:
    """Train exactly as the bundled detectors are trained, on everyone else."""
    return Round(
        train_detectors([example for example in examples if example.patient not in held_out]), held_out
    )


def outcomes(recordings: Sequence[Labelled], rounds: Sequence[Round]) -> list[Outcome]:
    """Every recording, analysed by the round that left its patient out."""
    found = [
        (item, trained.detectors[item.recording.site], trained)
        for trained in rounds
        for item in recordings
        if item.patient in trained.held_out
    ]
    detections = [detect(item.recording, detector) for item, detector, _ in found]
    indices = {
        item: _gated_index(item, detection) for (item, _, _), detection in zip(found, detections, strict=True)
    }
    thresholds = {
        (trained, site): _best_threshold(
            [
                c
                for item, c in indices.items()
                if item.patient not in trained.held_out and item.recording.site == site
            ]
        )
        for trained in rounds
        for site in SITES
    }
    results = []
    for (item, detector, trained), detection in zip(found, detections, strict=True):
        index = indices[item]
        called = episodes_on_timeline(index.score > thresholds[trained, detector.site], index.time_s, STEP_S)
        results.append(Outcome(item, detector, detection, replace(index, episodes=called)))
    return results


def by_data_set(results: Sequence[Outcome]) -> Iterator[tuple[str, Site, list[Outcome]]]:
    """The outcomes of each data set and site, quiet standing aside."""
    groups: dict[tuple[str, Site], list[Outcome]] = {}
    for outcome in results:
        if not outcome.item.standing:
            groups.setdefault((outcome.item.data_set, outcome.detector.site), []).append(outcome)
    for name, site in sorted(groups, key=lambda key: -len(groups[key])):
        yield name, site, groups[name, site]


def tallies(results: Sequence[Outcome]) -> tuple[Tally, Tally]:
    """The detector's tally and the baseline's."""
    return tally([outcome.calls for outcome in results]), tally([outcome.baseline for outcome in results])


def _gated_index(item: Labelled, detection: Detection) -> Calls:
    """The freeze index, at its lowest where there is no movement, as in Bächlin et al. 2010."""
    moving = np.concatenate(
        [movement_g(b.features)[b.analysed] >= MOVING_G for b in blocks_of(item.recording)]
    )
    return Calls(item, detection.time_s, np.where(moving, detection.freeze_index, -10), ())


def _best_threshold(training: Sequence[Calls]) -> float:
    """The threshold of the freeze index that gives the best F1 on the training patients."""
    labels = []
    for calls in training:
        recording = calls.item.recording
        assert recording.labels is not None
        labels.append(recording.labels[(calls.time_s * recording.rate_hz).astype(int)])
    label, index = np.concatenate(labels), np.concatenate([calls.score for calls in training])
    frozen, index = (label == FREEZE)[label != UNLABELLED], index[label != UNLABELLED]
    order = np.argsort(-index)
    f1 = 2 * np.cumsum(frozen[order]) / (frozen.sum() + np.arange(1, len(order) + 1))
    return float(index[order[f1.argmax()]])
