"""The arguments that name multimodal recordings, which every multimodal command shares."""

import dataclasses
import functools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from fogcore.cli.output import progress_to_stderr
from fogcore.errors import FogError

if TYPE_CHECKING:
    from fogcore.multimodal.recording import MultimodalRecording
    from fogcore.multimodal.windows import Windows

_ROLES = "left_ta, right_ta, left_gs, right_gs, eye, heart or unused"


@dataclasses.dataclass(frozen=True)
class MultimodalFlags:
    """The files, and the corrections to how they are read."""

    files: Annotated[
        list[Path] | None, Argument(metavar="FILE...", help="Tables of the released 61-column layout.")
    ] = None
    eeg: Annotated[Path | None, Option(help="In place of FILE: an EEG file of its own.")] = None
    emg: Annotated[Path | None, Option(help="In place of FILE: an EMG file of its own.")] = None
    sensor: Annotated[Path | None, Option(help="In place of FILE: a shank sensor's file.")] = None
    labels: Annotated[Path | None, Option(help="ELAN annotations, for separate files.")] = None
    offset: Annotated[
        list[str] | None,
        Option(metavar="DEVICE=S", help="How long after the sensor (or EEG) eeg, emg or labels start."),
    ] = None
    rate: Annotated[
        list[str] | None, Option(metavar="DEVICE=HZ", help="The rate of eeg, emg, sensor, or all (FILE).")
    ] = None
    column: Annotated[
        list[str] | None, Option(metavar="NAME=ROLE", help=f"What an EMG column holds: {_ROLES}.")
    ] = None
    worn: Annotated[str | None, Option(help="The sensor to use: left_shank, right_shank, waist or arm.")] = (
        None
    )
    units: Annotated[str | None, Option(help="g, mg or m/s2, for --sensor.")] = None

    def readers(self, patients: str = "name") -> dict[Path, Callable[[], "MultimodalRecording"]]:
        """How to read each recording. ``patients`` is the rule that tells whose each file is."""
        from fogcore.multimodal.read import Settings, read_multimodal, read_separate
        from fogcore.multimodal.read.patients import patient_names

        rates_hz, offsets_s = _pairs(self.rate, "--rate", float), _pairs(self.offset, "--offset", float)
        settings = Settings(_pairs(self.column, "--column", str), self.worn, rates_hz, offsets_s, self.units)
        devices = {"sensor": self.sensor, "eeg": self.eeg, "emg": self.emg, "labels": self.labels}
        separate: dict[str, Any] = {device: path for device, path in devices.items() if path}
        if bool(self.files) == bool(separate):
            raise FogError(
                "Both kinds of input were given." if separate else "No recording was given.",
                "Give either FILE..., or --eeg, --emg and --sensor.",
            )
        if separate:
            first = next(iter(separate.values()))
            return {first: functools.partial(read_separate, **separate, settings=settings)}
        return {
            file: functools.partial(read_multimodal, file, settings, patient=patient)
            for file, patient in patient_names(self.files or [], patients).items()
        }

    def windows(self, patients: str) -> Iterator["Windows"]:
        """The features of each recording, with only one recording's signals in memory at a time."""
        from fogcore.multimodal.clean import clean
        from fogcore.multimodal.windows import windows_of

        readers = self.readers(patients)
        for done, (path, read) in enumerate(readers.items()):
            progress_to_stderr(done / len(readers), f"Reading {path.name}")
            yield windows_of(clean(read()))


def _pairs(texts: list[str] | None, flag: str, convert: Callable[[str], Any]) -> dict[str, Any]:
    try:
        return {name: convert(value) for name, value in (text.rsplit("=", 1) for text in texts or ())}
    except ValueError:
        given = " ".join(texts or ())
        raise FogError(f"{flag} {given} is not understood.", "Write it as NAME=VALUE; see --help.") from None
