"""``fogcore multimodal``: evaluate, train, apply and explain."""

from pathlib import Path
from typing import Annotated

import typer

from fogcore.cli.flags import with_flags
from fogcore.cli.multimodal_flags import MultimodalFlags, ScoringFlags, ValidationFlags
from fogcore.cli.output import JsonFlag, check_out, show, show_each

app = typer.Typer()


@app.command()
@with_flags
def evaluate(
    inputs: MultimodalFlags,
    testing: ValidationFlags,
    per_patient: Annotated[
        bool, typer.Option("--per-patient", help="Also test each patient's own model.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Score EEG, EMG, acceleration and their combinations on labelled recordings."""
    from fogcore import multimodal

    scores = multimodal.evaluate(inputs.windows(testing.patients), per_patient=per_patient, **testing.options)
    show(scores, as_json, file=next(iter(inputs.readers())))


@app.command()
@with_flags
def train(
    inputs: MultimodalFlags,
    testing: ValidationFlags,
    out: Annotated[Path, typer.Option(help="Where to write the model file.")],
    as_json: JsonFlag = False,
) -> None:
    """Validate and train an SVM for every combination, and save them as one model."""
    from fogcore import multimodal
    from fogcore.learning.model_files import save_model

    check_out(out, inputs.paths)
    model = multimodal.train(inputs.windows(testing.patients), **testing.options)
    save_model(model, out)
    show(model, as_json, after=f"\nSaved as {out}.", out=out)


@app.command()
@with_flags
def apply(inputs: MultimodalFlags, scoring: ScoringFlags, as_json: JsonFlag = False) -> None:
    """Find freezes with a trained model. The recording needs no labels, and they are never used."""
    readers, score = inputs.readers(), scoring.scorer()
    show_each(readers, lambda path: score(readers[path]()), as_json)


@app.command()
@with_flags
def explain(
    inputs: MultimodalFlags,
    scoring: ScoringFlags,
    at: Annotated[
        float | None, typer.Option(help="The moment in seconds; by default the likeliest freeze.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Say why the model gave its probability of freezing at one moment."""
    from fogcore.explain import explain as explanation_of
    from fogcore.multimodal import explainable

    readers, score = inputs.readers(), scoring.scorer()
    show_each(readers, lambda path: explanation_of(explainable(score(readers[path]()), at)), as_json)
