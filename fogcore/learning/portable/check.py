"""Hold a twin against its original, so that a setting which a converter overlooks cannot pass unseen."""

from typing import Any

import numpy as np

from fogcore.learning.portable.base import NoTwin, Portable
from fogcore.learning.portable.calibrated import Calibrated
from fogcore.learning.portable.chain import Chain, Scale
from fogcore.learning.portable.dense import Linear, Perceptron
from fogcore.learning.portable.instances import KernelMachine, Neighbours
from fogcore.learning.portable.trees import LEAF, TreeEnsemble

TOLERANCE = 1e-3
"""A tenth of a percentage point of probability, or that share of a regressor's usual answer."""

_TRAINING_ROWS = 48
_PROBES = 48
_WITH_GAPS = 16
# Libraries put a threshold at the end of the number line to part missing values from all others.
_VAST = 1e30


def check_twin(twin: Portable, original: Any, rows: Any = None) -> None:
    """Compare their answers on a sample of the training ``rows``, if any, and on made-up rows.

    Raises:
        NoTwin: They differ.
    """
    tried = _rows_to_try(twin, rows)
    methods = ["predict"] if twin.classes_ is None else ["predict_proba", "decision_function", "predict"]
    for method in (name for name in methods if hasattr(original, name)):
        try:
            expected = np.asarray(getattr(original, method)(tried))
        except ValueError:  # it takes no missing values
            tried = tried[~np.isnan(tried).any(axis=1)]
            expected = np.asarray(getattr(original, method)(tried))
        found = getattr(twin, method)(tried)
        if expected.size != found.size:
            raise NoTwin(f"its {method} gives another number of outputs")
        differ = _differ(twin, method, tried, found, expected.reshape(found.shape))
        if differ.any() and (wrong := int((~twin.tied(tried[differ])).sum())):
            raise NoTwin(f"its {method} would answer differently for {wrong} of {len(tried)} rows")


def _differ(twin: Portable, method: str, rows: np.ndarray, found: Any, expected: Any) -> np.ndarray:
    """Which rows' answers are further apart than rounding takes them."""
    if method == "predict" and twin.classes_ is not None:
        differ = found != expected
        if differ.any():  # rounding may choose between two classes that are level
            scores = twin.scores(rows)
            leaders = np.sort(scores if scores.shape[1] > 1 else np.hstack([scores, -scores]))[:, -2:]
            differ &= np.ptp(leaders, axis=1) > TOLERANCE
        return differ
    usual = np.abs(expected).mean() if twin.classes_ is None else 1.0
    size = usual if method == "predict_proba" else np.maximum(np.abs(expected), usual)
    return ~(np.abs(found - expected) <= TOLERANCE * size).reshape(len(rows), -1).all(axis=1)


def _rows_to_try(twin: Portable, training: Any) -> np.ndarray:
    """Probes, some again with zeros and with NaN, which a library may take for missing, and training rows."""
    rng = np.random.default_rng(0)
    probes = _probes(twin, rng)
    gaps = rng.random((_WITH_GAPS, probes.shape[1])) < np.linspace(0.1, 1, _WITH_GAPS)[:, None]
    parts = [probes, np.where(gaps, 0.0, probes[:_WITH_GAPS])]
    # Every other twin refuses a missing value.
    if isinstance(twin.model if isinstance(twin, Chain) else twin, TreeEnsemble):
        parts.append(np.where(gaps, np.nan, probes[-_WITH_GAPS:]))
    if training is not None:
        parts.append(np.asarray(training)[:: -(-len(training) // _TRAINING_ROWS)].astype(float))
    return np.vstack(parts)


def _probes(twin: Portable, rng: np.random.Generator) -> np.ndarray:
    """Rows from where the model's answer changes, as its own arrays tell."""
    if isinstance(twin, Chain):
        rows = _probes(twin.model, rng)
        for step in reversed(twin.steps):
            assert isinstance(step, Scale)
            rows = rows * step.spread + step.centre
        return rows
    if isinstance(twin, Calibrated):
        return _probes(twin.members[0], rng)
    if isinstance(twin, TreeEnsemble):
        return _at_thresholds(twin, rng)
    if isinstance(twin, KernelMachine | Neighbours):
        kept = twin.support if isinstance(twin, KernelMachine) else twin.rows
        first, second = kept[rng.integers(len(kept), size=(2, _PROBES))]
        return first + rng.random((_PROBES, 1)) * (second - first)
    assert isinstance(twin, Linear | Perceptron)
    # Every input moves the first layer alike, and all together by about 1.
    pull = np.abs(twin.coef.T if isinstance(twin, Linear) else twin.weights[0]).max(axis=1)
    return rng.normal(size=(_PROBES, len(pull))) / np.where(pull > 1e-12, pull, 1) / np.sqrt(len(pull))


def _at_thresholds(trees: TreeEnsemble, rng: np.random.Generator) -> np.ndarray:
    """Each value is one of its column's thresholds, or the next number above; 1 if the column has none."""
    splits = np.flatnonzero((trees.feature != LEAF) & (np.abs(trees.threshold) < _VAST))
    splits = splits[np.argsort(trees.feature[splits], kind="stable")]
    counts = np.bincount(trees.feature[splits], minlength=trees.n_features)
    shape = _PROBES, trees.n_features
    chosen = np.cumsum(counts) - counts + (rng.random(shape) * counts).astype(int)
    values = np.append(trees.threshold[splits], np.float32(1))[np.where(counts > 0, chosen, -1)]
    return np.where(rng.random(shape) < 0.5, values, np.nextafter(values, np.float32(np.inf))).astype(float)
