"""SHAP values for any model by Kernel SHAP (Lundberg and Lee 2017, arXiv:1705.07874).

Every coalition of features is tried against every background row, so the background is first reduced to a
few weighted cluster centres, as shap advises.

When coalitions are sampled, the error grows with how far the model is from a sum of effects, and a steep
sigmoid alone spreads several points of noise over every feature. So the same evaluations are also solved on
the log-odds, rescaled to probability against each centre as the tree method does, and that solution is kept
if it reproduces them at least twice as closely.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from fogcore.explain.comparison import Comparison
from fogcore.explain.subject import PROBABILITY

_MOST_COALITIONS = 2046
_CERTAIN = 1e-12
_GLOBAL_GENERATOR = threading.Lock()


def plan(n_features: int, evaluations: int) -> tuple[int, int]:
    """How many centres and coalitions to spend ``evaluations`` on.

    Coalitions come in complementary pairs, so fewer than two a feature could not be solved at all.
    """
    every = 2 ** min(n_features, 20) - 2
    n_centres = int(np.clip(evaluations // max(min(8 * n_features, every), 1), 2, 24))
    return n_centres, max(min(evaluations // n_centres, _MOST_COALITIONS), 3 * n_features)


def centres(comparison: Comparison, most: int) -> tuple[np.ndarray, np.ndarray]:
    """At most ``most`` rows that stand for the background, and their weights.

    The clusters follow the output as much as the inputs, which keeps the base value near the mean output.
    """
    rows, counts = np.unique(np.nan_to_num(comparison.background), axis=0, return_counts=True)
    if len(rows) <= most:
        return comparison.cleaned(rows), counts / counts.sum()
    from sklearn.cluster import KMeans

    even = np.nan_to_num(comparison.to_even(comparison.background), posinf=0, neginf=0)
    points = np.column_stack([even, comparison.background_outputs])
    spread = points.std(axis=0)
    points = (points - points.mean(axis=0)) / np.where(spread > 0, spread, 1)
    points[:, -1] *= np.sqrt(even.shape[1])
    labels = KMeans(most, n_init=1, max_iter=20, random_state=0).fit_predict(points)
    clusters, counts = np.unique(labels, return_counts=True)
    means = np.array([even[labels == cluster].mean(axis=0) for cluster in clusters])
    return comparison.cleaned(comparison.from_even(means)), counts / counts.sum()


def covers_all(comparison: Comparison, n_coalitions: int) -> bool:
    """Whether every coalition is tried, which makes the values exact."""
    return n_coalitions >= 2 ** int(comparison.measured.sum()) - 2


def steadier_values(
    comparison: Comparison, row: np.ndarray, background: np.ndarray, weights: np.ndarray, n_coalitions: int
) -> np.ndarray:
    """As ``kernel_values``, but parts of the background get coalitions of their own.

    The model is evaluated no more often, and the parts' sampling errors largely cancel.
    """
    n_parts = int(np.clip(_MOST_COALITIONS // n_coalitions, 1, len(background)))
    if covers_all(comparison, n_coalitions):
        n_parts = 1
    parts = [np.argsort(weights)[first::n_parts] for first in range(n_parts)]
    shares = [
        kernel_values(comparison, row, background[part], weights[part], n_coalitions, seed)
        for seed, part in enumerate(parts)
    ]
    return np.sum(shares, axis=0)


def kernel_values(
    comparison: Comparison,
    row: np.ndarray,
    background: np.ndarray,
    weights: np.ndarray,
    n_coalitions: int,
    seed: int = 0,
) -> np.ndarray:
    """``(d,)`` SHAP values of ``row``: the sum of those against each background row, times its weight."""
    import shap

    free = comparison.measured & ~np.isclose(background, row, rtol=1e-12, atol=0).all(axis=0)
    values = np.zeros(len(row))
    if not free.any():
        return values

    either_scale = comparison.subject.scale == PROBABILITY and not covers_all(comparison, n_coalitions)
    ends = comparison.predict(np.vstack([row, background]))
    slopes = _log_odds_slopes(ends) if either_scale else None
    tried: list[tuple[np.ndarray, np.ndarray]] = []

    # shap is shown only which features are present. On real values it would take a small power for no
    # change, since it compares with an absolute tolerance.
    def worth(coalitions: np.ndarray) -> np.ndarray:
        present = np.ones((len(coalitions), len(row)), dtype=bool)
        present[:, free] = coalitions > 0
        if len(coalitions) == 1 and np.ptp(coalitions) == 0:  # all or none, which are known
            outputs = np.where(present.all(), ends[0], ends[None, 1:])
        else:
            mixtures = np.where(present[:, None], row, background).reshape(-1, len(row))
            outputs = comparison.predict(mixtures).reshape(len(coalitions), -1)
        scales = [outputs] if slopes is None else [outputs, _log_odds(outputs) * slopes]
        tried.append((coalitions, np.column_stack([scale @ weights for scale in scales])))
        return tried[-1][1]

    explainer = shap.KernelExplainer(worth, np.zeros((1, free.sum())))
    with _seeded(seed):
        found = explainer.shap_values(np.ones(free.sum()), nsamples=n_coalitions, l1_reg=False)
    found = found.reshape(free.sum(), -1)
    coalitions, worths = (np.vstack(part) for part in zip(*tried, strict=True))
    misfit = (worths - coalitions @ found).std(axis=0)
    values[free] = found[:, -1 if misfit[-1] < misfit[0] / 2 else 0]
    return values


def _log_odds(probabilities: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(probabilities, 0) + _CERTAIN) - np.log(
        np.maximum(1 - probabilities, 0) + _CERTAIN
    )


def _log_odds_slopes(outputs: np.ndarray) -> np.ndarray:
    """Probability per unit of log-odds, between the first output and each of the others."""
    rise, run = outputs[1:] - outputs[0], _log_odds(outputs[1:]) - _log_odds(outputs[:1])
    return np.divide(rise, run, out=outputs[1:] * (1 - outputs[1:]), where=np.abs(run) > 1e-9)


@contextmanager
def _seeded(seed: int) -> Iterator[None]:
    """Seed NumPy's global generator, the only one that shap draws from, and put it back afterwards."""
    with _GLOBAL_GENERATOR:
        before = np.random.get_state()  # noqa: NPY002
        np.random.seed(seed)  # noqa: NPY002
        try:
            yield
        finally:
            np.random.set_state(before)  # noqa: NPY002
