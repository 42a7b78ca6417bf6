"""Does BiSAM find a rhythm planted in real EEG, and stay at chance when there is none?

    python -m benchmarks.eeg_planted [--amplitude UV] [--every] [--shuffles N]

The 24 "people" are two separate minutes of each of the 12 resting recordings of Zyma et al. Half of them,
drawn at random, get a sine at one electrode, before cleaning. By default each electrode is tried once, with
the bands in turn; --every tries all 76 pairs.
"""

import argparse
import itertools
from dataclasses import replace

import numpy as np

from benchmarks.data import DATA
from benchmarks.markdown import print_row, print_table
from fogcore.eeg.analysis import analyse
from fogcore.eeg.channels import CLINICAL_19
from fogcore.eeg.cohort.cohort import NEGATIVE, POSITIVE, Cohort, Target
from fogcore.eeg.cohort.extract import RecordingFeatures, with_features
from fogcore.eeg.models.design import Design
from fogcore.eeg.models.scores import metric
from fogcore.eeg.models.study import Study
from fogcore.eeg.read import ReadOptions, read_eeg
from fogcore.eeg.recording import EegRecording
from fogcore.learning.metrics import bootstrap_interval

RHYTHMS_HZ = {"theta": 6.0, "alpha": 10.0, "beta": 20.0, "gamma": 38.0}
TARGET_AUROC = 0.85


class RealMinutes:
    """The 24 stretches, and cohorts made of them."""

    def __init__(self) -> None:
        self.recordings = [
            read_eeg(path, ReadOptions(start_s=start_s, duration_s=60))
            for path in sorted((DATA / "eeg" / "eegmat").glob("*.edf"))
            for start_s in (0, 90)
        ]
        self.untouched = [RecordingFeatures.of(analyse(recording)) for recording in self.recordings]

    def cohort(self, seed: int, rhythm: tuple[str, float, float] | None = None) -> Cohort:
        """Random halves, of which the positive one gets ``rhythm``: (electrode, hertz, peak µV)."""
        groups = np.random.default_rng(seed).permutation(np.resize([NEGATIVE, POSITIVE], len(self.untouched)))
        features = {
            str(row): RecordingFeatures.of(analyse(with_rhythm(self.recordings[row], *rhythm)))
            if rhythm and group == POSITIVE
            else self.untouched[row]
            for row, group in enumerate(groups)
        }
        return with_features(Cohort("real minutes", tuple(features), groups, Target("planted")), features)


def with_rhythm(recording: EegRecording, channel: str, hertz: float, peak_uv: float) -> EegRecording:
    """The recording with a sine added at one electrode."""
    data_uv = recording.data_uv.copy()
    time_s = np.arange(data_uv.shape[1]) / recording.rate_hz
    data_uv[recording.channels.index(channel)] += peak_uv * np.sin(2 * np.pi * hertz * time_s)
    return replace(recording, data_uv=data_uv)


def planted(minutes: RealMinutes, peak_uv: float, every: bool) -> None:
    """Print each case, and how many were found."""
    pairs = itertools.product if every else lambda sites, bands: zip(sites, itertools.cycle(bands))
    print_table(["electrode", "band", "strict AUROC", "top of the map"])
    values, on_top = [], []
    for seed, (channel, band) in enumerate(pairs(CLINICAL_19, RHYTHMS_HZ)):
        result = Study(minutes.cohort(seed, (channel, RHYTHMS_HZ[band], peak_uv))).validate(Design())
        top = max(result.importance, key=result.importance.__getitem__)
        print_row([channel, band, result.auroc.text(), top])
        values.append(result.auroc.value)
        on_top.append(top == channel)
    print(
        f"\n{peak_uv:g} µV: AUROC {TARGET_AUROC} or more in {np.sum(np.array(values) >= TARGET_AUROC)} of "
        f"{len(values)} (lowest {min(values):.2f}, median {np.median(values):.2f}); on top in {sum(on_top)}\n"
    )


def unrelated(minutes: RealMinutes, shuffles: int) -> None:
    """Print how often the interval covers 0.5 when the labels mean nothing."""
    values, covered, plainly = [], 0, 0
    for seed in range(1000, 1000 + shuffles):
        result = Study(minutes.cohort(seed)).validate(Design())
        low, high = bootstrap_interval(lambda y, p: metric("auroc", y, p), result.y, result.evidence)
        values.append(result.auroc.value)
        covered += result.auroc.low <= 0.5 <= result.auroc.high
        plainly += low <= 0.5 <= high
    print(
        f"Unrelated labels: mean AUROC {np.mean(values):.2f} (SD {np.std(values):.2f}). The interval covers "
        f"0.5 in {covered} of {shuffles}; a plain bootstrap's would in {plainly}."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--amplitude", type=float, default=10, help="peak µV; 0 skips the planted cases")
    parser.add_argument("--every", action="store_true")
    parser.add_argument("--shuffles", type=int, default=40)
    arguments = parser.parse_args()
    real = RealMinutes()
    if arguments.amplitude:
        planted(real, arguments.amplitude, arguments.every)
    if arguments.shuffles:
        unrelated(real, arguments.shuffles)
