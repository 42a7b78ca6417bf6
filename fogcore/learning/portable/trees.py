"""Forests and boosted trees as flat arrays."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fogcore.core.storage import storable
from fogcore.learning.portable.base import (
    Portable,
    probabilities,
    require,
    require_array,
    require_classes,
    require_numbers,
)

LEAF = -1
# Below this many rows times trees, NumPy finishes before the compiled walk has loaded.
_COMPILED_FROM = 60_000
_LARGEST = float(np.finfo(np.float32).max)


@storable("portable.trees")
@dataclass(frozen=True, eq=False)
class TreeEnsemble(Portable):
    """Trees whose leaves add up: ``scores = offset + scale * sum of the leaves reached``.

    Attributes:
        roots: The first node of each tree. A tree's nodes are contiguous, and children follow their parent.
        feature: The column that each node tests, or ``LEAF``.
        threshold: A row goes left when its value, in single precision, is at most this.
        left: The left child; for a leaf, its row in ``values``.
        right: The right child.
        missing_left: Whether NaN goes left.
        values: ``(n_leaves, k)``.
        link: ``identity`` for a regressor, ``shares`` when the scores are probabilities, ``logit`` when
            ``scores / temperature`` are logits (one column for two classes).
    """

    roots: np.ndarray
    feature: np.ndarray
    threshold: np.ndarray
    left: np.ndarray
    right: np.ndarray
    missing_left: np.ndarray
    values: np.ndarray
    offset: np.ndarray
    scale: float
    link: str
    n_features: int
    classes: np.ndarray | None = None
    temperature: float = 1.0

    def __post_init__(self) -> None:
        require_array(self.roots, "the list of trees", (None,), "i")
        require_array(self.feature, "the list of nodes", (None,), "i")
        n_nodes = len(self.feature)
        for name, kinds in (("threshold", "f"), ("left", "i"), ("right", "i"), ("missing_left", "b")):
            require_array(getattr(self, name), name, (n_nodes,), kinds)
        require_array(self.values, "the list of leaves", (None, None))
        require(self.threshold.dtype == self.values.dtype == np.float32, "trees are single precision")
        require_array(self.offset, "the offset", (self.values.shape[1],))
        require_numbers(self.scale, self.temperature)
        require(self.temperature > 0 and isinstance(self.n_features, int), "a setting is out of range")
        require(self.link in (("identity",) if self.classes is None else ("shares", "logit")), "unknown link")
        require_classes(self.classes, self.values.shape[1])
        self._check_structure()

    def _check_structure(self) -> None:
        """The compiled walk checks no bounds, so everything it relies on is established here."""
        bounds = np.append(self.roots.astype(np.int64), len(self.feature))
        ordered = bounds[0] == 0 and (bounds[1:] > bounds[:-1]).all()
        require(ordered, "the trees are out of order")
        require(((self.feature >= LEAF) & (self.feature < self.n_features)).all(), "a split has no column")
        is_leaf = self.feature == LEAF
        leaves = self.left[is_leaf]
        require(((leaves >= 0) & (leaves < len(self.values))).all(), "a leaf has no value")
        parents = np.tile(np.flatnonzero(~is_leaf), 2)
        children = np.concatenate([self.left[~is_leaf], self.right[~is_leaf]])
        tree_ends = np.repeat(bounds[1:], np.diff(bounds))
        require(((children > parents) & (children < tree_ends[parents])).all(), "a branch leaves its tree")
        reached = np.bincount(np.concatenate([children, self.roots]), minlength=len(self.feature))
        require((reached == 1).all(), "branches join or lie loose")

    @property
    def n_features_in_(self) -> int:
        return self.n_features

    @property
    def classes_(self) -> np.ndarray | None:
        return self.classes

    def scores(self, rows: Any) -> np.ndarray:
        single = self.single_precision(rows)
        if len(single) * len(self.roots) < _COMPILED_FROM:
            # cumsum adds in the compiled walk's order, so a row's result does not depend on its batch.
            total = np.cumsum(self.values[self._leaves(single)], axis=1, dtype=float)[:, -1]
        else:
            from fogcore.learning.portable.walk import sum_leaves

            total = sum_leaves(single, self.roots, *self._branches, self.values)
        return self.offset + self.scale * total

    def predict_proba(self, rows: Any) -> np.ndarray:
        if self.link == "identity":
            return super().predict_proba(rows)
        scores = self.scores(rows)
        return np.clip(scores, 0, 1) if self.link == "shares" else probabilities(scores / self.temperature)

    def per_tree(self, rows: Any) -> np.ndarray:
        """The ``(n, n_trees, k)`` leaf values that each row reaches, before ``scale`` and ``offset``."""
        return self.values[self._leaves(self.single_precision(rows))].astype(float)

    def single_precision(self, rows: Any) -> np.ndarray:
        """Rows as the trees compare them."""
        return np.clip(self._rows(rows, missing_allowed=True), -_LARGEST, _LARGEST).astype("f4", order="C")

    @cached_property
    def _branches(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Feature, threshold, (left, right, missing) children and leaf row; a leaf leads to itself."""
        children = np.column_stack(
            [self.left, self.right, np.where(self.missing_left, self.left, self.right)]
        )
        is_leaf = self.feature == LEAF
        children[is_leaf] = np.flatnonzero(is_leaf)[:, None]
        return self.feature.astype(np.int32), self.threshold, children.astype(np.int32), self.left

    def _leaves(self, single: np.ndarray) -> np.ndarray:
        """Walk every row down every tree together, one level a step."""
        feature, threshold, children, leaf_row = self._branches
        nodes = np.tile(self.roots, (len(single), 1))
        starts = np.arange(len(single))[:, None] * single.shape[1]
        flat = single.ravel()
        has_missing = np.isnan(flat).any()
        while (columns := feature.take(nodes)).max(initial=LEAF) > LEAF:
            tested = flat.take(starts + columns)
            side = tested > threshold.take(nodes)
            nodes = children.take(3 * nodes + (side + 2 * np.isnan(tested) if has_missing else side))
        return leaf_row.take(nodes)


@storable("portable.median_of_trees")
@dataclass(frozen=True, eq=False)
class MedianOfTrees(Portable):
    """The weighted median of regression trees, as AdaBoost.R2 predicts."""

    trees: TreeEnsemble
    weights: np.ndarray

    def __post_init__(self) -> None:
        require(isinstance(self.trees, TreeEnsemble), "it has no trees")
        require_array(self.weights, "the list of weights", (len(self.trees.roots),))

    @property
    def n_features_in_(self) -> int:
        return self.trees.n_features

    @property
    def classes_(self) -> None:
        return None

    def scores(self, rows: Any) -> np.ndarray:
        estimates = self.trees.per_tree(rows)[:, :, 0]
        order = estimates.argsort(axis=1)
        weight_below = self.weights[order].cumsum(axis=1)
        middle = (weight_below >= weight_below[:, -1:] / 2).argmax(axis=1)
        return np.take_along_axis(estimates, np.take_along_axis(order, middle[:, None], axis=1), axis=1)
