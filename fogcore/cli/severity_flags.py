"""The flags that the severity commands share."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fogcore.cli.flags import PeopleOption, SheetOption
from fogcore.errors import FogError

if TYPE_CHECKING:
    from fogcore.severity.gait_table import GaitTable
    from fogcore.severity.result import SeverityReview


@dataclass(frozen=True)
class GaitFlags:
    """Corrections to how gait tables are read."""

    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="HEADER=MEANING", help="What a column holds: 'SL=Stride length (cm)', 'V=ignore'."
        ),
    ] = None
    medication: Annotated[
        str | None, typer.Option(help="on or off, for visits whose state is not given.")
    ] = None
    task: Annotated[
        str | None, typer.Option(help="The walking task to use, where a column names several.")
    ] = None
    sheet: SheetOption = None
    people: PeopleOption = None

    def read(self, tables: list[Path], height_m: float | None = None) -> "GaitTable":
        """The visits in ``tables``, as corrected."""
        from fogcore.severity.read import read_gait

        corrections = {}
        for text in self.column or ():
            header, _, meaning = text.rpartition("=")
            if not header:
                raise FogError(f"--column {text} is not understood.", "Write it as 'SL=Stride length (cm)'.")
            corrections[header] = meaning
        medication = self.medication and self.medication.lower()
        return read_gait(
            tables,
            columns=corrections,
            medication=medication,
            height_m=height_m,
            task=self.task,
            sheet=self.sheet,
            people=self.people,
        )


@dataclass(frozen=True)
class EstimateFlags(GaitFlags):
    """The same, with one patient's height and the model that estimates."""

    height_cm: Annotated[float | None, typer.Option(help="One patient's height, if not given.")] = None
    model_file: Annotated[Path | None, typer.Option(help="A model from 'severity train'.")] = None
    model: Annotated[str, typer.Option(help="The bundled model: auto or mgwrf.")] = "auto"

    def review(self, tables: list[Path], freezer: bool = False) -> "SeverityReview":
        """The estimates for ``tables``."""
        from fogcore.learning.model_files import load_model
        from fogcore.severity.estimation import estimate
        from fogcore.severity.model import SeverityModel, bundled

        model = load_model(self.model_file, SeverityModel) if self.model_file else bundled(self.model)
        table = self.read(tables, None if self.height_cm is None else self.height_cm / 100)
        return estimate(table, model, freezer=freezer)
