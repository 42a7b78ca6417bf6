"""The one answer to whether the patient freezes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import streamlit as st

from fogcore.core.wording import sentence
from fogcore.record.figures import SEEN
from pages.shared import frame, state, widgets
from pages.shared.widgets import plain

if TYPE_CHECKING:
    from fogcore.record.letter import Letter

_MOST_WARNINGS = 3


def draw(letter: Letter) -> None:
    """The answer, how much they froze, any predictions, and the reasons for doubt."""
    answer, gait = letter.answer, letter.findings.get("gait")
    with st.container(border=True, key="one-answer", gap="xxsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.header(answer.headline, anchor=False, width="content")
            if answer.demonstration and not letter.patient.demonstration:
                widgets.stamp()
            st.space("stretch")
            first = next((trial for trial in letter.patient.trials if trial.basis not in SEEN), None)
            if first and gait and gait.card:
                widgets.standing(gait.card, "detector")
            if first and st.button("Check the freezes", icon=":material/fact_check:"):
                state.view_trial(first.name)
                st.switch_page(frame.script("gait"))
        amount = letter.sentences()[1] * bool(letter.patient.trials)
        st.markdown(plain(f"{sentence(answer.evidence)} {amount} {answer.disagreement}".strip()))
        for each in answer.predictions:
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                st.markdown(plain(each.text()), width="content")
                widgets.standing(each.card)
        own = (text for each in answer.predictions if each.slot != "severity" for text in each.warnings)
        doubts = list(dict.fromkeys((*(gait.warnings if gait else ()), *own)))
        widgets.warnings(doubts[:_MOST_WARNINGS])
        widgets.notes(doubts[_MOST_WARNINGS:], "More warnings")


def above_a_guess() -> None:
    """On a page that shows a model's probability of freezing, whatever outranks it."""
    answer = state.patient().answer()
    if answer.verdict in ("freezes", "unconfirmed", "reports none"):
        evidence = plain(sentence(answer.evidence))
        st.info(f"**{answer.headline}.** {evidence} That comes before the model's guess below.")
