"""ELAN's own file format, EAF."""

import math
import re
from collections.abc import Iterable
from pathlib import Path
from xml.etree.ElementTree import Element

from fogcore import __version__
from fogcore.core import files
from fogcore.errors import FogError
from fogcore.imu.annotations.tiers import Mark, Tiers
from fogcore.imu.result import GaitReview
from fogcore.signal.episodes import Episode

_DEEPEST_REFERENCE = 32


def is_xml(start: bytes) -> bool:
    """Whether a file's first bytes open an XML document, in any Unicode encoding."""
    return start.lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"<")


def _parse(path: Path) -> Element:
    from defusedxml import ElementTree

    try:
        root: Element = ElementTree.fromstring(path.read_bytes().lstrip())
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise FogError(
            "The ELAN file is damaged or cut short.", "Open it in ELAN and save it again."
        ) from error
    if root.tag != "ANNOTATION_DOCUMENT":
        raise FogError("This XML file is not from ELAN.", "Give an .eaf file or ELAN's tab-delimited export.")
    return root


def read_eaf(path: Path) -> tuple[Tiers, list[str]]:
    """The marks of each tier. An annotation that refers to another takes that one's times."""
    root = _parse(path)
    header = root.find("HEADER")
    if header is not None and header.get("TIME_UNITS", "milliseconds") != "milliseconds":
        raise FogError("The times are in video frames.", "Export the annotations as tab-delimited text.")
    slots_s = {
        slot.get("TIME_SLOT_ID"): int(value) / 1000
        for slot in root.iter("TIME_SLOT")
        if re.fullmatch(r"\d{1,12}", value := slot.get("TIME_VALUE", ""))
    }
    by_id = {each.get("ANNOTATION_ID"): each for each in root.iterfind("TIER/ANNOTATION/*")}

    def mark(annotation: Element) -> Mark:
        timed = annotation
        for _ in range(_DEEPEST_REFERENCE):
            timed = by_id.get(timed.get("ANNOTATION_REF", ""), timed)
        start_s, end_s = (slots_s.get(timed.get(f"TIME_SLOT_REF{end}"), math.nan) for end in (1, 2))
        return Mark(start_s, end_s, annotation.findtext("ANNOTATION_VALUE") or "")

    tiers: Tiers = {}
    for tier in root.iterfind("TIER"):
        tiers.setdefault(tier.get("TIER_ID", ""), []).extend(map(mark, tier.iterfind("ANNOTATION/*")))
    return tiers, []


def to_eaf_bytes(review: GaitReview, offset_s: float = 0.0) -> bytes:
    """The review as an ELAN file, on the clock of a video whose first frame is at ``offset_s``.

    The tier ``FOG`` holds the episodes that stand, and ``Model calls`` the detector's own.
    """
    from pympi import Eaf

    stamp = "Demonstration: " if review.finding().stamped else ""
    document = Eaf(author=f"fogcore {__version__}")
    document.remove_tier("default")
    document.add_property("model", stamp + review.card.summary.removeprefix("Demonstration: "))
    document.add_property("sensor time at the start of the video, in seconds", f"{offset_s:g}")

    def add(tier: str, value: str, episodes: Iterable[Episode]) -> None:
        document.add_tier(tier)
        for episode in episodes:
            start_ms, end_ms = (round(1000 * (at_s - offset_s)) for at_s in (episode.start_s, episode.end_s))
            if end_ms > max(start_ms, 0):
                document.add_annotation(tier, max(start_ms, 0), end_ms, stamp + value)

    add("FOG", "FOG", review.episodes)
    add("Model calls", "FOG", review.detection.episodes)
    with files.temporary_folder() as folder:
        document.to_file(folder / "review.eaf")
        return (folder / "review.eaf").read_bytes()
