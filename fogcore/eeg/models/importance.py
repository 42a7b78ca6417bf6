"""Which channels a fitted model leans on, and where BiSAM's attention goes."""

import numpy as np

from fogcore.eeg.cohort.cohort import DESCRIPTORS
from fogcore.eeg.models.bisam_arrays import bisam_branches
from fogcore.eeg.models.predictor import Predictor
from fogcore.learning.weights import NetworkState

IMPORTANCE_UNIT = "error added (Brier × 100)"
WHOLE_HEAD = "Whole head"

_SHUFFLES = 5


def permutation_importance(
    predictor: Predictor, rows: np.ndarray, y: np.ndarray, donors: np.ndarray, seed: int = 0
) -> dict[str, float]:
    """Grouped permutation importance (Mitin et al., after Ketola et al. 2022), summed over these people.

    All bands of one channel are swapped together for those of another person, and the rise in error is the
    channel's importance. The channels of a beta composite share one value.

    Departures: the error is the class-balanced Brier score, since accuracy on a few held-out people moves in
    steps too coarse to rank sixty channels; and the swapped values come from ``donors``, the training people,
    since a fold may hold a single person.
    """
    inputs = predictor.inputs
    if not inputs.channels:
        return {}
    width = inputs.n_epochs or len(inputs.bands)
    truth = np.eye(len(predictor.prior))[y]
    weight = 100 / len(predictor.prior) / predictor.prior[y]

    def error(copies: np.ndarray) -> float:
        evidence = predictor.evidence(copies.reshape(-1, rows.shape[1])).reshape(-1, *truth.shape)
        return float(((evidence - truth) ** 2).sum(axis=2).mean(axis=0) @ weight / 2)

    # The same donors for every channel, so that channels differ by their information and not by luck.
    drawn = donors[np.random.default_rng(seed).integers(len(donors), size=(_SHUFFLES, len(rows)))]
    intact, rises = error(rows), []
    for start in range(0, inputs.n_power, width):
        swapped = np.tile(rows, (_SHUFFLES, 1, 1))
        swapped[:, :, start : start + width] = drawn[:, :, start : start + width]
        rises.append(error(swapped) - intact)
    return dict(zip(inputs.channels, np.resize(rises, len(inputs.channels)).tolist(), strict=True))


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
