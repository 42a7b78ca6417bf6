"""Multimodal features by other libraries, as an oracle and a peer for speed."""

import antropy
import numpy as np
import pywt
from scipy.signal import periodogram

from fogcore.multimodal.recording import RATE_HZ, MultimodalRecording
from fogcore.multimodal.windows import STEP_S, WINDOW_S


def looped_features(recording: MultimodalRecording) -> np.ndarray:
    """The same features, a window and a signal at a time, sharing no code with ours."""
    assert recording.eeg_uv is not None and recording.emg is not None and recording.acc_g is not None
    length, rows = round(WINDOW_S * RATE_HZ), []
    for start in range(0, len(recording.valid) - length + 1, round(STEP_S * RATE_HZ)):
        window, row = slice(start, start + length), []
        for signal in recording.eeg_uv[:, window].astype(float):
            levels = pywt.wavedec(signal, "db4", mode="periodization", level=6)[:5]
            energy = np.array([np.sum(level**2) for level in levels])
            share = energy / energy.sum()
            row += [*(energy[:3] / length), -np.sum(share * np.log(share))]
        for signal in recording.emg[:, window].astype(float):
            slope = np.diff(signal)
            row += [np.abs(signal).mean(), antropy.num_zerocross(signal), antropy.num_zerocross(slope)]
            row.append(np.abs(slope).sum())
        for signal in recording.acc_g[:, window].astype(float):
            freqs_hz, power = periodogram(signal, RATE_HZ, window="hann")
            slow, fast = (
                power[(freqs_hz > low) & (freqs_hz < high)].sum() / WINDOW_S
                for low, high in ((0.49, 2.99), (2.99, 7.99))
            )
            row += [antropy.sample_entropy(signal), signal.std(), slow + fast, fast / slow]
        rows.append(row)
    return np.array(rows)
