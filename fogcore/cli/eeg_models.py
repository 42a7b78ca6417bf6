"""``fogcore eeg train``, ``classify`` and ``explain``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fogcore.cli.eeg_flags import EegFlags
from fogcore.cli.flags import with_flags
from fogcore.cli.output import JsonFlag, check_out, emit, for_each_file, progress_to_stderr
from fogcore.errors import FogError

if TYPE_CHECKING:
    from collections.abc import Callable

    from fogcore.eeg.result import Classification
    from fogcore.eeg.training import Training

app = typer.Typer()


def _option(text: str, metavar: str | None = None) -> Any:
    return typer.Option(help=text, metavar=metavar)


Files = Annotated[list[Path] | None, typer.Argument(help="Resting EEG recordings.", metavar="FILE...")]
ModelFile = Annotated[Path | None, _option("A model from `fogcore eeg train`.")]
Age = Annotated[float | None, _option("Age in years.", "Y")]
Education = Annotated[float | None, _option("Years of education.", "Y")]
Duration = Annotated[float | None, _option("Years since diagnosis.", "Y")]
Column = Annotated[str | None, _option("Its column, if not found by name; '' leaves it out.", "COLUMN")]
Unit = Annotated[str | None, _option("years or months, if the table does not say.", "UNIT")]


@app.command()
def train(
    cohort: Annotated[
        Path, typer.Argument(help="A folder with a participants table, or a table of band powers.")
    ],
    label: Annotated[str, _option("The label's column; with commas, any of several.", "COLUMN")],
    out: Annotated[Path, _option("The model file to write.")],
    model: Annotated[str, _option("bisam, lstm, logistic, random_forest, xgboost or catboost.")] = "bisam",
    modality: Annotated[str, _option("eeg, descriptors or both.")] = "eeg",
    montage: Annotated[
        str,
        _option("all, top16, top8, top4, mitin16, mitin8, mitin4, clinical19, cz_cluster, cz, or Fz,Cz,..."),
    ] = "all",
    own_reference: Annotated[bool | None, _option("Reference the montage to its own average.")] = None,
    features: Annotated[str | None, _option("band_power, or beta_epochs (the default for lstm).")] = None,
    task: Annotated[str, _option("patients, pooled (controls count as negative) or three.")] = "patients",
    cv: Annotated[str, _option("stratified, kfold or loso.")] = "stratified",
    search: Annotated[str, _option("quick, or full for the paper's whole grid (slow).")] = "quick",
    published: Annotated[bool, _option("Also run the paper's own protocol.")] = True,
    compare_modalities: Annotated[bool, _option("Also compare EEG, descriptors and both.")] = False,
    cutoff: Annotated[float | None, _option("A numeric label above this is positive.")] = None,
    positive: Annotated[str | None, _option("The positive value of a text label.")] = None,
    labels_table: Annotated[str | None, _option("A second table that holds the label.", "FILE")] = None,
    join: Annotated[str | None, _option("The two tables' id columns, as subject_id=Subject.")] = None,
    group_column: Column = None,
    age_column: Column = None,
    education_column: Column = None,
    duration_column: Column = None,
    age_unit: Unit = None,
    education_unit: Unit = None,
    duration_unit: Unit = None,
    bids_task: Annotated[str | None, _option("The task- entity of the resting recordings.")] = None,
    ica: Annotated[bool, _option("Remove ocular components.")] = True,
    jobs: Annotated[int, _option("Processes that read recordings; -1 for one per core.")] = -1,
    scheduler: Annotated[str | None, _option("A Dask scheduler to read them on instead.", "ADDRESS")] = None,
    seed: Annotated[int, typer.Option(help="Seeds the folds and the models.", min=0, max=2**30)] = 0,
    keep: Annotated[bool, _option("Also list the model on the Classification page.")] = True,
    as_json: JsonFlag = False,
) -> None:
    """Train a classifier on a cohort, and validate it with people held out.

    COHORT is a BIDS folder, a folder of recordings named by the participant_id of its participants.tsv or
    .csv, or a table of band powers. A recording that cannot be used is reported, and the rest go on.
    """
    from fogcore.core.progress import stage
    from fogcore.eeg.cohort.cohort import DESCRIPTORS, CohortOptions
    from fogcore.eeg.cohort.load import load_cohort
    from fogcore.eeg.design import SCHEMES, TASKS, Design, require_choice
    from fogcore.eeg.models import modalities
    from fogcore.eeg.training import train as train_model
    from fogcore.learning.model_files import keep_model, save_model

    def given(*values: str | None) -> dict[str, str]:
        return {name: value for name, value in zip(DESCRIPTORS, values, strict=True) if value is not None}

    design = Design(model, modality, montage, features, search, own_reference)
    require_choice("task", task, TASKS)
    require_choice("validation scheme", cv, SCHEMES)
    check_out(out, [cohort, *cohort.glob("participants.*")])
    columns, units = (
        given(age_column, education_column, duration_column),
        given(age_unit, education_unit, duration_unit),
    )
    people = load_cohort(
        cohort,
        CohortOptions(
            label, cutoff, positive, labels_table, join, group_column, columns, units, bids_task, ica
        ),
        signals=modality != "descriptors" or compare_modalities,
        n_jobs=jobs,
        scheduler=scheduler,
        progress=stage(progress_to_stderr, 0, 0.5),
    )
    progress = stage(progress_to_stderr, 0.5, 1)
    training = train_model(
        people, design, task=task, scheme=cv, seed=seed, with_published=published, progress=progress
    )
    save_model(training.model, out)
    result: dict[str, Any] = {"file": str(cohort), "out": str(out)} | training.to_json()
    if keep:
        try:
            keep_model(training.model)
        except FogError as error:
            result["notes"].append(f"The model is not on the Classification page. {error.cause}")
    text = f"{_side_by_side(training)}\nSaved {out}"
    if compare_modalities:
        tables = vars(modalities.compare_modalities(training.study, design, progress_to_stderr))
        result["modalities"] = {name: table.to_dict("records") for name, table in tables.items()}
        text += "".join(
            f"\n\n{name}\n{table.round(3).to_string(index=False)}" for name, table in tables.items()
        )
    emit(result, text, as_json)


def _side_by_side(training: "Training") -> str:
    importance = training.model.channel_importance
    top = ", ".join(sorted(importance, key=lambda name: -importance[name])[:8])
    return training.table().to_string(index=False) + (f"\nMost important channels: {top}" if top else "")


@app.command()
@with_flags
def classify(
    flags: EegFlags,
    files: Files = None,
    model_file: ModelFile = None,
    age: Age = None,
    education: Education = None,
    duration: Duration = None,
    as_json: JsonFlag = False,
) -> None:
    """Give the probability that a patient is a freezer.

    Calling this on a FILE with no --model-file is the opt-in to a demonstration model, which learnt from
    simulated people: its answer is stamped, and says nothing about the patient. With no FILE, --age and
    --duration go to a model of real patients.
    """

    def describe(result: "Classification") -> tuple[dict[str, Any], str]:
        return {"p_fog": result.p_fog, "probabilities": result.probabilities}, result.finding().answer

    _for_each_patient(files, flags, model_file, (age, education, duration), describe, as_json)


@app.command()
@with_flags
def explain(
    flags: EegFlags,
    files: Files = None,
    model_file: ModelFile = None,
    age: Age = None,
    education: Education = None,
    duration: Duration = None,
    as_json: JsonFlag = False,
) -> None:
    """Explain what `classify` answers, by SHAP and LIME, and by channel and band.

    As there, a FILE with no --model-file opts in to a demonstration model.
    """
    from fogcore.cli.explanation import describe as in_words
    from fogcore.eeg.explanation import explainable
    from fogcore.explain.local import explain as explain_result

    def describe(result: "Classification") -> tuple[dict[str, Any], str]:
        explanation = explain_result(explainable(result))
        groups = {
            f"shap_by_{way.lower()}": {
                name: sums[0] for name, sums in explanation.attributions.grouped(way).items()
            }
            for way in ("Channel", "Band")
        }
        return explanation.to_json() | groups | {"p_fog": result.p_fog}, in_words(explanation)

    _for_each_patient(files, flags, model_file, (age, education, duration), describe, as_json)


def _for_each_patient(
    files: list[Path] | None,
    flags: EegFlags,
    model_file: Path | None,
    years: tuple[float | None, float | None, float | None],
    describe: "Callable[[Classification], tuple[dict[str, Any], str]]",
    as_json: bool,
) -> None:
    from fogcore.eeg.analysis import analyse
    from fogcore.eeg.model import EegModel
    from fogcore.eeg.result import Descriptors
    from fogcore.eeg.result import classify as classify_patient
    from fogcore.learning.model_files import load_model

    model = None if model_file is None else load_model(model_file, EegModel)
    descriptors = Descriptors(*years)
    if not files and not descriptors.known:
        raise FogError("There is nothing to classify.", "Give an EEG file, or --age and --duration.")

    def answer(file: Path | None) -> tuple[dict[str, Any], str]:
        analysis = None if file is None else analyse(flags.read(file), model is None or model.ica)
        result = classify_patient(analysis, descriptors, model, allow_demonstration=True)
        values, text = describe(result)
        stamped = result.finding().stamped
        return values | {
            "model": result.card.summary,
            "demonstration": stamped,
            "warnings": result.warnings,
            "notes": list(dict.fromkeys((*result.notes, *result.warnings, *values.get("notes", ())))),
        }, f"Demonstration: {text}" if stamped else text

    if files:
        for_each_file(files, answer, as_json)
    else:
        values, text = answer(None)
        emit({"file": None} | values, text, as_json)
