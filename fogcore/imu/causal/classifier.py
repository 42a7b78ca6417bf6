"""From the networks' log-odds to the three probabilities, and to a warning."""

from dataclasses import dataclass

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.storage import storable
from fogcore.imu.causal.features import CausalStream, movement_g
from fogcore.imu.causal.network import FROZEN, N_INPUTS, ONSET, CausalNetwork
from fogcore.imu.personal import trade_off
from fogcore.learning.portable.base import require_array

STILL_G = 0.012
# Of what freezing leaves. With all of it, the risk would reach 1 and no threshold could sort the highest.
_MOST_PRE_FOG = 0.9
_ROWS_AT_ONCE = 10_000


def probabilities_of(log_odds: np.ndarray, at_rest: np.ndarray) -> np.ndarray:
    """(n, 3), of walking, pre-FOG and freezing. Pre-FOG is an onset's chance, as far as there is room."""
    chances = np.where(at_rest[:, None], 0, (1 + np.tanh(log_odds / 2)) / 2)
    # Single precision drops the last digits, in which sums over different batches differ.
    chances = chances.astype(np.float32).astype(float)
    frozen = chances[:, FROZEN]
    near = np.minimum(chances[:, ONSET], _MOST_PRE_FOG * (1 - frozen))
    return np.column_stack([1 - frozen - near, near, frozen])


def at_rest(features: np.ndarray) -> np.ndarray:
    """Which rows of features are too still to be a freeze or to precede one."""
    return movement_g(features) < STILL_G


@storable("imu.causal.classifier")
@dataclass(frozen=True, eq=False)
class CausalClassifier(Brief):
    """Features in, the probabilities of walking, pre-FOG and freezing at that very moment out.

    Attributes:
        network: The same for every patient.
        site: Where the sensor is worn.
        offset: Is added to the network's two log-odds.
        false_rates: False warnings per hour at each of ``trade_off.THRESHOLDS``.
        own: One patient's weights for the two log-odds, each of itself and then of the network's inputs.
    """

    network: CausalNetwork
    site: str
    offset: np.ndarray
    false_rates: np.ndarray
    own: np.ndarray | None = None

    def __post_init__(self) -> None:
        require_array(self.offset, "the offset", (2,))
        require_array(self.false_rates, "the list of false warnings", (len(trade_off.THRESHOLDS),))
        if self.own is not None:
            require_array(self.own, "the patient's own weights", (1 + N_INPUTS, 2))

    def stream(self, rate_hz: float, gyroscope: bool) -> CausalStream:
        """What turns samples at ``rate_hz``, with or without a ``gyroscope``, into its features."""
        return CausalStream(rate_hz, gyroscope)

    def at_rest(self, features: np.ndarray) -> np.ndarray:
        """Which rows of ``features`` are too still to be put to the network."""
        return at_rest(features)

    def log_odds(self, features: np.ndarray) -> np.ndarray:
        """(n, 2) for rows of ``features``: of freezing, and otherwise of an onset in the next seconds."""
        inputs = self.network.inputs(features, self.site)
        shared = self.network.log_odds(inputs)
        own = 0 if self.own is None else shared * self.own[0] + inputs @ self.own[1:]
        return shared + own + self.offset

    def predict_proba(self, features: np.ndarray) -> np.ndarray:
        """The (n, 3) probabilities for rows of ``features``."""
        pieces = np.split(features, range(_ROWS_AT_ONCE, len(features), _ROWS_AT_ONCE))
        return np.concatenate([probabilities_of(self.log_odds(each), at_rest(each)) for each in pieces])

    def threshold(self, false_per_hour: float) -> float:
        """The risk at which a warning sounds, for about ``false_per_hour`` false ones."""
        return trade_off.threshold_for(self.false_rates, false_per_hour)

    def _brief(self) -> list[str]:
        return [f"for the {self.site}" + ", adapted to one patient" * (self.own is not None)]
