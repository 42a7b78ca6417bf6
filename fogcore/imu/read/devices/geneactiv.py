"""GENEActiv's ``.bin``: a text header, then pages of a few lines and 300 samples in hexadecimal."""

import re
from binascii import a2b_hex
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

import numpy as np

from fogcore.core.progress import Progress
from fogcore.errors import FogError
from fogcore.imu.read import site
from fogcore.imu.read.devices.blocks import (
    COPY_AGAIN,
    PIECE_BYTES,
    Blocks,
    Contents,
    fields_of,
    no_samples,
    number_in,
    twelve_bits,
)

_NEW_PAGE = b"Recorded Data"
_PAGE_SAMPLES, _SAMPLE_BYTES, _LONGEST_HEADER = 300, 12, 2**16
_PAGE = re.compile(
    rb"Sequence Number: *(\d{1,9})\s+"
    rb"Page Time: *(\d{4})-(\d\d?)-(\d\d?) (\d\d?):(\d\d?):(\d\d?)[:.,](\d{1,3})\s"
    rb".{0,300}?Measurement Frequency:[^\n]{0,20}\n",
    re.DOTALL,
)
_PAGE_HEAD_BYTES = 600
# The device's clock ticks twice a second.
_COARSENESS_S = 0.5


def recognises(start: bytes) -> bool:
    """Whether a file that begins so has the first line of the header."""
    return re.match(rb"(\xef\xbb\xbf)?\s*Device Identity *[\r\n]", start) is not None


def _pages(path: Path, progress: Progress) -> Iterator[tuple[int, bytes]]:
    """The header and then each page, with where in the file it begins."""
    size, at, rest = path.stat().st_size, 0, b""
    with path.open("rb") as file:
        while piece := file.read(PIECE_BYTES):
            *whole, rest = (rest + piece).split(_NEW_PAGE)
            for page in whole:
                yield at, page
                at += len(page) + len(_NEW_PAGE)
            if len(rest) > PIECE_BYTES:
                yield at, rest
                at, rest = at + len(rest), b""
            progress(file.tell() / size, "Looking through the file")
    yield at, rest


def _described(page: bytes, last: bool) -> tuple[int, int, int, float] | None:
    """Where a page's samples begin, how many are whole, its number and its time; None if it is damaged."""
    if not (head := _PAGE.search(page, 0, _PAGE_HEAD_BYTES)):
        return None
    end = page.find(b"\n", head.end())
    n_digits = len(page[head.end() : end if end >= 0 else None].rstrip(b" \r\0"))
    cut_off = last and end < 0 and _SAMPLE_BYTES <= n_digits < _PAGE_SAMPLES * _SAMPLE_BYTES
    if n_digits != _PAGE_SAMPLES * _SAMPLE_BYTES and not cut_off:
        return None
    number, year, month, day, hour, minute, second, ms = map(int, head.groups())
    try:
        time_s = datetime(year, month, day, hour, minute, second, tzinfo=UTC).timestamp() + ms / 1000
    except ValueError:
        return None
    return head.end(), n_digits // _SAMPLE_BYTES, number, time_s


def _calibrated(gains: np.ndarray, offsets: np.ndarray, raw: np.ndarray, _: np.ndarray) -> np.ndarray:
    """Of a sample's 48 bits, the first 36 are the axes. Light and the button follow."""
    packed, sound = np.zeros((len(raw), raw.shape[1] // 2), np.uint8), np.zeros(len(raw), bool)
    for row, digits in enumerate(raw):
        # Only a page that was cut off ends in zeros.
        with suppress(ValueError):
            packed[row] = np.frombuffer(
                a2b_hex(digits.tobytes().rstrip(b"\0").ljust(len(digits), b"0")), "u1"
            )
            sound[row] = True
    acc_g = (
        twelve_bits(packed).reshape(len(raw), _PAGE_SAMPLES, 4)[:, :, :3] * np.float32(100) - offsets
    ) / gains
    acc_g[~sound] = np.nan
    return acc_g


def contents(path: Path, progress: Progress) -> Contents:
    """The pages that have a time and a whole line of samples."""
    pages, size = _pages(path, progress), path.stat().st_size
    header = fields_of(next(pages)[1][:_LONGEST_HEADER])
    found, n_pages, ends_whole = [], 0, True
    for at, page in pages:
        described = _described(page, last := at + len(page) == size)
        if described:
            found.append((at + described[0], *described[1:]))
        if last:
            ends_whole = described is not None and described[1] == _PAGE_SAMPLES
        n_pages += bool(described) or not last
    if not found:
        raise no_samples("GENEActiv", n_pages)
    gains, offsets = (
        np.array([number_in(header.get(f"{axis} {what}", "")) for axis in "xyz"])
        for what in ("gain", "offset")
    )
    if not ((gains > 1e3) & (gains < 1e6) & (np.abs(offsets) < gains)).all():
        raise FogError("The calibration in this GENEActiv file's header is missing or damaged.", COPY_AGAIN)
    places, counts, numbers, times_s = np.array(found).T
    blocks = Blocks(
        places.astype(np.int64),
        counts.astype(np.int64),
        times_s,
        _PAGE_SAMPLES * _SAMPLE_BYTES,
        partial(_calibrated, gains.astype(np.float32), offsets.astype(np.float32)),
        number_in(header.get("measurement frequency", "")),
        numbers=numbers.astype(np.int64),
        coarseness_s=_COARSENESS_S,
    )
    promised = number_in(header.get("number of pages", ""))
    cut_off = not ends_whole or numbers[-1] + 1 < promised > n_pages
    place = site.place_in(header.get("device location code", ""))
    return Contents([blocks], place, n_pages - len(found), bool(cut_off))
