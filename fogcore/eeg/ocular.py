"""Removal of blinks and eye movements by independent component analysis."""

import warnings
from collections.abc import Sequence

import numpy as np

from fogcore.eeg.channels import positions_3d
from fogcore.signal.filters import band_pass

MIN_CHANNELS = 8
MIN_DURATION_S = 20.0
N_COMPONENTS = 20

_FIT_SAMPLES = 6000
_MAX_ITERATIONS = 40
_MAX_REMOVED = 4
_FRONT = 0.5
"""Sites at least this far towards the nose, F7 to F8 and forward, are near the eyes."""
_MIN_PEAK_UV = 45.0
_LARGER_THAN_BRAIN_UV = 120.0
_SLOW_HZ, _FASTEST_HZ = 2.0, 13.0


def near_eyes(channels: Sequence[str]) -> np.ndarray:
    """Which channels lie where blinks are large."""
    return positions_3d(channels)[:, 1] > _FRONT


def why_no_ica(channels: Sequence[str], duration_s: float) -> str | None:
    """The reason why eye activity cannot be told from brain activity in such a recording, if any."""
    if len(channels) < MIN_CHANNELS:
        return f"it needs at least {MIN_CHANNELS} channels"
    if duration_s < MIN_DURATION_S:
        return f"it needs at least {MIN_DURATION_S:g} s of signal"
    if not near_eyes(channels).any():
        return "there is no frontal electrode"
    return None


def remove_ocular(
    data_uv: np.ndarray,
    rate_hz: float,
    channels: Sequence[str],
    eog_uv: np.ndarray | None = None,
    usable: np.ndarray | None = None,
) -> tuple[np.ndarray, int]:
    """High-passed ``(n_channels, n)`` EEG without its eye activity, and the number of components removed.

    Follows Mitin et al., section 2.3, with these departures:

    - Components are chosen by rule, not by eye. One must be largest near the eyes, slow, and of the size
      of an eye movement. It must also come in bursts, follow the ``eog_uv``, have a glance's opposite
      signs at the temples, or exceed any brain wave. A recording without these is left unchanged.
    - From 4 to 16 Hz a component is subtracted only around its bursts, and above that not at all. It also
      carries frontal brain and muscle activity, which would be lost or spread in patients who blink.
    - The unmixing is fitted by Picard (Ablin et al. 2018, doi:10.1109/TSP.2018.2844203) on a sample of
      the ``usable`` time points, for speed.
    """
    usable = np.ones(data_uv.shape[1], bool) if usable is None else usable
    if why_no_ica(channels, usable.sum() / rate_hz):
        return data_uv, 0
    unmixing, mixing = _fit(data_uv, np.flatnonzero(usable))
    frontal = [index for index, pattern in enumerate(mixing.T) if _peaks_near_eyes(pattern, channels)]
    if not frontal:
        return data_uv, 0
    # Scaled so that a source is in µV at the electrode where it is largest.
    peaks = np.abs(mixing[:, frontal]).max(axis=0)
    patterns = mixing[:, frontal] / peaks
    sources = (unmixing[frontal] * peaks[:, None]).astype(np.float32) @ data_uv
    eog_uv = None if eog_uv is None else band_pass(eog_uv, rate_hz, 0.5, 10.0)[:, usable]
    ocular = [
        index
        for index in np.argsort(-sources[:, usable].var(axis=1))
        if _behaves_like_eyes(
            sources[index, usable], rate_hz, _is_glance(patterns[:, index], channels), eog_uv
        )
    ][:_MAX_REMOVED]
    if not ocular:
        return data_uv, 0
    activity = np.stack([_eye_part(sources[index], rate_hz, usable) for index in ocular])
    return data_uv - patterns[:, ocular].astype(np.float32) @ activity, len(ocular)


def _fit(data_uv: np.ndarray, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Unmixing ``(k, n_channels)`` and mixing ``(n_channels, k)`` matrices."""
    from picard import picard

    if len(times) > _FIT_SAMPLES:
        times = np.sort(np.random.default_rng(0).choice(times, _FIT_SAMPLES, replace=False))
    sample = data_uv[:, times].astype(float)
    sample -= sample.mean(axis=1, keepdims=True)
    variances, axes = np.linalg.eigh(sample @ sample.T / len(times))
    # The average reference and bridged electrodes leave directions that hold only rounding error.
    kept = np.flatnonzero(variances > max(variances[-1] * 1e-7, 1e-6))[::-1][:N_COMPONENTS]
    whitening = (axes[:, kept] / np.sqrt(variances[kept])).T
    rotation = np.eye(len(kept))
    if len(kept) > 1:
        with warnings.catch_warnings():
            # Near-Gaussian brain sources never settle; the eyes do so within a few iterations.
            warnings.filterwarnings("ignore", "Picard did not converge")
            _, rotation, _ = picard(
                whitening @ sample, whiten=False, w_init=rotation, max_iter=_MAX_ITERATIONS, tol=1e-3
            )
    unmixing = rotation @ whitening
    return unmixing, np.linalg.pinv(unmixing)


def _peaks_near_eyes(pattern: np.ndarray, channels: Sequence[str]) -> bool:
    """Whether a pattern is largest on the forehead or a temple, or as near to them as the cap reaches."""
    _, forward, up = positions_3d(channels).T
    size = np.abs(pattern - np.median(pattern))
    second, peak = np.argsort(size)[-2:]
    in_front = forward[peak] > _FRONT and (up[peak] < 0.5 or forward[peak] >= forward.max() - 0.05)
    # The eyes reach several electrodes; what shows at one alone comes from under it.
    return bool(in_front and size[second] > 0.25 * size[peak])


def _is_glance(pattern: np.ndarray, channels: Sequence[str]) -> bool:
    """Whether a pattern is that of a dipole pointing sideways at the eyes."""
    right, forward, _ = positions_3d(channels).T
    template = right * np.exp(2 * forward)
    return bool(template.std() > 0 and abs(np.corrcoef(pattern, template)[0, 1]) > 0.8)


def _behaves_like_eyes(
    source_uv: np.ndarray, rate_hz: float, glance: bool, eog_uv: np.ndarray | None
) -> bool:
    smooth = band_pass(source_uv, rate_hz, None, 10.0)
    slow_share = band_pass(smooth, rate_hz, None, 3.0).var() / max(smooth.var(), 1e-12)
    size = np.abs(smooth - np.median(smooth))
    peak_uv = np.quantile(size, 0.999)
    if slow_share < 0.6 or peak_uv < _MIN_PEAK_UV:
        return False
    # The same quantile of Gaussian noise is 3.3 standard deviations.
    in_bursts = peak_uv > 6 * _spread(smooth)
    follows_eog = eog_uv is not None and any(
        eye.std() > 0 and abs(np.corrcoef(smooth, eye)[0, 1]) > 0.7 for eye in eog_uv
    )
    return bool(in_bursts or follows_eog or glance or (peak_uv > _LARGER_THAN_BRAIN_UV and slow_share > 0.8))


def _eye_part(source_uv: np.ndarray, rate_hz: float, usable: np.ndarray) -> np.ndarray:
    """All of a source that is slower than theta, and its theta and alpha only around its bursts."""
    slow = band_pass(source_uv, rate_hz, None, _SLOW_HZ)
    bursts = np.zeros(len(source_uv), bool)
    for low_hz, spreads in ((None, 4.0), (4.0, 3.5)):
        part = band_pass(source_uv, rate_hz, low_hz, 7.0)
        bursts |= np.abs(part - np.median(part[usable])) > spreads * _spread(part[usable])
    near = np.convolve(bursts, np.ones(round(0.6 * rate_hz)), mode="same") > 0
    ramp = np.hanning(round(0.2 * rate_hz))
    gate = np.convolve(near, ramp / ramp.sum(), mode="same")
    return (slow + gate * (band_pass(source_uv, rate_hz, None, _FASTEST_HZ) - slow)).astype(np.float32)


def _spread(values: np.ndarray) -> float:
    """The standard deviation between bursts, from the median absolute deviation."""
    return float(1.4826 * np.median(np.abs(values - np.median(values))))
