"""The letter as it will be printed, with the clinician's comment."""

from functools import partial

import streamlit as st

from pages.parts import letter_state
from pages.shared import frame, state, tour, widgets


def _take(field: str) -> None:
    if (typed := st.session_state.get(state.key(f"letter-{field}"))) is not None:
        setattr(state.patient(), field, typed.strip())


def _fields() -> None:
    patient = state.patient()
    for field in ("code", "notes"):
        st.session_state[state.key(f"letter-{field}")] = getattr(patient, field)
    st.text_input(
        "Patient code",
        max_chars=80,
        placeholder="A study or record code, not a name",
        help="Saved visits with this code give the change since last time. **Save** also sets the date.",
        disabled=patient.demonstration or state.visit_id() is not None,
        key=state.key("letter-code"),
        on_change=partial(_take, "code"),
    )
    st.text_area(
        "Your comment",
        max_chars=10_000,
        height=170,
        key=state.key("letter-notes"),
        on_change=partial(_take, "notes"),
    )


def _draw() -> None:
    from fogcore.report.pdf import letter_pictures

    letter, cautions = letter_state.current()
    page, side = (st.container(horizontal_alignment="center"), None) if tour.step() else st.columns([2.2, 1])
    if side:
        with side:
            _fields()
            letter_state.choose_paper()
            with st.container(horizontal=True, gap="xsmall"):
                letter_state.download(letter, cautions, "Letter as PDF", ".pdf", primary=True)
                letter_state.copy(letter, cautions)
                letter_state.download(letter, cautions, "Interactive report", ".html")
            st.caption("Each episode, the models' reasons and their cards follow the letter, in both files.")
    size = letter_state.paper()
    with page, st.container(key="letter-page", width=1000), st.spinner("Setting the letter"):
        shown = (letter, cautions, size)
        for picture in state.remember(
            "letter-pictures", shown, lambda: letter_pictures(letter, cautions, size)
        ):
            st.image(picture, width="stretch", output_format="PNG")


frame.page("Letter", "One page for the notes.")
if state.patient().measured:
    _draw()
else:
    widgets.empty_state("There is nothing to write yet", "Drop the visit's files on the **Overview**.")
