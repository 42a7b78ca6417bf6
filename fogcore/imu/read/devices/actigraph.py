"""ActiGraph's ``.gt3x``: a zip of ``info.txt`` and a log of records, or in old files of bare samples."""

import copy
import re
import shutil
import zipfile
from functools import partial
from pathlib import Path

import numpy as np

from fogcore.core import files
from fogcore.core.progress import Progress
from fogcore.errors import FogError
from fogcore.imu.read import site
from fogcore.imu.read.devices import actigraph_log
from fogcore.imu.read.devices.blocks import (
    COPY_AGAIN,
    Blocks,
    Contents,
    fields_of,
    no_samples,
    number_in,
)

_LOG, _BARE, _INFO = "log.bin", "activity.bin", "info.txt"
_FIRST_MEMBER = re.compile(rb"PK\x03\x04.{26}(log|activity|epoch|lux|eeprom)\.bin", re.DOTALL)
_LONGEST_TEXT = 2**20
_COUNTS_PER_G_BY_SERIAL = {"NEO": 341, "CLE": 341, "MRA": 341, "MOS": 256, "TAS": 256}
_TICKS_PER_S, _YEAR_1_TO_1970_S = 10**7, 62_135_596_800
_BARE_SAMPLES, _BARE_BYTES = 1000, 4500


def recognises(path: Path) -> bool:
    """Whether it is such a zip. One that has lost its list of members is known by the first."""
    start = files.first_bytes(path, 64)
    if not start.startswith(b"PK"):
        return False
    try:
        names = {member.filename for member in files.zip_members(path)}
    except FogError:
        return _FIRST_MEMBER.match(start) is not None
    return _INFO in names and bool({_LOG, _BARE, "epoch.bin"} & names)


def _unpack(path: Path, target: Path) -> tuple[str, dict[str, bytes]]:
    """Put the member with the samples at ``target``. Gives its name, and the small members by theirs."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = {member.filename: member for member in files.zip_members(path)}
            texts = {
                name: archive.open(name).read(_LONGEST_TEXT)
                for name in members.keys() & {_INFO, "calibration.json"}
            }
            if not (name := next((name for name in (_LOG, _BARE) if name in members), None)):
                raise actigraph_log.only_counts()
            member = copy.copy(members[name])
            if name == _LOG and member.compress_type == zipfile.ZIP_STORED:
                # Each record has its own checksum, so one wrong byte need not cost the whole recording.
                del member.CRC
            with archive.open(member) as packed, target.open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)
    except files.ARCHIVE_ERRORS as error:
        raise FogError(
            "This ActiGraph file is cut off or damaged, so that it cannot be unpacked.", COPY_AGAIN
        ) from error
    return name, texts


def _bare(size: int, info: dict[str, str], counts_per_g: float) -> Contents:
    """Samples without times, which run on from the start that ``info.txt`` gives."""
    rate_hz = number_in(info.get("sample rate", ""))
    start_s = number_in(info.get("start date", "")) / _TICKS_PER_S - _YEAR_1_TO_1970_S
    if not (0 < rate_hz < 1e5 and 0 < start_s < 2**32):
        raise FogError("This ActiGraph file does not give its sampling rate and its start.", COPY_AGAIN)
    if not (n_samples := size * _BARE_SAMPLES // _BARE_BYTES):
        raise no_samples("ActiGraph", 0)
    firsts = np.arange(0, n_samples, _BARE_SAMPLES)
    blocks = Blocks(
        firsts // _BARE_SAMPLES * _BARE_BYTES,
        np.minimum(n_samples - firsts, _BARE_SAMPLES),
        start_s + firsts / rate_hz,
        _BARE_BYTES,
        partial(actigraph_log.packed, actigraph_log.Y_FIRST, counts_per_g),
        rate_hz,
    )
    return Contents([blocks], None, cut_off=size * 2 % 9 > 1)


def contents(path: Path, unpacked: Path, progress: Progress) -> Contents:
    """What the file holds. The blocks' offsets are those in the new file ``unpacked``."""
    name, texts = _unpack(path, unpacked)
    if re.search(rb'"isCalibrated"\s*:\s*false', texts.get("calibration.json", b"")):
        raise FogError(
            "The samples in this ActiGraph file are not calibrated.",
            "Export the raw data as CSV from ActiLife.",
        )
    info = fields_of(texts.get(_INFO, b""))
    counts_per_g = number_in(info.get("acceleration scale", ""))
    if not 1 <= counts_per_g < 1e6:
        counts_per_g = _COUNTS_PER_G_BY_SERIAL.get(info.get("serial number", "")[:3], np.nan)
    if name == _LOG:
        found = actigraph_log.contents(
            unpacked, number_in(info.get("sample rate", "")), counts_per_g, progress
        )
    else:
        found = _bare(unpacked.stat().st_size, info, counts_per_g if counts_per_g > 0 else 341)
    found.place = site.place_in(info.get("limb", "")) or found.place
    return found
