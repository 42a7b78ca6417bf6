"""Checks on the real people of four centres, PD against control: folds, chance, likeness and attention.

python -m benchmarks.accuracy.eeg_centres
"""

import time
from dataclasses import replace

import numpy as np

from fogcore.datasets import load_four_centres, load_iowa
from fogcore.eeg.cohort.cohort import NEGATIVE, Cohort
from fogcore.eeg.cohort.likeness import EegDigests
from fogcore.eeg.design import Design
from fogcore.eeg.models.importance import attention
from fogcore.eeg.study import BASELINE, Study
from fogcore.learning.weights import NetworkState
from tests.support.data import DATA

SEEDS, SHUFFLES = range(3), 40
SHARES = {"california": 0.2, "finland": 0.8, "iowa": 0.3, "medellin": 0.6}
"""The chance of a made-up positive label at each centre."""


def scores(cohort: Cohort) -> None:
    """Print what holding out centres costs, how far BiSAM moves with its seed, and what the test costs."""
    print(f"Baseline with people held out: {Study(replace(cohort, centres=())).validate(BASELINE).auroc}")
    print(f"Baseline with centres held out: {Study(cohort).validate(BASELINE).auroc.value:.4f}")
    for seed in SEEDS:
        study, start_s = Study(cohort, seed=seed), time.process_time()
        labels, differences = study.shuffled_labels, study.difference_p
        tested_s = time.process_time()
        result = study.validate(Design())
        print(
            f"BiSAM, seed {seed}: {result.auroc}; beyond chance: {' '.join(result.channels_beyond_chance)}. "
            f"{len(labels) - 1} shuffles of {len(differences)} channels took {tested_s - start_s:.2f} s, and "
            f"validation {time.process_time() - tested_s:.1f} s"
        )


def unrelated(cohort: Cohort) -> None:
    """Print how often a channel is named when the label depends on the centre and on nothing else."""
    named = {"given": 0, "not given": 0}
    for seed in range(SHUFFLES):
        positive = np.random.default_rng(seed).random(len(cohort.ids)) < [
            SHARES[name] for name in cohort.centres
        ]
        made = replace(cohort, groups=NEGATIVE + positive)
        for centres, each in zip(named, (made, replace(made, centres=())), strict=True):
            study = Study(each)
            # No model can name a channel that fails the exact test, so most shuffles need no training.
            named[centres] += study.difference_p.min() <= 0.05 and bool(
                study.validate(BASELINE).channels_beyond_chance
            )
    print(
        f"Labels drawn by centre, {SHUFFLES} times. The baseline names a channel, with centres: "
        + ", ".join(f"{centres} {count}" for centres, count in named.items())
    )


def strangers(cohort: Cohort) -> None:
    """Print how many rows are grouped, and how many people a model of all the others takes for its own."""
    assert cohort.power is not None
    rows, known = np.arange(len(cohort.ids)), 0
    for row in rows:
        digests = EegDigests.of(cohort.take(np.delete(rows, row)))
        known += digests is not None and digests.knows(cohort.power[row])
    print(
        f"{cohort.name}: {Study(cohort).n_copies} of {len(rows)} rows join another; {known} are taken as seen"
    )


def weights(cohort: Cohort) -> None:
    """Print how closely BiSAM's attention follows the relevance that it is given."""
    study = Study(cohort)
    fitted = study.fit(Design(), study.everyone)
    assert isinstance(fitted.estimator, NetworkState)
    given = np.mean([member["eeg.share"] for member in fitted.estimator.members], axis=0)
    received = list(attention(fitted, fitted.inputs.rows(cohort))[0].values())
    print(f"{cohort.name}: attention against relevance, r = {np.corrcoef(given, received)[0, 1]:.3f}")


if __name__ == "__main__":
    four_centres = load_four_centres(DATA)
    scores(four_centres)
    unrelated(four_centres)
    for real in (four_centres, load_iowa(DATA)):
        strangers(real)
        weights(real)
