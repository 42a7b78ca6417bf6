"""The true rate from the blocks' clock, and each block's place on a uniform grid."""

import math
from dataclasses import dataclass

import numpy as np

from fogcore.core import limits
from fogcore.errors import FogError
from fogcore.imu.checks import usable_rate
from fogcore.imu.part import DAY_S
from fogcore.imu.read.devices.blocks import COPY_AGAIN, Blocks
from fogcore.imu.read.samples import Log

# An AX3 runs several per cent from the rate that it was set to.
_USUAL_DEPARTURE = 0.08
_LEAST_TOLERANCE = 2.5
_MUCH = 0.1


@dataclass(frozen=True)
class Schedule:
    """The blocks with the indices ``kept`` begin at the samples ``firsts`` of a grid from ``start_s`` on."""

    rate_hz: float
    start_s: float
    kept: np.ndarray
    firsts: np.ndarray
    n_samples: int


def _in_order(times_s: np.ndarray) -> np.ndarray:
    """The blocks but for single ones whose time their neighbours contradict."""
    astray = np.zeros(len(times_s), bool)
    if len(times_s) > 2:
        before, own, after = times_s[:-2], times_s[1:-1], times_s[2:]
        astray[1:-1] = (before < after) & ((own < before) | (own > after))
        astray[0] = times_s[0] > times_s[1:3].max() or times_s[1:3].min() - times_s[0] > DAY_S
        astray[-1] = times_s[-1] - times_s[-3:-1].max() > DAY_S
    return np.flatnonzero(~astray) if not astray.all() else np.arange(1)


def _counted(blocks: Blocks) -> np.ndarray:
    """Each block's first sample by the device's own count, in which lost blocks keep their place."""
    turns = 1 if blocks.numbers is None else np.diff(blocks.numbers).clip(1)
    return np.concatenate([[0], np.cumsum(blocks.counts[:-1] * turns)])


def _rate(samples: np.ndarray, times_s: np.ndarray, blocks: Blocks, log: Log) -> float:
    """Samples over seconds between the readings of the clock, pauses left out."""
    steps, steps_s = np.diff(samples), np.diff(times_s)
    stated_hz = blocks.stated_hz if 0 < blocks.stated_hz < math.inf else math.nan

    def steady(rate_hz: float) -> np.ndarray:
        return np.abs(steps / rate_hz - steps_s) <= _USUAL_DEPARTURE * steps_s + blocks.coarseness_s

    agree, rising = steady(stated_hz), (steps_s > 0) & (steps > 0)
    if agree.sum() < len(agree) / 4 and rising.any():
        # A pause can only make a step look slower.
        agree = steady(float(np.quantile(steps[rising] / steps_s[rising], 0.75, method="higher")))
    n_samples, span_s = float(steps[agree].sum()), float(steps_s[agree].sum())
    if not (n_samples > 0 and span_s > 0):
        if math.isnan(stated_hz) or len(steps) > 3:
            raise FogError("The device's clock does not advance with its samples.", COPY_AGAIN)
        return stated_hz
    rate_hz = n_samples / span_s
    if abs(rate_hz / stated_hz - 1) > _USUAL_DEPARTURE:
        log.warn(f"The device was set to {stated_hz:g} Hz, but by its own clock it ran at {rate_hz:.5g} Hz.")
    return float(round(rate_hz)) if abs(round(rate_hz) * span_s - n_samples) < 0.5 else rate_hz


def _shifts(behind: np.ndarray, tolerance: float) -> np.ndarray:
    """Whole samples by which to move each block, changed only when it is too far ``behind`` its time.

    So no value is interpolated: drift costs a single sample now and then, and a pause becomes a gap.
    """
    shifts, shift = [], 0
    for wanted in behind.tolist():
        if abs(error := wanted - shift) > 2 * tolerance:
            shift = round(wanted)
        elif abs(error) > tolerance:
            shift += int(math.copysign(math.ceil(abs(error) - tolerance), error))
        shifts.append(shift)
    return np.array(shifts)


def schedule_of(blocks: Blocks, log: Log) -> Schedule:
    """Where the blocks belong. Those whose time has been taken by earlier ones are left out."""
    kept = _in_order(blocks.times_s)
    counted, counts, times_s = _counted(blocks)[kept], blocks.counts[kept], blocks.times_s[kept]
    timed = np.broadcast_to(blocks.timed_samples, blocks.counts.shape)[kept]
    rate_hz = _rate(counted + timed, times_s, blocks, log)
    if not usable_rate(rate_hz):
        raise FogError(
            f"The device recorded at {rate_hz:.4g} Hz, but finding freezes needs "
            f"{limits.MIN_SENSOR_RATE_HZ:g} to {limits.MAX_SENSOR_RATE_HZ:g} Hz.",
            "Record again at 100 Hz.",
        )
    counted -= counted[0]
    behind = (times_s - times_s[0]) * rate_hz - (timed - timed[0]) - counted
    firsts = counted + _shifts(behind, max(_LEAST_TOLERANCE, blocks.coarseness_s * rate_hz))
    reached = np.maximum.accumulate(np.concatenate([[0], firsts + counts]))
    fresh = (firsts >= 0) & (firsts + counts / 2 >= reached[:-1])
    if lost := int(blocks.counts.sum() - counts[fresh].sum()):
        (log.warn if lost > _MUCH * blocks.counts.sum() else log.notes.append)(
            f"{lost / rate_hz:,.1f} s of samples were left out, because the device's clock puts them out of "
            "order, as when it is reset."
        )
    start_s = float(times_s[0] - timed[0] / rate_hz)
    return Schedule(rate_hz, start_s, kept[fresh], firsts[fresh], int((firsts + counts)[fresh].max()))
