"""The flags of the commands that read annotation files."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer


@dataclass(frozen=True)
class AnnotationFlags:
    """Answers to what an annotation file leaves open."""

    value: Annotated[
        list[str] | None,
        typer.Option(metavar="TEXT", help="An annotation's value that is freezing. Name each of them."),
    ] = None
    frame_rate: Annotated[
        float | None, typer.Option(metavar="FPS", help="The video's, for annotations that count frames.")
    ] = None
    recording: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which one, of an ELAN export that joins several.")
    ] = None

    def settings(self) -> dict[str, Any]:
        """The arguments of ``read_annotations`` that were given."""
        given = {"values": self.value or None, "frame_rate_hz": self.frame_rate, "recording": self.recording}
        return {name: value for name, value in given.items() if value is not None}
