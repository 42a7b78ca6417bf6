"""The signals as they are drawn, and their averages around the onset of freezing."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.storage import storable
from fogcore.multimodal.modalities import muscle_name
from fogcore.multimodal.recording import RATE_HZ, MultimodalRecording

TRACE_RATE_HZ = 50.0
AROUND_S = 5.0

_MIDLINE = ("Cz", "Fz", "FCz", "Pz")
_MOST_MUSCLES = 4
_SIZE_WINDOW_S = 0.5
_STRIDE_S = 1.0


@storable("multimodal.trace")
@dataclass(frozen=True, eq=False)
class Trace(Brief):
    """One signal at 50 Hz, NaN in gaps. ``modality`` is ``eeg``, ``emg``, ``acc`` or ``skin``.

    ``oscillates`` marks a signal that swings about a level, whose plain average over freezes says nothing.
    """

    name: str
    unit: str
    modality: str
    values: np.ndarray
    oscillates: bool = False

    def _brief(self) -> list[str]:
        return [f"{self.name} in {self.unit}, {len(self.values)} values at {TRACE_RATE_HZ:g} Hz"]


@dataclass(frozen=True, eq=False)
class OnsetAverage:
    """A signal's mean and standard error over ``n`` moments, at ``lag_s`` from them."""

    name: str
    unit: str
    modality: str
    lag_s: np.ndarray
    mean: np.ndarray
    error: np.ndarray
    n: int


def traces_of(recording: MultimodalRecording) -> tuple[Trace, ...]:
    """A midline EEG channel and its theta, each muscle's activity, the shank, and skin conductance."""
    from fogcore.imu.freeze_index import TREMBLING_BAND_HZ
    from fogcore.signal.filters import condition

    step = round(RATE_HZ / TRACE_RATE_HZ)
    seen = recording.valid[::step]

    def trace(name: str, unit: str, modality: str, values: np.ndarray, oscillates: bool = False) -> Trace:
        return Trace(
            name, unit, modality, np.where(seen, values[::step], np.nan).astype(np.float32), oscillates
        )

    def size(signal: np.ndarray, band_hz: tuple[float, float]) -> np.ndarray:
        in_band = condition(signal, RATE_HZ, low_hz=band_hz[0], high_hz=band_hz[1])
        return _moving_rms(in_band, round(_SIZE_WINDOW_S * RATE_HZ))

    traces = []
    if recording.eeg_uv is not None:
        site = next((site for site in _MIDLINE if site in recording.channels), recording.channels[0])
        eeg_uv = recording.eeg_uv[recording.channels.index(site)]
        traces.append(trace(f"EEG {site}", "µV", "eeg", condition(eeg_uv, RATE_HZ, high_hz=20.0), True))
        traces.append(trace(f"Theta at {site}", "µV", "eeg", size(eeg_uv, (4.5, 7.0))))
    if recording.emg is not None:
        for muscle, signal in list(zip(recording.muscles, recording.emg, strict=True))[:_MOST_MUSCLES]:
            name = muscle_name(muscle)
            traces.append(
                trace(name[0].upper() + name[1:], "EMG units", "emg", _moving_rms(signal, 3 * step))
            )
    if recording.acc_g is not None:
        traces.append(trace("Vertical acceleration", "g", "acc", recording.acc_g[0], True))
        trembling = np.linalg.norm([size(axis, TREMBLING_BAND_HZ) for axis in recording.acc_g], axis=0)
        traces.append(trace("Movement at 3–8 Hz", "g", "acc", trembling))
    if recording.skin is not None:
        traces.append(trace("Skin conductance", "sensor units", "skin", recording.skin))
    return tuple(traces)


def onset_average(trace: Trace, onsets_s: Sequence[float]) -> OnsetAverage | None:
    """The average over those ``onsets_s`` that have 5 s of signal on both sides; None if none has.

    EMG and oscillating signals are averaged by their size over a second, about one stride, and skin
    conductance as its change from the start.
    """
    reach = round(AROUND_S * TRACE_RATE_HZ)
    lags = np.arange(-reach, reach + 1)
    centres = np.rint(np.asarray(onsets_s, dtype=float) * TRACE_RATE_HZ).astype(int)
    centres = centres[(centres >= reach) & (centres + reach < len(trace.values))]
    stretches = trace.values[centres[:, None] + lags].astype(float)
    stretches = stretches[np.isfinite(stretches).all(axis=1)]
    n, name = len(stretches), trace.name
    if not n:
        return None
    if trace.oscillates:
        swings = stretches - stretches.mean(axis=1, keepdims=True)
        stretches = _moving_rms(swings, round(_STRIDE_S * TRACE_RATE_HZ))
        name += ", size"
    elif trace.modality == "emg":
        stretches = _moving_rms(stretches, round(_STRIDE_S * TRACE_RATE_HZ))
    elif trace.modality == "skin":
        stretches -= stretches[:, : round(TRACE_RATE_HZ)].mean(axis=1, keepdims=True)
        name += ", change"
    error = stretches.std(axis=0, ddof=1) / np.sqrt(n) if n > 1 else np.zeros(len(lags))
    return OnsetAverage(
        name, trace.unit, trace.modality, lags / TRACE_RATE_HZ, stretches.mean(axis=0), error, n
    )


def _moving_rms(values: np.ndarray, width: int) -> np.ndarray:
    from scipy.ndimage import uniform_filter1d

    return np.sqrt(np.maximum(uniform_filter1d(np.square(values, dtype=float), width, axis=-1), 0))
