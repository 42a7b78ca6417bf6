"""The true sampling rate, and each row's place on a uniform grid."""

from dataclasses import dataclass

import numpy as np

from fogcore.core import limits
from fogcore.errors import FogError, NeedsInput
from fogcore.imu.checks import usable_rate
from fogcore.imu.read import layouts
from fogcore.imu.read.samples import Device, Log, Request, Samples, Stamps, check_length
from fogcore.tables import normalise
from fogcore.tables.clock import DAY_S

_UNIT_NAMES = {1.0: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds"}
# The units are a thousand apart, so at most one of them puts the rate in this range.
_INFERRED_RATES_HZ = (limits.MIN_SENSOR_RATE_HZ * 0.98, 1100.0)
_LONGEST_JITTER_STEPS = 10
_LARGEST_PACKET = 64
_TOLERATED_DRIFT_S = 0.05


@dataclass(frozen=True)
class Grid:
    """Where the rows fall, in samples from the first.

    ``positions`` is ``None`` when the rows are the grid already, whole numbers when some samples are
    missing, and fractional when the rows must be resampled. ``start_s`` is the first row's time.
    """

    rate_hz: float
    positions: np.ndarray | None = None
    start_s: float | None = None


def _ask_rate(cause: str) -> NeedsInput:
    return NeedsInput(cause, "Give the sampling rate in Hz (--rate).", "rate_hz")


def _median(values: np.ndarray) -> float:
    # An odd stride keeps a long recording's sample from locking onto a pattern of alternating steps.
    return float(np.median(values[:: len(values) // 200_000 * 2 + 1]))


def _unusable(cause: str) -> NeedsInput:
    return NeedsInput(
        cause, "Sort or split the file, or give the rate (--rate) to read its rows in order.", "rate_hz"
    )


def _rising(stamps: Stamps, log: Log) -> np.ndarray:
    """The stamps with isolated faults mended."""
    times = stamps.values
    faulty = ~(np.abs(times) < 1e20)
    with np.errstate(invalid="ignore"):
        before, middle, after = times[:-2], times[1:-1], times[2:]
        astray = (before <= after) & ((middle < before) | (middle > after))
    if astray.mean() > 0.25:
        raise _unusable(f"The rows are not in the order of '{stamps.name}': it often runs backwards.")
    faulty[1:-1] |= astray
    # The last line of an interrupted recording is often cut off inside its time stamp.
    faulty[-1] |= times[-1] < times[-2]
    if faulty.mean() > 0.5:
        raise _unusable(f"Most cells of '{stamps.name}' are not times.")
    if faulty.any():
        known = np.flatnonzero(~faulty)
        rows = np.arange(len(times))
        step = _median(np.diff(times[known]) / np.diff(known))
        times = np.interp(rows, known, times[known]) + (rows - rows.clip(known[0], known[-1])) * step
        log.notes.append(
            f"Missing or out-of-order time stamps, replaced from their neighbours: {faulty.sum()}."
        )
    steps = np.diff(times)
    if np.count_nonzero(steps > 0) < 2:
        raise _unusable(f"The time in '{stamps.name}' does not advance, or is too coarse to give a rate.")
    if steps.min() < -_LONGEST_JITTER_STEPS * _median(steps[steps > 0]) or np.mean(steps < 0) > 0.3:
        raise _unusable(
            f"The time in '{stamps.name}' runs backwards at data row {steps.argmin() + 2}, "
            "as when recordings are joined or a clock is reset."
        )
    return np.maximum.accumulate(times) if steps.min() < 0 else times


def _packets_as_one(times: np.ndarray) -> np.ndarray:
    """Rows that were stamped as they arrived, a packet at a time, under the stamp of their packet."""
    steps = np.diff(times[:100_000])
    longest = _LONGEST_JITTER_STEPS * _median(steps[steps > 0])
    pauses = steps[steps > longest]
    if (
        len(pauses) < max(10, len(steps) / _LARGEST_PACKET)
        or len(pauses) * _median(pauses) < 2 * steps[steps <= longest].sum()
    ):
        return times
    opens = np.diff(times, prepend=-np.inf) > longest
    return times[opens][np.cumsum(opens) - 1]


def _counts_rows(stamps: Stamps, steps: np.ndarray) -> bool:
    """Whether the stamps count samples, however many are lost. Milliseconds near 1 kHz step by 1 or 2."""
    steps = steps[:100_000]
    if stamps.unit_s or steps.min() != 1 or np.median(steps) != 1 or (steps % 1).any():
        return False
    return stamps.counter or bool(np.mean(steps > 2) > 0.01)


def _spread(times: np.ndarray, log: Log) -> np.ndarray:
    """Rows that share the stamp of a coarse clock, spread evenly over its tick."""
    firsts = np.flatnonzero(np.diff(times, prepend=-np.inf) > 0)
    if len(firsts) > 0.95 * len(times) or len(firsts) < 4:
        return times
    counts, ticks = np.diff(firsts, append=len(times)), np.diff(times[firsts])
    tick = _median(ticks)
    whole = np.flatnonzero(ticks[1:-1] < 1.75 * tick) + 1
    whole = whole[ticks[whole - 1] < 1.75 * tick]
    if not len(whole):
        return times
    step = ticks[whole].sum() / counts[whole].sum()
    starts = times[firsts]
    # A tick that opens the recording, or follows a gap, holds only its last rows.
    opening = np.flatnonzero(np.append(True, ticks[:-1] >= 1.75 * tick) & (ticks < 1.75 * tick))
    starts[opening] = starts[opening + 1] - counts[opening] * step
    log.notes.append("Several rows share each time stamp; they were spread evenly.")
    return np.maximum.accumulate(np.repeat(starts - firsts * step, counts) + np.arange(len(times)) * step)


def _typical_step(steps: np.ndarray, coarse: bool) -> tuple[float, np.ndarray]:
    """The mean step between neighbouring samples, and which steps skip some.

    A mean, because stamps rounded to 15 and 16 ms have a median of 16. When the steps are steady, a
    double one is a lost sample; when they jitter, only a much longer one is.
    """
    median = _median(steps[steps > 0])
    skips = steps > 1.6 * median
    # Jitter makes short steps as well as long ones; lost samples make only long ones.
    jitters = np.count_nonzero(steps < 0.6 * median) > skips.sum()
    if coarse or jitters or skips.mean() > 0.15:
        skips = steps > _LONGEST_JITTER_STEPS * median
    return float(steps.mean(where=~skips)), skips


def _measured_rate(
    stamps: Stamps, first: float, step: float, layout: layouts.SensorLayout
) -> tuple[float, str] | None:
    """The rate that the stamps give, and their unit in words; ``None`` when they only count samples."""
    if stamps.counter:
        return None
    if stamps.unit_s:
        return 1 / (step * stamps.unit_s), ""
    counts = layout.site == "back" and step in (2, 3, 4)
    if (abs(step - 1) < 0.02 and first < 1e11) or counts:
        return None
    units = dict(_UNIT_NAMES)
    if normalise(stamps.name) == "sampletimefine":
        units = {1e-4: "ticks of 0.1 ms", 1e-6: "microseconds"}
    if step < 1e-6:
        units = {float(DAY_S): "days"}
    low, high = _INFERRED_RATES_HZ
    rates = ((1 / (step * unit_s), f", read as {name}") for unit_s, name in units.items())
    return next((rate for rate in rates if low <= rate[0] <= high), None)


def _rounded(rate_hz: float, n_rows: int) -> float:
    """The roundest rate that keeps the last row within a sample and a half of its time."""
    candidates = (round(rate_hz, digits) for digits in (0, 1, 2))
    return next((rate for rate in candidates if abs(rate / rate_hz - 1) * n_rows < 1.5), rate_hz)


def _choose_rate(
    samples: Samples, measured: tuple[float, str] | None, counts_by_one: bool, request: Request, log: Log
) -> float:
    layout, stamps = samples.layout, samples.stamps
    found = []
    if measured and (usable_rate(measured[0]) or not samples.header_rate_hz):
        found.append((_rounded(measured[0], len(samples.acc)), f"the time column{measured[1]}"))
    if samples.header_rate_hz:
        found.append((samples.header_rate_hz, "the file's header"))
    if not found and layout.rate_hz and counts_by_one:
        # Without their label columns, only the unit tells these two apart, and people convert units.
        if (
            layout in (layouts.TDCSFOG, layouts.DEFOG)
            and len(samples.columns) == 4
            and not (request.rate_hz or request.layout)
        ):
            log.warn(
                f"The recording does not state its rate. Its unit suggests the {layout.name}, at "
                f"{layout.rate_hz:g} Hz. If the unit was converted, give the rate (--rate)."
            )
        found.append(
            (layout.rate_hz, f"the layout of the {layout.name}, since the recording does not state it")
        )
    if request.rate_hz:
        found.insert(0, (request.rate_hz, "your setting"))
    if not found:
        what = (
            f"'{stamps.name}' counts samples, or its unit is unclear"
            if stamps
            else "it has no usable time column"
        )
        raise _ask_rate(f"The file does not tell its sampling rate: {what}.")
    rate_hz, basis = found[0]
    if not usable_rate(rate_hz):
        raise NeedsInput(
            f"The sampling rate is {rate_hz:.4g} Hz by {basis}, but finding freezes needs "
            f"{limits.MIN_SENSOR_RATE_HZ:g} to {limits.MAX_SENSOR_RATE_HZ:g} Hz.",
            "Export the raw signal, or give the true rate (--rate) if this one is wrong.",
            "rate_hz",
        )
    log.basis["rate_hz"] = basis
    log.notes.append(f"Sampling rate: {rate_hz:.5g} Hz, from {basis}.")
    for other_hz, other_basis in found[1:]:
        if abs(other_hz / rate_hz - 1) > 0.03:
            log.warn(
                f"The rate of {rate_hz:.5g} Hz was used, but {other_hz:.5g} Hz follows from {other_basis}."
            )
    return rate_hz


def _of_device(device: Device, request: Request, log: Log) -> Grid:
    log.basis["rate_hz"] = "the device's clock"
    log.notes.append(f"Sampling rate: {device.rate_hz:.5g} Hz, from the device's clock.")
    if request.rate_hz and request.rate_hz != device.rate_hz:
        log.notes.append(f"Your setting of {request.rate_hz:g} Hz was therefore not used.")
    return Grid(device.rate_hz, None, device.start_s)


def find_grid(samples: Samples, request: Request, log: Log) -> Grid:
    """The rate by the user, the time column, the header or the known layout, in that order."""
    if samples.device:
        return _of_device(samples.device, request, log)
    stamps = samples.stamps
    try:
        times = _rising(stamps, log) if stamps else None
    except NeedsInput as fault:
        if not request.rate_hz:
            raise
        log.warn(f"{fault.cause} The rows were read in order, without gaps.")
        times = None
    if stamps is None or times is None:
        return Grid(_choose_rate(samples, None, True, request, log))

    first = float(times[0])
    stamped = times - first
    times = _spread(_packets_as_one(stamped), log)
    steps = np.diff(times)
    step, skips = (
        (1.0, steps > 1) if _counts_rows(stamps, steps) else _typical_step(steps, coarse=times is not stamped)
    )
    measured = _measured_rate(stamps, first, step, samples.layout)
    rate_hz = _choose_rate(samples, measured, abs(step - 1) < 0.02, request, log)
    span = (times[-1] - times[0]) / step
    if span > 1e6 + 1000 * len(times):
        raise FogError(
            f"The time in '{stamps.name}' leaps far beyond the rest.", "Correct it, or split the file."
        )
    check_length(span + 1, request)

    units_s = () if stamps.counter else _UNIT_NAMES
    start_s = next((first * unit for unit in units_s if abs(step * unit * rate_hz - 1) < 0.03), None)
    positions = times
    positions -= times[0]
    positions /= step
    steps /= step
    np.rint(steps, out=steps)
    steps[~skips] = 1
    whole = np.zeros(len(times), dtype=np.int32)
    np.cumsum(steps, dtype=np.int32, out=whole[1:])
    np.subtract(positions[1:], whole[1:], out=steps)
    if max(steps.max(), -steps.min()) <= max(1.5, _TOLERATED_DRIFT_S * rate_hz):
        return Grid(rate_hz, whole if skips.any() else None, start_s)
    log.notes.append("The samples are unevenly spaced, and were interpolated onto a uniform grid.")
    return Grid(rate_hz, positions, start_s)
