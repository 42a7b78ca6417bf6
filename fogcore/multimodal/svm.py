"""RBF support vector machines for each combination of signals, tuned and calibrated on given folds."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.storage import storable
from fogcore.learning.metrics import auroc, f1
from fogcore.learning.splits import Fold
from fogcore.multimodal.modalities import members

COSTS = (0.1, 1.0, 10.0, 100.0)
WIDTHS = (0.1, 0.5, 2.0)
"""The grid: C, and gamma as a multiple of one over the number of features."""

_CLIP = 6.0
_NEGLIGIBLE_AUROC = 0.005
_LEAST_GAIN = 0.05
_THRESHOLDS = (0.5, 0.4, 0.6, 0.3, 0.7, 0.2)
_LARGEST_KERNEL = 4000
_BLOCK = 2048


@storable("multimodal.machine")
@dataclass(frozen=True, eq=False)
class Machine:
    """One SVM. ``gamma`` has a value per feature, 0 for those that it does not read, and ``weights``
    one per vector of its :class:`Machines`. Its probability is ``sigmoid(slope * margin + offset)``."""

    gamma: np.ndarray
    weights: np.ndarray
    intercept: float
    cost: float
    width: float
    slope: float
    offset: float
    threshold: float

    def probability(self, margin: np.ndarray) -> np.ndarray:
        """The probability of freezing at a signed distance from the boundary."""
        return 0.5 + 0.5 * np.tanh(0.5 * (self.slope * margin + self.offset))


@storable("multimodal.machines")
@dataclass(frozen=True, eq=False)
class Machines(Brief):
    """An SVM per combination. They share one scaling and one store of support vectors."""

    centre: np.ndarray
    spread: np.ndarray
    vectors: np.ndarray
    by_combination: dict[str, Machine]
    clip: float = _CLIP

    def standardised(self, x: np.ndarray) -> np.ndarray:
        """Rows in deviations from the training mean, up to ``clip``, lest one artefact dominate."""
        return np.clip((x - self.centre) / self.spread, -self.clip, self.clip)

    def margin(self, x: np.ndarray, key: str) -> np.ndarray:
        """The signed distance of each row from the boundary; columns that ``key`` lacks may be NaN."""
        machine = self.by_combination[key]
        read, support = machine.gamma > 0, machine.weights != 0
        stretch = np.sqrt(machine.gamma[read])
        rows, vectors = self.standardised(x)[:, read] * stretch, self.vectors[support][:, read] * stretch
        blocks = (rows[first : first + _BLOCK] for first in range(0, len(rows), _BLOCK))
        sums = [np.exp(-_distances(block, vectors)) @ machine.weights[support] for block in blocks]
        return np.concatenate(sums) + machine.intercept

    def _brief(self) -> list[str]:
        return [f"SVMs for {', '.join(self.by_combination)}, on {len(self.vectors)} support vectors"]


def fit_machines(
    x: np.ndarray,
    y: np.ndarray,
    modality_of: np.ndarray,
    keys: Sequence[str],
    *,
    tuning_rows: np.ndarray,
    tuning_folds: Sequence[Fold],
    fitting_rows: np.ndarray,
    balanced: bool,
) -> Machines:
    """Grid-search each combination on ``tuning_folds`` of ``tuning_rows``, then fit it on ``fitting_rows``.

    With ``balanced``, the two classes weigh alike, and each modality by how well it did alone in the
    search: otherwise a hundred EEG features drown the twelve of the muscles, informative or not. Without
    it, this is the paper's plain grid search for accuracy, and nothing is clipped. ``keys`` must name each
    modality before its combinations.
    """
    spread = x.std(axis=0)
    scaler = Machines(
        x.mean(axis=0), np.where(spread > 1e-9, spread, 1.0), x[:0], {}, _CLIP if balanced else np.inf
    )
    tuning, fitting = (
        scaler.standardised(x[rows]).astype(np.float32) for rows in (tuning_rows, fitting_rows)
    )
    usable = [(train, test) for train, test in tuning_folds if len(np.unique(y[tuning_rows][train])) == 2]
    found = {}
    worth: dict[str, float] = {}
    for key in keys:
        shares = _feature_shares(modality_of, key, worth if balanced else None)
        cost, width, margin, truth = _search(tuning * np.sqrt(shares), y[tuning_rows], usable, balanced)
        worth[key] = float(np.fmax(auroc(truth, margin) - 0.5, _LEAST_GAIN)) ** 2
        if balanced:
            # The rows that tuning skipped overlap those that it saw, and must not stiffen the fit.
            cost *= len(tuning) / len(fitting)
        weights, intercept = _fit(fitting * np.sqrt(width * shares), y[fitting_rows], cost, balanced)
        found[key] = (width * shares, weights, intercept, cost, width, *_calibrate(margin, truth))
    support = np.any([weights != 0 for _, weights, *_ in found.values()], axis=0)
    machines = {
        key: Machine(gamma, weights[support], *rest) for key, (gamma, weights, *rest) in found.items()
    }
    return replace(scaler, vectors=fitting[support], by_combination=machines)


def _feature_shares(modality_of: np.ndarray, key: str, worth: dict[str, float] | None) -> np.ndarray:
    """Each feature's share of the squared distance: equal, or dividing up its modality's ``worth``."""
    shares = np.zeros(len(modality_of))
    for modality in members(key):
        own = modality_of == modality
        shares[own] = 1.0 if worth is None else worth.get(modality, 1.0) / own.sum()
    return shares / shares.sum()


def _distances(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return (first**2).sum(axis=1)[:, None] + (second**2).sum(axis=1) - 2 * first @ second.T


def _solve(
    data: np.ndarray, y: np.ndarray, cost: float, balanced: bool, kernel: str
) -> tuple[np.ndarray, float]:
    """A weight per row and the intercept."""
    from sklearn import config_context
    from sklearn.svm import SVC

    class_weight = {label: len(y) / (2 * count) for label, count in enumerate(np.bincount(y))}
    svm = SVC(C=cost, kernel=kernel, gamma=1.0, class_weight=class_weight if balanced else None)
    with config_context(assume_finite=True, skip_parameter_validation=True):
        svm.fit(data, y)
    weights = np.zeros(len(y))
    weights[svm.support_] = svm.dual_coef_[0]
    return weights, float(svm.intercept_[0])


def _fit(rows: np.ndarray, y: np.ndarray, cost: float, balanced: bool) -> tuple[np.ndarray, float]:
    if len(rows) > _LARGEST_KERNEL:
        return _solve(rows, y, cost, balanced, "rbf")
    return _solve(np.exp(-_distances(rows, rows)), y, cost, balanced, "precomputed")


def _search(
    rows: np.ndarray, y: np.ndarray, folds: Sequence[Fold], balanced: bool
) -> tuple[float, float, np.ndarray, np.ndarray]:
    """The best C and width, with its held-out margins and their labels."""
    truth = y[np.concatenate([test for _, test in folds])] if folds else y[:0]
    if len(np.unique(truth)) < 2:
        return 1.0, WIDTHS[1], np.empty(0), y[:0]
    distances = _distances(rows, rows)
    margins = {}
    for width in WIDTHS:
        kernel = np.exp(-width * distances)
        blocks = [
            (kernel[np.ix_(train, train)], y[train], kernel[np.ix_(test, train)]) for train, test in folds
        ]
        for cost in COSTS:
            solve = functools.partial(_solve, cost=cost, balanced=balanced, kernel="precomputed")
            parts = []
            for seen, labels, unseen in blocks:
                weights, intercept = solve(seen, labels)
                parts.append(unseen @ weights + intercept)
            margins[cost, width] = np.concatenate(parts)
    if not balanced:
        best = max(margins, key=lambda setting: np.mean((margins[setting] > 0) == truth))
        return *best, margins[best], truth
    scores = {setting: auroc(truth, margin) for setting, margin in margins.items()}
    good = [setting for setting, score in scores.items() if score >= max(scores.values()) - _NEGLIGIBLE_AUROC]
    # Among equals the smoothest kernel, and then the C nearest to 1.
    cost, width = min(good, key=lambda setting: (setting[1], abs(np.log10(setting[0]) - 0.1)))
    return cost, width, margins[cost, width], truth


def _calibrate(margin: np.ndarray, y: np.ndarray) -> tuple[float, float, float]:
    """Platt's slope and offset, and the threshold of best F1, from held-out margins."""
    from sklearn.linear_model import LogisticRegression

    if not len(y):
        return 2.0, 0.0, 0.5
    unit = max(float(margin.std()), 1e-9)
    platt = LogisticRegression().fit(margin[:, None] / unit, y)
    slope, offset = float(platt.coef_[0, 0]) / unit, float(platt.intercept_[0])
    if slope <= 0:
        # Nothing was learnt. Say the prevalence, and do not turn the machine upside down.
        return 0.0, float(np.log(y.mean() / (1 - y.mean()))), 0.5
    p = platt.predict_proba(margin[:, None] / unit)[:, 1]
    return slope, offset, max(_THRESHOLDS, key=lambda threshold: round(f1(y, p >= threshold), 2))
