"""Turn a fitted estimator into its twin. Classes are told by name, so that no library has to be imported.

Scikit-learn has no public way to read a support vector machine's ``gamma="scale"``, the neighbours' rows or a
calibration's sigmoids. Those are read from inside it, so pyproject.toml caps its version.
"""

from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np

from fogcore.errors import FogError
from fogcore.learning.estimators import KINDS
from fogcore.learning.portable import convert_trees
from fogcore.learning.portable.base import NoTwin, Portable
from fogcore.learning.portable.calibrated import Calibrated, Sigmoid
from fogcore.learning.portable.chain import Chain, Scale
from fogcore.learning.portable.check import check_twin
from fogcore.learning.portable.convert_trees import classes_of
from fogcore.learning.portable.dense import Linear, Perceptron
from fogcore.learning.portable.instances import KernelMachine, Neighbours


def to_portable(fitted: Any, rows: Any = None) -> Portable:
    """The storable twin of a fitted estimator, once it is seen to answer as the estimator does.

    Args:
        fitted: A model of ``estimators.KINDS`` or a dummy, which may be calibrated or behind a scaler.
        rows: Its ``(n, d)`` training rows. A sample of them joins the made-up rows of the comparison.

    Raises:
        FogError: The estimator or one of its settings has no twin, or the twin answers differently.
    """
    refusal = f"This {type(fitted).__name__} cannot be kept as plain arrays"
    try:
        twin = _twin(fitted)
        check_twin(twin, fitted, rows)
    except NoTwin as reason:
        raise FogError(f"{refusal}: {reason}.", "Choose another model, or other settings.") from None
    except (AttributeError, LookupError, ValueError) as error:
        raise FogError(
            f"{refusal}: it is not fitted, or not laid out as expected ({str(error).rstrip('.')}).",
            "Choose another model or other settings, or install the versions in requirements.txt.",
        ) from error
    return twin


def _twin(fitted: Any) -> Portable:
    for name in (cls.__name__ for cls in type(fitted).__mro__):
        if name in _BY_CLASS:
            return _BY_CLASS[name](fitted)
        for kind in KINDS.values():
            if name in (kind.classifier, kind.regressor):
                return FAMILIES[kind.family](fitted)
    raise NoTwin(f"{type(fitted).__name__} has no twin")


def _pipeline(fitted: Any) -> Portable:
    *steps, model = (step for _, step in fitted.steps)
    return Chain(tuple(_scale(step) for step in steps), _twin(model)) if steps else _twin(model)


def _scale(step: Any) -> Scale:
    if type(step).__name__ != "StandardScaler":
        raise NoTwin(f"the step {type(step).__name__} has no twin")
    # A column that had no value in training has NaN for its statistics.
    centre = np.nan_to_num(step.mean_, nan=0) if step.with_mean else np.zeros(step.n_features_in_)
    spread = np.nan_to_num(step.scale_, nan=1) if step.with_std else np.ones(step.n_features_in_)
    return Scale(centre.astype(float), spread.astype(float))


def _linear(fitted: Any) -> Linear:
    coef = np.atleast_2d(fitted.coef_).astype(float)
    classes = classes_of(fitted)
    margins = classes is not None and not hasattr(fitted, "predict_proba")
    return Linear(coef, np.zeros(len(coef)) + fitted.intercept_, classes, margins)


def _constant(fitted: Any) -> Linear:
    row = np.zeros((1, fitted.n_features_in_))
    classes = classes_of(fitted)
    if classes is None:
        return Linear(row, fitted.predict(row).astype(float))
    logits = np.log(np.maximum(fitted.predict_proba(row)[0], 1e-300))
    if len(classes) == 1:
        raise NoTwin("it knows a single class")
    return Linear(row.repeat(len(classes), axis=0), logits, classes)


def _perceptron(fitted: Any) -> Perceptron:
    return Perceptron(tuple(fitted.coefs_), tuple(fitted.intercepts_), fitted.activation, classes_of(fitted))


def _kernel_machine(fitted: Any) -> KernelMachine | Linear:
    classes = classes_of(fitted)
    if classes is not None and len(classes) > 2:
        if fitted.break_ties or fitted.decision_function_shape != "ovr":
            raise NoTwin("it has its own way to combine the pairs of classes")
        owner = np.repeat(np.arange(len(classes)), fitted.n_support_)
        dual = np.column_stack(
            [
                fitted.dual_coef_[second - 1] * (owner == first)
                + fitted.dual_coef_[first] * (owner == second)
                for first, second in combinations(range(len(classes)), 2)
            ]
        )
    elif fitted.kernel == "linear" or len(fitted.support_) == 0:  # needs no support vectors
        return Linear(fitted.dual_coef_ @ fitted.support_vectors_, fitted.intercept_, classes, margins=True)
    else:
        dual = fitted.dual_coef_.T.copy()
    settings = fitted.kernel, float(fitted._gamma), int(fitted.degree), float(fitted.coef0)
    return KernelMachine(
        fitted.support_vectors_.astype(np.float32), dual, fitted.intercept_, *settings, classes
    )


def _neighbours(fitted: Any) -> Neighbours:
    if fitted.effective_metric_ not in ("euclidean", "manhattan") or callable(fitted.weights):
        raise NoTwin("its distance is neither Euclidean nor Manhattan, or it has its own weighting")
    classes = classes_of(fitted)
    targets = np.reshape(fitted._y, (-1, 1)) if classes is None else np.eye(len(classes))[fitted._y]
    rows, targets = fitted._fit_X.astype(np.float32), targets.astype(np.float32)
    by_distance = fitted.weights == "distance"
    return Neighbours(rows, targets, int(fitted.n_neighbors), by_distance, fitted.effective_metric_, classes)


def _calibrated(fitted: Any) -> Calibrated:
    if fitted.method != "sigmoid":
        raise NoTwin("its calibration is not a sigmoid")
    members = fitted.calibrated_classifiers_
    # Scikit-learn's versions differ in what they calibrate when there are probabilities.
    if hasattr(members[0].estimator, "predict_proba"):
        raise NoTwin("it calibrates probabilities, and not margins")
    return Calibrated(
        members=tuple(_twin(member.estimator) for member in members),
        curves=tuple(tuple(_sigmoid(curve) for curve in member.calibrators) for member in members),
    )


def _sigmoid(curve: Any) -> Sigmoid:
    return Sigmoid(-float(curve.a_), -float(curve.b_))


FAMILIES: dict[str, Callable[[Any], Portable]] = {
    "linear": _linear,
    "forest": convert_trees.from_forest,
    "gradient_boosting": convert_trees.from_gradient_boosting,
    "adaboost": convert_trees.from_adaboost,
    "xgboost": convert_trees.from_xgboost,
    "catboost": convert_trees.from_catboost,
    "kernel_machine": _kernel_machine,
    "neighbours": _neighbours,
    "perceptron": _perceptron,
}
"""How each family of ``estimators.KINDS`` is read."""

# What the domains put around a model, or in its place.
_BY_CLASS: dict[str, Callable[[Any], Portable]] = {
    "Pipeline": _pipeline,
    "CalibratedClassifierCV": _calibrated,
    "DummyClassifier": _constant,
    "DummyRegressor": _constant,
}
