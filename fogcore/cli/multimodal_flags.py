"""The flags that the multimodal commands share."""

import dataclasses
import functools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fogcore.cli.annotation_flags import AnnotationFlags
from fogcore.cli.eeg_flags import ChannelsOption
from fogcore.cli.output import progress_to_stderr
from fogcore.errors import FogError

if TYPE_CHECKING:
    from fogcore.multimodal.recording import MultimodalRecording
    from fogcore.multimodal.result import MultimodalReview
    from fogcore.multimodal.windows import Windows

_ROLES = "left_ta, right_ta, left_gs, right_gs, eye, heart or unused"


@dataclasses.dataclass(frozen=True)
class MultimodalFlags(AnnotationFlags):
    """The files, and the corrections to how they are read."""

    files: Annotated[
        list[Path] | None, typer.Argument(metavar="FILE...", help="Tables of the released 61-column layout.")
    ] = None
    eeg: Annotated[Path | None, typer.Option(help="In place of FILE: an EEG file of its own.")] = None
    emg: Annotated[Path | None, typer.Option(help="In place of FILE: an EMG file of its own.")] = None
    sensor: Annotated[Path | None, typer.Option(help="In place of FILE: a shank sensor's file.")] = None
    labels: Annotated[Path | None, typer.Option(help="ELAN annotations, for separate files.")] = None
    offset: Annotated[
        list[str] | None,
        typer.Option(metavar="DEVICE=S", help="How long after the sensor (or EEG) eeg, emg or labels start."),
    ] = None
    rate: Annotated[
        list[str] | None,
        typer.Option(metavar="DEVICE=HZ", help="The rate of eeg, emg, sensor, or all (FILE)."),
    ] = None
    column: Annotated[
        list[str] | None, typer.Option(metavar="NAME=ROLE", help=f"What an EMG column holds: {_ROLES}.")
    ] = None
    worn: Annotated[
        str | None, typer.Option(help="The sensor to use: left_shank, right_shank, waist or arm.")
    ] = None
    units: Annotated[str | None, typer.Option(help="g, mg or m/s2, for --sensor.")] = None
    channels: ChannelsOption = None
    sheet: Annotated[
        list[str] | None,
        typer.Option(metavar="[DEVICE=]NAME", help="Which sheet of a workbook, or of one device's."),
    ] = None

    @property
    def paths(self) -> list[Path | None]:
        """Every file that is read."""
        return [*(self.files or ()), self.eeg, self.emg, self.sensor, self.labels]

    def readers(self, patients: str = "name") -> dict[Path, Callable[[], "MultimodalRecording"]]:
        """How to read each recording. ``patients`` is the rule that tells whose each file is."""
        from fogcore.multimodal.read import Settings, read_multimodal, read_separate
        from fogcore.multimodal.read.patients import patient_names

        rates_hz, offsets_s = _pairs(self.rate, "--rate", float), _pairs(self.offset, "--offset", float)
        plain = len(self.sheet or ()) == 1 and "=" not in "".join(self.sheet or ())
        settings = Settings(
            _pairs(self.column, "--column", str),
            self.worn,
            rates_hz,
            offsets_s,
            self.units,
            self.channels or (),
            self.sheet[0] if self.sheet and plain else _pairs(self.sheet, "--sheet", str) or None,
            self.settings(),
        )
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


@dataclasses.dataclass(frozen=True)
class ValidationFlags:
    """How labelled recordings are grouped and tested."""

    patients: Annotated[
        str,
        typer.Option(
            help="What tells patients apart: name (of the file, or its folder), folder, file or one."
        ),
    ] = "name"
    threshold: Annotated[
        float, typer.Option(min=1, max=100, help="% of a window that makes it a freeze.")
    ] = 80
    repeats: Annotated[
        int, typer.Option(min=0, max=100, help="Repeats of the published test; the paper has 20.")
    ] = 3

    @property
    def options(self) -> dict[str, Any]:
        """The keywords of ``evaluate`` and ``train``."""
        return {"threshold": self.threshold / 100, "repeats": self.repeats, "progress": progress_to_stderr}


@dataclasses.dataclass(frozen=True)
class ScoringFlags:
    """The model that scores a recording, and the signals that it reads."""

    model_file: Annotated[Path | None, typer.Option(help="A model from 'multimodal train'.")] = None
    demonstration: Annotated[
        bool, typer.Option("--demonstration", help="Use the bundled model, which learnt from simulated data.")
    ] = False
    use: Annotated[str, typer.Option(help="The signals to use, such as emg+acc.")] = "all"

    def scorer(self) -> Callable[["MultimodalRecording"], "MultimodalReview"]:
        """What reviews a recording. The model is loaded once."""
        from fogcore.learning.model_files import load_model
        from fogcore.multimodal import MultimodalModel, review_of
        from fogcore.multimodal.demonstration import demonstration_model

        if not self.model_file and not self.demonstration:
            raise FogError(
                "No model was given, and the bundled one learnt from simulated data.",
                "Give --model-file from 'fogcore multimodal train', or --demonstration to use it anyway.",
            )
        model = load_model(self.model_file, MultimodalModel) if self.model_file else demonstration_model()

        def score(recording: "MultimodalRecording") -> "MultimodalReview":
            review = review_of(recording).with_model(model)
            return review if self.use == "all" else review.using(self.use.split("+"))

        return score


def _pairs(texts: list[str] | None, flag: str, convert: Callable[[str], Any]) -> dict[str, Any]:
    try:
        return {name: convert(value) for name, value in (text.rsplit("=", 1) for text in texts or ())}
    except ValueError:
        given = " ".join(texts or ())
        raise FogError(f"{flag} {given} is not understood.", "Write it as NAME=VALUE; see --help.") from None
