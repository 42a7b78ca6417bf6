"""``fogcore imu personalize`` and ``fogcore imu warn``."""

from pathlib import Path
from typing import Annotated

import typer

from fogcore.cli.flags import with_flags
from fogcore.cli.imu_flags import PersonalFlags, SensorFlags
from fogcore.cli.output import JsonFlag, check_out, file_keys, progress_to_stderr, show, show_each

app = typer.Typer()


@app.command()
@with_flags
def personalize(
    flags: SensorFlags,
    choices: PersonalFlags,
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Labelled recordings of one patient.")
    ],
    out: Annotated[Path, typer.Option(metavar="M", help="Where to save the model.")],
    patient: Annotated[str, typer.Option(metavar="CODE", help="The patient that the model belongs to.")] = "",
    feature_curve: Annotated[
        bool, typer.Option("--feature-curve", help="Also score 10, 30, 50, ... features.")
    ] = False,
    control: Annotated[bool, typer.Option("--control", help="Also score freezes placed at random.")] = False,
    compare: Annotated[bool, typer.Option("--compare", help="Also score all six models.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Fit the early warning to one patient, and validate under the strict and the published protocol."""
    from fogcore import imu
    from fogcore.learning.model_files import save_model

    settings = choices.settings()
    check_out(out, files)
    model = imu.personalize(
        [flags.read(file, others=False) for file in files],
        settings,
        patient=patient,
        feature_curve=feature_curve,
        control=control,
        compare=compare,
        progress=progress_to_stderr,
    )
    save_model(model, out)
    show(model, as_json, before=f"Saved {out}\n  ", after="\n", out=out, **file_keys(files))


@app.command()
@with_flags
def warn(
    flags: SensorFlags,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Sensor recordings.")],
    model_file: Annotated[
        Path | None,
        typer.Option(
            metavar="M", help="This patient's model, saved by personalize. By default the bundled one."
        ),
    ] = None,
    false_per_hour: Annotated[
        float | None,
        typer.Option(
            metavar="N",
            help="False warnings to allow an hour: 40 by default. Not for the paper's six models.",
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Replay recordings as a worn device would meet them, and list the warnings that it would have given."""
    from fogcore import imu
    from fogcore.learning.model_files import load_model

    kinds: tuple[type[imu.PersonalModel | imu.CausalModel], ...] = (imu.PersonalModel, imu.CausalModel)
    model = load_model(model_file, kinds) if model_file else None
    show_each(
        files,
        lambda file: imu.replay(flags.read(file, others=False), model, false_per_hour=false_per_hour),
        as_json,
    )
