"""One fit: balance the states, select features, train an estimator, and keep it as plain arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.storage import storable
from fogcore.errors import FogError
from fogcore.imu.causal.classifier import CausalClassifier
from fogcore.imu.personal.design import ESTIMATORS, PAPER_DEFAULT, Hyperparameters, PersonalSettings
from fogcore.imu.personal.features import MOVEMENT_COLUMN, STILL_G
from fogcore.imu.personal.labels import STATES, WALKING
from fogcore.imu.personal.trade_off import DEFAULT_ALLOWANCE, check_allowance, cues
from fogcore.imu.personal.windows import WindowStream
from fogcore.learning.estimators import NEEDS_SCALING, make_classifier
from fogcore.learning.portable import Portable, to_portable

MAX_WINDOWS_PER_STATE = 2000


@storable("imu.personal.classifier")
@dataclass(frozen=True, eq=False)
class StateClassifier(Brief):
    """Features of a window in, probabilities of walking, pre-FOG and freezing out.

    Attributes:
        estimator: Reads ``columns`` in real units. None if training held a single state.
        columns: The features in use.
        states: The states met in training, one per output of the estimator.
        still_g: A window that moves less than this is rest, which counts as walking (neither
            pre-FOG nor freezing). It is 0.02 g, or the stillest pre-FOG or freezing window in training.
    """

    estimator: Portable | None
    columns: np.ndarray
    states: np.ndarray
    still_g: float

    def stream(self, rate_hz: float, gyroscope: bool) -> WindowStream:
        """What turns samples at ``rate_hz``, with or without a ``gyroscope``, into its features."""
        return WindowStream(rate_hz, gyroscope)

    def at_rest(self, features: np.ndarray) -> np.ndarray:
        """Which rows of features are too still to be put to the estimator."""
        return features[:, MOVEMENT_COLUMN] < self.still_g

    def estimate(self, selected: np.ndarray) -> np.ndarray:
        """The estimator's own (n, 3) probabilities for rows that hold ``columns`` only."""
        result = np.zeros((len(selected), len(STATES)))
        result[:, self.states] = 1.0 if self.estimator is None else self.estimator.predict_proba(selected)
        return result

    def predict_proba(self, features: np.ndarray) -> np.ndarray:
        """The (n, 3) probabilities for rows of all features."""
        result = self.estimate(features[:, self.columns])
        result[self.at_rest(features)] = np.eye(len(STATES))[WALKING]
        return result

    def _brief(self) -> list[str]:
        return [f"{', '.join(STATES[state] for state in self.states)} from {len(self.columns)} features"]


Classifier = StateClassifier | CausalClassifier


def allowance_of(classifier: Classifier, false_per_hour: float | None) -> float | None:
    """The false warnings per hour to aim at: as asked, or the default; None for one of the paper's models."""
    if isinstance(classifier, CausalClassifier):
        allowed = DEFAULT_ALLOWANCE if false_per_hour is None else false_per_hour
        check_allowance(allowed)
        return float(allowed)
    if false_per_hour is not None:
        raise FogError(
            "This model warns whenever pre-FOG is the likeliest state, so its false warnings cannot be set.",
            "Leave their number out, or use the bundled model or one adapted from it.",
        )
    return None


def calls_of(classifier: Classifier, probabilities: np.ndarray, allowed_per_hour: float | None) -> np.ndarray:
    """The states that warnings follow, under an allowance from `allowance_of`."""
    if isinstance(classifier, CausalClassifier) and allowed_per_hour is not None:
        return cues(probabilities, classifier.threshold(allowed_per_hour))
    return probabilities.argmax(axis=1)


def predict_each(classifiers: Sequence[Classifier], which: np.ndarray, features: np.ndarray) -> np.ndarray:
    """The probabilities of each row of features from the classifier that ``which`` names for it."""
    result = np.empty((len(features), len(STATES)))
    for index in np.unique(which):
        result[which == index] = classifiers[index].predict_proba(features[which == index])
    return result


def call_each(
    classifiers: Sequence[Classifier],
    which: np.ndarray,
    probabilities: np.ndarray,
    allowed_per_hour: float | None,
) -> np.ndarray:
    """As `calls_of`, each row by the threshold of the classifier that ``which`` names for it."""
    calls = np.empty(len(which), dtype=int)
    for index in np.unique(which):
        calls[which == index] = calls_of(classifiers[index], probabilities[which == index], allowed_per_hour)
    return calls


def fit_classifier(
    features: np.ndarray,
    states: np.ndarray,
    settings: PersonalSettings,
    hyperparameters: Hyperparameters | None = None,
    ranking: np.ndarray | None = None,
) -> StateClassifier:
    """Train on these windows alone. ``ranking`` saves ranking the features again if that is done already."""
    columns = np.arange(features.shape[1])
    if settings.n_features is not None and settings.n_features < len(columns):
        ranking = rank_features(features, states, settings) if ranking is None else ranking
        columns = np.sort(ranking[: settings.n_features])
    still_g = min([STILL_G, *features[states != WALKING, MOVEMENT_COLUMN].tolist()])
    present = np.flatnonzero(np.bincount(states) >= ESTIMATORS[settings.estimator].fewest_windows)
    if len(present) < 2:
        return StateClassifier(None, columns, present if len(present) else np.array([WALKING]), still_g)
    learnt = np.isin(states, present)
    rows, targets = balance(
        features[np.ix_(learnt, columns)], np.searchsorted(present, states[learnt]), settings
    )
    fitted = _estimator(settings, hyperparameters or {}, len(rows)).fit(rows, targets)
    return StateClassifier(to_portable(fitted, rows), columns, present, still_g)


def rank_features(features: np.ndarray, states: np.ndarray, settings: PersonalSettings) -> np.ndarray:
    """Column numbers, most useful first, by a random forest's impurity importance."""
    if len(np.unique(states)) < 2:
        return np.arange(features.shape[1])
    forest = _estimator(PersonalSettings(PAPER_DEFAULT, seed=settings.seed), {}, len(features))
    return np.argsort(-forest.fit(*balance(features, states, settings)).feature_importances_, kind="stable")


def balance(
    features: np.ndarray, states: np.ndarray, settings: PersonalSettings
) -> tuple[np.ndarray, np.ndarray]:
    """Thin any state to 2000 windows, then raise the others to the commonest with SMOTE.

    SMOTE finds neighbours among standardised features; its new rows are returned in real units.
    """
    from imblearn.over_sampling import SMOTE
    from sklearn.preprocessing import StandardScaler

    rng = np.random.default_rng(settings.seed)
    members = [np.flatnonzero(states == state) for state in np.unique(states)]
    kept = np.sort(np.concatenate([rng.permutation(rows)[:MAX_WINDOWS_PER_STATE] for rows in members]))
    features, states = features[kept], states[kept]
    if not settings.smote:
        return features, states

    scaler = StandardScaler().fit(features.astype(np.float64))
    scaled, counts = scaler.transform(features.astype(np.float64)), np.bincount(states)
    parts = [(features, states)]
    for state in np.flatnonzero((counts > 1) & (counts < counts.max())):
        smote = SMOTE(
            sampling_strategy={state: counts.max()},
            k_neighbors=min(5, int(counts[state]) - 1),
            random_state=settings.seed,
        )
        grown, grown_states = smote.fit_resample(scaled, states)
        new = scaler.inverse_transform(grown[len(states) :]).astype(np.float32)
        parts.append((new, grown_states[len(states) :]))
    return np.concatenate([rows for rows, _ in parts]), np.concatenate([targets for _, targets in parts])


def _estimator(settings: PersonalSettings, hyperparameters: Hyperparameters, n_rows: int) -> Any:
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    known = ESTIMATORS[settings.estimator]
    chosen = {**known.defaults, **hyperparameters, **known.running}
    if "n_neighbors" in chosen:
        chosen["n_neighbors"] = min(chosen["n_neighbors"], n_rows)
    estimator = make_classifier(settings.estimator, seed=settings.seed, **chosen)
    return make_pipeline(StandardScaler(), estimator) if settings.estimator in NEEDS_SCALING else estimator
