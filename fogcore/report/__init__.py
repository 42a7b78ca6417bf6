"""A visit as a letter for the notes: a PDF, one interactive HTML file, or plain text."""

from fogcore.report.write import report_bytes, summary_text, write_report

__all__ = ["report_bytes", "summary_text", "write_report"]
