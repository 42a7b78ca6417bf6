"""A table with a row per sample: the released layout, its headed form, or EMG or skin conductance alone."""

import dataclasses
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fogcore.eeg.channels import EARS, standard_name
from fogcore.eeg.read.affixes import electrode_names
from fogcore.eeg.read.table_columns import count_electrodes, holds_clock, label_and_unit
from fogcore.errors import FogError
from fogcore.imu.read import gaps, labels, layouts
from fogcore.imu.read.units import PER_G, UNIT_NAMES
from fogcore.multimodal import layout
from fogcore.multimodal.checks import require_waves
from fogcore.multimodal.read.part import Part, Settings, check_hum
from fogcore.multimodal.read.roles import assign_roles, role_by_name
from fogcore.multimodal.read.rows import GridRows
from fogcore.tables import Table, normalise, read_table

_SKIN_NAMES = ("SC", "skin conductance", "EDA", "GSR")
_SHANKS = ("left_shank", "right_shank")
_LABEL = "freezing"
_RAW_ARM_COLUMNS = 8


def whole_recording(path: Path, settings: Settings) -> Part:
    """Every signal of a table that holds them side by side."""
    table, released = _with_released_names(
        read_table(path, sheet=settings.sheet_of("all"), holds=_suits_whole)
    )
    names = [str(name) for name in table.frame.columns]
    labels_of = {name: label_and_unit(name, table)[0] for name in names}
    bare = electrode_names(list(labels_of.values()))
    electrodes = {
        name: site
        for name, label in labels_of.items()
        if (site := standard_name(bare.get(label, "")) or _ear(label))
    }
    amplifier = [name for name in names if name not in electrodes and _is_amplifier(name)]
    sensors = {
        sensor: axes
        for sensor, prefix in layout.SENSORS.items()
        if len(axes := [column for axis in "XYZ" if (column := table.find(f"{prefix}ACC{axis}"))]) == 3
    }
    if bool(electrodes) + bool(amplifier) + bool(sensors) < 2:
        raise FogError(
            f"This is not a multimodal recording: it has {len(names)} columns, neither the 61 of the "
            "released layout nor names such as Cz, EMG1 and LShankACCX.",
            "Give one table with all the signals, or the EEG, EMG and sensor as separate files "
            "(--eeg, --emg, --sensor).",
        )
    rows = GridRows.of(table, settings.rates_hz.get("all"), released)
    _take_eeg(rows, electrodes)
    _take_amplifier(rows, amplifier, settings)
    _take_sensor(rows, sensors, settings.sensor)
    if skin := table.find(*_SKIN_NAMES):
        _take_skin(rows, skin)
    if not {"eeg_uv", "emg", "acc_g"} & set(rows.part.signals):
        raise FogError("The EEG, EMG and shank columns hold no signal.", "Export the recording again.")
    part = rows.finished(_label_column(table))
    check_hum(part, settled="all" in settings.rates_hz)
    return part


def emg_only(path: Path, settings: Settings) -> Part:
    """A table in which every column but the time, a row number and the labels comes from the amplifier."""
    table = read_table(
        path, sheet=settings.sheet_of("emg"), holds=lambda names: sum(map(_is_amplifier, names))
    )
    label_column, skin = _label_column(table), table.find(*_SKIN_NAMES)
    rows = GridRows.of(table, settings.rates_hz.get("emg"), released=False)
    columns = [str(name) for name in table.frame.columns if name not in (*rows.of_time, label_column, skin)]
    _take_amplifier(rows, columns, settings)
    if skin:
        _take_skin(rows, skin)
    part = rows.finished(label_column)
    check_hum(part, settled="emg" in settings.rates_hz)
    return part


def skin_only(path: Path, settings: Settings) -> Part:
    """A named column of skin conductance, or the last column of the released arm sensor's own file."""
    table = read_table(path, sheet=settings.sheet_of("skin"), holds=lambda names: sum(map(_is_skin, names)))
    unnamed = not table.has_header and table.frame.shape[1] in (2, _RAW_ARM_COLUMNS)
    column = table.frame.columns[-1] if unnamed else table.find(*_SKIN_NAMES)
    if column is None:
        raise FogError("No column holds skin conductance.", "Name that column SC, EDA or GSR.")
    rows = GridRows.of(table, settings.rates_hz.get("skin"), released=False)
    _take_skin(rows, column)
    part = rows.finished(None)
    # No model reads it, so its gaps need not cost any window.
    part.valid = np.ones_like(part.valid)
    return part


def _ear(name: str) -> str | None:
    return name.upper() if name.upper() in EARS else None


def _suits_whole(names: Sequence[str]) -> int:
    kinds = (
        count_electrodes(names),
        sum(map(_is_amplifier, names)),
        sum("acc" in normalise(name) for name in names),
    )
    return sum(map(bool, kinds)) + 3 * (0 <= len(names) - len(layout.COLUMNS) <= 2)


def _is_amplifier(name: str) -> bool:
    return bool(role_by_name(name)) or "emg" in normalise(name)


def _is_skin(name: str) -> bool:
    return normalise(re.sub(r"[(\[].*", "", name)) in map(normalise, _SKIN_NAMES)


def _label_column(table: Table) -> str | None:
    return next(iter(labels.label_columns([str(name) for name in table.frame.columns], layouts.PLAIN)), None)


def _with_released_names(table: Table) -> tuple[Table, bool]:
    """The table with the released columns named by their place, and whether it has that layout."""
    names, width = list(table.frame.columns), len(layout.COLUMNS)
    if not width <= len(names) <= width + 2:
        return table, False
    if table.has_header:
        sites = [standard_name(name) for name in names]
        first = next(
            (at for at in (0, 1) if tuple(sites[at + 1 :][: len(layout.CHANNELS)]) == layout.CHANNELS), None
        )
        # Names that are all understood count for more than places.
        named = all(table.find(f"{prefix}ACC{axis}") for prefix in layout.SENSORS.values() for axis in "XYZ")
    else:
        first = next(
            (at for at in (0, 1) if holds_clock(table, names[at])), 1 if len(names) == width + 2 else None
        )
        named = False
    if first is None or len(names) - first - width not in (0, 1):
        return table, False
    placed = dict(zip(names[first:], (*layout.COLUMNS, _LABEL), strict=False))
    if named:
        placed = {name: new for name, new in placed.items() if new == _LABEL and name.isdigit()}
    if table.has_header:
        placed = {
            name: new
            for name, new in placed.items()
            if not (new in layout.USUAL_ROLES and role_by_name(name))
        }
    frame = table.frame.rename(columns=placed)
    return (dataclasses.replace(table, frame=frame), True) if frame.columns.is_unique else (table, False)


def _take_eeg(rows: GridRows, electrodes: dict[str, str]) -> None:
    first_of = {site: name for name, site in reversed(electrodes.items())}
    signals = {name: rows.signal(name) for name, site in electrodes.items() if first_of[site] == name}
    live = [name for name, signal in signals.items() if signal.any()]
    if not any(electrodes[name] not in EARS for name in live):
        rows.part.notes.append("There is no EEG signal.")
        return
    if flat := [name for name in signals if name not in live]:
        rows.part.notes.append(f"EEG channels without a signal, left out: {', '.join(flat)}.")
    require_waves({name: rows.values(name) for name in live})
    rows.require(live)
    rows.usable &= np.any([rows.values(name) != 0 for name in live], axis=0)
    rows.part.signals["eeg_uv"] = np.stack([signals[name] for name in live])
    rows.part.channels = tuple(electrodes[name] for name in live)


def _take_amplifier(rows: GridRows, columns: list[str], settings: Settings) -> None:
    signals = {name: rows.signal(name) for name in columns}
    assign_roles(signals, settings.roles, rows.part)
    rows.require(
        [name for name in columns if rows.part.roles[name] in rows.part.muscles and signals[name].any()]
    )


def _take_skin(rows: GridRows, column: str) -> None:
    if (signal := rows.signal(column)).any():
        rows.part.signals["skin"] = signal[None]
    else:
        rows.part.notes.append("There is no skin conductance signal.")


def _take_sensor(rows: GridRows, sensors: dict[str, list[str]], chosen: str | None) -> None:
    part = rows.part
    counts = {
        sensor: np.column_stack([rows.values(axis) for axis in axes]) for sensor, axes in sensors.items()
    }
    present = {
        sensor: gaps.rows_with_signal(acc) & gaps.awake(gaps.repeats_last(acc), part.rate_hz)
        for sensor, acc in counts.items()
    }
    share = {sensor: float(mask.mean()) for sensor, mask in present.items()}
    part.sensors = tuple(sensor for sensor in sensors if share[sensor] >= 0.5)
    if absent := [_words(sensor) for sensor in sensors if sensor not in part.sensors]:
        part.notes.append(f"Sensors that are absent, or silent for most of the time: {', '.join(absent)}.")
    if chosen and chosen not in part.sensors:
        raise FogError(
            f"The {_words(chosen)} sensor holds no signal.",
            f"Choose among: {', '.join(part.sensors) or 'none'}.",
        )
    shanks = [sensor for sensor in _SHANKS if sensor in part.sensors]
    sensor = chosen or next(
        (s for s in shanks if share[s] >= 0.9 * max(share[other] for other in shanks)), None
    )
    if sensor is None:
        part.notes.append("Neither shank sensor holds a signal, so acceleration was left out.")
        return
    if sensor not in _SHANKS:
        part.warn(
            f"Acceleration is from the {_words(sensor)}; a model trained on the shank does not apply to it."
        )
    elif sensor != _SHANKS[0] and not chosen:
        part.notes.append("The right shank was used in place of the left.")
    part.sensor = sensor
    require_waves(dict(zip(sensors[sensor], counts[sensor][present[sensor]].T, strict=True)))
    per_g = _per_g(counts[sensor][present[sensor]], part)
    rows.usable &= present[sensor]
    part.signals["acc_g"] = np.stack(
        [rows.placed(axis / per_g, present[sensor]) for axis in counts[sensor].T]
    )


def _per_g(acc: np.ndarray, part: Part) -> float:
    """The layout's counts, unless gravity shows that the file was converted to a unit."""
    gravity = float(np.linalg.norm(np.median(acc, axis=0)))
    for units, per_g in PER_G.items():
        if 0.75 < gravity / per_g < 1.35:
            part.notes.append(f"Acceleration is in {UNIT_NAMES[units]}, inferred from gravity.")
            return per_g
    part.notes.append(f"Acceleration was converted at {layout.COUNTS_PER_G:g} counts per g.")
    if not 0.6 < gravity / layout.COUNTS_PER_G < 1.4:
        part.warn(f"Gravity measures {gravity / layout.COUNTS_PER_G:.2g} g, so its unit may be wrong.")
    return layout.COUNTS_PER_G


def _words(sensor: str) -> str:
    return sensor.replace("_", " ")
