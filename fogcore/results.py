"""What every result shares: the file it came from, and how a long job reports progress."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from fogcore.storage import storable

Progress = Callable[[float, str], None]
"""Called with the share of the work that is done, 0 to 1, and the step under way in plain words."""


def no_progress(done: float, step: str) -> None:
    """Ignore a progress report."""


def stage(progress: Progress, start: float, end: float, name: str = "") -> Progress:
    """A callback whose 0 to 1 moves ``progress`` from ``start`` to ``end``, naming each step."""
    return lambda done, step: progress(start + done * (end - start), f"{name}: {step}" if name else step)


@storable("source")
@dataclass(frozen=True)
class Source:
    """An input file: its name without the folder, and the digest of its bytes."""

    name: str
    sha256: str


def source_of(path: str | Path) -> Source:
    """Name and digest a file."""
    path = Path(path)
    with path.open("rb") as stream:
        return Source(path.name, hashlib.file_digest(stream, "sha256").hexdigest())
