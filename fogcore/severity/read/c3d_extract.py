"""A program that prints a C3D file's gait events and heel positions as JSON.

It runs in a process of its own, with a cap on memory, because the C++ parser can crash or exhaust memory
on a damaged file. Subject names are never read.
"""

import json
import re
import sys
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
    """The side and kind of an event, whether written "Left" + "Foot Strike", or "LHS" in either place."""
    for text in (context + label, label, context):
        for kind, names in _KINDS.items():
            if found := re.fullmatch(f"(l|r)(?:eft|ight)?(?:{names})", _letters(text)):
                return found[1], kind
    return None


def _heels(labels: list[str]) -> tuple[dict[str, int], bool]:
    """The marker of each foot, and whether it is on the heel rather than the ankle."""
    plain = [_letters(label.rpartition(":")[2]) for label in labels]
    for names in _MARKERS:
        found = {
            match[1]: index
            for index, label in reversed(list(enumerate(plain)))
            if (match := re.fullmatch(f"(l|r)(?:eft|ight)?(?:{names})", label))
        }
        if len(found) == 2:
            return found, names == _MARKERS[0]
    return {}, False


def extract(path: str) -> dict[str, Any]:
    """Events as (time, side, kind, position of that side's heel), with what is needed to interpret them."""
    import ezc3d

    file = ezc3d.c3d(path)
    parameters, header, points = file["parameters"], file["header"]["points"], file["data"]["points"]

    def value(group: str, name: str) -> Any:
        return parameters[group][name]["value"] if group in parameters and name in parameters[group] else []

    heels, on_heel = _heels(list(value("POINT", "LABELS")))
    times = np.reshape(value("EVENT", "TIMES"), (2, -1))
    blanks = [""] * times.shape[1]
    contexts, labels = ([*value("EVENT", name), *blanks] for name in ("CONTEXTS", "LABELS"))
    events = []
    for time_s, context, label in zip(60 * times[0] + times[1], contexts, labels, strict=False):
        if (event := _event(context, label)) and np.isfinite(time_s):
            frame = round(time_s * header["frame_rate"]) - header["first_frame"]
            seen = heels and 0 <= frame < points.shape[2] and points[:3, heels[event[0]], frame].any()
            position = points[:3, heels[event[0]], frame] if seen else np.full(3, np.nan)
            events.append((float(time_s), *event, position.tolist()))
    return {
        "events": events,
        "markers": "heel" if on_heel else "ankle" if heels else "",
        "unit": "".join(value("POINT", "UNITS")[:1]).strip().lower(),
        "height": [float(height) for height in np.ravel(value("PROCESSING", "Height"))[:1]],
    }


if __name__ == "__main__":
    print(json.dumps(extract(sys.argv[1])))
