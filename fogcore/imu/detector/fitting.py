"""Fitting one temporal convolution network. Importing this module loads PyTorch."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn

from fogcore.imu.detector.examples import Example, shares
from fogcore.imu.detector.network import DILATIONS, Network
from fogcore.imu.recording import SITES, Site
from fogcore.learning.training import train_network

WIDTH = 32
CROP_FRAMES = 96
BATCH_CROPS = 32
LEARNING_RATE = 0.006
WEIGHT_DECAY = 0.5
FEATURE_NOISE = 0.1
CHANNEL_DROPOUT = 0.1
# A patient's offset learns this much faster than the weights, and pays this penalty on its square.
OFFSET_GAIN, OFFSET_PENALTY = 10.0, 0.01


class _Trainee(nn.Module):
    """The layers of `Network`, fed with frame numbers, and an offset of the log-odds for each patient.

    The offsets absorb how much each patient freezes overall, so that the layers gain little from
    recognising a patient's style of walking. They are thrown away after training.
    """

    def __init__(self, frames: Tensor, patient_of_frame: Tensor) -> None:
        super().__init__()
        self.frames, self.patient_of_frame = frames, patient_of_frame
        sizes = [
            (frames.shape[1], 2 * WIDTH),
            (2 * WIDTH, WIDTH),
            *[(3 * WIDTH, WIDTH)] * len(DILATIONS),
            (WIDTH, 1),
        ]
        self.layers = nn.ModuleList(nn.Linear(*size) for size in sizes)
        self.offsets = nn.Parameter(torch.zeros(int(patient_of_frame.max()) + 1))
        # Drawn once, since fresh noise for every batch is slow.
        self.noise = FEATURE_NOISE * torch.randn(4 * BATCH_CROPS, CROP_FRAMES, frames.shape[1])

    def forward(self, crops: Tensor) -> Tensor:
        """Each frame's log-odds with its patient's offset, and the penalty for that offset."""
        x = self.frames[crops] + self.noise[torch.randint(len(self.noise), (len(crops),))]
        hidden = self.layers[1](self.layers[0](x).relu())
        for gap, layer in zip(DILATIONS, self.layers[2:-1], strict=True):
            kept = hidden * nn.functional.dropout(torch.ones(len(hidden), 1, WIDTH), CHANNEL_DROPOUT)
            padded = nn.functional.pad(kept, (0, 0, gap, gap))
            hidden = hidden + layer(torch.cat([padded[:, : -2 * gap], kept, padded[:, 2 * gap :]], 2)).relu()
        offset = OFFSET_GAIN * self.offsets[self.patient_of_frame[crops]]
        return torch.stack([self.layers[-1](hidden)[..., 0] + offset, OFFSET_PENALTY * offset**2])


def _loss(output: Tensor, target: Tensor) -> Tensor:
    log_odds, penalty = output
    error = nn.functional.binary_cross_entropy_with_logits(log_odds, target.clamp(min=0), reduction="none")
    return ((error + penalty) * (target >= 0)).mean()


def fit_network(examples: Sequence[Example], steps: int, seed: int) -> dict[Site, Network]:
    """One network trained on the varied copies of both sites, and its form for each."""
    clips = [(example, clip) for example in examples for clip in example.varied]
    lengths = [len(clip.target) for _, clip in clips]
    features = np.concatenate([clip.features for _, clip in clips])
    mean, scale = features[::7].mean(axis=0, dtype=float), features[::7].std(axis=0, dtype=float) + 1e-3
    frames = np.empty((len(features), len(mean) + 1), dtype=np.float32)
    frames[:, :-1] = (features - mean.astype(np.float32)) / scale.astype(np.float32)
    frames[:, -1] = np.repeat([_site_code(example.site) for example, _ in clips], lengths)
    patients = np.unique([f"{example.patient} {example.site}" for example, _ in clips], return_inverse=True)[
        1
    ]
    crops = _crops(examples, steps * BATCH_CROPS, np.random.default_rng(seed))
    target = np.concatenate([clip.target for _, clip in clips])[crops]

    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        trainee = _Trainee(torch.from_numpy(frames), torch.from_numpy(np.repeat(patients, lengths)))
        train_network(
            trainee,
            _loss,
            (torch.from_numpy(crops), torch.from_numpy(target)),
            epochs=1,
            batch_size=BATCH_CROPS,
            learning_rate=LEARNING_RATE,
            weight_decay=WEIGHT_DECAY,
            one_cycle=True,
            max_gradient_norm=1.0,
        )
    weights = [layer.weight.detach().numpy().T.copy() for layer in trainee.layers]
    biases = [layer.bias.detach().numpy().copy() for layer in trainee.layers]
    first = weights[0][:-1] / scale[:, None]
    return {
        site: Network(
            (first.astype(np.float32), *weights[1:]),
            ((biases[0] - mean @ first + _site_code(site) * weights[0][-1]).astype(np.float32), *biases[1:]),
        )
        for site in SITES
    }


def _site_code(site: Site) -> float:
    return 1.0 if site == "back" else -1.0


def _crops(examples: Sequence[Example], count: int, rng: np.random.Generator) -> np.ndarray:
    """Frame numbers of stretches centred on labelled frames, mirrored at a clip's ends as in detection."""
    chances = []
    for example, share in zip(examples, shares(examples), strict=True):
        labelled = np.concatenate([clip.target >= 0 for clip in example.varied])
        chances.append(share * labelled / max(labelled.sum(), 1))
    chance = np.concatenate(chances)
    centres = rng.choice(len(chance), count, p=chance / chance.sum())[:, None]
    edges = np.cumsum([0, *(len(clip.target) for example in examples for clip in example.varied)])
    clip = np.searchsorted(edges, centres, side="right")
    first, span = edges[clip - 1], edges[clip] - edges[clip - 1] - 1
    within = centres - first + np.arange(CROP_FRAMES) - CROP_FRAMES // 2
    return first + span - np.abs(within % (2 * span) - span)
