"""A table's rows laid on an even grid, by the same rules as a worn sensor's."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fogcore.eeg.read.table_columns import holds_clock, stated_rate_hz, timing_columns
from fogcore.errors import FogError
from fogcore.imu.read import gaps, labels, layouts, timing
from fogcore.imu.read.samples import Log, Request, Samples, Sensor, Stamps
from fogcore.multimodal.read.part import Part, check_duration
from fogcore.multimodal.recording import RATE_HZ
from fogcore.tables import Table
from fogcore.tables.clock import DAY_S, clock_seconds
from fogcore.tables.time_columns import seconds_per_unit

_FEWEST_ROWS = 50
_MOST_UNREADABLE = 0.01
_LARGEST_VALUE = 1e9


@dataclass
class GridRows:
    """Hands out a table's columns on the grid, and collects the rows in which one of them is missing.

    ``of_time`` are the columns of time and of sample numbers.
    """

    table: Table
    grid: timing.Grid
    part: Part
    usable: np.ndarray
    of_time: tuple[str, ...]

    @classmethod
    def of(cls, table: Table, rate_hz: float | None, released: bool) -> "GridRows":
        """Find the rate. The ``released`` layout is at 500 Hz wherever its clock does not say otherwise."""
        n = len(table.frame)
        if n < _FEWEST_ROWS:
            raise FogError(f"The recording is too short: {n} rows.", "Give a complete recording.")
        times, counters = (["TIME"], []) if released and "TIME" in table.frame else timing_columns(table)
        stamps = _stamps(table, times, counters)
        layout = layouts.MULTIMODAL if released else layouts.PLAIN
        samples = Samples(layout, Sensor("", ()), np.broadcast_to(np.float32(0), (n, 3)), stamps=stamps)
        samples.header_rate_hz = stated_rate_hz(table)
        log = Log(list(table.notes))
        try:
            grid = timing.find_grid(samples, Request(rate_hz=rate_hz), log)
        except FogError as error:
            if not released or rate_hz:
                raise
            grid, stamps, log = timing.Grid(RATE_HZ), None, Log(list(table.notes))
            log.warn(f"{error.cause} The rows were read in order, at the layout's {RATE_HZ:g} Hz.")
        length = n if grid.positions is None else int(grid.positions[-1]) + 1
        check_duration(length / grid.rate_hz, table.source.name)
        part = Part(
            grid.rate_hz, np.ones(length, bool), (table.source,), notes=log.notes, warnings=log.warnings
        )
        if stamps and stamps.is_clock and np.isfinite(stamps.values[0]):
            part.start_clock_s = float(stamps.values[0] % DAY_S)
        return cls(table, grid, part, np.ones(n, dtype=bool), (*times, *counters))

    def values(self, column: str) -> np.ndarray:
        """A column as the file has it, NaN where a cell is missing or absurd."""
        values, cells = self.table.numbers(column), self.table.frame[column]
        if not pd.api.types.is_numeric_dtype(cells) and np.isfinite(values).any():
            words = np.flatnonzero(np.isnan(values) & cells.str.contains(r"\d", na=False).to_numpy(bool))
            if len(words) > _MOST_UNREADABLE * len(values):
                raise FogError(
                    f"{len(words)} cells of {column} are not plain numbers, such as "
                    f"“{cells.iloc[words[0]][:30]}” in data row {words[0] + 1}.",
                    "Export the values without units, brackets or thousands separators.",
                )
        return np.where(np.abs(values) < _LARGEST_VALUE, values, np.nan)

    def signal(self, column: str) -> np.ndarray:
        """A column on the grid; all zeros when most of it is missing."""
        values = self.values(column)
        return self.placed(values, np.isfinite(values))

    def placed(self, values: np.ndarray, present: np.ndarray) -> np.ndarray:
        """``values`` on the grid by cubic interpolation. Holes are filled, so that filters do not ring."""
        from scipy.ndimage import map_coordinates

        rows, n = np.arange(len(values)), len(self.part.valid)
        if present.mean() < 0.5 or np.ptp(values[present]) == 0:
            return np.zeros(n, dtype=np.float32)
        if not present.all():
            values = np.interp(rows, rows[present], values[present])
        if self.grid.positions is not None:
            at = np.interp(np.arange(n), self.grid.positions, rows)
            values = map_coordinates(values, at[None], order=3, mode="nearest")
        return values.astype(np.float32)

    def require(self, columns: list[str]) -> None:
        """Leave out the rows in which any of these columns is missing."""
        for column in columns:
            self.usable &= np.isfinite(self.values(column))

    def finished(self, label_column: str | None) -> Part:
        """The part, with its gaps and labels."""
        import pyarrow as pa

        if not self.usable.any():
            raise FogError("No row holds all of the signals.", "Export the recording again with its values.")
        placement = gaps.Placement.on(self.grid, self.usable)
        self.part.valid = placement.signal(np.zeros((len(self.usable), 3), np.float32))[1]
        if label_column:
            cells = self.table.frame[label_column]
            # The released labels went through the interpolation, so that a 1 may be 0.9999999999999999.
            cells = cells.round(6) if pd.api.types.is_numeric_dtype(cells) else cells
            coded = labels.codes(pa.array(cells.to_numpy(), from_pandas=True).cast(pa.string()), ".")
            marks = labels.interpret({label_column: coded}, layouts.MULTIMODAL, self.part.notes)
            self.part.labels = None if marks is None else placement.labels(marks)
        return self.part


def _stamps(table: Table, times: list[str], counters: list[str]) -> Stamps | None:
    """The first column of times that changes, or else a counter."""
    counter = table.numbers(counters[0]).copy() if counters else None
    changing = (name for name in times if table.frame[name].nunique() > 2)
    if (column := next(changing, None if counters else next(iter(times), None))) is None:
        return None if counter is None else Stamps(counters[0], counter, counter=True)
    if holds_clock(table, column):
        return Stamps(column, clock_seconds(table.frame[column]), 1.0, is_clock=True, counted_by=counter)
    return Stamps(
        column, table.numbers(column).copy(), seconds_per_unit(column, table.units), counted_by=counter
    )
