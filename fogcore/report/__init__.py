"""A review as a PDF for the chart, or as one interactive HTML file."""

from fogcore.report.write import report_bytes, write_report

__all__ = ["report_bytes", "write_report"]
