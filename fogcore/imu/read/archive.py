"""A phone app's zip, which holds one table per kind of sensor."""

from collections.abc import Iterator
from pathlib import Path

from fogcore.core import files
from fogcore.core.progress import Progress
from fogcore.imu.read.samples import Request, Samples
from fogcore.imu.read.table import read_sensor_table
from fogcore.tables import content, normalise

# The first of these that is present is read.
_ACCELERATION = ("totalacceleration", "accelerometer", "raw_data")


def _wanted(path: Path) -> str | None:
    inside = {normalise(Path(member.filename).stem) for member in files.zip_members(path)}
    return next((stem for stem in _ACCELERATION if stem in inside), None)


def is_phone_archive(path: Path) -> bool:
    """Whether the file is a zip with a phone app's table of acceleration in it."""
    zipped = files.first_bytes(path).startswith(content.ZIP) and not content.is_workbook(path)
    return zipped and _wanted(path) is not None


def read_phone_archive(path: Path, request: Request, progress: Progress) -> Iterator[Samples]:
    """The samples of that table."""
    wanted = _wanted(path)
    with files.temporary_folder() as folder:
        member = next(file for file in files.unpack_zip(path, folder) if normalise(file.stem) == wanted)
        for samples in read_sensor_table(member, request, progress):
            samples.notes.insert(0, f"From the archive, {member.name} was read.")
            yield samples
