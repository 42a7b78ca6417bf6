"""Simulated multimodal recordings as files, for the tests of readers, commands and pages."""

from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from fogcore.multimodal import layout
from fogcore.multimodal.recording import MultimodalRecording


def write_released(recording: MultimodalRecording, path: str | Path) -> None:
    """Write a simulated recording in the released layout: 61 columns and no header."""
    n = len(recording.valid)
    assert recording.eeg_uv is not None and recording.emg is not None and recording.acc_g is not None
    signals = dict(zip(layout.EEG_LABELS, recording.eeg_uv, strict=True))
    column_of = {role: column for column, role in layout.USUAL_ROLES.items()}
    signals |= {column_of[muscle]: row for muscle, row in zip(recording.muscles, recording.emg, strict=True)}
    signals |= {
        f"LShankACC{a}": layout.COUNTS_PER_G * row for a, row in zip("XYZ", recording.acc_g, strict=True)
    }
    if recording.skin is not None:
        signals["SC"] = recording.skin
    clock = np.datetime64("2020-01-01T09:30:00") + np.arange(n) * np.timedelta64(2, "ms")
    columns = {"row": np.arange(n), "TIME": [text[11:].removesuffix(".000") for text in clock.astype(str)]}
    columns |= {name: signals.get(name, np.zeros(n)).round(2) for name in layout.COLUMNS[1:]}
    if recording.labels is not None:
        columns["label"] = recording.labels
    csv.write_csv(pa.table(columns), str(path), csv.WriteOptions(include_header=False, quoting_style="none"))
