"""Units of acceleration and angular velocity, checked against gravity."""

from dataclasses import dataclass

import numpy as np

from fogcore.errors import FogError, NeedsInput
from fogcore.imu.checks import conceivable_gravity, in_another_unit
from fogcore.imu.read.samples import Log, Request, Samples
from fogcore.tables import normalise

PER_G = {"g": 1.0, "mg": 1000.0, "m/s2": 9.80665}
UNIT_NAMES = {"g": "g", "mg": "mg", "m/s2": "m/s²"}

_SPELLINGS = {"g": "g", "mg": "mg", "millig": "mg"} | dict.fromkeys(
    ("ms2", "mss", "mps2", "msec2", "msecs2"), "m/s2"
)
_COUNTS_PER_G = (64, 128, 256, 512, 2048, 4096, 8192, 16384)
_CALIBRATION = "the device's calibration"
_WINDOW_ROWS = 256
_MOVING_RANGE_G = 0.2
_MOST_WINDOWS = 2000
# Rotation per acceleration in a moving person, in deg/s per g: far apart from the same in rad/s.
_DEGREES_PER_G = (25.0, 1400.0)
_DEGREES = float(np.degrees(1))


def unit_named(text: str) -> str | None:
    """``g``, ``mg`` or ``m/s2`` for any usual spelling of them."""
    return _SPELLINGS.get(normalise(text).replace("_", ""))


def windows_of(signal: np.ndarray, usable: np.ndarray, length: int = _WINDOW_ROWS) -> np.ndarray:
    """Up to some thousand stretches of usable rows, spread over the recording: ``(k, length, 3)``."""
    rows = np.flatnonzero(usable)
    length = min(length, len(rows))
    starts = np.linspace(0, len(rows) - length, min(_MOST_WINDOWS, len(rows) // length)).astype(int)
    return signal[rows[starts[:, None] + np.arange(length)]].astype(np.float64)


@dataclass(frozen=True)
class UnitScale:
    """How to turn a file's acceleration into g."""

    units: str
    per_g: float
    has_gravity: bool = True


def _gravity(acc: np.ndarray, usable: np.ndarray) -> float | None:
    """The size of the steady part of the signal, or ``None`` when it swings about zero."""
    windows = windows_of(acc, usable)
    steady = np.linalg.norm(windows.mean(axis=1), axis=1)
    sizes = np.linalg.norm(windows, axis=2)
    gravity = float(np.median(steady))
    # A resting sensor without gravity shows only its bias, which is dwarfed as soon as it moves.
    steady_share = min(np.median(steady / sizes.mean(axis=1)), 2 * gravity / np.quantile(sizes, 0.9))
    if steady_share <= 0.55:
        return None
    # Lying down or turning over shortens the mean vector, but leaves the size of each sample at 1 g.
    low, middle, high = np.quantile(sizes, [0.25, 0.5, 0.75])
    return float(middle) if gravity < 0.8 * middle and high - low < 0.2 * middle else gravity


def _scale_of(gravity: float, samples: Samples, usable: np.ndarray) -> UnitScale | None:
    for units, per_g in PER_G.items():
        if 0.75 < gravity / per_g < 1.35:
            return UnitScale(units, per_g)
    # Raw converter readings lie about a positive offset on every axis, which would pass for gravity.
    if not (windows_of(samples.acc, usable) > 0).all():
        for per_g in _COUNTS_PER_G:
            if 0.85 < gravity / per_g < 1.2:
                return UnitScale("counts", per_g)
    return None


def _as_calibrated(samples: Samples, usable: np.ndarray, request: Request, log: Log) -> UnitScale:
    """A device's own file is in g, whatever was chosen. Gravity then tests its calibration."""
    size_g = np.median(np.linalg.norm(windows_of(samples.acc, usable), axis=2))
    if not conceivable_gravity(size_g):
        raise FogError(
            f"By the device's calibration gravity measures {size_g:.3g} g, so it or the file is faulty.",
            "Download it from the device again, or export it as CSV with the maker's software.",
        )
    if not 0.75 < size_g < 1.5:
        log.warn(f"By the device's calibration gravity measures {size_g:.2f} g. Do not rely on the result.")
    if request.units not in (None, "g"):
        log.notes.append("The device's calibration gives the unit, so your setting was not used.")
    log.basis["units"] = _CALIBRATION
    return UnitScale("g", 1.0)


def decide_units(samples: Samples, usable: np.ndarray, request: Request, log: Log) -> UnitScale:
    """The unit in which the signal's steady part is 1 g; failing that, the user's. Never a guess.

    Gravity outranks the user, because a tenfold error in the unit turns a frozen patient into a fluent one.
    """
    if samples.device:
        return _as_calibrated(samples, usable, request, log)
    gravity = _gravity(samples.acc, usable)
    measured = _scale_of(gravity, samples, usable) if gravity else None
    if request.units and measured is None:
        log.basis["units"] = "your setting"
        per_g = PER_G[request.units]
        if gravity is None or gravity < 0.3 * per_g:
            return UnitScale(request.units, per_g, has_gravity=False)
        log.warn(
            f"Acceleration is read in {UNIT_NAMES[request.units]}, as you chose, but this contradicts "
            f"gravity, which then measures {gravity / per_g:.3g} g. "
            "Do not rely on the result until the unit is checked."
        )
        return UnitScale(request.units, per_g)
    if measured is None:
        cause = (
            f"Gravity measures {gravity:.4g} in this file, which fits none of g, mg and m/s²."
            if gravity and gravity > 0.5
            else "Gravity has been removed from this acceleration, so its unit cannot be checked."
        )
        remedy = "Export calibrated acceleration with gravity (in Sensor Logger, TotalAcceleration.csv)"
        raise NeedsInput(cause, f"{remedy}, or give the unit (--units).", "units", tuple(PER_G))
    log.basis["units"] = "the size of gravity"
    stated = request.units or unit_named(samples.acc_unit)
    if measured.units == "counts":
        log.notes.append(f"Acceleration is in raw counts; gravity gives {measured.per_g} of them per g.")
    elif measured.units != "g":
        log.notes.append(
            f"Acceleration was converted from {UNIT_NAMES[measured.units]}, inferred from gravity, to g."
        )
    elif not stated:
        log.notes.append("Acceleration is in g, inferred from gravity.")
    if stated and stated != measured.units:
        who = "You chose" if request.units else "The recording states"
        log.warn(
            f"{who} the unit {UNIT_NAMES[stated]}, which contradicts gravity ({gravity:.4g}). "
            f"It was read as {UNIT_NAMES.get(measured.units, 'counts')}."
        )
    return measured


def warn_of_faults(acc_g: np.ndarray, usable: np.ndarray, names: tuple[str, ...], log: Log) -> None:
    """Warn of an axis that records nothing, and of a stretch in another unit than the rest."""
    windows = windows_of(acc_g, usable)
    ranges = np.ptp(windows, axis=(0, 1))
    if ranges.min() == 0 and np.median(ranges) > _MOVING_RANGE_G:
        axis = f"'{names[ranges.argmin()]}'" if len(names) == 3 else "One axis"
        log.warn(f"{axis} never changes. The result needs all three axes: do not rely on it.")
    size_g = np.median(np.linalg.norm(windows, axis=2), axis=1)
    if (share := np.mean(in_another_unit(size_g))) > 0.02:
        why = (
            "a sensor is thrown, spun or faulty. Do not rely on the result there."
            if log.basis.get("units") == _CALIBRATION
            else "files in different units are joined. Do not rely on the result: give the parts one by one."
        )
        log.warn(f"In {share:.0%} of the recording, gravity is far from 1 g, as when {why}")


def restore_gravity(acc_g: np.ndarray, usable: np.ndarray, vertical_axis: int | None, log: Log) -> None:
    """Add a steady 1 g in place, so that the rest of the analysis can tell vertical from horizontal."""
    how = "the axis that the recording calls vertical"
    if vertical_axis is None:
        vertical_axis = int(windows_of(acc_g, usable).var(axis=1).mean(axis=0).argmax())
        how = "the axis that moves most, assumed to be vertical"
    acc_g[:, vertical_axis] += 1
    log.warn(
        f"Gravity had been removed from this signal. A steady 1 g was put on {how}. The detector was "
        "not tested on such recordings: prefer an export with gravity."
    )


def _stated_degrees(unit: str) -> float | None:
    if "rad" in unit.lower():
        return _DEGREES
    return 1.0 if any(mark in unit.lower() for mark in ("deg", "dps", "°")) else None


def gyroscope_scale(samples: Samples, scale: UnitScale, usable: np.ndarray, log: Log) -> float | None:
    """Degrees per second per unit of the gyroscope, from how far it turns for its acceleration."""
    if samples.gyr is None:
        return None
    if samples.device:
        return 1.0
    n_usable = usable.sum()
    usable = usable & np.isfinite(samples.gyr).all(axis=1)
    if usable.sum() < 0.9 * n_usable or not windows_of(samples.gyr, usable).any():
        log.notes.append("The gyroscope columns are empty or incomplete, and were left out.")
        return None
    swing_g, turning = (
        np.sqrt(windows_of(signal, usable).var(axis=1).sum(axis=1)) for signal in (samples.acc, samples.gyr)
    )
    liveliest = swing_g >= np.quantile(swing_g, 0.75)
    movement_g = float(np.median(swing_g[liveliest])) / scale.per_g
    ratio = float(np.median(turning[liveliest])) / max(movement_g, 1e-6)
    low, high = _DEGREES_PER_G
    measured = next((factor for factor in (1.0, _DEGREES) if low <= ratio * factor < high), None)
    stated = _stated_degrees(samples.gyr_unit)
    if stated and (measured is None or movement_g < 0.05 or low / 2 < ratio * stated < high * 2):
        measured = stated
    if measured is None or (scale.units == "counts" and not stated):
        log.notes.append("The unit of the gyroscope could not be told, so it was left out.")
        return None
    name = "deg/s" if measured == 1 else "rad/s"
    if stated and stated != measured:
        log.warn(f"The gyroscope's stated unit contradicts the movement. It was read as {name}.")
        log.gyroscope_doubted = True
    elif not stated or measured != 1:
        how = "as stated" if stated else "inferred from the movement"
        log.notes.append(
            f"Angular velocity is in {name}, {how}{', and was converted to deg/s' * (measured != 1)}."
        )
    return measured


def checked_units(units: str | None) -> str | None:
    """The user's unit in its standard spelling."""
    if units is not None and unit_named(units) is None:
        raise FogError(f"The unit '{units}' is not known.", "Give g, mg or m/s2.")
    return units and unit_named(units)
