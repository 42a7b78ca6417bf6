"""MATLAB files as plain values, read so that a damaged one cannot end the process.

SciPy's compiled reader of version 5 crashes on some damaged files, so that version is parsed here. Version
7.3 is HDF5, whose library gets a process of its own.
"""

import math
import struct
import sys
import zlib
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from fogcore.core import files, limits, storage
from fogcore.eeg.read.opened import damaged
from fogcore.eeg.read.options import MAX_MATLAB_BYTES, MAX_MATLAB_SECONDS
from fogcore.errors import FogError

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMBERS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_UTF8, _CODE_UNITS = 16, {17: "u2", 18: "u4"}
_CELL, _STRUCT, _CHAR, _NUMERIC = 1, 2, 4, range(6, 16)
_UNPACKED = "Unpacked, the data set"


def read_matlab(path: Path, names: Collection[str]) -> dict[str, Any]:
    """The variables of these ``names``. Structures become dicts, cells lists, and single numbers floats."""
    limits.check_size(path.stat().st_size, MAX_MATLAB_BYTES, path.name)
    if files.first_bytes(path, 10) != b"MATLAB 7.3":
        return _read_version_5(path, names)
    with files.temporary_folder() as folder:
        output = folder / "variables"
        memory_bytes = 2 * limits.GB + 4 * _allowance(path)
        status = files.run_apart(
            Path(__file__), [str(path), *names], output, MAX_MATLAB_SECONDS, memory_bytes
        )
        if status is None:
            raise FogError("The data set takes too long to open.", "Export a shorter stretch.")
        if status:
            raise damaged("it is not a sound MATLAB file")
        result = storage.unpack(output.read_bytes())
    if isinstance(result, tuple):
        raise FogError(*result)
    return dict(result)


def _allowance(path: Path) -> int:
    return min(MAX_MATLAB_BYTES, limits.unpacked_allowance(path.stat().st_size))


def _read_version_5(path: Path, names: Collection[str]) -> dict[str, Any]:
    content = memoryview(path.read_bytes())
    order = "<" if content[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    variables, unpacked = {}, 0
    for kind, body in _elements(content[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            size = 8 + struct.unpack(order + "II", zlib.decompressobj().decompress(body[:4096], 8))[1]
            unpacked += size
            limits.check_size(unpacked, _allowance(path), path.name, _UNPACKED)
            kind, body = next(_elements(memoryview(zlib.decompressobj().decompress(body, size)), order))
        if kind == _MATRIX:
            name, value = _matrix(body, order, names)
            if name in names:
                variables[name] = value
    return variables


def _elements(content: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and bytes of each element in turn."""
    at = 0
    while at + 8 <= len(content):
        kind, size = struct.unpack_from(order + "II", content, at)
        if kind >> 16:
            # Up to four bytes are packed into the tag itself.
            yield kind & 0xFFFF, content[at + 4 : at + 4 + min(kind >> 16, 4)]
            at += 8
            continue
        if not kind or at + 8 + size > len(content):
            raise damaged("it ends in the middle of a variable")
        yield kind, content[at + 8 : at + 8 + size]
        at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _matrix(body: memoryview, order: str, names: Collection[str] = ("",)) -> tuple[str, Any]:
    """A matrix's name, and its value if it is among ``names`` and of a kind that EEGLAB's data can be."""
    parts = _elements(body, order)

    def numbers() -> np.ndarray:
        kind, content = next(parts)
        if kind == _UTF8:
            return np.array([ord(letter) for letter in str(content, "utf-8", "replace")], int)
        return np.frombuffer(content, order + (_NUMBERS | _CODE_UNITS)[kind])

    if not body or (kind := int(numbers()[0]) & 0xFF) not in (_CELL, _STRUCT, _CHAR, *_NUMERIC):
        return "", None
    shape, name = numbers().tolist(), str(next(parts)[1], "latin-1")
    if name not in names or not math.prod(shape):
        return name, None
    if kind == _CHAR:
        rows = numbers().reshape((shape[0], -1), order="F")
        return name, "".join(map(chr, rows[0].tolist()))
    if kind in _NUMERIC:
        values = numbers().reshape(shape, order="F")
        return name, float(values.item()) if values.size == 1 else values
    if kind == _CELL:
        return name, [_matrix(item, order)[1] for _, item in parts]
    width, packed = int(numbers()[0]), str(next(parts)[1], "latin-1")
    fields = [packed[at : at + width].split("\0")[0] for at in range(0, len(packed), width)]
    items = [_matrix(item, order)[1] for _, item in parts]
    records = [
        dict(zip(fields, items[at : at + len(fields)], strict=True))
        for at in range(0, len(items), len(fields) or 1)
    ]
    return name, records[0] if len(records) == 1 else records


def _read_version_7_3(path: Path, names: Collection[str]) -> Any:
    import h5py
    from pymatreader import read_mat

    sizes = []
    with h5py.File(path, "r") as file:

        def leads_outside(name: str, link: Any) -> bool | None:
            if not isinstance(link, h5py.HardLink):
                return True
            item = file[name]
            if isinstance(item, h5py.Dataset):
                sizes.append(item.nbytes)
                return bool(item.is_virtual or item.external) or None
            return None

        if file.visititems_links(leads_outside):
            raise FogError("The data set points into other files.", "Save it again from EEGLAB.")
    limits.check_size(sum(sizes), _allowance(path), path.name, _UNPACKED)
    return _storable(read_mat(path, variable_names=list(names)))


def _storable(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _storable(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_storable(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return None if value.dtype.kind not in "iufU" else value.item() if value.size == 1 else value
    return value if isinstance(value, str | int | float) else None


def _print_variables(path: str, *names: str) -> None:
    """Write a version 7.3 file's variables to standard output, or else the cause and remedy of a refusal."""
    try:
        result = _read_version_7_3(Path(path), names)
    except FogError as error:
        result = (error.cause, error.remedy)
    sys.stdout.buffer.write(storage.pack(result, {}))


if __name__ == "__main__":
    _print_variables(*sys.argv[1:])
