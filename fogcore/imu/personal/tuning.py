"""Hyperparameters chosen by Optuna, from a training fold's own windows."""

from typing import Any

import numpy as np

from fogcore.imu.personal.classifier import (
    DEFAULT_HYPERPARAMETERS,
    Hyperparameters,
    fit_classifier,
    rank_features,
)
from fogcore.imu.personal.design import PersonalSettings
from fogcore.learning.metrics import f1
from fogcore.learning.splits import Fold

# A list is a set of choices; a pair is a range, logarithmic if it is of floats.
# The forest's ranges span the values that the paper reports (its table 5).
SEARCH_SPACES: dict[str, dict[str, Any]] = {
    "random_forest": {
        "n_estimators": (50, 300),
        "max_depth": (10, 30),
        "min_samples_split": (2, 16),
        "min_samples_leaf": (1, 10),
        "max_features": ["sqrt", "log2"],
        "bootstrap": [False, True],
    },
    "knn": {"n_neighbors": (1, 25), "weights": ["uniform", "distance"]},
    "svm": {"C": (0.1, 1000.0), "gamma": (1e-4, 0.3)},
    "adaboost": {"n_estimators": (25, 200), "learning_rate": (0.05, 1.5)},
    "xgboost": {"n_estimators": (50, 300), "max_depth": (2, 10), "learning_rate": (0.02, 0.4)},
    "gradient_boosting": {"n_estimators": (50, 200), "max_depth": (2, 7), "learning_rate": (0.02, 0.4)},
}


def tune(
    features: np.ndarray, states: np.ndarray, folds: list[Fold], settings: PersonalSettings
) -> Hyperparameters:
    """The hyperparameters with the best mean F1 of the states over ``folds``, after ``settings.trials``.

    The defaults are scored too, and are kept unless a trial does better.
    """
    import optuna

    selecting = settings.n_features is not None
    usable = [(train, test) for train, test in folds if len(train)]
    if not usable:
        return {}
    rankings = [
        rank_features(features[rows], states[rows], settings) if selecting else None for rows, _ in usable
    ]
    truth = states[np.concatenate([test for _, test in usable])]

    def mean_f1(hyperparameters: Hyperparameters) -> float:
        calls = []
        for (train, test), ranking in zip(usable, rankings, strict=True):
            fitted = fit_classifier(features[train], states[train], settings, hyperparameters, ranking)
            calls.append(fitted.predict_proba(features[test]).argmax(axis=1))
        called = np.concatenate(calls)
        return float(np.mean([f1(truth == state, called == state) for state in np.unique(truth)]))

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(direction="maximize", sampler=optuna.samplers.TPESampler(seed=settings.seed))
    space = SEARCH_SPACES[settings.estimator]
    study.optimize(
        lambda trial: mean_f1({name: _suggest(trial, name, span) for name, span in space.items()}),
        n_trials=settings.trials,
    )
    defaults = DEFAULT_HYPERPARAMETERS[settings.estimator]
    return study.best_params if study.best_value > mean_f1(defaults) else defaults


def _suggest(trial: Any, name: str, span: Any) -> Any:
    if isinstance(span, list):
        return trial.suggest_categorical(name, span)
    if isinstance(span[0], int):
        return trial.suggest_int(name, *span)
    return trial.suggest_float(name, *span, log=True)
