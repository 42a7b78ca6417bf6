"""``fogcore report``."""

import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from fogcore.cli.casebook import DataDir, Paper
from fogcore.cli.eeg_flags import DescriptorFlags, EegChoices
from fogcore.cli.flags import PeopleOption, with_flags
from fogcore.cli.imu_flags import SensorFlags
from fogcore.cli.output import JsonFlag, emit
from fogcore.errors import FogError

if TYPE_CHECKING:
    from fogcore.eeg.recording import EegRecording
    from fogcore.imu.recording import Recording
    from fogcore.record.patient import Patient

app = typer.Typer()

_OUTRANKED = "No probability of being a freezer is printed, since what was recorded or reported comes first."


@app.command()
@with_flags
def report(
    sensor_flags: SensorFlags,
    eeg_flags: EegChoices,
    years: DescriptorFlags,
    out: Annotated[Path, typer.Option(help="The report to write: FILE.pdf or FILE.html.")],
    code: Annotated[str, typer.Option("--patient", help="The patient's code, printed as it is.")] = "",
    imu: Annotated[Path | None, typer.Option(help="A worn-sensor recording.")] = None,
    eeg: Annotated[Path | None, typer.Option(help="A resting EEG.")] = None,
    gait: Annotated[Path | None, typer.Option(help="A gait table or C3D walk.")] = None,
    gait_id: Annotated[
        str | None, typer.Option(help="This patient's id in a table of several, if not --patient.")
    ] = None,
    people: PeopleOption = None,
    eeg_model: Annotated[
        Path | None, typer.Option(help="A model file from `eeg train`, to classify the EEG.")
    ] = None,
    date: Annotated[
        datetime.datetime | None,
        typer.Option(formats=["%Y-%m-%d"], help="The visit's date; today by default."),
    ] = None,
    medication: Annotated[
        Literal["ON", "OFF", "unknown"], typer.Option(case_sensitive=False, help="Medication state.")
    ] = "unknown",
    notes: Annotated[str, typer.Option(help="The clinician's notes.")] = "",
    visit: Annotated[int | None, typer.Option(help="Report this saved visit instead of files.")] = None,
    updrs3: Annotated[float | None, typer.Option(help="MDS-UPDRS part III, scored ON medication.")] = None,
    ledd: Annotated[float | None, typer.Option(help="Levodopa equivalent daily dose, in mg.")] = None,
    paper: Paper = "A4",
    data_dir: DataDir = None,
    as_json: JsonFlag = False,
) -> None:
    """Write one patient's letter, with what it rests on, as a PDF or an interactive HTML file."""
    from fogcore.casebook import Casebook
    from fogcore.record.patient import Patient
    from fogcore.report.write import checked_suffix, write_report

    checked_suffix(out)
    cautions = []
    if visit is not None:
        if imu or eeg or gait:
            raise FogError(
                "A report is of a saved visit or of files, not both.", "Leave out --visit or the files."
            )
        patient = Casebook(data_dir).open(visit)
    elif not code.strip():
        raise FogError("The report has no patient code.", "Give one with --patient.")
    else:
        patient = Patient(code, date.date() if date else datetime.date.today(), medication, notes)
        if imu is not None:
            _add_sensor(patient, sensor_flags.read(imu))
        if eeg is not None:
            _add_eeg(patient, eeg_flags.read(eeg, sheet=sensor_flags.sheet))
        if eeg_model is not None:
            _add_classification(patient, eeg_model, years)
        _add_facts(patient, years, updrs3, ledd)
        if gait is not None:
            cautions = _add_severity(patient, gait, gait_id, sensor_flags.sheet, people)
    visits, unread = Casebook(data_dir).history(patient.code)
    cautions += unread
    write_report(patient, out, cautions, visits=visits, paper=paper)
    stamped = patient.demonstration or any(finding.stamped for finding in patient.findings().values())
    unprinted = (patient.freezer or patient.classification) and not patient.answer().predictions
    notes_out = [*cautions, *[_OUTRANKED] * bool(unprinted)]
    text = f"Wrote {out}" + f"\n  Note: {_OUTRANKED}" * bool(unprinted)
    emit({"file": str(out), "notes": notes_out, "demonstration": stamped}, text, as_json)


def _add_sensor(patient: "Patient", recording: "Recording") -> None:
    from fogcore.imu.detection import detect
    from fogcore.imu.result import review_of

    patient.gait = review_of(recording, detect(recording))
    patient.change_trial(patient.trials[0].name, use_labels=True)


def _add_eeg(patient: "Patient", recording: "EegRecording") -> None:
    from fogcore.eeg.analysis import analyse

    patient.eeg = analyse(recording)


def _add_classification(patient: "Patient", model_file: Path, years: DescriptorFlags) -> None:
    """Naming the file of a demonstration model is the consent to it."""
    from fogcore.eeg.model import EegModel
    from fogcore.eeg.result import classify
    from fogcore.learning.model_files import load_model

    model = load_model(model_file, EegModel)
    patient.classification = classify(patient.eeg, years.descriptors(), model, allow_demonstration=True)


def _add_facts(patient: "Patient", years: DescriptorFlags, updrs3: float | None, ledd: float | None) -> None:
    from fogcore import clinical

    years.descriptors()  # refuses years that cannot be
    if (facts := clinical.ClinicalFacts(years.duration, updrs3, ledd, years.age)).known:
        patient.freezer = clinical.classify(facts)


def _add_severity(
    patient: "Patient", path: Path, table_id: str | None, sheet: str | None, people: str | None
) -> list[str]:
    """Somebody else's row never enters the report: it says instead that there is no estimate."""
    from fogcore.severity.estimation import estimate
    from fogcore.severity.read import read_gait

    review = estimate(read_gait(path, sheet=sheet, people=people))
    try:
        patient.severity = (
            review.viewing(table_id or patient.code) if table_id or review.n_in_table > 1 else review
        )
    except FogError as error:
        if table_id:
            raise
        error.cause = (
            f"The table holds {review.n_in_table} patients, and no NFOG-Q estimate for “{patient.code}”."
        )
        error.remedy = f"Name the patient's row with --gait-id, such as {review.patients[0].id}."
        if not patient.results():
            raise
        return [str(error)]
    return []
