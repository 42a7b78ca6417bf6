"""Oversized input is refused by name, in a process with a cap on memory and on processor time."""

import gzip
import subprocess
import sys
import zipfile

import h5py
import openpyxl
import pytest

from fogcore.core import limits

CAPPED = """
import resource, sys
from pathlib import Path
resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
from fogcore import FogError
from fogcore.imu.read import read_recording
for path in Path(sys.argv[1]).iterdir():
    try:
        read_recording(path, max_samples=100_000 if path.name == "long" else 10**7)
    except FogError as error:
        print(error)
"""
CAUSES = {
    "huge": "larger than the limit of 16 GB",
    "gzip-bomb": "Unpacked, the table is larger than the limit",
    "zip-bomb": "Unpacked, the archive is larger than the limit",
    "many-files": "limit of 2000 files",
    "wide": "limit of 4096 columns",
    "one-line": "line is longer than the limit",
    "far-cell": "too large to open",
    "long": "limit of 100,000 samples",
    "long-gap": "limit of 10,000,000 samples",
    "hollow": "limit of 10,000,000 samples",
}


def rows(times):
    return "".join(f"{time / 100},0.{time % 7},0.1,1\n" for time in times)


@pytest.fixture(scope="module")
def refusals(tmp_path_factory):
    if sys.platform != "linux":
        pytest.skip("the cap on memory needs Linux")
    folder = tmp_path_factory.mktemp("oversized")
    with (folder / "huge").open("wb") as sparse:
        sparse.truncate(limits.MAX_FILE_BYTES + 1)
    header = "time (s),x,y,z\n"
    filler = gzip.compress(f"9,0,0,1.{'0' * 1015}\n".encode() * 1024)
    (folder / "gzip-bomb").write_bytes(gzip.compress((header + rows(range(500))).encode()) + filler * 200)
    with zipfile.ZipFile(folder / "zip-bomb", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", bytes(70 * limits.MB))
    with zipfile.ZipFile(folder / "many-files", "w") as archive:
        for index in range(limits.MAX_ARCHIVE_FILES + 1):
            archive.writestr(str(index), "")
    (folder / "wide").write_text(("1," * 5000 + "\n") * 5)
    (folder / "one-line").write_text("1," * 2 * limits.MB)
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(folder / "far-cell")
    (folder / "long").write_text(header + rows(range(100_001)))
    (folder / "long-gap").write_text(header + rows([*range(20_000), *range(15_000_000, 15_000_500)]))
    with h5py.File(folder / "hollow", "w") as file:
        file.create_dataset("Sensors/1/Accelerometer", (10**10, 3), "f8", chunks=(1000, 3))
    run = subprocess.run([sys.executable, "-c", CAPPED, folder], capture_output=True, text=True)
    (folder / "huge").unlink()
    assert run.returncode == 0, run.stderr
    return dict(line.split(": ", 1) for line in run.stdout.splitlines())


@pytest.mark.parametrize("name", CAUSES)
@pytest.mark.slow
def test_refused_within_the_cap(refusals, name):
    assert CAUSES[name] in refusals[name]


def test_the_limits_lie_above_a_week_and_a_day_at_100_hz():
    week, day, row_bytes = 7 * 86_400 * 100, 86_400 * 100, 120
    assert week < limits.MAX_SENSOR_SAMPLES and week * row_bytes < limits.MAX_FILE_BYTES
    assert day < limits.MAX_BROWSER_SENSOR_SAMPLES and day * row_bytes < limits.MAX_UPLOAD_BYTES
