"""The drop zone that takes files, folders and zips, and leaves videos in the browser."""

import json
import math
from typing import Any

import streamlit as st

from fogcore.core import limits
from fogcore.core.files import Upload
from fogcore.errors import FogError
from fogcore.record.intake.given import GivenFile, from_upload, tidy_name
from pages import components
from pages.shared import memory, state

_MARK = "fogcore drop\n"
_ROOM_BYTES = limits.MAX_UPLOAD_BYTES - 4 * limits.MB
_WAITING = "dropped"
_PROBLEMS = {
    "too large": (
        f"It did not fit in the {limits.readable_size(limits.MAX_UPLOAD_BYTES)} that one drop may hold.",
        "Drop it by itself. If it is a zip with videos, drop the folder instead.",
    ),
    "unreadable": ("The browser could not read it.", "Check that you may open it, and drop it again."),
}


def zone(name: str, title: str, text: str, large: bool = False, anywhere: bool = False) -> None:
    """Draw the zone. What is dropped on it, or with ``anywhere`` on its page, is ``waiting``."""
    if state.demo_mode():
        return
    turn = st.session_state.get(f"upload-turn-{name}", 0)
    widget = f"parcel-{name}-{turn}"

    def take() -> None:
        arrived: Any = st.session_state.get(widget) or []
        given = [file for each in arrived for file in opened(Upload(each.name, each.getvalue()))]
        memory.forget_uploads(each.file_id for each in arrived)
        if arrived:
            st.session_state[f"upload-turn-{name}"] = turn + 1
            put(given)

    data = {"title": title, "text": text, "large": large, "uploader": widget, "mark": _MARK}
    data |= {"most_bytes": _ROOM_BYTES, "most_files": limits.MAX_VISIT_FILES, "anywhere": anywhere}
    with st.container(key=f"drop-{name}", gap=None):
        components.mount("drop/zone.js", f"zone-{name}", data, isolated=False)
        st.file_uploader(title, accept_multiple_files=True, key=widget, on_change=take)


def put(given: list[GivenFile]) -> None:
    """Let files wait to be taken into the visit. They never join the demonstration patient."""
    state.leave_demonstration()
    st.session_state[state.key(_WAITING)] = [*waiting(), *given]


def waiting() -> list[GivenFile]:
    """The files that were dropped and are not yet in the visit."""
    return list(st.session_state.get(state.key(_WAITING), ()))


def clear() -> None:
    """Nothing waits any more."""
    st.session_state.pop(state.key(_WAITING), None)


def opened(upload: Upload) -> list[GivenFile]:
    """The files in what ``drop/parcel.js`` sent. Anything else is one file."""
    if not upload.data.startswith(_MARK.encode()):
        return [from_upload(upload)]
    try:
        at = upload.data.index(b"\n", len(_MARK)) + 1
        given = []
        for each in json.loads(upload.data[len(_MARK) : at]):
            name, size = tidy_name(each["name"]), int(each["size"])
            if each["as"] == "bytes":
                given.append(from_upload(Upload(name, upload.data[at : (at := at + size)])))
            elif each["as"] == "video":
                seconds = float(each["duration_s"] or 0)
                given.append(
                    GivenFile(name, size, video=True, duration_s=seconds if 0 < seconds < math.inf else None)
                )
            else:
                given.append(GivenFile(name, size, problem=FogError(*_PROBLEMS[each["as"]])))
        if at != len(upload.data):
            raise ValueError("The sizes do not add up.")
    except (ValueError, KeyError, TypeError):
        return [GivenFile("the drop", problem=FogError("It arrived damaged.", "Drop the files again."))]
    return given
