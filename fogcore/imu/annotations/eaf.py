"""Reading ELAN's own file format, EAF."""

import math
import re
from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from fogcore.errors import FogError
from fogcore.imu.annotations.tiers import Header, Mark, Tiers
from fogcore.imu.annotations.times import NTSC_HZ, PAL_HZ
from fogcore.imu.rating.marks import Video

_DEEPEST_REFERENCE = 32
_UNITS_MS = {"milliseconds": 1, "PAL-frames": 1000 / PAL_HZ, "NTSC-frames": 1000 / NTSC_HZ}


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


def _media(root: Element) -> list[tuple[str, int]]:
    """Each video's file name, and how many milliseconds into it ELAN's time zero lies."""
    found = []
    for each in root.iterfind("HEADER/MEDIA_DESCRIPTOR"):
        name = re.split(r"[/\\]", unquote(each.get("MEDIA_URL") or each.get("RELATIVE_MEDIA_URL", "")))[-1]
        origin = each.get("TIME_ORIGIN", "0").strip()
        if not re.fullmatch(r"-?\d{1,11}", origin):
            raise FogError("The offset of a video is not a number.", "Synchronise it again in ELAN.")
        if name and not each.get("MIME_TYPE", "").startswith("audio"):
            found.append((name, int(origin)))
    return found


def read_eaf(path: Path) -> tuple[Tiers, list[str], Header]:
    """The marks of each tier, on the first video's clock. One that refers to another takes its times."""
    root = _parse(path)
    header = root.find("HEADER")
    units = "milliseconds" if header is None else header.get("TIME_UNITS", "milliseconds")
    if units not in _UNITS_MS:
        raise FogError("Its times are in no unit of ELAN's.", "Open it in ELAN and save it again.")
    media = _media(root)
    origin_ms = media[0][1] if media else 0
    slots_s = {
        slot.get("TIME_SLOT_ID"): (int(value) * _UNITS_MS[units] + origin_ms) / 1000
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
    properties = {each.get("NAME", ""): each.text or "" for each in root.iterfind("HEADER/PROPERTY")}
    annotators = {tier.get("TIER_ID", ""): tier.get("ANNOTATOR", "") for tier in root.iterfind("TIER")}
    videos = tuple(Video(name, offset_s=ms / 1000) for name, ms in media)
    note = f"ELAN's time zero is {origin_ms / 1000:g} s into the video. Times are on the video's clock."
    return tiers, [note] * bool(origin_ms), Header(videos, annotators, properties)
