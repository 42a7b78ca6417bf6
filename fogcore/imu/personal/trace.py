"""How a model that was saved without digests recognises a recording that it learnt from."""

from collections.abc import Iterator, Sequence

import numpy as np

from fogcore.signal.overlap import Shared

# Fine enough that a copy trimmed at any sample still lines up.
_STEP_S = 0.1
_SPAN_S = 3.0
_MIN_SHARED_S = 20.0
_MAX_UNEXPLAINED = 0.1


def shared(samples: np.ndarray, rate_hz: float, traces: Sequence[np.ndarray]) -> Iterator[Shared]:
    """Where in ``samples`` each of the known ``traces`` lies."""
    new = movement_trace(samples, rate_hz)
    for number, known in enumerate(traces):
        if (offset_s := _offset_s(new, known)) is not None:
            yield Shared(number, -offset_s, duration_s(known) - offset_s, offset_s)


def duration_s(trace: np.ndarray) -> float:
    """How long the recording of a trace is."""
    return len(trace) * _STEP_S + _SPAN_S


def movement_trace(samples: np.ndarray, rate_hz: float) -> np.ndarray:
    """The standard deviation of the acceleration's magnitude over 3 s, every 0.1 s; NaN at a gap."""
    excess_g = np.linalg.norm(samples[:, :3], axis=1) - 1.0
    length = round(_SPAN_S * rate_hz)
    starts = np.rint(np.arange(0, len(excess_g) - length, _STEP_S * rate_hz)).astype(int)

    def mean(values: np.ndarray) -> np.ndarray:
        total = np.concatenate([[0.0], np.nancumsum(values, dtype=np.float64)])
        return (total[starts + length] - total[starts]) / length

    deviation_g = np.sqrt(np.maximum(mean(excess_g**2) - mean(excess_g) ** 2, 0))
    return np.where(mean(np.isnan(excess_g)) > 0, np.nan, deviation_g).astype(np.float32)


def _offset_s(trace: np.ndarray, known: np.ndarray) -> float | None:
    """How far into ``known`` the recording of ``trace`` starts, or None if they are different recordings.

    They must share 20 s and half of the shorter one. What is compared is each one's change over a
    second, which two walks of the same course do not have in common.
    """
    from scipy.signal import correlate

    if trace.shape == known.shape and np.allclose(trace, known, rtol=1e-3, atol=1e-4, equal_nan=True):
        return 0.0
    lag = round(1 / _STEP_S)
    a, b = (each[lag:].astype(float) - each[:-lag] for each in (trace, known))
    in_a, in_b = np.isfinite(a).astype(float), np.isfinite(b).astype(float)
    a, b = np.nan_to_num(a), np.nan_to_num(b)
    needed = max(_MIN_SHARED_S / _STEP_S, min(in_a.sum(), in_b.sum()) / 2)
    energy = correlate(in_b, a * a) + correlate(b * b, in_a)
    comparable = (correlate(in_b, in_a) >= needed) & (energy > 1e-6)
    explained = np.divide(2 * correlate(b, a), energy, out=np.zeros(len(energy)), where=comparable)
    best = int(explained.argmax())
    return (best - len(a) + 1) * _STEP_S if explained[best] >= 1 - _MAX_UNEXPLAINED else None
