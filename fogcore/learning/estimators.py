"""Scikit-learn-style estimators by name, seeded, quiet and on one thread.

They come bare: those in ``NEEDS_SCALING`` belong behind a scaler, fitted inside the training fold.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import Any, NamedTuple

from fogcore.errors import FogError


class _Kind(NamedTuple):
    label: str
    module: str
    classifier: str | None
    regressor: str | None
    defaults: dict[str, Any]
    seeded: bool = True


_ENSEMBLE = "sklearn.ensemble"
_KINDS = {
    "logistic": _Kind(
        "Logistic regression", "sklearn.linear_model", "LogisticRegression", None, {"max_iter": 2000}
    ),
    "ridge": _Kind("Ridge regression", "sklearn.linear_model", None, "Ridge", {}),
    "random_forest": _Kind(
        "Random forest", _ENSEMBLE, "RandomForestClassifier", "RandomForestRegressor", {"n_estimators": 150}
    ),
    "gradient_boosting": _Kind(
        "Gradient boosting", _ENSEMBLE, "GradientBoostingClassifier", "GradientBoostingRegressor", {}
    ),
    "hist_gradient_boosting": _Kind(
        "Histogram gradient boosting",
        _ENSEMBLE,
        "HistGradientBoostingClassifier",
        "HistGradientBoostingRegressor",
        # Its early stopping would validate on shuffled rows of the very patients it trains on.
        {"early_stopping": False},
    ),
    "xgboost": _Kind("XGBoost", "xgboost", "XGBClassifier", "XGBRegressor", {"n_jobs": 1, "verbosity": 0}),
    "catboost": _Kind(
        "CatBoost",
        "catboost",
        "CatBoostClassifier",
        "CatBoostRegressor",
        {"verbose": False, "allow_writing_files": False, "thread_count": 1},
    ),
    "adaboost": _Kind("AdaBoost", _ENSEMBLE, "AdaBoostClassifier", "AdaBoostRegressor", {}),
    "svm": _Kind("Support vector machine", "sklearn.svm", "SVC", "SVR", {}, seeded=False),
    "knn": _Kind(
        "Nearest neighbours", "sklearn.neighbors", "KNeighborsClassifier", "KNeighborsRegressor", {}, False
    ),
    "mlp": _Kind(
        "Multilayer perceptron", "sklearn.neural_network", "MLPClassifier", "MLPRegressor", {"max_iter": 500}
    ),
}

LABELS = {name: kind.label for name, kind in _KINDS.items()}
CLASSIFIERS = tuple(name for name, kind in _KINDS.items() if kind.classifier)
REGRESSORS = tuple(name for name, kind in _KINDS.items() if kind.regressor)
NEEDS_SCALING = frozenset({"logistic", "ridge", "svm", "knn", "mlp"})


def installed(name: str) -> bool:
    """Whether the library behind an estimator is there; CatBoost is an optional extra."""
    return find_spec(_KINDS[name].module.partition(".")[0]) is not None


def make_classifier(name: str, seed: int = 0, **params: Any) -> Any:
    """An unfitted classifier with ``predict_proba``; ``params`` go to the library's own class.

    ``svm`` gets its probabilities from Platt scaling on three unshuffled folds, so overlapping windows do
    not straddle them. It needs three rows of each class, and a search reaches its settings as
    ``estimator__C``. ``probability=False`` gives the bare machine. ``xgboost`` needs labels 0, 1, ...
    """
    if name != "svm":
        return _make(name, CLASSIFIERS, "classifier", seed, params)
    from sklearn.calibration import CalibratedClassifierCV

    calibrated = params.pop("probability", True)
    machine = _make(name, CLASSIFIERS, "classifier", seed, params)
    return CalibratedClassifierCV(machine, cv=3, ensemble=False) if calibrated else machine


def make_regressor(name: str, seed: int = 0, **params: Any) -> Any:
    """An unfitted regressor; ``params`` go to the library's own class."""
    return _make(name, REGRESSORS, "regressor", seed, params)


def _make(name: str, known: tuple[str, ...], role: str, seed: int, params: dict[str, Any]) -> Any:
    if name not in known:
        raise FogError(f"There is no {role} named '{name}'.", f"Choose one of: {', '.join(known)}.")
    kind = _KINDS[name]
    if not installed(name):
        raise FogError(f"{kind.label} is not installed.", f"Install it with: pip install 'fogcore[{name}]'")
    seeding = {"random_state": seed} if kind.seeded else {}
    return getattr(import_module(kind.module), getattr(kind, role))(**{**kind.defaults, **seeding, **params})
