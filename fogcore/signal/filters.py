"""Zero-phase filtering and resampling of ``(n_channels, n_samples)`` arrays.

All of it is done on the Fourier transform, so a band-pass, a notch and a change of rate together cost
one transform and its inverse. Transition bands are raised cosines of the widths that MNE chooses.
"""

from fractions import Fraction

import numpy as np

MAINS_HZ = (50.0, 60.0)

_PAD_S = 4.0
_ROWS_AT_ONCE = 8
_MAINS_PROMINENCE = 4.0


def band_pass(data: np.ndarray, rate_hz: float, low_hz: float | None, high_hz: float | None) -> np.ndarray:
    """Keep ``low_hz`` to ``high_hz`` unchanged. None leaves that side open."""
    return condition(data, rate_hz, low_hz=low_hz, high_hz=high_hz)


def condition(
    data: np.ndarray,
    rate_hz: float,
    *,
    low_hz: float | None = None,
    high_hz: float | None = None,
    mains_hz: float | None = None,
    target_hz: float | None = None,
) -> np.ndarray:
    """Band-pass, notch and resample along the last axis in one step. The result is float32."""
    from scipy import fft

    n = data.shape[-1]
    ratio = Fraction((target_hz or rate_hz) / rate_hz).limit_denominator(4096)
    up, down = ratio.numerator, ratio.denominator
    # Whole multiples of ``down`` keep the first sample in place at the new rate.
    before = down * int(np.ceil(min(_PAD_S * rate_hz, n) / down))
    blocks = fft.next_fast_len(-(-(n + 2 * before) // down), real=True)
    n_in, n_out = blocks * down, blocks * up
    freqs_hz = fft.rfftfreq(n_in, 1 / rate_hz)[: n_out // 2 + 1]
    gain = (_response(freqs_hz, low_hz, high_hz, mains_hz) * up / down).astype(np.float32)

    rows = data.reshape(-1, n)
    first, length = before * up // down, n * up // down
    result = np.empty((len(rows), length), np.float32)
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        part = rows[start : start + _ROWS_AT_ONCE]
        # Amplifier offsets of tens of millivolts would use up the precision of float32.
        offset = part.mean(axis=1, keepdims=True)
        centred = (part - offset).astype(np.float32, copy=False)
        padded = np.pad(centred, ((0, 0), (before, n_in - n - before)), mode="reflect")
        spectrum = fft.rfft(padded, overwrite_x=True)[:, : len(gain)] * gain
        filtered = fft.irfft(spectrum, n_out)[:, first : first + length]
        result[start : start + _ROWS_AT_ONCE] = filtered if low_hz else filtered + offset
    return result.reshape(*data.shape[:-1], length)


def _response(
    freqs_hz: np.ndarray, low_hz: float | None, high_hz: float | None, mains_hz: float | None
) -> np.ndarray:
    def rise(values: np.ndarray, start: float, end: float) -> np.ndarray:
        return 0.5 - 0.5 * np.cos(np.pi * np.clip((values - start) / (end - start), 0, 1))

    gain = np.ones_like(freqs_hz)
    top_hz = freqs_hz[-1]
    if low_hz:
        gain *= rise(freqs_hz, low_hz - min(max(low_hz / 4, 2), low_hz), low_hz)
    if high_hz and high_hz < top_hz:
        gain *= 1 - rise(freqs_hz, high_hz, min(high_hz + max(high_hz / 4, 2), top_hz))
    if mains_hz:
        nearest_hz = np.maximum(np.round(freqs_hz / mains_hz), 1) * mains_hz
        gain *= rise(np.abs(freqs_hz - nearest_hz), 0.5, 1.5)
    return gain


def block_spectra(data: np.ndarray, rate_hz: float, n_blocks: int = 16) -> tuple[np.ndarray, np.ndarray]:
    """A quick look: frequencies, and densities ``(n_channels, n_blocks, n_f)`` of scattered 1 s blocks."""
    size = min(round(rate_hz), data.shape[1])
    starts = np.unique(np.linspace(0, data.shape[1] - size, n_blocks).astype(int))
    blocks = np.stack([data[:, start : start + size] for start in starts], axis=1).astype(float)
    window = np.hanning(size + 2)[1:-1]
    spectra = np.fft.rfft((blocks - blocks.mean(axis=2, keepdims=True)) * window)
    return np.fft.rfftfreq(size, 1 / rate_hz), 2 * np.abs(spectra) ** 2 / (rate_hz * (window**2).sum())


def detect_mains(data: np.ndarray, rate_hz: float) -> float | None:
    """50 or 60 Hz, if either stands out of the spectrum."""
    freqs_hz, density = block_spectra(data, rate_hz)
    density = np.median(density, axis=1).mean(axis=0)
    prominence = {}
    for mains_hz in MAINS_HZ:
        distance = np.abs(freqs_hz - mains_hz)
        peak, flanks = density[distance <= 1], density[(distance >= 3) & (distance <= 6)]
        if peak.size and flanks.size and peak.max() > _MAINS_PROMINENCE * flanks.mean() > 0:
            prominence[mains_hz] = peak.max() / flanks.mean()
    return max(prominence, key=prominence.__getitem__, default=None)
