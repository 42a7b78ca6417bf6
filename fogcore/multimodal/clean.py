"""The cleaning of Zhang et al. (2022), section 2.4."""

import dataclasses

import numpy as np

from fogcore.eeg.ocular import remove_ocular, why_no_ica
from fogcore.multimodal.recording import RATE_HZ, MultimodalRecording
from fogcore.signal.filters import condition, detect_mains

EEG_BAND_HZ = (0.5, 100.0)
EMG_FROM_HZ = 10.0
ACC_BELOW_HZ = 16.0
DEFAULT_MAINS_HZ = 50.0
MASTOIDS = (("TP9", "TP10"), ("M1", "M2"), ("A1", "A2"))


def clean(recording: MultimodalRecording) -> MultimodalRecording:
    """Reference, filter and remove eye activity, and turn the sensor's first axis to the vertical.

    Departures from Zhang et al. (2022, doi:10.1038/s41597-022-01713-8):

    - EMG is kept up to 250 Hz, all that 500 samples a second hold; the paper says 500 Hz.
    - The notch is at 60 Hz where the signal shows that, and otherwise at the paper's 50 Hz.
    - Acceleration is rotated, so that a result does not depend on how the sensor was strapped on.
    - The paper's normalisation is applied to the features, which therefore keep their real units.
    """
    notes: list[str] = []
    mains_hz = _mains(recording, notes)
    eeg_uv, channels = _clean_eeg(recording, mains_hz, notes)
    emg = acc_g = None
    if recording.emg is not None:
        emg = condition(recording.emg, RATE_HZ, low_hz=EMG_FROM_HZ, mains_hz=mains_hz)
    if recording.acc_g is not None:
        acc_g = upright(condition(recording.acc_g, RATE_HZ, high_hz=ACC_BELOW_HZ), recording.valid)
    return dataclasses.replace(
        recording,
        eeg_uv=eeg_uv,
        channels=channels,
        emg=emg,
        acc_g=acc_g,
        mains_hz=mains_hz,
        notes=(*recording.notes, *notes),
    )


def upright(acc_g: np.ndarray, valid: np.ndarray) -> np.ndarray:
    """``(3, n)`` acceleration along gravity, along the main horizontal movement, and across it.

    A signal without gravity keeps its axes.
    """
    seen = acc_g[:, valid].astype(float)
    gravity = seen.mean(axis=1)
    if np.linalg.norm(gravity) <= 0.5 * np.linalg.norm(seen, axis=0).mean():
        return acc_g
    vertical = gravity / np.linalg.norm(gravity)
    plane = np.linalg.svd(vertical[None])[2][1:]
    directions = np.linalg.eigh(np.cov(plane @ seen, bias=True))[1].T[::-1]
    return (np.vstack([vertical, directions @ plane]) @ acc_g).astype(np.float32)


def _mains(recording: MultimodalRecording, notes: list[str]) -> float:
    signals = [signal for signal in (recording.eeg_uv, recording.emg) if signal is not None]
    found = recording.mains_hz or next(filter(None, (detect_mains(s, RATE_HZ) for s in signals)), None)
    if signals and not found:
        notes.append(f"No mains hum stands out; the notch is at {DEFAULT_MAINS_HZ:g} Hz.")
    return found or DEFAULT_MAINS_HZ


def _clean_eeg(
    recording: MultimodalRecording, mains_hz: float, notes: list[str]
) -> tuple[np.ndarray | None, tuple[str, ...]]:
    if recording.eeg_uv is None:
        return None, ()
    low_hz, high_hz = EEG_BAND_HZ
    eeg_uv = condition(recording.eeg_uv, RATE_HZ, low_hz=low_hz, high_hz=high_hz, mains_hz=mains_hz)
    channels = recording.channels
    pair = next((pair for pair in MASTOIDS if set(pair) < set(channels)), None)
    if pair:
        is_mastoid = np.isin(channels, pair)
        eeg_uv = eeg_uv[~is_mastoid] - eeg_uv[is_mastoid].mean(axis=0)
        channels = tuple(channel for channel in channels if channel not in pair)
        notes.append(f"EEG was referenced to the mean of {pair[0]} and {pair[1]}.")
    else:
        notes.append("There is no pair of mastoid channels, so the EEG keeps the reference of its file.")
    reason = why_no_ica(channels, recording.valid.sum() / RATE_HZ)
    if recording.eog_uv is None or reason:
        notes.append(f"Eye activity was not removed: {reason or 'there is no eye channel'}.")
    else:
        eeg_uv, removed = remove_ocular(eeg_uv, RATE_HZ, channels, recording.eog_uv, recording.valid)
        notes.append(f"Ocular components removed by ICA: {removed}.")
    return eeg_uv, channels
