"""``fogcore multimodal``: evaluate, train, apply and explain."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fogcore.cli.output import JsonFlag, emit, for_each_file, progress_to_stderr
from fogcore.errors import FogError

if TYPE_CHECKING:
    from fogcore.multimodal.recording import MultimodalRecording
    from fogcore.multimodal.review import MultimodalReview
    from fogcore.multimodal.windows import Windows

app = typer.Typer()

Files = Annotated[
    list[Path] | None, typer.Argument(metavar="FILE...", help="Tables of the released 61-column layout.")
]
Eeg = Annotated[Path | None, typer.Option("--eeg", help="In place of FILE: an EEG file of its own.")]
Emg = Annotated[Path | None, typer.Option("--emg", help="In place of FILE: an EMG file of its own.")]
Sensor = Annotated[Path | None, typer.Option("--sensor", help="In place of FILE: a shank sensor's file.")]
Labels = Annotated[Path | None, typer.Option("--labels", help="ELAN annotations, for separate files.")]
Offsets = Annotated[
    list[str] | None,
    typer.Option(
        "--offset", metavar="DEVICE=S", help="How long after the sensor (or EEG) eeg, emg or labels start."
    ),
]
Rates = Annotated[
    list[str] | None,
    typer.Option("--rate", metavar="DEVICE=HZ", help="The sampling rate of eeg, emg, sensor, or all (FILE)."),
]
Roles = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="NAME=ROLE",
        help="What an EMG column holds: left_ta, right_ta, left_gs, right_gs, eye, heart or unused.",
    ),
]
Worn = Annotated[str | None, typer.Option("--worn", help="left_shank, right_shank, waist or arm.")]
Units = Annotated[str | None, typer.Option("--units", help="g, mg or m/s2, for --sensor.")]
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
Use = Annotated[str | None, typer.Option(help="The signals to use, such as emg+acc; by default all.")]


def _pairs(texts: list[str] | None, flag: str, convert: Callable[[str], Any]) -> dict[str, Any]:
    pairs = {}
    for text in texts or ():
        name, _, value = text.rpartition("=")
        try:
            if not name:
                raise ValueError
            pairs[name] = convert(value)
        except ValueError:
            raise FogError(f"{flag} {text} is not understood.", "See --help for its form.") from None
    return pairs


def _readers(given: dict[str, Any]) -> dict[Path, Callable[[], MultimodalRecording]]:
    """How to read each recording that the command's parameters name."""
    from functools import partial

    from fogcore.multimodal.read import Settings, read_multimodal, read_separate
    from fogcore.multimodal.read.patients import patient_names

    settings = Settings(
        _pairs(given["column"], "--column", str),
        given["worn"],
        _pairs(given["rate"], "--rate", float),
        _pairs(given["offset"], "--offset", float),
        given["units"],
    )
    files = [Path(file) for file in given["files"] or ()]
    separate = {
        device: Path(given[device]) for device in ("sensor", "eeg", "emg", "labels") if given.get(device)
    }
    if bool(files) == bool(separate):
        raise FogError(
            "Both kinds of input were given." if files else "No recording was given.",
            "Give either FILE..., or --eeg, --emg and --sensor.",
        )
    if separate:
        return {next(iter(separate.values())): partial(read_separate, **separate, settings=settings)}
    patients = patient_names(files, given.get("patients", "name"))
    return {file: partial(read_multimodal, file, settings, patient=patients[file]) for file in files}


def _windows(given: dict[str, Any]) -> Iterator[Windows]:
    from fogcore.multimodal.clean import clean
    from fogcore.multimodal.windows import windows_of

    readers = _readers(given)
    for done, (path, read) in enumerate(readers.items()):
        progress_to_stderr(done / len(readers), f"Reading {path.name}")
        yield windows_of(clean(read()))


def _scorer(given: dict[str, Any]) -> Callable[[MultimodalRecording], MultimodalReview]:
    from fogcore.learning.model_files import load_model
    from fogcore.multimodal.demonstration import demonstration_model
    from fogcore.multimodal.model import MultimodalModel
    from fogcore.multimodal.review import review_of

    if not given["model_file"] and not given["demonstration"]:
        raise FogError(
            "No model was given, and the bundled one learnt from simulated data.",
            "Give --model-file from 'fogcore multimodal train', or --demonstration to use it all the same.",
        )
    model = load_model(given["model_file"], MultimodalModel) if given["model_file"] else demonstration_model()

    def score(recording: MultimodalRecording) -> MultimodalReview:
        review = review_of(recording).with_model(model)
        return review.using(given["use"].split("+")) if given["use"] not in (None, "all") else review

    return score


@app.command()
def evaluate(
    context: typer.Context,
    files: Files = None,
    patients: Patients = "name",
    per_patient: Annotated[
        bool, typer.Option("--per-patient", help="Also test each patient's own model.")
    ] = False,
    threshold: Threshold = 80,
    repeats: Repeats = 3,
    eeg: Eeg = None,
    emg: Emg = None,
    sensor: Sensor = None,
    labels: Labels = None,
    offset: Offsets = None,
    rate: Rates = None,
    column: Roles = None,
    worn: Worn = None,
    units: Units = None,
    as_json: JsonFlag = False,
) -> None:
    """Score EEG, EMG, acceleration and their combinations on labelled recordings."""
    from fogcore.multimodal import summary, validation

    recordings = list(_windows(context.params))
    options: dict[str, Any] = {
        "threshold": threshold / 100,
        "repeats": repeats,
        "progress": progress_to_stderr,
    }
    scores = validation.evaluate(recordings, **options)
    result, text = summary.as_json(scores, recordings), summary.as_text(scores)
    if per_patient:
        each = validation.evaluate_each(recordings, **options)
        result["per_patient"] = summary.each_as_json(each)
        text += "\n\n" + summary.each_as_text(each)
    emit(result, text, as_json)


@app.command()
def train(
    context: typer.Context,
    out: Annotated[Path, typer.Option(help="Where to write the model file.")],
    files: Files = None,
    patients: Patients = "name",
    threshold: Threshold = 80,
    repeats: Repeats = 3,
    eeg: Eeg = None,
    emg: Emg = None,
    sensor: Sensor = None,
    labels: Labels = None,
    offset: Offsets = None,
    rate: Rates = None,
    column: Roles = None,
    worn: Worn = None,
    units: Units = None,
    as_json: JsonFlag = False,
) -> None:
    """Validate and train an SVM for every combination, and save them as one model."""
    from fogcore.learning.model_files import save_model
    from fogcore.multimodal import model, summary

    recordings = list(_windows(context.params))
    trained = model.train(recordings, threshold=threshold / 100, repeats=repeats, progress=progress_to_stderr)
    save_model(trained, out)
    result = summary.as_json(trained.validation, recordings)
    result |= {"out": out, "model": trained.card.summary, "demonstration": trained.card.demonstration}
    emit(result, f"{summary.as_text(trained.validation)}\nSaved as {out}.", as_json)


@app.command()
def apply(
    context: typer.Context,
    files: Files = None,
    model_file: ModelFile = None,
    demonstration: Demonstration = False,
    use: Use = None,
    eeg: Eeg = None,
    emg: Emg = None,
    sensor: Sensor = None,
    offset: Offsets = None,
    rate: Rates = None,
    column: Roles = None,
    worn: Worn = None,
    units: Units = None,
    as_json: JsonFlag = False,
) -> None:
    """Find freezes with a trained model. The recording needs no labels, and they are never used."""
    from fogcore.multimodal.summary import review_as_json

    readers, score = _readers(context.params), _scorer(context.params)

    def analyse(path: Path) -> tuple[dict[str, Any], str]:
        review = score(readers[path]())
        times = "".join(f"\n  {episode.start_s:.1f} to {episode.end_s:.1f} s" for episode in review.episodes)
        return review_as_json(review), review.tally() + times

    for_each_file(readers, analyse, as_json)


@app.command()
def explain(
    context: typer.Context,
    files: Files = None,
    at: Annotated[
        float | None, typer.Option(help="The moment in seconds; by default the likeliest freeze.")
    ] = None,
    model_file: ModelFile = None,
    demonstration: Demonstration = False,
    use: Use = None,
    eeg: Eeg = None,
    emg: Emg = None,
    sensor: Sensor = None,
    offset: Offsets = None,
    rate: Rates = None,
    column: Roles = None,
    worn: Worn = None,
    units: Units = None,
    as_json: JsonFlag = False,
) -> None:
    """Say why the model gave its probability of freezing at one moment."""
    from fogcore.cli.explanation import describe
    from fogcore.explain.local import explain as explain_subject
    from fogcore.multimodal.explanation import explainable, window_at

    readers, score = _readers(context.params), _scorer(context.params)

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
