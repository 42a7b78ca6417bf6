"""Headers of several rows, in which a row names the sensors and another gives each column's own rate."""

import re
from dataclasses import replace

from fogcore.imu.read.places import place_in
from fogcore.tables.layout import Layout, unique_names, unit_in
from fogcore.tables.stream import TableStream

_RATE = re.compile(r"(\d+(?:[.,]\d+)?) ?hz", re.IGNORECASE)
_PERIOD = re.compile(r"\d+(?:[.,]\d+)? ?m?s", re.IGNORECASE)
_SETTING = re.compile(r"sensor mode|.*:$", re.IGNORECASE)
_ROWS_ABOVE = 3


def _mostly(pattern: re.Pattern[str], row: list[str]) -> bool:
    return sum(bool(pattern.fullmatch(cell)) for cell in row) > 0.7 * sum(map(bool, row))


def _spread(row: list[str], width: int) -> list[str]:
    """A merged cell names every column until the next one; leftwards, if the last column has one."""
    if len(row) == width and row[-1] and not row[0]:
        return _spread(row[::-1], width)[::-1]
    groups = [""]
    for cell in (row + [""] * width)[:width]:
        groups.append(cell or groups[-1])
    return groups[1:]


def _names_sensors(row: list[str]) -> bool:
    return any(row) and not any(_SETTING.match(cell) for cell in row)


def regrouped(stream: TableStream) -> tuple[Layout, dict[str, float]]:
    """The table's layout with each column named after its sensor, and the rates below the names."""
    layout, width = stream.layout, len(stream.layout.names)
    rows = [(row + [""] * width)[:width] for row in stream.header_rows]
    rates = next((row for row in rows if _mostly(_RATE, row)), None)
    rows = [row for row in rows if not (_mostly(_RATE, row) or _mostly(_PERIOD, row))]
    if not rows:
        return layout, {}
    at = max(range(len(rows)), key=lambda index: len(set(rows[index])))
    above = [line.split(",") for line in stream.preamble] + rows[:at]
    groups = [row for row in above[: -_ROWS_ABOVE - 1 : -1] if _names_sensors(row)]
    placed = [row for row in groups if any(map(place_in, row))]
    if rates is None:
        # Only places that the table's own reading of its header has passed over.
        placed = [row for row in placed if sum(map(bool, row)) > 1 and "" in row]
        if not placed or len(set(rows[at])) == width or any(map(place_in, layout.names)):
            return layout, {}
    group = _spread(next(iter(placed + groups), []), width)
    names = unique_names([f"{sensor} {name}".strip() for sensor, name in zip(group, rows[at], strict=True)])
    units = {
        name: unit
        for name, own, before in zip(names, rows[at], layout.names, strict=True)
        if (unit := unit_in(own) or layout.units.get(before))
    }
    rates_hz = {
        name: float(found[1].replace(",", "."))
        for name, cell in zip(names, rates or (), strict=False)
        if (found := _RATE.fullmatch(cell))
    }
    return replace(layout, names=names, units=units), rates_hz
