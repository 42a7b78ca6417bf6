"""Train and validate a severity model on a cohort of one's own."""

from pages.shared import frame, uploads, widgets

frame.page(
    "Train on gait tables", "Fit a severity model to patients whose NFOG-Q is known, and see how it holds up."
)

with widgets.file_bar():
    files = uploads.upload(
        "The cohort's gait tables or C3D walks",
        "severity-cohort",
        help="Choose them together. A participants table adds scores and heights by patient id.",
        multiple=True,
        replaces=lambda held, new: True,
        for_patient=False,
    )
if files:
    from pages.parts import severity_cohort

    severity_cohort.draw(files)
else:
    widgets.empty_state(
        "Bring a cohort",
        "A table with a **patient id**, gait measures and the **NFOG-Q** total, which is 0 for a patient who "
        "does not freeze. Any layout that the Severity page reads will do, its blank template included.\n\n"
        "Only gait measures become features, never ids, groups or clinical scores, and a patient's visits "
        "stay in one fold. The saved model then appears on the Severity page.",
        offer_demonstration=False,
    )
