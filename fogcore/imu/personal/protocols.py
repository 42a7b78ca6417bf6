"""The two ways of validating a personal model: held-out stretches of time, and shuffled windows."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fogcore.errors import FogError
from fogcore.imu.personal.classifier import Hyperparameters, StateClassifier, fit_classifier
from fogcore.imu.personal.dataset import MIN_FREEZES, TrainingSet
from fogcore.imu.personal.labels import PRE_FOG, STATES
from fogcore.imu.personal.settings import Settings
from fogcore.imu.personal.tuning import tune
from fogcore.imu.personal.windows import HOP_S, WINDOW_S
from fogcore.learning.cards import Score
from fogcore.learning.metrics import bootstrap_interval, f1
from fogcore.learning.splits import Fold, Protocol, shuffled_folds, time_folds
from fogcore.storage import storable

N_FOLDS = 5
STATE_WORDS = {"walking": "walking", "pre_fog": "pre-FOG", "fog": "freezing"}

# Intervals resample blocks of this length, since overlapping windows are not independent.
_BLOCK_S = 20.0


@storable("imu.personal.window_scores")
@dataclass(frozen=True, eq=False)
class WindowScores:
    """How well held-out windows were called. ``confusion`` has a row per true state.

    The baseline of accuracy is always calling the commonest state; that of a state's F1 is always
    calling that state, which is the most that calls unrelated to the signal can score.
    """

    accuracy: Score
    f1: dict[str, Score]
    confusion: np.ndarray

    def precision(self, state: str) -> float:
        """The share of windows called ``state`` that were."""
        return self._share(STATES.index(state), axis=0)

    def recall(self, state: str) -> float:
        """The share of windows in ``state`` that were called so."""
        return self._share(STATES.index(state), axis=1)

    def _share(self, index: int, axis: int) -> float:
        total = self.confusion.sum(axis=axis)[index]
        return float(self.confusion[index, index] / total) if total else math.nan


@storable("imu.personal.held_out")
@dataclass(frozen=True, eq=False)
class HeldOut:
    """The strict protocol's classifiers: the k-th never saw the k-th stretch between ``cuts_s``."""

    cuts_s: np.ndarray
    classifiers: tuple[StateClassifier, ...]

    def stretch_of(self, number: np.ndarray) -> np.ndarray:
        """The stretch of each window, numbered on the training set's axis."""
        return _stretch_of(number, self.cuts_s)


def stretch_cuts(data: TrainingSet) -> np.ndarray:
    """Cut time into five stretches, or one per freeze if fewer, with equal numbers of freezes.

    Equal lengths would often leave nearly all of a patient's freezes in one stretch.
    """
    groups = np.array_split(data.onsets_s, min(N_FOLDS, len(data.onsets_s)))
    end_s = {freeze.start_s: freeze.end_s for freeze in data.freezes}
    return np.array([(end_s[before[-1]] + after[0]) / 2 for before, after in pairwise(groups)])


def folds_of(data: TrainingSet, protocol: Protocol, seed: int) -> list[Fold]:
    """Training and test rows of ``data``'s windows. Under ``strict`` there is one fold per stretch."""
    if protocol == "published":
        folds = shuffled_folds(data.states[data.rows], n_folds=N_FOLDS, seed=seed)
        return [(data.rows[train], data.rows[test]) for train, test in folds]
    # The gap is kept from every window of a stretch, since a replay calls them all, on the step or not.
    number = data.windows.number
    folds = time_folds(number * HOP_S, WINDOW_S, stretches=_stretch_of(number, stretch_cuts(data)))
    return [(np.intersect1d(train, data.rows), np.intersect1d(test, data.rows)) for train, test in folds]


def check_validatable(data: TrainingSet) -> None:
    """Refuse a set in which holding out a stretch never leaves a pre-FOG window to learn from."""
    if not any(
        (data.states[train] == PRE_FOG).any() and (data.states[test] == PRE_FOG).any()
        for train, test in folds_of(data, "strict", 0)
    ):
        raise FogError(
            f"The freezes lie too close together to validate a model: it needs at least {MIN_FREEZES} "
            "episodes, two of them some 15 s apart and each after 3 s or more without freezing.",
            "Add another labelled recording of this patient.",
            file=", ".join(recording.name for recording in data.recordings),
        )


def fit_rows(
    data: TrainingSet, rows: np.ndarray, protocol: Protocol, settings: Settings
) -> tuple[StateClassifier, Hyperparameters]:
    """Tune if asked to, then train, on ``rows`` alone."""
    features, states = data.windows.features[rows], data.states[rows]
    hyperparameters: Hyperparameters = {}
    if settings.trials and len(np.unique(states)) > 1:
        if protocol == "strict":
            inner = time_folds(data.windows.number[rows] * HOP_S, WINDOW_S, n_folds=3)
        else:
            inner = shuffled_folds(states, n_folds=9, seed=settings.seed)[:1]
        hyperparameters = tune(features, states, inner, settings)
    return fit_classifier(features, states, settings, hyperparameters), hyperparameters


def cross_validate(
    data: TrainingSet, protocol: Protocol, settings: Settings, tick: Callable[[], None]
) -> tuple[WindowScores, list[StateClassifier]]:
    """Score ``settings`` under a protocol, and return each fold's classifier. ``tick`` precedes each fold.

    ``published`` is the five-fold cross-validation of Elbatanouny et al. 2026 (doi:10.1098/rsos.250818)
    on shuffled windows. A test window then shares up to nine tenths of its samples with a training one.
    """
    folds = folds_of(data, protocol, settings.seed)
    classifiers = []
    for train, _ in folds:
        tick()
        classifiers.append(fit_rows(data, train, protocol, settings)[0])
    return score_folds(data, folds, classifiers), classifiers


def score_folds(data: TrainingSet, folds: list[Fold], classifiers: list[StateClassifier]) -> WindowScores:
    """Pool the calls of each fold's classifier on its test rows."""
    tested = [(test, fitted) for (_, test), fitted in zip(folds, classifiers, strict=True) if len(test)]
    rows = np.concatenate([test for test, _ in tested])
    calls = [fitted.predict_proba(data.windows.features[test]).argmax(axis=1) for test, fitted in tested]
    return score_windows(data.states[rows], np.concatenate(calls), data.windows.end_s[rows])


def score_windows(truth: np.ndarray, called: np.ndarray, time_s: np.ndarray) -> WindowScores:
    """Accuracy and each state's F1, with intervals. A state that never occurs has no F1."""
    blocks = time_s // _BLOCK_S
    shares = np.bincount(truth, minlength=len(STATES)) / len(truth)

    def score(name: str, statistic: Callable[..., float], baseline: float, *arrays: np.ndarray) -> Score:
        interval = bootstrap_interval(statistic, *arrays, groups=blocks, n_resamples=400)
        return Score(name, float(statistic(*arrays)), *interval, baseline=float(baseline))

    by_state = {}
    for index, (state, share) in enumerate(zip(STATES, shares, strict=True)):
        name, always = f"{STATE_WORDS[state]} F1", 2 * share / (1 + share)
        by_state[state] = (
            score(name, f1, always, truth == index, called == index) if share else Score(name, math.nan)
        )
    return WindowScores(
        accuracy=score("accuracy", np.mean, shares.max(), truth == called),
        f1=by_state,
        confusion=np.bincount(truth * len(STATES) + called, minlength=len(STATES) ** 2).reshape(
            len(STATES), -1
        ),
    )


def _stretch_of(number: np.ndarray, cuts_s: np.ndarray) -> np.ndarray:
    return np.searchsorted(cuts_s, number * HOP_S + WINDOW_S)
