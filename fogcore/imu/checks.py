"""Whether a worn sensor's signal is physically possible: a second look at what every reader made.

A wrong column, unit or rate gives no error further on, only a wrong figure. The first checks here run
while a recording is read, and ask, refuse or warn. The last refuse a ``Recording`` that is not what its
fields say, as one built by hand may be.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np

from fogcore.core import limits
from fogcore.errors import FogError, NeedsInput
from fogcore.imu.physics import WINDOW_ROWS, GyroscopeFit, gravity_in_motion, rhythms_hz, windows_of

if TYPE_CHECKING:
    from fogcore.imu.read.samples import Log
    from fogcore.imu.recording import Recording

LARGEST_G = 50.0
USE_THE_READER = (
    "Give the array or DataFrame to read_recording, which converts the unit, marks gaps and checks the rate."
)

STATED, CALIBRATED = "the file's header", "the device's calibration"
"""Grounds for a rate and a unit, as ``Reading.basis`` words them."""

_MOVING_RANGE_G, _LARGEST_LASTING_G = 0.2, 12.0
# Slower than any stepping, and faster than any trembling.
_RHYTHMS_HZ = (0.55, 10.0)
_LARGEST_BIAS_DPS = 25.0
_GIVE_ACCELERATION = "Give the accelerometer's file from the same recording."
_CHOOSE_COLUMNS = "Choose the three columns of acceleration (--columns)."
_CONCEIVABLE_RATES_HZ = (1.0, 1e5)
_CONCEIVABLE_G = (0.4, 2.5)
_LEAST_STEADY_SHARE = 0.4
_FEW = 0.1
# The range of gravity, and the share of stretches that must show it. What the reader made was checked there,
# on other stretches, and should fail here only if its signal has been replaced. The other share is high
# because in m/s² without gravity, a slow lean passes for it in many stretches.
_IF_READ, _IF_BY_HAND = (0.55, 1.7, _FEW), (0.75, 1.35, 0.8)


def usable_rate(rate_hz: float) -> bool:
    """Whether freezes can be found at this sampling rate."""
    return limits.MIN_SENSOR_RATE_HZ * 0.98 <= rate_hz <= limits.MAX_SENSOR_RATE_HZ


def in_another_unit(size_g: np.ndarray) -> np.ndarray:
    """Which stretches have a typical size of acceleration that no worn sensor measures in g."""
    return (size_g > 5) | (size_g < 0.2)


def conceivable_gravity(steady_g: np.ndarray) -> np.ndarray:
    """Which stretches have a steady part that could be gravity in g."""
    return (_CONCEIVABLE_G[0] < steady_g) & (steady_g < _CONCEIVABLE_G[1])


def not_in_g(steady_g: float) -> str:
    """The cause of a refusal for acceleration whose steady part is ``steady_g``."""
    return (
        f"Gravity measures {steady_g:.3g} in acc_g, where it must be 1: the acceleration is in another unit, "
        "such as m/s² or mg, or gravity was removed from it."
    )


def no_acceleration(quantity: str, subject: str = "This") -> FogError:
    """The refusal of a file that holds another ``quantity``: ``gyr``, or one in words."""
    held = (
        "is a gyroscope's file: it holds angular velocity" if quantity == "gyr" else f"file holds {quantity}"
    )
    return FogError(f"{subject} {held}, and no acceleration.", _GIVE_ACCELERATION)


def check_unit(column: str, quantity: str | None, choices: Sequence[str]) -> None:
    """Refuse a column that was chosen as acceleration, if its unit is of another ``quantity``."""
    if quantity not in (None, "acc"):
        held = "a gyroscope's angular velocity" if quantity == "gyr" else quantity
        raise NeedsInput(
            f"By its unit, '{column}' holds {held}, not acceleration.", _CHOOSE_COLUMNS, "columns", choices
        )


def _axis(names: tuple[str, ...], index: int) -> str:
    return f"'{names[index]}'" if len(names) == 3 else f"Axis {index + 1}"


def _column_fault(windows: np.ndarray, names: tuple[str, ...]) -> str:
    steps = np.diff(windows, axis=1)
    rises, falls = (steps > 0).sum(axis=(0, 1)), (steps < 0).sum(axis=(0, 1))
    sizes = np.linalg.norm(windows, axis=2)
    # A sensor that tilts slowly changes one way too, but keeps the size of gravity.
    tilts = np.ptp(sizes) < 0.1 * np.median(sizes) and np.ptp(windows, axis=(0, 1)).max() > 2 * np.ptp(sizes)
    for axis in range(3):
        changes = rises[axis] + falls[axis]
        if changes > 30 and min(rises[axis], falls[axis]) < 0.02 * changes and not tilts:
            way = "rises" if rises[axis] > falls[axis] else "falls"
            return f"{_axis(names, axis)} only {way}, as a time or a counter does and acceleration cannot."
    for first, second in combinations(range(3), 2):
        changing = steps[:, :, first] != 0
        same = np.abs(windows[:, 1:, first]) == np.abs(windows[:, 1:, second])
        if changing.sum() > 30 and same[changing].mean() > 0.98:
            return f"{_axis(names, second)} is a copy of {_axis(names, first)}, so one axis is missing."
    return ""


def _alternates(windows: np.ndarray) -> bool:
    """Whether each row is far more like the second or third before it than like the last."""
    one, *further = (((windows[:, lag:] - windows[:, :-lag]) ** 2).mean(axis=(1, 2)) for lag in (1, 2, 3))
    jumps = one > 0.01 * (windows**2).mean(axis=(1, 2))
    return bool(np.mean(jumps & (np.minimum(*further) < 0.25 * one)) > 0.5)


def check_columns(
    acc: np.ndarray, usable: np.ndarray, names: tuple[str, ...], choices: Sequence[str], log: Log
) -> None:
    """Ask about columns that cannot be three axes of one accelerometer, in any unit.

    Without ``choices`` of other columns, they are warned of instead.
    """
    windows = windows_of(acc, usable, most=200)
    if fault := _column_fault(windows, names):
        if choices:
            raise NeedsInput(fault, _CHOOSE_COLUMNS, "columns", choices)
        log.warn(f"{fault} Do not rely on the result.")
    elif _alternates(windows):
        raise FogError(
            "The rows alternate between different signals, as when several sensors write to one table.",
            "Give each sensor's rows apart, or name the sensor of each row in a column called 'sensor'.",
        )


def check_offset(windows: np.ndarray, fits: str | None, stated: str | None) -> None:
    """Refuse a converter's raw readings, which lie about an offset that would pass for gravity.

    ``fits`` is the unit in which their size would be 1 g. Ten bits lie about 512, and so fit mg.
    """
    middle = np.median(windows[:, ::8], axis=(0, 1))
    if windows.min() < 0 or middle.min() < (0.25 if fits == "mg" else 0.15) * np.linalg.norm(middle):
        return
    cause = (
        f"The values are never negative and lie about {', '.join(f'{each:.4g}' for each in middle)}, as raw "
        "counts around an offset do"
    )
    remedy = "Export calibrated acceleration, or subtract each axis's offset and divide by its counts per g."
    if fits in (None, "counts"):
        raise FogError(f"{cause}. Their size fits none of g, mg and m/s².", remedy)
    if fits == "mg" and stated != "mg" and not (windows % 1).any():
        raise NeedsInput(
            f"{cause}, or mg from a sensor that is tilted on every axis.",
            f"{remedy} If they are mg, give the unit (--units).",
            "units",
            ("mg",),
        )


def check_calibration(acc_g: np.ndarray, usable: np.ndarray, log: Log) -> None:
    """Test against gravity what a device's own calibration has put in g."""
    size_g = np.median(np.linalg.norm(windows_of(acc_g, usable), axis=2))
    if not conceivable_gravity(size_g):
        raise FogError(
            f"By {CALIBRATED} gravity measures {size_g:.3g} g, so it or the file is faulty.",
            "Download it from the device again, or export it as CSV with the maker's software.",
        )
    if not 0.75 < size_g < 1.5:
        log.doubt_gravity(f"By {CALIBRATED} gravity measures {size_g:.2f} g. Do not rely on the result.")


def check_stated_rate(stated_hz: float, measured_hz: float, on_arrival: bool) -> None:
    """Ask which to believe, where the header and the times differ by more than a clock drifts.

    Times taken ``on_arrival`` count only if they look as if all but every second or third row was dropped.
    """
    ratio = stated_hz / measured_hz
    thinned = ratio > 1.5 and abs(ratio / round(ratio) - 1) < 0.05
    if usable_rate(stated_hz) and abs(1 / ratio - 1) > 0.1 and (thinned or not on_arrival):
        raise NeedsInput(
            f"The header states {stated_hz:.5g} Hz, but the times give {measured_hz:.5g} Hz.",
            "Give the rate at which the rows follow each other (--rate).",
            "rate_hz",
        )


def check_in_g(acc_g: np.ndarray, usable: np.ndarray, names: tuple[str, ...], log: Log) -> None:
    """Refuse an impossible size. Warn of a dead axis, a stretch in another unit, or mere turning."""
    windows = windows_of(acc_g, usable)
    ranges = np.ptp(windows, axis=(0, 1))
    moves = np.median(ranges) > _MOVING_RANGE_G
    if ranges.min() == 0 and moves:
        axis = _axis(names, int(ranges.argmin()))
        log.warn(f"{axis} never changes. The result needs all three axes: do not rely on it.")
    sizes_g = np.linalg.norm(windows, axis=2)
    if (size_g := np.median(sizes_g)) > _LARGEST_LASTING_G:
        raise FogError(
            f"The acceleration stays near {size_g:.3g} g, which no movement does: it contradicts gravity.",
            "Correct the unit (--units), and check that the columns are not a gyroscope's.",
        )
    if (share := np.mean(in_another_unit(np.median(sizes_g, axis=1)))) > 0.02:
        why = (
            "a sensor is thrown, spun or faulty. Do not rely on the result there."
            if log.basis.get("units") == CALIBRATED
            else "files in different units are joined. Do not rely on the result: give the parts one by one."
        )
        log.doubt_gravity(f"In {share:.0%} of the recording, gravity is far from 1 g, as when {why}")
    if moves and np.ptp(sizes_g) < 0.002:
        log.warn(
            "The signal turns but never changes its size, like a phone's estimate of which way is down. "
            "It holds no steps and no trembling: give the measured acceleration."
        )


def check_rhythm(acc_g: np.ndarray, valid: np.ndarray, rate_hz: float, log: Log) -> None:
    """Doubt a rate at which nearly all movement keeps a rhythm that no person can.

    It is asked for where only a header or a layout gave it, and otherwise warned of.
    """
    found, (slowest, fastest) = rhythms_hz(acc_g, valid, rate_hz), _RHYTHMS_HZ
    impossible = (found < slowest) | (found > fastest)
    if not len(found) or impossible.mean() < 0.8:
        return
    basis, rhythm_hz = log.basis.get("rate_hz", ""), float(np.median(found[impossible]))
    cause = (
        f"At {rate_hz:.5g} Hz, from {basis}, the movement repeats {rhythm_hz:.2g} times a second, which is "
        f"too {'slow for steps' if rhythm_hz < slowest else 'fast for steps or trembling'}."
    )
    if basis.startswith((STATED, "the layout")):
        raise NeedsInput(cause, "Confirm or correct the sampling rate (--rate).", "rate_hz")
    log.warn(f"{cause} Check the rate (--rate): the result depends on it.")


def gyroscope_fault(found: GyroscopeFit, dps_per_unit: float, named: bool, has_gravity: bool) -> str:
    """Why three columns are no gyroscope, or "" if they may be one.

    In walking, a leg's own acceleration hides much of how gravity turns. So columns that are ``named`` as a
    gyroscope stand unless gravity contradicts them, and others only if it bears them out.
    """
    offset = found.offset * dps_per_unit > _LARGEST_BIAS_DPS
    like_angles = found.as_angles > found.as_rates + 0.2
    agrees = found.moves and found.as_rates > 0.3 and not like_angles
    if has_gravity and found.swept and found.swept[0] < 0.5:
        return "do not follow gravity when the sensor turns over"
    tumbles = found.swept is not None and found.swept[0] > 0.85 and 0.7 < found.swept[1] * dps_per_unit < 1.4
    if offset and not (tumbles or (named and agrees)):
        return "show a steady turning that gravity does not, as angles or a magnetic field would"
    if not named and found.moves and not agrees:
        return (
            "follow the sensor's tilt as angles do" if like_angles else "do not agree with how gravity turns"
        )
    return ""


def check_at_a_glance(recording: Recording) -> None:
    """Refuse what is unmistakably wrong. It reads a few stretches only, so a week takes milliseconds."""
    rate_hz, (slowest, fastest) = recording.rate_hz, _CONCEIVABLE_RATES_HZ
    if not (isinstance(rate_hz, Real) and slowest <= rate_hz <= fastest):
        raise _refusal(recording, f"rate_hz is {rate_hz}, which is no sampling rate in Hz.")
    steady_g, size_g, windows = _stretches(recording, most=64)
    if not np.isfinite(size_g).all():
        raise _not_finite(recording)
    # Zeros may be an array that is yet to be filled.
    steady_g = steady_g[size_g > 0]
    if (
        len(steady_g)
        and not _warned(recording)
        and conceivable_gravity(steady_g).mean() < _FEW
        and not _turns(windows)
    ):
        raise _refusal(recording, not_in_g(float(np.median(steady_g))))


def check_signal(recording: Recording) -> None:
    """Refuse, before any analysis, a signal that the reader would have converted, mended or doubted."""
    if not hasattr(recording, "acc_g"):
        raise FogError(
            f"A Recording is needed, not this {type(recording).__name__}.", "Make one with read_recording."
        )
    if not usable_rate(recording.rate_hz):
        raise _refusal(
            recording,
            f"rate_hz is {recording.rate_hz:g}, but finding freezes needs {limits.MIN_SENSOR_RATE_HZ:g} to "
            f"{limits.MAX_SENSOR_RATE_HZ:g} Hz.",
        )
    acc_g = np.asarray(recording.acc_g)
    largest_g = np.abs([float(acc_g.min(initial=0)), float(acc_g.max(initial=0))]).max()
    if not np.isfinite(largest_g):
        raise _not_finite(recording)
    steady_g, size_g, windows = _stretches(recording, most=1000)
    if len(steady_g) and not _warned(recording):
        low, high, needed = _IF_READ if _was_read(recording) else _IF_BY_HAND
        fits = (low < steady_g) & (steady_g < high) & (steady_g > _LEAST_STEADY_SHARE * size_g)
        if fits.mean() < needed and not _turns(windows):
            raise _refusal(recording, not_in_g(float(np.median(steady_g[~fits]))))
        if not _was_read(recording) and (share := in_another_unit(size_g).mean()) > 0.02:
            raise _refusal(recording, f"In {share:.0%} of acc_g, gravity is far from 1 g.")
    if largest_g > 1.01 * LARGEST_G:
        raise _refusal(recording, f"acc_g reaches {largest_g:.3g} g, which no movement does.")


def _was_read(recording: Recording) -> bool:
    return "units" in recording.reading.basis


def _warned(recording: Recording) -> bool:
    """Whether the reader found gravity amiss and let it pass under a warning, which every result repeats."""
    doubted = recording.reading.gravity_doubted
    # A recording that was stored without this field cannot say which of its warnings it was.
    return _was_read(recording) and (bool(recording.warnings) if doubted is None else doubted)


def _turns(windows: np.ndarray) -> bool:
    """Whether the signal shows 1 g after all, in a sensor that turns too fast for its mean to."""
    gravity_g = gravity_in_motion(windows) if len(windows) else None
    return gravity_g is not None and _IF_BY_HAND[0] < gravity_g < _IF_BY_HAND[1]


def _stretches(recording: Recording, most: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The size of the mean acceleration and its mean size in up to ``most`` stretches, and the whole ones."""
    valid, brief = np.asarray(recording.valid), int(limits.MIN_SENSOR_SECONDS * recording.rate_hz)
    if len(valid) < brief:
        return np.empty(0), np.empty(0), np.empty(0)
    # A stretch lasts seconds at any rate, so that steps cancel in its mean.
    step = max(1, int(recording.rate_hz / 100))
    length, stride = min(WINDOW_ROWS * step, len(valid)), min(WINDOW_ROWS * step, brief)
    starts = np.flatnonzero(valid[::stride]) * stride
    starts = starts[np.linspace(0, len(starts) - 1, min(most, len(starts))).astype(int)]
    rows = starts.clip(max=len(valid) - length)[:, None] + np.arange(0, length, step)
    rows = rows[valid[rows].any(axis=1)]
    weights = valid[rows] / valid[rows].sum(axis=1, keepdims=True)
    windows = np.asarray(recording.acc_g)[rows]
    with np.errstate(invalid="ignore", over="ignore"):
        weighted = windows * weights[:, :, None]
        steady_g, size_g = (
            np.linalg.norm(weighted.sum(axis=1), axis=1),
            np.linalg.norm(weighted, axis=2).sum(axis=1),
        )
    return steady_g, size_g, windows[valid[rows].all(axis=1)]


def _not_finite(recording: Recording) -> FogError:
    return _refusal(recording, "acc_g holds NaN or infinite values.")


def _refusal(recording: Recording, cause: str) -> FogError:
    return FogError(cause, USE_THE_READER, recording.source.name if recording.source else None)
