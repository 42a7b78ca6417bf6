"""Timing a piece of work beside its peer."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One comparison. The target is either ``times_faster`` at least, or ``times_as_long`` at most."""

    work: str
    ours_s: float
    peer: str
    peer_s: float
    times_faster: float | None = None
    times_as_long: float | None = None
    note: str = ""

    def __str__(self) -> str:
        if self.times_faster is not None:
            ratio = self.peer_s / self.ours_s
            measured, target = f"{ratio:.1f}× faster", f"{self.times_faster:g}× faster"
            met = ratio >= self.times_faster
        else:
            ratio = self.ours_s / self.peer_s
            measured, target = f"{ratio:.2f}× as long", f"at most {self.times_as_long:g}×"
            met = self.times_as_long is not None and ratio <= self.times_as_long
        cells = (self.work, f"{self.ours_s:.3g} s", self.peer, f"{self.peer_s:.3g} s", measured, target)
        return f"| {' | '.join(cells)} | {'met' if met else 'missed'} | {self.note} |"


def seconds(work: Callable[[], object], repeats: int = 3, warm_up: bool = True) -> float:
    """The median wall time of ``work``, after one untimed call that loads libraries and compiles."""
    if warm_up:
        work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)
