"""A trained BiSAM evaluated with NumPy, so that a page or a command answers without loading PyTorch."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fogcore.eeg.models.relevance import DESCRIPTOR_LIMIT_SD, contrasts, limited
from fogcore.learning.weights import NetworkState

# The attention matrices of this many rows fit in the processor's cache.
_ROWS = 64


class BranchOutput(NamedTuple):
    """A branch's logits (rows, classes) and the attention that each token received (rows, tokens)."""

    logits: np.ndarray
    attention: np.ndarray


def bisam_logits(state: NetworkState, x: np.ndarray) -> np.ndarray:
    """What `BisamClassifier.outputs` returns, in single precision."""
    return np.sum([branch.logits for branch in bisam_branches(state, x).values()], axis=0)


def bisam_branches(state: NetworkState, x: np.ndarray) -> dict[str, BranchOutput]:
    """The output of the "eeg" and "descriptors" branches that the model has, averaged over its members."""
    z = ((x - state.fitted["mean_"]) / state.fitted["scale_"]).astype(np.float32)
    members: dict[str, list[BranchOutput]] = {}
    for name, weights, tokens in _tokens(state, z):
        own = {key.removeprefix(f"{name}."): value for key, value in weights.items()}
        parts = [
            _branch(own, tokens[start : start + _ROWS], state.params["n_heads"])
            for start in range(0, len(z), _ROWS)
        ]
        members.setdefault(name, []).append(BranchOutput(*map(np.concatenate, zip(*parts, strict=True))))
    return {
        name: BranchOutput(*(np.mean(part, axis=0) for part in zip(*outputs, strict=True)))
        for name, outputs in members.items()
    }


def _tokens(state: NetworkState, z: np.ndarray) -> Iterator[tuple[str, dict[str, np.ndarray], np.ndarray]]:
    n_descriptors = state.params["n_descriptors"]
    power, values = np.split(z, [z.shape[1] - n_descriptors], axis=1)
    if power.size:
        log_power = power * state.members[0]["spread"]
        contrast = contrasts(log_power.reshape(len(z), -1, state.params["n_bands"]))
        for weights in state.members:
            scores = limited((contrast - weights["centre"]) / weights["scale"])
            yield "eeg", weights, (scores[..., None] * weights["gate"]).reshape(*contrast.shape[:2], -1)
    if n_descriptors:
        slots = np.eye(n_descriptors, dtype=np.float32) * n_descriptors
        parts = (np.nan_to_num(values).clip(-DESCRIPTOR_LIMIT_SD, DESCRIPTOR_LIMIT_SD), np.isnan(values))
        tokens = np.concatenate([part[..., None] * slots for part in parts], axis=2)
        for weights in state.members:
            yield "descriptors", weights, tokens


def _branch(weights: dict[str, np.ndarray], tokens: np.ndarray, n_heads: int) -> BranchOutput:
    """Arrays are (rows, width, tokens) here: NumPy is far quicker along the long axis."""

    def linear(name: str, x: np.ndarray) -> np.ndarray:
        return weights[f"{name}.weight"] @ x + weights[f"{name}.bias"][:, None]

    def normalised(name: str, x: np.ndarray) -> np.ndarray:
        x = x - x.mean(axis=1, keepdims=True)
        x /= np.sqrt((x * x).mean(axis=1, keepdims=True) + 1e-5)
        return x * weights[f"{name}.weight"][:, None] + weights[f"{name}.bias"][:, None]

    rows, n_tokens, _ = tokens.shape
    share = weights["share"]
    hidden = linear("embedding", tokens.swapaxes(1, 2)) + weights["position"].T
    heads = linear("query_key_value", normalised("attention_norm", hidden))
    query, key, value = heads.reshape(rows, 3, n_heads, -1, n_tokens).swapaxes(0, 1)
    affinity = key.swapaxes(2, 3) @ (query * query.shape[2] ** -0.5)
    # Normalised inputs keep affinities small, so the shift that guards `exp` is seldom needed.
    if max(affinity.max(), -affinity.min()) > 60:
        affinity -= affinity.max(axis=2, keepdims=True)
    np.exp(affinity, out=affinity)
    total = (share @ affinity)[:, :, None]
    hidden += linear("merge", ((value * share) @ affinity / total).reshape(hidden.shape))
    hidden += linear("narrow", np.maximum(linear("widen", normalised("feed_norm", hidden)), 0))
    received = share * (affinity @ (share / total).swapaxes(2, 3))[..., 0].mean(axis=1)
    return BranchOutput(linear("dense", (hidden @ share)[..., None])[..., 0], received)
