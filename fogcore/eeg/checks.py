"""Whether a recording can be scalp EEG: asked of every reader's result, and of one built by hand."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from fogcore.core.wording import listed
from fogcore.eeg.channels import all_sites
from fogcore.eeg.features import integrate
from fogcore.eeg.recording import EegRecording
from fogcore.errors import FogError, NeedsInput
from fogcore.signal.filters import MAINS_HZ, block_spectra
from fogcore.signal.trends import only_counts

MIN_RATE_HZ, MAX_RATE_HZ = 100.0, 20_000.0
IF_GUESSED, IF_STATED, IF_CHOSEN = (1.0, 200.0), (0.3, 500.0), (0.05, 5000.0)
"""Bounds on ``typical_amplitude`` in µV. Less is asked of a unit the more authority it has."""

_OR_READ = "or give read_eeg an mne.io.RawArray, which"
_USUAL_RATES_HZ = (
    100,
    125,
    128,
    160,
    200,
    250,
    256,
    300,
    400,
    500,
    512,
    600,
    1000,
    1024,
    2000,
    2048,
    4096,
    5000,
)
_LINE_PROMINENCE = 30.0
_LINE_FROM_HZ = 22.0
# Lower down a line may be a test signal, and higher up it may be a brain stimulator's.
_ONLY_MAINS_HZ = (45.5, 66.0)
_MAINS_TOLERANCE = 0.004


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
    if size_uv := _implausible_size_uv(recording.data_uv, recording.rate_hz, lenient=was_read):
        raise FogError(
            f"The signal is typically {size_uv:.3g} µV, whereas scalp EEG is about 5 to 100 µV.",
            f"Give data_uv in µV (volts times a million), {_OR_READ} works out the unit.",
            name,
        )


def typical_amplitude(data: np.ndarray, rate_hz: float) -> float:
    """The median RMS from 2 to 40 Hz over channels and seconds, which offsets and mains leave alone."""
    freqs_hz, density = block_spectra(data, rate_hz)
    power = integrate(freqs_hz, density, 2, 40)
    power = power[power > 0]
    return float(np.sqrt(np.median(power))) if power.size else 0.0


def could_be_scaled(data: np.ndarray, uv_per_unit: float) -> bool:
    """A test signal may be all slow waves, or faint but for one channel, and yet be in the stated unit."""
    spreads = data[:, :: max(1, data.shape[1] // 2000)].std(axis=1) * uv_per_unit
    return bool(spreads.max() >= 2 and np.median(spreads) <= 500)


def _implausible_size_uv(data_uv: np.ndarray, rate_hz: float, lenient: bool) -> float | None:
    """The typical amplitude, if a file that states µV would not be believed, or with ``lenient`` a user."""
    amplitude, (least, most) = typical_amplitude(data_uv, rate_hz), IF_CHOSEN if lenient else IF_STATED
    return None if not amplitude or least <= amplitude <= most or could_be_scaled(data_uv, 1) else amplitude


def require_waves(signals: Mapping[str, np.ndarray], name: str | None = None) -> None:
    """Ask about channels, given by label, that only rise, fall or count, as no voltage on the scalp does."""
    if counting := [label for label, values in signals.items() if only_counts(values)]:
        raise NeedsInput(
            f"These channels only rise or count, as a time or a sample number does: {listed(counting)}.",
            "Check that the names stand above the right columns, or leave those out (--map LABEL=).",
            "mapping",
            file=name,
        )


def require_in_step(words: np.ndarray) -> None:
    """Refuse ``(n_channels, n)`` values that were dealt out to the wrong number of channels.

    In the order of the file, a value is most like the one a whole sample before it. If instead every
    channel is far more like the value some other distance back, that distance is the true number.
    """
    count, stream = len(words), np.nan_to_num(words.T.astype(float)).ravel()
    if words.shape[1] < 200:
        return

    def unlike(lag: int) -> np.ndarray:
        steps = np.abs(stream[lag:] - stream[:-lag])[: count * (words.shape[1] - 10)]
        return np.asarray(np.median(steps.reshape(-1, count), axis=0))

    if not (own := unlike(count)).all():
        return
    lags = [lag for lag in (1, *range(max(2, count - 8), count + 9)) if lag % count]
    ratios = {lag: unlike(lag) / np.minimum(own, np.roll(own, -lag)) for lag in lags}
    lag = min(ratios, key=lambda lag: ratios[lag].max(), default=0)
    if lag and ratios[lag].max() < 0.9 and np.median(ratios[lag]) < 0.72:
        found = f"{lag} values to a sample" if lag > 1 else "one whole channel after another"
        raise FogError(
            f"The channels are scrambled: the header gives {count}, and the data seem to have {found}.",
            "Give the header and data file of one recording, or export it again as EDF.",
        )


def doubts_of_rate(
    recording: EegRecording, rival: tuple[str, float] | None = None, settled: bool = False, firm: bool = True
) -> list[str]:
    """Warnings that the rate is wrong. Where that is all but certain it is asked for, unless ``settled``.

    Args:
        recording: As read.
        rival: Who states a rate, and which, beside the source of the recording's own.
        settled: Whether the user gave the rate, or cannot be asked.
        firm: Whether its own rate is from a device's header, which outranks a ``rival``.
    """
    rate_hz, doubts = recording.rate_hz, []
    if rival and abs(rival[1] / rate_hz - 1) > 0.01:
        doubts.append(f"The recording is timed at {rate_hz:.5g} Hz, but {rival[0]} states {rival[1]:g} Hz.")
        if not (settled or firm):
            raise _ask_rate(doubts[0])
    longest = max(recording.segments, key=lambda span: span.stop - span.start)
    return doubts + doubts_of_hum(recording.data_uv[:, longest], rate_hz, settled)


def doubts_of_hum(data: np.ndarray, rate_hz: float, settled: bool) -> list[str]:
    """A warning if the rate misplaces the mains hum in ``(n_channels, n)``; a question if little else can."""
    if not (hum := _misplaced_hum(data[:: -(-len(data) // 16)], rate_hz)):
        return []
    line_hz, rates_hz = hum
    doubt = (
        f"At {rate_hz:.5g} Hz, most channels hum at {line_hz:.1f} Hz and none at 50 or 60 Hz. That would be "
        f"the mains if the true rate were {' or '.join(map(str, rates_hz))} Hz."
    )
    if _ONLY_MAINS_HZ[0] < line_hz < _ONLY_MAINS_HZ[1] and not settled:
        raise _ask_rate(doubt)
    return [doubt]


def _ask_rate(cause: str) -> NeedsInput:
    return NeedsInput(cause, "Give the true rate (--rate).", "rate_hz")


def _misplaced_hum(data: np.ndarray, rate_hz: float) -> tuple[float, list[int]] | None:
    """A narrow line in most channels where there is no mains hum, and the rates at which it would be that."""
    from scipy.ndimage import median_filter

    size = min(round(8 * rate_hz), data.shape[1])
    if size < 2 * rate_hz:
        return None
    starts = np.linspace(0, data.shape[1] - size, min(6, data.shape[1] // size)).astype(int)
    blocks = np.diff(np.stack([data[:, start : start + size] for start in starts], axis=1).astype(float))
    freqs_hz = np.fft.rfftfreq(2 * size, 1 / rate_hz)
    power = np.abs(np.fft.rfft(blocks * np.hanning(size - 1), 2 * size)[..., freqs_hz < 260]) ** 2
    power, freqs_hz = np.median(power.mean(axis=1), axis=0), freqs_hz[freqs_hz < 260]
    floor = median_filter(power, round(6 / freqs_hz[1]), mode="mirror") + 1e-6 * power.max()
    lines = (power > _LINE_PROMINENCE * floor) & (freqs_hz > _LINE_FROM_HZ)
    # Harmonics outlast a notch, and at a low rate they fold down.
    multiples = np.outer(MAINS_HZ, (1, 2, 3)).ravel()
    folded = np.abs((multiples + rate_hz / 2) % rate_hz - rate_hz / 2)
    mains = np.abs(freqs_hz[:, None] - folded) < 0.006 * multiples
    if not lines.any() or (lines & mains[:, ::3].any(axis=1)).any():
        return None
    peak = np.flatnonzero(lines)[np.argmax(power[lines] / np.sin(np.pi * freqs_hz[lines] / rate_hz) ** 2)]
    # An amplifier's square test wave is slower than the mains, and has harmonics as steep as itself.
    harmonic = power[lines & (freqs_hz > 1.5 * freqs_hz[peak])].max(initial=0)
    if freqs_hz[peak] < _ONLY_MAINS_HZ[0] and harmonic > power[peak] / 4:
        return None
    needed_hz = rate_hz * np.array(MAINS_HZ) / freqs_hz[peak]
    rates_hz = [usual for usual in _USUAL_RATES_HZ if np.abs(needed_hz / usual - 1).min() < _MAINS_TOLERANCE]
    return (float(freqs_hz[peak]), rates_hz) if rates_hz and not mains[peak].any() else None


def doubts_of_built(recording: EegRecording) -> list[str]:
    """What a reader asks of its result, for a recording that no reader made."""
    if recording.understood is not None or not recording.data_uv.size:
        return []
    rows = zip(recording.channels, recording.data_uv, strict=True)
    require_waves({site: row for site, row in rows if site not in recording.marked_bad}, recording.name)
    return doubts_of_rate(recording, settled=True)


def _is_signal(values: object) -> bool:
    return isinstance(values, np.ndarray) and values.ndim == 2 and values.dtype.kind in "fiu"
