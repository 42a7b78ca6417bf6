"""Compiled growth of one mixed-task tree.

A node is summed up by a tally: its weight in each class, then its weight in each bin of the score, and
the first two moments of the score. Moving one row across a candidate split updates two tallies.
"""

import numba
import numpy as np

WEIGHTED, MAX, RANDOM = 0, 1, 2
LEAF = -1
_NEGLIGIBLE = 1e-12


@numba.njit(cache=True, inline="always")
def _shannon(tally: np.ndarray, start: int, stop: int, total: int, n_log_n: np.ndarray) -> float:
    within = 0.0
    for index in range(start, stop):
        within += n_log_n[tally[index]]
    return (n_log_n[total] - within) / total


@numba.njit(cache=True, inline="always")
def _entropies(
    tally: np.ndarray, n_classes: int, total: int, first: float, second: float, n_log_n: np.ndarray
) -> tuple[float, float]:
    """A node's class entropy, and its score entropy above that of a node whose scores are all equal."""
    of_class = _shannon(tally, 0, n_classes, total, n_log_n)
    if len(tally) > n_classes:
        return of_class, _shannon(tally, n_classes, len(tally), total, n_log_n)
    variance = max(second / total - (first / total) ** 2, 0.0)
    return of_class, 0.5 * np.log(1 + 12 * variance)


@numba.njit(cache=True, nogil=True)
def grow_tree(
    columns: np.ndarray,
    classes: np.ndarray,
    scores: np.ndarray,
    bins: np.ndarray,
    n_classes: int,
    n_bins: int,
    counts: np.ndarray,
    n_log_n: np.ndarray,
    combine: int,
    class_weight: float,
    max_features: int,
    min_leaf: int,
    max_depth: int,
    seed: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Grow a tree on the rows whose bootstrap ``counts`` are positive.

    ``columns`` is ``(d, n)``, ``scores`` are centred and in units of their resolution, and ``n_bins`` is 0
    for the deviation-based entropy. Returns, per node: (left, right, feature, rows, depth); (threshold,
    impurity, weight, mean score); the weight of each class.
    """
    np.random.seed(seed)  # noqa: NPY002  (numba's own generator, not NumPy's)
    rows = np.flatnonzero(counts)
    most = 2 * len(rows)
    links = np.full((most, 5), LEAF, np.int64)
    values = np.zeros((most, 4))
    class_weights = np.zeros((most, n_classes))
    spans = np.zeros((most, 2), np.int64)
    spans[0, 1], links[0, 4] = len(rows), 0
    features = np.arange(len(columns))
    whole = np.zeros(n_classes + n_bins, np.int64)
    left, right = whole.copy(), whole.copy()
    sortable = np.empty(len(rows), columns.dtype)
    per_class = per_score = 0.0
    node, n_nodes = -1, 1
    while node + 1 < n_nodes:
        node += 1
        start, stop = spans[node, 0], spans[node, 1]
        size = stop - start
        whole[:] = 0
        total, first, second, mixed = 0, 0.0, 0.0, False
        for row in rows[start:stop]:
            whole[classes[row]] += counts[row]
            if n_bins:
                whole[n_classes + bins[row]] += counts[row]
            total += counts[row]
            first += counts[row] * scores[row]
            second += counts[row] * scores[row] ** 2
            mixed |= scores[row] != scores[rows[start]] or classes[row] != classes[rows[start]]
        of_class, of_score = _entropies(whole, n_classes, total, first, second, n_log_n)
        if node == 0:
            per_class = 1 / of_class if of_class > _NEGLIGIBLE else 0.0
            per_score = 1 / of_score if of_score > _NEGLIGIBLE else 0.0
        links[node, 3] = size
        values[node, 1] = class_weight * per_class * of_class + (1 - class_weight) * per_score * of_score
        values[node, 2], values[node, 3] = total, first / total
        for label in range(n_classes):
            class_weights[node, label] = whole[label]
        if not mixed or size < 2 * min_leaf or links[node, 4] >= max_depth:
            continue

        share = class_weight
        if combine == RANDOM and per_class > 0 and per_score > 0:
            share = float(np.random.randint(2))  # noqa: NPY002
        best_gain, best_feature, threshold, tried = -np.inf, LEAF, 0.0, 0
        for drawn in range(len(features)):
            other = np.random.randint(drawn, len(features))  # noqa: NPY002
            features[drawn], features[other] = features[other], features[drawn]
            feature = features[drawn]
            for place in range(size):
                sortable[place] = columns[feature, rows[start + place]]
            order = np.argsort(sortable[:size])
            if sortable[order[0]] == sortable[order[-1]]:
                continue
            for index in range(len(whole)):
                left[index], right[index] = 0, whole[index]
            below, first_below, second_below = 0, 0.0, 0.0
            for place in range(size - min_leaf):
                row = rows[start + order[place]]
                left[classes[row]] += counts[row]
                right[classes[row]] -= counts[row]
                if n_bins:
                    left[n_classes + bins[row]] += counts[row]
                    right[n_classes + bins[row]] -= counts[row]
                below += counts[row]
                first_below += counts[row] * scores[row]
                second_below += counts[row] * scores[row] ** 2
                here, beyond = sortable[order[place]], sortable[order[place + 1]]
                if place + 1 < min_leaf or here == beyond:
                    continue
                above = total - below
                class_l, score_l = _entropies(left, n_classes, below, first_below, second_below, n_log_n)
                class_r, score_r = _entropies(
                    right, n_classes, above, first - first_below, second - second_below, n_log_n
                )
                class_gain = per_class * (of_class - (below * class_l + above * class_r) / total)
                score_gain = per_score * (of_score - (below * score_l + above * score_r) / total)
                if combine == MAX:
                    gain = max(class_gain, score_gain)
                else:
                    gain = share * class_gain + (1 - share) * score_gain
                if gain > best_gain + _NEGLIGIBLE:
                    best_gain, best_feature = gain, feature
                    threshold = (np.float64(here) + np.float64(beyond)) / 2
            tried += 1
            if tried >= max_features and best_feature != LEAF:
                break
        if best_feature == LEAF:
            continue

        middle = start
        for place in range(start, stop):
            if columns[best_feature, rows[place]] <= threshold:
                rows[middle], rows[place] = rows[place], rows[middle]
                middle += 1
        links[node, 0], links[node, 1], links[node, 2] = n_nodes, n_nodes + 1, best_feature
        values[node, 0] = threshold
        spans[n_nodes, 0], spans[n_nodes, 1] = start, middle
        spans[n_nodes + 1, 0], spans[n_nodes + 1, 1] = middle, stop
        links[n_nodes, 4] = links[n_nodes + 1, 4] = links[node, 4] + 1
        n_nodes += 2
    return links[:n_nodes], values[:n_nodes], class_weights[:n_nodes]
