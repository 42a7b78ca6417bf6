"""When, and how much, does the patient freeze?"""

import streamlit as st

from pages.parts import gait_file
from pages.shared import frame, state, widgets

frame.page("Gait timeline", "When, and how much, the patient freezes, from one worn sensor.")

# Once there is an answer it comes first, and the drop zone moves below it.
reading, results = st.container(), st.container()
gait_file.load(reading)
review = state.patient().gait

if review is None:
    widgets.empty_state(
        "Bring a recording from a worn sensor",
        "An accelerometer on the **shank, ankle or lower back**, worn any way up, for a short walk or a "
        "whole day. CSV, text, Excel and APDM files are read, including exports from Axivity, GENEActiv, "
        "ActiGraph, Xsens, Shimmer and phone apps.\n\n"
        "You get the % time frozen and each episode on a timeline, which you can then check and correct.",
    )
else:
    from pages.parts import gait_review

    with results:
        gait_review.draw(review)
