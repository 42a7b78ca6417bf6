"""Video annotations from ELAN, as ``.eaf`` files or tab exports, and reviewed episodes back to it."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from fogcore.core import files, limits
from fogcore.core.sources import source_of
from fogcore.errors import FogError
from fogcore.imu.annotations.content import Content, content_of
from fogcore.imu.annotations.eaf import is_xml, read_eaf
from fogcore.imu.annotations.table import read_annotation_table
from fogcore.imu.annotations.tiers import Annotations
from fogcore.imu.annotations.write import to_eaf_bytes, to_events_bytes

__all__ = ["Annotations", "Content", "content_of", "read_annotations", "to_eaf_bytes", "to_events_bytes"]


def read_annotations(
    path: str | Path,
    *,
    sheet: str | None = None,
    frame_rate_hz: float | None = None,
    recording: str | None = None,
    values: Collection[str] | None = None,
) -> Annotations:
    """Read an ELAN file, one of its tab exports, or any table with a start and an end per row.

    Args:
        path: The file.
        sheet: Which sheet of a workbook; by default the one with columns of starts and ends.
        frame_rate_hz: The video's, for times in frames or time codes whose rate the file does not state.
        recording: Which file or participant, of an export that joins several.
        values: All the values that count as freezing, in any letter case; by default those that say so.
    """
    if frame_rate_hz is not None and not 1 <= frame_rate_hz <= 1000:
        raise FogError(f"{frame_rate_hz:g} is no video's frame rate.", "Give it in frames a second.")
    path = Path(path)
    try:
        start = files.first_bytes(path, 256)
        limits.check_size(path.stat().st_size, limits.MAX_ANNOTATION_BYTES, path.name)
        tiers, notes, header = (
            read_eaf(path) if is_xml(start) else read_annotation_table(path, sheet, frame_rate_hz, recording)
        )
    except FogError as error:
        error.file = path.name
        raise
    annotations = Annotations.of(tiers, source_of(path), notes, header)
    if values is None:
        return annotations
    return replace(annotations, counted=(values,) if isinstance(values, str) else tuple(values))
