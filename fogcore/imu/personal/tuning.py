"""Hyperparameters chosen by Optuna, from a training fold's own windows."""

from typing import Any

import numpy as np

from fogcore.imu.personal.classifier import fit_classifier, rank_features
from fogcore.imu.personal.design import ESTIMATORS, Hyperparameters, PersonalSettings
from fogcore.learning.metrics import f1
from fogcore.learning.splits import Fold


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
    space = ESTIMATORS[settings.estimator].search_space
    study.optimize(
        lambda trial: mean_f1({name: _suggest(trial, name, span) for name, span in space.items()}),
        n_trials=settings.trials,
    )
    defaults = ESTIMATORS[settings.estimator].defaults
    return study.best_params if study.best_value > mean_f1(defaults) else defaults


def _suggest(trial: Any, name: str, span: Any) -> Any:
    if isinstance(span, list):
        return trial.suggest_categorical(name, span)
    if isinstance(span[0], int):
        return trial.suggest_int(name, *span)
    return trial.suggest_float(name, *span, log=True)
