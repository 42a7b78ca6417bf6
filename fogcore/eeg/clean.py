"""From a recording to filtered, average-referenced EEG with its unusable time marked."""

from dataclasses import dataclass

import numpy as np

from fogcore.core.progress import Progress, no_progress
from fogcore.core.wording import counted
from fogcore.eeg.bad_channels import find_noisy, interpolation_matrix
from fogcore.eeg.channels import positions_3d
from fogcore.eeg.features import cut_epochs, epoch_starts
from fogcore.eeg.ocular import near_eyes, remove_ocular, why_no_ica
from fogcore.eeg.recording import EegRecording
from fogcore.errors import FogError, NeedsInput
from fogcore.signal.filters import condition, detect_mains

RATE_HZ = 128
PASS_BAND_HZ = (0.5, 50.0)
EPOCH_S = 2
MIN_USABLE_S = 2
TRACES_S = 300

_FLAT_UV = 0.2
_ARTEFACT_UV = 300.0
_FRONTAL_ARTEFACT_UV = 1500.0
_ARTEFACT_TIMES_USUAL = 5.0
_SHARED_BY_EYES = 0.35


@dataclass(frozen=True)
class CleanEeg:
    """EEG at :data:`RATE_HZ` on the recording's own time axis.

    ``usable`` marks the samples fit for analysis, and no epoch may span one of ``breaks``.
    ``ocular_components`` is None if they were not looked for. ``raw_uv`` is the start of the signal as the
    filter left it.
    """

    data_uv: np.ndarray
    raw_uv: np.ndarray
    usable: np.ndarray
    breaks: np.ndarray
    epoch_s: int
    interpolated: dict[str, str]
    ocular_components: int | None
    mains_hz: float | None
    notes: tuple[str, ...]


def clean(recording: EegRecording, ica: bool = True, progress: Progress = no_progress) -> CleanEeg:
    """Average reference, 0.5-50 Hz and ocular ICA, after Mitin et al., section 2.2.

    Departures: the signal is resampled to 128 Hz, which holds the whole pass band and makes every later
    step faster; mains interference is notched, since 50 Hz lies in the pass band; flat and noisy
    electrodes are found by rule and interpolated, and epochs with gross artefacts are left out, where the
    paper relies on inspection by eye.
    """
    progress(0.1, "Filtering")
    mains_hz = detect_mains(recording.data_uv, recording.rate_hz) or recording.mains_hz
    data, recorded, breaks = _filter(recording.data_uv, recording, mains_hz)
    epoch_s = EPOCH_S if len(epoch_starts(recorded, breaks, EPOCH_S * RATE_HZ)) else 1
    size = epoch_s * RATE_HZ
    starts = epoch_starts(recorded, breaks, size)
    if len(starts) * epoch_s < MIN_USABLE_S:
        raise FogError(
            f"The recording is too short: it holds {recording.duration_s:.1f} s, with less than "
            f"{MIN_USABLE_S} s unbroken.",
            "Export at least a minute of continuous resting EEG.",
            recording.name,
        )

    progress(0.3, "Checking the electrodes")
    starts, bad = _check_electrodes(recording, data, starts, size)
    good = np.array([name not in bad for name in recording.channels])
    names = [name for name in recording.channels if name not in bad]
    signal = data[good]
    signal -= signal.mean(axis=0)
    kept = starts[~_has_artefact(cut_epochs(signal, starts, size), names)]
    if len(kept) * epoch_s < MIN_USABLE_S:
        raise _unusable("Large artefacts leave no usable signal.", recording)
    usable = np.zeros(data.shape[1], bool)
    usable[kept[:, None] + np.arange(size)] = True

    notes = [
        f"{name} is {reason}, and was interpolated from the other electrodes." for name, reason in bad.items()
    ]
    if left_out_s := (len(epoch_starts(recorded, breaks, size)) - len(kept)) * epoch_s:
        notes.append(f"{left_out_s} s with large artefacts or no signal were left out.")
    if epoch_s != EPOCH_S:
        notes.append(
            f"The recording is cut into pieces shorter than {EPOCH_S} s, so epochs last {epoch_s} s."
        )
    if mains_hz:
        notes.append(f"Mains interference at {mains_hz:g} Hz was filtered out.")

    n_removed = None
    if not ica:
        notes.append("Eye activity was not removed: ICA is switched off.")
    elif reason := why_no_ica(names, len(kept) * epoch_s):
        notes.append(f"Eye activity was not removed by ICA: {reason}.")
    else:
        progress(0.45, "Removing eye activity")
        eog = None if recording.eog_uv is None else _filter(recording.eog_uv, recording, mains_hz)[0]
        signal, n_removed = remove_ocular(signal, RATE_HZ, names, eog, usable)
        if n_removed:
            notes.append(f"ICA removed {counted(n_removed, 'ocular component')}.")

    raw = data[:, : TRACES_S * RATE_HZ].copy()
    data[good] = signal
    if bad:
        data[~good] = interpolation_matrix(names, list(bad)).astype(np.float32) @ signal
        data -= data.mean(axis=0)
    return CleanEeg(data, raw, usable, breaks, epoch_s, bad, n_removed, mains_hz, tuple(notes))


def _unusable(cause: str, recording: EegRecording) -> NeedsInput:
    remedy = "Check the electrodes' contact, and choose another stretch (--start) or recording."
    return NeedsInput(cause, remedy, "stretch", file=recording.name)


def _filter(
    data_uv: np.ndarray, recording: EegRecording, mains_hz: float | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each unbroken stretch filtered on its own: the signal, which samples it has, and where each starts."""
    scale = RATE_HZ / recording.rate_hz
    result = np.zeros((len(data_uv), round(data_uv.shape[1] * scale)), np.float32)
    recorded = np.zeros(result.shape[1], bool)
    breaks = []
    low_hz, high_hz = PASS_BAND_HZ
    for segment in recording.segments:
        if (segment.stop - segment.start) * scale < RATE_HZ - 0.5:
            continue
        part = condition(
            data_uv[:, segment],
            recording.rate_hz,
            low_hz=low_hz,
            high_hz=high_hz,
            mains_hz=mains_hz,
            target_hz=RATE_HZ,
        )
        start = round(segment.start * scale)
        end = min(start + part.shape[1], result.shape[1])
        result[:, start:end] = part[:, : end - start]
        recorded[start:end] = True
        breaks.append(start)
    return result, recorded, np.array(breaks, int)


def _check_electrodes(
    recording: EegRecording, data: np.ndarray, starts: np.ndarray, size: int
) -> tuple[np.ndarray, dict[str, str]]:
    """The epochs in which every good electrode has a signal, and the bad electrodes in channel order."""
    channels = np.array(recording.channels)
    measured = channels != recording.restored
    # Flatness is judged before filtering, which rings into a dead stretch from its edges.
    edges = np.round(np.column_stack([starts, starts + size]) * recording.rate_hz / RATE_HZ).astype(int)
    silent = np.array([np.ptp(recording.data_uv[:, start:end], axis=1) < _FLAT_UV for start, end in edges])
    silent &= measured
    live = silent.sum(axis=1) <= measured.sum() / 2
    if not live.any():
        raise _unusable("Most channels are flat.", recording)
    flat = silent[live].mean(axis=0) > 0.25
    bad = dict.fromkeys(recording.marked_bad, "marked as bad") | dict.fromkeys(
        channels[flat].tolist(), "flat"
    )
    good = ~np.isin(channels, list(bad))
    starts = starts[live & ~silent[:, good].any(axis=1)]
    if not len(starts) or good.sum() < 2:
        raise _unusable("There is no stretch in which enough channels have a signal.", recording)
    noisy = find_noisy(cut_epochs(data[good], starts, size), RATE_HZ, channels[good].tolist())
    bad |= {name: "noisy" for name in noisy if name not in recording.trusted}
    return starts, {name: bad[name] for name in recording.channels if name in bad}


def _has_artefact(epochs_uv: np.ndarray, channels: list[str]) -> np.ndarray:
    """Which epochs swing far beyond what is usual for a channel. Blinks pass: they are left to ICA."""
    swing_uv = np.ptp(epochs_uv, axis=2)
    frontal = near_eyes(channels)
    floor_uv = np.where(frontal & ~_is_alone(swing_uv, channels), _FRONTAL_ARTEFACT_UV, _ARTEFACT_UV)
    return (swing_uv > np.maximum(floor_uv, _ARTEFACT_TIMES_USUAL * np.median(swing_uv, axis=0))).any(axis=1)


def _is_alone(swing_uv: np.ndarray, channels: list[str]) -> np.ndarray:
    """Which swings no electrode that is as far forward shares, whereas the eyes reach both sides."""
    forward = positions_3d(channels)[:, 1]
    alone = np.zeros(swing_uv.shape, bool)
    for row in np.flatnonzero(near_eyes(channels)):
        peers = (forward > forward[row] - 0.1) & (np.arange(len(channels)) != row)
        if peers.any():
            alone[:, row] = swing_uv[:, peers].max(axis=1) < _SHARED_BY_EYES * swing_uv[:, row]
    return alone
