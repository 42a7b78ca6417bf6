"""Devices' own files at 100 Hz: a day's reading beside actfast's, and the peak memory for a week.

``python -m benchmarks.speed.devices [KIND...]`` measures the week, which takes about ten minutes.
"""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from pathlib import Path

import actfast

from benchmarks.speed.timing import Row, seconds
from fogcore.core.files import temporary_folder
from fogcore.core.limits import GB, HOUR_S
from fogcore.imu.read import read_recording
from fogcore.imu.simulate import simulate_recording
from tests.support.device_files import KINDS, START

# actfast gives no acceleration from the records that "gt3x" has.
_NAMES = {"ax3": "AX3", "ax6": "AX6", "geneactiv": "GENEActiv", "gt3x-packed": "ActiGraph"}
_PIECE_S = 360
_READ = "import sys; from fogcore.imu.read import read_recording; read_recording(sys.argv[1], {})"
_COMMAND = "from fogcore.cli.main import main; main()"


def write(path: Path, kind: str, hours: float) -> Path:
    """A simulated freezer's six minutes over and over, with one such gap in every ten hours."""
    worn, (make, file, each) = simulate_recording(freezer=True, duration_s=_PIECE_S), KINDS[kind]
    n_pieces, n_blocks = round(hours * HOUR_S / _PIECE_S), len(worn.valid) // each

    def blocks() -> Iterator[bytes]:
        for piece in (piece for piece in range(n_pieces) if piece % 100 != 1):
            numbered = {} if kind.startswith("gt3x") else {"number": piece * n_blocks}
            yield from make(
                worn.acc_g, worn.gyr_dps, start=START + timedelta(seconds=piece * _PIECE_S), **numbered
            )

    promised = {"n_pages": n_pieces * n_blocks} if kind == "geneactiv" else {}
    return file(path, blocks(), "left ankle", **promised)


def _apart(*arguments: str) -> str:
    """The time and the peak resident memory of a Python process of its own."""
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-c", *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{arguments} failed.")
    peak_gb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / GB
    return f"{time.perf_counter() - started:.0f} s, {peak_gb:.2f} GB"


def week(kind: str) -> str:
    """A row of the table of peak memory. Detection is run where it needs most, with a gyroscope."""
    with temporary_folder() as folder:
        path = str(write(folder / "week", kind, 168))
        cells = (
            f"{_NAMES.get(kind, kind)}, {Path(path).stat().st_size / GB:.2f} GB",
            _apart(_READ.format(""), path),
            _apart(_READ.format("start='day 4 09:00', hours=3"), path),
            _apart(_COMMAND, "imu", "detect", path, "--json") if kind == "ax6" else "",
        )
    return f"| {' | '.join(cells)} |"


def measure() -> list[Row]:
    """Ours also checks the signal, marks its gaps and takes the file's digest; actfast only decodes."""
    rows = []
    for kind, name in _NAMES.items():
        with temporary_folder() as folder:
            path = write(folder / "day", kind, 24)
            ours_s, peer_s = (seconds(partial(read, str(path))) for read in (read_recording, actfast.read))
        rows.append(Row(f"Reading 24 hours, {name}", ours_s, "actfast", peer_s))
    return rows


if __name__ == "__main__":
    print("| a week's file | reading | reading 3 hours | `imu detect` |\n" + "|---" * 4 + "|")
    for chosen in sys.argv[1:] or _NAMES:
        print(week(chosen), flush=True)
