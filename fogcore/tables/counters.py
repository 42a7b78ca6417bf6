"""Which sample each row is, by a counter, where the times only say when the rows arrived.

A radio delivers rows late and in bursts, but never early. So the rows that are least late show the
device's own pace, and only a delay that is never made up is lost time.
"""

from dataclasses import dataclass

import numpy as np

_FEWEST_ROWS = 32
_LONGEST_ODD_PERIOD = 1024
_BLOCK_S, _FEWEST_BLOCKS = 2.0, 6
# A lasting delay this long is a pause: by a device's own counter, and by mere row numbers.
_PAUSE_S = {True: 0.5, False: 0.1}
_CATCH_UP_S = 3.0
_MOST_DELAYS = 20_000


@dataclass(frozen=True)
class Counted:
    """The rows of a table as a device took them.

    Attributes:
        numbers: Each row's sample, from 0. It steps by over 1 where samples are lost, and by 0 at a repeat.
        rate_hz: The rate that the least late rows give.
        late_s: The longest that a row was late.
    """

    numbers: np.ndarray
    rate_hz: float
    late_s: float

    @property
    def rough(self) -> bool:
        """Whether rows were late by over half a sample, as by a device's own clock they never are."""
        return self.late_s > 0.5 / self.rate_hz

    def bears_out(self, stated_hz: float) -> bool:
        """Whether the times are too rough, or too close to a stated rate, to overrule it."""
        drift_s = abs(self.numbers[-1] / stated_hz - self.numbers[-1] / self.rate_hz)
        return drift_s < 1.5 / stated_hz or (self.rough and abs(stated_hz / self.rate_hz - 1) < 0.03)


def _period(counter: np.ndarray, falls: np.ndarray, stride: float) -> float | None:
    """After how much a counter starts again; ``None`` if its falls are those of joined recordings."""
    low, high = counter.min(), counter.max()
    if counter[falls].min() < 0.5 * (low + high):
        return None
    seen = high - low + stride
    if len(falls) > 1 and seen <= _LONGEST_ODD_PERIOD:
        return float(seen)
    periods = (2**8, 2**12, 2**15, 2**16, 2**24, 2**32, 10**3, 10**4)
    return next((period for period in periods if 0.98 * period < seen <= period), None)


def sample_numbers(counter: np.ndarray) -> tuple[np.ndarray, int | None] | None:
    """Each row's sample from 0, and after how many the counter restarts. ``None`` if it counts no samples."""
    if len(counter) < _FEWEST_ROWS or not (np.abs(counter) < 2**53).all():
        return None
    steps = np.diff(counter).astype(float, copy=False)
    if (steps > 0).mean() < 0.9 or (steps % 1).any():
        return None
    stride = float(np.quantile(steps[steps > 0][:100_000], 0.1, method="lower"))
    falls = np.flatnonzero(steps < 0)
    period = _period(counter, falls, stride) if len(falls) else 0.0
    if period is None:
        return None
    steps[falls] += period
    # A step of nearly a whole turn is a row that was overtaken.
    if (steps % stride).any() or (period and steps.max() > period - 4 * stride):
        return None
    return np.append(0, np.cumsum(steps / stride)).astype(np.int64), round(period / stride) or None


def _least_late(late_s: np.ndarray, block: int) -> np.ndarray:
    """The row that is least late in each block of rows."""
    count = len(late_s) // block
    return late_s[: count * block].reshape(count, block).argmin(axis=1) + np.arange(count) * block


def _pace(numbers: np.ndarray, times_s: np.ndarray) -> tuple[float, int] | None:
    """The seconds from sample to sample, whatever the delays and a few pauses; and the rows in a block."""
    lag = min(len(numbers) // 4, 1000)
    step_s = float(np.median((times_s[lag:] - times_s[:-lag]) / (numbers[lag:] - numbers[:-lag]).clip(1)))
    if not step_s > 1e-6:
        return None
    block = max(2, min(int(_BLOCK_S / step_s), len(numbers) // _FEWEST_BLOCKS))
    for _ in range(2):
        rows = _least_late(times_s - numbers * step_s, block)
        rows = rows[np.diff(numbers[rows], prepend=-block) >= block / 2]
        if len(rows) > 2:
            step_s = float(np.median(np.diff(times_s[rows]) / np.diff(numbers[rows])))
    return (step_s, block) if step_s > 1e-6 else None


def _pauses(late_s: np.ndarray, step_s: float, least_s: float) -> dict[int, float] | None:
    """The seconds of each delay that is never made up, by the row after it."""
    delays = np.flatnonzero(np.diff(late_s) > least_s) + 1
    reach = int(_CATCH_UP_S / step_s) + 1
    found, last = {}, 0
    for count, row in enumerate(delays.tolist()):
        if count > _MOST_DELAYS:
            return None
        jump = int((late_s[row] - late_s[row - 1]) / step_s)
        after = late_s[row : row + reach + min(2 * jump, 20 * reach)].min()
        lasting = after - late_s[max(last, row - reach) : row].min()
        largest = late_s[row] - late_s[row - 1] > 0.5 * lasting
        if lasting > least_s and largest:
            found[row], last = float(lasting), row
    return found


def _has_bursts(times: np.ndarray) -> bool:
    steps = np.diff(times)
    return bool(steps.min() <= 0.3 * np.quantile(steps[:: len(steps) // 200_000 * 2 + 1], 0.25))


def counted(counter: np.ndarray | None, times: np.ndarray, unit_s: float = 1.0) -> Counted | None:
    """The rows' samples by a ``counter``, which may restart, or by their order if there is none.

    ``times`` are in units of ``unit_s`` seconds. They add the pauses, and the whole turns of the counter,
    that it cannot show. ``None`` means that the times are to be believed instead: the counter cannot be
    squared with them, or it only numbers the rows and no row came in a burst.
    """
    n = len(times)
    found = None if counter is None else sample_numbers(counter)
    own = found is not None and (found[1] is not None or bool(found[0][-1] >= n))
    if n < _FEWEST_ROWS or not -1e20 < times.min() <= times.max() < 1e20:
        return None
    if not own and not _has_bursts(times):
        return None
    numbers, period = found or (np.arange(n), None)
    times_s = (times - times[0]) * unit_s
    if not (pace := _pace(numbers, times_s)):
        return None
    step_s, block = pace
    pauses = _pauses(times_s - numbers * step_s, step_s, _PAUSE_S[own])
    if pauses is None or sum(pauses.values()) / step_s > 2**40:
        return None
    lost = np.zeros(n, np.int64)
    for row, pause_s in pauses.items():
        turns = round(pause_s / step_s / period) * period if period else 0
        lost[row] = turns if abs(turns * step_s - pause_s) < _PAUSE_S[False] else round(pause_s / step_s)
    numbers = numbers + np.cumsum(lost)
    rows = _least_late(times_s - numbers * step_s, block)
    slope_s, start_s = np.polyfit(numbers[rows], times_s[rows], 1)
    astray_s = np.abs(times_s[rows] - start_s - slope_s * numbers[rows])
    if not slope_s > 0 or np.quantile(astray_s, 0.75) > _PAUSE_S[own] / 2:
        return None
    # A block in which every row was late must not tilt the line.
    rows = rows[astray_s <= np.quantile(astray_s, 0.75)]
    slope_s = np.polyfit(numbers[rows], times_s[rows], 1)[0]
    return Counted(numbers, float(1 / slope_s), float(np.ptp(times_s - slope_s * numbers)))
