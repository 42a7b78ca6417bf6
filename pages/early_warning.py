"""Can this patient be warned before a freeze?"""

import streamlit as st

from pages.parts import early_warning_setup
from pages.shared import frame, state, widgets

frame.page(
    "Early warning", "Learns one patient's own signs before a freeze, and tests whether it can warn in time."
)

# Once there is an answer it comes first, and the controls move below it.
results = st.container()
if not state.demo_mode():
    early_warning_setup.draw()
played = state.patient().warning

with results:
    if played is not None:
        from pages.parts import early_warning_results

        with widgets.answer(played.demonstration):
            early_warning_results.draw(played)
    elif not early_warning_setup.has_recordings():
        widgets.empty_state(
            "Bring this patient's recordings, with the freezes marked",
            "A personal model needs **at least 3 freezes**, and does better with dozens. Upload files that "
            "have a label column below, or open a recording on the **Gait timeline** page and review its "
            "episodes there.\n\n"
            "You see how many freezes would have been warned of, how early, and at the cost of how many "
            "false warnings, each beside what chance would give.",
        )
