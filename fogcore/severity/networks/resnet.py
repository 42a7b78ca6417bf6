"""ResNet: a ConvBlock and two residual blocks."""

from torch import nn

from fogcore.severity.networks.blocks import (
    EMBEDDING,
    AsSignal,
    Residual,
    conv_block,
    convolution,
    pool_and_flatten,
)


def resnet(n_features: int) -> nn.Module:
    """The residual blocks do not pool as the paper's ConvBlocks do, or their input could not be added."""
    blocks = [Residual(convolution(EMBEDDING, 32), convolution(32, EMBEDDING)) for _ in range(2)]
    return nn.Sequential(AsSignal(), conv_block(1, EMBEDDING), *blocks, pool_and_flatten())
