"""Labelled recordings as the causal model learns from them: a row and a state for each decision."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from fogcore.core.progress import Progress, no_progress
from fogcore.imu.causal.features import RATE_HZ, CausalStream, reads_gyroscope
from fogcore.imu.detector.augment import varied
from fogcore.imu.detector.examples import Labelled
from fogcore.imu.personal.labels import states_at
from fogcore.imu.personal.mounting import samples_of
from fogcore.imu.recording import FREEZE, UNLABELLED, Recording
from fogcore.signal.episodes import runs

# A data set is copied until it is about this long, within the two bounds.
_VARIED_HOURS, _FEWEST_COPIES, _MOST_COPIES = 20, 2, 6


@dataclass(frozen=True, eq=False)
class Rows:
    """The decisions on one signal.

    Attributes:
        time_s: When each is made.
        features: With the gyroscope's columns, if it is read.
        moving: Whether its 5 s hold more movement than standing.
        states: The state at that moment, or -1 where it is unlabelled.
        until_s: How long it is until the next onset; infinite if there is none.
    """

    time_s: np.ndarray
    features: np.ndarray
    moving: np.ndarray
    states: np.ndarray
    until_s: np.ndarray


@dataclass(frozen=True, eq=False)
class CausalExample:
    """One sensor of a trial, as it was recorded and in varied copies."""

    trial: Labelled
    sensor: Recording
    rows: Rows
    copies: tuple[Rows, ...]


def prepare(
    trials: Sequence[Labelled], seed: int = 0, progress: Progress = no_progress
) -> list[CausalExample]:
    """An example for each sensor with a labelled decision."""
    rng = np.random.default_rng(seed)
    hours: dict[str, float] = defaultdict(float)
    for trial in trials:
        hours[trial.data_set] += trial.recording.duration_s * (1 + len(trial.recording.others)) / 3600
    examples = []
    for done, trial in enumerate(trials):
        if done % (len(trials) // 10 + 1) == 0:
            progress(done / len(trials), "Preparing recordings")
        count = int(np.clip(round(_VARIED_HOURS / hours[trial.data_set]), _FEWEST_COPIES, _MOST_COPIES))
        for sensor in (trial.recording, *trial.recording.others):
            if sensor.labels is None:
                continue
            rows = _rows(samples_of(sensor, reads_gyroscope(sensor)), sensor.labels, sensor.rate_hz)
            if (rows.states != UNLABELLED).any():
                copies = tuple(_copies(sensor, sensor.labels, count * trial.task, rng))
                examples.append(CausalExample(trial, sensor, rows, copies))
    return examples


def _rows(samples: np.ndarray, labels: np.ndarray, rate_hz: float) -> Rows:
    windows = CausalStream(rate_hz, gyroscope=samples.shape[1] == 6).push(samples)
    onset_s = np.append(runs(labels == FREEZE)[:, 0] / rate_hz, np.inf)
    until_s = onset_s[np.searchsorted(onset_s, windows.end_s)] - windows.end_s
    states = states_at(labels, rate_hz, windows.end_s)
    return Rows(windows.end_s, windows.features, windows.moving, states, until_s)


def _copies(sensor: Recording, labels: np.ndarray, count: int, rng: np.random.Generator) -> Iterator[Rows]:
    """The detector's variations of the accelerometer; with a gyroscope, half vary pace and vigour alone."""
    from scipy.signal import resample_poly

    ratio = Fraction(RATE_HZ / sensor.rate_hz).limit_denominator(200)
    acc_g = resample_poly(sensor.acc_g, ratio.numerator, ratio.denominator, padtype="line")
    nearest = (np.arange(len(acc_g)) / float(ratio)).astype(int).clip(max=len(labels) - 1)
    marks = np.where(sensor.valid, labels, UNLABELLED)[nearest]
    for copy in range(count):
        if copy % 2 and reads_gyroscope(sensor):
            skipped = rng.integers(round(sensor.rate_hz))
            samples = samples_of(sensor, gyroscope=True)[skipped:]
            posture = np.append(np.nanmean(samples[:, :3], axis=0), np.zeros(3))
            vigour = np.exp(rng.normal(0, 0.2) + rng.normal(0, 0.1, 6))
            pace = np.exp(rng.uniform(-0.16, 0.2))
            yield _rows(posture + (samples - posture) * vigour, labels[skipped:], sensor.rate_hz * pace)
        else:
            yield _rows(*varied(acc_g, marks, rng), RATE_HZ)
