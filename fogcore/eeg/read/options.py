"""What the user may say about an EEG file, and the limits on what is read."""

from dataclasses import dataclass, field

MAX_CHANNELS = 1024
MIN_RATE_HZ, MAX_RATE_HZ = 100.0, 20_000.0
DEFAULT_STRETCH_S = 600.0
MAX_STRETCH_S = 1800.0
MAX_SAMPLES = 120_000_000
"""Channels times samples of one stretch: 30 minutes of 64 channels at 1000 Hz."""
MAX_HEADER_BYTES = 16 * 2**20
MAX_MATLAB_BYTES = 2 * 2**30
MAX_MATLAB_SECONDS = 120


@dataclass(frozen=True)
class ReadOptions:
    """Corrections to what a file says, or answers to what it leaves open. None means "as in the file".

    ``units`` is one of ``units.UNITS`` and ``cap`` one of ``caps.CAPS``. ``mapping`` takes a label in the
    file to a 10-05 name, or to "" to leave the channel out. ``reference`` names the electrode that the
    others were recorded against, or is "" if none is to be restored. ``bad`` channels are interpolated, and
    those in ``keep`` are not, unless flat. ``member`` chooses among several recordings in a zip.
    """

    units: str | None = None
    rate_hz: float | None = None
    cap: str | None = None
    mapping: dict[str, str] = field(default_factory=dict)
    reference: str | None = None
    bad: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    start_s: float = 0.0
    duration_s: float | None = None
    member: str | None = None
