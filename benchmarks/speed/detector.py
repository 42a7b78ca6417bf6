"""Speed of freeze detection and of the freeze index, and how detection scales to a day."""

import tracemalloc
import warnings

import numpy as np

from benchmarks.speed.timing import Row, seconds
from fogcore.imu.detection import detect
from fogcore.imu.freeze_index import freeze_index
from fogcore.imu.recording import Recording
from fogcore.imu.simulate import simulate_recording

RATE_HZ = 100
HOUR_S = 3600
# The freeze-index package steps by a 32nd of its 501-sample window.
PEER_STEP_S = 15 / RATE_HZ


def detection(hour: Recording) -> Row:
    """Features and model, beside another library's simplest features alone."""
    import tsfel

    config = tsfel.get_features_by_domain("statistical")

    def peer() -> None:
        with warnings.catch_warnings(action="ignore"):
            tsfel.time_series_features_extractor(
                config, hour.acc_g, fs=RATE_HZ, window_size=5 * RATE_HZ, overlap=0.9, verbose=0, n_jobs=None
            )

    return Row(
        "Detection, one hour at 100 Hz",
        seconds(lambda: detect(hour)),
        "TSFEL's statistical features, 5 s windows every 0.5 s",
        seconds(peer, repeats=1, warm_up=False),
        faster=True,
    )


def index(hour: Recording) -> Row:
    """The multitaper freeze index, at the package's output rate."""
    from freezing.freezeindex import compute_multitaper_fi

    vertical = hour.acc_g[:, 0].astype(float)
    return Row(
        "Multitaper freeze index, one hour",
        seconds(lambda: freeze_index(vertical, RATE_HZ, PEER_STEP_S)),
        "the freeze-index package",
        seconds(lambda: compute_multitaper_fi(vertical, RATE_HZ), repeats=1, warm_up=False),
        faster=True,
    )


def scaling(hour: Recording) -> Row:
    """A day beside a tenth of it."""

    def lasting(hours: float) -> Recording:
        n = round(hours * HOUR_S * RATE_HZ)
        return Recording(np.resize(hour.acc_g, (n, 3)), RATE_HZ, np.ones(n, dtype=bool), hour.site)

    tracemalloc.start()
    day = lasting(24)
    detect(day)
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    tenth = lasting(2.4)
    return Row(
        "Detection, 24 hours at 100 Hz",
        seconds(lambda: detect(day), warm_up=False),
        "a tenth of it",
        seconds(lambda: detect(tenth)),
        note=f"{peak_mb:.0f} MB allocated at the peak, the recording included (limit 2000)",
    )


def measure() -> list[Row]:
    """The three rows."""
    hour = simulate_recording(freezer=True, duration_s=HOUR_S, rate_hz=RATE_HZ)
    return [detection(hour), index(hour), scaling(hour)]
