"""Units of acceleration and angular velocity, checked against gravity."""

import re
from dataclasses import dataclass

import numpy as np

from fogcore.errors import FogError, NeedsInput
from fogcore.imu import checks
from fogcore.imu.physics import agreement, gravity_in_motion, windows_of
from fogcore.imu.read.columns import is_of_a_gyroscope, quantity_of
from fogcore.imu.read.samples import Log, Request, Samples
from fogcore.tables import normalise

PER_G = {"g": 1.0, "mg": 1000.0, "m/s2": 9.80665}
UNIT_NAMES = {"g": "g", "mg": "mg", "m/s2": "m/s²"}

_SPELLINGS = {"g": "g", "mg": "mg", "millig": "mg"} | dict.fromkeys(
    ("ms2", "mss", "mps2", "msec2", "msecs2"), "m/s2"
)
_COUNTS_PER_G = (64, 128, 256, 512, 2048, 4096, 8192, 16384)
# Rotation per acceleration in a moving person, in deg/s per g: far apart from the same in rad/s.
_DEGREES_PER_G = (25.0, 1400.0)
_SURE_CORRELATION = 0.85
_DEGREES = float(np.degrees(1))


def unit_named(text: str) -> str | None:
    """``g``, ``mg`` or ``m/s2`` for any usual spelling of them."""
    return _SPELLINGS.get(normalise(text).replace("_", ""))


@dataclass(frozen=True)
class UnitScale:
    """How to turn a file's acceleration into g."""

    units: str
    per_g: float
    has_gravity: bool = True


def _gravity(windows: np.ndarray) -> float | None:
    """The size of the steady part of the signal, or ``None`` when it swings about zero."""
    steady = np.linalg.norm(windows.mean(axis=1), axis=1)
    sizes = np.linalg.norm(windows, axis=2)
    gravity = float(np.median(steady))
    # A resting sensor without gravity shows only its bias, which is dwarfed as soon as it moves.
    steady_share = min(np.median(steady / sizes.mean(axis=1)), 2 * gravity / np.quantile(sizes, 0.9))
    if steady_share <= 0.55:
        return gravity_in_motion(windows)
    # Turning shortens the mean vector, but leaves the size of each sample at 1 g.
    shortened = gravity < (0.8 if _scale_of(gravity, windows) else 1) * np.median(sizes)
    return (shortened and gravity_in_motion(windows)) or gravity


def _scale_of(gravity: float, windows: np.ndarray) -> UnitScale | None:
    for units, per_g in PER_G.items():
        if 0.75 < gravity / per_g < 1.35:
            return UnitScale(units, per_g)
    # Raw converter readings lie about a positive offset on every axis, which would pass for gravity.
    if not (windows > 0).all():
        for per_g in _COUNTS_PER_G:
            if 0.85 < gravity / per_g < 1.2:
                return UnitScale("counts", per_g)
    return None


def _as_calibrated(samples: Samples, usable: np.ndarray, request: Request, log: Log) -> UnitScale:
    """A device's own file is in g, whatever was chosen. Gravity then tests its calibration."""
    checks.check_calibration(samples.acc, usable, log)
    if request.units not in (None, "g"):
        log.notes.append("The device's calibration gives the unit, so your setting was not used.")
    log.basis["units"] = checks.CALIBRATED
    return UnitScale("g", 1.0)


def decide_units(
    samples: Samples, usable: np.ndarray, request: Request, file_name: str, log: Log
) -> UnitScale:
    """The unit in which the signal's steady part is 1 g; failing that, the user's. Never a guess.

    Gravity outranks the user, because a tenfold error in the unit turns a frozen patient into a fluent one.
    """
    if samples.device:
        return _as_calibrated(samples, usable, request, log)
    windows = windows_of(samples.acc, usable)
    gravity = _gravity(windows)
    measured = _scale_of(gravity, windows) if gravity else None
    stated = request.units or unit_named(samples.acc_unit)
    checks.check_offset(windows, measured.units if measured else None, stated)
    called_acceleration = stated or "acc" in " ".join(samples.sensor.acc).lower()
    if not (measured or called_acceleration) and (samples.titled_gyroscope or is_of_a_gyroscope(file_name)):
        raise checks.no_acceleration("gyr", "By its name or title and its lack of gravity, this")
    if request.units and measured is None:
        log.basis["units"] = "your setting"
        per_g = PER_G[request.units]
        if gravity is None or gravity < 0.3 * per_g:
            return UnitScale(request.units, per_g, has_gravity=False)
        log.doubt_gravity(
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
            + " Or else the columns hold no acceleration, as a gyroscope's do not."
            * (not called_acceleration)
        )
        remedy = "Export calibrated acceleration with gravity (in Sensor Logger, TotalAcceleration.csv)"
        raise NeedsInput(cause, f"{remedy}, or give the unit (--units).", "units", tuple(PER_G))
    log.basis["units"] = "the size of gravity"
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


def restore_gravity(acc_g: np.ndarray, usable: np.ndarray, vertical_axis: int | None, log: Log) -> None:
    """Add a steady 1 g in place, so that the rest of the analysis can tell vertical from horizontal."""
    how = "the axis that the recording calls vertical"
    if vertical_axis is None:
        vertical_axis = int(windows_of(acc_g, usable).var(axis=1).mean(axis=0).argmax())
        how = "the axis that moves most, assumed to be vertical"
    acc_g[:, vertical_axis] += 1
    log.doubt_gravity(
        f"Gravity had been removed from this signal. A steady 1 g was put on {how}. The detector was "
        "not tested on such recordings: prefer an export with gravity."
    )


def _stated_degrees(unit: str) -> float | None:
    if re.search(r"(?<!g)rad", unit.lower()):
        return _DEGREES
    return 1.0 if any(mark in unit.lower() for mark in ("deg", "dps", "°", "º", "grad")) else None


def gyroscope_scale(
    samples: Samples, scale: UnitScale, usable: np.ndarray, rate_hz: float, log: Log
) -> float | None:
    """Degrees per second per unit of the gyroscope; ``None`` if it is not believed.

    The unit is told by how gravity turns, or else by how far the sensor turns for its acceleration, which
    is in g by now.
    """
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
    movement_g = float(np.median(swing_g[liveliest]))
    ratio = float(np.median(turning[liveliest])) / max(movement_g, 1e-6)
    low, high = _DEGREES_PER_G
    measured = next((factor for factor in (1.0, _DEGREES) if low <= ratio * factor < high), None)
    stated = _stated_degrees(samples.gyr_unit)
    if stated and (measured is None or movement_g < 0.05 or low / 2 < ratio * stated < high * 2):
        measured = stated
    found = agreement(samples.acc, samples.gyr, usable, rate_hz)
    if scale.has_gravity and found.swept and found.swept[0] > _SURE_CORRELATION:
        per_dps = found.swept[1]
        measured = next((factor for factor in (1.0, _DEGREES) if 1 / 3 < per_dps * factor < 3), None)
    named = samples.gyr_named and quantity_of(samples.gyr_unit) != "angles"
    if fault := checks.gyroscope_fault(found, measured or 1, named, scale.has_gravity):
        taken = (
            f"The columns {', '.join(samples.sensor.gyr)}" if samples.sensor.gyr else "The rotation's values"
        )
        log.notes.append(f"{taken} {fault}. They were not believed to be a gyroscope, and were left out.")
        return None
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
