"""From a device's blocks to the samples of the chosen hours."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fogcore.core import files
from fogcore.core.progress import Progress, stage
from fogcore.core.wording import duration_text
from fogcore.imu.part import DAY_S, FilePart, time_of_day
from fogcore.imu.read import hours, site
from fogcore.imu.read.devices import actigraph, axivity, geneactiv
from fogcore.imu.read.devices.blocks import PIECE_BYTES, Blocks, Contents
from fogcore.imu.read.devices.clock import Schedule, schedule_of
from fogcore.imu.read.layouts import SensorLayout
from fogcore.imu.read.samples import Device, Log, Request, Samples, Sensor
from fogcore.imu.recording import UNNAMED

_START_BYTES = 64
_MUCH = 0.1


def _reader(
    recognises: Callable[[bytes], bool], contents: Callable[[Path, Progress], Contents], layout: SensorLayout
) -> tuple[Callable[[Path], bool], Callable[[Path, Request, Progress], Iterator[Samples]]]:
    """How to tell and to read a maker's file, as it is or in a gzip file."""

    def is_own(path: Path) -> bool:
        start = files.first_bytes(path, _START_BYTES)
        return recognises(start) or recognises(files.packed_start(path, _START_BYTES))

    def read(path: Path, request: Request, progress: Progress) -> Iterator[Samples]:
        with files.temporary_folder() as folder:
            if not recognises(files.first_bytes(path, _START_BYTES)):
                path = files.unpack_gzip(path, folder)
            yield from _sensors(path, contents(path, stage(progress, 0, 0.3)), layout, request, progress)

    return is_own, read


AXIVITY = _reader(axivity.recognises, axivity.contents, SensorLayout("cwa", "Axivity .cwa"))
GENEACTIV = _reader(geneactiv.recognises, geneactiv.contents, SensorLayout("bin", "GENEActiv .bin"))


def read_actigraph(path: Path, request: Request, progress: Progress) -> Iterator[Samples]:
    """The samples of each sensor in a ``.gt3x`` that suits the request, best first."""
    with files.temporary_folder() as folder:
        found = actigraph.contents(path, unpacked := folder / "samples", stage(progress, 0, 0.3))
        yield from _sensors(unpacked, found, SensorLayout("gt3x", "ActiGraph .gt3x"), request, progress)


def _sensors(
    path: Path, found: Contents, layout: SensorLayout, request: Request, progress: Progress
) -> Iterator[Samples]:
    offered = {
        Sensor(each.name or UNNAMED, ("x", "y", "z"), ("gx", "gy", "gz") * each.gyroscope): each
        for each in found.sensors
    }
    for sensor in site.by_preference(list(offered), request):
        samples = Samples(layout, sensor, np.empty((0, 3), np.float32), header_place=found.place)
        samples.sensors = tuple(each.name for each in offered)
        # A wrist is refused before a week of it is decoded.
        site.decide_site(samples, request, "", None, Log())
        _fill(samples, path, found, offered[sensor], request, stage(progress, 0.3, 1))
        yield samples


def _rows(schedule: Schedule, request: Request) -> tuple[slice, FilePart | None]:
    """The chosen samples of the grid, and the part of the file that they are unless they are all of it."""
    whole_s, clock_s = schedule.n_samples / schedule.rate_hz, schedule.start_s % DAY_S
    part = request.hours.part_of(whole_s, clock_s)
    rows = hours.rows_of(part, schedule.rate_hz) if part else slice(0, schedule.n_samples)
    if rows.stop - rows.start > request.max_samples:
        raise hours.ask_hours(
            f"The recording runs from {FilePart(0, whole_s, whole_s, clock_s)}, and at most "
            f"{duration_text(request.max_samples / schedule.rate_hz)} of it can be analysed at once."
        )
    return rows, part


def _fill(
    samples: Samples, path: Path, found: Contents, blocks: Blocks, request: Request, progress: Progress
) -> None:
    log = Log(list(found.notes))
    schedule = schedule_of(blocks, log)
    rows, part = _rows(schedule, request)
    wanted = (schedule.firsts < rows.stop) & (schedule.firsts + blocks.counts[schedule.kept] > rows.start)
    if part and not wanted.any():
        raise hours.nothing_recorded(part)
    signals = [np.full((rows.stop - rows.start, 3), np.nan, np.float32) for _ in range(1 + blocks.gyroscope)]
    n_failed = _decode(
        path, blocks, schedule.kept[wanted], schedule.firsts[wanted] - rows.start, signals, progress
    )
    if n_damaged := found.n_damaged + n_failed:
        (log.warn if n_damaged > _MUCH * len(blocks.counts) else log.notes.append)(
            f"Damaged blocks in the file, whose time is left out: {n_damaged:,}."
        )
    if found.cut_off:
        log.notes.append("The file is cut off. All that is whole in it was read.")
    first = part.note if part else f"By the device's clock it starts at {time_of_day(schedule.start_s)}."
    samples.acc, samples.gyr = signals[0], signals[1] if blocks.gyroscope else None
    samples.notes = [first, *log.notes]
    start_s = schedule.start_s + rows.start / schedule.rate_hz
    samples.device = Device(schedule.rate_hz, start_s, part, tuple(log.warnings))


def _pieces(path: Path, blocks: Blocks, which: np.ndarray) -> Iterator[tuple[slice, np.ndarray]]:
    """Slices of ``which`` with the bytes of those blocks, a row for each."""
    offsets, first = blocks.offsets[which], 0
    with path.open("rb") as file:
        while first < len(which):
            near = int(np.searchsorted(offsets, offsets[first] + PIECE_BYTES))
            own = slice(first, min(near, first + PIECE_BYTES // blocks.n_bytes))
            places = offsets[own] - offsets[first]
            file.seek(offsets[first])
            span = int(places[-1]) + blocks.n_bytes
            piece = np.frombuffer(file.read(span).ljust(span, b"\0"), np.uint8)
            yield own, sliding_window_view(piece, blocks.n_bytes)[places]
            first = own.stop


def _decode(
    path: Path,
    blocks: Blocks,
    which: np.ndarray,
    firsts: np.ndarray,
    signals: list[np.ndarray],
    progress: Progress,
) -> int:
    """Put the blocks ``which`` into ``signals`` from the rows ``firsts`` on. Gives how many were damaged."""
    n_failed, n_rows = 0, len(signals[0])
    for own, raw in _pieces(path, blocks, which):
        values, counts, at = blocks.decode(raw, which[own]), blocks.counts[which[own]], firsts[own]
        n_failed += int(np.isnan(values[:, 0, 0]).sum())
        # Full blocks that follow one another are copied as one.
        apart = (np.diff(at) != values.shape[1]) | (counts[:-1] != values.shape[1])
        edges = [0, *(np.flatnonzero(apart) + 1).tolist(), len(at)]
        for first, stop in pairwise(edges):
            start, end = max(at[first], 0), min(at[stop - 1] + counts[stop - 1], n_rows)
            run = values[first:stop].reshape(-1, values.shape[2])[start - at[first] : end - at[first]]
            for number, signal in enumerate(signals):
                signal[start:end] = run[:, 3 * number : 3 * number + 3]
        progress(own.stop / len(which), "Reading the file")
    return n_failed
