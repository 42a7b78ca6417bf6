"""Time and frequency features of a window of acceleration and rotation."""

import numpy as np

LOW_PASS_HZ = 20.0
LOCOMOTOR_BAND_HZ = (0.5, 3.0)
FREEZE_BAND_HZ = (3.0, 8.0)

AXES = ("x", "y", "z", "magnitude")

# Key, readable name, and unit with {u} for the sensor's own, in the order in which they are computed.
MEASURES = (
    ("zero_crossing_rate", "Changes of direction", "per s"),
    ("median", "Median", "{u}"),
    ("iqr", "Interquartile range", "{u}"),
    ("peak_to_peak", "Peak-to-peak range", "{u}"),
    ("minimum", "Minimum", "{u}"),
    ("maximum", "Maximum", "{u}"),
    ("mean", "Mean", "{u}"),
    ("sd", "Standard deviation", "{u}"),
    ("variance", "Variance", "{u}²"),
    ("icv", "Steadiness (mean over SD)", ""),
    ("skewness", "Skewness", ""),
    ("kurtosis", "Spikiness (kurtosis)", ""),
    ("spectral_energy", "Total power", "{u}²"),
    ("dominant_frequency", "Dominant frequency", "Hz"),
    ("peak_psd", "Height of the spectral peak", "{u}²/Hz"),
    ("locomotor_peak_frequency", "Stepping-band peak frequency", "Hz"),
    ("freeze_peak_frequency", "Trembling-band peak frequency", "Hz"),
    ("locomotor_power", "Stepping-band power", "{u}²"),
    ("freeze_power", "Trembling-band power", "{u}²"),
    ("freeze_index", "Freeze index", ""),
)

# Far below any sensor's noise; it keeps the ratios of a constant signal finite.
_TINY_VARIANCE = 1e-12


def feature_keys(gyroscope: bool) -> tuple[str, ...]:
    """Name the columns of :func:`window_features`, as ``acc_x_median`` or ``gyr_magnitude_sd``."""
    sensors = ("acc", "gyr") if gyroscope else ("acc",)
    return tuple(f"{sensor}_{axis}_{key}" for sensor in sensors for axis in AXES for key, _, _ in MEASURES)


# How much the sensor moved in a window, whichever way round it is worn.
MOVEMENT_COLUMN = feature_keys(gyroscope=False).index("acc_magnitude_sd")
STILL_G = 0.02


def with_magnitudes(samples: np.ndarray) -> np.ndarray:
    """Turn (n, 3) or (n, 6) samples into (4, n) or (8, n) channels: x, y, z and magnitude per sensor."""
    sensors = samples.T.reshape(samples.shape[1] // 3, 3, len(samples))
    magnitude = np.sqrt(sensors[:, 0] ** 2 + sensors[:, 1] ** 2 + sensors[:, 2] ** 2)
    return np.concatenate([sensors, magnitude[:, None]], axis=1).reshape(4 * len(sensors), len(samples))


def window_features(windows: np.ndarray, rate_hz: float) -> np.ndarray:
    """Describe (n_windows, n_channels, n_samples) by 20 measures a channel, as float32 rows.

    The measures are those of Elbatanouny et al. 2026 (doi:10.1098/rsos.250818), section 3.3. Departures:

    - Crossings are counted about the window's mean, since gravity keeps some channels off zero.
    - Crossings are per second and spectra are densities up to 20 Hz, so that a model carries over to
      a recording at another sampling rate.
    - The paper does not name the bands of its peak frequencies; the locomotor and freeze bands are used.
    """
    windows = np.ascontiguousarray(windows, dtype=np.float64)
    mean = windows.mean(axis=-1)
    centred = windows - mean[..., None]
    columns = [*_time_measures(windows, centred, mean, rate_hz), *_frequency_measures(centred, rate_hz)]
    return np.stack(columns, axis=-1).reshape(len(windows), -1).astype(np.float32)


def _time_measures(
    windows: np.ndarray, centred: np.ndarray, mean: np.ndarray, rate_hz: float
) -> list[np.ndarray]:
    n = windows.shape[-1]
    ordered = np.sort(windows, axis=-1)
    lower, median, upper = (_quantile(ordered, share) for share in (0.25, 0.5, 0.75))
    squared = centred * centred
    variance = squared.mean(axis=-1)
    floored = np.maximum(variance, _TINY_VARIANCE)
    above = centred > 0
    return [
        (above[..., 1:] != above[..., :-1]).sum(axis=-1) * (rate_hz / n),
        median,
        upper - lower,
        ordered[..., -1] - ordered[..., 0],
        ordered[..., 0],
        ordered[..., -1],
        mean,
        np.sqrt(variance),
        variance,
        mean / np.sqrt(floored),
        (squared * centred).mean(axis=-1) / (floored * np.sqrt(floored)),
        (squared * squared).mean(axis=-1) / (floored * floored) - 3.0,
    ]


def _quantile(ordered: np.ndarray, share: float) -> np.ndarray:
    """Interpolate in sorted values: ``np.quantile`` alone would take most of a streaming step's time."""
    below, fraction = divmod(share * (ordered.shape[-1] - 1), 1.0)
    low = ordered[..., int(below)]
    return low + fraction * (ordered[..., int(below) + 1] - low)


def _frequency_measures(centred: np.ndarray, rate_hz: float) -> list[np.ndarray]:
    n = centred.shape[-1]
    bin_hz = rate_hz / n
    spectrum = np.fft.rfft(centred, axis=-1)[..., : round(LOW_PASS_HZ / bin_hz) + 1]
    psd = (spectrum.real**2 + spectrum.imag**2) * (2.0 / (rate_hz * n))

    def band(low_hz: float, high_hz: float) -> tuple[np.ndarray, np.ndarray]:
        # The slack keeps a bin that lies on an edge in the same band at every sampling rate.
        first, last = (int(np.ceil(edge / bin_hz - 0.25)) for edge in (low_hz, high_hz))
        part = psd[..., first:last]
        return part.sum(axis=-1) * bin_hz, (part.argmax(axis=-1) + first) * bin_hz

    locomotor_power, locomotor_peak_hz = band(*LOCOMOTOR_BAND_HZ)
    freeze_power, freeze_peak_hz = band(*FREEZE_BAND_HZ)
    return [
        psd.sum(axis=-1) * bin_hz,
        psd.argmax(axis=-1) * bin_hz,
        psd.max(axis=-1),
        locomotor_peak_hz,
        freeze_peak_hz,
        locomotor_power,
        freeze_power,
        freeze_power / np.maximum(locomotor_power, _TINY_VARIANCE),
    ]
