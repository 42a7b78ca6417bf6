"""Formats that MNE reads: FIF, GDF, Nihon Kohden, Neuroscan CNT and EGI.

MNE looks beside a file for others and tells formats by name, so it is shown only a folder of our own in
which the chosen files lie under plain names.
"""

import os
import re
import shutil
import struct
from pathlib import Path
from typing import Any

import numpy as np

from fogcore.core import limits
from fogcore.core.files import first_bytes
from fogcore.eeg.read.caps import CAP_OF_NET
from fogcore.eeg.read.companions import Companions
from fogcore.eeg.read.opened import (
    EXPORT_AGAIN,
    Channel,
    Opened,
    check_channel_count,
    cut_short_note,
    damaged,
)
from fogcore.errors import FogError

_FIF_DIRECTORY_POINTER, _FIF_DIRECTORY, _FIF_NOTHING, _FIF_OTHER_FILE = 101, 102, 108, 118
_FIF_REFERENCE_APPLIED = 1
_JUMPS = ("new segment", "dc correction")
_JOINS = ("new segment", "boundary", "edge boundary")
_MAX_EPOCHS_BYTES = 512 * limits.MB
_NIHON_BLOCK_COUNT_AT = 145
_CNT_HEADER_BYTES, _CNT_CHANNEL_BYTES = 900, 75


def open_fif(path: Path, companions: Companions) -> Opened:
    """Open one FIF file. The further parts of a split recording are not followed."""
    import mne

    copy = companions.scratch / "recording_raw.fif"
    notes = _copy_fif_without_links(path, copy)
    try:
        raw = mne.io.read_raw_fif(copy, on_split_missing="ignore", verbose="error")
    except ValueError:
        raw = _joined_epochs(copy, notes)
    opened = from_raw("FIF", raw, [path], typed=has_types(raw))
    opened.notes += notes
    return opened


def _joined_epochs(path: Path, notes: list[str]) -> Any:
    """A file of epochs as one recording with a break after each."""
    import mne

    epochs = mne.read_epochs(path, proj=False, preload=False, verbose="error")
    length, rate_hz = len(epochs.times), epochs.info["sfreq"]
    limits.check_size(path.stat().st_size, _MAX_EPOCHS_BYTES, "", "The file of epochs")
    signal = np.concatenate(epochs.get_data(verbose="error"), axis=1)
    raw = mne.io.RawArray(signal, epochs.info, verbose="error").set_meas_date(None)
    raw.set_annotations(mne.Annotations(np.arange(1, len(epochs)) * length / rate_hz, 0, "boundary"))
    notes.append(f"The data set is cut into epochs of {length / rate_hz:g} s, which were kept apart.")
    return raw


def _copy_fif_without_links(path: Path, copy: Path) -> list[str]:
    """Copy the whole tags of a FIF file with the names of other files blanked, and say what that left out.

    The copy has no directory and no jumps, so MNE sees exactly the tags that were checked here.
    """
    notes, size = set(), path.stat().st_size
    with path.open("rb") as source, copy.open("wb") as target:
        while len(tag := source.read(16)) == 16:
            kind, data_type, n_bytes, jump = struct.unpack(">iiii", tag)
            if not 0 <= n_bytes <= size - source.tell():
                notes.add("The file is truncated, and was read as far as it goes.")
                break
            data = source.read(n_bytes)
            if kind == _FIF_OTHER_FILE:
                notes.add("The file is one part of a split recording; only this part was read.")
                data = b"absent.fif"
            elif kind == _FIF_DIRECTORY_POINTER:
                data = struct.pack(">i", -1)
            if kind != _FIF_DIRECTORY:
                target.write(struct.pack(">iiii", kind, data_type, len(data), 0) + data)
            if jump < 0:
                break
            source.seek(max(jump, source.tell()))
        target.write(struct.pack(">iiii", _FIF_NOTHING, 0, 0, -1))
    return sorted(notes)


def open_gdf(path: Path, companions: Companions) -> Opened:
    """Open a ``.gdf`` of version 1 or 2."""
    import mne

    n_records, n_channels = struct.unpack_from("<q8xH", first_bytes(path, 256), 236)
    check_channel_count(n_channels)
    counts = np.fromfile(path, "<u4", n_channels, offset=256 + 216 * n_channels).astype(float)
    if not 0 < n_records * counts.sum() < path.stat().st_size:
        raise damaged("it does not hold the samples that its header states")
    raw = mne.io.read_raw_gdf(_place(path, companions.scratch / "recording.gdf"), verbose="error")
    return from_raw("GDF", raw, [path])


def open_nihon_kohden(path: Path, companions: Companions) -> Opened:
    """Open an ``.EEG`` with the channel names in its ``.21E``. The ``.PNT``, about the patient, is unread."""
    import mne

    if first_bytes(path, _NIHON_BLOCK_COUNT_AT + 1)[-1] != 1:
        raise FogError("The file has several control blocks, which cannot be read.", EXPORT_AGAIN)
    names = companions.with_suffix(".21E")
    if names:
        _place(names, companions.scratch / "recording.21E")
    raw = mne.io.read_raw_nihon(_place(path, companions.scratch / "recording.EEG"), verbose="error")
    # MNE guesses types from letters in a name, and so takes FZ, CZ and PZ for something other than EEG.
    opened = from_raw("Nihon Kohden", raw, [path, *filter(None, [names])], typed=False)
    if not names:
        opened.notes.append(f"Without {path.stem}.21E, the maker's default electrode names were assumed.")
    return opened


def open_neuroscan(path: Path, companions: Companions) -> Opened:
    """Open a ``.cnt``. Its electrode positions are a screen layout, and are not used."""
    import mne

    with path.open("rb") as file:
        head = file.read(_CNT_HEADER_BYTES)
    (n_channels,), (stated,), (events_at,) = (
        struct.unpack_from(code, head, offset) for code, offset in (("<H", 370), ("<i", 864), ("<i", 886))
    )
    check_channel_count(n_channels)
    if events_at > path.stat().st_size:
        raise damaged("it ends before its list of events")
    data_at = _CNT_HEADER_BYTES + _CNT_CHANNEL_BYTES * n_channels
    width = {2 * n_channels * stated: 16, 4 * n_channels * stated: 32}.get(events_at - data_at)
    raw = mne.io.read_raw_cnt(
        _place(path, companions.scratch / "recording.cnt"),
        data_format=f"int{width or _cnt_width(path, data_at)}",
        recompute_n_samples=True,
        verbose="error",
    )
    opened = from_raw("Neuroscan CNT", raw, [path])
    for channel in opened.channels:
        channel.position = None
    return opened


def _cnt_width(path: Path, data_at: int) -> int:
    """Bits per sample where the header's count is wrong, as it often is.

    Read as pairs of 16-bit words, 32-bit samples have a high word that barely changes.
    """
    words = np.fromfile(path, "<i2", 200_000, offset=data_at)
    low, high = np.abs(words[: len(words) // 2 * 2].astype(int)).reshape(-1, 2).T
    return 32 if np.median(high) < 0.05 * np.median(low) else 16


def open_egi(path: Path, companions: Companions) -> Opened:
    """Open a simple binary ``.raw``."""
    import mne

    with path.open("rb") as file:
        head = file.read(36)
    version, rate_hz, n_channels, _, bits, _, stated, n_events = struct.unpack(">i16xhhhhhih", head)
    check_channel_count(n_channels)
    check_channel_count(n_channels + n_events)
    frame_bytes = (n_channels + n_events) * {2: 2, 4: 4, 6: 8}[version]
    held = (path.stat().st_size - len(head) - 4 * n_events) // frame_bytes
    if held < 1:
        raise damaged("no signal follows its header")
    copy = companions.scratch / "recording.raw"
    if held < stated:
        shutil.copyfile(path, copy)
        with copy.open("r+b") as file:
            file.write(head[:30] + struct.pack(">i", held))
    else:
        _place(path, copy)
    opened = from_raw("EGI", mne.io.read_raw_egi(copy, verbose="error"), [path])
    if held < stated:
        opened.notes.append(cut_short_note(held / rate_hz, stated / rate_hz))
    for channel in opened.channels:
        # MNE scales converter steps to µV here, and everything else to volts.
        channel.unit = "µV" if bits else "V"
    return opened


def open_mff(path: Path, companions: Companions) -> Opened:
    """Open an EGI ``.mff`` folder, of which ``path`` is the first signal file."""
    import mne

    folder = companions.scratch / "recording.mff"
    folder.mkdir()
    wanted = re.compile(r"(signal\d+\.bin|(?!subject|history)\w+\.xml)", re.IGNORECASE)
    parts = [part for part in companions.others if part.parent == path.parent and wanted.fullmatch(part.name)]
    for part in (path, *parts):
        if part.suffix.lower() == ".xml" and _declares_entities(part):
            raise FogError("The recording's XML points to other files.", "Export it again.", part.name)
        _place(part, folder / part.name)
    raw = mne.io.read_raw_egi(folder, verbose="error")
    opened = from_raw("EGI", raw, [path, *parts])
    opened.cap = cap_of(raw)
    return opened


def _declares_entities(path: Path) -> bool:
    from defusedxml import DefusedXmlException, ElementTree

    try:
        ElementTree.parse(path, forbid_dtd=True)
    except DefusedXmlException:
        return True
    return False


def _place(source: Path, target: Path) -> Path:
    try:
        os.link(source.resolve(), target)
    except OSError:
        shutil.copyfile(source, target)
    return target


def has_types(raw: Any) -> bool:
    """False for a bare array, all of whose channels MNE calls "misc": that says nothing about any of them."""
    return set(raw.get_channel_types()) - {"stim"} != {"misc"}


def cap_of(raw: Any) -> str | None:
    """The cap, if the device is a known net."""
    return CAP_OF_NET.get((raw.info["device_info"] or {}).get("type", ""))


def from_raw(format_name: str, raw: Any, files: list[Path], typed: bool = True) -> Opened:
    """What MNE knows of ``raw``. Unless ``typed``, its channel types are passed over."""
    check_channel_count(len(raw.ch_names))
    channels = []
    for info, kind in zip(raw.info["chs"], raw.get_channel_types(), strict=True):
        position = info["loc"][:3]
        channels.append(
            Channel(
                info["ch_name"],
                "V",
                "eeg" if not typed else kind if kind in ("eeg", "eog") else "other",
                position.copy() if np.isfinite(position).all() and position.any() else None,
                bad=info["ch_name"] in raw.info["bads"],
            )
        )
    rate_hz, start = float(raw.info["sfreq"]), raw.info["meas_date"]
    opened = Opened(
        format_name,
        channels,
        rate_hz,
        int(raw.n_times),
        lambda rows, start, stop: raw.get_data(rows, start, stop, verbose="error"),
        files,
        mains_hz=raw.info["line_freq"],
        rereferenced=raw.info["custom_ref_applied"] == _FIF_REFERENCE_APPLIED,
    )
    _read_marks(raw, opened)
    if start and (format_name == "FIF" or not files):
        opened.start_clock_s = (start.timestamp() + raw.first_time) % 86_400
    return opened


def _read_marks(raw: Any, opened: Opened) -> None:
    """The marked stretches, jumps and joins, in samples from the first that ``raw`` still has."""
    rate_hz = float(raw.info["sfreq"])
    for mark in raw.annotations:
        text, first = mark["description"].lower(), (mark["onset"] - raw.first_time) * rate_hz
        # The length of EEGLAB's boundary is that of the signal which was cut out there.
        if text.startswith("boundary") and type(raw).__name__ == "RawEEGLAB":
            opened.pause(first, mark["duration"] or None)
            continue
        if text.startswith(_JOINS):
            opened.pause(first, None)
        if text.startswith((*_JUMPS, "bad", "edge", "boundary")):
            opened.breaks.append(
                (first, first + (0 if text.startswith(_JUMPS) else mark["duration"] * rate_hz))
            )
