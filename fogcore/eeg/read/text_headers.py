"""Formats made of a text header and a file of bare numbers: BrainVision, Persyst and Nicolet.

Their headers name the data file. MNE follows that name wherever it leads, so they are read here, and the
tests compare the result with MNE's.
"""

import re
from collections.abc import Callable
from datetime import datetime
from itertools import pairwise
from pathlib import Path

import numpy as np

from fogcore.core import limits
from fogcore.core.files import first_bytes
from fogcore.eeg.read.companions import Companions, header_sections, settings_of
from fogcore.eeg.read.opened import (
    Channel,
    Opened,
    check_channel_count,
    damaged,
    sample_file,
    seconds_of_day,
)
from fogcore.errors import FogError

_BRAINVISION_TYPES = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4"}
_PERSYST_TYPES = {"0": "<i2", "7": "<i4"}
_MAX_TEXT_DATA_BYTES = 512 * limits.MB


def open_brainvision(path: Path, companions: Companions) -> Opened:
    """Open a ``.vhdr``, or a V-Amp's ``.ahdr``, with its data and marker files."""
    sections = header_sections(path)
    common = settings_of(sections, "common infos", "binary infos", "ascii infos")
    if common.get("datatype", "TIMEDOMAIN").upper() != "TIMEDOMAIN":
        raise FogError("The file holds spectra, not a recording.", "Export the continuous EEG.")
    n_channels, rate_hz = (
        int(common["numberofchannels"]),
        1e6 / float(common["samplinginterval"].replace(",", ".")),
    )
    check_channel_count(n_channels)
    entries, coordinates = settings_of(sections, "channel infos"), settings_of(sections, "coordinates")
    keys = [f"ch{number}" for number in range(1, n_channels + 1)]
    labels, references, steps, units = zip(
        *((entries.get(key, key.title()) + ",,,").split(",")[:4] for key in keys), strict=True
    )
    scales = np.array([float(step.strip() or 1) for step in steps])

    notes: list[str] = []
    data = companions.require(common.get("datafile", ""), (".eeg", ".dat", ".seg"), notes)
    marker_file = common.get("markerfile")
    markers = [companions.require(marker_file, (".vmrk", ".amrk"), notes)] if marker_file else []
    by_channel = common.get("dataorientation", "").upper() == "VECTORIZED"
    if common.get("dataformat", "").upper() == "ASCII":
        n_samples, load = _text_samples(data, common, scales, by_channel)
    else:
        order = ">" if common.get("usebigendianorder", "").upper() == "YES" else "<"
        dtype = order + _BRAINVISION_TYPES[common["binaryformat"].upper()]
        stated = int(common.get("datapoints") or 0)
        if not by_channel and _has_spare_word(path, data.stat().st_size // int(dtype[-1]), n_channels):
            scales = np.append(scales, 0)
        n_samples, load, remarks = sample_file(data, dtype, scales, rate_hz, stated, by_channel)
        notes += remarks
    channels = [
        Channel(label.replace("\\1", ","), unit.strip() or "µV", position=_polar(coordinates.get(key, "")))
        for key, label, unit in zip(keys, labels, units, strict=True)
    ]
    opened = Opened("BrainVision", channels, rate_hz, n_samples, load, [path, data, *markers], notes=notes)
    opened.interleaved = not by_channel
    if len(set(references) - {""}) == 1:
        opened.reference = max(references).strip()
    else:
        # Each channel has a reference of its own, as in a bipolar export.
        for channel, reference in zip(channels, references, strict=True):
            channel.label += f"-{reference}" if reference and "-" not in channel.label else ""
    for file in markers:
        _read_markers(file, opened, rate_hz)
    return opened


def _has_spare_word(header: Path, n_words: int, n_channels: int) -> bool:
    """Whether each sample ends in a word that is no channel, as a V-Amp's do unless the size rules it out."""
    of_vamp = header.suffix.lower() == ".ahdr" or b"V-Amp Data Header" in first_bytes(header, 64)
    return of_vamp and (n_words % (n_channels + 1) == 0 or n_words % n_channels != 0)


def _polar(entry: str) -> np.ndarray | None:
    """A position from BrainVision's radius, inclination and azimuth; a radius of zero means unknown."""
    parts = entry.split(",")
    if len(parts) < 3 or not all(map(str.strip, parts[:3])) or not float(parts[0]):
        return None
    theta, phi = np.radians([float(parts[1]), float(parts[2])])
    return np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])


def _text_samples(
    path: Path, common: dict[str, str], scales: np.ndarray, by_channel: bool
) -> tuple[int, Callable[[list[int], int, int], np.ndarray]]:
    limits.check_size(path.stat().st_size, _MAX_TEXT_DATA_BYTES, path.name)
    skipped_lines, skipped_columns = int(common.get("skiplines", 0)), int(common.get("skipcolumns", 0))
    other_mark = "." if common.get("decimalsymbol") == "," else " "
    with path.open(encoding="latin-1") as file:
        lines = [line.replace(",", other_mark).split()[skipped_columns:] for line in file]
    values = np.array([line for line in lines[skipped_lines:] if line], float)
    values = values if by_channel else values.T
    if values.ndim != 2 or len(values) != len(scales):
        raise damaged("its data file does not have the channels that its header lists")
    return values.shape[1], lambda rows, start, stop: values[rows, start:stop] * scales[rows, None]


def _read_markers(path: Path, opened: Opened, rate_hz: float) -> None:
    segments: dict[float, datetime | None] = {0.0: None}
    for _, entry in header_sections(path).get("marker infos", ()):
        kind, _, position, length, _, date = (part.strip() for part in (entry + ",,,,,").split(",")[:6])
        if kind.lower() == "new segment":
            start = max(float(position) - 1, 0.0)
            segments[start] = _date(date) or segments.get(start)
        elif kind.lower() in ("bad interval", "dc correction"):
            start = float(position) - 1
            opened.breaks.append((start, start + float(length or 0) * (kind.lower() == "bad interval")))
    if first := segments[0]:
        opened.start_clock_s = seconds_of_day(*f"{first:%H %M %S.%f}".split())
    for (before, began), (start, resumed) in pairwise(sorted(segments.items())):
        lost_s = (resumed - began).total_seconds() - (start - before) / rate_hz if began and resumed else None
        opened.pause(start, 0.0 if lost_s and abs(lost_s) < 1 / rate_hz else lost_s)


def _date(stamp: str) -> datetime | None:
    """A segment's date and time. Exports leave it out, or fill it with zeros."""
    try:
        return datetime.strptime(stamp.ljust(20, "0"), "%Y%m%d%H%M%S%f") if len(stamp) >= 14 else None
    except ValueError:
        return None


def open_persyst(path: Path, companions: Companions) -> Opened:
    """Open a ``.lay`` with its ``.dat``. The section about the patient is not looked at."""
    sections = header_sections(path)
    info = settings_of(sections, "fileinfo")
    n_channels, rate_hz = int(info["waveformcount"]), float(info["samplingrate"])
    check_channel_count(n_channels)
    if info.get("filetype", "interleaved").lower() != "interleaved" or int(info.get("headerlength", 0)):
        raise FogError(
            "This Persyst layout points at another maker's file.", "Export it from Persyst as EDF."
        )
    channels = [Channel(f"unnamed {number}", "µV", "other") for number in range(1, n_channels + 1)]
    for label, number in sections["channelmap"]:
        if not 1 <= int(number) <= n_channels:
            raise damaged("its channel map does not fit its channel count")
        channels[int(number) - 1] = Channel(label, "µV")
    notes: list[str] = []
    data = companions.require(info.get("file", ""), (".dat",), notes)
    scales = np.full(n_channels, float(info["calibration"]))
    n_samples, load, remarks = sample_file(data, _PERSYST_TYPES[info["datatype"]], scales, rate_hz, None)
    opened = Opened("Persyst", channels, rate_hz, n_samples, load, [path, data], notes=notes + remarks)
    opened.interleaved = True
    times = [(float(sample), float(time_s)) for sample, time_s in sections.get("sampletimes", ())]
    if times:
        samples, times_s = np.array(times).T
        for sample, lost_s in zip(samples[1:], np.diff(times_s) - np.diff(samples) / rate_hz, strict=True):
            if abs(lost_s) > 0.1:
                opened.pause(float(sample), float(lost_s))
    return opened


def open_nicolet(path: Path, companions: Companions) -> Opened:
    """Open a ``.head`` with its ``.data``."""
    info = settings_of(header_sections(path), "")
    labels, rate_hz = info["elec_names"].strip("[]").split(","), float(info["sample_freq"])
    check_channel_count(len(labels))
    if int(info["num_channels"]) != len(labels):
        raise damaged("its channel names do not fit its channel count")
    notes: list[str] = []
    data = companions.require("", (".data",), notes)
    scales = np.full(len(labels), float(info["conversion_factor"]))
    dtype = f"<i{int(info.get('sample_bytes', 2))}"
    n_samples, load, remarks = sample_file(data, dtype, scales, rate_hz, int(info["num_samples"]))
    channels = [Channel(label.strip(), "µV") for label in labels]
    opened = Opened("Nicolet", channels, rate_hz, n_samples, load, [path, data], notes=notes + remarks)
    opened.interleaved = True
    if clock := re.search(r"(\d\d):(\d\d):([\d.]+)", info.get("start_ts", "")):
        opened.start_clock_s = seconds_of_day(*clock.groups())
    return opened
