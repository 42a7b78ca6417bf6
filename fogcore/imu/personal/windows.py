"""Samples in, features of each completed window out. Training and live use share this one path."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fogcore.imu.personal.features import (
    LOW_PASS_HZ,
    MOVEMENT_COLUMN,
    STILL_G,
    feature_keys,
    window_features,
    with_magnitudes,
)

WINDOW_S = 5.0
HOP_S = 0.5

# Faster recordings are thinned after the low-pass, to between this rate and twice it.
_WORKING_RATE_HZ = 100.0
# A long chunk is worked through in pieces, which bounds the memory used.
_HOPS_AT_ONCE = 100
_MEANS = [feature_keys(False).index(f"acc_{axis}_mean") for axis in "xyz"]
_SIZE = feature_keys(False).index("acc_magnitude_median")


@dataclass(frozen=True)
class FeatureWindows:
    """Completed windows, and when each is complete: the earliest moment at which its call can be known.

    ``levels_g`` is (n, 3): the size of the mean acceleration, and the median and SD of its magnitude.
    """

    end_s: np.ndarray
    features: np.ndarray
    levels_g: np.ndarray

    @property
    def moving(self) -> np.ndarray:
        """Which hold more movement than standing or sitting."""
        return self.levels_g[:, 2] >= STILL_G


class WindowStream:
    """Filter arriving samples and describe a 5 s window every ``hop_s``, from the first sample on.

    The filter is the third-order 20 Hz Butterworth low-pass of Elbatanouny et al. 2026
    (doi:10.1098/rsos.250818), run forwards only so that no later sample is used. At 40 Hz and below
    there is nothing above 20 Hz to remove. A window with a missing sample is skipped, and the filter
    starts afresh after each gap.
    """

    _ORDER, _TOP_HZ = 3, LOW_PASS_HZ

    def __init__(self, rate_hz: float, gyroscope: bool, hop_s: float = HOP_S) -> None:
        from scipy.signal import butter, sosfilt_zi

        filtered = rate_hz > 2 * self._TOP_HZ + 0.5
        self._sos = butter(self._ORDER, self._TOP_HZ, fs=rate_hz, output="sos") if filtered else None
        self._steady = None if self._sos is None else sosfilt_zi(self._sos)[:, :, None]
        self._filter_state: np.ndarray | None = None
        self._thinning = max(1, int(rate_hz / _WORKING_RATE_HZ + 0.01))
        self._rate_hz = rate_hz / self._thinning
        self._length = round(WINDOW_S * self._rate_hz)
        self._hop_s = hop_s
        self._piece = round(_HOPS_AT_ONCE * hop_s * rate_hz)
        self._n_features = len(feature_keys(gyroscope))
        self._buffer = np.empty((8 if gyroscope else 4, 0))
        self._buffer_start = 0
        self._n_received = 0
        self._next_number = 0

    def push(self, samples: np.ndarray) -> FeatureWindows:
        """Take (n, 3) or (n, 6) samples, NaN where missing, and return the windows that they complete."""
        parts = [(np.empty(0), np.empty((0, self._n_features), np.float32), np.empty((0, 3), np.float32))]
        for start in range(0, len(samples), self._piece):
            self._append(np.asarray(samples[start : start + self._piece], dtype=np.float64))
            number, windows = self._take_completed()
            if len(number):
                parts.append((number * self._hop_s + WINDOW_S, *self._describe(windows)))
        return FeatureWindows(*map(np.concatenate, zip(*parts, strict=True)))

    def _describe(self, windows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The features and the levels of (n, channels, samples)."""
        features = window_features(windows, self._rate_hz)
        steady_g = np.linalg.norm(features[:, _MEANS], axis=1)
        return features, np.column_stack([steady_g, features[:, [_SIZE, MOVEMENT_COLUMN]]])

    def _append(self, samples: np.ndarray) -> None:
        kept = self._low_pass(samples)[-self._n_received % self._thinning :: self._thinning]
        self._n_received += len(samples)
        self._buffer = np.concatenate([self._buffer, with_magnitudes(kept)], axis=1)

    def _low_pass(self, samples: np.ndarray) -> np.ndarray:
        from scipy.signal import sosfilt

        present = np.isfinite(samples).all(axis=1)
        if self._steady is None:
            return np.where(present[:, None], samples, np.nan)
        filtered = np.full(samples.shape, np.nan)
        for start, stop in pairwise([0, *(np.flatnonzero(present[1:] != present[:-1]) + 1), len(samples)]):
            if not present[start]:
                self._filter_state = None
                continue
            state = self._steady * samples[start] if self._filter_state is None else self._filter_state
            filtered[start:stop], self._filter_state = sosfilt(self._sos, samples[start:stop], 0, state)
        return filtered

    def _take_completed(self) -> tuple[np.ndarray, np.ndarray]:
        hop = self._hop_s * self._rate_hz
        held = self._buffer.shape[1]
        number = self._next_number + np.arange(int(held / hop) + 2)
        starts = np.rint(number * hop).astype(np.int64) - self._buffer_start
        n_complete = int(np.searchsorted(starts, held - self._length, side="right"))
        if n_complete == 0:
            return number[:0], self._buffer[:0]
        windows = sliding_window_view(self._buffer, self._length, axis=1).swapaxes(0, 1)[starts[:n_complete]]
        whole = ~np.isnan(windows[:, 0]).any(axis=1)
        self._next_number += n_complete
        self._buffer_start += int(starts[n_complete])
        self._buffer = self._buffer[:, starts[n_complete] :]
        return number[:n_complete][whole], windows[whole]
