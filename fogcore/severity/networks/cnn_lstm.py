"""CNN-LSTM: two ConvBlocks, two LSTM layers, pooling and a linear layer."""

from torch import Tensor, nn

from fogcore.severity.networks.blocks import (
    EMBEDDING,
    SHORTEST_SIGNAL,
    AsSignal,
    conv_block,
    pool_and_flatten,
)


class CnnLstm(nn.Module):
    """The LSTM steps through the 32 channels, which is what the paper's input size of 6 for 25 implies."""

    def __init__(self, n_features: int) -> None:
        super().__init__()
        self.convolutions = nn.Sequential(AsSignal(), conv_block(1, 16), conv_block(16, 32))
        self.lstm = nn.LSTM(max(n_features, SHORTEST_SIGNAL) // 4, 16, num_layers=2, batch_first=True)
        self.embed = nn.Sequential(pool_and_flatten(), nn.Linear(32, EMBEDDING), nn.ReLU())

    def forward(self, x: Tensor) -> Tensor:
        return self.embed(self.lstm(self.convolutions(x))[0])
