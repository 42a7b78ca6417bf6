"""EDF, EDF+ and BDF (Kemp and Olivan 2003, doi:10.1016/S1388-2457(03)00123-8).

Read here rather than by MNE, which closes the gaps of EDF+D, takes an unknown unit for volts and raises
all signals to the highest rate in the file.
"""

import re
from pathlib import Path

import numpy as np

from fogcore.eeg.read.companions import Companions
from fogcore.eeg.read.opened import (
    Channel,
    Opened,
    check_channel_count,
    cut_short_note,
    damaged,
    no_signals,
    seconds_of_day,
)

_BLOCK = 256
_FIELD_WIDTHS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical_min": 8,
    "physical_max": 8,
    "digital_min": 8,
    "digital_max": 8,
    "filters": 80,
    "samples": 8,
}
_ANNOTATIONS = re.compile(r"[EB]DF Annotations", re.IGNORECASE)
_ONSET = re.compile(rb"[+-]\d+(\.\d*)?")


def open_edf(path: Path, companions: Companions) -> Opened:
    """Read the header, skipping the fields that name the patient."""
    with path.open("rb") as file:
        head = file.read(_BLOCK)
        if len(head) < _BLOCK:
            raise damaged("its header is incomplete")
        n_signals = int(_text(head[252:256]))
        if not n_signals:
            raise no_signals("a header")
        check_channel_count(n_signals)
        fields = {
            name: [_text(file.read(width)) for _ in range(n_signals)] for name, width in _FIELD_WIDTHS.items()
        }
    width, header_bytes = 3 if head[0] == 0xFF else 2, _BLOCK * (n_signals + 1)
    if path.stat().st_size < header_bytes:
        raise damaged("its header is incomplete")
    counts = np.array([int(count) for count in fields["samples"]])
    record_s, stated = float(_text(head[244:252]).replace(",", ".")), int(_text(head[236:244]))
    signals = [index for index, label in enumerate(fields["label"]) if not _ANNOTATIONS.match(label)]
    if not signals:
        raise no_signals("annotations")
    if counts.min() < 0 or counts[signals].max() < 1 or not 0 < record_s < np.inf:
        raise damaged("its header describes no signal")
    offsets = width * np.concatenate([[0], np.cumsum(counts)])
    n_records = (path.stat().st_size - header_bytes) // int(offsets[-1])
    if n_records < 1:
        raise damaged("no signal follows its header") if stated else no_signals("a header")
    notes = [cut_short_note(n_records * record_s, stated * record_s)] if n_records < stated else []
    n_records = min(n_records, stated) if stated > 0 else n_records

    def records() -> np.ndarray:
        return np.memmap(path, np.uint8, "r", header_bytes, (n_records, offsets[-1]))

    def load(rows: list[int], start: int, stop: int) -> np.ndarray:
        count = counts[signals[rows[0]]]
        first = start // count
        stored = records()[first : -(-stop // count)]
        values = np.empty((len(rows), stop - start))
        for row, signal in enumerate(signals[row] for row in rows):
            digital = _integers(stored[:, offsets[signal] : offsets[signal + 1]], width)
            gain, zero = _calibration(fields, signal)
            values[row] = digital[start - first * count : stop - first * count] * gain + zero
        return values

    fastest = int(counts[signals].max())
    opened = Opened(
        format="BDF" if width == 3 else "EDF",
        channels=[
            Channel(fields["label"][index], fields["unit"][index], rate_share=counts[index] / fastest)
            for index in signals
        ],
        rate_hz=fastest / record_s,
        n_samples=n_records * fastest,
        load=load,
        files=[path],
        start_clock_s=seconds_of_day(*(_text(head[at : at + 2]) for at in (176, 179, 182))),
        notes=notes,
    )
    interrupted = head[192:197] in (b"EDF+D", b"BDF+D")
    clock = next((index for index in range(n_signals) if index not in signals), None)
    if clock is not None:
        _read_clock(opened, records()[:, offsets[clock] : offsets[clock + 1]], record_s, interrupted)
    elif interrupted:
        raise damaged("it is marked as interrupted, but does not say where")
    return opened


def _text(field: bytes) -> str:
    try:
        text = field.decode("utf-8")
    except UnicodeDecodeError:
        text = field.decode("latin-1")
    return text.split("\0")[0].strip()


def _integers(stored: np.ndarray, width: int) -> np.ndarray:
    packed = np.ascontiguousarray(stored).reshape(-1, width)
    if width == 2:
        return packed.view("<i2")[:, 0]
    padded = np.zeros((len(packed), 4), np.uint8)
    padded[:, 1:] = packed
    return padded.view("<i4")[:, 0] >> 8


def _calibration(fields: dict[str, list[str]], signal: int) -> tuple[float, float]:
    """Physical units per step, and the value of step zero. A channel with no scale comes out flat."""
    low, high, digital_low, digital_high = (
        float(fields[name][signal].replace(",", "."))
        for name in ("physical_min", "physical_max", "digital_min", "digital_max")
    )
    gain = (high - low) / (digital_high - digital_low) if digital_high != digital_low else 0.0
    return gain, low - gain * digital_low


def _read_clock(opened: Opened, annotations: np.ndarray, record_s: float, interrupted: bool) -> None:
    """The start within the header's second, and the pauses, from the time that opens each record."""
    per_record = opened.n_samples // len(annotations)
    tolerance_s = max(record_s / per_record, 1e-3)
    first_s, last_s = _record_onsets(annotations[[0, -1], :32])
    if opened.start_clock_s is not None and np.isfinite(first_s):
        opened.start_clock_s += first_s
        opened.pauses += [(0, float(first_s))] * bool(first_s > 0)
    # Some programs call a file continuous though it has pauses. Its last record then comes late.
    if not interrupted and not last_s - first_s - (len(annotations) - 1) * record_s > tolerance_s:
        return
    lost_s = np.diff(_record_onsets(annotations[:, :32])) - record_s
    if interrupted and np.isnan([first_s, *lost_s]).any():
        raise damaged("a record of this interrupted recording has no time")
    for record in np.flatnonzero(np.abs(lost_s) > tolerance_s).tolist():
        opened.pause((record + 1) * per_record, float(lost_s[record]))


def _record_onsets(annotations: np.ndarray) -> np.ndarray:
    """When each record starts, or NaN. The annotations' text, whatever its encoding, is never read."""
    onsets = (_ONSET.match(record.tobytes()) for record in np.array(annotations))
    return np.array([float(onset[0]) if onset else np.nan for onset in onsets])
