"""Streamlit components made of the small JavaScript modules in this folder. Nothing is built or fetched."""

import functools
import json
import posixpath
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import streamlit as st

_FOLDER = Path(__file__).parent
_IMPORTED = re.compile(r'(?<=from ")\.[\w./-]+\.js(?=";)')


def mount(
    entry: str, key: str, data: dict[str, Any], *, isolated: bool = True, **callbacks: Callable[[], None]
) -> Any:
    """Draw the component whose default export is in the file ``entry``, with any ``.css`` of the same name.

    Modules import each other by relative path. One that several components import exists once in a browser
    tab, so what it holds outlasts reruns and page switches.

    Args:
        entry: Its path in this folder, such as ``"review/screen.js"``.
        key: Under which ``st.session_state`` holds what the component sends.
        data: What the export gets as ``data``, in JSON's own types.
        isolated: False makes it part of the page's own text and focus. It must then scope its styles.
        callbacks: ``on_<name>_change`` for each value that it sends.
    """
    script, style = _sources(entry)
    component = st.components.v2.component(
        re.sub(r"\W", "_", entry), js=script, css=style, isolate_styles=isolated
    )
    options: dict[str, Any] = callbacks
    return component(key=key, data=data, **options)


def sent(key: str, name: str) -> Any:
    """In a callback, the value ``name`` from the component at ``key``; None if a page switch dropped it."""
    return (st.session_state.get(key) or {}).get(name)


@functools.cache
def _sources(entry: str) -> tuple[str, str | None]:
    modules: dict[str, str] = {}

    def include(path: str) -> str:
        if path not in modules:
            modules[path] = _IMPORTED.sub(
                lambda found: include(posixpath.normpath(posixpath.join(posixpath.dirname(path), found[0]))),
                (_FOLDER / path).read_text("utf-8"),
            )
        return f"module:{path}"

    include(entry)
    link = (_FOLDER / "link.js").read_text("utf-8")
    script = f"{link}\nexport default (await import(link({json.dumps(list(modules.items()))}))).default;"
    style = (_FOLDER / entry).with_suffix(".css")
    return script, style.read_text("utf-8") if style.exists() else None
