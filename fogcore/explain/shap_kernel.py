"""SHAP values for any model by Kernel SHAP (Lundberg and Lee 2017, arXiv:1705.07874).

Every coalition of features is tried against every background row, so the background is first reduced to a
few weighted cluster centres, as shap advises.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from fogcore.explain.comparison import Comparison

_MOST_COALITIONS = 2046
_GLOBAL_GENERATOR = threading.Lock()


def plan(n_features: int, evaluations: int) -> tuple[int, int]:
    """How many centres and coalitions to spend ``evaluations`` on.

    Coalitions come in complementary pairs, so fewer than two a feature could not be solved at all.
    """
    every = 2 ** min(n_features, 20) - 2
    n_centres = int(np.clip(evaluations // max(min(8 * n_features, every), 1), 3, 24))
    return n_centres, max(min(evaluations // n_centres, _MOST_COALITIONS), 4 * n_features)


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


def kernel_values(
    comparison: Comparison, row: np.ndarray, background: np.ndarray, weights: np.ndarray, n_coalitions: int
) -> np.ndarray:
    """``(d,)`` SHAP values of ``row``; exact when ``n_coalitions`` covers every coalition."""
    import shap

    free = comparison.measured & ~np.isclose(background, row, rtol=1e-12, atol=0).all(axis=0)
    values = np.zeros(len(row))
    if not free.any():
        return values

    # shap is shown only which features are present. On real values it would take a small power for no
    # change, since it compares with an absolute tolerance.
    def worth(coalitions: np.ndarray) -> np.ndarray:
        present = np.ones((len(coalitions), len(row)), dtype=bool)
        present[:, free] = coalitions > 0
        mixtures = np.where(present[:, None], row, background).reshape(-1, len(row))
        return comparison.predict(mixtures).reshape(len(coalitions), -1) @ weights

    explainer = shap.KernelExplainer(worth, np.zeros((1, free.sum())))
    with _seeded():
        values[free] = explainer.shap_values(np.ones(free.sum()), nsamples=n_coalitions, l1_reg=False)
    return values


@contextmanager
def _seeded() -> Iterator[None]:
    """Seed NumPy's global generator, the only one that shap draws from, and put it back afterwards."""
    with _GLOBAL_GENERATOR:
        before = np.random.get_bit_generator()
        np.random.set_bit_generator(np.random.MT19937(0))
        try:
            yield
        finally:
            np.random.set_bit_generator(before)
