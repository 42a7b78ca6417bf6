"""Made-up rows, and each of the estimators small enough to fit at once."""

import numpy as np
import pytest

from fogcore.learning.estimators import installed, make_classifier, make_regressor

_SMALL = {
    "random_forest": {"n_estimators": 12},
    "gradient_boosting": {"n_estimators": 12},
    "xgboost": {"n_estimators": 12, "gamma": 0.5, "tree_method": "exact"},
    "catboost": {"iterations": 12, "depth": 3},
    "adaboost": {"n_estimators": 12},
    "mlp": {"hidden_layer_sizes": (8, 4), "max_iter": 30},
}
_RNG = np.random.default_rng(0)
ROWS = _RNG.normal(size=(400, 6))
ROWS[:, 4] = ROWS[:, 4].round()  # values that sit exactly on thresholds
_SIGNAL = ROWS[:, 0] + ROWS[:, 1] * ROWS[:, 2] + ROWS[:, 4] / 2 + _RNG.normal(scale=0.3, size=400)
TARGETS = {"two": (_SIGNAL > 0).astype(int), "three": np.digitize(_SIGNAL, [-0.6, 0.6]), "number": _SIGNAL}
GAPPY = np.where(_RNG.random(ROWS.shape) < 0.15, np.nan, ROWS)


def small(name, target="two", **params):
    if not installed(name):
        pytest.skip(f"{name} is not installed")
    make = make_regressor if target == "number" else make_classifier
    return make(name, **_SMALL.get(name, {}) | params)
