"""Every answer about the current patient, on one page."""

import streamlit as st

from pages.shared import frame, widgets

frame.page("Overview", "Whether, when and how badly this patient freezes, and how far to trust each answer.")
st.button("Freezer", on_click=widgets.open_demonstration, args=(True,))
st.button("Non-freezer", on_click=widgets.open_demonstration, args=(False,))
