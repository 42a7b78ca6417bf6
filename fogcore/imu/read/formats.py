"""The kinds of sensor file, each told by its content. A table's own layouts are in ``layouts.py``."""

from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from typing import NamedTuple

from fogcore.core.progress import Progress
from fogcore.imu.read import apdm, archive
from fogcore.imu.read.devices import actigraph, load
from fogcore.imu.read.samples import Request, Samples
from fogcore.imu.read.table import read_sensor_table


class SensorFormat(NamedTuple):
    """How to tell a kind of file, and how to read each of its sensors that suits a request, best first."""

    recognises: Callable[[Path], bool]
    read: Callable[[Path, Request, Progress], Iterator[Samples]]


FORMATS = (
    SensorFormat(apdm.is_hdf5, apdm.read_apdm),
    SensorFormat(*load.AXIVITY),
    SensorFormat(*load.GENEACTIV),
    SensorFormat(actigraph.recognises, load.read_actigraph),
    SensorFormat(archive.is_phone_archive, archive.read_phone_archive),
)


def candidates(path: Path, request: Request, progress: Progress) -> Generator[Samples, None, None]:
    """The sensors of a file, read by the first format that recognises it, or else as a table."""
    read = next((each.read for each in FORMATS if each.recognises(path)), read_sensor_table)
    yield from read(path, request, progress)
