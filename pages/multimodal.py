"""EEG, EMG and acceleration recorded together: which of them shows the freezes."""

from pages.parts import multimodal_files
from pages.shared import frame, state, widgets

frame.page(
    "Multimodal", "Which signals show the freezes: the brain's, the leg muscles' or the shank's movement."
)

given = multimodal_files.uploaders()
if given:
    from pages.parts import multimodal_model, multimodal_reading

    multimodal_model.score(multimodal_reading.read(given))

review = state.patient().multimodal
if review is not None:
    from pages.parts import multimodal_findings

    with widgets.answer(review.demonstration):
        multimodal_findings.draw(review)
elif not given:
    widgets.empty_state(
        "Add a walk recorded with EEG, EMG and a shank sensor",
        "- **One table** with all the signals, as in the public data of Zhang et al.: 61 columns, "
        "with or without a header. Several walks of this patient can be added together.\n"
        "- **Separate files** from each device, aligned by their clocks or by an offset that you give.\n\n"
        "With labelled freezes, a detector is trained and tested for each combination of signals. "
        "Without labels, choose a detector that you saved earlier.",
    )
