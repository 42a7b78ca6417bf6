"""What a maker's module finds in a file, before any sample is decoded."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from fogcore.errors import FogError

PIECE_BYTES = 2**22
"""How much of a file is held at once."""

COPY_AGAIN = "Download it from the device again."


@dataclass
class Blocks:
    """One sensor's sound blocks of samples in the order of the file, with an entry for each in every array.

    Attributes:
        offsets: Where in the file the samples of each begin.
        counts: How many samples each holds.
        times_s: A reading of the device's clock, in seconds since 1970 of its own time zone.
        timed_samples: The sample, counted from the block's first, at which the clock was read.
        numbers: The device's own count of blocks, if it keeps one.
        n_bytes: The most that the samples of one block take.
        decode: From ``(k, n_bytes)`` bytes and those blocks' indices to ``(k, samples, 3 or 6)`` in g, then
            deg/s. A block that proves to be damaged is NaN.
        stated_hz: The rate that the device was set to.
        coarseness_s: How far the clock's readings may be from the truth.
        gyroscope: Whether ``decode`` gives six columns.
        name: The sensor's, where a device has several.
    """

    offsets: np.ndarray
    counts: np.ndarray
    times_s: np.ndarray
    n_bytes: int
    decode: Callable[[np.ndarray, np.ndarray], np.ndarray]
    stated_hz: float
    timed_samples: np.ndarray | int = 0
    numbers: np.ndarray | None = None
    coarseness_s: float = 0.025
    gyroscope: bool = False
    name: str = ""


@dataclass
class Contents:
    """A file's ``sensors``, the best first, and what is amiss with it.

    Of the header, only the ``place`` on the body is taken, so that no name or birth date goes further.
    """

    sensors: list[Blocks]
    place: str | None
    n_damaged: int = 0
    cut_off: bool = False
    notes: list[str] = field(default_factory=list)


def no_samples(maker: str, n_damaged: int) -> FogError:
    """The refusal of a file without one sound block."""
    if n_damaged:
        return FogError(f"Every block of samples in this {maker} file is damaged.", COPY_AGAIN)
    return FogError(
        f"This {maker} file holds no samples: it is cut off, or the device recorded nothing.", COPY_AGAIN
    )


def commonest(values: np.ndarray) -> int:
    """The whole number that occurs most."""
    distinct, counts = np.unique(values, return_counts=True)
    return int(distinct[counts.argmax()])


def twelve_bits(packed: np.ndarray) -> np.ndarray:
    """Rows of bytes as signed 12-bit numbers, the most significant bit first."""
    n_values = packed.shape[1] * 2 // 3
    packed = np.pad(packed, ((0, 0), (0, -packed.shape[1] % 3)))
    first, middle, last = (packed[:, at::3].astype(np.uint16) for at in range(3))
    raised = np.stack([first << 8 | middle, middle << 12 | last << 4], axis=2).view(np.int16)
    return (raised >> 4).reshape(len(packed), -1)[:, :n_values]


def number_in(text: str) -> float:
    """A header's first number, with a decimal point or comma; NaN if there is none."""
    try:
        return float(text.lower().removesuffix("hz").replace(",", "."))
    except ValueError:
        return np.nan


def fields_of(header: bytes) -> dict[str, str]:
    """Lines of ``Name: value``, by their names in lower case. The first of a name holds."""
    lines = [line.partition(":") for line in header.decode("latin-1").replace("\0", "").split("\n")]
    return {name.strip("\xef\xbb\xbf \t").lower(): value.strip() for name, _, value in reversed(lines)}
