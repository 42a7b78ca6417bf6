"""How severe the freezing is: an NFOG-Q estimate from gait-lab measures."""

from pages.parts import severity_input
from pages.shared import frame, state, widgets

frame.page(
    "Severity", "The New Freezing of Gait Questionnaire (NFOG-Q) total, estimated from how the patient walks."
)

severity_input.draw()
if (review := state.patient().severity) is not None:
    from pages.parts import severity_result

    with widgets.answer(review.demonstration):
        severity_result.draw(review)
elif not severity_input.held_files():
    widgets.empty_state(
        "Bring the patient's gait measures",
        "Upload an export from **GAITRite**, **PKMAS** or **Mobility Lab**, **C3D** walks with gait events, "
        "or any table with one row per cycle, pass or patient. Or type the measures.\n\n"
        "Walking speed and stride length are enough. Use straight walking at the usual pace, OFF medication "
        "if you have it, and add the height if you can.",
    )
