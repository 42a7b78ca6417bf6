"""Recognising a signal met before, whatever its file's name, format, units, axes, rate or trimming.

Keep ``Digests.of(...)`` of the training signals with a model, and ask it what a new signal has ``shared``.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fogcore.core.brief import Brief
from fogcore.core.storage import storable
from fogcore.core.wording import counted

Signal = tuple[np.ndarray, float]
"""(n, 3) acceleration with gravity, in any unit and NaN where missing, and its rate in Hz."""

# Stored digests depend on these six, which therefore never change.
_RATE_HZ = 40
_WINDOW_S = 3
_LAG_S = 1
_LOWEST_HZ, _N_BANDS = 1, 9
_NOTHING = 0

_SPAN_S = _WINDOW_S + _LAG_S
# A new signal is described this often a second, so that a copy trimmed at any sample still lines up.
_PHASES = 10
_AT_ONCE = 20_000
# A second is evidence of a copy by as much as it has fewer wrong bits than this. Strangers have 8 of 16.
_PAR_BITS = 4
# A stretch that is sure runs on more readily: to end it early would let signal that was seen pass for new.
_PAR_BITS_ONCE_FOUND = 6
_ENOUGH_EVIDENCE = 20
_RHYTHM_S = 12
# A value that is commoner than this among the known ones comes from a signal that repeats itself.
_MOST_PLACES = 64
_ONES = np.unpackbits(np.arange(2**16, dtype=np.uint16).view(np.uint8)).reshape(-1, 16).sum(1, dtype=np.int8)


@dataclass(frozen=True)
class Shared:
    """A stretch of a signal that is also in a known one.

    Attributes:
        known: The known signal's number.
        start_s, end_s: Where the stretch lies in the new signal, to within about 3 s.
        offset_s: Added to a time in the new signal, it gives that time in the known one, to within 0.2 s.
    """

    known: int
    start_s: float
    end_s: float
    offset_s: float


@storable("signal.digests")
@dataclass(frozen=True, eq=False)
class Digests(Brief):
    """Enough of some signals to recognise them: 16 bits a second, which hold no size, direction or phase.

    A bit says whether one band of frequency gained on the next within a second, as in the audio
    fingerprint of Haitsma and Kalker 2002.

    Attributes:
        bits: One number a second, for all the signals end to end.
        counts: How many of them each signal has.
    """

    bits: np.ndarray
    counts: np.ndarray

    @classmethod
    def of(cls, signals: Iterable[Signal]) -> "Digests":
        """Digest each of ``signals``, in order."""
        parts = [_describe(*signal, phases=1) for signal in signals]
        return cls(np.concatenate([np.empty(0, np.uint16), *parts]), np.array(list(map(len, parts)), int))

    @classmethod
    def joined(cls, parts: Sequence["Digests"]) -> "Digests":
        """The signals of all ``parts``, numbered on in order."""
        parts = [cls.of([]), *parts]
        return cls(np.concatenate([p.bits for p in parts]), np.concatenate([p.counts for p in parts]))

    def shared(self, samples: np.ndarray, rate_hz: float) -> tuple[Shared, ...]:
        """Every stretch of ``samples``, taken at ``rate_hz``, that is in a known signal, earliest first.

        Either may hold the other, or any parts of it in any order. It takes about 12 s in common, unless
        one is a whole copy of the other.
        """
        if not len(self.bits):
            return ()
        new = _describe(samples, rate_hz, _PHASES)
        edges = np.concatenate([[0], np.cumsum(self.counts)])
        found = [
            (np.inf, Shared(known, 0.0, len(samples) / rate_hz, 0.0))
            for known in np.flatnonzero(self.counts == len(new[::_PHASES])).tolist()
            if _same(new[::_PHASES], self.bits[edges[known] : edges[known + 1]])
        ]
        for known, shift in _alignments(new, self.bits, edges):
            match = _compare(new, self.bits[edges[known] : edges[known + 1]], shift)
            if match is not None:
                evidence, start_s, end_s = match
                end_s = min(end_s, len(samples) / rate_hz)
                found.append((evidence, Shared(known, start_s, end_s, -shift / _PHASES)))
        best: list[Shared] = []
        for _, one in sorted(found, key=lambda each: -each[0]):
            if not any(one.known == b.known and abs(one.offset_s - b.offset_s) < _LAG_S for b in best):
                best.append(one)
        return tuple(sorted(best, key=lambda each: (each.start_s, each.known)))

    def _brief(self) -> list[str]:
        return [counted(len(self.counts), "signal")]


def covered_s(stretches: Iterable[Shared]) -> float:
    """How much of the new signal the stretches cover, no moment counting twice."""
    total_s = reached_s = 0.0
    for stretch in sorted(stretches, key=lambda each: each.start_s):
        total_s += max(stretch.end_s - max(stretch.start_s, reached_s), 0.0)
        reached_s = max(reached_s, stretch.end_s)
    return total_s


def _describe(samples: np.ndarray, rate_hz: float, phases: int) -> np.ndarray:
    """The bits of the 4 s that start at each ``1 / phases`` s; ``_NOTHING`` at a gap or a flat line."""
    n = max(int((len(samples) / rate_hz - _SPAN_S - 2 / _RATE_HZ) * phases // 1) + 1, 0)
    pieces = [
        _describe_piece(samples, rate_hz, first / phases, min(_AT_ONCE, n - first), phases)
        for first in range(0, n, _AT_ONCE)
    ]
    return np.concatenate([np.empty(0, np.uint16), *pieces])


def _describe_piece(samples: np.ndarray, rate_hz: float, start_s: float, n: int, phases: int) -> np.ndarray:
    hop, length = _RATE_HZ // phases, _WINDOW_S * _RATE_HZ
    axes = _averaged(samples, rate_hz, start_s, (n - 1) * hop + _SPAN_S * _RATE_HZ)
    if np.isnan(axes).all():
        return np.full(n, _NOTHING, np.uint16)
    channels = np.vstack([np.sqrt((axes**2).sum(axis=0)), axes])
    frequency_hz = _LOWEST_HZ + np.arange(_N_BANDS * _WINDOW_S) / _WINDOW_S
    turn = 2 * np.pi * np.arange(length)[:, None] / _RATE_HZ
    waves = (
        np.hstack([np.cos(turn * frequency_hz), np.sin(turn * frequency_hz)])
        * np.sin(turn / 2 / _WINDOW_S) ** 2
    )
    bands = np.tile(np.eye(_N_BANDS).repeat(_WINDOW_S, axis=0), (2, 1))
    power = np.stack(
        [(sliding_window_view(each, length)[::hop].copy() @ waves) ** 2 @ bands for each in channels]
    )
    # The magnitude's power, and that of all the axes together: turning the sensor changes neither.
    power = np.stack([power[0], power[1:].sum(axis=0)], axis=1)
    usable = power[:, 1].sum(axis=1) > 1e-9 * channels[0, ::hop][: len(power)] ** 2
    slope = np.diff(np.log(power + 1e-300), axis=2).reshape(len(power), -1)
    lag = _LAG_S * phases
    bits = np.packbits(slope[lag:] > slope[:-lag], axis=1).astype(np.uint16)
    return np.where(usable[lag:] & usable[:-lag], bits[:, 0] << 8 | bits[:, 1], _NOTHING).astype(np.uint16)


def _averaged(samples: np.ndarray, rate_hz: float, start_s: float, n: int) -> np.ndarray:
    """(3, n) means over two steps of the 40 Hz grid from ``start_s``, NaN where a sample is missing."""
    at = (start_s + np.arange(n + 2) / _RATE_HZ) * rate_hz
    first = int(at[0])
    part = samples[first : int(at[-1]) + 1, :3]
    missing = ~np.isfinite(part).all(axis=1)
    if missing.all():
        return np.full((3, n), np.nan)

    def mean(values: np.ndarray) -> np.ndarray:
        total = np.concatenate([[0.0], np.cumsum(values, dtype=np.float64)])
        reached = np.interp(at - first, np.arange(len(total)), total)
        return (reached[2:] - reached[:-2]) * _RATE_HZ / rate_hz / 2

    means = np.array([mean(np.where(missing, 0, axis)) for axis in part.T])
    return np.where(mean(missing) > 0, np.nan, means)


def _same(new: np.ndarray, known: np.ndarray) -> bool:
    """Whether two whole signals agree, which takes far less time in common than a part does."""
    return bool(_ONES[new ^ known].sum() < np.count_nonzero(known != _NOTHING) / 2)


def _alignments(new: np.ndarray, bits: np.ndarray, edges: np.ndarray) -> set[tuple[int, int]]:
    """Each known signal, and place of its start in ``new``, that make one second equal and its next alike."""
    order = np.argsort(bits, kind="stable")
    counts = np.bincount(bits, minlength=len(_ONES))
    firsts = np.cumsum(counts) - counts
    counts[counts > _MOST_PLACES] = counts[_NOTHING] = 0
    found: set[tuple[int, int]] = set()
    for start in range(0, len(new), _AT_ONCE):
        values = new[start : start + _AT_ONCE]
        n = counts[values]
        here = start + np.repeat(np.arange(len(values)), n)
        there = order[np.repeat(firsts[values] - (np.cumsum(n) - n), n) + np.arange(n.sum())]
        # The better side counts, since the stretch may begin or end at this second.
        wrong = [
            sum(
                _ONES[new.take(here + step * _PHASES, mode="clip") ^ bits.take(there + step, mode="clip")]
                for step in (side, 2 * side, 3 * side)
            )
            for side in (-1, 1)
        ]
        alike = np.minimum(wrong[0], wrong[1]) <= 2 * _PAR_BITS
        known = np.searchsorted(edges, there[alike], side="right") - 1
        shifts = here[alike] - (there[alike] - edges[known]) * _PHASES
        found |= set(zip(known.tolist(), shifts.tolist(), strict=True))
    return found


def _compare(new: np.ndarray, known: np.ndarray, shift: int) -> tuple[float, float, float] | None:
    """The evidence that ``known`` starts at ``shift`` in ``new``, and the seconds of ``new`` that agree."""
    at = shift + _PHASES * np.arange(len(known))
    inside = (at >= 0) & (at < len(new))
    at, a, b = at[inside], new[at[inside]], known[inside]
    telling, wrong = (a != _NOTHING) & (b != _NOTHING), _ONES[a ^ b]
    evidence, likeness = (np.where(telling, par - wrong, 0) for par in (_PAR_BITS, _PAR_BITS_ONCE_FOUND))
    # A value that nearly repeats or reverses a recent one tells nothing: steady rhythms are no copies.
    fresh = np.ones(len(b), dtype=bool)
    for lag in range(1, _RHYTHM_S + 1):
        fresh[lag:] &= np.abs(_ONES[b[lag:] ^ b[:-lag]] - 8) < 6
    runs = _convincing(np.where(fresh, evidence, np.minimum(evidence, 0)))
    if not runs:
        return None
    # What lies between two such runs is a still spell, whose noise did not survive the copying.
    first = runs[0] - _reach(likeness[runs[0] :: -1])
    last = runs[-1] + _reach(likeness[runs[-1] :])
    start_s, end_s = at[first] / _PHASES - 1, at[last] / _PHASES + _SPAN_S + 1
    return float(evidence[first : last + 1].sum()), float(max(start_s, shift / _PHASES, 0)), float(end_s)


def _convincing(evidence: np.ndarray) -> list[int]:
    """The seconds at which a run that has gathered enough evidence reaches a new height."""
    seconds, gathered, height = [], 0, _ENOUGH_EVIDENCE
    for second, gain in enumerate(evidence.tolist()):
        gathered = max(gathered + gain, 0)
        if gathered >= height:
            seconds.append(second)
            height = gathered
        elif gathered < height - _ENOUGH_EVIDENCE:
            gathered, height = 0, _ENOUGH_EVIDENCE
    return seconds


def _reach(evidence: np.ndarray) -> int:
    """The last second at which the evidence summed from the first is at its highest."""
    return len(evidence) - 1 - int(np.cumsum(evidence)[::-1].argmax())
