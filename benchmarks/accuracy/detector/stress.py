"""Held-out recordings changed in ways that should not change the answer, or that should raise a warning."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fogcore.imu.detection import detect
from fogcore.imu.detector.scoring import Calls
from fogcore.imu.detector.validation import Outcome, Round, calls_of
from fogcore.imu.recording import NO_FREEZE, UNLABELLED, Recording
from fogcore.signal.resampling import resample


def at_rate(outcome: Outcome, rate_hz: float) -> Calls:
    """The calls on a copy from a slower sensor, turned at random and rounded to 4 mg."""
    from scipy.stats import ortho_group

    recording = outcome.item.recording
    source = (np.arange(int(recording.duration_s * rate_hz)) * recording.rate_hz / rate_hz).astype(int)
    acc_g = resample(recording.acc_g, recording.rate_hz, rate_hz, len(source))
    acc_g = np.round(acc_g @ ortho_group.rvs(3, random_state=len(source)) * 256) / 256
    slower = Recording(acc_g.astype(np.float32), rate_hz, recording.valid[source], recording.site)
    return calls_of(outcome.item, detect(slower, outcome.detector))


def standing_amid_movement(results: Sequence[Outcome]) -> list[Calls]:
    """Each quiet standing trial put into the middle of the same patient's turning; only it is scored."""
    found = []
    for standing in (outcome for outcome in results if outcome.item.standing):
        patient, still_g = standing.item.patient, standing.item.recording.acc_g
        moving = next(o.item.recording for o in results if o.item.patient == patient and not o.item.standing)
        middle = len(moving.acc_g) // 2
        acc_g = np.insert(
            moving.acc_g, middle, still_g - still_g.mean(axis=0) + moving.acc_g.mean(axis=0), axis=0
        )
        labels = np.full(len(acc_g), UNLABELLED, dtype=np.int8)
        labels[middle : middle + len(still_g)] = NO_FREEZE
        joined = Recording(acc_g, moving.rate_hz, np.ones(len(acc_g), dtype=bool), moving.site, labels=labels)
        found.append(calls_of(replace(standing.item, recording=joined), detect(joined, standing.detector)))
    return found


def warns_of_wrong_site(outcome: Outcome, rounds: Sequence[Round]) -> bool:
    """Whether a warning appears when the recording is said to come from the other site."""
    detectors = next(trained.detectors for trained in rounds if outcome.item.patient in trained.held_out)
    other = next(detector for detector in detectors.values() if detector is not outcome.detector)
    return bool(detect(replace(outcome.item.recording, site=other.site), other).warnings)


def covered(results: Sequence[Outcome]) -> tuple[int, int]:
    """How many intervals hold the raters' % time frozen, of those with freezing by raters or detector.

    Partly labelled recordings are left out, since the two percentages would be of different times.
    """
    hits = []
    for outcome in results:
        recording, detection = outcome.item.recording, outcome.detection
        assert recording.labels is not None
        labels = recording.labels[recording.valid]
        if detection.percent_interval and labels.min() >= 0 and (labels.any() or detection.episodes):
            hits.append(detection.percent_interval[0] <= 100 * labels.mean() <= detection.percent_interval[1])
    return sum(hits), len(hits)
