"""Adapting the bundled causal model to one patient, where their own held-out time shows that it helps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fogcore.imu.causal.classifier import CausalClassifier, probabilities_of
from fogcore.imu.causal.network import FROZEN, ONSET
from fogcore.imu.personal.dataset import Examples
from fogcore.imu.personal.labels import FOG, PRE_FOG, SOON_S
from fogcore.imu.personal.windows import WINDOW_S
from fogcore.learning.metrics import auroc, f1
from fogcore.learning.splits import Fold, time_folds
from fogcore.signal.episodes import Episode

_INNER_FOLDS = 3
_MOST_ROWS = 2000
# Ridge penalties: on each input's weight, to choose from; and on the change of the intercept and the slope.
_PENALTIES = {FROZEN: (150.0,), ONSET: (150.0, 10.0)}
_LINE_PENALTIES = (2.0, 20.0)
_AUROC_SLACK = 0.01
# The bundled model's false warnings count as this much of the patient's own time.
_PRIOR_HOURS = 30 / 3600


@dataclass(frozen=True, eq=False)
class _Task:
    """One of the two log-odds: the network's own, what it should say, and the rows that it is fitted on."""

    shared: np.ndarray
    truth: np.ndarray
    used: np.ndarray


def adapt(start: CausalClassifier, examples: Examples, freezes: Sequence[Episode]) -> CausalClassifier:
    """Add a ridge regression on these examples alone to each of the two log-odds, if it helps.

    That is judged on three held-out stretches of the examples, which also give the false warnings at each
    threshold.
    """
    if not len(examples):
        return start
    inputs, still = start.network.inputs(examples.features, start.site), start.at_rest(examples.features)
    shared, states = start.network.log_odds(inputs), examples.states
    onset_s = np.array([*(freeze.start_s for freeze in freezes), np.inf])
    soon = onset_s[np.searchsorted(onset_s, examples.end_s)] - examples.end_s <= SOON_S
    tasks = {
        FROZEN: _Task(shared[:, FROZEN], states == FOG, ~still),
        ONSET: _Task(shared[:, ONSET], states == PRE_FOG, ~still & (states != FOG)),
    }
    folds = time_folds(examples.end_s, WINDOW_S, n_folds=_INNER_FOLDS)
    held_out, offset, own = shared + start.offset, start.offset.copy(), np.zeros((1 + inputs.shape[1], 2))
    for column, task in tasks.items():
        design, used = np.column_stack([task.shared, inputs]), task.used
        changes = {penalty: _held_out_change(design, task, folds, penalty) for penalty in _PENALTIES[column]}
        losses = {penalty: _loss(task.truth[used], (task.shared + c)[used]) for penalty, c in changes.items()}
        penalty = min(losses, key=losses.__getitem__)
        bundled, adapted = held_out[used, column], (held_out[:, column] + changes[penalty])[used]
        if column == FROZEN:
            helps = _finds_better(task.truth[used], adapted, bundled)
        else:
            ranks_as_well = auroc(soon[used], adapted) >= auroc(soon[used], bundled) - _AUROC_SLACK
            helps = ranks_as_well and losses[penalty] < _loss(task.truth[used], bundled)
        if helps:
            intercept, own[:, column] = _regression(design, task, np.arange(len(design)), penalty)
            held_out[:, column] += changes[penalty]
            offset[column] += intercept
    track = examples.track(freezes)
    n_false = track.false_counts(probabilities_of(held_out, still)) + _PRIOR_HOURS * start.false_rates
    false_rates = n_false / (track.hours + _PRIOR_HOURS)
    return replace(start, offset=offset, false_rates=false_rates, own=own if own.any() else None)


def _finds_better(truth: np.ndarray, adapted: np.ndarray, bundled: np.ndarray) -> bool:
    """Whether F1 rises, or the bundled model's is no more than that of always calling freezing."""
    before = f1(truth, bundled >= 0)
    return f1(truth, adapted >= 0) > before or before <= f1(truth, np.ones(len(truth)))


def _held_out_change(design: np.ndarray, task: _Task, folds: Sequence[Fold], penalty: float) -> np.ndarray:
    change = np.zeros(len(design))
    for train, test in folds:
        intercept, weights = _regression(design, task, train, penalty)
        change[test] = intercept + design[test] @ weights
    return change


def _loss(truth: np.ndarray, log_odds: np.ndarray) -> float:
    return float((np.logaddexp(0, log_odds) - truth * log_odds).sum())


def _regression(
    design: np.ndarray, task: _Task, rows: np.ndarray, penalty: float
) -> tuple[float, np.ndarray]:
    """What to add to the network's log-odds, by Newton's method: an intercept, and a weight a column."""
    rows = rows[task.used[rows]]
    rows = rows[:: len(rows) // _MOST_ROWS + 1]
    truth, shared = task.truth[rows], task.shared[rows]
    if truth.all() or not truth.any():
        return 0.0, np.zeros(design.shape[1])
    centre = np.append(0, design[rows, 1:].mean(axis=0))
    columns = np.column_stack([np.ones(len(rows)), design[rows] - centre])
    ridge = np.repeat([*_LINE_PENALTIES, penalty], [1, 1, design.shape[1] - 1])

    def loss(weights: np.ndarray) -> float:
        return _loss(truth, shared + columns @ weights) + float(ridge @ weights**2) / 2

    weights = np.zeros(len(ridge))
    for _ in range(20):
        p = (1 + np.tanh((shared + columns @ weights) / 2)) / 2
        scaled = columns * np.sqrt(p * (1 - p))[:, None]
        step = np.linalg.solve(scaled.T @ scaled + np.diag(ridge), columns.T @ (truth - p) - ridge * weights)
        before = loss(weights)
        weights = min((weights + step / 2**halvings for halvings in range(6)), key=loss)
        if before - loss(weights) < 0.1:
            break
    return float(weights[0] - centre @ weights[1:]), weights[1:]
