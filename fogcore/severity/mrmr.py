"""Maximum-relevance, minimum-redundancy feature selection (Ding and Peng 2005)."""

import numpy as np

_LEAST_REDUNDANCY = 0.1


def mrmr(x: np.ndarray, target: np.ndarray, k: int) -> np.ndarray:
    """The ``k`` best columns of ``x``, best first; a constant column is chosen last.

    Each step takes the column whose F statistic against ``target``, divided by its mean absolute
    correlation with those already taken, is largest. Xu et al. (2024) do not name a variant; this one
    needs no density estimate, which twenty patients could not give. Redundancy counts as at least 0.1,
    or a useless column that happens to be uncorrelated would win.
    """
    centred = np.column_stack([x, target]).astype(float)
    centred -= centred.mean(axis=0)
    lengths = np.linalg.norm(centred, axis=0)
    varies = lengths > 1e-12
    unit = centred / np.where(varies, lengths, np.inf)
    correlation = np.abs(unit.T @ unit)
    explained = np.minimum(correlation[-1, :-1] ** 2, 1 - 1e-12)
    relevance = np.where(varies[:-1], explained / (1 - explained), -1)
    chosen: list[int] = []
    for _ in range(min(k, x.shape[1])):
        redundancy = correlation[chosen, :-1].mean(axis=0) if chosen else 1.0
        merit = relevance / np.maximum(redundancy, _LEAST_REDUNDANCY)
        merit[chosen] = -np.inf
        chosen.append(int(np.argmax(merit.round(10))))
    return np.array(chosen)
