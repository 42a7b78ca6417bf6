"""Which of the visit's trials is in view."""

import streamlit as st

from fogcore.record.trial import Trial
from pages.shared import state, widgets


def choose(among: list[Trial] | None = None) -> Trial | None:
    """Offer the visit's trials, or those ``among`` them, in one row. Returns the one in view."""
    trials = {each.name: each for each in (state.patient().trials if among is None else among)}
    if not trials:
        return None
    viewed, names = state.trial(), list(trials)
    trial = viewed if viewed and viewed.name in trials else trials[names[0]]
    at, key = names.index(trial.name), state.key("gait-trial")
    with st.container(
        horizontal=True, vertical_alignment="center", gap="xsmall", key="trial-row", wrap=False
    ):
        if len(names) > 1:
            st.session_state[key] = trial.name
            st.selectbox(
                "Trial",
                names,
                key=key,
                on_change=lambda: state.view_trial(st.session_state.get(key) or trial.name),
                label_visibility="collapsed",
                width=320,
            )
            for label, icon, step in (
                ("Previous trial", "chevron_left", -1),
                ("Next trial", "chevron_right", 1),
            ):
                to = names[(at + step) % len(names)]
                st.button(
                    label, icon=f":material/{icon}:", type="tertiary", on_click=state.view_trial, args=[to]
                )
        which = f"{at + 1} of {len(names)}" if len(names) > 1 else trial.name
        if (gait := trial.review.gait) and gait.recording.reading.part:
            which += f", {gait.recording.reading.part}"
        labels = " The visit counts the file's own labels until this review is finished." * trial.by_file
        st.caption(
            widgets.plain(f"{which}: {trial.figures.task_title}, medication {trial.medication}.{labels}")
        )
    return trial
