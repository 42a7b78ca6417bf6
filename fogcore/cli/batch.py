"""``fogcore batch``."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from fogcore.cli.annotation_flags import AnnotationFlags
from fogcore.cli.eeg_flags import ChannelsOption, EegRateOption
from fogcore.cli.flags import PeopleOption, SheetOption, with_flags
from fogcore.cli.imu_flags import FromOption, HoursOption, RateOption, SiteOption, UnitsOption
from fogcore.cli.output import JsonFlag, emit, progress_to_stderr
from fogcore.errors import FogError

app = typer.Typer()

_INTERRUPTED = 130


@app.command()
@with_flags
def batch(
    marks: AnnotationFlags,
    folder: Annotated[Path, typer.Argument(help="Sensor, EEG and gait files, at any depth.")],
    out: Annotated[Path, typer.Option(help="The table to write, as CSV.")] = Path("fogcore-study.csv"),
    site: SiteOption = None,
    rate: RateOption = None,
    units: UnitsOption = None,
    since: FromOption = None,
    hours: HoursOption = None,
    channels: ChannelsOption = None,
    eeg_rate: EegRateOption = None,
    model_files: Annotated[
        list[Path] | None,
        typer.Option("--model-file", help="A freeze detector, EEG classifier or severity model. Repeatable."),
    ] = None,
    demonstration: Annotated[
        bool,
        typer.Option("--demonstration", help="Score EEG with the model that learnt from simulated data."),
    ] = False,
    ica: Annotated[bool, typer.Option(help="Remove blinks from EEG by ICA.")] = True,
    jobs: Annotated[int, typer.Option(help="Processes on this computer; -1 for one per core.")] = -1,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Use a running Dask cluster that sees the same files."),
    ] = None,
    restart: Annotated[bool, typer.Option("--restart", help="Analyse finished files again.")] = False,
    sheet: SheetOption = None,
    people: PeopleOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Analyse a folder of recordings into one table. Run it again to go on after an interruption."""
    from fogcore.batch import Settings, run_study
    from fogcore.batch.visits import SUFFIX
    from fogcore.core.wording import counted
    from fogcore.learning.model_files import load_model

    settings = Settings(site, rate, units, ica, demonstration, start=since, hours=hours)
    settings = replace(settings, sheet=sheet, people=people, annotations=marks.settings())
    settings = replace(settings, eeg_channels=channels, eeg_rate_hz=eeg_rate)
    for path in model_files or ():
        settings = settings.with_model(load_model(path))
    try:
        study = run_study(
            folder,
            out,
            settings,
            n_jobs=jobs,
            scheduler=scheduler,
            restart=restart,
            progress=progress_to_stderr,
        )
    except KeyboardInterrupt:
        print("Interrupted. Run the same command again to go on.", file=sys.stderr)
        raise typer.Exit(_INTERRUPTED) from None
    if study.passed_over:
        more = ", …" * (len(study.passed_over) > 10)
        print(f"Passed over as not recordings: {', '.join(study.passed_over[:10])}{more}", file=sys.stderr)
    if as_json:
        for row in study.to_json():
            emit(row, "", as_json)
    else:
        print(f"{out}: {study.text()}")
        if n_visits := len(study.visits):
            print(f"{out.with_name(out.stem + SUFFIX)}: {counted(n_visits, 'visit')}.")
    if len(study.failures) == len(study.rows):
        raise FogError("No file could be analysed.", f"The reasons are in {out.name}.", folder.name)
