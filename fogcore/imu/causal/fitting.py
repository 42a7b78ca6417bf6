"""Training the causal model's networks. Importing this module loads PyTorch."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import torch

from fogcore.imu.causal.examples import CausalExample
from fogcore.imu.causal.features import ACCELEROMETER_COLUMNS, COLUMNS
from fogcore.imu.causal.network import N_INPUTS, ONSET, CausalNetwork, inputs_of
from fogcore.imu.personal.labels import FOG, PRE_FOG, SOON_S
from fogcore.imu.recording import UNLABELLED

MEMBERS, WIDTHS, STEPS = 4, (64, 32), 2500

_BATCH = 512
_LEARNING_RATE, _WEIGHT_DECAY = 4e-3, 0.05
_NOISE = 0.4
_GYROSCOPE_HIDDEN = 0.3
_HEALTHY_SHARE = 0.1
# Onsets are rare, and the signs of one are mostly in its last seconds.
_ONSET_WEIGHT, _EARLY_WEIGHT = 6.0, 0.15
_AS_RECORDED = 2.0


def fit_network(
    examples: Sequence[CausalExample],
    seed: int = 0,
    steps: int = STEPS,
    members: int = MEMBERS,
    widths: Sequence[int] = WIDTHS,
) -> CausalNetwork:
    """Train on these examples alone.

    Each patient has an offset of the onset's log-odds, which is then thrown away: a network could otherwise
    score by recognising who freezes often.
    """
    rng = np.random.default_rng(seed)
    mean, scale = _standardisation(examples)
    inputs, targets, weights, patient, attention = _table(examples, mean, scale)
    sizes = list(pairwise([N_INPUTS, *widths, 2]))
    layers = [_parameter(rng.uniform(-1, 1, (members, m, n)) / np.sqrt(m)) for m, n in sizes]
    biases = [_parameter(np.zeros((members, 1, n))) for _, n in sizes]
    offsets = _parameter(np.zeros((patient.max() + 1, 2)))
    optimiser = torch.optim.AdamW(
        [{"params": [*layers, *biases]}, {"params": [offsets]}], weight_decay=_WEIGHT_DECAY, fused=True
    )
    rates = [_LEARNING_RATE, 5 * _LEARNING_RATE]
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, rates, steps, pct_start=0.15)
    noise = _NOISE * rng.standard_normal((21 * _BATCH, len(COLUMNS)), dtype=np.float32)
    for rows in rng.choice(len(inputs), (steps, _BATCH), p=attention):
        batch = inputs[rows]
        batch[:, : len(COLUMNS)] += noise[rng.integers(20 * _BATCH) :][:_BATCH]
        hidden = (rng.random(_BATCH) < _GYROSCOPE_HIDDEN) | (batch[:, -1] == 0)
        batch[hidden, len(ACCELEROMETER_COLUMNS) : len(COLUMNS)] = batch[hidden, -1] = 0
        values = torch.from_numpy(batch).expand(members, -1, -1)
        for depth, (layer, bias) in enumerate(zip(layers, biases, strict=True)):
            values = torch.baddbmm(bias, values.relu() if depth else values, layer)
        offset = np.outer(patient[rows] > 0, np.arange(2) == ONSET)
        loss = torch.nn.functional.binary_cross_entropy_with_logits(
            values + offsets[patient[rows]] * torch.from_numpy(offset),
            torch.from_numpy(targets[rows]).expand(members, -1, -1),
            torch.from_numpy(weights[rows]),
        )
        optimiser.zero_grad()
        (loss + 2e-3 * offsets.square().mean()).backward()
        optimiser.step()
        schedule.step()
    return CausalNetwork(mean, scale, _stored(layers), _stored(biases))


def _standardisation(examples: Sequence[CausalExample]) -> tuple[np.ndarray, np.ndarray]:
    mean, scale = np.zeros(len(COLUMNS), np.float32), np.ones(len(COLUMNS), np.float32)
    for first, stop in pairwise([0, len(ACCELEROMETER_COLUMNS), len(COLUMNS)]):
        having = [each.rows.features for each in examples if each.rows.features.shape[1] >= stop]
        if having:
            rows = np.concatenate([features[:, first:stop] for features in having])
            mean[first:stop], scale[first:stop] = rows.mean(axis=0, dtype=float), rows.std(axis=0) + 1e-3
    return mean, scale


def _table(examples: Sequence[CausalExample], mean: np.ndarray, scale: np.ndarray) -> list[np.ndarray]:
    """Each row's inputs, targets, their weights, its patient (0 if healthy), and its share of the draws."""
    patients = {code: number for number, code in enumerate(sorted({e.trial.patient for e in examples}), 1)}
    parts = []
    for example, attention in zip(examples, _attention(examples), strict=True):
        trial = example.trial
        for rows in (example.rows, *example.copies):
            known = rows.states != UNLABELLED
            frozen, before = rows.states[known] == FOG, rows.states[known] == PRE_FOG
            early = np.where(before & (rows.until_s[known] > SOON_S), _EARLY_WEIGHT, 1)
            onset_weight = _ONSET_WEIGHT * trial.labels_per_sample * early * ~frozen
            parts.append(
                (
                    inputs_of(rows.features[known], mean, scale, example.sensor.site).astype(np.float32),
                    np.column_stack([frozen, before]).astype(np.float32),
                    np.column_stack([np.ones(len(frozen)), onset_weight]).astype(np.float32),
                    np.full(len(frozen), 0 if trial.healthy else patients[trial.patient]),
                    np.full(len(frozen), attention * (_AS_RECORDED if rows is example.rows else 1)),
                )
            )
    *columns, drawn = map(np.concatenate, zip(*parts, strict=True))
    return [*columns, drawn / drawn.sum()]


def _attention(examples: Sequence[CausalExample]) -> np.ndarray:
    """The weight of each example's rows. Patients and data sets count by the square root of their size."""
    recorded = np.array([(each.rows.states != UNLABELLED).sum() for each in examples])
    held = _AS_RECORDED * recorded + [sum((c.states != UNLABELLED).sum() for c in e.copies) for e in examples]
    patient, data_set = (
        np.unique([getattr(each.trial, name) for each in examples], return_inverse=True)[1]
        for name in ("patient", "data_set")
    )
    share = held / np.sqrt(np.bincount(patient, held))[patient]
    share *= (np.sqrt(np.bincount(data_set, recorded)) / np.bincount(data_set, share))[data_set]
    healthy = np.array([each.trial.healthy for each in examples])
    if healthy.any():
        share[healthy] *= _HEALTHY_SHARE / (1 - _HEALTHY_SHARE) * share[~healthy].sum() / share[healthy].sum()
    return share / held


def _parameter(values: np.ndarray) -> torch.Tensor:
    return torch.tensor(values, dtype=torch.float32, requires_grad=True)


def _stored(parameters: Sequence[torch.Tensor]) -> tuple[np.ndarray, ...]:
    return tuple(each.detach().numpy().astype(np.float16) for each in parameters)
