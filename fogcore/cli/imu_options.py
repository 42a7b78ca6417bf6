"""The flags that every worn-sensor command shares."""

from typing import Annotated, Literal

import typer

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
SensorOption = Annotated[
    str | None, typer.Option("--sensor", metavar="NAME", help="Which sensor, if the file holds several.")
]
ColumnsOption = Annotated[
    str | None, typer.Option("--columns", metavar="X,Y,Z", help="The three columns of acceleration.")
]
TimeColumnOption = Annotated[
    str | None, typer.Option("--time-column", metavar="NAME", help="The column of times; empty for none.")
]
SheetOption = Annotated[
    str | None, typer.Option("--sheet", metavar="NAME", help="Which sheet of a workbook.")
]
