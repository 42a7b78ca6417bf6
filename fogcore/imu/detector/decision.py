"""From a network's log-odds to a probability, and from probabilities to calls."""

from dataclasses import dataclass

import numpy as np

from fogcore.core.storage import storable
from fogcore.imu.detector.features import BANDS_HZ, NOISE_FLOOR_G2, feature_names
from fogcore.imu.detector.spectra import STEP_S
from fogcore.signal.episodes import runs

STILL_G = 0.006
"""Less movement than this is a sensor on a table or a person asleep, whatever the networks say."""
MOVING_G = 0.05
"""Less movement than this, outside a freeze, is rest."""
INTERVAL_LEVEL = 0.9


def movement_g(features: np.ndarray) -> np.ndarray:
    """The root mean square acceleration, gravity aside, over the 4 s around each frame."""
    names = [f"{axis}_{band}_power" for axis in ("vertical", "horizontal") for band in BANDS_HZ]
    powers_g2 = 10 ** features[:, [feature_names().index(name) for name in names]] - NOISE_FLOOR_G2
    return np.sqrt(np.maximum(powers_g2.sum(axis=1), 0))


@storable("imu.detector_decision")
@dataclass(frozen=True)
class Decision:
    """The settings that are fitted on patients whom the networks did not see.

    ``slope`` and ``intercept`` calibrate the log-odds. Calls at most ``bridge_s`` apart are joined, and
    then those under ``shortest_s`` are dropped. ``spread`` scales the interval of % time frozen.
    """

    slope: float = 1.0
    intercept: float = 0.0
    threshold: float = 0.5
    bridge_s: float = 0.0
    shortest_s: float = 0.0
    spread: float = 1.0

    def probability(self, log_odds: np.ndarray, movement_g: np.ndarray) -> np.ndarray:
        """The calibrated probability of freezing, which fades to nothing as movement nears `STILL_G`."""
        calibrated = 1 / (1 + np.exp(-np.clip(self.slope * log_odds + self.intercept, -30, 30)))
        return calibrated * np.clip(3 * (movement_g / STILL_G - 1), 1e-3, 1)

    def frozen(self, p_fog: np.ndarray, time_s: np.ndarray) -> np.ndarray:
        """Which frames are called frozen. Nothing is joined across a gap in ``time_s``."""
        called = p_fog >= self.threshold
        breaks = np.flatnonzero(np.diff(time_s) > 1.5 * STEP_S) + 1
        for stretch in np.split(called, breaks):
            for start, stop in runs(~stretch).tolist():
                if start > 0 and stop < len(stretch) and (stop - start) * STEP_S <= self.bridge_s:
                    stretch[start:stop] = True
            for start, stop in runs(stretch).tolist():
                if (stop - start) * STEP_S < self.shortest_s:
                    stretch[start:stop] = False
        return called

    def interval(self, percent: float, p_fog: np.ndarray) -> tuple[float, float]:
        """Where video raters' % time frozen lies for `INTERVAL_LEVEL` of recordings."""
        reach = self.spread * doubt(p_fog)
        return max(0.0, percent - reach), min(100.0, percent + reach)


def doubt(p_fog: np.ndarray) -> float:
    """How undecided the probabilities are, in percentage points; errors in % time frozen grow with it."""
    return 0.5 + 100 * float(np.mean(p_fog * (1 - p_fog)))
