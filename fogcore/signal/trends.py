"""Telling a column of times or sample numbers from a signal."""

import numpy as np

_MOST_SAMPLES = 200_000
_FEWEST_STEPS = 20


def only_counts(values: np.ndarray) -> bool:
    """Whether values keep moving one way throughout, but for the restarts of a counter."""
    values = values[:_MOST_SAMPLES]
    steps = np.diff(values[np.isfinite(values)].astype(float))
    moves = np.flatnonzero(steps)
    # An electrode that drifts into its amplifier's limit stays there, and is flat rather than a counter.
    if len(moves) < _FEWEST_STEPS or moves[-1] - moves[0] < 0.8 * len(steps):
        return False
    return bool(abs(np.sign(steps[moves]).mean()) > 0.85)
