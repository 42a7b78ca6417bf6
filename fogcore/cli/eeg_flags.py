"""The flags that correct how an EEG file is read, which every command that reads one shares."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from fogcore.errors import FogError

if TYPE_CHECKING:
    from fogcore.eeg.recording import EegRecording


@dataclass(frozen=True)
class EegChoices:
    """Which channels and which stretch to read. None of these names is also a worn sensor's flag."""

    cap: Annotated[str | None, Option(help="Cap of numbered channels, such as biosemi64.")] = None
    mapping: Annotated[
        list[str] | None,
        Option("--map", metavar="LABEL=SITE", help="Place a channel, or drop it with LABEL=. Repeatable."),
    ] = None
    reference: Annotated[str | None, Option(metavar="SITE", help="Reference electrode to restore.")] = None
    bad: Annotated[list[str] | None, Option(metavar="SITE", help="Interpolate a channel. Repeatable.")] = None
    keep: Annotated[list[str] | None, Option(metavar="SITE", help="Keep a noisy channel. Repeatable.")] = None
    start: Annotated[float, Option(metavar="SECONDS", help="Start of the stretch of EEG to analyse.")] = 0.0
    length: Annotated[float | None, Option(metavar="SECONDS", help="Its length; 600 by default.")] = None
    member: Annotated[str | None, Option(metavar="NAME", help="The EEG to take from a zip.")] = None

    def read(self, file: Path, **scale: Any) -> "EegRecording":
        """The recording in ``file``, as corrected."""
        from fogcore.eeg.read import ReadOptions, read_eeg

        if wrong := [pair for pair in self.mapping or () if "=" not in pair]:
            raise FogError(f"--map {wrong[0]} is not understood.", "Write it as LABEL=SITE.")
        options = ReadOptions(
            cap=self.cap,
            mapping=dict(pair.rpartition("=")[::2] for pair in self.mapping or ()),
            reference=self.reference,
            bad=tuple(self.bad or ()),
            keep=tuple(self.keep or ()),
            start_s=self.start,
            duration_s=self.length,
            member=self.member,
            **scale,
        )
        return read_eeg(file, options)


@dataclass(frozen=True)
class EegFlags(EegChoices):
    """Every correction, the unit and the rate included."""

    units: Annotated[str | None, Option(help="Unit of the file's numbers: uV, mV, V or nV.")] = None
    rate: Annotated[float | None, Option(metavar="HZ", help="Sampling rate, if absent or wrong.")] = None

    def read(self, file: Path, **scale: Any) -> "EegRecording":
        """The recording in ``file``, as corrected."""
        return super().read(file, units=self.units, rate_hz=self.rate, **scale)
