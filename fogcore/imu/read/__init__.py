"""Worn-sensor files of any maker, DataFrames and arrays, read into one kind of recording."""

import os
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from fogcore.core import limits
from fogcore.core.progress import Progress, no_progress, stage
from fogcore.core.sources import source_of
from fogcore.core.wording import listed
from fogcore.errors import FogError
from fogcore.imu.combination import aligned
from fogcore.imu.read import formats, layouts, memory
from fogcore.imu.read.assemble import NoSignal, assemble
from fogcore.imu.read.hours import chosen_hours, within
from fogcore.imu.read.samples import Request
from fogcore.imu.read.site import worn_with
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
            samples.notes += map(_silent, silent)
            try:
                return assemble(samples, request, source_of(path))
            except NoSignal:
                silent.append(samples.sensor.name)
    raise NoSignal


def _sensors(path: Path, request: Request, notes: list[str], every: bool, progress: Progress) -> Recording:
    """The best sensor and those worn with it. One of those that cannot be trusted is left out."""
    first = _first_with_signal(path, request, notes, stage(progress, 0, 0.9))
    offered = first.reading.sensors
    if len(offered) < 2:
        return first
    others, remarks = [], []
    names = [] if request.sensor or request.columns or not every else worn_with(first.reading, request.site)
    for done, name in enumerate(names):
        if _silent(name) in first.notes:
            continue
        part = stage(progress, 0.9 + 0.1 * done / len(names), 0.9 + 0.1 * (done + 1) / len(names))
        try:
            other = _first_with_signal(path, replace(request, sensor=name), [], part)
            if doubts := [warning for warning in other.warnings if warning not in first.warnings]:
                remarks.append(f"The sensor '{name}' was left out. {doubts[0]}")
            else:
                others.append(aligned(other, first))
        except NoSignal:
            remarks.append(_silent(name))
        except FogError as error:
            remarks.append(f"The sensor '{name}' was left out. {error.cause}")
    read = [f"'{each.reading.sensor}'" for each in (first, *others)]
    chosen = f"Of the sensors {', '.join(offered[:12])}, {listed(read)} {'were' if others else 'was'} read."
    return replace(first, others=tuple(others), notes=(*first.notes, chosen, *remarks))


def _silent(name: str) -> str:
    return f"The sensor '{name}' recorded nothing."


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
    others: bool = True,
    start: float | str | None = None,
    hours: float | None = None,
) -> Recording:
    """Read a trial's leg and back sensors: the first leg, with the rest as its ``others``.

    Every setting overrides what the data say, except the rate and unit in a device's own file.

    Args:
        path: A table, a workbook, a phone app's zip, or the file of an Axivity, GENEActiv, ActiGraph or APDM
            device. Or a DataFrame, with time in a column or in its index. Or an array of x, y and z, perhaps
            after a column of times and before the gyroscope's three, with a row or a column per sample.
            Those are read as their CSV would be, and are never changed.
        site: ``shank`` (or ankle) or ``back``. Of several sensors, only those worn there are read.
        rate_hz: The sampling rate, which is needed where no time column or header gives it.
        units: ``g``, ``mg`` or ``m/s2``, which is needed where gravity was removed. Gravity outranks it.
        sensor: The one to read of several sensors, by name.
        columns: The three columns of acceleration, then optionally the gyroscope's. Unnamed columns go by
            their numbers, from 0.
        time_column: The column of times; "" for none.
        label_column: The column that is 1 in a freeze and 0 elsewhere; "" for none.
        layout: ``plain``, ``daphnet``, ``tdcsfog``, ``defog``, ``turning``, ``multimodal`` or
            ``geneactiv``, in place of the one that is recognised.
        sheet: Which sheet of a workbook; by default the largest that names acceleration.
        max_samples: A longer recording, gaps included, is refused.
        progress: Called with the share done and the step in words.
        others: False reads the first sensor only, which is all that a personal model uses.
        start: Where to begin: hours after the first sample, a time of day such as ``"14:30"``, or
            ``"day 2 14:30"``. The recording's times then count from there.
        hours: How many hours to read; by default all that follow.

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
            chosen_hours(start, hours),
        )
        _check(request)
        table, notes = memory.arranged(path, request)
        with as_file(table) as file:
            return within(_sensors(file, request, notes, others, progress), request.hours)
    except FogError as error:
        error.file = name
        if name is None:
            memory.reword(error)
        raise
