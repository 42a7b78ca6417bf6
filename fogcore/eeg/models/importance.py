"""Which channels a fitted model leans on, and where BiSAM's attention goes."""

import numpy as np

from fogcore.eeg.cohort.cohort import DESCRIPTORS
from fogcore.eeg.models.bisam_arrays import bisam_branches
from fogcore.eeg.models.predictor import Predictor
from fogcore.learning.weights import NetworkState

IMPORTANCE_UNIT = "error added (Brier × 100)"
WHOLE_HEAD = "Whole head"

_SHUFFLES = 5


def error_rises(predictor: Predictor, rows: np.ndarray, donors: np.ndarray, seed: int = 0) -> np.ndarray:
    """What swapping a channel adds to a person's error, were they of each class: (rows, channels, classes).

    This is grouped permutation importance (Mitin et al., after Ketola et al. 2022): all bands of one channel
    are swapped together for those of another person. The channels of a beta composite share one value.

    Departures: the error is the Brier score, since accuracy on a few held-out people moves in steps too
    coarse to rank sixty channels; and the swapped values come from ``donors``, the training people, since a
    fold may hold a single person.
    """
    inputs, n_classes = predictor.inputs, len(predictor.prior)
    if not inputs.channels:
        return np.zeros((len(rows), 0, n_classes))
    width = inputs.n_epochs or len(inputs.bands)

    def errors(copies: np.ndarray) -> np.ndarray:
        evidence = predictor.evidence(copies.reshape(-1, rows.shape[1])).reshape(-1, len(rows), 1, n_classes)
        return ((evidence - np.eye(n_classes)) ** 2).sum(axis=3).mean(axis=0) / 2

    # The same donors for every channel, so that channels differ by their information and not by luck.
    drawn = donors[np.random.default_rng(seed).integers(len(donors), size=(_SHUFFLES, len(rows)))]
    intact, rises = errors(rows), []
    for start in range(0, inputs.n_power, width):
        swapped = np.tile(rows, (_SHUFFLES, 1, 1))
        swapped[:, :, start : start + width] = drawn[:, :, start : start + width]
        rises.append(errors(swapped) - intact)
    return np.broadcast_to(np.stack(rises, axis=1), (len(rows), len(inputs.channels), n_classes))


def summed_importance(predictor: Predictor, rises: np.ndarray, y: np.ndarray) -> dict[str, float]:
    """Each channel's ``error_rises`` for the true classes ``y``, summed so that the classes count alike."""
    weight = 100 / len(predictor.prior) / predictor.prior[y]
    totals = weight @ rises[np.arange(len(y)), :, y]
    return dict(zip(predictor.inputs.channels, totals.tolist(), strict=True))


def attention(predictor: Predictor, rows: np.ndarray) -> tuple[dict[str, float], dict[str, float]]:
    """BiSAM's attention per token, and each branch's share of the decision, summed over these people.

    Attention adds up to one within a branch. Branches do not attend to each other, so their shares are
    those of the size of their logits. Both are empty for other models.
    """
    if predictor.model != "bisam" or not isinstance(predictor.estimator, NetworkState):
        return {}, {}
    inputs = predictor.inputs
    branches = bisam_branches(predictor.estimator, inputs.encode(rows))
    names = {
        "eeg": (*inputs.channels, WHOLE_HEAD),
        "descriptors": tuple(DESCRIPTORS[name] for name in inputs.descriptors),
    }
    tokens = {
        token: float(total)
        for branch, output in branches.items()
        for token, total in zip(names[branch], output.attention.sum(axis=0), strict=True)
    }
    sizes = {branch: np.ptp(output.logits, axis=1) + 1e-9 for branch, output in branches.items()}
    return tokens, {branch: float((size / sum(sizes.values())).sum()) for branch, size in sizes.items()}
