"""SHAP values by the tree method (Lundberg et al. 2020, doi:10.1038/s42256-019-0138-9).

They are interventional: each is the mean, over background rows, of the exact Shapley value against that one
row. Where the output is a curve of the trees' score (a sigmoid, a calibration, a clip), the exact values on
the score are rescaled to the output row by row, as shap itself does for the sigmoid.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fogcore.core.progress import Progress
from fogcore.explain.comparison import Comparison
from fogcore.explain.subject import Trees
from fogcore.learning.portable.trees import LEAF

# shap numbers a tree's nodes, and the features, with 16-bit integers.
_MOST_NODES = 2**15 - 1
_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class TreeMethod:
    """The tree method for an output that follows column ``score`` of the ensemble; ``linear`` if in step."""

    comparison: Comparison
    trees: Trees
    score: int
    linear: bool

    @classmethod
    def of(cls, comparison: Comparison) -> "TreeMethod | None":
        """The method, or None when the subject has no trees or its output is not a curve of one score."""
        trees = comparison.subject.trees
        if trees is None:
            return None
        ensemble = trees.ensemble
        if (
            max(np.diff(ensemble.roots, append=len(ensemble.feature)).max(), ensemble.n_features)
            > _MOST_NODES
        ):
            return None
        # Mixtures of unrelated rows part the features that a background's correlations tie together.
        rng = np.random.default_rng(0)
        rows = np.vstack([comparison.row, comparison.representatives(50)])
        mixtures = np.take_along_axis(rows, rng.integers(len(rows), size=(50, rows.shape[1])), axis=0)
        probes = np.vstack([rows, mixtures])
        outputs = comparison.predict(probes)
        scores = ensemble.scores(_encoded(trees, probes))
        for column, score in enumerate(scores.T):
            steps = np.diff(outputs[np.argsort(score, kind="stable")])
            if np.ptp(score) > 0 and (steps.min() > -_TOLERANCE or steps.max() < _TOLERANCE):
                off_line = outputs - np.polyval(np.polyfit(score, outputs, 1), score)
                return cls(comparison, trees, column, bool(np.abs(off_line).max() < _TOLERANCE))
        return None

    @property
    def name(self) -> str:
        """The method in words."""
        return "the exact tree method" + ("" if self.linear else ", rescaled from the trees' score")

    def values(self, rows: np.ndarray, background: np.ndarray, progress: Progress) -> np.ndarray:
        """``(n, d)`` SHAP values of ``rows``."""
        model = self._shap_model()
        # Swapping a row and its reference only flips the signs, so the shorter list gives the references.
        swapped = len(rows) < len(background)
        references, others = (rows, background) if swapped else (background, rows)
        pairs = []
        for done, reference in enumerate(references):
            progress(done / len(references), "Weighing each measure")
            pairs.append(self._against(model, reference, others))
        return -np.mean(pairs, axis=1) if swapped else np.mean(pairs, axis=0)

    def _against(self, model: dict[str, Any], reference: np.ndarray, rows: np.ndarray) -> np.ndarray:
        import shap

        both = np.vstack([reference, rows])
        columns = self.trees.ensemble.single_precision(_encoded(self.trees, both)).astype(float)
        explainer = shap.TreeExplainer(model, columns[:1], feature_perturbation="interventional")
        on_score = explainer.shap_values(columns[1:]).reshape(len(rows), -1)

        outputs = self.comparison.predict(both)
        rise, run = outputs[1:] - outputs[0], on_score.sum(axis=1)
        apart = np.abs(run) > 1e-5 * np.abs(on_score).sum(axis=1) + 1e-12
        slopes = np.zeros(len(rows))
        slopes[apart] = rise[apart] / run[apart]
        if self.linear and apart.any():  # contributions that cancel out are contributions still
            slopes[~apart] = np.median(slopes[apart])

        values = np.zeros_like(rows)
        owners = np.arange(rows.shape[1]) if self.trees.columns is None else self.trees.columns
        np.add.at(values.T, owners, (on_score * slopes[:, None]).T)
        return values

    def _shap_model(self) -> dict[str, Any]:
        """The ensemble in the dictionary form that shap reads."""
        ensemble = self.trees.ensemble
        is_leaf = ensemble.feature == LEAF
        ends = np.append(ensemble.roots[1:], len(is_leaf))
        first = np.repeat(ensemble.roots, ends - ensemble.roots)
        left, right = (np.where(is_leaf, -1, side - first) for side in (ensemble.left, ensemble.right))
        leaf_values = ensemble.values[np.where(is_leaf, ensemble.left, 0), self.score].astype(float)
        parts = {
            "children_left": left,
            "children_right": right,
            "children_default": np.where(ensemble.missing_left, left, right),
            "features": ensemble.feature,
            "thresholds": ensemble.threshold.astype(float),
            "values": leaf_values[:, None] * ensemble.scale,
            "node_sample_weight": np.ones(len(is_leaf)),
        }
        bounds = zip(ensemble.roots, ends, strict=True)
        return {"trees": [{name: part[start:end] for name, part in parts.items()} for start, end in bounds]}


def _encoded(trees: Trees, rows: np.ndarray) -> np.ndarray:
    return rows if trees.encode is None else trees.encode(rows)
