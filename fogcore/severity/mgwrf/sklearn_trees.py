"""A grown tree as scikit-learn's own, which shap, ``plot_tree`` and ``feature_importances_`` read.

Scikit-learn documents how to read a tree's nodes, but not how to set them. So a tree that it fitted itself is
taken apart as ``copy`` would, and rebuilt with our nodes: whatever else a version keeps there stays as that
version made it. The names of the parts are still its private affair, so pyproject.toml caps its version.
"""

import copy
import functools
from typing import Any

import numpy as np
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

from fogcore.severity.mgwrf.grow import LEAF


def as_scikit_learn_tree(
    links: np.ndarray, values: np.ndarray, outputs: np.ndarray, width: int, votes: bool
) -> Any:
    """The tree of ``grow_tree``'s ``links`` and ``values``, on ``width`` features, with ``outputs`` per node.

    These are shares of the classes if it ``votes``, otherwise one score.
    """
    is_split = links[:, 0] != LEAF
    nodes = _leaf_and_split()[is_split.astype(int)]
    nodes["left_child"], nodes["right_child"], nodes["n_node_samples"] = links[:, 0], links[:, 1], links[:, 3]
    nodes["feature"][is_split], nodes["threshold"][is_split] = links[is_split, 2], values[is_split, 0]
    nodes["impurity"], nodes["weighted_n_node_samples"] = values[:, 1], values[:, 2]
    tree = copy.copy(_single_leaf(width, outputs.shape[1], votes))
    make, arguments, state = tree.tree_.__reduce__()
    tree.tree_ = make(*arguments)
    state |= {"max_depth": int(links[-1, 4]), "node_count": len(nodes), "nodes": nodes}
    tree.tree_.__setstate__(state | {"values": np.ascontiguousarray(outputs[:, None, :])})
    return tree


@functools.cache
def _leaf_and_split() -> np.ndarray:
    stump = DecisionTreeRegressor(random_state=0).fit([[0], [1]], [0, 1])
    return np.asarray(stump.tree_.__getstate__()["nodes"][[1, 0]])


@functools.lru_cache(maxsize=128)
def _single_leaf(width: int, n_outputs: int, votes: bool) -> Any:
    labels = np.arange(n_outputs).repeat(2)
    kind = DecisionTreeClassifier if votes else DecisionTreeRegressor
    return kind(random_state=0).fit(np.zeros((len(labels), width)), labels)
