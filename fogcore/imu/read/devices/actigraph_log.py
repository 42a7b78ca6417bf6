"""The log in a ``.gt3x``: records with a type, a time and a checksum. Those of samples hold one second."""

import re
import struct
from array import array
from collections import defaultdict
from dataclasses import dataclass, field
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
    commonest,
    no_samples,
    twelve_bits,
)

Y_FIRST, _X_FIRST = (1, 0, 2), (0, 1, 2)

_SEPARATOR, _HEAD = 0x1E, struct.Struct("<BBIH")
_LONGEST_RECORD = _HEAD.size + 2**16 + 1
_METADATA, _PARAMETERS, _SCHEMA, _IMU = 6, 21, 24, 25
# For each type of record that holds acceleration, the bits of a sample and the order of its axes.
_ACCELERATION = {0: (36, Y_FIRST), 26: (48, _X_FIRST), 27: (36, _X_FIRST)}
_SCALE_KEY = struct.pack("<HH", 0, 55)
_COLUMN = struct.Struct("<BBB4s16s")
_IMU_COLUMNS = [f"{kind}{axis}" for kind in ("acc", "gyr") for axis in "xyz"]
_IMU_HZ, _IMU_SHARE = 100.0, 0.9


@dataclass
class _Log:
    """``records`` holds an offset, a size and a time for each record of samples, by type."""

    records: dict[int, array] = field(default_factory=lambda: defaultdict(partial(array, "q")))
    described: dict[int, bytes] = field(default_factory=dict)
    n_sound: int = 0
    n_damaged: int = 0
    lost: bool = False

    def take(self, piece: bytes, start: int, stop: int) -> int:
        """Note the records that begin before ``stop`` in a piece of the log, and say where the next does."""
        checks = b"\0" + np.bitwise_xor.accumulate(np.frombuffer(piece, np.uint8)).tobytes()
        at = 0
        while at < stop:
            _, kind, time_s, size = _HEAD.unpack(piece[at : at + _HEAD.size].ljust(_HEAD.size, b"\0"))
            end = at + _HEAD.size + size + 1
            sound = piece[at] == _SEPARATOR and end <= len(piece) and checks[at] ^ checks[end] == 0xFF
            # Among damaged bytes one false start in 256 has the right checksum, so more is asked there.
            if not sound or (self.lost and end < len(piece) and piece[end] != _SEPARATOR):
                following = piece.find(_SEPARATOR, at + 1, stop)
                following = following if following > 0 else stop
                # Zeros between records are padding.
                if not self.lost and piece[at:following].strip(b"\0"):
                    self.n_damaged, self.lost = self.n_damaged + 1, True
                at = following
                continue
            if kind in _ACCELERATION or kind == _IMU:
                self.records[kind].extend((start + at + _HEAD.size, size, time_s))
            elif kind in (_PARAMETERS, _SCHEMA) or (kind == _METADATA and b'"Limb"' in piece[at:end]):
                self.described.setdefault(kind, piece[at + _HEAD.size : end - 1])
            self.n_sound, self.lost, at = self.n_sound + 1, False, end
        return at

    def seconds(self, kind: int, bits: int, skipped: int = 0) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The offsets, counts and times of the records that hold samples. Docking leaves an empty one."""
        offsets, sizes, times_s = np.array(self.records[kind], np.int64).reshape(-1, 3).T
        counts = (sizes - skipped) * 8 // bits
        kept = counts > 0
        if kept.any():
            kept &= counts <= 1.1 * commonest(counts[kept])
        return offsets[kept] + skipped, counts[kept], times_s[kept].astype(float)


def _scan(path: Path, progress: Progress) -> _Log:
    log, start, size = _Log(), 0, path.stat().st_size
    with path.open("rb") as file:
        while start < size:
            file.seek(start)
            piece = file.read(PIECE_BYTES + _LONGEST_RECORD)
            start += log.take(piece, start, min(PIECE_BYTES, len(piece)))
            progress(start / size, "Looking through the file")
    return log


def _real(coded: bytes) -> float:
    """The maker's floating-point number: a signed fraction of 24 bits, then a signed power of two."""
    return float(
        int.from_bytes(coded[:3], "little", signed=True) * 2.0 ** (struct.unpack("3xb", coded)[0] - 23)
    )


def packed(order: tuple[int, ...], counts_per_g: float, raw: np.ndarray, _: np.ndarray) -> np.ndarray:
    """Samples of three times 12 bits, in g."""
    values = twelve_bits(raw)
    axes = values[:, : values.shape[1] // 3 * 3].reshape(len(raw), -1, 3)
    return axes[:, :, order] / np.float32(counts_per_g)


def _plain(counts_per_g: float, raw: np.ndarray, _: np.ndarray) -> np.ndarray:
    return raw.view("<i2").reshape(len(raw), -1, 3) / np.float32(counts_per_g)


def _accelerometer(log: _Log, stated_hz: float, counts_per_g: float) -> Blocks | None:
    kind = max(_ACCELERATION, key=lambda kind: log.seconds(kind, _ACCELERATION[kind][0])[1].sum())
    bits, order = _ACCELERATION[kind]
    offsets, counts, times_s = log.seconds(kind, bits)
    if not len(counts):
        return None
    parameters = log.described.get(_PARAMETERS, b"")
    for key, value in struct.iter_unpack("4s4s", parameters[: len(parameters) // 8 * 8]):
        if key == _SCALE_KEY and 1 <= _real(value) < 1e6:
            counts_per_g = _real(value)
    if not counts_per_g > 0:
        raise FogError("This ActiGraph file does not give the scale of its acceleration.", COPY_AGAIN)
    decode = partial(_plain, counts_per_g) if bits == 48 else partial(packed, order, counts_per_g)
    n_bytes = -(-int(counts.max()) * bits // 8)
    return Blocks(offsets, counts, times_s, n_bytes, decode, stated_hz, name="accelerometer")


def _scaled(sample: np.dtype, scales: list[float], raw: np.ndarray, _: np.ndarray) -> np.ndarray:
    values = raw.view(sample)
    return np.stack([values[name] for name in _IMU_COLUMNS], axis=2) / np.array(scales, np.float32)


def _imu(log: _Log) -> Blocks | None:
    """The GT9X's second accelerometer with its gyroscope, whose columns a record of its own describes."""
    schema, columns, width = log.described.get(_SCHEMA, b"")[6:], {}, 0
    for flags, _, bits, scale, label in _COLUMN.iter_unpack(
        schema[: len(schema) - len(schema) % _COLUMN.size]
    ):
        name = label.decode("latin-1").strip(" \0").lower()
        if bits == 16 and 1e-3 < _real(scale) < 1e6:
            form = f"{'>' if flags & 1 else '<'}{'i' if flags & 2 else 'u'}2"
            columns[name[:3] + name[-1:]] = (form, width, _real(scale))
        width += bits // 8
    if not columns.keys() >= set(_IMU_COLUMNS):
        return None
    forms, places, scales = zip(*map(columns.__getitem__, _IMU_COLUMNS), strict=True)
    sample = np.dtype({"names": _IMU_COLUMNS, "formats": forms, "offsets": places, "itemsize": width})
    offsets, counts, times_s = log.seconds(_IMU, 8 * width, skipped=2)
    if not len(counts):
        return None
    decode, n_bytes = partial(_scaled, sample, list(scales)), int(counts.max()) * width
    return Blocks(offsets, counts, times_s, n_bytes, decode, _IMU_HZ, gyroscope=True, name="IMU")


def only_counts() -> FogError:
    """The refusal of a file without raw samples."""
    return FogError(
        "This ActiGraph file holds no raw acceleration, only activity counts or the device's own records.",
        "Record with raw data switched on.",
    )


def contents(path: Path, stated_hz: float, counts_per_g: float, progress: Progress) -> Contents:
    """The seconds whose checksum holds. A sleeping device writes none. The log's own scale comes first."""
    log = _scan(path, progress)
    first, imu = _accelerometer(log, stated_hz, counts_per_g), _imu(log)
    sensors, notes = [each for each in (imu, first) if each], []
    if not sensors:
        raise (
            only_counts()
            if log.n_sound and not log.n_damaged
            else no_samples("ActiGraph", log.n_damaged - log.lost)
        )
    if first and imu and (share := len(imu.counts) / len(first.counts)) < _IMU_SHARE:
        sensors.reverse()
        notes.append(f"The sensor 'IMU' has a gyroscope, but was on for only {share:.0%} of the time.")
    if log.records[_IMU] and not imu:
        notes.append("The IMU did not record both its accelerometer and its gyroscope, and was left out.")
    limb = re.search(rb'"Limb" *: *"([^"]{1,40})"', log.described.get(_METADATA, b""))
    place = site.place_in(limb[1].decode("latin-1")) if limb else None
    return Contents(sensors, place, log.n_damaged - log.lost, log.lost, notes)
