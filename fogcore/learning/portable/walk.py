"""The compiled walk down a tree ensemble, for many rows."""

import numba
import numpy as np

_BLOCK = 256


@numba.njit(cache=True, nogil=True)
def sum_leaves(
    rows: np.ndarray,
    roots: np.ndarray,
    feature: np.ndarray,
    threshold: np.ndarray,
    children: np.ndarray,
    leaf_row: np.ndarray,
    values: np.ndarray,
) -> np.ndarray:
    """Sum over trees the leaf values that each row reaches.

    A block of rows descends one level at a time, without branching on the data: the steps of different
    rows are independent, so the processor overlaps them.
    """
    total = np.zeros((len(rows), values.shape[1]))
    nodes = np.empty(_BLOCK, np.uint32)
    walking = np.empty(_BLOCK, np.uint32)
    for start in range(0, len(rows), _BLOCK):
        block = rows[start : start + _BLOCK]
        for root in roots:
            for i in range(len(block)):
                nodes[i] = root
                walking[i] = i
            n_walking = len(block) if feature[root] >= 0 else 0
            while n_walking:
                kept = 0
                for place in range(n_walking):
                    i = walking[place]
                    node = nodes[i]
                    value = block[i, np.uint32(feature[node])]
                    node = np.uint32(
                        children[node, np.uint32((value > threshold[node]) + 2 * np.isnan(value))]
                    )
                    nodes[i] = node
                    walking[np.uint32(kept)] = i
                    kept += feature[node] >= 0
                n_walking = kept
            for i in range(len(block)):
                leaf = np.uint32(leaf_row[nodes[i]])
                for k in range(values.shape[1]):
                    total[start + i, k] += values[leaf, k]
    return total
