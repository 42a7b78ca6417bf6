"""The flags of the worn-sensor commands: how to read a file, and how to train a personal model."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from fogcore.cli.flags import SheetOption

if TYPE_CHECKING:
    from fogcore.imu.personal.design import PersonalSettings
    from fogcore.imu.recording import Recording

SiteOption = Annotated[
    Literal["shank", "back"] | None,
    typer.Option("--site", help="Where the sensor was worn: shank (or ankle), or lower back."),
]
RateOption = Annotated[
    float | None,
    typer.Option("--rate", metavar="HZ", help="The sampling rate, if the file does not give it."),
]
UnitsOption = Annotated[
    Literal["g", "mg", "m/s2"] | None,
    typer.Option("--units", help="The unit of acceleration. By default it is inferred from gravity."),
]
FromOption = Annotated[
    str | None,
    typer.Option(
        "--from",
        metavar="WHEN",
        help="Analyse a sensor from here on: 14:30, 'day 2 14:30', or hours after its first sample.",
    ),
]
HoursOption = Annotated[
    float | None, typer.Option("--hours", metavar="H", help="Analyse only so many hours of a sensor.")
]
SensorOption = Annotated[
    str | None, typer.Option("--sensor", metavar="NAME", help="The one to use, if the file holds several.")
]
ColumnsOption = Annotated[
    str | None,
    typer.Option(
        "--columns", metavar="X,Y,Z", help="The three columns of acceleration, then any gyroscope's."
    ),
]
TimeColumnOption = Annotated[
    str | None, typer.Option("--time-column", metavar="NAME", help="The column of times; empty for none.")
]


@dataclass(frozen=True)
class SensorFlags:
    """Corrections to how a worn sensor's file is read."""

    site: SiteOption = None
    rate: RateOption = None
    units: UnitsOption = None
    sensor: SensorOption = None
    columns: ColumnsOption = None
    time_column: TimeColumnOption = None
    label_column: Annotated[
        str | None, typer.Option(metavar="NAME", help="The column that marks freezing.")
    ] = None
    sheet: SheetOption = None
    since: FromOption = None
    hours: HoursOption = None

    def settings(self) -> dict[str, Any]:
        """The arguments of ``read_recording`` that these flags give."""
        return {
            "site": self.site,
            "rate_hz": self.rate,
            "units": self.units,
            "sensor": self.sensor,
            "columns": [name.strip() for name in self.columns.split(",")] if self.columns else None,
            "time_column": self.time_column,
            "label_column": self.label_column,
            "sheet": self.sheet,
            "start": self.since,
            "hours": self.hours,
        }

    def read(self, file: Path, others: bool = True) -> "Recording":
        """The recording in ``file``, as corrected."""
        from fogcore.imu.read import read_recording

        return read_recording(file, **self.settings(), others=others)


@dataclass(frozen=True)
class PersonalFlags:
    """How to train a personal model."""

    estimator: Annotated[
        str,
        typer.Option(
            "--model",
            metavar="NAME",
            help="adapted (from the bundled model), or the paper's random_forest, knn, svm, adaboost, "
            "xgboost or gradient_boosting. auto is adapted, or random_forest with --step, --no-smote, "
            "--features or --trials.",
        ),
    ] = "auto"
    step: Annotated[
        int, typer.Option(help="Step between training windows: 10, 20 or 50% of their length.")
    ] = 10
    smote: Annotated[bool, typer.Option(help="Balance the states in each training fold.")] = True
    features: Annotated[int | None, typer.Option(metavar="N", help="Keep only the N best features.")] = None
    trials: Annotated[int, typer.Option(metavar="N", help="Optuna trials in each training fold. Slow.")] = 0
    gyro: Annotated[bool, typer.Option(help="Use the gyroscope if every file has one.")] = True
    seed: Annotated[int, typer.Option(help="Fixes every random choice.")] = 0

    def settings(self) -> "PersonalSettings":
        """The settings that these flags make up."""
        from fogcore.imu.personal.design import PersonalSettings

        return PersonalSettings(
            self.estimator, self.step, self.smote, self.features, self.trials, self.gyro, self.seed
        )
