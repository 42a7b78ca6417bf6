"""``fogcore imu raters``."""

from pathlib import Path
from typing import Annotated

import typer

from fogcore.cli.annotation_flags import AnnotationFlags
from fogcore.cli.flags import SheetOption, with_flags
from fogcore.cli.output import JsonFlag, show

app = typer.Typer()


@app.command()
@with_flags
def raters(
    marks: AnnotationFlags,
    first: Annotated[
        Path, typer.Argument(metavar="A", help="One rater's annotation file or folder, or a folder of pairs.")
    ],
    second: Annotated[Path | None, typer.Argument(metavar="B", help="The other rater's.")] = None,
    tolerance: Annotated[
        float, typer.Option(min=0, help="Seconds that one rater may add to an agreed freeze undiscussed.")
    ] = 2.0,
    include: Annotated[
        bool, typer.Option("--include/--exclude", help="Whether such an addition is part of the freeze.")
    ] = True,
    tier: Annotated[str | None, typer.Option(help="The tier of freezing, if its name does not tell.")] = None,
    duration: Annotated[
        float | None, typer.Option(help="Seconds of task time, for files without a task tier.")
    ] = None,
    sheet: SheetOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Compare two raters: their agreement and what to discuss, or over folders their ICCs."""
    from fogcore import imu

    compare = imu.compare_rater_folders if first.is_dir() else imu.compare_raters
    result = compare(
        first,
        second,
        tolerance_s=tolerance,
        include=include,
        tier=tier,
        duration_s=duration,
        sheet=sheet,
        **marks.settings(),
    )
    show(result, as_json)
