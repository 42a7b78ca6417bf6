"""``fogcore eeg features``."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fogcore.cli.eeg_flags import EegFlags
from fogcore.cli.flags import with_flags
from fogcore.cli.output import JsonFlag, for_each_file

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

    def measure(file: Path) -> tuple[dict[str, Any], str]:
        analysis = analyse(flags.read(file), ica)
        table = (
            analysis.band_table().to_string(float_format="{:.2f}".format, index=False) if not as_json else ""
        )
        return analysis.to_json(), f"{len(analysis.channels)} channels, {analysis.n_epochs} epochs\n{table}"

    for_each_file(files, measure, as_json)
