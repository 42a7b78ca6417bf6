"""Is this patient a freezer? A probability from their resting EEG, their descriptors, or both."""

from pages.parts import classification_choices
from pages.shared import frame

frame.page(
    "Classification",
    "How likely this patient is to be a freezer, from their resting EEG, their descriptors, or both.",
)

if result := classification_choices.classify_as_chosen():
    from pages.parts import classification_result

    classification_result.draw(result)
