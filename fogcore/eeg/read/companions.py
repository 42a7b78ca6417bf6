"""The other files of a recording, looked for among those the user gave and nowhere else."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from fogcore.core import limits
from fogcore.core.files import safe_name
from fogcore.eeg.read.options import MAX_HEADER_BYTES, ReadOptions
from fogcore.errors import FogError


class MissingFileError(FogError):
    """Part of a recording is absent: a normal state while its files are being uploaded."""


@dataclass(frozen=True)
class Companions:
    """The files beside ``main``, and a ``scratch`` folder that lasts while the recording is read.

    ``chosen`` is true if the user gave each file, and false for a folder's listing. ``options`` are the
    user's, of which a table needs its sheet and its rate.
    """

    main: Path
    others: Sequence[Path]
    chosen: bool
    scratch: Path
    options: ReadOptions

    def named(self, name: str) -> Path | None:
        """The file of this name, in any letter case; one in the main file's folder comes first."""
        matches = [path for path in self.others if path.name.casefold() == name.casefold()]
        return min(
            matches, key=lambda path: (path.parent != self.main.parent, path.name != name), default=None
        )

    def with_suffix(self, *suffixes: str) -> Path | None:
        """The file that has the main file's stem and the earliest of these suffixes."""
        return next(filter(None, (self.named(self.main.stem + suffix) for suffix in suffixes)), None)

    def require(self, stated: str, suffixes: Sequence[str], notes: list[str]) -> Path:
        """The file that a header calls ``stated``. Any folders in that name are ignored.

        People rename a recording's files without editing its header, so the main file's stem is tried
        first: the stated name may by then belong to another patient.
        """
        name = safe_name(stated) if stated.strip() else self.main.stem + suffixes[0]
        own_suffix = [suffix for suffix in suffixes if name.lower().endswith(suffix)]
        found = self.with_suffix(*own_suffix, *suffixes) or self.named(name)
        if found is None and self.chosen:
            alike = [path for path in self.others if path.suffix.lower() in suffixes]
            found = alike[0] if len(alike) == 1 else None
        if found is None:
            raise MissingFileError(
                f"The recording's file {name} is missing.",
                f"Give {name} together with this file.",
                self.main.name,
            )
        if found.name.casefold() != name.casefold():
            notes.append(f"{found.name} was read in place of the file that the header names.")
        return found


def header_text(path: Path) -> str:
    """A small text file, in UTF-8 or the Windows code page that older programs write."""
    limits.check_size(path.stat().st_size, MAX_HEADER_BYTES, path.name, "The header")
    content = path.read_bytes()
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def header_sections(path: Path) -> dict[str, list[tuple[str, str]]]:
    """The ``key=value`` lines under each lower-cased ``[section]``, in order and with repeats."""
    sections: dict[str, list[tuple[str, str]]] = {}
    current = sections.setdefault("", [])
    for line in map(str.strip, header_text(path).splitlines()):
        if title := re.fullmatch(r"\[(.*)\]", line):
            current = sections.setdefault(title[1].lower(), [])
        elif "=" in line and not line.startswith(";"):
            key, _, value = line.partition("=")
            current.append((key.strip(), value.strip()))
    return sections


def settings_of(sections: dict[str, list[tuple[str, str]]], *names: str) -> dict[str, str]:
    """The named sections as one mapping with lower-case keys."""
    return {key.lower(): value for name in names for key, value in sections.get(name, ())}
