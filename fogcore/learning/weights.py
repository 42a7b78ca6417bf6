"""A fitted network as plain arrays, so that a model file opens without PyTorch and runs no code."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fogcore.core.storage import storable


@storable("learning.network_state")
@dataclass(frozen=True, eq=False)
class NetworkState:
    """Everything a `NetworkEstimator` learnt: made by `state()`, read by `from_state()`.

    `params` are the constructor's arguments, `fitted` the attributes that `fit` set (scaling, classes),
    and `members` one dictionary of weights per network of the ensemble.
    """

    params: dict[str, Any]
    fitted: dict[str, Any]
    members: tuple[dict[str, np.ndarray], ...]
