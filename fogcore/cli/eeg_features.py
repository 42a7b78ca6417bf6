"""``fogcore eeg features``."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fogcore.cli.output import JsonFlag, for_each_file

app = typer.Typer()


@app.command()
def features(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="One file of each recording.")],
    ica: Annotated[bool, typer.Option(help="Remove blinks and eye movements by ICA.")] = True,
    units: Annotated[str | None, typer.Option(help="Unit of the file's numbers: uV, mV, V or nV.")] = None,
    rate: Annotated[
        float | None, typer.Option(metavar="HZ", help="Sampling rate, if absent or wrong.")
    ] = None,
    cap: Annotated[str | None, typer.Option(help="Cap of numbered channels, such as biosemi64.")] = None,
    mapping: Annotated[
        list[str] | None,
        typer.Option(
            "--map", metavar="LABEL=SITE", help="Place a channel, or drop it with LABEL=. Repeatable."
        ),
    ] = None,
    reference: Annotated[
        str | None, typer.Option(metavar="SITE", help="Reference electrode to restore.")
    ] = None,
    bad: Annotated[
        list[str] | None, typer.Option(metavar="SITE", help="Interpolate a channel. Repeatable.")
    ] = None,
    keep: Annotated[
        list[str] | None, typer.Option(metavar="SITE", help="Keep a noisy channel. Repeatable.")
    ] = None,
    start: Annotated[float, typer.Option(metavar="SECONDS", help="Start of the stretch to analyse.")] = 0.0,
    length: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Its length; 600 by default.")
    ] = None,
    member: Annotated[
        str | None, typer.Option(metavar="NAME", help="The recording to take from a zip.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Theta, alpha, beta and gamma power at each electrode, in µV² against the average reference."""
    from fogcore.eeg.analysis import analyse
    from fogcore.eeg.read import ReadOptions, read_eeg

    if any("=" not in pair for pair in mapping or ()):
        raise typer.BadParameter("write each as LABEL=SITE", param_hint="--map")
    options = ReadOptions(
        units=units,
        rate_hz=rate,
        cap=cap,
        mapping=dict(pair.rpartition("=")[::2] for pair in mapping or ()),
        reference=reference,
        bad=tuple(bad or ()),
        keep=tuple(keep or ()),
        start_s=start,
        duration_s=length,
        member=member,
    )

    def measure(file: Path) -> tuple[dict[str, Any], str]:
        analysis = analyse(read_eeg(file, options), ica)
        table = (
            analysis.band_table().to_string(float_format="{:.2f}".format, index=False) if not as_json else ""
        )
        return analysis.to_json(), f"{len(analysis.channels)} channels, {analysis.n_epochs} epochs\n{table}"

    for_each_file(files, measure, as_json)
