"""Worn-sensor files of any maker, read into one kind of recording."""

from collections.abc import Generator, Sequence
from contextlib import closing
from pathlib import Path

from fogcore.core import files, limits
from fogcore.core.progress import Progress, no_progress
from fogcore.core.sources import source_of
from fogcore.errors import FogError
from fogcore.imu.read import apdm, layouts
from fogcore.imu.read.assemble import NoSignal, assemble
from fogcore.imu.read.samples import Request, Samples
from fogcore.imu.read.table import read_sensor_table
from fogcore.imu.read.units import checked_units
from fogcore.imu.recording import SITES, Recording
from fogcore.tables import content, normalise

__all__ = ["read_recording"]

# Phone apps export one file per sensor in a zip. The first of these that is present is read.
_ARCHIVED = ("totalacceleration", "accelerometer", "raw_data")


def _check(request: Request) -> None:
    if request.site not in (None, *SITES):
        raise FogError(f"The site '{request.site}' is not known.", "Give shank or back.")
    if request.rate_hz is not None and not 0 < request.rate_hz < float("inf"):
        raise FogError("The sampling rate must be a positive number.", "Give it in Hz, such as 100.")
    if request.layout not in (None, *layouts.CHOICES):
        raise FogError(
            f"The layout '{request.layout}' is not known.", f"Give one of {', '.join(layouts.CHOICES)}."
        )
    if request.columns and (
        len(request.columns) not in (3, 6) or len(set(request.columns)) < len(request.columns)
    ):
        raise FogError(
            "Acceleration needs three different columns.", "Name three, or six with the gyroscope's last."
        )


def _candidates(path: Path, request: Request, progress: Progress) -> Generator[Samples, None, None]:
    start = files.first_bytes(path)
    if start.startswith(apdm.SIGNATURE):
        yield from apdm.read_apdm(path, request)
        return
    if start.startswith(content.ZIP) and not content.is_workbook(path):
        inside = {normalise(Path(member.filename).stem) for member in files.zip_members(path)}
        if wanted := next((stem for stem in _ARCHIVED if stem in inside), None):
            with files.temporary_folder() as folder:
                member = next(
                    file for file in files.unpack_zip(path, folder) if normalise(file.stem) == wanted
                )
                for samples in read_sensor_table(member, request, progress):
                    samples.notes.insert(0, f"From the archive, {member.name} was read.")
                    yield samples
            return
    yield from read_sensor_table(path, request, progress)


def _first_with_signal(path: Path, request: Request, progress: Progress) -> Recording:
    silent: list[str] = []
    with closing(_candidates(path, request, progress)) as candidates:
        for samples in candidates:
            samples.notes += [f"The sensor '{name}' recorded nothing." for name in silent]
            try:
                return assemble(samples, request, source_of(path))
            except NoSignal:
                silent.append(samples.sensor.name)
    raise NoSignal


def read_recording(
    path: str | Path,
    *,
    site: str | None = None,
    rate_hz: float | None = None,
    units: str | None = None,
    sensor: str | None = None,
    columns: Sequence[str] | None = None,
    time_column: str | None = None,
    label_column: str | None = None,
    layout: str | None = None,
    sheet: str | None = None,
    max_samples: int = limits.MAX_SENSOR_SAMPLES,
    progress: Progress = no_progress,
) -> Recording:
    """Read one sensor from a table, workbook, phone app's zip, or APDM HDF5 file.

    Every setting overrides what the file says. ``site`` is ``"shank"`` or ``"back"``, and also picks
    among several sensors, as ``sensor`` does by name. ``units`` is ``"g"``, ``"mg"`` or ``"m/s2"``.
    ``columns`` names the three axes of acceleration, then optionally the gyroscope's. An empty
    ``time_column`` or ``label_column`` means that there is none. ``layout`` is a key of
    ``layouts.CHOICES``.

    Raises ``NeedsInput``, whose ``setting`` is one of these names, where the file leaves a doubt.
    """
    path = Path(path)
    try:
        request = Request(
            site,
            rate_hz,
            checked_units(units),
            sensor,
            tuple(columns) if columns else None,
            time_column,
            label_column,
            layout,
            sheet,
            max_samples,
        )
        _check(request)
        return _first_with_signal(path, request, progress)
    except FogError as error:
        error.file = path.name
        raise
