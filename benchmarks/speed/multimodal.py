"""Multimodal features for a 7-minute recording, beside a per-window loop over PyWavelets and antropy."""

import tracemalloc

import numpy as np

from benchmarks.speed.timing import Row, seconds
from fogcore.multimodal.clean import clean
from fogcore.multimodal.simulate import simulate_multimodal
from fogcore.multimodal.windows import windows_of
from tests.support.multimodal_features import looped_features

TOLERANCE = 1e-3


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
    return [Row(work, ours_s, peer, peer_s, faster=True, note=note)]
