"""A program that prints a C3D file's gait events and heel positions as JSON.

It runs in a process of its own, with a cap on memory, because the C++ parser can crash or exhaust memory
on a damaged file.
"""

import json
import os
import re
import sys
from pathlib import Path
from typing import Any

import numpy as np

_MARKERS = ("hee|heel|cal|calc|fcc|calcaneus", "ank|ankle|lm|fal")
_KINDS = {
    "strike": "hs|ic|fs|on|footstrike|heelstrike|initialcontact|footcontact",
    "off": "to|fo|off|footoff|toeoff",
}


def _letters(text: str) -> str:
    return re.sub("[^a-z]", "", text.lower())


def _event(context: str, label: str) -> tuple[str, str] | None:
    """The side and kind of an event, whether written "Left" + "Foot Strike", "LHS" or "HSL"."""
    for text in (context + label, label, context):
        for kind, names in _KINDS.items():
            for form in (f"e?(l|r)(?:eft|ight)?(?:{names})", f"(?:{names})(l|r)(?:eft|ight)?"):
                if found := re.fullmatch(form, _letters(text)):
                    return found[1], kind
    return None


def _heels(labels: list[str], subject: str) -> tuple[dict[str, int], bool]:
    """The marker of each of a subject's feet, and whether it is on the heel rather than the ankle."""
    parts = (label.rpartition(":") for label in labels)
    plain = [_letters(name) if owner.strip() == subject else "" for owner, _, name in parts]
    for names in _MARKERS:
        found = {
            match[1]: index
            for index, label in reversed(list(enumerate(plain)))
            if (match := re.fullmatch(f"(l|r)(?:eft|ight)?(?:{names})", label))
        }
        if len(found) == 2:
            return found, names == _MARKERS[0]
    return {}, False


def _header_events(path: str, times_s: list[float]) -> list[tuple[float, str, str]]:
    """The events of the first block, which has room for 18. Slots past its count may hold stale ones."""
    with Path(path).open("rb") as file:
        block = file.read(512)
    labels = (block[396 + 4 * slot :][:4].decode("latin-1") for slot in range(max(block[300:302])))
    return [(time_s, "", label) for time_s, label in zip(times_s, labels, strict=False)]


def extract(path: str) -> dict[str, Any]:
    """Events as (time, side, kind, position of that side's heel), with what is needed to interpret them."""
    import ezc3d

    os.chdir(Path(path).parent)
    path = Path(path).name
    file = ezc3d.c3d(path)
    parameters, header, points = file["parameters"], file["header"]["points"], file["data"]["points"]

    def value(group: str, name: str) -> Any:
        return parameters[group][name]["value"] if group in parameters and name in parameters[group] else []

    markers = list(value("POINT", "LABELS"))
    owners = dict.fromkeys(marker.rpartition(":")[0].strip() for marker in markers)
    walkers = [owner for owner in owners if _heels(markers, owner)[0]]
    marked = {name.strip() for name in value("EVENT", "SUBJECTS")} - {""}
    walkers = [owner for owner in walkers if owner in marked] or walkers
    heels, on_heel = _heels(markers, walkers[0]) if walkers else ({}, False)
    times = np.reshape(value("EVENT", "TIMES"), (2, -1))
    blanks = [""] * times.shape[1]
    contexts, labels = ([*value("EVENT", name), *blanks] for name in ("CONTEXTS", "LABELS"))
    listed = list(zip(60 * times[0] + times[1], contexts, labels, strict=False))
    if not any(_event(context, label) for _, context, label in listed):
        listed += _header_events(path, file["header"]["events"]["events_time"])
    events = []
    for time_s, context, label in listed:
        if (event := _event(context, label)) and np.isfinite(time_s):
            frame = round(time_s * header["frame_rate"]) - header["first_frame"]
            seen = heels and 0 <= frame < points.shape[2] and points[:3, heels[event[0]], frame].any()
            position = points[:3, heels[event[0]], frame] if seen else np.full(3, np.nan)
            events.append((float(time_s), *event, position.tolist()))
    return {
        "events": events,
        "other_events": len(listed) - len(events),
        "walkers": len(walkers),
        "subject": "".join(walkers[:1]) or " ".join(sorted(marked) or value("SUBJECTS", "NAMES")),
        "markers": "heel" if on_heel else "ankle" if heels else "",
        "unit": "".join(value("POINT", "UNITS")[:1]).strip().lower(),
        "height": [float(height) for height in np.ravel(value("PROCESSING", "Height"))[:1]],
    }


if __name__ == "__main__":
    print(json.dumps(extract(sys.argv[1])))
