"""Scikit-learn-style estimators by name, seeded, quiet and on one thread.

All that is known of a model stands in its row of ``KINDS``. They come bare: those in ``NEEDS_SCALING`` belong
behind a scaler, fitted inside the training fold.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from fogcore.errors import FogError


@dataclass(frozen=True)
class Kind:
    """One model of a library.

    Attributes:
        label: Its name for people.
        module: Where its classes are imported from.
        classifier, regressor: The names of those classes; None for a role that it does not take.
        family: How it is read into a twin: a key of ``portable.convert.FAMILIES``.
        defaults: Our settings, where they are not the library's.
        seeded: Whether it takes ``random_state``.
        needs_scaling: Whether its inputs must be standardised.
        calibrated: Whether its classifier gives only margins, which Platt scaling turns into probabilities.
    """

    label: str
    module: str
    classifier: str | None
    regressor: str | None
    family: str
    defaults: Mapping[str, Any] = field(default_factory=dict)
    seeded: bool = True
    needs_scaling: bool = False
    calibrated: bool = False


KINDS = {
    "logistic": Kind(
        "Logistic regression",
        "sklearn.linear_model",
        "LogisticRegression",
        None,
        "linear",
        {"max_iter": 2000},
        needs_scaling=True,
    ),
    "ridge": Kind("Ridge regression", "sklearn.linear_model", None, "Ridge", "linear", needs_scaling=True),
    "random_forest": Kind(
        "Random forest",
        "sklearn.ensemble",
        "RandomForestClassifier",
        "RandomForestRegressor",
        "forest",
        {"n_estimators": 150},
    ),
    "gradient_boosting": Kind(
        "Gradient boosting",
        "sklearn.ensemble",
        "GradientBoostingClassifier",
        "GradientBoostingRegressor",
        "gradient_boosting",
    ),
    "xgboost": Kind(
        "XGBoost", "xgboost", "XGBClassifier", "XGBRegressor", "xgboost", {"n_jobs": 1, "verbosity": 0}
    ),
    "catboost": Kind(
        "CatBoost",
        "catboost",
        "CatBoostClassifier",
        "CatBoostRegressor",
        "catboost",
        {"verbose": False, "allow_writing_files": False, "thread_count": 1},
    ),
    "adaboost": Kind("AdaBoost", "sklearn.ensemble", "AdaBoostClassifier", None, "adaboost"),
    "svm": Kind(
        "Support vector machine",
        "sklearn.svm",
        "SVC",
        "SVR",
        "kernel_machine",
        seeded=False,
        needs_scaling=True,
        calibrated=True,
    ),
    "knn": Kind(
        "Nearest neighbours",
        "sklearn.neighbors",
        "KNeighborsClassifier",
        "KNeighborsRegressor",
        "neighbours",
        seeded=False,
        needs_scaling=True,
    ),
    "mlp": Kind(
        "Multilayer perceptron",
        "sklearn.neural_network",
        "MLPClassifier",
        "MLPRegressor",
        "perceptron",
        {"max_iter": 500},
        needs_scaling=True,
    ),
}

LABELS = {name: kind.label for name, kind in KINDS.items()}
NEEDS_SCALING = frozenset(name for name, kind in KINDS.items() if kind.needs_scaling)


def installed(name: str) -> bool:
    """Whether the library behind an estimator is there; CatBoost is an optional extra."""
    return find_spec(KINDS[name].module.partition(".")[0]) is not None


def make_classifier(name: str, seed: int = 0, **params: Any) -> Any:
    """An unfitted classifier with ``predict_proba``; ``params`` go to the library's own class.

    A ``calibrated`` kind gets its probabilities from Platt scaling on three unshuffled folds, so overlapping
    windows do not straddle them. It needs three rows of each class, and ``probability=False`` gives the bare
    machine. ``xgboost`` needs labels 0, 1, ...
    """
    calibrated = name in KINDS and KINDS[name].calibrated and params.pop("probability", True)
    classifier = _make(name, "classifier", seed, params)
    if not calibrated:
        return classifier
    from sklearn.calibration import CalibratedClassifierCV

    return CalibratedClassifierCV(classifier, cv=3, ensemble=False)


def make_regressor(name: str, seed: int = 0, **params: Any) -> Any:
    """An unfitted regressor; ``params`` go to the library's own class."""
    return _make(name, "regressor", seed, params)


def _make(name: str, role: str, seed: int, params: dict[str, Any]) -> Any:
    known = [key for key, kind in KINDS.items() if getattr(kind, role)]
    if name not in known:
        raise FogError(f"There is no {role} named '{name}'.", f"Choose one of: {', '.join(known)}.")
    kind = KINDS[name]
    if not installed(name):
        raise FogError(f"{kind.label} is not installed.", f"Install it with: pip install 'fogcore[{name}]'")
    try:
        library = import_module(kind.module)
    except (ImportError, OSError, ValueError) as error:  # XGBoost's own error is a ValueError
        raise FogError(
            f"{kind.label} is installed, but cannot be loaded.",
            "Install it again. A Mac also needs OpenMP: brew install libomp",
        ) from error
    seeding = {"random_state": seed} if kind.seeded else {}
    return getattr(library, getattr(kind, role))(**{**kind.defaults, **seeding, **params})
