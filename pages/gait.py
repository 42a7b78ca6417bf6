"""When, and how much, does the patient freeze?"""

import streamlit as st

from pages.parts import gait_file, gait_trials
from pages.shared import frame, widgets

frame.page("Gait timeline", "When, and how much, the patient freezes, from worn sensors.")

with st.container(key="arrivals", gap="xsmall"):
    gait_file.arrivals()
trial = gait_trials.choose()

if trial is None:
    gait_file.zone(large=True)
    widgets.empty_state(
        "Bring a recording from a worn sensor",
        "An accelerometer on the **shank, ankle or lower back**, worn any way up, for a short walk or a "
        "whole day. Axivity, GENEActiv, ActiGraph and APDM files are read as they are, as are CSV, text and "
        "Excel exports, including those of Xsens, Shimmer and phone apps. "
        "Both legs and the back, with gyroscopes, do best: "
        "files named like *tug_left_ankle* and *tug_lumbar* are one trial.\n\n"
        "You get the % time frozen and each episode on a timeline, which you can then check and correct.",
    )
else:
    from pages.parts import gait_review

    with widgets.answer(trial.demonstration):
        gait_review.draw(trial)
    gait_file.settings(trial)
    gait_file.zone(large=False)
