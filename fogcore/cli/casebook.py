"""``fogcore casebook``: list, back up and delete saved visits."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from fogcore.cli.output import JsonFlag, emit

app = typer.Typer()

Paper = Annotated[Literal["A4", "Letter"], typer.Option(case_sensitive=False, help="A PDF's paper size.")]
DataDir = Annotated[Path | None, typer.Option(help="Folder of the casebook, if not the usual one.")]


@app.command("list")
def list_visits(
    search: Annotated[str, typer.Argument(help="Words to find in codes, dates and notes.")] = "",
    data_dir: DataDir = None,
    as_json: JsonFlag = False,
) -> None:
    """List saved visits with their figures, newest first."""
    from fogcore.casebook import Casebook

    for visit in Casebook(data_dir).visits(search):
        emit(visit.to_json(), visit.text(), as_json)


@app.command()
def backup(
    out: Annotated[Path, typer.Argument(help="A new file for the copy.")], data_dir: DataDir = None
) -> None:
    """Copy the casebook, safely even while the dashboard is saving."""
    from fogcore.casebook import Casebook

    Casebook(data_dir).backup(out)
    typer.echo(f"Wrote {out}", err=True)


@app.command()
def delete(
    visits: Annotated[list[int], typer.Argument(help="Visit numbers, as `list` gives them.")],
    data_dir: DataDir = None,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask first.")] = False,
) -> None:
    """Erase visits for good."""
    from fogcore.casebook import Casebook

    if not yes:
        typer.confirm(f"Erase {len(visits)} visit(s) for good?", abort=True, err=True)
    Casebook(data_dir).delete(*visits)
