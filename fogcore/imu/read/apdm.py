"""APDM Opal recordings: HDF5 with one group per sensor, in the current layout or the older one."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from fogcore import limits
from fogcore.errors import FogError
from fogcore.imu.read import layouts, site
from fogcore.imu.read.samples import Request, Samples, Sensor, Stamps, check_length

SIGNATURE = b"\x89HDF\r\n\x1a\n"
_MOST_SENSORS = 64


def _member(group: Any, path: str) -> Any:
    """What ``path`` names, or ``None``. Links and data that lie in other files are never followed."""
    import h5py

    for name in path.split("/"):
        if not isinstance(group, h5py.Group) or not isinstance(group.get(name, getlink=True), h5py.HardLink):
            return None
        group = group[name]
    return None if isinstance(group, h5py.Dataset) and (group.is_virtual or group.external) else group


def _texts(attribute: Any) -> list[str]:
    values = np.atleast_1d(attribute).ravel()[:_MOST_SENSORS]
    texts = (value.decode(errors="replace") if isinstance(value, bytes) else str(value) for value in values)
    return [text.split("\0")[0].strip() for text in texts]


def _sensors(file: Any) -> dict[Sensor, float | None]:
    """Each sensor, with the paths of its data as its columns, and its stated rate."""
    current = _member(file, "Sensors")
    old_labels = dict(
        zip(
            _texts(file.attrs.get("CaseIdList", [])),
            _texts(file.attrs.get("MonitorLabelList", [])),
            strict=False,
        )
    )
    found: dict[Sensor, float | None] = {}
    for key in list(file if current is None else current)[:_MOST_SENSORS]:
        if current is None:
            root, acc, gyr = key, "Calibrated/Accelerometers", "Calibrated/Gyroscopes"
            settings = _member(file, root)
        else:
            root, acc, gyr = f"Sensors/{key}", "Accelerometer", "Gyroscope"
            settings = _member(file, f"{root}/Configuration")
        if _member(file, f"{root}/{acc}") is None:
            continue
        attributes = {} if settings is None else settings.attrs
        label = old_labels.get(key) or "".join(_texts(attributes.get("Label 0", ""))) or key
        # This maker's "trunk" sensor sits on the breastbone.
        place = "chest" if label.lower() == "trunk" else site.place_in(label)
        rate = attributes.get("Sample Rate", attributes.get("SampleRate"))
        sensor = Sensor(label, (f"{root}/{acc}", f"{root}/Time"), (f"{root}/{gyr}",), place)
        found[sensor] = None if rate is None else float(_texts(rate)[0])
    return found


def _array(dataset: Any, n_axes: int, request: Request, allowance: int) -> np.ndarray | None:
    """A data set with one row per sample, whichever way round it is stored."""
    shape = getattr(dataset, "shape", None)
    if not shape or len(shape) > 2 or dataset.dtype.kind not in "fiu" or dataset.size != max(shape) * n_axes:
        return None
    check_length(max(shape), request)
    limits.check_size(dataset.nbytes, allowance, "", "Unpacked, the recording")
    values = dataset.astype(np.float32 if n_axes == 3 else np.float64)[()]
    return values.ravel() if n_axes == 1 else np.ascontiguousarray(values if shape[-1] == 3 else values.T)


def _samples(file: Any, sensor: Sensor, request: Request, allowance: int) -> Samples:
    acc = _array(_member(file, sensor.acc[0]), 3, request, allowance)
    if acc is None:
        raise FogError("The acceleration is not stored as three axes.", "Export the recording again.")
    time = _array(_member(file, sensor.acc[1]), 1, request, allowance)
    gyr = _array(_member(file, sensor.gyr[0]), 3, request, allowance)
    gyr = gyr if gyr is not None and len(gyr) == len(acc) else None
    return Samples(
        layouts.APDM,
        Sensor(sensor.name, sensor.acc[:1], () if gyr is None else sensor.gyr, sensor.place),
        acc,
        gyr,
        stamps=Stamps("Time", time, 1e-6) if time is not None and len(time) == len(acc) else None,
        gyr_unit="rad/s",
    )


def read_apdm(path: Path, request: Request) -> Iterator[Samples]:
    """The samples of each sensor that suits the request, best first."""
    import h5py

    try:
        with h5py.File(path, "r") as file:
            rates = _sensors(file)
            if not rates:
                raise FogError(
                    "This HDF5 file holds no APDM sensor data.",
                    "Give the raw recording that Motion Studio or Mobility Lab saved, or a CSV export.",
                )
            for sensor in site.by_preference(list(rates), request):
                samples = _samples(file, sensor, request, limits.unpacked_allowance(path.stat().st_size))
                samples.header_rate_hz = rates[sensor]
                samples.sensors = tuple(sensor.name for sensor in rates)
                yield samples
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, IndexError, OverflowError) as error:
        raise FogError("The HDF5 file is damaged or cut short.", "Copy it from the device again.") from error
