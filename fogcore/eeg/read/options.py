"""What the user may say about an EEG file, and the limits on what is read."""

from collections.abc import Sequence
from dataclasses import dataclass, field

MAX_CHANNELS = 1024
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

    Attributes:
        units: The unit of the numbers: "µV" (or "uV"), "mV", "V" or "nV".
        rate_hz: The sampling rate, from 100 to 20,000.
        cap: The cap of numbered channels, such as "biosemi64"; one of ``caps.CAPS``.
        mapping: Takes a channel's label to a 10-05 name, or to "" to leave the channel out.
        reference: The electrode that the others were recorded against, or "" if none is to be restored.
        bad: Sites to interpolate.
        keep: Sites not to interpolate, unless they are flat.
        start_s: Where the stretch to read starts, counted from the first sample.
        duration_s: Its length: up to 600 by default, and 1800 at most.
        member: Which recording to take, of several in a zip.
        channels: The electrodes of the file's first channels, in order, as a list or between commas, with "-"
            for one to leave out. The rest are left out. A table's times and sample numbers are no channels.
        sheet: Which sheet of a workbook; by default the one with most electrodes' names.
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
    channels: Sequence[str] = ()
    sheet: str | None = None


def names_in(channels: Sequence[str]) -> list[str]:
    """``ReadOptions.channels`` as a list. Text is divided at commas, or else at spaces."""
    if isinstance(channels, str):
        channels = channels.split("," if "," in channels else None)
    return [name.strip() for name in channels]
