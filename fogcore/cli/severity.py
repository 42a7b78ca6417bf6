"""``fogcore severity``: estimate, train, explain and template."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fogcore.cli.output import JsonFlag, check_out, emit, file_keys, progress_to_stderr
from fogcore.errors import FogError

if TYPE_CHECKING:
    from fogcore.severity.gait_table import GaitTable
    from fogcore.severity.result import SeverityReview

app = typer.Typer()

Tables = Annotated[
    list[Path],
    typer.Argument(metavar="TABLE...", help="Gait tables, C3D walks and participants tables, joined by id."),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="HEADER=MEANING", help="What a column holds: 'SL=Stride length (cm)', 'V=ignore'."
    ),
]
Medication = Annotated[str | None, typer.Option(help="on or off, for visits whose state is not given.")]
Height = Annotated[float | None, typer.Option("--height-cm", help="One patient's height, if not given.")]
Task = Annotated[str | None, typer.Option(help="The walking task to use, where a column names several.")]
ModelFile = Annotated[Path | None, typer.Option("--model-file", help="A model from 'severity train'.")]
Bundled = Annotated[str, typer.Option("--model", help="The bundled model: auto or mgwrf.")]


def _read(given: dict[str, Any]) -> GaitTable:
    from fogcore.severity.read import read_gait

    corrections = {}
    for text in given["column"] or ():
        header, _, meaning = text.rpartition("=")
        if not header:
            raise FogError(f"--column {text} is not understood.", "Write it as 'SL=Stride length (cm)'.")
        corrections[header] = meaning
    height_cm = given.get("height_cm")
    return read_gait(
        given["tables"],
        columns=corrections,
        medication=given["medication"] and given["medication"].lower(),
        height_m=None if height_cm is None else height_cm / 100,
        task=given["task"],
    )


def _review(given: dict[str, Any]) -> SeverityReview:
    from fogcore.learning.model_files import load_model
    from fogcore.severity.estimation import estimate
    from fogcore.severity.model import SeverityModel, bundled

    model = load_model(given["model_file"], SeverityModel) if given["model_file"] else bundled(given["model"])
    return estimate(_read(given), model)


@app.command()
def estimate(
    context: typer.Context,
    tables: Tables,
    model_file: ModelFile = None,
    model: Bundled = "auto",
    column: Columns = None,
    medication: Medication = None,
    height_cm: Height = None,
    task: Task = None,
    as_json: JsonFlag = False,
) -> None:
    """Estimate each patient's NFOG-Q, with its interval. Scores in the table are never used."""
    from fogcore.severity.export import review_as_json, review_as_text

    review = _review(context.params)
    emit(file_keys(tables) | review_as_json(review), f"{tables[0]}: {review_as_text(review)}", as_json)


@app.command()
def train(
    context: typer.Context,
    tables: Tables,
    out: Annotated[Path, typer.Option(help="Where to write the model file.")],
    model: Annotated[
        str,
        typer.Option(
            help="auto, mgwrf, mwrf, mgrf, mrf, rf, svm, mlp, linear, or a network: cnn_lstm, resnet, tcn or "
            "ft_transformer, each also with _multitask."
        ),
    ] = "auto",
    framework: Annotated[str, typer.Option(help="independent, shared or single.")] = "independent",
    second: Annotated[str | None, typer.Option(help="Another estimator for the second hurdle.")] = None,
    grid_size: Annotated[int, typer.Option(min=0, help="Settings drawn from the grid; 0 for all.")] = 12,
    repeats: Annotated[int, typer.Option(min=1, max=100, help="Rounds of five-fold validation.")] = 5,
    seed: Annotated[int, typer.Option(min=0, max=2**31 - 1, help="Fixes the folds and estimators.")] = 0,
    column: Columns = None,
    medication: Medication = None,
    task: Task = None,
    as_json: JsonFlag = False,
) -> None:
    """Validate and train a model on patients whose NFOG-Q is known."""
    from fogcore.learning.model_files import save_model
    from fogcore.severity import export
    from fogcore.severity.training import train as train_on

    check_out(out, tables)
    training = train_on(
        _read(context.params),
        model,
        framework=framework,
        second=second,
        grid_size=grid_size,
        repeats=repeats,
        seed=seed,
        progress=progress_to_stderr,
    )
    save_model(training.model, out)
    shown = (export.protocols_table(training), export.routes_table(training.model).drop(columns="Measures"))
    text = "\n\n".join([*(table.to_string(index=False) for table in shown), f"Saved as {out}."])
    emit(file_keys(tables) | export.training_as_json(training) | {"out": out}, text, as_json)


@app.command()
def explain(
    context: typer.Context,
    tables: Tables,
    patient: Annotated[str | None, typer.Option(help="The patient's id; by default the first.")] = None,
    output: Annotated[
        str, typer.Option(help="nfogq, p_fog (the first hurdle) or if_freezer (the second).")
    ] = "nfogq",
    model_file: ModelFile = None,
    model: Bundled = "auto",
    column: Columns = None,
    medication: Medication = None,
    height_cm: Height = None,
    task: Task = None,
    as_json: JsonFlag = False,
) -> None:
    """Say why the model gave one patient their estimate."""
    from fogcore.cli.explanation import describe
    from fogcore.explain.local import explain as explain_subject
    from fogcore.severity.explanation import explainable

    review = _review(context.params)
    review = review.viewing(patient) if patient else review
    explanation, finding = explain_subject(explainable(review, output)), review.finding()
    result = file_keys(tables) | {"id": review.current.id} | explanation.to_json()
    result |= {"notes": [*finding.notes, *result["notes"]], "warnings": finding.warnings}
    emit(result, f"{review.current.id}: {describe(explanation)}", as_json)


@app.command()
def template() -> None:
    """Print the header of a plain gait table to fill in."""
    from fogcore.severity.read import template_csv

    print(template_csv().decode("utf-8-sig"), end="")
