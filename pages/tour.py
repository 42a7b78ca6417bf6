"""The way into the tour."""

import streamlit as st

from pages.shared import frame, sidebar, tour, widgets

frame.page("Tour", "One simulated patient, from a dropped folder to the letter and the models' reasons.")

if st.button("Start the tour", type="primary", icon=":material/play_arrow:"):
    sidebar.leave_patient(tour.start)
st.markdown(
    "Turn its steps with a clicker, the arrow keys, or Page Down and Page Up. It needs no network and no "
    "files, and shows no saved patient."
)
st.markdown("\n".join(f"1. {widgets.plain(step.message)}" for step in tour.STEPS))
