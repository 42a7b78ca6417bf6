"""Axivity's ``.cwa``: a header, then sectors of 512 bytes that each have a time and a checksum."""

from functools import partial
from pathlib import Path
from urllib.parse import parse_qs

import numpy as np

from fogcore.core.progress import Progress
from fogcore.errors import FogError
from fogcore.imu.read import site
from fogcore.imu.read.devices.blocks import PIECE_BYTES, Blocks, Contents, commonest, no_samples

_SECTOR_BYTES, _HEADER_BYTES, _SAMPLES_AT, _SAMPLE_BYTES = 512, 1024, 30, 480
_HEAD = np.dtype(
    [
        ("mark", "S4"),
        ("fraction", "<u2"),
        ("session", "<u4"),
        ("number", "<u4"),
        ("stamp", "<u4"),
        ("scales", "<u2"),
        ("unused", "V4"),
        ("rate", "u1"),
        ("layout", "u1"),
        ("timed_sample", "<i2"),
        ("count", "<u2"),
    ]
)
_MARK = b"AX\xfc\x01"
# By the number of axes and the bytes of each, where 0 packs three axes into four bytes.
_BYTES_PER_SAMPLE = {0x30: 4, 0x32: 6, 0x62: 12, 0x92: 18}


def recognises(start: bytes) -> bool:
    """Whether a file that begins so has a header of whole sectors."""
    return start[:2] == b"MD" and (int.from_bytes(start[2:4], "little") + 4) % _SECTOR_BYTES == 0


def _place(header: bytes) -> str | None:
    fields = parse_qs(header[64:512].rstrip(b" \0\xff").decode("latin-1"))
    return site.place_in(fields.get("_p", [""])[0])


def _seconds(stamps: np.ndarray) -> np.ndarray:
    """Packed dates as seconds since 1970; NaN where one is no date."""
    year, month, day, hour, minute, second = (
        (stamps >> shift & (1 << bits) - 1).astype(np.int64)
        for shift, bits in ((26, 6), (22, 4), (17, 5), (12, 5), (6, 6), (0, 6))
    )
    days = ((year + 30) * 12 + month - 1).astype("M8[M]").astype("M8[D]").astype(np.int64) + day - 1
    real = (month >= 1) & (month <= 12) & (day >= 1) & (hour < 24) & (minute < 60) & (second < 60)
    return np.where(real, ((days * 24 + hour) * 60 + minute) * 60 + second, np.nan)


def _packed(raw: np.ndarray, _: np.ndarray) -> np.ndarray:
    """Three signed numbers of ten bits, under two bits that say how often to double them."""
    words = raw.view("<i4")
    axes = np.stack([words << shift >> 22 for shift in (22, 12, 2)], axis=2)
    return (axes << (words >> 30 & 3)[:, :, None]).astype(np.float32) / np.float32(256)


def _plain(n_axes: int, scales: np.ndarray, raw: np.ndarray, which: np.ndarray) -> np.ndarray:
    """Numbers of 16 bits, with any gyroscope's first. Each block states the ranges that it was made in."""
    n_samples = _SAMPLE_BYTES // (2 * n_axes)
    counts = raw.view("<i2")[:, : n_samples * n_axes].reshape(len(raw), n_samples, n_axes)
    own = scales[which, None, None].astype(np.float32)
    g_per_count = np.exp2(-8 - own // 2**13)
    if n_axes == 3:
        return counts * g_per_count
    halvings = own // 2**10 % 8
    range_dps = 8000 * np.exp2(-np.where(halvings, halvings, 2))
    return np.concatenate([counts[:, :, 3:6] * g_per_count, counts[:, :, :3] * (range_dps / 2**15)], axis=2)


def contents(path: Path, progress: Progress) -> Contents:
    """The sectors whose checksum holds, of the kind that most of them are."""
    size, n_written, n_oldest = path.stat().st_size, 0, 0
    found, places = [np.empty(0, _HEAD)], [np.empty(0, np.int64)]
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
        while len(piece := file.read(PIECE_BYTES)) >= _SECTOR_BYTES:
            sectors = np.frombuffer(piece, "<u2", len(piece) // _SECTOR_BYTES * 256).reshape(-1, 256)
            heads = sectors[:, : _SAMPLES_AT // 2].copy().view(_HEAD)[:, 0]
            marked = heads["mark"] == _MARK
            sound = marked & (heads["rate"] > 0) & (sectors.sum(axis=1, dtype=np.uint16) == 0)
            found.append(heads[sound])
            places.append(file.tell() - len(piece) + np.flatnonzero(sound) * _SECTOR_BYTES)
            # Memory that was never written is all zeros or all ones.
            n_written += int(np.count_nonzero(sectors[:, 0] != sectors[:, 1]))
            n_oldest += int(np.count_nonzero(marked & (heads["rate"] == 0)))
            progress(file.tell() / size, "Looking through the file")
    heads, offsets = np.concatenate(found), np.concatenate(places)
    if n_oldest > max(len(heads), n_written / 2):
        raise _unknown("an early layout without checksums")
    if not len(heads):
        raise no_samples("Axivity", n_written)
    kinds = heads["layout"].astype(np.uint16) << 4 | heads["rate"] & 15
    layout, rate_code = divmod(kind := commonest(kinds), 16)
    if layout not in _BYTES_PER_SAMPLE:
        raise _unknown("a layout of samples that is not known")
    times_s = _seconds(heads["stamp"])
    sound = np.isfinite(times_s) & (heads["count"] <= _SAMPLE_BYTES // _BYTES_PER_SAMPLE[layout])
    kept = sound & (kinds == kind) & (heads["count"] > 0)
    n_damaged, n_unlike = int(n_written - sound.sum()), np.count_nonzero(sound & (kinds != kind))
    if not kept.any():
        raise no_samples("Axivity", n_damaged)
    heads, rate_hz = heads[kept], 3200 / 2 ** (15 - rate_code)
    fraction_s = np.where(heads["fraction"] >> 15, (heads["fraction"] & 0x7FFF) / 2**15, 0)
    blocks = Blocks(
        offsets[kept] + _SAMPLES_AT,
        heads["count"].astype(np.int64),
        times_s[kept] + fraction_s,
        _SAMPLE_BYTES,
        _packed if layout == 0x30 else partial(_plain, layout >> 4, heads["scales"]),
        rate_hz,
        # For readers that know no fraction, the device moved the timed sample back to the whole second.
        timed_samples=heads["timed_sample"] + np.floor(fraction_s * int(rate_hz)),
        numbers=heads["number"].astype(np.int64),
        gyroscope=layout >> 4 > 3,
    )
    notes = [f"Blocks recorded at another rate or with other sensors, left out: {n_unlike:,}."] * bool(
        n_unlike
    )
    return Contents([blocks], _place(header), n_damaged, bool(size % _SECTOR_BYTES), notes)


def _unknown(what: str) -> FogError:
    return FogError(f"This Axivity file has {what}.", "Export it as CSV with the maker's software.")
