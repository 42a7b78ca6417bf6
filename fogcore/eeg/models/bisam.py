"""The bi-cephalic self-attention model of Mitin et al., in PyTorch."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from fogcore.eeg.models.relevance import DESCRIPTOR_LIMIT_SD, contrasts, limited, relevance
from fogcore.learning.training import NetworkClassifier

_POSITION_AMPLITUDE = 0.3


def positional_encoding(n_tokens: int, width: int) -> Tensor:
    """The sines and cosines of Vaswani et al. (2017), (n_tokens, width)."""
    angle = torch.arange(n_tokens)[:, None] / 10_000 ** (torch.arange(0, width, 2) / width)
    return torch.stack([angle.sin(), angle.cos()], dim=-1).flatten(1)[:, :width]


class Branch(nn.Module):
    """Embedding, positional encoding, self-attention, feed-forward, pooling, and this branch's logits."""

    def __init__(
        self, n_tokens: int, token_size: int, n_outputs: int, width: int, n_heads: int, dropout: float
    ) -> None:
        super().__init__()
        self.n_heads = n_heads
        self.embedding = nn.Linear(token_size, width)
        self.attention_norm, self.feed_norm = nn.LayerNorm(width), nn.LayerNorm(width)
        self.query_key_value, self.merge = nn.Linear(width, 3 * width), nn.Linear(width, width)
        self.widen, self.narrow = nn.Linear(width, 2 * width), nn.Linear(2 * width, width)
        self.dropout = nn.Dropout(dropout)
        self.dense = nn.Linear(width, n_outputs)
        # An untrained branch then says "even odds", which is where early stopping leaves a useless one.
        nn.init.zeros_(self.dense.weight)
        nn.init.zeros_(self.dense.bias)
        self.register_buffer("position", _POSITION_AMPLITUDE * positional_encoding(n_tokens, width))
        self.register_buffer("share", torch.full((n_tokens,), 1 / n_tokens))

    def forward(self, tokens: Tensor) -> Tensor:
        hidden = self.embedding(tokens) + self.position
        heads = self.query_key_value(self.attention_norm(hidden)).unflatten(-1, (3, self.n_heads, -1))
        query, key, value = heads.permute(2, 0, 3, 1, 4)
        attended = nn.functional.scaled_dot_product_attention(query, key, value, self.share.log()[None])
        hidden = hidden + self.dropout(self.merge(attended.transpose(1, 2).flatten(2)))
        hidden = hidden + self.narrow(self.widen(self.feed_norm(hidden)).relu())
        return self.dense(self.dropout(self.share @ hidden))


class BisamNetwork(nn.Module):
    """An EEG branch with a token per channel beside a descriptor branch with a token per descriptor."""

    def __init__(
        self, n_channels: int, n_bands: int, n_descriptors: int, n_outputs: int, **shape: Any
    ) -> None:
        super().__init__()
        self.n_power, self.n_bands = n_channels * n_bands, n_bands
        comparisons = n_outputs if n_outputs > 2 else 1
        self.eeg = self.descriptors = None
        if n_channels:
            self.eeg = Branch(n_channels + 1, n_bands * comparisons, n_outputs, **shape)
            self.register_buffer("spread", torch.ones(self.n_power))
            self.register_buffer("centre", torch.zeros(n_channels + 1, n_bands))
            self.register_buffer("scale", torch.ones(n_channels + 1, n_bands))
            self.register_buffer("gate", torch.ones(n_channels + 1, n_bands, comparisons))
        if n_descriptors:
            self.descriptors = Branch(n_descriptors, 2 * n_descriptors, n_outputs, **shape)

    def contrast(self, x: np.ndarray) -> np.ndarray:
        """Spatial contrasts of standardised rows. They have no weights, so they need no gradient."""
        return contrasts((x[:, : self.n_power] * self.spread.numpy()).reshape(len(x), -1, self.n_bands))

    def forward(self, x: Tensor) -> Tensor:
        """Logits (rows, classes); while training, each branch's own, (rows, classes, branches)."""
        logits = []
        if self.eeg is not None:
            z = limited((self.contrast(x.numpy()) - self.centre.numpy()) / self.scale.numpy())
            logits.append(self.eeg((torch.from_numpy(z)[..., None] * self.gate).flatten(2)))
        if self.descriptors is not None:
            values = x[:, self.n_power :]
            known = values.nan_to_num().clamp(-DESCRIPTOR_LIMIT_SD, DESCRIPTOR_LIMIT_SD)
            parts = (known, values.isnan().to(x.dtype))
            # A token fills only its own slots, so that each descriptor has an embedding of its own.
            tokens = torch.cat([part.diag_embed() for part in parts], dim=2)
            logits.append(self.descriptors(tokens * values.shape[1]))
        stacked = torch.stack(logits, dim=2)
        return stacked if self.training else stacked.sum(dim=2)


@dataclass(eq=False, repr=False, kw_only=True)
class BisamClassifier(NetworkClassifier):
    """BiSAM (Mitin et al., "Bi-cephalic self-attended model to classify Parkinson's disease patients
    with freezing of gait") as a scikit-learn classifier.

    A row holds `n_bands` log powers for each channel in turn, then `n_descriptors` descriptors, which may
    be NaN: such a value becomes the training mean and raises its missing indicator, as in the paper.

    Departures from the paper, which gives no layer sizes:

    - Tokens are spatial contrasts weighted by their relevance in the training people, and that relevance
      also weights attention and pooling (see `relevance`). Plain averaging dilutes one informative
      electrode among sixty, and tens of people are too few to learn it back.
    - Each branch is trained on its own loss and the logits are added, which is the paper's dense layer over
      both pooled vectors. On a joint loss the EEG branch fits the training people first and starves the
      descriptors.
    - Layers are normalised before attention rather than after, so that training needs no warm-up.
    - `n_members` networks with different validation people are averaged, because one small validation
      split stops at an arbitrary epoch.

    Attributes:
        n_bands: How many columns each channel has.
        n_descriptors: How many columns of descriptors end a row.
        width: The size of a token's embedding.
        n_heads: The number of attention heads, which must divide ``width``.
        dropout: The share of activations dropped in training.
    """

    n_bands: int = 1
    n_descriptors: int = 0
    width: int = 8
    n_heads: int = 1
    dropout: float = 0.1
    epochs: int = 90
    batch_size: int = 64
    learning_rate: float = 0.02
    patience: int | None = 8
    n_members: int = 3
    balanced: bool = True
    label_smoothing: float = 0.1

    def build(self, n_features: int, n_outputs: int) -> nn.Module:
        n_channels, rest = divmod(n_features - self.n_descriptors, self.n_bands)
        if rest or n_channels < 0:
            raise ValueError(
                f"{n_features} columns are not {self.n_bands} a channel and {self.n_descriptors} descriptors."
            )
        shape = {"width": self.width, "n_heads": self.n_heads, "dropout": self.dropout}
        return BisamNetwork(n_channels, self.n_bands, self.n_descriptors, n_outputs, **shape)

    def prime(self, network: nn.Module, x: np.ndarray, target: np.ndarray) -> None:
        if network.eeg is None:
            return
        if np.isnan(x[:, : network.n_power]).any():
            raise ValueError("Band power holds NaN; only descriptors may be missing.")
        network.spread.copy_(torch.tensor(self.scale_[: network.n_power]))
        contrast = network.contrast(x).astype(float)
        centre, scale = contrast.mean(axis=0), contrast.std(axis=0) + 1e-3
        gate, share = relevance(limited((contrast - centre) / scale) * scale, target, self.n_outputs_)
        network.centre.copy_(torch.tensor(centre))
        network.scale.copy_(torch.tensor(scale))
        network.gate.copy_(torch.tensor(gate))
        network.eeg.share.copy_(torch.tensor(share))

    def loss(self, output: Tensor, target: Tensor) -> Tensor:
        per_branch = output.ndim == 3
        return super().loss(output, target[:, None].expand(-1, output.shape[2]) if per_branch else target)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.n_descriptors > 0
        return tags
