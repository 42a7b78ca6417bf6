"""The file that a result came from."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from fogcore.core.storage import storable


@storable("source")
@dataclass(frozen=True)
class Source:
    """An input file: its ``name`` without the folder, and the ``sha256`` digest of its bytes."""

    name: str
    sha256: str


def source_of(path: str | Path) -> Source:
    """Name and digest a file."""
    path = Path(path)
    with path.open("rb") as stream:
        return Source(path.name, hashlib.file_digest(stream, "sha256").hexdigest())
