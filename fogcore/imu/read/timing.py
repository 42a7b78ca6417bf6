"""The true sampling rate, and each row's place on a uniform grid."""

from dataclasses import dataclass, replace

import numpy as np

from fogcore.core import limits
from fogcore.errors import FogError, NeedsInput
from fogcore.imu.checks import STATED, check_stated_rate, usable_rate
from fogcore.imu.read import layouts
from fogcore.imu.read.samples import Device, Log, Request, Samples, Stamps, check_length
from fogcore.tables import normalise
from fogcore.tables.clock import DAY_S
from fogcore.tables.counters import Counted, counted, sample_numbers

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


def are_shuffled(stamps: Stamps | None) -> bool:
    """Whether time jumps back and forth from row to row, as in a table sorted by another column."""
    with np.errstate(invalid="ignore"):
        return stamps is not None and bool(0.25 < np.mean(np.diff(stamps.values[:10_000]) < 0) < 0.75)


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


def _is_power_of_ten(value: float, within: float = 0.002) -> bool:
    return bool(abs(np.log10(value) - np.rint(np.log10(value))) < within)


def _step_among_losses(steps: np.ndarray, stated_hz: float | None) -> float | None:
    """The step of a steady clock that skips many samples, each step being a whole number of them.

    A clock that is merely too coarse for its rate, as milliseconds are at 800 Hz, steps by one tick or two
    as well, but never strays far from an even pace.
    """
    steps = steps[:100_000]
    if not steps.min() > 0:
        return None
    single = float(steps[steps < 1.5 * np.quantile(steps, 0.05)].mean())
    multiples = steps[steps < _LONGEST_JITTER_STEPS * single] / single
    if np.mean(multiples > 1.5) <= 0.15 or np.mean(np.abs(multiples - np.rint(multiples)) < 0.2) < 0.98:
        return None
    if stated_hz and _is_power_of_ten(single * stated_hz, 0.01):
        return single
    # The last digit of a clock, or the 1/64 s by which that of Windows ticks.
    one_tick = _is_power_of_ten(single) or _is_power_of_ten(single * 64)
    even = np.ptp(np.cumsum(multiples - multiples.mean())) < 3
    twos, more = np.count_nonzero(np.rint(multiples) == 2), np.count_nonzero(multiples > 2.5)
    return None if one_tick and even and twos > more else single


def _typical_step(steps: np.ndarray, coarse: bool, stated_hz: float | None) -> tuple[float, np.ndarray]:
    """The mean step between neighbouring samples, and which steps skip some.

    A mean, because stamps rounded to 15 and 16 ms have a median of 16. When the steps are steady, a
    double one is a lost sample; when they jitter, only a much longer one is.
    """
    median = _median(steps[steps > 0])
    skips = steps > 1.6 * median
    # Jitter makes short steps as well as long ones; lost samples make only long ones.
    jitters = np.count_nonzero(steps < 0.6 * median) > skips.sum()
    if coarse or jitters or skips.mean() > 0.15:
        single = None if coarse else _step_among_losses(steps, stated_hz)
        skips = steps > (1.5 * single if single else _LONGEST_JITTER_STEPS * median)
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
    samples: Samples,
    measured: tuple[float, str] | None,
    counts_by_one: bool,
    request: Request,
    log: Log,
    outranked: bool = False,
) -> float:
    """The rate. Where the times are ``outranked``, they only say when the rows arrived."""
    layout, stamps = samples.layout, samples.stamps
    found = []
    stated_hz, n_rows = samples.header_rate_hz, len(samples.acc)
    if measured and (usable_rate(measured[0]) or not stated_hz):
        as_stated = stated_hz and abs(stated_hz / measured[0] - 1) * n_rows < 1.5
        measured_hz = stated_hz if stated_hz and as_stated else _rounded(measured[0], n_rows)
        found.append((measured_hz, f"the time column{measured[1]}"))
    if stated_hz and found and not request.rate_hz:
        check_stated_rate(stated_hz, found[0][0], outranked)
    if stated_hz:
        found.insert(0 if outranked else len(found), (stated_hz, STATED))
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


def _positions(times: np.ndarray, step: float, skips: np.ndarray, rate_hz: float) -> np.ndarray | None:
    """``Grid.positions`` of rows at these times, which are overwritten."""
    steps = np.diff(times)
    times -= times[0]
    times /= step
    steps /= step
    np.rint(steps, out=steps)
    steps[~skips] = 1
    whole = np.zeros(len(times), dtype=np.int32)
    np.cumsum(steps, dtype=np.int32, out=whole[1:])
    np.subtract(times[1:], whole[1:], out=steps)
    if max(steps.max(), -steps.min()) > max(1.5, _TOLERATED_DRIFT_S * rate_hz):
        return times
    return whole if skips.any() else None


def _numbered(numbers: np.ndarray, request: Request, log: Log) -> np.ndarray | None:
    """``Grid.positions`` of rows that a counter numbers."""
    check_length(numbers[-1] + 1, request)
    steps = np.diff(numbers)
    if repeated := np.count_nonzero(steps == 0):
        log.notes.append(f"Rows that repeat a sample, counted once: {repeated}.")
    if lost := int(numbers[-1]) - np.count_nonzero(steps):
        log.notes.append(f"Samples that were lost: {lost:,} of {numbers[-1] + 1:,}.")
    return numbers.astype(np.int32) if lost or repeated else None


def _without_times(samples: Samples, fault: NeedsInput, request: Request, log: Log) -> Grid:
    """The grid of rows whose times are of no use: by their counter, or in order if the user gives a rate."""
    counter = samples.stamps.counted_by if samples.stamps else None
    found = None if counter is None else sample_numbers(counter)
    if found and (request.rate_hz or samples.header_rate_hz):
        log.warn(f"{fault.cause} The rows were placed by their counter.")
        return Grid(_choose_rate(samples, None, True, request, log), _numbered(found[0], request, log))
    if not request.rate_hz:
        raise fault
    log.warn(f"{fault.cause} The rows were read in order, without gaps.")
    return Grid(_choose_rate(samples, None, True, request, log))


def _tells_more(found: Counted, positions: np.ndarray | None, samples: Samples) -> bool:
    """Whether counting the rows gives another grid than their times do, and a better one."""
    assert samples.stamps is not None
    n, has_counter = len(found.numbers), samples.stamps.counted_by is not None
    if has_counter and samples.header_rate_hz and found.rough:
        return True
    if positions is None:
        return not np.array_equal(found.numbers, np.arange(n))
    if positions.dtype.kind == "f":
        return True
    if has_counter:
        return not np.array_equal(found.numbers, positions)
    return bool((np.diff(found.numbers) > 1).sum() < (np.diff(positions) > 1).sum())


def _hidden_losses(stamps: Stamps, times: np.ndarray) -> np.ndarray | None:
    """The rows' samples, if a counter skips beside times that were merely computed from the row's number."""
    if stamps.counted_by is None or not (found := sample_numbers(stamps.counted_by)):
        return None
    steps = np.diff(times)
    return found[0] if found[0][-1] >= len(times) and steps.max() < 1.3 * steps.min() else None


def _by_counting(samples: Samples, found: Counted, unit: str, request: Request, log: Log) -> Grid:
    """The grid of rows that were counted. ``unit`` says how their times were read."""
    assert samples.stamps is not None
    has_counter, stated_hz = samples.stamps.counted_by is not None, samples.header_rate_hz
    if found.rough:
        log.notes.append(
            f"The times in '{samples.stamps.name}' are uneven by up to {found.late_s:.2g} s, as when they "
            f"say when rows arrived. The rows were placed by their {'counter' if has_counter else 'order'}."
        )
    outranked = bool(stated_hz and found.rough and (has_counter or found.bears_out(stated_hz)))
    rate_hz = _choose_rate(samples, (found.rate_hz, unit), False, request, log, outranked)
    return Grid(rate_hz, _numbered(found.numbers, request, log))


def find_grid(samples: Samples, request: Request, log: Log) -> Grid:
    """The rate by the user, the time column, the header or the known layout, in that order.

    Times that only say when the rows arrived give way to a counter, and to the header's rate.
    """
    if samples.device:
        return _of_device(samples.device, request, log)
    stamps = samples.stamps
    if stamps is None:
        return Grid(_choose_rate(samples, None, True, request, log))
    try:
        times = _rising(stamps, log)
    except NeedsInput as fault:
        return _without_times(samples, fault, request, log)

    first, n_notes = float(times[0]), len(log.notes)
    stamped = times - first
    spread = _spread(_packets_as_one(stamped), log)
    steps = np.diff(spread)
    step, skips = (
        (1.0, steps > 1)
        if _counts_rows(stamps, steps)
        else _typical_step(steps, spread is not stamped, request.rate_hz or samples.header_rate_hz)
    )
    del steps, stamped
    measured = _measured_rate(stamps, first, step, samples.layout)
    span = (spread[-1] - spread[0]) / step
    if span > 1e6 + 1000 * len(spread):
        raise FogError(
            f"The time in '{stamps.name}' leaps far beyond the rest.", "Correct it, or split the file."
        )
    check_length(span + 1, request)
    likely_hz = request.rate_hz or (measured[0] if measured else samples.header_rate_hz or 0)
    positions = _positions(spread, step, skips, likely_hz)
    del spread

    found, hidden = None, _hidden_losses(stamps, times) if measured else None
    if measured and hidden is None and (positions is not None or stamps.counted_by is not None):
        found = counted(stamps.counted_by, times, unit_s=1 / (measured[0] * step))
    if found and measured and _tells_more(found, positions, samples):
        del log.notes[n_notes:]
        step *= measured[0] / found.rate_hz
        grid = _by_counting(samples, found, measured[1], request, log)
    else:
        rate_hz = _choose_rate(samples, measured, abs(step - 1) < 0.02, request, log)
        if hidden is not None:
            log.warn(
                f"The counter skips where '{stamps.name}' does not. The rows were placed by the counter."
            )
            positions = _numbered(hidden, request, log)
        elif positions is not None and positions.dtype.kind == "f":
            log.notes.append("The samples are unevenly spaced, and were interpolated onto a uniform grid.")
        elif positions is not None and skips.mean() > 0.01:
            positions = _numbered(positions, request, log)
        grid = Grid(rate_hz, positions)
    units_s = () if stamps.counter else _UNIT_NAMES
    start_s = next((first * unit for unit in units_s if abs(step * unit * grid.rate_hz - 1) < 0.03), None)
    return replace(grid, start_s=start_s)
