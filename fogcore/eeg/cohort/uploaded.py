"""A cohort that was uploaded: a zip of its folder, its loose files, or one table of band powers."""

import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from fogcore.core.files import Upload, safe_name, staged, temporary_folder, unpack_zip


@contextmanager
def uploaded_cohort(files: Sequence[Upload]) -> Iterator[Path]:
    """The path that ``load_cohort`` takes, in a temporary folder that is removed on leaving."""
    with staged(files) as paths, temporary_folder() as parent:
        archives = [path for path in paths if _is_archive(path)]
        if len(paths) == 1 and not archives:
            yield paths[0]
            return
        folder = parent / (safe_name(archives[0].stem) if archives else "an uploaded cohort")
        folder.mkdir()
        for path in paths:
            if path in archives:
                unpack_zip(path, folder)
            else:
                path.replace(folder / path.name)
        tables = [path for path in folder.rglob("*") if path.name.lower().startswith("participants.")]
        yield min(tables, key=lambda path: len(path.parts)).parent if tables else folder


def _is_archive(path: Path) -> bool:
    """A zip, but not a workbook, which is one too."""
    try:
        with zipfile.ZipFile(path) as archive:
            return "[Content_Types].xml" not in archive.namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return False
