"""Compare montages on one cohort: scores, importance, stability and group differences."""

from pages.parts import montage_lab_source, montage_lab_views
from pages.shared import frame, widgets

frame.page("Montage lab", "Which electrodes carry the signal, and what is lost with fewer of them.")

with widgets.guarded():
    if shown := montage_lab_source.choose():
        with widgets.answer(shown.comparison.demonstration):
            montage_lab_views.draw(shown)
montage_lab_source.invite()
