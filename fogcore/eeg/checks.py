"""What a reader guarantees of a recording, asked again of one that may have been built by hand."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from fogcore.core.wording import listed
from fogcore.eeg.channels import all_sites
from fogcore.eeg.read.options import MAX_RATE_HZ, MIN_RATE_HZ
from fogcore.eeg.read.units import implausible_size_uv
from fogcore.eeg.recording import EegRecording
from fogcore.errors import FogError

_OR_READ = "or give read_eeg an mne.io.RawArray, which"


def require_shape(recording: EegRecording) -> None:
    """Refuse a recording whose arrays, names, rate and stretches do not fit together."""
    if not isinstance(recording, EegRecording):
        raise FogError(
            f"This is an object of type {type(recording).__name__}, not an EegRecording.",
            "Give a file or an mne.io.Raw to read_eeg first.",
        )
    data, eyes, name = recording.data_uv, recording.eog_uv, recording.name
    if not _is_signal(data) or len(data) != len(recording.channels):
        found = f"{data.dtype} of shape {data.shape}" if isinstance(data, np.ndarray) else type(data).__name__
        raise FogError(
            f"data_uv is {found}, and {len(recording.channels)} channels are named.",
            "Give an array of real numbers with a row per channel and a column per sample.",
            name,
        )
    if eyes is not None and not (_is_signal(eyes) and eyes.shape[1] == data.shape[1]):
        raise FogError("eog_uv does not fit data_uv.", "Give a row per eye channel, equally long.", name)
    if not MIN_RATE_HZ <= round(recording.rate_hz, 3) <= MAX_RATE_HZ:
        raise FogError(
            f"The sampling rate is {recording.rate_hz:g} Hz, outside {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g} Hz.",
            "Give rate_hz in samples per second. Power up to 45 Hz cannot be measured at a lower rate.",
            name,
        )
    if not all(0 <= start <= end < np.inf for start, end in recording.segments_s):
        raise FogError("segments_s holds a stretch that is none.", "Give (start, end) in seconds.", name)


def require_sites(channels: Sequence[str], name: str | None = None) -> None:
    """Refuse names that are not of the 10-05 system, or not distinct."""
    sites = set(all_sites())
    if unknown := [channel for channel in channels if channel not in sites]:
        raise FogError(
            f"These channels are no scalp sites of the 10-05 system: {listed(unknown)}.",
            f"Use names such as Fp1, Cz and T7, {_OR_READ} renames electrodes and drops other channels.",
            name,
        )
    if twice := [channel for channel, count in Counter(channels).items() if count > 1]:
        raise FogError(f"More than one channel is named {listed(twice)}.", "Keep one per site.", name)


def require_microvolts(recording: EegRecording) -> None:
    """Refuse values that are missing, or that are not of the size of scalp EEG in µV."""
    name = recording.name
    for signals in (recording.data_uv, recording.eog_uv):
        if signals is not None and not all(np.isfinite(signals[:, s]).all() for s in recording.segments):
            raise FogError(
                "The signal holds NaN or infinite values.",
                f"Name the whole stretches in segments_s, {_OR_READ} leaves out what is missing.",
                name,
            )
    if not recording.data_uv.size:
        return
    # A reader accepts more of a unit that the user chose, and says so in a note.
    was_read = recording.understood is not None and not recording.simulated
    if size_uv := implausible_size_uv(recording.data_uv, recording.rate_hz, lenient=was_read):
        raise FogError(
            f"The signal is typically {size_uv:.3g} µV, whereas scalp EEG is about 5 to 100 µV.",
            f"Give data_uv in µV (volts times a million), {_OR_READ} works out the unit.",
            name,
        )


def _is_signal(values: object) -> bool:
    return isinstance(values, np.ndarray) and values.ndim == 2 and values.dtype.kind in "fiu"
