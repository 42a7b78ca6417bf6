"""What every sensor reader returns."""

from dataclasses import MISSING, dataclass, field, fields
from typing import Any, Literal

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.sources import Source
from fogcore.core.storage import storable
from fogcore.core.wording import counted, duration_text, listed
from fogcore.errors import FogError
from fogcore.imu.checks import USE_THE_READER, check_at_a_glance
from fogcore.imu.part import FilePart

Site = Literal["shank", "back"]
SITES: tuple[Site, ...] = ("shank", "back")
SITE_NAMES = {"shank": "shank or ankle", "back": "lower back"}

MOST_SENSORS = 6
"""Of one trial."""

SITE_GUESSED = "a guess"
UNNAMED = "accelerometer"
"""What the reader calls a sensor that has no name."""

FREEZE, NO_FREEZE, UNLABELLED = 1, 0, -1


@storable("imu.reading")
@dataclass(frozen=True)
class Reading:
    """What the reader understood of a file, so that the user can check and correct it.

    Attributes:
        format: The layout that was recognised, such as "Xsens export".
        units: The file's unit of acceleration: ``g``, ``mg``, ``m/s2`` or ``counts``.
        sensor: The name of the sensor that was read.
        acc_columns, gyr_columns, time_column, label_columns: The columns that were used.
        sensors, columns, sheets: All that the file offers.
        basis: Where each of ``rate_hz``, ``units`` and ``site`` came from, in plain words.
        start_s: What the time column reads at the first sample, in seconds; None if it gives no times.
        gyroscope_doubted: Whether the movement contradicts the gyroscope's stated unit.
        part: The hours of the file that were read; None for all of it.
        gravity_doubted: Whether the signal was let pass under a warning, though it does not show 1 g.
            None where that was not recorded.
    """

    format: str = ""
    units: str = "g"
    sensor: str = ""
    acc_columns: tuple[str, ...] = ()
    gyr_columns: tuple[str, ...] = ()
    time_column: str = ""
    label_columns: tuple[str, ...] = ()
    sensors: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()
    basis: dict[str, str] = field(default_factory=dict)
    start_s: float | None = None
    gyroscope_doubted: bool = False
    part: FilePart | None = None
    gravity_doubted: bool | None = None


@storable("imu.recording")
@dataclass(frozen=True, eq=False)
class Recording(Brief):
    """A worn sensor on a uniform grid that starts with the file or its chosen hours, and any worn with it.

    Make one with ``read_recording``, which also takes a DataFrame or an array. One built by hand raises
    ``FogError``, here or when it is analysed, unless it is what the fields below say.

    Attributes:
        acc_g: ``(n, 3)`` float32 in g with gravity, in the file's own axis order. It is always finite:
            where ``valid`` is false it repeats a neighbouring sample.
        rate_hz: The sampling rate.
        valid: ``(n,)``, false in gaps, in rows of zeros and while the device slept.
        site: ``shank`` (or ankle) or ``back``.
        gyr_dps: ``(n, 3)`` angular velocity in deg/s, if there is a gyroscope.
        labels: ``(n,)``, 1 for a freeze, 0 for none and -1 where nobody looked. It never affects ``valid``.
        source: The name and digest of the file or the data.
        notes: What was converted, dropped or assumed.
        simulated: Whether it is simulated, which stamps every result as a demonstration.
        warnings: Those of the notes that could make a result wrong, such as an assumed site.
        reading: What the reader understood.
        start_clock_s: The first sample's time of day in seconds, where the file has a clock.
        others: The further leg and back sensors of the same trial. Each starts and ends with this one, and
            keeps its own rate and gaps. ``combine`` adds those of other files.
    """

    acc_g: np.ndarray
    rate_hz: float
    valid: np.ndarray
    site: Site
    gyr_dps: np.ndarray | None = None
    labels: np.ndarray | None = None
    source: Source | None = None
    notes: tuple[str, ...] = ()
    simulated: bool = False
    warnings: tuple[str, ...] = ()
    reading: Reading = field(default_factory=Reading)
    start_clock_s: float | None = None
    others: tuple["Recording", ...] = ()

    def __post_init__(self) -> None:
        self._check_shapes()
        if self.site not in SITES:
            raise FogError(f"The site '{self.site}' is not known.", f"Give shank or back. {USE_THE_READER}")
        check_at_a_glance(self)

    def _check_shapes(self) -> None:
        n = len(self.valid)
        shapes = ((self.acc_g, (n, 3)), (self.gyr_dps, (n, 3)), (self.labels, (n,)))
        if any(array is not None and array.shape != shape for array, shape in shapes):
            raise ValueError("A recording's arrays need one row per sample, and its signals three axes.")

    @classmethod
    def _restored(cls, **stored: Any) -> "Recording":
        """A stored recording opens whatever its signal, which only a new analysis would refuse."""
        recording = cls.__new__(cls)
        defaults = {each.name: each.default for each in fields(cls) if each.default is not MISSING}
        vars(recording).update(defaults | {"reading": Reading()} | stored)
        if len(vars(recording)) < len(fields(cls)):
            raise ValueError("A stored recording lacks a field.")
        recording._check_shapes()
        return recording

    @property
    def duration_s(self) -> float:
        """Time from the first sample to the end of the last, gaps included."""
        return len(self.valid) / self.rate_hz

    @property
    def site_guessed(self) -> bool:
        """Whether neither the user nor the file gave the site."""
        return self.reading.basis.get("site") == SITE_GUESSED

    @property
    def name(self) -> str:
        """The file's name, for messages."""
        return self.source.name if self.source else "recording"

    @property
    def sensor_name(self) -> str:
        """The sensor's name in its file, or else its site."""
        return self.reading.sensor if self.reading.sensor not in ("", UNNAMED) else self.site

    @property
    def sources(self) -> tuple[Source, ...]:
        """The files of all its sensors."""
        return tuple(dict.fromkeys(each.source for each in (self, *self.others) if each.source))

    @property
    def identity(self) -> str:
        """The file's digest, with the hours where some were chosen; empty without a file."""
        digest, part = self.source.sha256 if self.source else "", self.reading.part
        return f"{digest} {part.start_s:.0f}-{part.end_s:.0f}" if digest and part else digest

    def _brief(self) -> list[str]:
        has = {"gyroscope": self.gyr_dps, "labels": self.labels}
        offered = " and ".join(name for name, array in has.items() if array is not None)
        gaps_s = self.duration_s - np.count_nonzero(self.valid) / self.rate_hz
        return [
            f"{self.name}, {duration_text(self.duration_s)} at {self.rate_hz:.5g} Hz, {SITE_NAMES[self.site]}"
            + f", with {offered}" * bool(offered),
            f"Worn with {listed([each.sensor_name for each in self.others])}" * bool(self.others),
            f"{duration_text(gaps_s)} in gaps" * bool(gaps_s),
            f"{counted(len(self.warnings), 'warning')}: {self.warnings[0]}" if self.warnings else "",
        ]
