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
