"""Temporal convolutional network: a ConvBlock and two blocks of dilated causal convolutions."""

from torch import nn

from fogcore.severity.networks.blocks import EMBEDDING, AsSignal, Residual, conv_block, pool_and_flatten


def causal(n_in: int, n_out: int, dilation: int) -> nn.Sequential:
    """The paper pads by the dilation on both sides; all of it goes in front here, as causality requires."""
    padding = nn.ConstantPad1d((2 * dilation, 0), 0.0)
    return nn.Sequential(padding, nn.Conv1d(n_in, n_out, 3, dilation=dilation), nn.ReLU())


def tcn(n_features: int) -> nn.Module:
    """Each block has dilations 1 and 2."""
    blocks = [Residual(causal(EMBEDDING, 32, 1), causal(32, EMBEDDING, 2)) for _ in range(2)]
    return nn.Sequential(AsSignal(), conv_block(1, EMBEDDING), *blocks, pool_and_flatten())
