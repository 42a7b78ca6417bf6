"""The intervals of an EEG classifier's scores, and of its lead over another on the same people.

Each cohort is cross-validated on a study's own folds. Ridge regression stands in for the models, since it
fits in microseconds. The truth is what the model that is fitted to the whole cohort scores on new people.
"""

from functools import partial

import numpy as np

from benchmarks.accuracy.intervals.coverage import print_coverage
from fogcore.eeg.metrics import METRICS, metric
from fogcore.eeg.study import FOLDS, FOLDS_OF_SMALL_CLASS, SMALL_CLASS
from fogcore.eeg.validation import EegValidation
from fogcore.learning.portable.base import probabilities
from fogcore.learning.splits import patient_folds

SIZES = (12, 24, 60)
POWERS, NEW_PEOPLE = 24, 1200
WHOLE, RIVALS = slice(None), {"a small montage": slice(2, 6), "a like montage": slice(1, None)}
"""The columns that each model reads. The first four carry the effect."""


def _people(rng: np.random.Generator, y: np.ndarray, effect: float) -> np.ndarray:
    """Correlated powers, which vary more among patients."""
    x = (rng.normal(size=(len(y), POWERS)) + 0.5 * rng.normal(size=(len(y), 1))) * (1 + 0.2 * (y > 0))[
        :, None
    ]
    x[:, :4] += effect * (y[:, None] == y.max()) - effect * (y[:, None] == 1) * (y.max() > 1) * [1, -1, 1, -1]
    return x


def _evidence(x: np.ndarray, y: np.ndarray, new: np.ndarray) -> np.ndarray:
    weight = len(y) / np.bincount(y)[y] / (y.max() + 1)
    centre = weight @ x / len(y)
    weighted = (x - centre).T * weight
    slopes = np.linalg.solve(
        weighted @ (x - centre) + 20 * np.eye(x.shape[1]), weighted @ np.eye(y.max() + 1)[y]
    )
    return probabilities((new - centre) @ slopes)


def study(
    rng: np.random.Generator, size: int, effect: float, classes: tuple[int, ...] = (0, 1), recordings: int = 1
) -> dict[str, tuple[float, float, float]]:
    """One cohort of ``size`` people, who take the ``classes`` in turn and have ``recordings`` each."""
    person = np.repeat(np.arange(size), recordings)
    y, new_y = np.resize(classes, size), np.resize(classes, NEW_PEOPLE)
    smallest = np.bincount(y).min()
    x, new = _people(rng, y, effect)[person], _people(rng, new_y, effect)
    x, new, y = x + 0.3 * rng.normal(size=x.shape), new + 0.3 * rng.normal(size=new.shape), y[person]
    n_folds = min(FOLDS_OF_SMALL_CLASS if smallest < SMALL_CLASS else FOLDS, smallest)
    folds = patient_folds(person, y, n_folds=n_folds, seed=int(rng.integers(2**30)))

    def validated(columns: slice) -> tuple[EegValidation, dict[str, float]]:
        held_out = np.zeros((len(y), y.max() + 1))
        for train, test in folds:
            held_out[test] = _evidence(x[train, columns], y[train], x[test, columns])
        later = _evidence(x[:, columns], y, new[:, columns])
        result = EegValidation("strict", "", (), y, held_out, held_out, person=person)
        return result, {name: metric(name, new_y, later) for name in METRICS}

    whole, truth = validated(WHOLE)
    found = {METRICS[name]: (score.low, score.high, truth[name]) for name, score in whole.scores.items()}
    for rival, columns in RIVALS.items():
        other, its_truth = validated(columns)
        for name in METRICS if columns == RIVALS["a small montage"] else ("auroc",):
            lead = whole.minus(other, name)
            found[f"{METRICS[name]} minus {rival}'s"] = (lead.low, lead.high, truth[name] - its_truth[name])
    return found


def main() -> None:
    """Print the table."""
    cases = {
        "no effect": partial(study, effect=0),
        "a modest effect": partial(study, effect=0.8),
        "a strong effect": partial(study, effect=2.5),
        "a quarter positive": partial(study, effect=1.2, classes=(0, 0, 0, 1)),
        "three classes": partial(study, effect=1.2, classes=(0, 1, 2)),
        "two recordings each": partial(study, effect=0.8, recordings=2),
    }
    print_coverage("EEG classifiers, by the number of people", SIZES, cases, draws=200)
