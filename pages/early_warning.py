"""Can this patient be warned before a freeze?"""

import streamlit as st

from pages.parts import early_warning_setup
from pages.shared import frame, state, widgets

frame.page(
    "Early warning", "Replays a recording as a worn device would meet it, and shows when it would have cued."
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
            "Bring a recording from the patient's shank, ankle or lower back",
            "Upload one below, or open one on the **Gait timeline** page. The bundled model needs no "
            "training. With **at least 3 freezes** marked, it can be adapted to this patient.\n\n"
            "You see how many freezes would have been warned of or quickly cued, and at the cost of how many "
            "false warnings, each beside what chance would give.",
        )
