"""Turn a fitted estimator into its twin. Classes are told by name, so that no library has to be imported."""

from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np

from fogcore.learning.portable import convert_trees
from fogcore.learning.portable.base import Portable
from fogcore.learning.portable.calibrated import Calibrated, Isotonic, Sigmoid
from fogcore.learning.portable.chain import Chain, Impute, Project, Scale, Select, Step
from fogcore.learning.portable.convert_trees import classes_of
from fogcore.learning.portable.dense import Linear, Perceptron
from fogcore.learning.portable.instances import KernelMachine, Neighbours


def to_portable(fitted: Any) -> Portable:
    """The storable twin of a fitted estimator or pipeline, with the same predictions to single precision.

    An estimator of an unknown class converts through its own ``to_portable()`` method or, if its
    ``estimators_`` are scikit-learn trees over all of its columns, as their plain mean.

    Raises:
        TypeError: The estimator, or one of its settings, has no twin.
    """
    if isinstance(fitted, Portable):
        return fitted
    if hasattr(fitted, "to_portable"):
        return fitted.to_portable()
    for name in _lineage(fitted):
        if name in _MODELS:
            return _MODELS[name](fitted)
    if hasattr(fitted, "estimators_") and all(hasattr(member, "tree_") for member in fitted.estimators_):
        if hasattr(fitted, "estimators_features_"):
            raise TypeError("Bagging over subsets of columns has no portable twin.")
        return convert_trees.from_forest(fitted)
    raise TypeError(f"{type(fitted).__name__} has no portable twin, or is not fitted.")


def _lineage(fitted: Any) -> list[str]:
    return [kind.__name__ for kind in type(fitted).__mro__]


def _pipeline(fitted: Any) -> Portable:
    steps = tuple(step for _, transformer in fitted.steps[:-1] for step in _steps(transformer))
    model = to_portable(fitted.steps[-1][1])
    if isinstance(model, Chain):
        steps, model = steps + model.steps, model.model
    return Chain(steps, model) if steps else model


def _steps(fitted: Any) -> list[Step]:
    if fitted is None or isinstance(fitted, str) or hasattr(fitted, "fit_resample"):
        return []  # passthrough, or a sampler, which acts in training only
    lineage = _lineage(fitted)
    if "Pipeline" in lineage:
        return [step for _, transformer in fitted.steps for step in _steps(transformer)]
    width = int(fitted.n_features_in_)
    if "StandardScaler" in lineage:
        return [_scale(width, fitted.mean_ if fitted.with_mean else None, fitted.scale_)]
    if "RobustScaler" in lineage:
        return [_scale(width, fitted.center_, fitted.scale_)]
    if "MinMaxScaler" in lineage:
        low, high = map(float, fitted.feature_range)
        return [
            _scale(
                width, -fitted.min_ / fitted.scale_, 1 / fitted.scale_, (low, high) if fitted.clip else None
            )
        ]
    if "SimpleImputer" in lineage and not fitted.add_indicator and np.isnan(fitted.missing_values):
        fill = fitted.statistics_.astype(float)
        kept = np.flatnonzero(~np.isnan(fill))  # it drops the columns that had no value
        return [Impute(fill)] if len(kept) == width else [Select(kept, width), Impute(fill[kept])]
    if "PCA" in lineage:
        matrix = fitted.components_.T / (np.sqrt(fitted.explained_variance_) if fitted.whiten else 1)
        return [Project(matrix, -fitted.mean_ @ matrix)]
    if hasattr(fitted, "get_support"):
        return [Select(np.flatnonzero(fitted.get_support()), width)]
    raise TypeError(f"The step {type(fitted).__name__} has no portable twin with these settings.")


def _scale(width: int, centre: Any, spread: Any, limits: tuple[float, float] | None = None) -> Scale:
    # A column that had no value in training has NaN for its statistics.
    centre = np.zeros(width) if centre is None else np.nan_to_num(centre.astype(float), nan=0)
    spread = np.ones(width) if spread is None else np.nan_to_num(spread.astype(float), nan=1)
    return Scale(centre, spread, limits)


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
        raise TypeError("A classifier of a single class has no portable twin.")
    return Linear(row.repeat(len(classes), axis=0), logits, classes)


def _network(fitted: Any) -> Perceptron:
    return Perceptron(tuple(fitted.coefs_), tuple(fitted.intercepts_), fitted.activation, classes_of(fitted))


def _kernel_machine(fitted: Any) -> KernelMachine | Linear:
    classes = classes_of(fitted)
    if classes is not None and len(classes) > 2:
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
        raise TypeError("Only Euclidean and Manhattan neighbours with a built-in weighting have a twin.")
    classes = classes_of(fitted)
    targets = np.reshape(fitted._y, (-1, 1)) if classes is None else np.eye(len(classes))[fitted._y]
    rows, targets = fitted._fit_X.astype(np.float32), targets.astype(np.float32)
    by_distance = fitted.weights == "distance"
    return Neighbours(rows, targets, int(fitted.n_neighbors), by_distance, fitted.effective_metric_, classes)


def _calibrated(fitted: Any) -> Calibrated:
    if fitted.method not in ("sigmoid", "isotonic"):
        raise TypeError("Only sigmoid and isotonic calibration have a portable twin.")
    members = fitted.calibrated_classifiers_
    return Calibrated(
        members=tuple(to_portable(member.estimator) for member in members),
        curves=tuple(tuple(_curve(curve) for curve in member.calibrators) for member in members),
        on_probabilities=not hasattr(members[0].estimator, "decision_function"),
    )


def _curve(fitted: Any) -> Sigmoid | Isotonic:
    if hasattr(fitted, "a_"):
        return Sigmoid(-float(fitted.a_), -float(fitted.b_))
    return Isotonic(fitted.X_thresholds_.astype(float), fitted.y_thresholds_.astype(float))


_MODELS: dict[str, Callable[[Any], Portable]] = {
    "Pipeline": _pipeline,
    "BaseSearchCV": lambda fitted: to_portable(fitted.best_estimator_),
    "FrozenEstimator": lambda fitted: to_portable(fitted.estimator),
    "CalibratedClassifierCV": _calibrated,
    "BaseDecisionTree": convert_trees.from_forest,
    "BaseGradientBoosting": convert_trees.from_gradient_boosting,
    "BaseHistGradientBoosting": convert_trees.from_hist_gradient_boosting,
    "BaseWeightBoosting": convert_trees.from_adaboost,
    "XGBModel": convert_trees.from_xgboost,
    "CatBoost": convert_trees.from_catboost,
    "BaseLibSVM": _kernel_machine,
    "BaseMultilayerPerceptron": _network,
    "KNeighborsMixin": _neighbours,
    "DummyClassifier": _constant,
    "DummyRegressor": _constant,
    **dict.fromkeys(
        ("LogisticRegression", "LinearDiscriminantAnalysis", "LinearSVC", "LinearModel"), _linear
    ),
}
