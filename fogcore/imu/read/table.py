"""A sensor's rows from a table of any kind."""

import re
import textwrap
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fogcore.core.progress import Progress
from fogcore.errors import FogError, NeedsInput
from fogcore.imu import checks
from fogcore.imu.read import columns, headings, labels, layouts, places, rows, site
from fogcore.imu.read.samples import Request, Samples, Sensor, Stamps, check_length
from fogcore.tables.cells import kind_of, to_numbers
from fogcore.tables.clock import Clock, is_clock, unwrapped
from fogcore.tables.counters import sample_numbers
from fogcore.tables.names import normalise, words_of
from fogcore.tables.stream import Block, TableStream, open_table
from fogcore.tables.time_columns import is_counter, seconds_per_unit, time_columns

_SITE_COLUMN = re.compile(
    r"(sensor|device|imu)(_?(name|id))?|((sensor|device|imu|body)_?)?(site|location|position|placement|segment)"
)
_COUNTER_PERIODS = {"packetcounter": 2**16, "counter": 2**16, "sampletimefine": 2**32}
_MOST_SENSORS = 64
_OTHER_ROWS = re.compile(r"gyr|mag|grav|orient|rotation|baro|press", re.IGNORECASE)


class _SensorTable:
    """An open table, and the roles of its columns."""

    def __init__(self, stream: TableStream, request: Request) -> None:
        self.stream, self.request = stream, request
        stream.layout, self.rates_hz = headings.regrouped(stream)
        self.names, self.units = stream.layout.names, stream.layout.units
        self.times = {name for name in time_columns(self.names) if not is_counter(name)}
        self.n_words = 0
        self.named = stream.layout.has_header
        recognised = layouts.recognise(self.names if self.named else None, stream.preamble, stream.first_rows)
        self.layout = layouts.CHOICES[request.layout] if request.layout else recognised
        keys = {name: normalise(name) for name in self.names}
        self.site_column = next((name for name, key in keys.items() if _SITE_COLUMN.fullmatch(key)), None)

    def _first_cells(self, name: str) -> list[str]:
        index = self.names.index(name)
        return [row[index] for row in self.stream.first_rows]

    def _is_clock(self, name: str) -> bool:
        cells = self._first_cells(name)[:20]
        return sum(map(is_clock, cells)) > len(cells) / 2

    def _first_numbers(self, name: str) -> np.ndarray:
        values = to_numbers(pa.array(self._first_cells(name)), self.stream.decimal)[0]
        return values[np.isfinite(values)]

    def _rises(self, name: str) -> bool:
        steps = np.diff(self._first_numbers(name))
        least = 0.0 if self.named else 0.9
        return bool(len(steps) and np.mean(steps >= 0) > 0.75 and np.mean(steps > 0) > least)

    def _steps_by_one(self, name: str) -> bool:
        steps = np.diff(self._first_numbers(name))
        return bool(len(steps) and np.mean(steps == 1) > 0.8)

    def _leading_times(self) -> list[str]:
        """The dates, counters and times that begin a table without a header."""
        leading = []
        for name in self.names[: min(2, len(self.names) - 3)]:
            is_date = re.fullmatch(r"\d+([-/.]\d+){2}", self._first_cells(name)[0])
            if not (is_date or self._is_clock(name) or self._rises(name)):
                break
            leading.append(name)
        return leading

    def column(self, wanted: str, setting: str) -> str:
        """The column that the user named."""
        found = [name for name in self.names if name == wanted or normalise(name) == normalise(wanted)]
        # A DataFrame's column of timedeltas arrives with its unit.
        found = found or [name for name in self.names if name == f"{wanted} (s)"]
        if not found:
            remedy = f"Choose among: {', '.join(self.names[:20])}."
            raise NeedsInput(f"The table has no column named '{wanted}'.", remedy, setting, self.names)
        return wanted if wanted in found else found[0]

    def sensors(self) -> list[Sensor]:
        """The sensors that stand side by side in the table."""
        if self.named:
            found = columns.named_sensors(self.names, self.units)
        else:
            found = columns.unnamed_sensors(self.layout, len(self.names), len(self._leading_times()))
        if self.request.columns:
            chosen = tuple(self.column(name, "columns") for name in self.request.columns)
            for name in chosen[:3]:
                checks.check_unit(name, columns.quantity_of(columns.unit_of(name, self.units)), self.names)
            same = [sensor for sensor in found if sensor.acc == chosen[:3] and len(chosen) == 3]
            return same or [Sensor("chosen columns", chosen[:3], chosen[3:], places.place_in(chosen[0]))]
        if not found and (held := columns.other_quantity(self.names, self.units)):
            raise checks.no_acceleration(held)
        if not found:
            listed = textwrap.shorten(", ".join(self.names), 120, placeholder=" …")
            seen = f"among {listed}" if self.named else "in this table without a header"
            raise NeedsInput(
                f"Three columns of acceleration were not recognised {seen}.",
                "Give a worn-sensor recording, and choose its columns or name them acc_x, acc_y and acc_z.",
                "columns",
                self.names,
            )
        return found

    def stacked_sensors(self, sensor: Sensor) -> list[Sensor]:
        """The sensors of a table whose rows say which one they belong to. This reads the table."""
        assert self.site_column is not None
        found: dict[str, None] = {}
        for block in self.stream.blocks([self.site_column]):
            distinct = pc.unique(pc.utf8_trim_whitespace(block[self.site_column])).to_pylist()
            found.update(dict.fromkeys(name for name in distinct if name and name != self.site_column))
            if len(found) > _MOST_SENSORS:
                return []
        # A column of postures or places in the building may be called "position" or "location" too.
        names_devices = normalise(self.site_column).startswith(("sensor", "device", "imu")) and len(found) > 1
        if not names_devices and not any(map(places.place_in, found)):
            return []
        names = [name for name in found if not _OTHER_ROWS.search(name)] or list(found)
        return [replace(sensor, name=name, place=places.place_in(name)) for name in names]

    def _time_before(self, column: str) -> str | None:
        """The time column that leads ``column``, where each signal or sensor has one of its own."""
        before = [name for name in self.names[: self.names.index(column)] if name in self.times]
        if not before:
            return None
        last = {name: re.sub(r"\.\d+$", "", name).split()[-1] for name in self.times}
        alike = [
            name for name in self.times if last[name] == last[before[-1]] and "elapsed" not in name.lower()
        ]
        apart = any(abs(self.names.index(name) - self.names.index(before[-1])) > 1 for name in alike)
        return before[-1] if apart or re.search("acc|gyr", before[-1], re.IGNORECASE) else None

    def _counter_beside(self, time: str) -> str | None:
        """A column that numbers the samples, beside the times."""
        names = filter(is_counter, self.names) if self.named else self._leading_times()
        found = (name for name in names if name != time and not self._is_clock(name) and self._rises(name))
        return None if is_counter(time) or self.request.time_column else next(found, None)

    def _gyroscope_time(self, sensor: Sensor, time: str | None) -> str | None:
        """The gyroscope's own time column, unless it begins just as the acceleration's does."""
        own = self._time_before(sensor.gyr[0]) if sensor.gyr and time and self.named else None
        if not own or not time or self._is_clock(own) or self._is_clock(time):
            return None
        same_unit = seconds_per_unit(own, self.units) == seconds_per_unit(time, self.units)
        differs = self._first_cells(own) != self._first_cells(time)
        return own if same_unit and differs and own != self._time_before(sensor.acc[0]) else None

    def time_column(self, sensor: Sensor) -> str | None:
        """The column to take time from: the sensor's own if each has one."""
        if self.request.time_column is not None:
            return self.column(self.request.time_column, "time_column") if self.request.time_column else None
        names = time_columns(self.names) if self.named else self._leading_times()[::-1]
        if not self.named and len(names) == 2 and self._steps_by_one(names[0]) and self._rises(names[1]):
            names.reverse()
        if self.named and not names and self._is_clock(self.names[0]):
            return self.names[0]
        own = [name for name in names if sensor.place and places.place_in(name) == sensor.place]
        own.sort(key=lambda name: abs(self.names.index(name) - self.names.index(sensor.acc[0])))
        # Where the names tell no sensor's time from another's, the order of the columns does.
        if (leading := self._time_before(sensor.acc[0])) and (leading in own or not own):
            own.insert(0, leading)
        rising = [name for name in own + names if self._is_clock(name) or self._rises(name)]
        # Times that are out of order are no reason to trust the order of the rows.
        varied = (
            name
            for name in own + names
            if len(set(self._first_numbers(name))) > 0.5 * len(self.stream.first_rows)
        )
        found = rising[0] if rising else next(varied, None)
        stated = self.request.rate_hz or self.rates_hz or layouts.rate_in(self.stream.preamble)
        if found is None and names and not (stated or self.layout.rate_hz):
            cell = self._first_cells(names[0])[-1]
            if kind_of(cell) == "text":
                raise NeedsInput(
                    f"The cells of '{names[0]}', such as '{cell[:40]}', are neither plain numbers nor times.",
                    "Keep units out of the cells, or give the sampling rate (--rate).",
                    "rate_hz",
                )
        return found

    def _stamps(self, name: str, arrays: rows.Arrays, clock: Clock | None) -> Stamps:
        values, counted_by = arrays["time"], arrays.get("counter")
        period = clock.period_s if clock else _COUNTER_PERIODS.get(normalise(name))
        if period and (clock or np.nanmax(values, initial=0) > 0.99 * period):
            values = unwrapped(values, period)
        elif is_counter(name) and (found := sample_numbers(values)) and found[1]:
            values = found[0].astype(float)
        if clock:
            return Stamps(name, values, 1.0, is_clock=True, counted_by=counted_by)
        counter = is_counter(name) or "ticks" in (normalise(self.units.get(name, "")), *words_of(name))
        return Stamps(name, values, seconds_per_unit(name, self.units), counter, counted_by=counted_by)

    def _unit(self, name: str) -> str:
        return columns.unit_of(name, self.units) or normalise(name).rpartition("_")[2]

    def _triple(self, block: Block, names: tuple[str, ...]) -> np.ndarray:
        axes, n_words = zip(*(to_numbers(block[name], self.stream.decimal) for name in names), strict=True)
        for name, count in zip(names, n_words, strict=True):
            if count > 10 + 0.02 * len(block[name]):
                raise FogError(
                    f"Many cells of the column '{name}' are not plain numbers.",
                    "Keep units and other text out of the cells, and write negative numbers as -1.5.",
                )
        self.n_words += sum(n_words)
        with np.errstate(over="ignore"):
            return np.stack(axes, axis=1, dtype=np.float32)

    def _blocks(self, wanted: list[str], rows_of: str | None) -> Iterator[Block]:
        if rows_of is None or self.site_column is None:
            yield from self.stream.blocks(wanted)
            return
        for block in self.stream.blocks([*wanted, self.site_column]):
            own = pc.equal(pc.utf8_trim_whitespace(block[self.site_column]), rows_of)
            if pc.any(own).as_py():
                yield {name: cells.filter(own) for name, cells in block.items()}

    def read(self, sensor: Sensor, stacked: bool, progress: Progress) -> Samples:
        """Read the columns of one sensor, with time and labels."""
        stream, request = self.stream, self.request
        time = self.time_column(sensor)
        clock = Clock() if time and self._is_clock(time) else None
        marks = labels.label_columns(self.names, self.layout)
        if request.label_column is not None:
            marks = (self.column(request.label_column, "label_column"),) if request.label_column else ()
        parts: dict[str, list[np.ndarray]] = defaultdict(list)
        n_rows = 0
        beside = {
            "counter": time and self._counter_beside(time),
            "gyr time": self._gyroscope_time(sensor, time),
        }
        numbers = {key: name for key, name in beside.items() if name}
        wanted = [*sensor.acc, *sensor.gyr, *marks, *filter(None, [time]), *numbers.values()]
        for block in self._blocks(wanted, sensor.name if stacked else None):
            n_rows += len(block[wanted[0]])
            check_length(n_rows, request)
            parts["acc"].append(self._triple(block, sensor.acc))
            if sensor.gyr:
                parts["gyr"].append(self._triple(block, sensor.gyr))
            if time:
                parts["time"].append(
                    clock.read(block[time]) if clock else to_numbers(block[time], stream.decimal)[0]
                )
            else:
                parts["lost"].append(rows.marked_missing(block[sensor.acc[0]], parts["acc"][-1]))
            for key, name in numbers.items():
                parts[key].append(to_numbers(block[name], stream.decimal)[0])
            for name in marks:
                parts[f"label {name}"].append(labels.codes(block[name], stream.decimal))
            progress(stream.content.share_read, "Reading the file")
        if not n_rows or stream.overlong_rows > 0.01 * n_rows:
            raise FogError("Many rows do not fit the table's columns.", "Export the recording again.")
        notes = list(stream.notes)
        arrays = {key: np.concatenate(parts.pop(key)) for key in list(parts)}
        rate_hz = self.rates_hz.get(sensor.acc[0])
        gyr_rate_hz = self.rates_hz.get(sensor.gyr[0]) if sensor.gyr else None
        arrays = rows.tidied(arrays, gyr_rate_hz / rate_hz if rate_hz and gyr_rate_hz else 1, notes)
        if self.n_words:
            notes.append(f"Cells that are not numbers, treated as missing: {self.n_words}.")
        if stream.overlong_rows:
            notes.append(f"Rows with too many cells, treated as missing: {stream.overlong_rows}.")
        if not self.named and not request.columns:
            taken = ", ".join(sensor.acc)
            notes.append(
                f"The table has no header. Counting from 0, acceleration was taken from columns {taken}."
            )
        coded = labels.interpret({name: arrays[f"label {name}"] for name in marks}, self.layout, notes)
        return Samples(
            self.layout,
            sensor,
            arrays["acc"],
            arrays.get("gyr"),
            coded,
            self._stamps(time, arrays, clock) if time else None,
            acc_unit=self._unit(sensor.acc[0]),
            gyr_unit=self._unit(sensor.gyr[0]) if sensor.gyr else "",
            titled_gyroscope=columns.is_of_a_gyroscope(" ".join(stream.preamble)),
            gyr_named=self.named or bool(request.columns) or self.layout is layouts.MULTIMODAL,
            header_rate_hz=rate_hz or layouts.rate_in(stream.preamble),
            header_place=None if self.rates_hz else places.place_in_preamble(stream.preamble),
            label_columns=marks if coded is not None else (),
            columns=self.names,
            sheets=stream.content.sheets,
            notes=notes,
        )


def _holds(names: Sequence[str]) -> int:
    return bool(columns.named_sensors(names))


def read_sensor_table(path: Path, request: Request, progress: Progress) -> Iterator[Samples]:
    """The samples of each sensor that suits the request, best first. Each is read when it is asked for."""
    with open_table(path, sheet=request.sheet, holds=_holds) as stream:
        table = _SensorTable(stream, request)
        sensors = table.sensors()
        stacked = table.stacked_sensors(sensors[0]) if table.site_column and len(sensors) == 1 else []
        sensors = stacked or sensors
        best, *others = site.by_preference(sensors, request)
        names = tuple(sensor.name for sensor in sensors)
        if not table.site_column:
            yield replace(table.read(best, False, progress), sensors=names)
    for sensor in [best, *others] if table.site_column else others:
        with open_table(path, sheet=request.sheet, holds=_holds) as stream:
            yield replace(_SensorTable(stream, request).read(sensor, bool(stacked), progress), sensors=names)
