"""Read the trees of scikit-learn, XGBoost and CatBoost into a ``TreeEnsemble``."""

import json
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fogcore.learning.portable.base import NoTwin
from fogcore.learning.portable.trees import LEAF, TreeEnsemble

_LARGEST = np.finfo(np.float32).max
# The losses whose answer is the sum of the leaves, or its sigmoid or softmax.
_XGBOOST_LOSSES = ("binary:logistic", "multi:softprob", "reg:squarederror", "reg:absoluteerror")
_CATBOOST_LOSSES = ("Logloss", "CrossEntropy", "MultiClass", "RMSE", "MAE", "Quantile", "Huber")


class _Tree(NamedTuple):
    """One tree with nodes numbered from 0; ``values`` has a row for every node."""

    is_leaf: np.ndarray
    feature: np.ndarray
    threshold: np.ndarray
    left: np.ndarray
    right: np.ndarray
    missing_left: np.ndarray
    values: np.ndarray


def classes_of(fitted: Any) -> np.ndarray | None:
    """A classifier's labels as a storable array; None for a regressor."""
    classes = getattr(fitted, "classes_", None)
    return None if classes is None or len(classes) == 0 else np.array(np.asarray(classes).tolist())


def from_forest(fitted: Any) -> TreeEnsemble:
    """The plain mean of a scikit-learn forest's trees."""
    trees = [_sklearn_tree(member, member.tree_.value[:, 0]) for member in fitted.estimators_]
    return _join(trees, fitted, "identity" if classes_of(fitted) is None else "shares", scale=1 / len(trees))


def from_gradient_boosting(fitted: Any) -> TreeEnsemble:
    """Scikit-learn's gradient boosting."""
    if fitted.init not in (None, "zero") or fitted.loss == "exponential":
        raise NoTwin("it has its own init, or the exponential loss")
    columns = np.eye(fitted.estimators_.shape[1])
    trees = [
        _sklearn_tree(member, member.tree_.value[:, 0] * column)
        for stage in fitted.estimators_
        for member, column in zip(stage, columns, strict=True)
    ]
    respond = getattr(fitted, "decision_function", fitted.predict)
    return _anchored(_join(trees, fitted, scale=fitted.learning_rate), respond)


def from_adaboost(fitted: Any) -> TreeEnsemble:
    """The weighted votes of AdaBoost's SAMME over trees."""
    weights = fitted.estimator_weights_[: len(fitted.estimators_)]
    n_classes = len(fitted.classes_)
    votes = (
        np.array([[-2.0], [2.0]]) if n_classes == 2 else (n_classes * np.eye(n_classes) - 1) / (n_classes - 1)
    )
    trees = [
        _sklearn_tree(member, weight * votes[member.tree_.value[:, 0].argmax(axis=1)])
        for member, weight in zip(fitted.estimators_, weights, strict=True)
    ]
    return _join(trees, fitted, scale=1 / fitted.estimator_weights_.sum(), temperature=n_classes - 1)


def from_xgboost(fitted: Any) -> TreeEnsemble:
    """XGBoost's ``gbtree`` booster, read from its JSON model."""
    booster = fitted.get_booster()
    if hasattr(booster, "best_iteration"):
        booster = booster[: booster.best_iteration + 1]
    learner = json.loads(booster.save_raw("json"))["learner"]
    if learner["gradient_booster"]["name"] != "gbtree":
        raise NoTwin("its booster is not gbtree")
    _require_loss(learner["objective"]["name"], _XGBOOST_LOSSES)
    if not np.isnan(fitted.missing):
        raise NoTwin(f"it takes {fitted.missing:g} for a missing value")
    if "c" in (booster.feature_types or ()):
        raise NoTwin("it has categorical features")
    model = learner["gradient_booster"]["model"]
    columns = np.eye(max(model["tree_info"]) + 1)
    trees = []
    for tree, output in zip(model["trees"], model["tree_info"], strict=True):
        split = np.array(tree["split_conditions"], dtype=np.float32)  # a leaf keeps its value here
        left = np.array(tree["left_children"])
        below = np.nextafter(split, -_LARGEST)  # XGBoost goes left when strictly below
        feature, right, missing = (
            np.array(tree[k]) for k in ("split_indices", "right_children", "default_left")
        )
        trees.append(_Tree(left < 0, feature, below, left, right, missing, split[:, None] * columns[output]))
    return _anchored(_join(trees, fitted), lambda rows: fitted.predict(rows, output_margin=True))


def from_catboost(fitted: Any) -> TreeEnsemble:
    """CatBoost's symmetric trees on numeric features, unfolded into ordinary ones."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.json"
        fitted.save_model(str(path), format="json")
        model = json.loads(path.read_text(encoding="utf-8"))
    if "oblivious_trees" not in model:
        raise NoTwin("its trees are not symmetric")
    if fitted.get_cat_feature_indices():
        raise NoTwin("it has categorical features")
    _require_loss(fitted.get_all_params()["loss_function"].partition(":")[0], _CATBOOST_LOSSES)
    inputs = model["features_info"]["float_features"]
    nan_left = np.array([column.get("nan_value_treatment") != "AsTrue" for column in inputs])
    trees = []
    for tree in model["oblivious_trees"]:
        splits = (tree["splits"] or [])[::-1]  # the last split is the highest bit of a leaf's number
        n_leaves = 2 ** len(splits)
        nodes = np.arange(2 * n_leaves - 1)
        level = np.log2(nodes + 1).astype(int)
        feature = np.array([split["float_feature_index"] for split in splits] + [0])[level]
        border = np.array([split["border"] for split in splits] + [0.0])[level]
        leaves = np.reshape(tree["leaf_values"], (n_leaves, -1))
        values = np.vstack([np.zeros_like(leaves[1:]), leaves])
        is_leaf = level == len(splits)
        trees.append(_Tree(is_leaf, feature, border, 2 * nodes + 1, 2 * nodes + 2, nan_left[feature], values))
    ensemble = _join(trees, fitted, scale=model["scale_and_bias"][0], n_features=len(inputs))
    return _anchored(ensemble, lambda rows: fitted.predict(rows, prediction_type="RawFormulaVal"))


def _require_loss(loss: str, known: tuple[str, ...]) -> None:
    if loss not in known:
        raise NoTwin(f"its loss is {loss}, and not one of {', '.join(known)}")


def _sklearn_tree(member: Any, values: np.ndarray) -> _Tree:
    if getattr(member, "is_categorical_", None) is not None:
        raise NoTwin("it has categorical features")
    tree = member.tree_
    # Scikit-learn compares single-precision values with double thresholds: round these down to match.
    exact = np.clip(tree.threshold, -_LARGEST, _LARGEST)
    threshold = exact.astype(np.float32)
    threshold = np.where(threshold > exact, np.nextafter(threshold, -_LARGEST), threshold)
    left, right = tree.children_left, tree.children_right
    return _Tree(left < 0, tree.feature, threshold, left, right, tree.missing_go_to_left, values)


def _reachable(tree: _Tree) -> _Tree:
    """Drop the nodes that pruning left behind."""
    kept = np.zeros(len(tree.is_leaf), dtype=bool)
    level = np.array([0])
    while len(level):
        kept[level] = True
        splits = level[~tree.is_leaf[level]]
        level = np.concatenate([tree.left[splits], tree.right[splits]])
    number = np.cumsum(kept) - 1
    left, right = (number[np.where(tree.is_leaf, 0, side)] for side in (tree.left, tree.right))
    return _Tree(*(part[kept] for part in tree._replace(left=left, right=right)))


def _join(
    trees: Sequence[_Tree],
    fitted: Any,
    link: str | None = None,
    scale: float = 1.0,
    temperature: float = 1.0,
    n_features: int | None = None,
) -> TreeEnsemble:
    trees = [_reachable(tree) for tree in trees]
    sizes = [len(tree.is_leaf) for tree in trees]
    roots = np.cumsum([0, *sizes[:-1]])
    shift = np.repeat(roots, sizes)
    nodes = _Tree(*(np.concatenate(parts) for parts in zip(*trees, strict=True)))
    # Pure leaves repeat a few values, so each distinct one is kept once.
    values, leaf_row = np.unique(nodes.values[nodes.is_leaf].astype(np.float32), axis=0, return_inverse=True)
    left = nodes.left + shift
    left[nodes.is_leaf] = leaf_row.ravel()
    classes = classes_of(fitted)
    return TreeEnsemble(
        roots=roots.astype(np.int32),
        feature=np.where(nodes.is_leaf, LEAF, nodes.feature.astype(int)).astype(np.int32),
        threshold=np.where(nodes.is_leaf, 0, nodes.threshold).astype(np.float32),
        left=left.astype(np.int32),
        right=np.where(nodes.is_leaf, 0, nodes.right + shift).astype(np.int32),
        missing_left=nodes.missing_left.astype(bool) & ~nodes.is_leaf,
        values=values,
        offset=np.zeros(values.shape[1]),
        scale=float(scale),
        link=link or ("identity" if classes is None else "logit"),
        n_features=int(n_features or fitted.n_features_in_),
        classes=classes,
        temperature=float(temperature),
    )


def _anchored(ensemble: TreeEnsemble, raw_scores: Any) -> TreeEnsemble:
    """Take the starting score from the library's own answer for one row, wherever it may keep that score."""
    row = np.zeros((1, ensemble.n_features))
    return replace(ensemble, offset=np.ravel(raw_scores(row)) - ensemble.scores(row)[0])
