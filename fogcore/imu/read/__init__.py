"""Worn-sensor files of any maker, DataFrames and arrays, read into one kind of recording."""

import os
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from fogcore.core import limits
from fogcore.core.progress import Progress, no_progress
from fogcore.core.sources import source_of
from fogcore.errors import FogError
from fogcore.imu.read import formats, layouts, memory
from fogcore.imu.read.assemble import NoSignal, assemble
from fogcore.imu.read.samples import Request
from fogcore.imu.read.units import checked_units
from fogcore.imu.recording import SITES, Recording
from fogcore.tables.memory import TableInput, as_file

__all__ = ["read_recording"]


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


def _first_with_signal(path: Path, request: Request, notes: list[str], progress: Progress) -> Recording:
    silent: list[str] = []
    with closing(formats.candidates(path, request, progress)) as candidates:
        for samples in candidates:
            samples.notes[:0] = notes
            samples.notes += [f"The sensor '{name}' recorded nothing." for name in silent]
            try:
                return assemble(samples, request, source_of(path))
            except NoSignal:
                silent.append(samples.sensor.name)
    raise NoSignal


def read_recording(
    path: TableInput,
    *,
    site: str | None = None,
    rate_hz: float | None = None,
    units: str | None = None,
    sensor: str | None = None,
    columns: Sequence[str | int] | None = None,
    time_column: str | int | None = None,
    label_column: str | int | None = None,
    layout: str | None = None,
    sheet: str | None = None,
    max_samples: int = limits.MAX_SENSOR_SAMPLES,
    progress: Progress = no_progress,
) -> Recording:
    """Read one sensor. Every setting overrides what the data say.

    Args:
        path: A table, a workbook, a phone app's zip or an APDM HDF5 file. Or a DataFrame, with time in a
            column or in its index. Or an array of x, y and z, perhaps after a column of times and before
            the gyroscope's three, with a row or a column per sample. Those are read as their CSV would
            be, and are never changed.
        site: ``shank`` (or ankle) or ``back``. It also picks among several sensors.
        rate_hz: The sampling rate, which is needed where no time column or header gives it.
        units: ``g``, ``mg`` or ``m/s2``, which is needed where gravity was removed. Gravity outranks it.
        sensor: Which of several sensors, by name.
        columns: The three columns of acceleration, then optionally the gyroscope's. Unnamed columns go by
            their numbers, from 0.
        time_column: The column of times; "" for none.
        label_column: The column that is 1 in a freeze and 0 elsewhere; "" for none.
        layout: ``plain``, ``daphnet``, ``tdcsfog``, ``defog``, ``turning``, ``multimodal`` or
            ``geneactiv``, in place of the one that is recognised.
        sheet: Which sheet of a workbook; by default the largest.
        max_samples: A longer recording, gaps included, is refused.
        progress: Called with the share done and the step in words.

    Raises:
        NeedsInput: Where the data leave a doubt. Its ``setting`` is the argument that settles it.
        FogError: Where they cannot be used.
    """
    name = Path(path).name if isinstance(path, str | os.PathLike) else None
    try:
        request = Request(
            site,
            rate_hz,
            checked_units(units),
            sensor,
            None if columns is None else tuple(map(str, columns)) or None,
            None if time_column is None else str(time_column),
            None if label_column is None else str(label_column),
            layout,
            sheet,
            max_samples,
        )
        _check(request)
        table, notes = memory.arranged(path, request)
        with as_file(table) as file:
            return _first_with_signal(file, request, notes, progress)
    except FogError as error:
        error.file = name
        if name is None:
            memory.reword(error)
        raise
