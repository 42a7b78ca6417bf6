"""Which file in a cohort's folder is whose recording."""

import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

from fogcore.core.wording import listed
from fogcore.eeg.read import MAIN_SUFFIXES
from fogcore.eeg.read.foreign import FOREIGN
from fogcore.errors import NeedsInput

_NOT_RAW = frozenset(
    {"derivatives", "sourcedata", "code", "phenotype", "stimuli", "__macosx", "anat", "func"}
)
_NOT_READ = tuple(row.suffix for row in FOREIGN if row.suffix not in ("", *MAIN_SUFFIXES))
# Any of these may be a companion or a log that lies beside the recording, so they count only when alone.
_LAST_RESORT = (".eeg", ".gz", ".csv", ".tsv", ".txt", ".xlsx", ".xls", *_NOT_READ)
_SIDECAR = re.compile(r"_(?:channels|electrodes|events|scans|sessions|physio|stim|beh|motion)\.")
_TASK = re.compile(r"(?:^|_)task-([a-z0-9]+)")
_DEEPEST = 4


def find_recordings(
    folder: Path, ids: Sequence[str], task: str | None = None
) -> tuple[dict[str, Path], list[str]]:
    """One recording for each person who has any, and notes on the choices made.

    A file is a person's when its name starts with their id, or it lies in a folder of that name. Letter
    case, a ``sub-`` prefix and leading zeros do not matter unless they tell two people apart.
    """
    loose = len({_words(person, True) for person in ids}) == len(ids)
    people = {_words(person, loose): person for person in ids}
    found: dict[str, list[Path]] = {}
    for path in _recordings(folder):
        words = _words(path.name, loose)
        folders = (_words(part, loose) for part in path.relative_to(folder).parts[:-1])
        names = [*(words[:count] for count in range(len(words), 0, -1)), *folders]
        if person := next((people[name] for name in names if name in people), None):
            found.setdefault(person, []).append(path)
    notes = []
    if wanted := _choose_task([path for paths in found.values() for path in paths], task, folder):
        found = {person: [p for p in paths if _task(p) in wanted] for person, paths in found.items()}
        notes.append(f"The recordings are those of the task {listed(sorted(wanted - {''}))}.")
    found = {
        person: [path for path in paths if path.suffix.lower() not in _LAST_RESORT] or paths
        for person, paths in found.items()
        if paths
    }
    if several := [person for person, paths in found.items() if len(paths) > 1]:
        notes.append(f"The first by name is used where there are several recordings: {listed(several)}.")
    return {person: min(paths, key=_readable_first) for person, paths in found.items()}, notes


def _readable_first(path: Path) -> tuple[bool, Path]:
    return path.suffix.lower() in _NOT_READ, path


def _recordings(folder: Path) -> Iterator[Path]:
    for parent, folders, files in os.walk(folder):
        deep = len(Path(parent).relative_to(folder).parts) >= _DEEPEST
        bundles = [name for name in folders if name.lower().endswith(".mff")]
        folders[:] = [name for name in folders if not (deep or name.lower() in _NOT_RAW or "." in name[:1])]
        for name in files + bundles:
            if (
                name.lower().endswith((*MAIN_SUFFIXES, *_LAST_RESORT))
                and not _SIDECAR.search(name)
                and name[0] != "."
            ):
                yield Path(parent) / name


def _words(name: str, loose: bool) -> tuple[str, ...]:
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFC", name).casefold())
    if not loose:
        return tuple(words)
    return tuple(re.sub(r"(?<!\d)0+(?=\d)", "", word) for word in words[words[:1] == ["sub"] :])


def _task(path: Path) -> str:
    match = _TASK.search(path.name.casefold())
    return match[1] if match else ""


def _choose_task(paths: list[Path], task: str | None, folder: Path) -> set[str]:
    """The tasks to keep; none when the names do not differ by task."""
    tasks = {_task(path) for path in paths} - {""}
    if task is None and len(tasks) < 2:
        return set()
    wanted = {name for name in tasks if (name == task.casefold() if task else "rest" in name)}
    if len(wanted) != 1:
        raise NeedsInput(
            f"The resting task is not clear: the tasks are {listed(sorted(tasks)) or 'unnamed'}.",
            "Name the task (--bids-task).",
            "bids_task",
            sorted(tasks),
            folder.name,
        )
    return wanted
