"""Axivity, GENEActiv and ActiGraph files, written to their makers' descriptions.

Each format's blocks are made apart from the file, so that a test can lose, repeat or damage some.
"""

import random
import struct
import zipfile
from datetime import datetime, timedelta
from functools import reduce
from operator import xor
from urllib.parse import urlencode

import numpy as np

START = datetime(2024, 2, 29, 23, 59, 50)
NAME, BORN = "Wilhelmina Example", "1951-07-23"
GAINS, OFFSETS = np.array([25_400, 25_900, 26_100]), np.array([610, -1450, 2900])


def seconds_since_1970(moment):
    return (moment - datetime(1970, 1, 1)).total_seconds()


def cwa_sectors(acc_g, gyr_dps=None, *, packed=True, start=START, set_hz=100, true_hz=None, **options):
    """A row of 512 bytes for each full sector.

    ``times_s`` gives each sample's time where the rate drifts, and ``number`` is the first sector's.
    With ``fraction=False`` the clock is read on whole seconds only, as old firmware does.
    """
    each = 40 if gyr_dps is not None else 120 if packed else 80
    n = len(acc_g) // each
    times_s = options.get("times_s", np.arange(len(acc_g)) / (true_hz or set_hz)) + start.microsecond / 1e6
    if gyr_dps is not None:
        layout, scales = 0x62, 4 << 13 | 3 << 10
        body = np.rint(np.hstack([gyr_dps * 32_768 / 1000, acc_g * 4096])).astype("<i2")
    elif packed:
        layout, scales, counts = 0x30, 0, np.rint(acc_g * 256)
        doublings = np.searchsorted([511, 1022, 2044], np.abs(counts).max(axis=1))
        x, y, z = (np.rint(counts / 2 ** doublings[:, None]).astype(np.int64) & 1023).T
        body = (doublings << 30 | z << 20 | y << 10 | x).astype("<u4")
    else:
        layout, scales, body = 0x32, 0, np.rint(acc_g * 256).astype("<i2")
    firsts = np.arange(n) * each
    timed = firsts + each - 1 - np.arange(n) % 3 * 5
    whole_s = np.floor(times_s[timed])
    fraction = ((times_s[timed] - whole_s) * 2**15).astype(np.int64)
    if options.get("fraction", True):
        offset, fraction = timed - firsts - (fraction * int(set_hz) >> 15), fraction | 0x8000
    else:
        offset, fraction = np.rint((whole_s - times_s[0]) * (true_hz or set_hz)) - firsts, 0
    moments = np.datetime64(start, "s") + whole_s.astype("m8[s]")
    months, days = moments.astype("M8[M]"), moments.astype("M8[D]")
    year, month = np.divmod(months.astype(int) - 360, 12)
    day, second = (days - months).astype(int) + 1, (moments - days).astype(int)
    stamp = (
        year << 26 | month + 1 << 22 | day << 17 | second // 3600 << 12 | second // 60 % 60 << 6 | second % 60
    )
    number = options.get("number", 0) + np.arange(n)
    words = np.zeros((n, 256), "<u2")
    words[:, 0], words[:, 1], words[:, 2] = 0x5841, 508, fraction
    words[:, 5], words[:, 6], words[:, 7], words[:, 8] = (
        number & 0xFFFF,
        number >> 16,
        stamp & 0xFFFF,
        stamp >> 16,
    )
    words[:, 9], words[:, 12] = scales | 300, layout << 8 | 0x40 | 15 - round(np.log2(3200 / set_hz))
    words[:, 13], words[:, 14] = offset.astype(np.int64) & 0xFFFF, each
    words[:, 15:255] = np.ascontiguousarray(body[: n * each]).view("<u2").reshape(n, 240)
    words[:, 255] = -words.sum(axis=1, dtype=np.int64) & 0xFFFF
    return words.view(np.uint8)


def cwa(path, sectors, place=""):
    annotation = urlencode({"_sc": NAME, "_sn": BORN} | ({"_p": place} if place else {})).encode()
    with path.open("wb") as file:
        file.write((b"MD\xfc\x03".ljust(64, b"\0") + annotation.ljust(448)).ljust(1024, b"\xff"))
        file.writelines(map(bytes, sectors))
    return path


def _nibbles(counts):
    """Numbers of 12 bits, end to end."""
    digits = (counts.astype(np.int16).reshape(-1, 1) >> np.array([8, 4, 0], np.int16) & 15).astype(np.uint8)
    digits = np.append(digits, np.zeros(digits.size % 2, np.uint8))
    return (digits[::2] << 4 | digits[1::2]).tobytes()


def geneactiv_pages(acc_g, *, start=START, rate_hz=100, number=0):
    counts = np.rint((acc_g * GAINS + OFFSETS) / 100)
    digits = _nibbles(np.column_stack([counts, np.full(len(counts), 0x6A4)])).hex().upper()
    pages = []
    for page in range(len(acc_g) // 300):
        moment = start + timedelta(seconds=page * 300 / rate_hz)
        lines = [
            "Recorded Data",
            "Device Unique Serial Code:000001",
            f"Sequence Number:{number + page}",
            f"Page Time:{moment:%Y-%m-%d %H:%M:%S}:{moment.microsecond // 1000:03d}",
            "Unassigned:",
            "Temperature:24.0",
            "Battery voltage:4.1",
            "Device Status:Recording",
            f"Measurement Frequency:{rate_hz:.1f}",
            digits[page * 3600 : (page + 1) * 3600],
        ]
        pages.append("".join(f"{line}\r\n" for line in lines).encode())
    return pages


def geneactiv(path, pages, place="", rate="100 Hz", n_pages=None):
    calibration = "".join(
        f"{axis} gain:{gain}\n{axis} offset:{offset}\n"
        for axis, gain, offset in zip("xyz", GAINS, OFFSETS, strict=True)
    )
    about = (
        "Device Identity\nDevice Unique Serial Code:000001\nDevice Type:GENEActiv\n\n"
        f"Configuration Info\nMeasurement Frequency:{rate}\nTime Zone:GMT +00:00\n\n"
        f"Subject Info\nDevice Location Code:{place}\nSubject Code:{NAME}\nDate of Birth:{BORN}\n"
    )
    # Other readers count on the calibration's beginning at line 47, and the pages' at line 60.
    header = (
        about
        + "\n" * (46 - about.count("\n"))
        + f"Calibration Data\n{calibration}Volts:300\nLux:800\n\n"
        + f"Memory Status\nNumber of Pages:{n_pages or len(pages)}\n\n"
    )
    with path.open("wb") as file:
        file.write(header.replace("\n", "\r\n").encode())
        file.writelines(pages)
    return path


def record(kind, time_s, payload):
    head = struct.pack("<BBIH", 0x1E, kind, int(time_s), len(payload))
    check = reduce(xor, head, int(np.bitwise_xor.reduce(np.frombuffer(payload, np.uint8))))
    return head + payload + bytes([~check & 0xFF])


def real(value):
    """ActiGraph's floating-point number."""
    fraction, exponent = np.frexp(value)
    return int(fraction * 2**23).to_bytes(3, "little") + struct.pack("b", exponent)


def parameters(counts_per_g, rate_hz=100):
    return record(21, 0, struct.pack("<HH", 0, 55) + real(counts_per_g) + struct.pack("<HHI", 1, 10, rate_hz))


def bare_samples(acc_g, counts_per_g=341):
    return _nibbles(np.rint(acc_g[:, [1, 0, 2]] * counts_per_g))


def gt3x_records(acc_g, *, kind=26, start=START, rate_hz=100, counts_per_g=256):
    def payload(second):
        if kind == 0:
            return bare_samples(second, counts_per_g)
        counts = np.rint(second * counts_per_g)
        return counts.astype("<i2").tobytes() if kind == 26 else _nibbles(counts)

    seconds, first_s = (
        acc_g[: len(acc_g) // rate_hz * rate_hz].reshape(-1, rate_hz, 3),
        seconds_since_1970(start),
    )
    return [record(kind, first_s + at, payload(second)) for at, second in enumerate(seconds)]


def imu_records(acc_g, gyr_dps, start=START):
    """A GT9X's schema and its seconds, which hold 99, 101 and 100 samples in turn."""
    names = (
        [f"Accelerometer {axis}" for axis in "XYZ"]
        + ["Temperature"]
        + [f"Gyroscope {axis}" for axis in "XYZ"]
    )
    scales, first_s = [2048] * 3 + [333.87] + [16.384] * 3, seconds_since_1970(start)
    columns = b"".join(
        struct.pack("BBB", 3, 16 * at, 16) + real(scale) + name.ljust(16).encode()
        for at, (name, scale) in enumerate(zip(names, scales, strict=True))
    )
    rows = np.rint(np.column_stack([acc_g, np.ones(len(acc_g)), gyr_dps]) * scales).astype(">i2")
    seconds = np.split(rows, [100 * at - (at % 3 == 1) for at in range(1, len(rows) // 100)])
    schema = record(24, first_s, struct.pack("<3h", 1, len(names), 100) + columns)
    return [schema, *(record(25, first_s + at, b"\1\0" + each.tobytes()) for at, each in enumerate(seconds))]


def gt3x(path, records, place="", *, member="log.bin", packing=zipfile.ZIP_STORED, members=None, **info):
    """``info`` changes the lines of info.txt, and leaves out those that it makes None."""
    ticks = round(seconds_since_1970(START) + 62_135_596_800) * 10**7
    lines = {
        "Serial_Number": "TAS1X00000001",
        "Sample_Rate": 100,
        "Start_Date": ticks,
        "Acceleration_Scale": 256.0,
    }
    lines |= {"Limb": place or None, "Subject_Name": NAME, "DateOfBirth": BORN} | info
    text = "".join(
        f"{key.replace('_', ' ')}: {value}\r\n" for key, value in lines.items() if value is not None
    )
    with zipfile.ZipFile(path, "w", packing) as archive:
        with archive.open(member, "w") as log:
            log.writelines(records)
        for name, content in ({"info.txt": text} | (members or {})).items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return path


# For each kind of file: its blocks from a signal, the file from its blocks, and the samples in a block.
KINDS = {
    "ax3": (lambda acc_g, gyr_dps, **options: cwa_sectors(acc_g, **options), cwa, 120),
    "ax3-unpacked": (lambda acc_g, gyr_dps, **options: cwa_sectors(acc_g, packed=False, **options), cwa, 80),
    "ax6": (cwa_sectors, cwa, 40),
    "geneactiv": (lambda acc_g, gyr_dps, **options: geneactiv_pages(acc_g, **options), geneactiv, 300),
    "gt3x": (lambda acc_g, gyr_dps, **options: gt3x_records(acc_g, **options), gt3x, 100),
    "gt3x-packed": (lambda acc_g, gyr_dps, **options: gt3x_records(acc_g, kind=0, **options), gt3x, 100),
}


def resealed(path, kind, blocks, seed):
    """A file in some of whose blocks the first bytes are wrong under a checksum that holds."""
    rng, blocks = random.Random(seed), list(blocks)
    at, value, first = (
        rng.randrange(4, 30),
        rng.choice((0, 1, 127, 255, rng.randrange(256))),
        rng.randrange(len(blocks)),
    )
    for number in range(len(blocks))[rng.choice((slice(first, first + 1), slice(first, None), slice(None)))]:
        block = bytearray(blocks[number])
        if kind == "geneactiv":
            block[block.index(b"Page Time") + at - 3] = ord("0") + value % 10
        elif kind.startswith("gt3x"):
            block[at % 5 + 1] = value
            block = record(*struct.unpack("<BI", block[1:6]), block[8 : -1 - rng.choice((0, 0, at))])
        else:
            block[at] = value
            block[-2:] = struct.pack("<H", -sum(struct.unpack("<255H", block[:-2])) & 0xFFFF)
        blocks[number] = bytes(block)
    return KINDS[kind][1](path, blocks, "left ankle")
