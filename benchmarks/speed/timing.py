"""Timing a piece of work beside its peer."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One comparison, worded as so many times ``faster`` than the peer, or else as so many times as long."""

    work: str
    ours_s: float
    peer: str
    peer_s: float
    faster: bool = False
    note: str = ""

    def __str__(self) -> str:
        ratio = self.ours_s / self.peer_s
        measured = f"{1 / ratio:.1f}× faster" if self.faster else f"{ratio:.2f}× as long"
        cells = (self.work, f"{self.ours_s:.3g} s", self.peer, f"{self.peer_s:.3g} s", measured, self.note)
        return f"| {' | '.join(cells)} |"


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
