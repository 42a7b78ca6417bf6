"""Makers' formats that are recognised but not read, so that a refusal can name them."""

import re
from pathlib import Path
from typing import NamedTuple

from fogcore.core import files
from fogcore.errors import FogError

_SIGNATURE_BYTES = 1024
_BINARY = rb"(?=.*\0)"


class Foreign(NamedTuple):
    """One such format.

    Attributes:
        name: What messages call it.
        signature: A pattern that matches the start of the file.
        suffix: The file's ending, where it has a usual one.
        extras: Endings of the recording's other files.
        by_suffix: Whether the ending must fit as well as the pattern.
    """

    name: str
    signature: bytes
    suffix: str = ""
    extras: tuple[str, ...] = ()
    by_suffix: bool = False


FOREIGN = (
    Foreign(
        "ANT Neuro (eego, EEProbe)",
        rb"(RIFF|RF64)(.{4}|.{8}|.{12})CNT |EEP V2\.0",
        ".cnt",
        (".evt", ".trg", ".seg"),
    ),
    Foreign("Micromed", rb"(?i).{0,4}MICROMED" + _BINARY),
    Foreign("Micromed", _BINARY, ".trc", by_suffix=True),
    Foreign("Natus Nicolet (NicOne)", _BINARY, ".e", by_suffix=True),
    Foreign("Natus NeuroWorks (XLTEK)", _BINARY, ".erd", (".etc", ".ent", ".snc", ".stc", ".vtc"), True),
    Foreign("Compumedics Curry", _BINARY, ".cdt", (".dpa", ".dpo", ".cef", ".ceo"), True),
    Foreign("Compumedics Curry", rb".*(FILE_VERSION|DATA_PARAMETERS|DEVICE_PARAMETERS) START"),
    Foreign("Compumedics ProFusion", _BINARY, ".rda", by_suffix=True),
    Foreign("Cadwell", rb"SctHdr\0|Easy3File"),
    Foreign("Cadwell", _BINARY, ".ezdata", by_suffix=True),
    Foreign("EB Neuro (Galileo)", rb".{48}GALNT EEG DATA|GALILEO EEG TRACE FILE"),
    Foreign("Embla", rb"Embla data file"),
    Foreign("Neuroelectrics", rb".{0,200}<nedf\b", ".nedf"),
    Foreign("Nexstim eXimia", _BINARY, ".nxe", by_suffix=True),
    Foreign("TMSi Poly5", rb"POLY SAMPLE FILE", ".poly5"),
    Foreign("BCI2000", rb"BCI2000V=|HeaderLen="),
    Foreign("Lab Streaming Layer (XDF)", rb"XDF:", ".xdf"),
    Foreign("Blackrock", rb"NEURAL(CD|SG|EV)|BRSMPGRP"),
    Foreign("Neuralynx", rb"#{8} Neuralynx"),
    Foreign("CED Spike2", rb"..\(C\) CED 87"),
    Foreign("BIOPAC AcqKnowledge", _BINARY, ".acq", by_suffix=True),
    Foreign("EGI's segmented", rb"\0\0\0[\x03\x05\x07]\x07.\0[\x01-\x0c]"),
    Foreign("EyeLink eye-tracker", rb"SR_RESEARCH"),
)


def foreign_format(path: Path) -> str | None:
    """The name of the file's format, if it is one of these."""
    start = files.first_bytes(path, _SIGNATURE_BYTES) if path.stat().st_size else b""
    fitting = (row for row in FOREIGN if not row.by_suffix or row.suffix == path.suffix.lower())
    return next((row.name for row in fitting if re.match(row.signature, start, re.DOTALL)), None)


def refuse_foreign(path: Path) -> None:
    """Refuse a file of one of these formats, by name."""
    if name := foreign_format(path):
        raise FogError(
            f"This is a recording in {name} format, which is not read.",
            "Export it as EDF or BrainVision from the program that made it.",
            path.name,
        )
