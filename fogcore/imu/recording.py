"""What every sensor reader returns."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from fogcore.core.sources import Source
from fogcore.core.storage import storable

Site = Literal["shank", "back"]
SITES: tuple[Site, ...] = ("shank", "back")
SITE_NAMES = {"shank": "shank or ankle", "back": "lower back"}

SITE_GUESSED = "a guess"

FREEZE, NO_FREEZE, UNLABELLED = 1, 0, -1


@storable("imu.reading")
@dataclass(frozen=True)
class Reading:
    """What the reader understood of a file, so that the user can check and correct it.

    ``basis`` says in plain words where each of ``rate_hz``, ``units`` and ``site`` came from.
    ``sensors``, ``columns`` and ``sheets`` are what the file offers; the other fields are what was used.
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


@storable("imu.recording")
@dataclass(frozen=True, eq=False)
class Recording:
    """One worn sensor on a uniform grid that starts at the file's first sample.

    ``acc_g`` is ``(n, 3)`` float32 with gravity, in the file's own axis order. It is always finite:
    where ``valid`` is false (gaps, rows of zeros, a sleeping device) it repeats a neighbouring sample.
    ``labels`` holds 1 for a freeze, 0 for none and -1 where nobody looked; it never affects ``valid``.
    ``warnings`` repeats those ``notes`` that could make the result wrong, such as an assumed site.
    ``start_clock_s`` is the first sample's time of day in seconds, where the file has a clock.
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

    def __post_init__(self) -> None:
        n = len(self.valid)
        shapes = ((self.acc_g, (n, 3)), (self.gyr_dps, (n, 3)), (self.labels, (n,)))
        if any(array is not None and array.shape != shape for array, shape in shapes):
            raise ValueError("A recording's arrays need one row per sample, and its signals three axes.")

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
