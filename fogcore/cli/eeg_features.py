"""``fogcore eeg features``."""

from pathlib import Path
from typing import Annotated

import typer

from fogcore.cli.eeg_flags import EegFlags
from fogcore.cli.flags import with_flags
from fogcore.cli.output import JsonFlag, show_each

app = typer.Typer()


@app.command()
@with_flags
def features(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="One file of each recording.")],
    flags: EegFlags,
    ica: Annotated[bool, typer.Option(help="Remove blinks and eye movements by ICA.")] = True,
    as_json: JsonFlag = False,
) -> None:
    """Theta, alpha, beta and gamma power at each electrode, in µV² against the average reference."""
    from fogcore.eeg.analysis import analyse

    show_each(files, lambda file: analyse(flags.read(file), ica), as_json)
