"""A day at 100 Hz from file to drawn timeline, against a tenth of it.

``python -m benchmarks.speed.long_recording HOURS`` runs another length, such as a week's 168.
"""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from benchmarks.speed.timing import Row
from fogcore.core.files import temporary_folder
from fogcore.core.limits import GB, HOUR_S
from fogcore.imu.detection import detect
from fogcore.imu.read import read_recording
from fogcore.imu.result import review_of
from fogcore.imu.simulate import simulate_recording
from fogcore.plots.gait import timeline

_PIECE_S = 360


def write_axivity(path: Path, hours: float) -> None:
    """A simulated freezer's six minutes over and over, as an Axivity export with clock text and one gap."""
    acc_g = simulate_recording(freezer=True, duration_s=_PIECE_S).acc_g.round(4)
    offsets = np.arange(len(acc_g)) * np.timedelta64(10, "ms")
    with path.open("wb") as file:
        for piece in range(round(hours * HOUR_S / _PIECE_S)):
            stamps = np.datetime64("2024-03-01T08:00") + np.timedelta64(piece * _PIECE_S, "s") + offsets
            table = pa.table([stamps, *acc_g.T], names=["time", "x", "y", "z"])
            options = pyarrow.csv.WriteOptions(include_header=False)
            pyarrow.csv.write_csv(table[3000:] if piece == 1 else table, file, options)


def _analyse(path: Path) -> tuple[float, float]:
    """Seconds of processor time from file to figure, and the process's peak memory in GB."""
    detect(simulate_recording(freezer=True, duration_s=30))
    started = time.process_time()
    recording = read_recording(path, site="shank")
    timeline(review_of(recording, detect(recording))).to_json()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.process_time() - started, peak / GB


def run(hours: float) -> tuple[float, float]:
    """Time and peak memory for a recording of this length, in a process of its own."""
    with temporary_folder() as folder, ProcessPoolExecutor(1, get_context("spawn")) as pool:
        write_axivity(folder / "long.csv", hours)
        return pool.submit(_analyse, folder / "long.csv").result()


def measure() -> list[Row]:
    """The day beside its tenth."""
    (tenth_s, _), (day_s, peak_gb) = run(2.4), run(24)
    note = f"peak memory {peak_gb:.2f} GB"
    return [
        Row(
            "24 hours at 100 Hz, file to timeline",
            day_s,
            "a tenth of it",
            tenth_s,
            note=note,
        )
    ]


if __name__ == "__main__":
    print("{:.1f} s, peak memory {:.2f} GB".format(*run(float(sys.argv[1]))))
