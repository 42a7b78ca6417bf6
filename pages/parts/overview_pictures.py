"""The visit at a glance: each trial's strip, OFF against ON, the trend and a scalp map."""

from __future__ import annotations

import html
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import TYPE_CHECKING

import streamlit as st

from fogcore.core.wording import duration_text, percent_text
from fogcore.record.figures import state_text
from pages.shared import frame, state, widgets
from pages.shared.widgets import plain

if TYPE_CHECKING:
    from fogcore.record.letter import Letter
    from fogcore.record.strips import Strip

_KINDS = {
    "counted": "No freeze found",
    "called": "Called by the detector, not checked",
    "seen": "Seen by a person",
}


def draw(letter: Letter) -> None:
    """Those that the visit has."""
    if letter.strips:
        with st.container(border=True, key="picture-strips"):
            st.html(_strips(letter.strips))
    drawers = [_states] * bool(letter.summary.comparison) + [_trend] * bool(letter.earlier)
    drawers += [_scalp] * (letter.patient.eeg is not None)
    if drawers:
        with st.grid(3 if len(drawers) > 2 else 2, min_column_width=290):
            for drawer in drawers:
                drawer(letter)


def _strips(strips: list[Strip]) -> str:
    sections = (
        f"<section><header>{title}</header>{''.join(map(_row, own))}</section>"
        for title, own in groupby(strips, lambda strip: state_text(strip.pool.medication))
    )
    kinds = [kind for kind in reversed(_KINDS) if any(getattr(strip, kind) for strip in strips)]
    key = "".join(f'<i class="{kind}"></i>{_KINDS[kind]}' for kind in kinds)
    return f'<div class="fog-strips">{"".join(sections)}<footer>{key}</footer></div>'


def _row(strip: Strip) -> str:
    bars = "".join(
        f'<i class="{kind}" style="left: {start:.2%}; width: {length:.2%}"></i>'
        for kind in _KINDS
        for start, length in getattr(strip, kind)
    )
    pool, named = strip.pool, any(trial.task for trial in strip.trials)
    label = (strip.task if named else strip.name) + f", {strip.name}" * (named and len(strip.trials) > 1)
    about = html.escape(f"{strip.name}: {duration_text(pool.task_s)}, {pool.basis_text}")
    figure = percent_text(pool.percent) if strip.counted else "not rated"
    named_bars = f'<span title="{about}">{html.escape(label)}</span><div title="{about}">{bars}</div>'
    return f"{named_bars}<b>{html.escape(figure)}</b>"


@contextmanager
def _card(name: str, title: str, page: str = "") -> Iterator[None]:
    with st.container(border=True, key=f"picture-{name}", height="stretch", gap="xxsmall"):
        with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
            st.markdown(f"**{title}**", width="content")
            if page:
                st.page_link(frame.script(page), label=":primary[Open]")
        yield


def _states(letter: Letter) -> None:
    from fogcore.plots.glance import states_svg

    with _card("states", "OFF against ON"):
        if found := letter.off_against_on:
            widgets.picture(state.remember("picture-states", found, lambda: states_svg(found)), found.text())
        st.caption(plain(letter.states_text()))


def _trend(letter: Letter) -> None:
    from fogcore.plots.glance import trend_svg

    with _card("trend", "Since last time", "visits"):
        if found := letter.trend:
            svg = state.remember("picture-trend", found, lambda: trend_svg(found))
            widgets.picture(svg, " ".join(letter.since_lines()))
        st.caption(plain(letter.since_text()))


def _scalp(letter: Letter) -> None:
    from fogcore.plots.printed import scalp_maps_svg

    eeg, finding = letter.patient.eeg, letter.findings["eeg"]
    assert eeg is not None
    with _card("eeg", "Resting EEG", "eeg"):
        if finding.stamped and not letter.patient.demonstration:
            widgets.stamp()
        svg = state.remember("picture-eeg", eeg, lambda: scalp_maps_svg(eeg, only="beta"))
        widgets.picture(svg, "A scalp map of beta power")
        st.caption(plain(f"{finding.answer}. {finding.uncertainty}"))
        widgets.warnings(finding.warnings[:1])
        widgets.notes(finding.warnings[1:], "More warnings")
