"""A program that lists an APDM file's sensors as JSON, or prints one sensor's arrays as ``.npz``.

It runs in a process of its own, because the HDF5 library can crash or loop on a damaged file. Links
and data that lie in other files are never followed.
"""

import json
import sys
from typing import Any

import h5py
import numpy as np

_MOST_SENSORS = 64


def _member(group: Any, path: str) -> Any:
    for name in path.split("/"):
        if not isinstance(group, h5py.Group) or not isinstance(group.get(name, getlink=True), h5py.HardLink):
            return None
        group = group[name]
    return None if isinstance(group, h5py.Dataset) and (group.is_virtual or group.external) else group


def _series(file: h5py.File, path: str, n_axes: int) -> tuple[Any, int]:
    """A numeric data set with ``n_axes`` values per sample, and its number of samples, or else 0."""
    found = _member(file, path)
    shape = getattr(found, "shape", None)
    sound = shape and len(shape) <= 2 and found.dtype.kind in "fiu" and found.size == max(shape) * n_axes
    return found, max(shape) if shape and sound else 0


def _texts(attribute: Any) -> list[str]:
    values = np.atleast_1d(attribute).ravel()[:_MOST_SENSORS]
    texts = (value.decode(errors="replace") if isinstance(value, bytes) else str(value) for value in values)
    return [text.split("\0")[0].strip() for text in texts]


def sensors(file: h5py.File) -> list[dict[str, Any]]:
    """Each sensor's label, stated rate, number of samples, and the paths of its three series."""
    current = _member(file, "Sensors")
    old_ids, old_labels = (_texts(file.attrs.get(name, [])) for name in ("CaseIdList", "MonitorLabelList"))
    labels = dict(zip(old_ids, old_labels, strict=False))
    found = []
    for key in list(file if current is None else current)[:_MOST_SENSORS]:
        if current is None:
            root, acc, gyr = key, "Calibrated/Accelerometers", "Calibrated/Gyroscopes"
            settings = _member(file, root)
        else:
            root, acc, gyr = f"Sensors/{key}", "Accelerometer", "Gyroscope"
            settings = _member(file, f"{root}/Configuration")
        if n_samples := _series(file, f"{root}/{acc}", 3)[1]:
            attributes = {} if settings is None else settings.attrs
            found.append(
                {
                    "label": labels.get(key) or "".join(_texts(attributes.get("Label 0", ""))) or key,
                    "rate_hz": float(
                        _texts(attributes.get("Sample Rate", attributes.get("SampleRate", 0)))[0]
                    ),
                    "n_samples": n_samples,
                    "paths": [f"{root}/{name}" for name in (acc, gyr, "Time")],
                }
            )
    return found


def arrays(file: h5py.File, acc: str, gyr: str, time: str) -> dict[str, np.ndarray]:
    """The series that are as long as the acceleration, with one row per sample."""
    found: dict[str, np.ndarray] = {}
    for name, path, n_axes in (("acc", acc, 3), ("gyr", gyr, 3), ("time", time, 1)):
        series, n_samples = _series(file, path, n_axes)
        if name == "acc" or n_samples == len(found["acc"]):
            values = series.astype(np.float32 if n_axes == 3 else np.float64)[()]
            found[name] = (
                values.ravel() if n_axes == 1 else values if values.shape[-1] == 3 else values.T.copy()
            )
    return found


if __name__ == "__main__":
    with h5py.File(sys.argv[1], "r") as opened:
        if sys.argv[2:]:
            series: dict[str, Any] = arrays(opened, *sys.argv[2:])
            np.savez(sys.stdout.buffer, **series)
        else:
            print(json.dumps(sensors(opened)))
