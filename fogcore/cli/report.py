"""``fogcore report``."""

import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from fogcore.cli.casebook import DataDir
from fogcore.cli.eeg_flags import DescriptorFlags, EegChoices
from fogcore.cli.flags import with_flags
from fogcore.cli.imu_flags import SensorFlags
from fogcore.cli.output import JsonFlag, emit
from fogcore.errors import FogError

if TYPE_CHECKING:
    from fogcore.eeg.recording import EegRecording
    from fogcore.imu.recording import Recording
    from fogcore.record.patient import Patient

app = typer.Typer()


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
    data_dir: DataDir = None,
    as_json: JsonFlag = False,
) -> None:
    """Write one patient's findings as a PDF or an interactive HTML file."""
    from fogcore.record.patient import Patient
    from fogcore.report.write import checked_suffix, write_report

    checked_suffix(out)
    cautions = []
    if visit is not None:
        from fogcore.casebook import Casebook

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
            _add_eeg(patient, eeg_flags.read(eeg))
        if eeg_model is not None or years != DescriptorFlags():
            _add_classification(patient, eeg_model, years)
        if gait is not None:
            cautions = _add_severity(patient, gait, gait_id)
    write_report(patient, out, cautions)
    stamped = patient.demonstration or any(finding.stamped for finding in patient.findings().values())
    emit({"file": str(out), "notes": cautions, "demonstration": stamped}, f"Wrote {out}", as_json)


def _add_sensor(patient: "Patient", recording: "Recording") -> None:
    from fogcore.imu.detection import detect
    from fogcore.imu.result import review_of

    patient.gait = review_of(recording, detect(recording))


def _add_eeg(patient: "Patient", recording: "EegRecording") -> None:
    from fogcore.eeg.analysis import analyse

    patient.eeg = analyse(recording)


def _add_classification(patient: "Patient", model_file: Path | None, years: DescriptorFlags) -> None:
    """A demonstration model never scores the patient unless its file is named."""
    from fogcore.eeg.model import EegModel
    from fogcore.eeg.result import classify
    from fogcore.learning.model_files import load_model

    model = load_model(model_file, EegModel) if model_file else None
    patient.classification = classify(
        patient.eeg if model else None, years.descriptors(), model, allow_demonstration=model is not None
    )


def _add_severity(patient: "Patient", path: Path, table_id: str | None) -> list[str]:
    """Somebody else's row never enters the report: it says instead that there is no estimate."""
    from fogcore.severity.estimation import estimate
    from fogcore.severity.read import read_gait

    review = estimate(read_gait(path))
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
