"""A file whose header is read and whose signal is not yet."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fogcore.eeg.checks import require_in_step
from fogcore.eeg.read.options import MAX_CHANNELS
from fogcore.errors import FogError

EXPORT_AGAIN = "Copy it again, or export it as EDF from the program that made it."

_SAMPLES_CHECKED = 600


@dataclass
class Channel:
    """One signal as the file describes it.

    ``unit`` is the file's own word. ``kind`` is ``"eog"`` or ``"other"`` where the file says that it is
    not EEG. ``position`` has x to the right ear, y to the nose and z up, in any unit. ``rate_share`` is
    its rate as a share of the file's, for formats in which rates differ.
    """

    label: str
    unit: str = ""
    kind: str = "eeg"
    position: np.ndarray | None = None
    bad: bool = False
    rate_share: float = 1.0
    bare: str = ""

    @property
    def name(self) -> str:
        """The label without an affix that the electrodes share."""
        return self.bare or self.label


@dataclass
class Opened:
    """What every format gives.

    ``load(rows, start, stop)`` returns those channels in their own units, for samples counted at their own
    rate. ``n_samples``, ``breaks`` and ``pauses`` count at ``rate_hz``, which is None if the file does not
    say. No epoch may touch a break, and one of no length marks a jump in the signal. A pause is a sample
    before which time passed unrecorded, with its seconds or None. ``rereferenced`` is set where a reference
    was applied but is not named, and ``interleaved`` where only the header's count of channels tells one
    sample from the next. ``rival_rate`` is who else states a rate, and which. ``holder`` is what messages
    call the source, ``why_no_rate`` ends the one on a missing rate, and ``sheets`` are those of a workbook.
    """

    format: str
    channels: list[Channel]
    rate_hz: float | None
    n_samples: int
    load: Callable[[list[int], int, int], np.ndarray]
    files: list[Path]
    breaks: list[tuple[float, float]] = field(default_factory=list)
    reference: str = ""
    cap: str | None = None
    mains_hz: float | None = None
    start_clock_s: float | None = None
    notes: list[str] = field(default_factory=list)
    rereferenced: bool = False
    holder: str = "file"
    pauses: list[tuple[float, float | None]] = field(default_factory=list)
    rival_rate: tuple[str, float] | None = None
    why_no_rate: str = ""
    interleaved: bool = False
    sheets: tuple[str, ...] = ()

    def check_in_step(self, start: int) -> None:
        """Refuse samples, from ``start``, that the header deals out to the wrong number of channels."""
        if self.interleaved:
            every = list(range(len(self.channels)))
            require_in_step(self.load(every, start, min(start + _SAMPLES_CHECKED, self.n_samples)))

    def pause(self, sample: float, lost_s: float | None) -> None:
        """Mark a pause, which is a break too. A clock that runs backwards tells no length."""
        self.breaks.append((sample, sample))
        self.pauses.append((sample, lost_s if lost_s is not None and 0 <= lost_s < np.inf else None))


def damaged(what: str) -> FogError:
    """The error for a file that breaks its format's rules."""
    return FogError(f"The file is damaged or cut short: {what}.", EXPORT_AGAIN)


def no_signals(holds: str) -> FogError:
    """The error for a file that is whole, and ``holds`` something other than a recording."""
    return FogError(f"The file holds no signals, only {holds}.", "Give the file of the recording itself.")


def check_channel_count(count: int) -> None:
    """Refuse a header with no channels, or with more than the limit."""
    if count < 1:
        raise damaged("its header lists no channels")
    if count > MAX_CHANNELS:
        raise FogError(
            f"There are {count} channels, more than the limit of {MAX_CHANNELS}.",
            "Export the scalp channels only.",
        )


def cut_short_note(found_s: float, stated_s: float) -> str:
    """The note on a file that ends early."""
    return f"The file is truncated: it holds {found_s:.0f} s of the {stated_s:.0f} s that its header states."


def seconds_of_day(hours: str, minutes: str, seconds: str) -> float | None:
    """A time of day from a header's fields, or None if they hold none."""
    try:
        clock_s = 3600 * int(hours) + 60 * int(minutes) + float(seconds)
    except ValueError:
        return None
    return clock_s if 0 <= clock_s < 86_400 else None


def sample_file(
    path: Path, dtype: str, scales: np.ndarray, rate_hz: float, stated: int | None, by_channel: bool = False
) -> tuple[int, Callable[[list[int], int, int], np.ndarray], list[str]]:
    """The sample count, loader and notes of a file of bare numbers, stored by time or ``by_channel``."""
    n_channels, width = len(scales), np.dtype(dtype).itemsize
    count, spare = divmod(path.stat().st_size, n_channels * width)
    notes = []
    if not count and not spare:
        raise FogError("The data file is empty, so there are no signals.", EXPORT_AGAIN, path.name)
    if not count or (by_channel and (spare or (stated and count != stated))):
        raise FogError("The data file is cut short, or belongs to another header.", EXPORT_AGAIN, path.name)
    if stated and count > stated + rate_hz:
        raise FogError(
            "The data file is longer than its header states, so the two do not belong together.",
            "Give the header and data file of one recording.",
            path.name,
        )
    if stated and count < stated:
        notes.append(cut_short_note(count / rate_hz, stated / rate_hz))
    elif spare:
        notes.append("The data file is truncated in the middle of a sample, and was read up to there.")

    def load(rows: list[int], start: int, stop: int) -> np.ndarray:
        if by_channel:
            offsets = [(row * count + start) * width for row in rows]
            values = np.stack([np.fromfile(path, dtype, stop - start, offset=offset) for offset in offsets])
        else:
            flat = np.fromfile(path, dtype, (stop - start) * n_channels, offset=start * n_channels * width)
            values = flat.reshape(-1, n_channels).T[rows]
        return values * scales[rows, None]

    return count, load, notes
