"""Reading the scalp channels of one stretch of a file or a ``Raw``, in µV."""

import dataclasses
import io
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fogcore.core.sources import source_of
from fogcore.core.wording import listed
from fogcore.eeg.channels import standard_name
from fogcore.eeg.checks import MAX_RATE_HZ, MIN_RATE_HZ, doubts_of_rate, require_waves
from fogcore.eeg.read import memory
from fogcore.eeg.read.formats import open_recording
from fogcore.eeg.read.montage import find_montage
from fogcore.eeg.read.opened import Opened
from fogcore.eeg.read.options import (
    DEFAULT_STRETCH_S,
    MAX_SAMPLES,
    MAX_STRETCH_S,
    ReadOptions,
)
from fogcore.eeg.read.units import UNITS, settle_unit, unit_named
from fogcore.eeg.recording import ChannelUse, EegRecording, Understood
from fogcore.errors import FogError, NeedsInput

if TYPE_CHECKING:
    from mne.io import BaseRaw

Paths = str | Path | Sequence[str | Path]

_VALUES_AT_ONCE = 2_000_000
_LARGEST_VALUE = 1e12
_LARGEST_UV = 1e7


def read_eeg(
    paths: "Paths | BaseRaw", options: ReadOptions | None = None, *, neighbours: bool = True
) -> EegRecording:
    """Read one recording from its file or files, in any listed format, or from an ``mne.io.Raw``.

    A ``Raw`` goes through the checks that a file gets, and is left as it was. Its channel types, positions,
    ``info["bads"]`` and BAD, EDGE and boundary annotations count; times count from its first sample.

    Args:
        paths: One file of the recording, all of its files, or a ``Raw``. Of several files, companions are
            looked for among those. Whatever a header names, nothing else is opened.
        options: Corrections to what the recording says, and the stretch to read.
        neighbours: Whether the companions and BIDS sidecars of a single file are looked for in its folder.
    """
    options = options or ReadOptions()
    with _open(paths, options, neighbours) as opened:
        montage = find_montage(opened, options)
        rows, notes = list(montage.sites), opened.notes + montage.notes
        share = opened.channels[rows[0]].rate_share
        rate_hz, n_samples = _rate(opened, share, options, notes), round(opened.n_samples * share)
        wanted = rows + montage.eyes + montage.ears
        start, stop = _stretch(n_samples, rate_hz, len(wanted), options, notes)
        data, missing = _load(opened, wanted, start, stop)
        _check_signals(opened, montage.sites, data, missing, options, start)
        units = _to_microvolts(data, opened, wanted, len(rows), rate_hz, options, notes)
        breaks = [(first * share - start, last * share - start) for first, last in opened.breaks]
        segments = _segments(missing[: len(rows)], data, breaks, rate_hz, notes)
        scalp, eyes, ears = np.split(data, [len(rows), len(rows) + len(montage.eyes)])
        channels = tuple(montage.sites.values())
        trusted = _known_sites(options.keep, channels)
        marked = [
            site for row, site in montage.sites.items() if opened.channels[row].bad and site not in trusted
        ]
        reference = montage.reference if options.reference is None else options.reference
        if opened.rereferenced and not reference and options.reference is None:
            unusable = {*marked, *_known_sites(options.bad, channels)}
            reference = _applied_reference(scalp, missing, channels, unusable, notes)
        pauses_s = [(float(at * share - start) / rate_hz, lost_s) for at, lost_s in opened.pauses]
        recording = EegRecording(
            data_uv=scalp,
            rate_hz=rate_hz,
            channels=channels,
            segments_s=segments,
            eog_uv=eyes if len(eyes) else None,
            ears_uv=ears if len(ears) else None,
            mains_hz=opened.mains_hz if opened.mains_hz in (50, 60) else None,
            marked_bad=tuple(dict.fromkeys(marked + _known_sites(options.bad, channels))),
            trusted=tuple(trusted),
            start_clock_s=_start_clock(opened.start_clock_s, start / rate_hz, pauses_s),
            pauses_s=tuple(pause for pause in pauses_s if 0 <= pause[0] < (stop - start) / rate_hz),
            sources=tuple(source_of(path) for path in opened.files),
            notes=tuple(notes),
            understood=Understood(
                format=opened.format,
                rate_hz=rate_hz,
                units=units,
                file_s=n_samples / rate_hz,
                stretch_s=(start / rate_hz, stop / rate_hz),
                channels=montage.uses(opened.channels),
                reference=reference[:40],
                cap=montage.cap,
                sheets=opened.sheets,
            ),
        )
        if options.reference and not standard_name(options.reference):
            raise FogError(f"{options.reference} is not a scalp site.", "Name the reference as, say, Cz.")
        doubts = doubts_of_rate(
            recording, opened.rival_rate, settled=options.rate_hz is not None, firm=opened.format != "Table"
        )
        recording = dataclasses.replace(recording, warnings=tuple(doubts))
        if not opened.files:
            recording = dataclasses.replace(recording, sources=(memory.source_of_samples(recording),))
        return _with_reference(recording, standard_name(reference))


def describe_eeg(paths: Paths, options: ReadOptions | None = None, *, neighbours: bool = True) -> Understood:
    """What the header says, with no channel placed yet: the starting point for correcting a refused file."""
    with _open(paths, options or ReadOptions(), neighbours) as opened:
        rate_hz = opened.rate_hz or 0.0
        file_s = opened.n_samples / rate_hz if rate_hz else 0.0
        uses = tuple(ChannelUse(channel.label, None) for channel in opened.channels)
        reference = opened.reference[:40]
        return Understood(
            opened.format, rate_hz, "", file_s, (0.0, file_s), uses, reference, "", opened.sheets
        )


def _open(given: Any, options: ReadOptions, neighbours: bool) -> AbstractContextManager[Opened]:
    if memory.is_raw(given):
        return memory.open_raw(given, options.member)
    # These can be iterated too, but not as paths: text, open files, tables and MNE's epochs.
    whole = isinstance(given, str | bytes | Mapping | io.IOBase) or hasattr(given, "ch_names")
    several = isinstance(given, Iterable) and not whole and getattr(given, "ndim", 1) == 1
    paths = list(given) if several else [given]
    for path in paths:
        if not isinstance(path, str | os.PathLike):
            raise memory.not_readable(path if memory.is_raw(path) else given)
    return open_recording([Path(path) for path in paths], options, neighbours)


def _check_signals(
    opened: Opened,
    sites: dict[int, str],
    data: np.ndarray,
    missing: np.ndarray,
    options: ReadOptions,
    start: int,
) -> None:
    """The checks that precede the unit's, which would blame the unit for scrambled values or a counter."""
    opened.check_in_step(start)
    excused = {standard_name(name) for name in options.bad}
    require_waves(
        {
            opened.channels[row].label: values[~absent] if absent.any() else values
            for (row, site), values, absent in zip(sites.items(), data, missing, strict=False)
            if site not in excused and not opened.channels[row].bad
        }
    )


def _start_clock(
    clock_s: float | None, start_s: float, pauses_s: list[tuple[float, float | None]]
) -> float | None:
    """The time of day at ``start_s``, from which ``pauses_s`` count. A pause of unknown length loses it."""
    before = [lost_s for at_s, lost_s in pauses_s if -start_s < at_s < 0]
    if clock_s is None or None in before:
        return None
    return float(clock_s + start_s + sum(filter(None, before))) % 86_400


def _known_sites(names: Sequence[str], channels: Sequence[str]) -> list[str]:
    sites = [standard_name(name) or name for name in names]
    if unknown := [site for site in sites if site not in channels]:
        raise FogError(
            f"The recording has no channel {listed(unknown)}.", f"Choose among {listed(channels)}."
        )
    return sites


def _rate(opened: Opened, share: float, options: ReadOptions, notes: list[str]) -> float:
    stated = None if opened.rate_hz is None else float(opened.rate_hz * share)
    rate_hz = stated if options.rate_hz is None else options.rate_hz
    if rate_hz is None:
        raise NeedsInput(
            f"The file does not show its sampling rate{opened.why_no_rate}.",
            "Give the rate in Hz (--rate).",
            "rate_hz",
        )
    if not MIN_RATE_HZ <= round(rate_hz, 3) <= MAX_RATE_HZ:
        raise NeedsInput(
            f"The sampling rate is {rate_hz:g} Hz. Power up to 45 Hz needs at least {MIN_RATE_HZ:g} Hz, "
            f"and the limit is {MAX_RATE_HZ:g} Hz.",
            "Export the recording at 250 to 1000 Hz, or correct the rate (--rate) if it is wrong.",
            "rate_hz",
        )
    if rate_hz != stated:
        instead = "" if stated is None else f", in place of the {opened.holder}'s {stated:g} Hz"
        notes.append(f"The rate was taken as {rate_hz:g} Hz, as you chose{instead}.")
    return float(rate_hz)


def _stretch(
    n_samples: int, rate_hz: float, n_channels: int, options: ReadOptions, notes: list[str]
) -> tuple[int, int]:
    file_s, longest_s = n_samples / rate_hz, min(MAX_STRETCH_S, MAX_SAMPLES / n_channels / rate_hz)
    wanted_s = min(DEFAULT_STRETCH_S, longest_s) if options.duration_s is None else options.duration_s
    if not (0 <= options.start_s < file_s and wanted_s > 0):
        raise NeedsInput(
            f"The chosen stretch is not within the recording, which lasts {file_s:.0f} s.",
            "Choose another start (--start) or length (--length).",
            "stretch",
        )
    length_s = min(wanted_s, file_s - options.start_s)
    if length_s > longest_s:
        raise NeedsInput(
            f"The chosen stretch is longer than the limit of {longest_s:.0f} s for this recording.",
            "Choose a few minutes of rest (--start and --length).",
            "stretch",
        )
    start = round(options.start_s * rate_hz)
    stop = min(start + round(length_s * rate_hz), n_samples)
    if stop - start < rate_hz / 2:
        raise FogError(
            f"The recording is too short: it holds {length_s:.2f} s.",
            "Export at least a minute of resting EEG.",
        )
    if stop - start < n_samples:
        advice = (
            "" if options.start_s or options.duration_s else " Choose a stretch of rest if this is not one."
        )
        span = f"from {start / rate_hz:.0f} to {stop / rate_hz:.0f} s"
        notes.append(f"Of {file_s:.0f} s, the stretch {span} was read.{advice}")
    return start, stop


def _load(opened: Opened, rows: list[int], start: int, stop: int) -> tuple[np.ndarray, np.ndarray]:
    """The samples without their offsets, and where they are missing. Those are set to zero."""
    data = np.empty((len(rows), stop - start), np.float32)
    missing = np.zeros(data.shape, bool)
    step = _VALUES_AT_ONCE // len(opened.channels)
    offsets = np.full(len(rows), np.nan)
    for first in range(start, stop, step):
        block = opened.load(rows, first, min(first + step, stop))
        span = slice(first - start, first - start + step)
        present = np.abs(block) < _LARGEST_VALUE
        firsts = np.where(present.any(axis=1), block[np.arange(len(rows)), present.argmax(axis=1)], np.nan)
        offsets = np.where(np.isnan(offsets), firsts, offsets)
        data[:, span] = block - offsets[:, None]
        if not present.all():
            missing[:, span] = ~present
            data[:, span][~present] = 0
    return data, missing


def _to_microvolts(
    data: np.ndarray,
    opened: Opened,
    wanted: list[int],
    n_scalp: int,
    rate_hz: float,
    options: ReadOptions,
    notes: list[str],
) -> str:
    """Scale ``data``, the ``wanted`` rows of ``opened``, in place, and say which units it was in."""
    written = [opened.channels[row].unit for row in wanted]
    chosen = unit_named(options.units) if options.units else None
    if options.units and not chosen:
        raise NeedsInput(
            f"The unit {options.units} is not known.", "Choose µV (uV), mV, V or nV.", "units", tuple(UNITS)
        )
    scalp_words = written[:n_scalp]
    commonest = max(scalp_words, key=scalp_words.count)
    used = []
    for word in dict.fromkeys(written):
        rows = [row for row, other in enumerate(written) if other == word]
        judged = [row for row in rows if row < n_scalp]
        # One odd channel may be odd because it is bad, so its size is no evidence against its unit.
        if word == commonest or (judged and (len(judged) > 3 or not unit_named(word))):
            sample = data[:n_scalp] if len(judged) == n_scalp else data[judged]
            unit, remarks = settle_unit(sample, rate_hz, word, chosen, opened.holder)
            notes += [remark for remark in remarks if remark not in notes]
        else:
            unit = chosen or unit_named(word) or "µV"
        used += [unit] * bool(judged)
        for row in rows:
            data[row] *= UNITS[unit]
    np.clip(data, -_LARGEST_UV, _LARGEST_UV, out=data)
    return " and ".join(dict.fromkeys(used))


def _segments(
    missing: np.ndarray, data: np.ndarray, breaks: list[tuple[float, float]], rate_hz: float, notes: list[str]
) -> tuple[tuple[float, float], ...]:
    """The unbroken stretches in seconds. A channel that is largely missing is made flat, to be repaired."""
    n = missing.shape[1]
    sound = np.ones(n, bool)
    if missing.any():
        nobody = missing.all(axis=0)
        lost = (missing & ~nobody).mean(axis=1) > 0.1
        if lost.mean() > 0.5:
            raise FogError(
                "In most channels, many values are missing or are not plain numbers.",
                "Export the recording again, as EDF or with numbers written like -12.5.",
            )
        data[np.flatnonzero(lost)] = 0
        sound &= ~missing[~lost].any(axis=0)
    cuts = {0, n}
    for first, last in breaks:
        if last >= 0 and first <= n:
            sound[max(round(first), 0) : round(min(last, n))] = False
            cuts.add(max(round(first), 0))
    edges = np.array(sorted(cuts.union((np.flatnonzero(np.diff(sound)) + 1).tolist())))
    spans = np.column_stack([edges[:-1], edges[1:]])[sound[edges[:-1]]]
    if not len(spans):
        raise NeedsInput(
            "Every sample is missing or marked as bad.", "Choose another stretch (--start).", "stretch"
        )
    if len(spans) > 1:
        notes.append(f"The recording has {len(spans) - 1} gap{'s' * (len(spans) > 2)}; no epoch spans a gap.")
    if not sound.all():
        notes.append(f"{(~sound).sum() / rate_hz:.3g} s that are missing or marked as bad were left out.")
    return tuple((first / rate_hz, last / rate_hz) for first, last in spans.tolist())


def _applied_reference(
    data: np.ndarray, missing: np.ndarray, channels: Sequence[str], unusable: set[str], notes: list[str]
) -> str:
    """The electrode that the others were re-referenced to, which that leaves at zero, or else "".

    A dead electrode is not zero afterwards, unless it was marked as bad and so passed over. Against one
    electrode, the others have its signal in common.
    """
    nobody = missing[: len(channels)].all(axis=0)
    silent = [
        site
        for row, site in enumerate(channels)
        if site not in unusable and not data[row].any() and not (missing[row] & ~nobody).any()
    ]
    if len(silent) != 1 or _have_little_in_common(data, 0.25):
        return ""
    notes.append(
        f"{silent[0]} is zero in re-referenced data, so it was taken as the reference. "
        "Mark it as bad if it is dead instead."
    )
    return silent[0]


def _have_little_in_common(data: np.ndarray, share: float) -> bool:
    """Whether the channels' mean is under ``share`` of one channel's size, as against their own average."""
    sample = np.diff(data[:, :: max(1, data.shape[1] // 5000)])
    return bool(sample.mean(axis=0).std() < share * np.median(sample.std(axis=1)))


def _with_reference(recording: EegRecording, site: str | None) -> EegRecording:
    """Put the reference electrode among the channels: against itself its signal is zero."""
    data = recording.data_uv
    if site is None:
        return recording
    if site in recording.channels:
        is_zero = not data[recording.channels.index(site)].any()
        return dataclasses.replace(recording, restored=site) if is_zero else recording
    if _have_little_in_common(data, 0.05):
        note = f"{site} is named as the reference but was not restored: the data have an average reference."
        return dataclasses.replace(recording, notes=(*recording.notes, note))
    return dataclasses.replace(
        recording,
        data_uv=np.vstack([data, np.zeros_like(data[:1])]),
        channels=(*recording.channels, site),
        restored=site,
        notes=(*recording.notes, f"The reference electrode {site} is not stored, and was restored."),
    )
