"""``fogcore multimodal``: evaluate, train, apply and explain."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fogcore.cli.flags import with_flags
from fogcore.cli.multimodal_flags import MultimodalFlags
from fogcore.cli.output import JsonFlag, check_out, emit, file_keys, for_each_file, progress_to_stderr
from fogcore.errors import FogError

if TYPE_CHECKING:
    from fogcore.multimodal.recording import MultimodalRecording
    from fogcore.multimodal.result import MultimodalReview

app = typer.Typer()

Patients = Annotated[
    str,
    typer.Option(help="What tells patients apart: name (of the file, or its folder), folder, file or one."),
]
Threshold = Annotated[float, typer.Option(min=1, max=100, help="% of a window that makes it a freeze.")]
Repeats = Annotated[
    int, typer.Option(min=0, max=100, help="Repeats of the published test; the paper has 20.")
]
ModelFile = Annotated[Path | None, typer.Option("--model-file", help="A model from 'multimodal train'.")]
Demonstration = Annotated[
    bool, typer.Option("--demonstration", help="Use the bundled model, which learnt from simulated data.")
]
Use = Annotated[str, typer.Option(help="The signals to use, such as emg+acc.")]


def _scorer(
    model_file: Path | None, demonstration: bool, use: str
) -> Callable[["MultimodalRecording"], "MultimodalReview"]:
    from fogcore.learning.model_files import load_model
    from fogcore.multimodal.demonstration import demonstration_model
    from fogcore.multimodal.model import MultimodalModel
    from fogcore.multimodal.result import review_of

    if not model_file and not demonstration:
        raise FogError(
            "No model was given, and the bundled one learnt from simulated data.",
            "Give --model-file from 'fogcore multimodal train', or --demonstration to use it all the same.",
        )
    model = load_model(model_file, MultimodalModel) if model_file else demonstration_model()

    def score(recording: "MultimodalRecording") -> "MultimodalReview":
        review = review_of(recording).with_model(model)
        return review.using(use.split("+")) if use != "all" else review

    return score


@app.command()
@with_flags
def evaluate(
    inputs: MultimodalFlags,
    patients: Patients = "name",
    per_patient: Annotated[
        bool, typer.Option("--per-patient", help="Also test each patient's own model.")
    ] = False,
    threshold: Threshold = 80,
    repeats: Repeats = 3,
    as_json: JsonFlag = False,
) -> None:
    """Score EEG, EMG, acceleration and their combinations on labelled recordings."""
    from fogcore.multimodal import export, validation

    recordings = list(inputs.windows(patients))
    options: dict[str, Any] = {
        "threshold": threshold / 100,
        "repeats": repeats,
        "progress": progress_to_stderr,
    }
    scores = validation.evaluate(recordings, **options)
    result, text = export.as_json(scores, recordings), export.as_text(scores)
    if per_patient:
        each = validation.evaluate_each(recordings, **options)
        result["per_patient"] = export.each_as_json(each)
        text += "\n\n" + export.each_as_text(each)
    emit(file_keys(list(inputs.readers())) | result, text, as_json)


@app.command()
@with_flags
def train(
    inputs: MultimodalFlags,
    out: Annotated[Path, typer.Option(help="Where to write the model file.")],
    patients: Patients = "name",
    threshold: Threshold = 80,
    repeats: Repeats = 3,
    as_json: JsonFlag = False,
) -> None:
    """Validate and train an SVM for every combination, and save them as one model."""
    from fogcore.learning.model_files import save_model
    from fogcore.multimodal import export, model

    check_out(out, inputs.files or ())
    recordings = list(inputs.windows(patients))
    trained = model.train(recordings, threshold=threshold / 100, repeats=repeats, progress=progress_to_stderr)
    save_model(trained, out)
    result = export.as_json(trained.validation, recordings)
    result |= {"out": out, "model": trained.card.summary, "demonstration": trained.card.demonstration}
    emit(result, f"{export.as_text(trained.validation)}\nSaved as {out}.", as_json)


@app.command()
@with_flags
def apply(
    inputs: MultimodalFlags,
    model_file: ModelFile = None,
    demonstration: Demonstration = False,
    use: Use = "all",
    as_json: JsonFlag = False,
) -> None:
    """Find freezes with a trained model. The recording needs no labels, and they are never used."""
    from fogcore.multimodal.export import review_as_json

    readers, score = inputs.readers(), _scorer(model_file, demonstration, use)

    def analyse(path: Path) -> tuple[dict[str, Any], str]:
        review = score(readers[path]())
        times = "".join(f"\n  {episode.start_s:.1f} to {episode.end_s:.1f} s" for episode in review.episodes)
        return review_as_json(review), review.tally() + times

    for_each_file(readers, analyse, as_json)


@app.command()
@with_flags
def explain(
    inputs: MultimodalFlags,
    at: Annotated[
        float | None, typer.Option(help="The moment in seconds; by default the likeliest freeze.")
    ] = None,
    model_file: ModelFile = None,
    demonstration: Demonstration = False,
    use: Use = "all",
    as_json: JsonFlag = False,
) -> None:
    """Say why the model gave its probability of freezing at one moment."""
    from fogcore.cli.explanation import describe
    from fogcore.explain.local import explain as explain_subject
    from fogcore.multimodal.explanation import explainable, window_at

    readers, score = inputs.readers(), _scorer(model_file, demonstration, use)

    def analyse(path: Path) -> tuple[dict[str, Any], str]:
        review = score(readers[path]())
        explanation = explain_subject(explainable(review, at))
        at_s = float(review.windows.time_s[window_at(review, at)])
        result = explanation.to_json()
        result |= {
            "at_s": at_s,
            "model": review.card.summary,
            "demonstration": review.demonstration,
            "notes": [*review.windows.notes, *result.get("notes", ())],
            "warnings": review.warnings,
        }
        return result, f"at {at_s:.1f} s\n{describe(explanation)}"

    for_each_file(readers, analyse, as_json)
