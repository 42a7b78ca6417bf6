"""The flags of the EEG commands: how a file is read, the patient, the cohort and the design."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fogcore.cli.flags import SheetOption
from fogcore.eeg.models.kinds import MODELS
from fogcore.errors import FogError

if TYPE_CHECKING:
    from fogcore.eeg.cohort.cohort import CohortOptions
    from fogcore.eeg.design import Design
    from fogcore.eeg.recording import EegRecording
    from fogcore.eeg.result import Descriptors

ChannelsOption = Annotated[
    str | None,
    typer.Option(
        "--channels", metavar="SITE,...", help="The EEG channels' electrodes in order; - skips one."
    ),
]
EegRateOption = Annotated[
    float | None, typer.Option("--eeg-rate", metavar="HZ", help="The rate of an EEG that leaves it open.")
]


@dataclass(frozen=True)
class EegChoices:
    """Which channels and which stretch to read. None of these names is also a worn sensor's flag."""

    cap: Annotated[str | None, typer.Option(help="Cap of numbered channels, such as biosemi64.")] = None
    mapping: Annotated[
        list[str] | None,
        typer.Option(
            "--map", metavar="LABEL=SITE", help="Place a channel, or drop it with LABEL=. Repeatable."
        ),
    ] = None
    reference: Annotated[str | None, typer.Option(metavar="SITE", help="Reference electrode to restore.")] = (
        None
    )
    bad: Annotated[
        list[str] | None, typer.Option(metavar="SITE", help="Interpolate a channel. Repeatable.")
    ] = None
    keep: Annotated[
        list[str] | None, typer.Option(metavar="SITE", help="Keep a noisy channel. Repeatable.")
    ] = None
    start: Annotated[
        float, typer.Option(metavar="SECONDS", help="Start of the stretch of EEG to analyse.")
    ] = 0.0
    length: Annotated[float | None, typer.Option(metavar="SECONDS", help="Its length; 600 by default.")] = (
        None
    )
    member: Annotated[str | None, typer.Option(metavar="NAME", help="The EEG to take from a zip.")] = None
    channels: ChannelsOption = None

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
            channels=self.channels or (),
            **scale,
        )
        return read_eeg(file, options)


@dataclass(frozen=True)
class EegFlags(EegChoices):
    """Every correction, the unit, the rate and the sheet included."""

    units: Annotated[str | None, typer.Option(help="Unit of the file's numbers: uV, mV, V or nV.")] = None
    rate: Annotated[float | None, typer.Option(metavar="HZ", help="Sampling rate, if absent or wrong.")] = (
        None
    )
    sheet: SheetOption = None

    def read(self, file: Path, **scale: Any) -> "EegRecording":
        """The recording in ``file``, as corrected."""
        return super().read(file, units=self.units, rate_hz=self.rate, sheet=self.sheet, **scale)


@dataclass(frozen=True)
class DescriptorFlags:
    """What is known of the patient beside the EEG."""

    age: Annotated[float | None, typer.Option(metavar="Y", help="Age in years.")] = None
    education: Annotated[float | None, typer.Option(metavar="Y", help="Years of education.")] = None
    duration: Annotated[float | None, typer.Option(metavar="Y", help="Years since diagnosis.")] = None

    def descriptors(self) -> "Descriptors":
        """The values that were given, checked."""
        from fogcore.eeg.result import Descriptors

        return Descriptors(self.age, self.education, self.duration)


@dataclass(frozen=True, kw_only=True)
class DesignFlags:
    """What to train."""

    model: Annotated[str, typer.Option(help=f"One of {', '.join(MODELS)}.")] = "bisam"
    modality: Annotated[str, typer.Option(help="eeg, descriptors or both.")] = "eeg"
    montage: Annotated[
        str,
        typer.Option(
            help="all, top16, top8, top4, mitin16, mitin8, mitin4, clinical19, cz_cluster, cz, or Fz,Cz,..."
        ),
    ] = "all"
    own_reference: Annotated[bool | None, typer.Option(help="Reference the montage to its own average.")] = (
        None
    )
    features: Annotated[
        str | None, typer.Option(help="band_power, or beta_epochs (the default for lstm).")
    ] = None
    search: Annotated[str, typer.Option(help="quick, or full for the paper's whole grid (slow).")] = "quick"

    def design(self) -> "Design":
        """The choices, checked."""
        from fogcore.eeg.design import Design

        return Design(self.model, self.modality, self.montage, self.features, self.search, self.own_reference)


ColumnOption = Annotated[
    str | None, typer.Option(metavar="COLUMN", help="Its column, if not found by name; '' leaves it out.")
]
UnitOption = Annotated[
    str | None, typer.Option(metavar="UNIT", help="years or months, if the table does not say.")
]


@dataclass(frozen=True, kw_only=True)
class CohortFlags:
    """How to read a cohort's tables and recordings."""

    label: Annotated[
        str, typer.Option(metavar="COLUMN", help="The label's column; with commas, any of several.")
    ]
    cutoff: Annotated[float | None, typer.Option(help="A numeric label above this is positive.")] = None
    positive: Annotated[str | None, typer.Option(help="The positive value of a text label.")] = None
    labels_table: Annotated[
        str | None, typer.Option(metavar="FILE", help="A second table that holds the label.")
    ] = None
    sheet: SheetOption = None
    labels_sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The sheet that holds the label, if it is another.")
    ] = None
    join: Annotated[str | None, typer.Option(help="The two tables' id columns, as subject_id=Subject.")] = (
        None
    )
    centre_column: Annotated[
        str | None, typer.Option(metavar="NAME", help="The column of centres, which are then held out whole.")
    ] = None
    person_column: Annotated[
        str | None, typer.Option(metavar="NAME", help="Whose each row is, if a person has several ids.")
    ] = None
    group_column: ColumnOption = None
    age_column: ColumnOption = None
    education_column: ColumnOption = None
    duration_column: ColumnOption = None
    age_unit: UnitOption = None
    education_unit: UnitOption = None
    duration_unit: UnitOption = None
    bids_task: Annotated[str | None, typer.Option(help="The task- entity of the resting recordings.")] = None
    ica: Annotated[bool, typer.Option(help="Remove ocular components.")] = True

    def options(self) -> "CohortOptions":
        """The same, as ``load_cohort`` takes them."""
        from fogcore.eeg.cohort.cohort import DESCRIPTORS, CohortOptions

        def given(*values: str | None) -> dict[str, str]:
            return {name: value for name, value in zip(DESCRIPTORS, values, strict=True) if value is not None}

        return CohortOptions(
            label=self.label,
            cutoff=self.cutoff,
            positive=self.positive,
            labels_table=self.labels_table,
            join=self.join,
            group_column=self.group_column,
            columns=given(self.age_column, self.education_column, self.duration_column),
            units=given(self.age_unit, self.education_unit, self.duration_unit),
            bids_task=self.bids_task,
            ica=self.ica,
            centre_column=self.centre_column,
            person_column=self.person_column,
            sheet=self.sheet,
            labels_sheet=self.labels_sheet,
        )
