"""FT-Transformer (Gorishniy et al. 2021): a token per measure, and a summary token that attends to them."""

import torch
from torch import Tensor, nn

from fogcore.severity.networks.blocks import EMBEDDING


class FtTransformer(nn.Module):
    """Built from PyTorch's own layers, not the rtdl package, and small: two blocks of width 16."""

    def __init__(self, n_features: int) -> None:
        super().__init__()
        bound = EMBEDDING**-0.5
        self.slope = nn.Parameter(torch.empty(n_features, EMBEDDING).uniform_(-bound, bound))
        self.offset = nn.Parameter(torch.empty(n_features + 1, EMBEDDING).uniform_(-bound, bound))
        self.blocks = nn.Sequential(
            *(
                nn.TransformerEncoderLayer(EMBEDDING, 2, 32, 0.0, "gelu", batch_first=True, norm_first=True)
                for _ in range(2)
            )
        )
        self.embed = nn.Sequential(nn.LayerNorm(EMBEDDING), nn.ReLU())

    def forward(self, x: Tensor) -> Tensor:
        tokens = nn.functional.pad(x[:, :, None] * self.slope, (0, 0, 1, 0)) + self.offset
        return self.embed(self.blocks(tokens)[:, 0])
