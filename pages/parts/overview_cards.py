"""A card for each other question: its answer, or what to bring for one."""

from __future__ import annotations

from typing import TYPE_CHECKING

import streamlit as st

from fogcore.core.result import Finding
from fogcore.record.patient import KINDS
from pages.shared import frame, state, widgets
from pages.shared.widgets import plain

if TYPE_CHECKING:
    from fogcore.record.letter import Letter

_MOST_WARNINGS = 4
_DRAWN_ABOVE = ("gait", "eeg")


def draw(letter: Letter | None) -> None:
    """The answered ones come first."""
    patient, findings = state.patient(), letter.findings if letter else {}
    answered = {KINDS[slot].page for slot in patient.results()} | ({"gait"} if patient.trials else set())
    if letter and letter.answer.verdict in ("freezes", "reports none"):
        answered.add("classification")
    open_slots = [slot for slot, kind in KINDS.items() if kind.bring and kind.page not in answered]
    with st.grid(3, min_column_width=290):
        for slot in (*(slot for slot in findings if slot not in _DRAWN_ABOVE), *open_slots):
            kind, finding = KINDS[slot], findings.get(slot)
            with st.container(border=True, key=f"card-{slot}", height="stretch", gap="xsmall"):
                st.markdown(f"**{plain(finding.question if finding else kind.question)}**")
                if finding:
                    _answer(finding, slot)
                else:
                    st.markdown(kind.bring)
                st.space("stretch")
                st.page_link(
                    frame.script(kind.page),
                    label=f":primary[{kind.look if finding else kind.start}]",
                    icon=":material/arrow_forward:",
                    icon_position="right",
                )


def _answer(finding: Finding, slot: str) -> None:
    if finding.stamped:
        widgets.stamp()
    st.subheader(plain(finding.answer), anchor=False)
    if (sources := getattr(state.patient(), slot).sources) and not state.patient().demonstration:
        st.caption(f":material/description: {widgets.file_names(sources)}")
    st.markdown(plain(finding.uncertainty))
    widgets.warnings(finding.warnings[:_MOST_WARNINGS])
    widgets.notes(finding.warnings[_MOST_WARNINGS:], "More warnings")
    if finding.card is not None and not finding.card.demonstration:
        widgets.standing(finding.card)
