"""``fogcore imu personalize`` and ``fogcore imu warn``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fogcore.cli.flags import with_flags
from fogcore.cli.imu_flags import SensorFlags
from fogcore.cli.output import JsonFlag, check_out, emit, file_keys, for_each_file, progress_to_stderr

if TYPE_CHECKING:
    from fogcore.imu.personal.model import PersonalModel
    from fogcore.imu.personal.studies import BothProtocols

app = typer.Typer()


@app.command()
@with_flags
def personalize(
    flags: SensorFlags,
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Labelled recordings of one patient.")
    ],
    out: Annotated[Path, typer.Option(metavar="M", help="Where to save the model.")],
    patient: Annotated[str, typer.Option(metavar="CODE", help="The patient that the model belongs to.")] = "",
    estimator: Annotated[
        str,
        typer.Option(
            "--model", metavar="NAME", help="random_forest, knn, svm, adaboost, xgboost or gradient_boosting."
        ),
    ] = "random_forest",
    step: Annotated[
        int, typer.Option(help="Step between training windows: 10, 20 or 50% of their length.")
    ] = 10,
    smote: Annotated[bool, typer.Option(help="Balance the states in each training fold.")] = True,
    features: Annotated[int | None, typer.Option(metavar="N", help="Keep only the N best features.")] = None,
    trials: Annotated[int, typer.Option(metavar="N", help="Optuna trials in each training fold. Slow.")] = 0,
    gyro: Annotated[bool, typer.Option(help="Use the gyroscope if every file has one.")] = True,
    feature_curve: Annotated[
        bool, typer.Option("--feature-curve", help="Also score 10, 30, 50, ... features.")
    ] = False,
    control: Annotated[bool, typer.Option("--control", help="Also score freezes placed at random.")] = False,
    compare: Annotated[bool, typer.Option("--compare", help="Also score all six models.")] = False,
    seed: Annotated[int, typer.Option(help="Fixes every random choice.")] = 0,
    as_json: JsonFlag = False,
) -> None:
    """Learn one patient's warning signs, and validate under the strict and the published protocol."""
    from fogcore.imu.personal import training
    from fogcore.imu.personal.design import PersonalSettings
    from fogcore.imu.personal.export import describe_model
    from fogcore.learning.model_files import save_model

    settings = PersonalSettings(estimator, step, smote, features, trials, gyro, seed)
    check_out(out, files)
    model = training.personalize(
        [flags.read(file) for file in files],
        settings,
        patient=patient,
        feature_curve=feature_curve,
        control=control,
        compare=compare,
        progress=progress_to_stderr,
    )
    save_model(model, out)
    emit(file_keys(files) | {"out": out} | describe_model(model), f"Saved {out}\n{_report(model)}\n", as_json)


@app.command()
@with_flags
def warn(
    flags: SensorFlags,
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Recordings of the model's patient.")
    ],
    model_file: Annotated[Path, typer.Option(metavar="M", help="A model saved by personalize.")],
    as_json: JsonFlag = False,
) -> None:
    """Replay recordings through a personal model, and list the warnings that it would have given."""
    from fogcore.imu.personal.export import describe_replay
    from fogcore.imu.personal.model import PersonalModel
    from fogcore.imu.personal.result import replay
    from fogcore.learning.model_files import load_model

    model = load_model(model_file, PersonalModel)

    def analyse(file: Path) -> tuple[dict[str, Any], str]:
        played = replay(flags.read(file), model)
        finding = played.finding()
        lines = [f"{finding.answer}. {finding.uncertainty}"]
        lines += [f"  {label}: {fact}" for label, fact in finding.facts.items()]
        if len(played.warning_s):
            lines.append(f"  Warnings at (s): {', '.join(f'{time_s:.1f}' for time_s in played.warning_s)}")
        return describe_replay(played), "\n".join(lines)

    for_each_file(files, analyse, as_json)


def _report(model: "PersonalModel") -> str:
    from fogcore.imu.personal import wording
    from fogcore.imu.personal.design import ESTIMATORS

    answer, uncertainty, facts = wording.judged(model.experience)
    lines = [f"  {answer}. {uncertainty}", *(f"  {label}: {fact}" for label, fact in facts.items())]
    tables: dict[str, BothProtocols] = {"Windows": model.validation}
    if model.control is not None:
        tables["Freezes at random"] = model.control
    if model.curve is not None:
        tables |= {
            f"{n} features": both for n, both in zip(model.curve.n_features, model.curve.scores, strict=True)
        }
    tables |= {ESTIMATORS[name]: both for name, both in (model.comparison or {}).items()}
    for title, both in tables.items():
        rows = [(title, "strict (95% interval)", "published", "baseline"), *wording.protocol_rows(both)]
        lines += ["", *("  {:<24}{:<24}{:<11}{}".format(*row) for row in rows)]
    return "\n".join(lines)
