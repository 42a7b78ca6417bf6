"""Why each model gave the current patient its answer."""

from fogcore.record.patient import KINDS
from pages.shared import frame, state, widgets

frame.page("Explanations", "Why each model gave its answer, in the measures it was given.")

if any(KINDS[slot].topics for slot in state.patient().results()):
    from pages.parts import explanations_chooser

    explanations_chooser.draw()
else:
    widgets.empty_state(
        "There is no result to explain yet",
        "Load this patient's files on **Gait timeline**, **Severity** or **Classification**, or use "
        "**Early warning** or **Multimodal**. Each answer then appears here with its reasons in plain words.",
    )
