"""APDM Opal recordings: HDF5 with one group per sensor, in the current layout or the older one."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from fogcore.core import files, limits
from fogcore.core.progress import Progress
from fogcore.errors import FogError
from fogcore.imu.read import layouts, site
from fogcore.imu.read.places import place_in
from fogcore.imu.read.samples import Request, Samples, Sensor, Stamps, check_length

SIGNATURE = b"\x89HDF\r\n\x1a\n"

_PROGRAM = Path(__file__).with_name("apdm_extract.py")
_LISTING_SECONDS, _READING_SECONDS = 20, 600
_BYTES_PER_SAMPLE = 32


def _extract(arguments: list[str], target: Path, seconds: int, memory_bytes: int = 2 * limits.GB) -> Path:
    if files.run_apart(_PROGRAM, arguments, target, seconds, memory_bytes) != 0:
        raise FogError("The HDF5 file is damaged or cut short.", "Copy it from the device again.")
    return target


def _sensor(listed: dict[str, Any]) -> Sensor:
    # This maker's "trunk" sensor sits on the breastbone.
    place = "chest" if listed["label"].lower() == "trunk" else place_in(listed["label"])
    return Sensor(listed["label"], tuple(listed["paths"][:1]), tuple(listed["paths"][1:2]), place)


def is_hdf5(path: Path) -> bool:
    """Whether the file begins as HDF5 does."""
    return files.first_bytes(path).startswith(SIGNATURE)


def read_apdm(path: Path, request: Request, progress: Progress) -> Iterator[Samples]:
    """The samples of each sensor that suits the request, best first."""
    with files.temporary_folder() as folder:
        listing = _extract([str(path)], folder / "sensors.json", _LISTING_SECONDS)
        sensors = {_sensor(listed): listed for listed in json.loads(listing.read_bytes())}
        if not sensors:
            raise FogError(
                "This HDF5 file holds no APDM sensor data.",
                "Give the raw recording that Motion Studio or Mobility Lab saved, or a CSV export.",
            )
        for sensor in site.by_preference(list(sensors), request):
            progress(0.0, "Reading the file")
            listed = sensors[sensor]
            check_length(listed["n_samples"], request)
            n_bytes, allowance = (
                listed["n_samples"] * _BYTES_PER_SAMPLE,
                limits.unpacked_allowance(path.stat().st_size),
            )
            limits.check_size(n_bytes, allowance, path.name, "Unpacked, the recording")
            arguments = [str(path), *listed["paths"]]
            with np.load(
                _extract(arguments, folder / "sensor.npz", _READING_SECONDS, 2 * (limits.GB + n_bytes))
            ) as saved:
                series = dict(saved)
            yield Samples(
                layouts.APDM,
                sensor,
                series["acc"],
                series.get("gyr"),
                stamps=Stamps("Time", series["time"], 1e-6) if "time" in series else None,
                gyr_unit="rad/s",
                header_rate_hz=listed["rate_hz"] if listed["rate_hz"] > 0 else None,
                sensors=tuple(each.name for each in sensors),
            )
