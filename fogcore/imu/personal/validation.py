"""The two ways of validating a personal model: held-out stretches of time, and shuffled windows."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.cards import Score
from fogcore.core.storage import storable
from fogcore.errors import FogError
from fogcore.imu.causal.classifier import CausalClassifier
from fogcore.imu.personal.adaptation import adapt
from fogcore.imu.personal.classifier import Classifier, StateClassifier, fit_classifier
from fogcore.imu.personal.dataset import MIN_FREEZES, Examples, TrainingSet
from fogcore.imu.personal.design import Hyperparameters, PersonalSettings
from fogcore.imu.personal.intervals import window_score
from fogcore.imu.personal.labels import PRE_FOG, STATES
from fogcore.imu.personal.tuning import tune
from fogcore.imu.personal.windows import WINDOW_S
from fogcore.learning.metrics import f1
from fogcore.learning.splits import Protocol, shuffled_folds, time_folds

N_FOLDS = 5
STATE_WORDS = {"walking": "walking", "pre_fog": "pre-FOG", "fog": "freezing"}

_ENOUGH_TESTED = 1000

Split = tuple[Examples, Examples]


@storable("imu.personal.window_scores")
@dataclass(frozen=True, eq=False)
class WindowScores(Brief):
    """How well held-out windows were called.

    The baseline of accuracy is always calling the commonest state; that of a state's F1 is always
    calling that state, which is the most that calls unrelated to the signal can score.

    Attributes:
        accuracy: The share of windows that were called rightly.
        f1: By state: ``walking``, ``pre_fog`` and ``fog``.
        confusion: Counts of windows, a row per true state and a column per call, in that order.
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

    def _brief(self) -> list[str]:
        return [str(score) for score in (self.accuracy, *self.f1.values())]


@storable("imu.personal.held_out")
@dataclass(frozen=True, eq=False)
class HeldOutClassifiers(Brief):
    """The strict protocol's classifiers: the k-th never saw the k-th stretch between ``cuts_s``."""

    cuts_s: np.ndarray
    classifiers: tuple[Classifier, ...]

    def stretch_of(self, end_s: np.ndarray) -> np.ndarray:
        """The stretch of each window, by when it ends on the training set's axis."""
        return np.searchsorted(self.cuts_s, end_s)

    def _brief(self) -> list[str]:
        return [f"one for each of {len(self.classifiers)} stretches of time"]


def stretch_cuts(data: TrainingSet) -> np.ndarray:
    """Cut time into five stretches, or one per freeze if fewer, with equal numbers of freezes.

    Equal lengths would often leave nearly all of a patient's freezes in one stretch.
    """
    groups = np.array_split(data.onsets_s, min(N_FOLDS, len(data.onsets_s)))
    end_s = {freeze.start_s: freeze.end_s for freeze in data.freezes}
    return np.array([(end_s[before[-1]] + after[0]) / 2 for before, after in pairwise(groups)])


def splits_of(data: TrainingSet, protocol: Protocol, seed: int) -> list[Split]:
    """The training and test windows of each fold.

    ``strict`` has one fold per stretch. ``published`` is the shuffled five-fold validation of Elbatanouny
    et al. 2026 (doi:10.1098/rsos.250818), in which a test window shares nearly all its samples with a
    training one. To save time it stops once 1000 windows are tested; one fold is the paper's 80% split.
    """
    if protocol == "published":
        folds = shuffled_folds(data.dense.states, n_folds=N_FOLDS, seed=seed)
        needed = math.ceil(_ENOUGH_TESTED / len(folds[0][1]))
        return [(data.dense.take(train), data.dense.take(test)) for train, test in folds[:needed]]
    # The gap is kept from every window of a stretch, since a replay calls them all, on the step or not.
    end_s, stepped = data.every.end_s, data.stepped
    return [
        (
            stepped.take(np.isin(stepped.end_s, end_s[train])),
            stepped.take(np.isin(stepped.end_s, end_s[test])),
        )
        for train, test in time_folds(end_s, WINDOW_S, stretches=np.searchsorted(stretch_cuts(data), end_s))
    ]


def check_validatable(data: TrainingSet) -> None:
    """Refuse a set in which holding out a stretch never leaves a pre-FOG window to learn from."""
    if not any(
        PRE_FOG in train.states and PRE_FOG in test.states for train, test in splits_of(data, "strict", 0)
    ):
        raise FogError(
            f"The freezes lie too close together to validate a model: it needs at least {MIN_FREEZES} "
            "episodes, two of them some 15 s apart and each after 3 s or more without freezing.",
            "Add another labelled recording of this patient.",
            file=", ".join(recording.name for recording in data.recordings),
        )


def tune_and_fit(
    examples: Examples, protocol: Protocol, settings: PersonalSettings
) -> tuple[StateClassifier, Hyperparameters]:
    """Tune if asked to, then train, on these windows alone.

    Tuning validates as the protocol does: on three stretches of time, or on a shuffled ninth.
    """
    hyperparameters: Hyperparameters = {}
    if settings.trials and len(np.unique(examples.states)) > 1:
        if protocol == "strict":
            inner = time_folds(examples.end_s, WINDOW_S, n_folds=3)
        else:
            inner = shuffled_folds(examples.states, n_folds=9, seed=settings.seed)[:1]
        hyperparameters = tune(examples.features, examples.states, inner, settings)
    return fit_classifier(examples.features, examples.states, settings, hyperparameters), hyperparameters


def cross_validate(
    data: TrainingSet, protocol: Protocol, settings: PersonalSettings, tick: Callable[[], None]
) -> tuple[WindowScores, list[StateClassifier]]:
    """Score ``settings`` under a protocol, and return each fold's classifier. ``tick`` precedes each fold."""
    splits = splits_of(data, protocol, settings.seed)
    classifiers = []
    for train, _ in splits:
        tick()
        classifiers.append(tune_and_fit(train, protocol, settings)[0])
    return score_splits(splits, classifiers), classifiers


def cross_validate_adapted(
    data: TrainingSet, start: CausalClassifier, tick: Callable[[], None]
) -> tuple[WindowScores, list[CausalClassifier]]:
    """As `cross_validate` under ``strict``, adapting ``start`` in each fold."""
    splits, classifiers = splits_of(data, "strict", 0), []
    for train, _ in splits:
        tick()
        classifiers.append(adapt(start, train, data.freezes))
    return score_splits(splits, classifiers), classifiers


def score_splits(splits: list[Split], classifiers: Sequence[Classifier]) -> WindowScores:
    """Pool the calls of each fold's classifier on its test windows."""
    tested = [
        (test.states, fitted.predict_proba(test.features).argmax(axis=1), test.end_s)
        for (_, test), fitted in zip(splits, classifiers, strict=True)
        if len(test)
    ]
    return score_windows(*map(np.concatenate, zip(*tested, strict=True)))


def score_windows(truth: np.ndarray, called: np.ndarray, time_s: np.ndarray) -> WindowScores:
    """Accuracy and each state's F1, with intervals. A state that never occurs has no F1."""
    shares = np.bincount(truth, minlength=len(STATES)) / len(truth)

    by_state = {}
    for index, (state, share) in enumerate(zip(STATES, shares, strict=True)):
        name, always = f"{STATE_WORDS[state]} F1", 2 * share / (1 + share)
        both = truth == index, called == index
        by_state[state] = (
            window_score(Score(name, f1(*both), baseline=float(always)), f1, time_s, both[0] | both[1], *both)
            if share
            else Score(name, math.nan)
        )
    accuracy = Score("accuracy", float(np.mean(truth == called)), baseline=float(shares.max()))
    return WindowScores(
        accuracy=window_score(accuracy, np.mean, time_s, None, truth == called),
        f1=by_state,
        confusion=np.bincount(truth * len(STATES) + called, minlength=len(STATES) ** 2).reshape(
            len(STATES), -1
        ),
    )
