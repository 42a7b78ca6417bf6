"""What passes between the parts of the sensor reader."""

from dataclasses import dataclass, field

import numpy as np

from fogcore.core import limits
from fogcore.errors import FogError
from fogcore.imu.part import FilePart
from fogcore.imu.read.hours import Hours
from fogcore.imu.read.layouts import SensorLayout


@dataclass(frozen=True)
class Request:
    """What the user settled. ``None`` leaves a matter to the reader."""

    site: str | None = None
    rate_hz: float | None = None
    units: str | None = None
    sensor: str | None = None
    columns: tuple[str, ...] | None = None
    time_column: str | None = None
    label_column: str | None = None
    layout: str | None = None
    sheet: str | None = None
    max_samples: int = limits.MAX_SENSOR_SAMPLES
    hours: Hours = field(default_factory=Hours)


@dataclass(frozen=True)
class Sensor:
    """Three axes of acceleration in a file. ``place`` is the part of the body that its name gives."""

    name: str
    acc: tuple[str, ...]
    gyr: tuple[str, ...] = ()
    place: str | None = None
    vertical_axis: int | None = None


@dataclass
class Stamps:
    """A column that tells when each row was taken.

    ``unit_s`` is the length of its unit where the file says so. A ``counter`` numbers the samples.
    ``counted_by`` is a column that does so beside the times.
    """

    name: str
    values: np.ndarray
    unit_s: float | None = None
    counter: bool = False
    is_clock: bool = False
    counted_by: np.ndarray | None = None


@dataclass(frozen=True)
class Device:
    """What a device's own file settles: its rows are in g and deg/s, on a uniform grid from ``start_s``.

    ``part`` says which hours they are, unless they are the whole file. ``warnings`` are among the notes.
    """

    rate_hz: float
    start_s: float
    part: FilePart | None = None
    warnings: tuple[str, ...] = ()


@dataclass
class Samples:
    """One sensor's rows as the file holds them: in its own units, NaN where a value is missing.

    ``gyr_named`` is false where only their place in the table makes columns a gyroscope's.
    ``titled_gyroscope`` says that the lines above the table speak of a gyroscope alone.
    """

    layout: SensorLayout
    sensor: Sensor
    acc: np.ndarray
    gyr: np.ndarray | None = None
    labels: np.ndarray | None = None
    stamps: Stamps | None = None
    acc_unit: str = ""
    gyr_unit: str = ""
    gyr_named: bool = True
    titled_gyroscope: bool = False
    header_rate_hz: float | None = None
    header_place: str | None = None
    label_columns: tuple[str, ...] = ()
    sensors: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()
    device: Device | None = None
    notes: list[str] = field(default_factory=list)


@dataclass
class Log:
    """Everything converted, dropped or assumed, and where the rate, units and site came from."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    basis: dict[str, str] = field(default_factory=dict)
    gyroscope_doubted: bool = False
    gravity_doubted: bool = False

    def warn(self, text: str) -> None:
        """Note something that could make the result wrong."""
        self.notes.append(text)
        self.warnings.append(text)

    def doubt_gravity(self, text: str) -> None:
        """Warn of a signal that is let pass though its steady part is not 1 g."""
        self.warn(text)
        self.gravity_doubted = True


def check_length(n_samples: float, request: Request) -> None:
    """Refuse a recording with more samples than the limit."""
    if n_samples > request.max_samples:
        longer = request.max_samples < limits.MAX_SENSOR_SAMPLES
        raise FogError(
            f"The recording, gaps included, is longer than the limit of {request.max_samples:,} samples "
            f"({request.max_samples / 100 / limits.HOUR_S:.3g} hours at 100 Hz).",
            "Split it into shorter files" + (", or analyse it with 'fogcore imu detect'." if longer else "."),
        )
