"""The one tolerant table reader: any separator, decimal mark, encoding or workbook, told by content."""

from fogcore.tables.export import to_csv_bytes
from fogcore.tables.names import normalise
from fogcore.tables.summaries import without_summaries
from fogcore.tables.table import Table, read_table

__all__ = ["Table", "normalise", "read_table", "to_csv_bytes", "without_summaries"]
