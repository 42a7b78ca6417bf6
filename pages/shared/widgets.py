"""Small pieces of layout that every page uses."""

from __future__ import annotations

import base64
import html
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Any

import streamlit as st

from fogcore.core.cards import ModelCard
from fogcore.core.progress import Progress
from fogcore.core.sources import Source
from fogcore.core.wording import listed
from fogcore.errors import FogError
from pages.shared import state

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go
    from streamlit.delta_generator import DeltaGenerator


ASSETS = Path(__file__).parents[2] / "assets"

# Streamlit makes links, icons, emoji and arrows even of escaped text; an invisible joiner here stops it.
_REWRITTEN = re.compile(r":(?=[\w/+-]+:|//|[a-z-]+\[)|@|(?i:www)(?=\.)|[<>~](?==)|<(?=-)|-(?=>|-(?!\S))")
_STANDING_COLOURS = {"validated": "green", "weak": "orange"}
_stamping: ContextVar[bool] = ContextVar("stamping", default=False)


def plain(text: object) -> str:
    """Text that Markdown shows as it is. Use it on every name, code, note and message."""
    joined = _REWRITTEN.sub("\\g<0>\u2060", str(text))
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", joined).replace("\n", "  \n")


def without_flags(remedy: str) -> str:
    """A remedy without the command line's flags, for which the pages have controls."""
    return re.sub(r" \(--[^)]*\)", "", remedy)


def show_error(error: FogError) -> None:
    """The file, the cause and the remedy."""
    where = f"**{plain(error.file)}**: " if error.file else ""
    st.error(f"{where}{plain(error.cause)}\n\n{plain(without_flags(error.remedy))}", icon=":material/error:")


def style(name: str) -> None:
    """Apply one of the style sheets in ``assets`` to this run's page."""
    st.html(ASSETS / f"{name}.css")


@contextmanager
def stamping(demonstration: bool) -> Iterator[None]:
    """With ``demonstration``, every figure and table that is saved from the block says so."""
    token = _stamping.set(demonstration or _stamping.get())
    try:
        yield
    finally:
        _stamping.reset(token)


@contextmanager
def answer(demonstration: bool) -> Iterator[None]:
    """Holds a page's result. While it is there, the :func:`file_bar` folds into one line."""
    style("answered")
    with st.container(key="answer"), stamping(demonstration):
        yield


def file_bar() -> DeltaGenerator:
    """The place of a page's main drop zone, above its :func:`answer`."""
    return st.container(key="file-bar", horizontal=True, vertical_alignment="bottom")


def file_names(sources: Sequence[Source]) -> str:
    """The files behind a result, as Markdown."""
    return plain(listed([source.name for source in sources], 3))


def file_name(name: str) -> str:
    """The name under which a download is offered."""
    return f"demonstration-{name}" if _stamping.get() else name


@contextmanager
def guarded() -> Iterator[None]:
    """Show a :class:`FogError` raised in the block, and go on with the page after it."""
    try:
        yield
    except FogError as error:
        show_error(error)


@contextmanager
def progress(step: str) -> Iterator[Progress]:
    """A progress bar that lasts for the block, and the callback that moves it."""
    bar = st.progress(0.0, step)

    def report(done: float, step: str) -> None:
        bar.progress(min(max(done, 0.0), 1.0), plain(step))

    try:
        yield report
    finally:
        bar.empty()


def chart(figure: go.Figure, name: str, **options: Any) -> Any:
    """Draw a figure; ``options`` go to ``st.plotly_chart``. Its toolbar saves it as ``name``.svg."""
    from fogcore.plots.style import TOOLBAR, stamped

    saving = {"toImageButtonOptions": {"format": "svg", "filename": file_name(name)}}
    config = TOOLBAR | saving | options.pop("config", {})
    figure = stamped(figure) if _stamping.get() else figure
    return st.plotly_chart(figure, key=state.key(name), config=config, **options)


def tabs(labels: Sequence[str], name: str) -> tuple[str, DeltaGenerator]:
    """Tabs of which only the open one computes: its label, and the container to draw it in."""
    containers = st.tabs(labels, key=state.key(name), on_change="rerun")
    opened = next((index for index, tab in enumerate(containers) if tab.open), 0)
    return labels[opened], containers[opened]


def views(drawers: Mapping[str, Callable[..., None]], name: str, *arguments: object) -> None:
    """A tab per label, of which the open one is drawn by calling its function with ``arguments``."""
    label, tab = tabs(list(drawers), name)
    with tab, guarded():
        drawers[label](*arguments)


def stamp(text: str = "") -> None:
    """The mark on anything that comes from a simulated patient or a model trained on simulated ones."""
    st.markdown(f'<span class="fog-stamp">Demonstration</span> {plain(text)}', unsafe_allow_html=True)


def model_summary(card: ModelCard, details: bool = True, whole: bool = False) -> None:
    """The model's standing as a word, with its card one click away. Research pages show it ``whole``."""
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        with st.container():
            if card.demonstration:
                stamp(card.summary.removeprefix("Demonstration: ") if whole else card.standing_reason)
            else:
                word = f":{_STANDING_COLOURS[card.standing]}-badge[{card.standing.capitalize()} model]"
                st.markdown(f"{word} :small[{plain(card.summary if whole else card.standing_reason)}]")
        if details:
            with st.popover("About this model", icon=":material/info:", type="tertiary"):
                st.markdown(_card_text(card))


def _card_text(card: ModelCard) -> str:
    lines = [
        f"**{plain(card.name)}** (model {plain(card.identity)})\n",
        f"Trained on {plain(card.trained_on)}: {'simulated' if card.simulated else 'real'} data.\n",
        f"Needs: {plain(', '.join(card.inputs))}.\n",
    ]
    if card.score_lines:
        against = f"; the baseline is {plain(card.baseline)}" * bool(card.baseline)
        lines.append(f"Measured with {plain(card.validation)}{against}.\n")
        lines += [f"- {plain(line)}" for line in card.score_lines]
    if card.limits:
        lines += ["\n**Limits**\n", *(f"- {plain(limit)}" for limit in card.limits)]
    return "\n".join(lines)


def standing(card: ModelCard, subject: str = "model") -> None:
    """The model's standing as a word that opens its card, for where there is little room."""
    colour = _STANDING_COLOURS.get(card.standing, "violet")
    with st.popover(f":{colour}-badge[{card.standing.capitalize()} {subject}]", type="tertiary"):
        st.markdown(f"{plain(card.standing_reason)}\n\n{_card_text(card)}")


def picture(svg: str, alt: str) -> None:
    """A still picture whose ink follows the page's theme. ``alt`` says in words what it shows."""
    from fogcore.plots.svg import themed

    source = base64.b64encode(themed(svg).encode()).decode()
    st.html(f'<img class="fog-picture" alt="{html.escape(alt)}" src="data:image/svg+xml;base64,{source}">')


def warnings(texts: Iterable[str]) -> None:
    """Reasons to doubt a result, in plain view."""
    for text in texts:
        st.warning(plain(text), icon=":material/warning:")


def notes(texts: Sequence[str], label: str = "What was converted, dropped or assumed") -> None:
    """A result's notes, folded away."""
    if texts:
        with st.expander(f"{label} ({len(texts)})"):
            st.markdown("\n".join(f"- {plain(text)}" for text in texts))


def empty_state(title: str, text: str, offer_demonstration: bool = True) -> None:
    """What a page shows before it has anything: what to bring. ``text`` is Markdown."""
    with st.container(border=True):
        st.subheader(title, anchor=False)
        st.markdown(text)
        offered = offer_demonstration and not state.patient().measured and not state.unsaved()
        label = "Or see it on a demonstration patient"
        if offered and st.button(label, icon=":material/science:", key=f"demonstrate-{title}"):
            open_demonstration()
            st.rerun()


def open_demonstration(freezer: bool = True) -> None:
    """Make a simulated patient the current one."""
    with st.spinner("Preparing the demonstration patient"):
        from fogcore.record.demonstration import demonstration_patient

        state.change_patient(demonstration_patient(freezer=freezer))


def table(frame: pd.DataFrame) -> None:
    """A small table whose cells and headings, which Streamlit reads as Markdown, may hold a user's text."""
    st.table(frame.map(plain).rename(columns=plain), hide_index=True)


def download_table(frame: pd.DataFrame, name: str, label: str = "Download as CSV") -> None:
    """A button that saves a table in which a spreadsheet runs no formula."""
    stamp_column = {"demonstration": True} if _stamping.get() and "Demonstration" not in frame else {}

    def content() -> bytes:
        from fogcore.tables import to_csv_bytes

        return to_csv_bytes(frame.assign(**stamp_column))

    download(label, content, name, "text/csv")


def download_model(model: Any, stem: str, label: str = "Download the model file") -> None:
    """A button that saves a model file."""
    from fogcore.learning.model_files import SUFFIX, model_bytes

    download(label, lambda: model_bytes(model), f"{stem}{SUFFIX}")


def download(
    label: str, content: Callable[[], bytes], name: str, mime: str | None = None, **options: Any
) -> None:
    """A button that saves what ``content`` gives when it is pressed."""
    options = {"icon": ":material/download:", "key": state.key(f"download-{name}")} | options
    st.download_button(label, content, file_name(name), mime, on_click="ignore", **options)
