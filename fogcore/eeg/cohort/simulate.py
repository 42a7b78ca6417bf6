"""A simulated cohort with the groups of Mitin et al.'s Table 1. It shows that code works, never accuracy."""

import numpy as np

from fogcore.eeg.analysis import analyse
from fogcore.eeg.channels import DEFAULT_CAP
from fogcore.eeg.cohort.cohort import CONTROL, NEGATIVE, POSITIVE, Cohort, Target
from fogcore.eeg.cohort.extract import RecordingFeatures, with_features
from fogcore.eeg.simulate import simulate_eeg

TABLE_1 = {
    CONTROL: {"age": (71.3, 7.6), "education": (16.6, 2.2)},
    NEGATIVE: {"age": (68.2, 7.6), "education": (15.1, 3.5), "duration": (4.2, 3.2)},
    POSITIVE: {"age": (69.0, 8.3), "education": (15.6, 3.2), "duration": (5.9, 4.4)},
}
"""Mean and standard deviation in years. Controls have no disease duration."""

_FIRST_SEED = 1000


def simulate_people(sizes: tuple[int, int, int] = (41, 41, 42), seed: int = 0) -> Cohort:
    """Controls, non-freezers and freezers with descriptors and no EEG.

    Descriptors are drawn from gamma distributions with Table 1's moments, since durations are skewed and
    cannot be negative.
    """
    random = np.random.default_rng(seed)
    groups = np.repeat([CONTROL, NEGATIVE, POSITIVE], sizes)
    descriptors = {name: np.full(len(groups), np.nan) for name in TABLE_1[POSITIVE]}
    for group, moments in TABLE_1.items():
        for name, (mean, sd) in moments.items():
            descriptors[name][groups == group] = random.gamma((mean / sd) ** 2, sd**2 / mean, sizes[group])
    ids = tuple(f"sim-{number:03}" for number in range(1, len(groups) + 1))
    return Cohort("a simulated cohort", ids, groups, Target("simulated freezer"), descriptors, simulated=True)


def simulate_cohort(
    sizes: tuple[int, int, int] = (41, 41, 42),
    seed: int = 0,
    *,
    channels: tuple[str, ...] = DEFAULT_CAP,
    duration_s: float = 120,
) -> Cohort:
    """Simulated people with descriptors and a resting EEG each, cleaned and measured like any upload.

    Args:
        sizes: How many healthy controls, non-freezers and freezers.
        seed: Fixes everybody.
        channels: 10-05 names; by default a cap of 64.
        duration_s: The length of each recording.
    """
    people = simulate_people(sizes, seed)
    features = {}
    for number, (person, group) in enumerate(zip(people.ids, people.groups, strict=True)):
        recording = simulate_eeg(
            freezer=group == POSITIVE,
            seed=_FIRST_SEED * (seed + 1) + number,
            channels=channels,
            duration_s=duration_s,
        )
        features[person] = RecordingFeatures.of(analyse(recording))
    return with_features(people, features)
