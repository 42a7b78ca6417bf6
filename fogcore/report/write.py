"""Choosing a report's format, and writing it."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from fogcore.core.datadir import write_whole
from fogcore.errors import FogError
from fogcore.record.letter import letter_of
from fogcore.record.patient import Patient
from fogcore.record.visits import Visit

PAPERS = {"A4": "a4", "Letter": "us-letter"}


def report_bytes(
    patient: Patient,
    suffix: str,
    cautions: Sequence[str] = (),
    *,
    visits: Iterable[Visit] = (),
    paper: str = "A4",
) -> bytes:
    """A letter of one page, followed by the episodes, reasons, methods and models' cards.

    Args:
        patient: The visit to report.
        suffix: ".pdf" or ".html".
        cautions: Printed under the answer.
        visits: The patient's, from ``Casebook.visits_of``. The earlier ones give the change since last time.
        paper: "A4" or "Letter", for a PDF.
    """
    letter = letter_of(patient, visits)
    if (size := paper.title()) not in PAPERS:
        raise FogError(f"There is no paper size '{paper}'.", f"Choose {' or '.join(PAPERS)}.")
    if checked_suffix(f"report{suffix}") == ".pdf":
        from fogcore.report.pdf import pdf_report

        return pdf_report(letter, cautions, size)
    from fogcore.report.web import html_report

    return html_report(letter, cautions).encode()


def write_report(
    patient: Patient,
    path: str | Path,
    cautions: Sequence[str] = (),
    *,
    visits: Iterable[Visit] = (),
    paper: str = "A4",
) -> None:
    """Write the report of ``patient`` as the PDF or HTML that ``path`` names.

    ``cautions``, ``visits`` and ``paper`` are as in ``report_bytes``.
    """
    write_whole(path, report_bytes(patient, checked_suffix(path), cautions, visits=visits, paper=paper))


def summary_text(patient: Patient, cautions: Sequence[str] = (), *, visits: Iterable[Visit] = ()) -> str:
    """The letter of ``patient`` as a few lines of text. ``cautions`` and ``visits`` are as for a report."""
    return letter_of(patient, visits).text(cautions)


def checked_suffix(path: str | Path) -> str:
    """The ending of a report's name, refused unless it is one of the two formats."""
    path = Path(path)
    if path.suffix.lower() not in (".pdf", ".html", ".htm"):
        raise FogError("A report is a PDF or an HTML file.", "End its name in .pdf or .html.", path.name)
    return path.suffix.lower()
