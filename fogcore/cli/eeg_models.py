"""``fogcore eeg train``, ``classify`` and ``explain``."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fogcore.cli.eeg_flags import CohortFlags, DescriptorFlags, DesignFlags, EegFlags
from fogcore.cli.flags import with_flags
from fogcore.cli.output import JsonFlag, check_out, progress_to_stderr, show, show_each
from fogcore.errors import FogError

if TYPE_CHECKING:
    from fogcore.core.result import Result
    from fogcore.eeg.result import Classification

app = typer.Typer()

Files = Annotated[list[Path] | None, typer.Argument(help="Resting EEG recordings.", metavar="FILE...")]
ModelFile = Annotated[Path | None, typer.Option(help="A model from `fogcore eeg train`.")]


@app.command()
@with_flags
def train(
    cohort: Annotated[
        Path, typer.Argument(help="A folder with a participants table, or a table of band powers.")
    ],
    reading: CohortFlags,
    choices: DesignFlags,
    out: Annotated[Path, typer.Option(help="The model file to write.")],
    task: Annotated[
        str, typer.Option(help="patients, pooled (controls count as negative) or three.")
    ] = "patients",
    cv: Annotated[
        str, typer.Option(help="stratified, kfold or loso, unless centres are held out.")
    ] = "stratified",
    published: Annotated[bool, typer.Option(help="Also run the paper's own protocol.")] = True,
    compare_modalities: Annotated[bool, typer.Option(help="Also compare EEG, descriptors and both.")] = False,
    jobs: Annotated[int, typer.Option(help="Processes that read recordings; -1 for one per core.")] = -1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to read them on instead.")
    ] = None,
    seed: Annotated[int, typer.Option(help="Seeds the folds and the models.", min=0, max=2**30)] = 0,
    keep: Annotated[bool, typer.Option(help="Also list the model on the Classification page.")] = True,
    as_json: JsonFlag = False,
) -> None:
    """Train a classifier on a cohort, and validate it with people held out.

    COHORT is a BIDS folder, a folder of recordings named by the participant_id of its participants.tsv or
    .csv, or a table of band powers. A recording that cannot be used is reported, and the rest go on.
    """
    from fogcore.core.progress import stage
    from fogcore.eeg.cohort.load import load_cohort
    from fogcore.eeg.design import SCHEMES, TASKS, require_choice
    from fogcore.eeg.training import train as train_model
    from fogcore.learning.model_files import keep_model, save_model

    design = choices.design()
    require_choice("task", task, TASKS)
    require_choice("validation scheme", cv, SCHEMES)
    check_out(out, [cohort, *cohort.glob("participants.*")])
    people = load_cohort(
        cohort,
        reading.options(),
        signals=design.modality != "descriptors" or compare_modalities,
        n_jobs=jobs,
        scheduler=scheduler,
        progress=stage(progress_to_stderr, 0, 0.5),
    )
    progress = stage(progress_to_stderr, 0.5, 1)
    training = train_model(
        people, design, task=task, scheme=cv, seed=seed, with_published=published, progress=progress
    )
    save_model(training.model, out)
    if keep:
        try:
            keep_model(training.model)
        except FogError as error:
            note = f"The model is not on the Classification page. {error.cause}"
            training = replace(training, notes=(*training.notes, note))
    if compare_modalities:
        training = training.with_modalities(progress_to_stderr)
    show(training, as_json, after=f"\nSaved {out}", file=cohort, out=out)


@app.command()
@with_flags
def classify(
    patient: DescriptorFlags,
    flags: EegFlags,
    files: Files = None,
    model_file: ModelFile = None,
    as_json: JsonFlag = False,
) -> None:
    """Give the probability that a patient is a freezer.

    Calling this on a FILE with no --model-file is the opt-in to a demonstration model, which learnt from
    simulated people: its answer is stamped, and says nothing about the patient. With no FILE, --age and
    --duration go to a model of real patients.
    """
    _show_answers(files, flags, model_file, patient, lambda result: result, as_json)


@app.command()
@with_flags
def explain(
    patient: DescriptorFlags,
    flags: EegFlags,
    files: Files = None,
    model_file: ModelFile = None,
    as_json: JsonFlag = False,
) -> None:
    """Explain what `classify` answers, by SHAP and LIME, and by channel and band.

    As there, a FILE with no --model-file opts in to a demonstration model.
    """
    from fogcore.eeg.explanation import explainable
    from fogcore.explain.local import explain as explain_result

    _show_answers(
        files, flags, model_file, patient, lambda result: explain_result(explainable(result)), as_json
    )


def _show_answers(
    files: list[Path] | None,
    flags: EegFlags,
    model_file: Path | None,
    patient: DescriptorFlags,
    then: "Callable[[Classification], Result]",
    as_json: bool,
) -> None:
    from fogcore.eeg.analysis import analyse
    from fogcore.eeg.model import EegModel
    from fogcore.eeg.result import classify as classify_patient
    from fogcore.learning.model_files import load_model

    model = None if model_file is None else load_model(model_file, EegModel)
    descriptors = patient.descriptors()
    if not files and not descriptors.known:
        raise FogError("There is nothing to classify.", "Give an EEG file, or --age and --duration.")

    def answer(file: Path | None) -> "Result":
        analysis = None if file is None else analyse(flags.read(file), model is None or model.ica)
        return then(classify_patient(analysis, descriptors, model, allow_demonstration=True))

    if files:
        show_each(files, answer, as_json)
    else:
        show(answer(None), as_json, file=None)
