"""Train and validate an EEG classifier on a cohort of one's own."""

from pathlib import Path

import streamlit as st

from pages.shared import frame, state, uploads, widgets

frame.page("Train on EEG", "Fit a classifier to your own cohort, and see how it does on people it never saw.")

if not state.demo_mode():
    typed, dropped = st.columns(2, gap="large")
    folder = typed.text_input(
        "Folder on this computer",
        key="eeg-cohort-folder",
        persist_state="session",
        placeholder="The path of the folder",
        help="A BIDS folder, or recordings beside a participants.tsv or .csv. Best for large cohorts.",
    ).strip()
    with dropped:
        files = uploads.upload(
            "Or a zip of it, its files, or a table of band powers",
            "eeg-cohort",
            multiple=True,
            replaces=lambda held, new: True,
            for_patient=False,
        )
    if files or folder:
        from pages.parts import eeg_training_cohort, eeg_training_model

        if files and folder:
            typed.caption("The uploaded files are used. Remove them to use this folder.")
        with widgets.guarded():
            if cohort := eeg_training_cohort.read(files or Path(folder.strip('"')).expanduser()):
                eeg_training_model.draw(cohort)
    else:
        widgets.empty_state(
            "Bring a cohort",
            "- **A BIDS folder**, such as one from OpenNeuro. The label may be in a second table.\n"
            "- **A folder of recordings**, each named by the `participant_id` of a `participants.tsv` or "
            "`.csv`.\n"
            "- **A table of band powers**, with an id, a label, and columns such as `Cz_beta`.\n\n"
            "Caps may differ between people. The saved model appears on the Classification page, and the "
            "cohort in the montage lab.",
            offer_demonstration=False,
        )
