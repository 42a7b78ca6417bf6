"""``fogcore visit``."""

import datetime
from pathlib import Path
from typing import Annotated

import typer

from fogcore.cli.annotation_flags import AnnotationFlags
from fogcore.cli.casebook import DataDir, Paper
from fogcore.cli.eeg_flags import ChannelsOption, EegRateOption
from fogcore.cli.flags import PeopleOption, SheetOption, with_flags
from fogcore.cli.imu_flags import FromOption, HoursOption, RateOption, SiteOption, UnitsOption
from fogcore.cli.output import JsonFlag, check_out, show
from fogcore.errors import FogError

app = typer.Typer()


@app.command()
@with_flags
def visit(
    marks: AnnotationFlags,
    paths: Annotated[list[Path], typer.Argument(help="One visit's files, folders or zips, of any kind.")],
    site: SiteOption = None,
    rate: RateOption = None,
    units: UnitsOption = None,
    since: FromOption = None,
    hours: HoursOption = None,
    channels: ChannelsOption = None,
    eeg_rate: EegRateOption = None,
    code: Annotated[str, typer.Option("--patient", help="The patient's code.")] = "",
    date: Annotated[
        datetime.datetime | None,
        typer.Option(formats=["%Y-%m-%d"], help="The visit's date; today by default."),
    ] = None,
    model_file: Annotated[Path | None, typer.Option(help="A freeze detector, such as a site model.")] = None,
    save: Annotated[bool, typer.Option("--save", help="Save the visit in the casebook.")] = False,
    out: Annotated[Path | None, typer.Option(help="A report to write: FILE.pdf or FILE.html.")] = None,
    paper: Paper = "A4",
    data_dir: DataDir = None,
    sheet: SheetOption = None,
    people: PeopleOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Sort a visit's files into trials, and give % time frozen for each, and pooled OFF and ON."""
    from fogcore.casebook import Casebook
    from fogcore.imu.detector.model import Detector
    from fogcore.learning.model_files import load_model
    from fogcore.record.intake.result import read_visit
    from fogcore.report.write import checked_suffix, write_report

    if save and not code.strip():
        raise FogError("A saved visit needs a patient code.", "Give one with --patient.")
    if out is not None:
        checked_suffix(out)
        check_out(out, paths)
    model = load_model(model_file, Detector) if model_file else None
    day = date.date() if date else None
    reading = read_visit(
        paths,
        code=code,
        date=day,
        model=model,
        eeg={"channels": channels, "rate_hz": eeg_rate},
        site=site,
        rate_hz=rate,
        units=units,
        start=since,
        hours=hours,
        sheet=sheet,
        people=people,
        annotations=marks.settings(),
    )
    visit_id = None
    if out is not None:
        visits, unread = Casebook(data_dir).history(code)
        write_report(reading.patient, out, [*reading.cautions, *unread], visits=visits, paper=paper)
    if save:
        visit_id = Casebook(data_dir).save(reading.patient)
    after = f"\n  Saved as visit {visit_id}." * save + f"\n  Wrote {out}" * bool(out)
    show(reading, as_json, after=after, visit_id=visit_id, report=out)
