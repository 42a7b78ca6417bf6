"""The four time-domain EMG features."""

import numpy as np


def muscle_features(signal: np.ndarray, starts: np.ndarray, length: int) -> np.ndarray:
    """Mean absolute value, zero crossings, slope sign changes and waveform length: ``(windows, 4)``.

    Windows hold ``length`` samples from each of ``starts``. Zhang et al. (2022) state no dead band for
    the two counts, and none is used: it would depend on the amplifier's units.
    """
    signal = np.asarray(signal, dtype=float)
    slope = np.diff(signal)

    def total(values: np.ndarray, span: int) -> np.ndarray:
        running = np.concatenate([[0], np.cumsum(values)])
        return running[starts + span] - running[starts]

    return np.column_stack(
        [
            total(np.abs(signal), length) / length,
            total(signal[:-1] * signal[1:] < 0, length - 1),
            total(slope[:-1] * slope[1:] < 0, length - 2),
            total(np.abs(slope), length - 1),
        ]
    )
