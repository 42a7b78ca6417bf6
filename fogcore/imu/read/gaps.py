"""Which samples are real, and the signal laid on its uniform grid."""

from dataclasses import dataclass

import numpy as np

from fogcore.imu.read.samples import Log
from fogcore.imu.read.timing import Grid
from fogcore.imu.recording import UNLABELLED

BRIDGED_S = 0.1
ASLEEP_S = 2.0
# A coarse sensor on a still patient does repeat itself, for 9 s in one Daphnet recording.
ASLEEP_IF_COARSE_S = 10.0
_CHUNK = 2**16


def rows_with_signal(acc: np.ndarray) -> np.ndarray:
    """Rows that are neither missing nor all zeros, which no sensor under gravity reads."""
    x, y, z = acc.T
    return np.isfinite(x) & np.isfinite(y) & np.isfinite(z) & ((x != 0) | (y != 0) | (z != 0))


def repeats_last(acc: np.ndarray) -> np.ndarray:
    """Rows that equal the row before on all three axes."""
    same = acc[1:] == acc[:-1]
    return np.append(False, same[:, 0] & same[:, 1] & same[:, 2])


def awake(repeats: np.ndarray, rate_hz: float) -> np.ndarray:
    """False where a device repeats one reading for seconds, as it does when asleep."""
    result = np.ones(len(repeats), dtype=bool)
    edges = np.flatnonzero(np.diff(repeats, prepend=False, append=False)).reshape(-1, 2)
    lengths_s = (edges[:, 1] - edges[:, 0] + 1) / rate_hz
    coarse = np.count_nonzero(lengths_s < ASLEEP_S) > 0.001 * len(repeats)
    for start, end in edges[lengths_s >= (ASLEEP_IF_COARSE_S if coarse else ASLEEP_S)]:
        result[start - 1 : end] = False
    return result


@dataclass(frozen=True)
class Placement:
    """Lays the ``usable`` rows of a file onto ``n`` uniform samples."""

    positions: np.ndarray | None
    usable: np.ndarray
    n: int
    longest_bridge: float

    @classmethod
    def on(cls, grid: Grid, usable: np.ndarray) -> "Placement":
        """The placement of rows whose places are given by ``grid``."""
        n = len(usable) if grid.positions is None else int(grid.positions[-1]) + 1
        return cls(grid.positions, usable, n, BRIDGED_S * grid.rate_hz + 1)

    def signal(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The signal on the grid, and where it is real. Short holes are bridged; long ones hold a value."""
        if self.positions is None and self.usable.all():
            return values, self.usable
        rows = np.flatnonzero(self.usable).astype(np.int32)
        known = rows if self.positions is None else self.positions[rows]
        # Rows that are the grid already are mended in place, which spares a week's recording its copy.
        in_place = self.positions is None and values.dtype == np.float32
        result, valid = values if in_place else np.empty((self.n, 3), np.float32), np.ones(self.n, bool)
        for start in range(0, self.n, _CHUNK):
            if in_place and self.usable[start : start + _CHUNK].all():
                continue
            at = np.arange(start, min(start + _CHUNK, self.n), dtype=known.dtype)
            own = slice(first := int(np.searchsorted(known, at[0])), first + len(at))
            if np.array_equal(known[own], at):
                result[start : start + _CHUNK], valid[start : start + _CHUNK] = (
                    values.take(rows[own], axis=0),
                    True,
                )
                continue
            before = (np.searchsorted(known, at, side="right") - 1).clip(0)
            after = (before + 1).clip(max=len(known) - 1)
            past, hole = at - known[before], known[after] - known[before]
            bridged = (hole > 0) & (hole <= self.longest_bridge) & (past >= 0)
            weight = np.where(bridged, past / np.where(bridged, hole, 1), 0).astype(np.float32)[:, None]
            result[start : start + _CHUNK] = (
                values[rows[before]] * (1 - weight) + values[rows[after]] * weight
            )
            valid[start : start + _CHUNK] = bridged | (np.abs(past) < 0.5)
        return result, valid

    def labels(self, labels: np.ndarray) -> np.ndarray:
        """The labels on the grid, unlabelled where the file has no rows."""
        if self.positions is None:
            return labels
        result = np.empty(self.n, np.int8)
        for start in range(0, self.n, _CHUNK):
            at = np.arange(start, min(start + _CHUNK, self.n), dtype=self.positions.dtype)
            before = (np.searchsorted(self.positions, at, side="right") - 1).clip(0)
            past = at - self.positions[before]
            hole = self.positions[(before + 1).clip(max=len(labels) - 1)] - self.positions[before]
            result[start : start + _CHUNK] = np.where(
                (hole <= self.longest_bridge) | (past < 1), labels[before], UNLABELLED
            )
        return result


def note_gaps(valid: np.ndarray, n_rows_used: int, rate_hz: float, resampled: bool, log: Log) -> None:
    """Say how much time is left out, and how many lone samples were filled in."""
    n_valid = int(valid.sum())
    if n_valid > n_rows_used and not resampled:
        log.notes.append(
            f"Samples filled in across holes of at most {BRIDGED_S:g} s: {n_valid - n_rows_used}."
        )
    if n_valid < len(valid):
        n_gaps = int(np.count_nonzero(valid[:-1] & ~valid[1:]) + (not valid[0]))
        log.notes.append(
            f"{(len(valid) - n_valid) / rate_hz:,.1f} s in {n_gaps} {'gap' if n_gaps == 1 else 'gaps'} "
            "(missing rows, rows of zeros, or a device asleep) "
            "are left out of the analysis and of % time frozen."
        )
