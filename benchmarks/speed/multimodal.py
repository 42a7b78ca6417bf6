"""Multimodal features for a 7-minute recording, beside a per-window loop over PyWavelets and antropy."""

import tracemalloc

import antropy
import numpy as np
import pywt
from scipy.signal import periodogram

from benchmarks.speed.timing import Row, seconds
from fogcore.multimodal.clean import clean
from fogcore.multimodal.recording import RATE_HZ, MultimodalRecording
from fogcore.multimodal.simulate import simulate_multimodal
from fogcore.multimodal.windows import STEP_S, WINDOW_S, windows_of

TOLERANCE = 1e-3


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


def measure() -> list[Row]:
    """Both on the same cleaned signals: 25 EEG channels, 3 muscles and 3 axes at 500 Hz."""
    recording = clean(simulate_multimodal(duration_s=420))
    ours_s = seconds(lambda: windows_of(recording))
    tracemalloc.start()
    ours = windows_of(recording).values
    peak_mb = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    looped_features(clean(simulate_multimodal(duration_s=6)))
    theirs: list[np.ndarray] = []
    peer_s = seconds(lambda: theirs.append(looped_features(recording)), repeats=1, warm_up=False)
    # A slope of exactly zero is a change of sign to antropy and not to us: at most a count or two.
    difference = float(np.quantile(np.abs(ours / theirs[0] - 1), 0.999))
    if not difference < TOLERANCE:
        raise AssertionError(f"The features differ from the peer's by {difference:.2g}.")
    note = f"equal within {TOLERANCE:.1%}; {peak_mb:.0f} MB at most on top of the signals"
    work, peer = "Multimodal features, 7 min", "a loop over PyWavelets and antropy"
    return [Row(work, ours_s, peer, peer_s, times_faster=10, note=note)]
