"""From a file's rows to a recording: units, time, gaps and site."""

import numpy as np

from fogcore.core import limits
from fogcore.core.sources import Source
from fogcore.errors import FogError
from fogcore.imu import checks
from fogcore.imu.checks import LARGEST_G
from fogcore.imu.read import gaps, layouts, site, timing, units
from fogcore.imu.read.samples import Log, Request, Samples
from fogcore.imu.recording import Reading, Recording
from fogcore.tables.clock import DAY_S

_FEWEST_ROWS = int(limits.MIN_SENSOR_SECONDS * limits.MIN_SENSOR_RATE_HZ)


class NoSignal(FogError):
    """A sensor that recorded nothing. Another in the same file may have."""

    def __init__(self) -> None:
        super().__init__(
            "The acceleration is missing, zero or unchanging nearly throughout.",
            "Check that the sensor was switched on and worn, and export the recording again.",
        )


def _too_short(length: str) -> FogError:
    return FogError(
        f"The recording is too short: {length}.", "Give a complete recording; this one may have been cut off."
    )


def _reading(
    samples: Samples, scale: units.UnitScale, grid: timing.Grid, has_gyroscope: bool, log: Log
) -> Reading:
    return Reading(
        format=samples.layout.name,
        units=scale.units,
        sensor=samples.sensor.name,
        acc_columns=samples.sensor.acc,
        gyr_columns=samples.sensor.gyr if has_gyroscope else (),
        time_column=samples.stamps.name if samples.stamps else "",
        label_columns=samples.label_columns,
        sensors=samples.sensors,
        columns=samples.columns,
        sheets=samples.sheets,
        basis=log.basis,
        start_s=grid.start_s,
        gyroscope_doubted=log.gyroscope_doubted,
        part=samples.device.part if samples.device else None,
        gravity_doubted=log.gravity_doubted,
    )


def _start_clock_s(samples: Samples) -> float | None:
    if samples.device:
        return samples.device.start_s % DAY_S
    stamps = samples.stamps
    return (
        float(stamps.values[0] % DAY_S)
        if stamps and stamps.is_clock and np.isfinite(stamps.values[0])
        else None
    )


def assemble(samples: Samples, request: Request, source: Source) -> Recording:
    """Make a recording of ``samples``, whose arrays are converted in place."""
    log, acc = Log(samples.notes, list(samples.device.warnings if samples.device else ())), samples.acc
    if len(acc) < _FEWEST_ROWS:
        raise _too_short(f"{len(acc)} rows")
    layouts.check_quantity(samples.layout, source.name)
    usable, repeats = gaps.rows_with_signal(acc), gaps.repeats_last(acc)
    changing = usable & ~repeats
    if changing.sum() < _FEWEST_ROWS / 2:
        raise NoSignal

    settled = bool(request.columns) or timing.are_shuffled(samples.stamps)
    checks.check_columns(acc, changing, samples.sensor.acc, () if settled else samples.columns, log)
    scale = units.decide_units(samples, changing, request, source.name, log)
    acc /= scale.per_g
    if not scale.has_gravity:
        units.restore_gravity(acc, changing, samples.sensor.vertical_axis, log)
    if samples.layout is layouts.TDCSFOG_OR_DEFOG:
        samples.layout = layouts.by_unit(scale.units, samples.columns)

    grid = timing.find_grid(samples, request, log)
    usable &= gaps.awake(repeats, grid.rate_hz)
    impossible = usable & ((acc > LARGEST_G) | (acc < -LARGEST_G)).any(axis=1)
    if impossible.sum() > usable.sum() / 2:
        raise FogError(
            f"In {scale.units}, the acceleration exceeds {LARGEST_G:g} g, which contradicts gravity.",
            "Correct the unit (--units), or leave it to be inferred.",
        )
    if impossible.any():
        log.notes.append(f"Readings above {LARGEST_G:g} g, treated as missing: {impossible.sum()}.")
        usable &= ~impossible
    if len(acc) < limits.MIN_SENSOR_SECONDS * grid.rate_hz:
        raise _too_short(f"{len(acc) / grid.rate_hz:.2g} s")
    if usable.sum() < limits.MIN_SENSOR_SECONDS * grid.rate_hz:
        raise NoSignal

    checks.check_in_g(acc, usable, samples.sensor.acc, log)
    gyr_scale = units.gyroscope_scale(samples, scale, changing & usable, grid.rate_hz, log)
    placement = gaps.Placement.on(grid, usable)
    acc_g, valid = placement.signal(acc)
    if valid.sum() < limits.MIN_SENSOR_SECONDS * grid.rate_hz:
        raise NoSignal
    if not samples.device:
        checks.check_rhythm(acc_g, valid, grid.rate_hz, log)
    resampled = grid.positions is not None and grid.positions.dtype.kind == "f"
    gaps.note_gaps(valid, int(usable.sum()), grid.rate_hz, resampled, log)
    gyr_dps = None
    if gyr_scale and samples.gyr is not None:
        turning = usable & (np.abs(samples.gyr) < 1e6).all(axis=1)
        if turning.any():
            gyr_dps = gaps.Placement.on(grid, turning).signal(samples.gyr)[0]
            gyr_dps *= gyr_scale

    resembles = site.site_from_motion(acc_g, valid, grid.rate_hz)
    worn_at = site.decide_site(samples, request, source.name, resembles, log)
    return Recording(
        acc_g=acc_g,
        rate_hz=float(grid.rate_hz),
        valid=valid,
        site=worn_at,
        gyr_dps=gyr_dps,
        labels=None if samples.labels is None else placement.labels(samples.labels),
        source=source,
        notes=tuple(log.notes),
        warnings=tuple(log.warnings),
        reading=_reading(samples, scale, grid, gyr_dps is not None, log),
        start_clock_s=_start_clock_s(samples),
    )
