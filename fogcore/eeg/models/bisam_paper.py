"""BiSAM with the layers that Mitin et al. list, and nothing added."""

from dataclasses import dataclass
from typing import Any

import torch
from torch import Tensor, nn

from fogcore.eeg.models.bisam import positional_encoding
from fogcore.learning.training import NetworkClassifier


class PaperBranch(nn.Module):
    """Embedding of each feature, positional encoding, one layer of Vaswani's encoder, and average pooling."""

    def __init__(self, n_tokens: int, width: int, n_heads: int, dropout: float) -> None:
        super().__init__()
        self.embedding = nn.Linear(1, width)
        self.encoder = nn.TransformerEncoderLayer(width, n_heads, 2 * width, dropout, batch_first=True)
        # The paper's dropout follows the attention, and leaves its weights whole.
        self.encoder.self_attn.dropout = 0.0
        self.register_buffer("position", positional_encoding(n_tokens, width))

    def forward(self, features: Tensor) -> Tensor:
        return self.encoder(self.embedding(features[..., None]) + self.position).mean(dim=1)


class PaperNetwork(nn.Module):
    """A branch for band power and one for descriptors, joined by dropout and one dense layer."""

    def __init__(
        self, n_power: int, n_descriptors: int, n_outputs: int, width: int, n_heads: int, dropout: float
    ) -> None:
        super().__init__()
        self.n_power = n_power
        sizes = [size for size in (n_power, 2 * n_descriptors) if size]
        self.branches = nn.ModuleList(PaperBranch(size, width, n_heads, dropout) for size in sizes)
        self.dropout = nn.Dropout(dropout)
        self.dense = nn.Linear(width * len(sizes), n_outputs)

    def forward(self, x: Tensor) -> Tensor:
        power, values = x[:, : self.n_power], x[:, self.n_power :]
        descriptors = torch.cat([values.nan_to_num(), values.isnan().to(x.dtype)], dim=1)
        parts = [part for part in (power, descriptors) if part.shape[1]]
        pooled = [branch(part) for branch, part in zip(self.branches, parts, strict=True)]
        return self.dense(self.dropout(torch.cat(pooled, dim=1)))


@dataclass(eq=False, repr=False, kw_only=True)
class PaperBisamClassifier(NetworkClassifier):
    """BiSAM as section 2.6.2 of Mitin et al. gives it: one network, with no class weights.

    A row holds band powers, then `n_descriptors` descriptors, which may be NaN. The paper gives no sizes, so
    they are those of `BisamClassifier`.

    Attributes:
        n_descriptors: How many columns of descriptors end a row.
        width: The size of a feature's embedding.
        n_heads: The number of attention heads, which must divide ``width``.
        dropout: The share of activations dropped in training.
    """

    n_descriptors: int = 0
    width: int = 8
    n_heads: int = 1
    dropout: float = 0.1
    epochs: int = 90
    batch_size: int = 16
    learning_rate: float = 0.005
    weight_decay: float = 0.0

    def build(self, n_features: int, n_outputs: int) -> nn.Module:
        n_power = n_features - self.n_descriptors
        return PaperNetwork(n_power, self.n_descriptors, n_outputs, self.width, self.n_heads, self.dropout)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.n_descriptors > 0
        return tags
