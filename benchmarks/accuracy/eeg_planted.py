"""Does BiSAM find a rhythm planted in real EEG, and stay at chance when there is none?

    python -m benchmarks.accuracy.eeg_planted [--amplitude UV] [--every] [--shuffles N]

The 24 "people" are two separate minutes of each of the 12 resting recordings of Zyma et al. Half of them,
drawn at random, get a sine at one electrode, before cleaning. By default each electrode is tried once, with
the bands in turn; --every tries all 76 pairs.
"""

import argparse
import itertools

import numpy as np

from benchmarks.markdown import print_row, print_table
from fogcore.eeg.channels import CLINICAL_19
from fogcore.eeg.design import Design
from fogcore.eeg.metrics import metric
from fogcore.eeg.study import Study
from fogcore.learning.metrics import bootstrap_interval
from tests.support.eeg_signals import RealMinutes

RHYTHMS_HZ = {"theta": 6.0, "alpha": 10.0, "beta": 20.0, "gamma": 38.0}
FOUND_AUROC = 0.85


def planted(minutes: RealMinutes, peak_uv: float, every: bool) -> None:
    """Print each case, and how many were found."""
    pairs = itertools.product if every else lambda sites, bands: zip(sites, itertools.cycle(bands))
    print_table(["electrode", "band", "strict AUROC", "top of the map", "beyond chance"])
    values, on_top, named = [], [], []
    for seed, (channel, band) in enumerate(pairs(CLINICAL_19, RHYTHMS_HZ)):
        result = Study(minutes.cohort(seed, (channel, RHYTHMS_HZ[band], peak_uv))).validate(Design())
        top = max(result.importance, key=result.importance.__getitem__)
        print_row([channel, band, result.auroc.text(), top, " ".join(result.channels_beyond_chance)])
        values.append(result.auroc.value)
        on_top.append(top == channel)
        named.append(
            (channel in result.channels_beyond_chance, bool(set(result.channels_beyond_chance) - {channel}))
        )
    own, other = np.sum(named, axis=0)
    print(
        f"\n{peak_uv:g} µV: AUROC {FOUND_AUROC} or more in {np.sum(np.array(values) >= FOUND_AUROC)} of "
        f"{len(values)} (lowest {min(values):.2f}, median {np.median(values):.2f}); on top in {sum(on_top)}; "
        f"beyond chance in {own}, and another channel in {other}\n"
    )


def unrelated(minutes: RealMinutes, shuffles: int) -> None:
    """Print how often the interval covers 0.5, and a channel is named, when the labels mean nothing."""
    values, covered, plainly, named = [], 0, 0, 0
    for seed in range(1000, 1000 + shuffles):
        result = Study(minutes.cohort(seed)).validate(Design())
        low, high = bootstrap_interval(lambda y, p: metric("auroc", y, p), result.y, result.evidence)
        values.append(result.auroc.value)
        covered += result.auroc.low <= 0.5 <= result.auroc.high
        plainly += low <= 0.5 <= high
        named += bool(result.channels_beyond_chance)
    print(
        f"Unrelated labels: mean AUROC {np.mean(values):.2f} (SD {np.std(values):.2f}). The interval covers "
        f"0.5 in {covered} of {shuffles}; a plain bootstrap's would in {plainly}. "
        f"A channel is named in {named}."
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
