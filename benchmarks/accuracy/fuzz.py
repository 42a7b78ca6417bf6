"""One bounded fuzzing run of each reader: ``python -m benchmarks.accuracy.fuzz [CASES] [READER...]``.

Every damaged file must give a finite result or our own error: no other exception, no hang, and no
folder in a message. A failure prints its reader and seed, which make the same file again.
"""

import gzip
import io
import json
import random
import re
import signal
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import NoReturn

import h5py
import numpy as np
import pandas as pd

from benchmarks.accuracy import fuzz_eeg
from fogcore.core import limits
from fogcore.core.files import temporary_folder, unpack_zip
from fogcore.errors import FogError
from fogcore.imu.annotations import read_annotations, to_eaf_bytes
from fogcore.imu.detection import detect
from fogcore.imu.rating.review import TrialReview
from fogcore.imu.read import read_recording
from fogcore.imu.result import review_of
from fogcore.imu.simulate import simulate_recording
from fogcore.learning.model_files import load_model
from fogcore.multimodal.read import read_multimodal
from fogcore.severity.estimation import estimate
from fogcore.severity.read import read_gait
from fogcore.tables import read_table
from tests.support import device_files
from tests.support.data import DATA

Check = Callable[[Path], object]

_HEADERLESS_EXPORT = b"".join(
    b"FOG\t007\t%d.2\t00:00:%02d:05\t%d.4\t00:00:%02d:10\t2.2\t00:00:02:05\tx\n" % (s, s, s + 2, s + 2)
    for s in range(3, 50, 7)
)
_SUMMED_WALKS = (
    b"Walk,Height,Velocity,Cadence,Stance,Swing\n"
    b"1,170 cm,70,96,0.8,0.45\n2,170 cm,74,95,0.81,0.45\n3,170 cm,81,97,0.79,0.45\n"
    b"Mean,,75,96,0.8,0.45\nSD,,5.57,1,0.01,0\nMax,,81,97,0.81,0.45\n"
)
_HANG_S = 30
_ODD_CELLS = (
    b"",
    b"0",
    b"-1",
    b"nan",
    b"1e39",
    b"1e308",
    b"1e-320",
    b"9" * 25,
    b'"',
    b"1,5",
    b"25:61:61",
    b"x",
)


def _finite(*arrays: object) -> None:
    if not all(np.isfinite(array).all() for array in map(np.asarray, arrays) if array.dtype.kind == "f"):
        raise AssertionError("The result holds a number that is not finite.")


def _no_nan_shown(shown: object) -> None:
    if re.search(r"\b(nan|inf)\b(?!['\w])", str(shown)):
        raise AssertionError(f"A finding shows a number that is not finite: {shown}")


def _sensor(path: Path, max_samples: int = limits.MAX_SENSOR_SAMPLES) -> None:
    recording = read_recording(path, max_samples=max_samples)
    detection = detect(recording)
    _finite(recording.acc_g, recording.gyr_dps, detection.p_fog, detection.percent_time_frozen)


def _annotations(path: Path) -> None:
    _finite([(mark.start_s, mark.end_s) for mark in read_annotations(path).track().marks])


def _gait(path: Path) -> None:
    finding = estimate(read_gait([path])).finding()
    _no_nan_shown((finding.answer, finding.uncertainty))


def _multimodal(path: Path) -> None:
    recording = read_multimodal(path)
    _finite(*(value for value in vars(recording).values() if isinstance(value, np.ndarray)))


def _model(path: Path) -> None:
    json.dumps(load_model(path).card.summary)


def _archive(path: Path) -> None:
    with temporary_folder() as folder:
        if not all(folder in file.resolve().parents for file in unpack_zip(path, folder.resolve())):
            raise AssertionError("A file was unpacked outside its folder.")


def _head(name: str, n_lines: int) -> bytes:
    return b"".join((DATA / name).read_bytes().splitlines(keepends=True)[:n_lines])


@cache
def _device_blocks(kind: str) -> list[bytes]:
    worn = simulate_recording(freezer=True, duration_s=30)
    return [bytes(block) for block in device_files.KINDS[kind][0](worn.acc_g, worn.gyr_dps)]


def _seeds() -> Iterator[tuple[str, bytes, Check]]:
    """Each reader with a small file that it reads."""
    recording = simulate_recording(freezer=True, duration_s=60)
    acc_g, stamps = recording.acc_g[:1200], pd.date_range("2024-01-02 23:59:55", periods=1200, freq="10ms")
    clocked = pd.DataFrame(acc_g, index=stamps).round(3).to_csv(header=False).encode()
    pd.DataFrame(acc_g[:40], columns=list("xyz")).to_excel(workbook := io.BytesIO())
    with h5py.File(opal := io.BytesIO(), "w") as file:
        file["Sensors/1/Accelerometer"], file["Sensors/1/Time"] = acc_g * 9.81, np.arange(1200) * 10_000
        file.create_group("Sensors/1/Configuration").attrs["Label 0"] = np.bytes_("Lumbar")
    participants = _head("imu/turning/PDFEinfo.csv", 16)
    yield "table", participants, read_table
    yield "table-gzip", gzip.compress(participants, mtime=0), read_table
    yield "table-xlsx", workbook.getvalue(), read_table
    yield "zip", workbook.getvalue(), _archive
    yield "sensor-turning", _head("imu/as_published/SUB27_1.txt", 1300), _sensor
    yield "sensor-daphnet", _head("imu/daphnet/dataset/S03R02.txt", 800), _sensor
    yield "sensor-defog", _head("imu/as_published/defog_509a9830a6.csv", 1100), _sensor
    yield "sensor-clock", clocked, _sensor
    yield "sensor-delsys", _head("reported/imu_delsys_two_sensors.csv", 1200), _sensor
    yield "sensor-counter", _head("reported/imu_dot_lost_packets.csv", 900), _sensor
    yield "sensor-apdm", opal.getvalue(), _sensor
    # A wrong date makes a gap of days, which takes as long as so many days do.
    of_a_day = partial(_sensor, max_samples=24 * limits.HOUR_S * 100)
    with temporary_folder() as folder:
        for kind, (_, write, _) in device_files.KINDS.items():
            yield f"device-{kind}", write(folder / kind, _device_blocks(kind)).read_bytes(), of_a_day
    yield "elan-export", _head("annotations/rater1/VS06_704_EKeng.txt", 30), _annotations
    yield "elan-headerless", _HEADERLESS_EXPORT, _annotations
    yield "elan-eaf", to_eaf_bytes(TrialReview(review_of(recording, detect(recording)))), _annotations
    yield "gait-table", _head("gait/shida/visit_means.csv", 5), _gait
    yield "gait-summaries", _SUMMED_WALKS, _gait
    yield "gait-c3d", (DATA / "gait/shida/c3d/SUB01_off_walk_12b.c3d").read_bytes(), _gait
    yield "multimodal", _head("multimodal/labelled/task_1.txt", 1600), _multimodal
    yield "model", (Path(__file__).parents[2] / "fogcore/bundled/severity.fogmodel").read_bytes(), _model


def _rearrange(path: Path, rng: random.Random) -> None:
    """Damage a text as editing does: whole rows moved or lost, or one column overwritten."""
    lines = path.read_bytes().split(b"\n")
    start = rng.randrange(len(lines))
    rows = slice(start, start + rng.choice((1, 3, 100, len(lines))))
    column, cell = 2 * rng.randrange(9), rng.choice(_ODD_CELLS)

    def overwritten(line: bytes) -> bytes:
        parts = re.split(rb"([,;\t ])", line)
        return b"".join([*parts[:column], cell, *parts[column + 1 :]])

    changed = ([], lines[rows] * 2, lines[rows][::-1], *[list(map(overwritten, lines[rows]))] * 3)
    lines[rows] = rng.choice(changed)
    path.write_bytes(b"\n".join(lines))


def _hang(*_: object) -> NoReturn:
    raise KeyboardInterrupt(f"no answer in {_HANG_S} s")


def outcome(original: Path, check: Check, seed: int) -> str:
    """``read``, ``refused``, or what went wrong with the damaged copy that ``seed`` makes."""
    with temporary_folder() as folder:
        if seed % 2 and (kind := original.name.removeprefix("device-")) != original.name:
            path = device_files.resealed(folder / original.name, kind, _device_blocks(kind), seed)
        elif seed % 2 and b"\0" not in original.read_bytes()[:2000]:
            (path := folder / original.name).write_bytes(original.read_bytes())
            _rearrange(path, random.Random(seed))
        else:
            path = fuzz_eeg.damaged_copy(original, folder, seed)
        signal.alarm(_HANG_S)
        try:
            check(path)
        except FogError as error:
            return f"a folder is named: {error}" if str(folder) in str(error) else "refused"
        except (Exception, KeyboardInterrupt) as error:
            if isinstance(error, KeyboardInterrupt) and not error.args:
                raise
            return repr(error)[:300]
        finally:
            signal.alarm(0)
    return "read"


def main(n_cases: int, wanted: list[str]) -> int:
    """Print what became of each reader's cases, and give the number that failed."""
    signal.signal(signal.SIGALRM, _hang)
    n_failed = 0
    for name, content, check in _seeds():
        if wanted and not name.startswith(tuple(wanted)):
            continue
        with temporary_folder() as folder:
            (original := folder / name).write_bytes(content)
            check(original)
            outcomes, slowest_s = Counter[str](), 0.0
            for seed in range(n_cases):
                started = time.perf_counter()
                found = outcome(original, check, seed)
                slowest_s = max(slowest_s, time.perf_counter() - started)
                if found not in ("read", "refused") and not outcomes[found]:
                    print(f"{name}, seed {seed}: {found}")
                outcomes[found] += 1
        failed = n_cases - outcomes["read"] - outcomes["refused"]
        n_failed += failed
        counts = f"{outcomes['read']} read, {outcomes['refused']} refused, {failed} failed"
        print(f"{name}: {counts}, slowest {slowest_s:.2f} s", flush=True)
    return n_failed


if __name__ == "__main__":
    sys.exit(bool(main(int(sys.argv[1]) if len(sys.argv) > 1 else 200, sys.argv[2:])))
