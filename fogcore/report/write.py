"""Choosing a report's format, and writing it."""

from collections.abc import Sequence
from pathlib import Path

from fogcore.core.datadir import write_whole
from fogcore.errors import FogError
from fogcore.record.patient import Patient


def report_bytes(patient: Patient, suffix: str, cautions: Sequence[str] = ()) -> bytes:
    """The report of ``patient``, with ``cautions`` above its findings. ``suffix`` is ".pdf" or ".html"."""
    if checked_suffix(f"report{suffix}") == ".pdf":
        from fogcore.report.pdf import pdf_report

        return pdf_report(patient, cautions)
    from fogcore.report.web import html_report

    return html_report(patient, cautions).encode()


def write_report(patient: Patient, path: str | Path, cautions: Sequence[str] = ()) -> None:
    """Write the report of ``patient``, with ``cautions`` on top, as the PDF or HTML that ``path`` names."""
    write_whole(path, report_bytes(patient, checked_suffix(path), cautions))


def checked_suffix(path: str | Path) -> str:
    """The ending of a report's name, refused unless it is one of the two formats."""
    path = Path(path)
    if path.suffix.lower() not in (".pdf", ".html", ".htm"):
        raise FogError("A report is a PDF or an HTML file.", "End its name in .pdf or .html.", path.name)
    return path.suffix.lower()
