"""SHAP values for any model (Lundberg and Lee 2017, arXiv:1705.07874).

The background is first reduced to a few weighted cluster centres, as shap advises. With few features, Kernel
SHAP then tries every coalition and is exact. With more, it walks from each centre to the result and back in
seeded random orders: an idle feature gets exactly 0, whereas a sampled Kernel SHAP spreads its error over all
features. The walks are those of shap's ``PermutationExplainer``, and give its numbers. That class itself
seeds NumPy's global generator, which threads share, and may compile for seconds in every process.

shap is shown only which features are present. On real values it would take a small power for no change, since
it compares with an absolute tolerance.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from fogcore.explain.comparison import Comparison

_MOST_CENTRES = 24
_MOST_WALKS = 32
# Each walk is a call of the model, so narrow models get more than the above only from a generous budget.
_EVALUATIONS_A_WALK = 250
_MOST_FEATURES_EXACT = 10


@dataclass(frozen=True)
class SamplingPlan:
    """How one row's evaluations are spent: on ``n_walks`` there and back, or with none on every coalition."""

    n_features: int
    n_centres: int
    n_walks: int

    @classmethod
    def of(cls, comparison: Comparison, evaluations: int) -> "SamplingPlan":
        """The best plan that ``evaluations`` afford, or the smallest that is of any use."""
        n_features = int(comparison.measured.sum())
        if n_features <= _MOST_FEATURES_EXACT and (n_centres := evaluations // 2**n_features) >= 8:
            return cls(n_features, min(n_centres, _MOST_CENTRES), 0)
        most = max(_MOST_WALKS, evaluations // _EVALUATIONS_A_WALK)
        n_walks = int(np.clip(evaluations // (2 * n_features + 1), 2, most))
        # With spare walks, the heavy centres get several.
        return cls(n_features, int(np.clip(n_walks // 3, min(n_walks, 6), _MOST_CENTRES)), n_walks)

    @property
    def evaluations(self) -> int:
        """What one row costs."""
        return self.n_walks * (2 * self.n_features + 1) or self.n_centres * 2**self.n_features

    @property
    def rough(self) -> bool:
        """Whether so few walks leave single contributions noticeably uncertain."""
        return 0 < self.n_walks < 8

    @property
    def name(self) -> str:
        """The method in words."""
        if self.n_walks:
            return f"an estimate from {self.n_walks} random orders of the measures"
        return "Kernel SHAP on every combination of the measures"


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


def general_values(
    comparison: Comparison,
    row: np.ndarray,
    background: np.ndarray,
    weights: np.ndarray,
    plan: SamplingPlan,
    seed: int,
) -> np.ndarray:
    """``(d,)`` SHAP values of ``row`` against the weighted ``background``."""
    free = comparison.measured & ~np.isclose(background, row, rtol=1e-12, atol=0).all(axis=0)
    values, width = np.zeros(len(row)), int(free.sum())
    if width == 0:
        return values

    def worth(others: np.ndarray, shares: np.ndarray, coalitions: np.ndarray) -> np.ndarray:
        present = np.ones((len(coalitions), len(row)), dtype=bool)
        present[:, free] = coalitions > 0
        mixtures = np.where(present[:, None], row, others).reshape(-1, len(row))
        return comparison.predict(mixtures).reshape(len(coalitions), -1) @ shares

    if not plan.n_walks:
        import shap

        exact = shap.KernelExplainer(partial(worth, background, weights), np.zeros((1, width)))
        values[free] = exact.shap_values(np.ones(width), nsamples=2**width, l1_reg=False)
        return values

    walks = 1 + np.diff(np.round(np.cumsum([0, *weights]) * (plan.n_walks - len(weights)))).astype(int)
    for number, n_walks in enumerate(walks):
        against_centre = partial(worth, background[[number]], weights[[number]])
        values[free] += permutation_values(against_centre, width, n_walks, seed * _MOST_CENTRES + number)
    return values


def permutation_values(
    worth: Callable[[np.ndarray], np.ndarray], width: int, n_walks: int, seed: int
) -> np.ndarray:
    """Shapley values of ``width`` features, from the ``worth`` of coalitions along ``n_walks`` random orders.

    A walk brings the features in one at a time, then takes them out in the same order.
    """
    rng, order, values = np.random.RandomState(seed), np.arange(width), np.zeros(width)
    for _ in range(n_walks):
        rng.shuffle(order)
        joined = np.argsort(order) < np.arange(width + 1)[:, None]
        steps = np.diff(worth(np.vstack([joined, ~joined[1:]])))
        values[order] += steps[:width]
        values[order] -= steps[width:]
    return values / (2 * n_walks)
