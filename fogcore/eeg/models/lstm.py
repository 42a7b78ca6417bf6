"""The LSTM of Roy et al. over a sequence of midfrontal beta power."""

from dataclasses import dataclass
from typing import Any

import torch
from torch import Tensor, nn

from fogcore.learning.training import NetworkClassifier


class LstmNetwork(nn.Module):
    """An LSTM layer, dropout and a dense layer. Descriptors, if any, join at the dense layer."""

    def __init__(self, n_steps: int, n_descriptors: int, n_outputs: int, units: int, dropout: float) -> None:
        super().__init__()
        self.n_steps = n_steps
        self.lstm = nn.LSTM(1, units, batch_first=True)
        self.dropout = nn.Dropout(dropout)
        self.dense = nn.Linear(units + 2 * n_descriptors, n_outputs)
        nn.init.zeros_(self.dense.weight)
        nn.init.zeros_(self.dense.bias)
        # Keras, which the paper used, opens the forget gate at the start; PyTorch leaves it half shut.
        nn.init.ones_(self.lstm.bias_ih_l0[units : 2 * units])

    def forward(self, x: Tensor) -> Tensor:
        series, descriptors = x[:, : self.n_steps], x[:, self.n_steps :]
        states, _ = self.lstm(series.nan_to_num()[..., None])
        last = states[torch.arange(len(x)), series.isfinite().sum(dim=1) - 1]
        joined = [self.dropout(last), descriptors.nan_to_num(), descriptors.isnan().to(x.dtype)]
        return self.dense(torch.cat(joined, dim=1))


@dataclass(eq=False, repr=False, kw_only=True)
class LstmClassifier(NetworkClassifier):
    """The LSTM of Roy et al. (2025, Journal of Integrative Neuroscience 24: 39023).

    A row is one person's sequence, then `n_descriptors` descriptors. A short sequence ends in NaN.

    Departures from the paper: two softmax outputs stand for its one sigmoid, which is the same model and
    allows three classes; training stops early on validation people instead of running a fixed number of
    epochs (set `validation_fraction=0` for that); descriptors are optional and not in the paper.

    Attributes:
        n_descriptors: How many columns of descriptors end a row.
        units: The size of the LSTM's state.
        dropout: The share of that state dropped in training.
    """

    n_descriptors: int = 0
    units: int = 32
    dropout: float = 0.2
    patience: int | None = 10
    balanced: bool = True

    def build(self, n_features: int, n_outputs: int) -> nn.Module:
        n_steps = n_features - self.n_descriptors
        return LstmNetwork(n_steps, self.n_descriptors, n_outputs, self.units, self.dropout)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags
