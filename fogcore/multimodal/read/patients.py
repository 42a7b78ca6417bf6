"""Which files belong to the same patient."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from fogcore.errors import FogError

_TASK = r"(?:task|run|trial|walk|ses(?:sion)?|visit)[ _-]?\d*"
_SESSION = re.compile(r"(?:on|off|ses(?:sion)?|visit)[ _-]?\d*", re.IGNORECASE)


def patient_of(path: str | Path) -> str:
    """Whose recording a file is, by its name.

    ``003/task_1.txt`` and ``008/OFF_2/task_1.txt`` belong to their numbered folder, as in the released
    data, and ``sub-03_task-1.txt`` or ``P3_run2.txt`` to what precedes the task. Any other file is a
    patient of its own.
    """
    path = Path(path)
    stem = path.name.split(".")[0] or path.name
    if re.match(rf"{_TASK}(?![a-z])", stem, re.IGNORECASE):
        return _folder(path) or stem
    return re.split(rf"[ _-](?:{_TASK}|on|off)(?![a-z])", stem, maxsplit=1, flags=re.IGNORECASE)[0] or stem


def patient_names(paths: Sequence[Path], rule: str = "name") -> dict[Path, str]:
    """Each file's patient, by ``name`` (see :func:`patient_of`), ``folder``, ``file``, or all ``one``."""
    rules: dict[str, Callable[[Path], str]] = {
        "name": patient_of,
        "folder": _folder,
        "file": str,
        "one": lambda path: "the patient",
    }
    if rule not in rules:
        raise FogError(f"Patients cannot be told apart by “{rule}”.", f"Choose among: {', '.join(rules)}.")
    return {path: rules[rule](path) for path in paths}


def _folder(path: Path) -> str:
    return next(
        (folder.name for folder in path.absolute().parents if not _SESSION.fullmatch(folder.name)), ""
    )
