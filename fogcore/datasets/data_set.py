"""What is known of a public data set, and finding its files in a folder."""

import os
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from fogcore.core.brief import Brief
from fogcore.core.wording import listed
from fogcore.errors import FogError

DATA_VARIABLE = "FOGCORE_PUBLIC_DATA"
Folder = str | Path | None

_DEEPEST = 8
_HIGHEST_TABLE = 4


@dataclass(frozen=True)
class FileLayout:
    """One way in which a set's files may lie.

    Attributes:
        shown: The end of a file's path, as messages show it.
        pattern: The same as a regular expression. Its named groups tell one file from another.
        table: A glob for a table that the files need, from their folder or one above it.
        containing: Text that a file must hold, where its name is not enough.
        published: Whether the files are the publisher's own, and not a reshaped copy.
    """

    shown: str
    pattern: str
    table: str = ""
    containing: str = ""
    published: bool = True

    def __str__(self) -> str:
        return self.shown + f" that names {self.containing}" * bool(self.containing)


@dataclass(frozen=True)
class File:
    """A file of a set, and what its path says: the groups of its layout's pattern."""

    path: Path
    facts: dict[str, str]


@dataclass(frozen=True)
class Found:
    """A set's files in order of their facts, and the table that their layout needs."""

    layout: FileLayout
    files: tuple[File, ...]
    table: Path | None


@dataclass(frozen=True)
class DataSet(Brief):
    """A public data set.

    Attributes:
        name: Its key in :func:`catalogue`.
        what: Who was recorded, doing what, and with what.
        citation: The people who published it, and the work to cite.
        labels: What is labelled, and by whom.
        licence: Its terms. "As reported" marks those known from third parties only.
        address: Where to get it.
        download: How the download is laid out.
        layouts: What its loader looks for, in order of preference; empty for a set without a loader.
    """

    name: str
    what: str
    citation: str
    labels: str
    licence: str
    address: str
    download: str
    layouts: tuple[FileLayout, ...] = ()

    def _brief(self) -> list[str]:
        return [f"{self.name}. {self.what}", f"{self.citation}; {self.licence}", self.address]


def refusal(data_set: DataSet, cause: str, file: str | None = None) -> FogError:
    """An error about a set's files, whose remedy says where to get them."""
    remedy = f"Get the set from {data_set.address}, unpack it, and give that folder. {data_set.download}"
    return FogError(cause, remedy, file)


def find(data_set: DataSet, folder: Folder) -> Found:
    """The files of the first layout that lies anywhere in ``folder``. One that is there twice counts once."""
    given = folder or os.environ.get(DATA_VARIABLE)
    if not given:
        raise refusal(data_set, f"No folder was given for {data_set.name}, and {DATA_VARIABLE} is not set.")
    root = Path(os.path.normpath(Path(given).expanduser().absolute()))
    if not root.is_dir():
        raise refusal(data_set, f"There is no such folder to find {data_set.name} in.", str(given))
    paths = sorted(_files(root))
    for layout in data_set.layouts:
        if files := _matching(layout, paths):
            return Found(layout, files, _table(data_set, layout, files[0].path))
    wanted = ", or ".join(map(str, data_set.layouts))
    raise refusal(data_set, f"{data_set.name} is not in this folder: looked for {wanted}.", str(given))


def of_patients(data_set: DataSet, files: Sequence[File], patients: Collection[str] | None) -> list[File]:
    """The files of ``patients``, or all of them for None."""
    if patients is None:
        return list(files)
    wanted = {patients} if isinstance(patients, str) else set(patients)
    present = sorted({file.facts["patient"] for file in files})
    if absent := sorted(map(str, wanted.difference(present))):
        raise FogError(
            f"This copy of {data_set.name} has nothing of {listed(absent)}.",
            f"Choose among: {listed(present, 30)}.",
        )
    return [file for file in files if file.facts["patient"] in wanted]


def with_facts(file: File, **facts: str) -> File:
    """The same file with more known of it."""
    return replace(file, facts=file.facts | facts)


def _files(root: Path) -> Iterator[Path]:
    """Links are followed, since large downloads often lie on another disk. Hidden files are left out."""
    for parent, folders, names in os.walk(root, followlinks=True):
        here = Path(parent)
        real = here.resolve()
        circular = any(above.resolve() == real for above in here.parents if above.is_relative_to(root))
        if circular or len(here.parts) - len(root.parts) > _DEEPEST:
            folders.clear()
            continue
        folders[:] = [name for name in folders if not name.startswith((".", "__MACOSX"))]
        yield from (here / name for name in names if not name.startswith("."))


def _matching(layout: FileLayout, paths: Sequence[Path]) -> tuple[File, ...]:
    pattern = re.compile(f"/(?:{layout.pattern})$")
    files = {}
    for path in paths:
        if (match := pattern.search(path.as_posix())) and _holds(path, layout.containing):
            facts = match.groupdict("")
            files[tuple(facts.values())] = File(path, facts)
    return tuple(files[key] for key in sorted(files))


def _holds(path: Path, text: str) -> bool:
    try:
        return not text or text.encode() in path.read_bytes()
    except OSError:
        return False


def _table(data_set: DataSet, layout: FileLayout, beside: Path) -> Path | None:
    if not layout.table:
        return None
    for folder in beside.parents[:_HIGHEST_TABLE]:
        if tables := sorted(folder.glob(layout.table)):
            return tables[0]
    cause = f"{data_set.name} needs {layout.table}, which is not in this file's folder or one above it."
    raise refusal(data_set, cause, str(beside))
