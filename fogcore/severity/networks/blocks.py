"""What the convolutional networks share. They treat a row of measures as a signal with one channel."""

from torch import Tensor, nn

EMBEDDING = 16
SHORTEST_SIGNAL = 4


class AsSignal(nn.Module):
    """(rows, measures) to (rows, 1, length), padded so that two poolings leave something."""

    def forward(self, x: Tensor) -> Tensor:
        return nn.functional.pad(x, (0, max(0, SHORTEST_SIGNAL - x.shape[1])))[:, None]


class Residual(nn.Sequential):
    """Layers whose output is added to their input."""

    def forward(self, x: Tensor) -> Tensor:
        return (x + super().forward(x)).relu()


def convolution(n_in: int, n_out: int) -> nn.Sequential:
    """A convolution of width 3, batch normalisation and ReLU."""
    return nn.Sequential(nn.Conv1d(n_in, n_out, 3, padding=1), nn.BatchNorm1d(n_out), nn.ReLU())


def conv_block(n_in: int, n_out: int) -> nn.Sequential:
    """The paper's ConvBlock, which halves the length."""
    return nn.Sequential(convolution(n_in, n_out), nn.MaxPool1d(2))


def pool_and_flatten() -> nn.Sequential:
    """The mean along the last axis."""
    return nn.Sequential(nn.AdaptiveAvgPool1d(1), nn.Flatten())
